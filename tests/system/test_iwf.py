"""Radios call and are called: the IWF's signalling, and what it composes."""
import pytest

from harness import floor
from harness.config import IWF_PSI, Group
from harness.credentials import Digest
from harness.radio import KEYS, listen, press, say, tone
from harness.sdp import AMR_WB, G729, PCMA, PCMU
from harness.sip import uri_of

combined = pytest.mark.topology("combined")


@pytest.fixture
def radio(system):
    return system.radio("radio", ptt="dtmf")


@pytest.fixture
def crew(system, radio, alice):
    """The radio is not affiliated by the group's own configuration."""
    group = system.group("crew", alice)
    group.member(radio, affiliated=False, priority=7)
    return group


def names(sdp):
    return [codec.name for codec in sdp.speech.codecs]


def talk(r, listener):
    """The radio takes the floor, and is heard octet for octet."""
    speech = tone(PCMU, 440, 0.06)
    press(r, "*")
    say(r, speech)
    press(r, "#")
    assert listener.expect_floor(floor.TAKEN, skipping=[floor.IDLE]).holder == r.party.id
    assert listen(listener, len(speech)) == speech
    listener.expect_floor(floor.IDLE)


def test_radio_dials_a_group(system, radio, alice, crew):
    r = radio.dial(crew)
    a = alice.incoming()
    assert a.invite.info["mcptt-calling-user-id"] == radio.id
    assert a.invite.info["mcptt-calling-group-id"] == crew.id
    assert names(a.offer) == ["AMR-WB", "AMR-WB", "PCMU", "PCMA"]
    a.answer(codecs=[PCMU])
    answer = r.connect()
    assert answer["Content-Type"] == "application/sdp"
    assert len(answer.sdp.streams) == 1 and system.front.owns(answer.sdp.speech)
    assert names(answer.sdp) == ["PCMU", "TELEPHONE-EVENT"]
    talk(r, a)
    r.hang_up()
    a.expect("BYE")


def test_radio_is_called_with_its_group(system, radio, alice, crew):
    radio.configure(implicit_affiliations=[crew])
    crew.member(radio, affiliated=True)
    a = alice.dial(crew, codecs=[PCMU])
    r = radio.pick_up()
    a.connect()
    assert r.invite["Answer-Mode"] == "Auto" and uri_of(r.invite["From"]) == crew.id
    assert r.invite["Content-Type"] == "application/sdp" and not r.offer.control
    assert not r.invite["Accept-Contact"] and "isfocus" not in r.invite["Contact"]
    assert names(r.offer) == ["PCMU", "PCMA", "AMR-WB", "AMR-WB", "TELEPHONE-EVENT"]
    talk(r, a)


@combined
def test_iwf_affiliates_a_member_by_itself(radio, alice, crew):
    a = alice.dial(crew)
    radio.pick_up()
    a.connect()


@combined
def test_radio_that_lists_its_groups_is_called_only_with_those(system, radio, alice, bob, crew):
    radio.configure(implicit_affiliations=[system.group("other", radio)])
    crew.member(bob)
    alice.call(crew)
    assert not radio.invitations


def test_radio_joins_a_chat(radio, alice, ops):
    ops.member(radio, affiliated=False)
    a = alice.join(ops, codecs=[PCMU])
    r = radio.dial(ops)
    r.connect()
    talk(r, a)


def test_radio_may_dial_at_our_address(system, radio, alice, crew):
    host, port = system.front.sip_address()
    r = radio.dial(f"sip:crew@{host}:{port}")
    assert alice.incoming().answer().invite.info["mcptt-calling-group-id"] == crew.id
    r.connect()


def test_radio_calls_a_user(radio, alice):
    r = radio.dial(alice)
    a = alice.incoming().ring()
    assert a.invite.info["session-type"] == "private"
    r.response(180)
    a.answer(codecs=[PCMU])
    r.connect()
    talk(r, a)
    a.hang_up()
    assert not r.expect("BYE").request.body


def test_user_calls_a_radio_in_the_codec_that_they_share(radio, alice):
    a = alice.dial(radio, codecs=[AMR_WB, PCMU])
    r = radio.pick_up()
    assert names(a.connect().sdp) == ["PCMU"]
    assert r.invite["Answer-Mode"] == "Auto" and uri_of(r.invite["From"]) == alice.id
    talk(r, a)


def test_without_floor_control_a_radio_is_always_heard(radio, alice):
    a = alice.dial(radio, codecs=[PCMU], control=None)
    r = radio.pick_up()
    a.connect()
    for talker, listener in ((r, a), (a, r)):
        say(talker, speech := tone(PCMU, 440, 0.06))
        assert listen(listener, len(speech)) == speech


@pytest.mark.topology("combined", "split", "iwf-split")
@pytest.mark.parametrize("in_group", [True, False])
def test_two_radios(system, radio, in_group):
    other = system.radio("other", ptt="dtmf")
    pair = system.group("pair", radio, other, preferred_codecs="PCMU")
    r = radio.dial(pair if in_group else other)
    o = other.pick_up()
    r.connect()
    press(r, "*")
    say(r, tone(PCMU, 440, 0.1))
    assert listen(o, 640)


@pytest.mark.topology("iwf")
def test_lone_iwf_answers_a_foreign_controller(system, radio, peer):
    p = peer.invite(radio, "sip:chief@mcptt.example", "sip:fire@mcptt.example", uri=IWF_PSI,
                    codecs=[G729, PCMU], control="mc_queueing;mc_priority=5")
    r = radio.pick_up()
    answer = p.connect().sdp
    assert names(answer) == ["PCMU"] and answer.speech.after("i=") == "speech"
    assert system.front.owns(answer.speech) and system.front.owns(answer.control)
    assert answer.control.parameters == {"mc_priority": 5}
    press(r, "*")
    say(r, speech := tone(PCMU, 440, 0.06))
    p.expect_floor(floor.REQUEST, priority=5)
    assert p.rtp.is_quiet()
    p.send_floor(floor.GRANTED, duration=30)
    assert listen(p, len(speech)) == speech


@pytest.mark.topology("iwf")
def test_lone_iwf_serves_nobody_but_its_radios(system, radio, alice, peer):
    alice.roles.add("iwf")
    alice.configure(implicit_affiliations=[Group("sip:fire@mcptt.example")])  # no PUBLISH comes
    alice.register().refused(403, "serves no users")
    alice.dial(radio, uri=IWF_PSI).refused(403, "serves no users")
    peer.invite(alice, radio, uri=IWF_PSI).refused(404)
    radio.register().expect(200)


@pytest.mark.topology("participating")
def test_speech_may_bypass_the_participating_relay(system, radio, peer):
    system.configure("participating", anchor_speech=False)
    r = radio.dial(Group("sip:fire@mcptt.example"))
    p = peer.host_call(codecs=[PCMU])
    r.connect()
    press(r, "*")
    say(r, speech := tone(PCMU, 440, 0.06))
    p.expect_floor(floor.REQUEST)
    p.send_floor(floor.GRANTED, duration=30)
    assert listen(p, len(speech)) == speech


def test_group_rules_hold_for_a_radio(system, radio, alice, fire):
    closed = system.group("closed", alice)
    closed.member(radio, may_initiate=False)
    radio.dial(fire).refused(403, 116)
    radio.dial(closed).refused(403, 119)
    radio.dial("sip:nobody@mcptt.example").refused(404)
    radio.dial(radio).refused(403, "cannot call itself")


@combined
def test_user_rules_hold_for_a_radio(system, radio, alice):
    radio.configure(deny="private-call private-call-participation")
    radio.dial(alice).refused(403, 107)
    alice.dial(radio).refused(403, 127)


@combined
def test_radio_must_prove_who_it_is_and_needs_no_token(system, alice):
    system.issuer()
    radio = system.radio("radio", system.untrusted_host, contact=None, password="secret")
    radio.dial(alice).refused(401)
    radio.agent.digest = Digest("radio", "wrong")
    radio.register().refused(403)
    radio.agent.digest = Digest("radio", "secret")
    radio.dial(alice).refused(404, "a radio must register")
    radio.register().expect(200)
    a = alice.dial(radio)
    radio.pick_up()
    a.connect()


@combined
@pytest.mark.parametrize("choices, warning", [
    ({"codecs": [G729, KEYS]}, "speaks only"),
    ({"profile": "RTP/SAVP"}, "plain RTP"),
    ({"edit": {"c=IN IP4 {host}": "c=IN IP4 host.invalid"}}, "no speech section at an IP address"),
    ({"edit": {"m=audio": "m=video"}}, "no speech section"),
])
def test_unusable_offer_is_refused(radio, alice, choices, warning):
    radio.dial(alice, **choices).refused(488, warning)


@combined
def test_radio_cannot_name_our_own_ports(system, radio, alice):
    ours = {"c=IN IP4 {host}": f"c=IN IP4 {system.front.host}",
            "m=audio {rtp}": f"m=audio {system.front.media_ports[0]}"}
    radio.dial(alice, edit=ours).refused(488, "own ports")


@combined
def test_refusals_and_cancellations_cross_the_iwf(radio, alice):
    a = alice.dial(radio)
    radio.incoming().reject(486)
    a.refused(486)

    a = alice.dial(radio)
    r = radio.incoming().answer(codecs=[G729])
    a.refused(488)
    r.expect("BYE")

    r = radio.dial(alice)
    a = alice.incoming().ring()
    r.response(180)
    r.cancel()
    a.expect("CANCEL")
    r.refused(487)


@combined
def test_radio_has_only_calls(radio, alice):
    radio.request("MESSAGE").refused(403, "only register and call")
    alice.tell([radio], {"request-type": "private-call-call-back-request"}).refused(480)


def test_new_offer_stays_on_the_radios_side(radio, alice):
    a = alice.dial(radio, codecs=[PCMU])
    r = radio.pick_up()
    a.connect()
    held = r.modify(r.describe([PCMU, KEYS], ["a=sendonly"], control=None))
    assert held.sdp.speech.direction == "recvonly"
    r.request("INVITE", sdp=r.describe([G729], control=None)).refused(488)
    r.open_ports(r.host)
    assert names(r.modify(r.describe([PCMA, PCMU, KEYS], control=None)).sdp)[0] == "PCMU"
    talk(r, a)


@combined
def test_hold_may_be_ended_by_asking_for_an_offer(radio, alice):
    a = alice.dial(radio, codecs=[PCMU])
    r = radio.pick_up()
    a.connect()
    r.modify(r.describe([PCMU, KEYS], ["a=inactive"], control=None))
    request = r.request("INVITE")
    assert request.expect(200).sdp.speech.direction == "sendrecv"
    r.acknowledge(request, r.adopt(r.describe([PCMU, KEYS], control=None)))
    r.request("OPTIONS").expect(200)  # so the ACK has been taken
    a.expect_floor(floor.IDLE)
    a.take_floor()
    say(a, speech := tone(PCMU, 440, 0.06))
    assert listen(r, len(speech)) == speech


def test_emergency_reaches_the_iwf_and_not_the_radio(radio, alice, crew):
    crew.member(radio, affiliated=True)
    a = alice.dial(crew, codecs=[PCMU])
    r = radio.pick_up()
    a.connect()
    a.declare({"emergency-ind": "true"}, headers={"Resource-Priority": "mcpttp.15"})
    talk(r, a)


def test_radio_is_called_with_the_priority_of_an_emergency(radio, alice, crew):
    crew.member(radio, affiliated=True)
    a = alice.dial(crew, info={"emergency-ind": "true"}, headers={"Resource-Priority": "mcpttp.15"})
    assert radio.pick_up().invite["Resource-Priority"] == "mcpttp.15"
    a.connect()


def test_running_call_is_joined_in_its_own_codec(system, radio, alice, ops):
    ops.configure(preferred_codecs="AMR-WB")
    ops.member(radio)
    a = alice.join(ops, codecs=[PCMU])
    r = radio.dial(ops)
    r.connect()
    talk(r, a)


@pytest.mark.topology("combined")
@pytest.mark.parametrize("kind", ["prearranged", "chat", "user"])
def test_radio_dials_an_id_of_another_system(system, radio, kind):
    """The IWF finds out what it is, and affiliates the radio to a group."""
    partner = system.partner("partner.example")
    peter = partner.phone("peter")
    target = peter if kind == "user" else partner.group("police", peter, type=kind)
    if kind != "user":
        target.member(radio, affiliated=False)
    p = peter.join(target, codecs=[PCMU]) if kind == "chat" else None
    r = radio.dial(target)
    p = p or peter.incoming().answer(codecs=[PCMU])
    r.connect()
    talk(r, p)


@pytest.mark.topology("split")
def test_dialling_adds_to_the_radios_groups(system, radio, alice, crew):
    system.configure("participating", affiliation_probe="200ms")  # the owner may start later
    usual = system.group("usual", alice)
    usual.member(radio, affiliated=False)
    radio.configure(implicit_affiliations=[usual])
    r = radio.dial(crew)
    a = alice.incoming().answer()
    r.connect()
    r.hang_up()
    a.expect("BYE")
    for group in (crew, usual):
        a = alice.dial(group)
        assert uri_of(radio.pick_up().invite["From"]) == group.id
        a.connect()
