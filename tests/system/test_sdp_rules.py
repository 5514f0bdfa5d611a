"""SDP on the wire. P is the participating function (TS 24.379 6.3.2), C the controlling (6.3.3)."""
import pytest

from harness import Call
from harness.sdp import AMR_WB, AMR_WB_EFFICIENT, DTMF, PCMU

participating = pytest.mark.topology("participating")
controlling = pytest.mark.topology("controlling")

MIKEY = "a=key-mgmt:mikey AQAFgM0XflABAAAAAAAAAAAAAAsAyO7+/w=="
VIDEO = ["m=video 49170 RTP/AVP 99", "a=rtpmap:99 H264/90000"]
SECOND_AUDIO = ["m=audio 49172 RTP/AVP 0"]
UNTOUCHED = ["b=AS:38", "b=RS:0", "b=RR:2000", "b=TIAS:24000", "a=ptime:20", "a=sendrecv",
             "a=x-vendor:Keep  This", "a=x-flag"]


def kinds(sdp):
    return [stream.kind for stream in sdp.streams]


def through_participating(alice, bob, peer, answer=None, **options):
    a = alice.dial(bob, **options)
    focus = peer.host_call(**answer or {})
    a.connect()
    return a, focus


def through_controlling(alice, target, peer, **options):
    a = peer.forward(alice, target, **options)
    b = peer.incoming().answer()
    a.connect()
    return a, b


@participating
def test_p1_offer_has_the_one_speech_and_control_section_received(alice, bob, peer):
    a, focus = through_participating(alice, bob, peer, codecs=[AMR_WB, PCMU, DTMF],
                                     control="mc_queueing;mc_priority=5", after=SECOND_AUDIO)
    assert kinds(focus.offer) == ["audio", "application"]
    assert focus.offer.speech.formats == a.local.speech.formats
    assert focus.offer.speech.lines[1:] == a.local.speech.lines[1:]
    assert focus.offer.control.parameters == a.local.control.parameters


@participating
def test_p1_offer_has_no_control_section_if_none_was_received(alice, bob, peer):
    _, focus = through_participating(alice, bob, peer, control=None)
    assert kinds(focus.offer) == ["audio"]


@participating
def test_p2_speech_address_becomes_ours(system, alice, bob, peer):
    a, focus = through_participating(alice, bob, peer)
    assert system.front.owns(focus.offer.speech)
    assert alice.host not in focus.offer.text
    a.talk_to(focus)


@participating
def test_p2_speech_address_passes_if_we_do_not_anchor(system, alice, bob, peer):
    system.configure("participating", anchor_speech=False)
    a, focus = through_participating(alice, bob, peer, speech=["a=rtcp:{rtcp}"])
    assert focus.offer.speech.address == a.rtp.address
    assert focus.offer.speech.rtcp_address == a.rtcp.address
    focus.talk_to(a)


@participating
@pytest.mark.parametrize("anchor", [True, False])
def test_p3_control_address_always_becomes_ours(system, alice, bob, peer, anchor):
    system.configure("participating", anchor_speech=anchor)
    _, focus = through_participating(alice, bob, peer)
    assert system.front.owns(focus.offer.control)


@pytest.mark.topology("combined")
def test_p4_no_extra_hop_within_one_server(system, alice, bob):
    a, b = alice.call(bob)
    a.take_floor(b)
    assert system.metric("mcptt_media_sockets_open") == 6
    a.talk_to(b, count=50)
    assert system.metric("mcptt_media_packets_received_total") <= 1 + 50


@pytest.mark.topology("participating", "combined", "split")
@pytest.mark.parametrize("level", ["session", "speech"])
def test_p5_key_mgmt_passes_at_the_level_it_came(system, alice, bob, level):
    far_end = system.peer() if system.topology == "participating" else bob
    alice.dial(bob, profile="RTP/SAVP", **{level: [MIKEY]})
    offer = far_end.incoming().offer
    assert MIKEY in getattr(offer, level).lines
    assert offer.text.count("key-mgmt") == 1
    assert offer.speech.protocol == "RTP/SAVP"


def test_p5_key_mgmt_of_the_answer_passes(alice, bob):
    a, _ = alice.call(bob, profile="RTP/SAVP", answer={"session": [MIKEY]})
    assert MIKEY in a.remote.session.lines


@participating
def test_p6_answer_gets_our_addresses(system, alice, bob, peer):
    a, focus = through_participating(
        alice, bob, peer, control="mc_queueing;mc_implicit_request;mc_granted",
        answer={"control": "mc_implicit_request;mc_granted;mc_ssrc=77", "speech": ["a=ptime:40"]})
    assert system.front.owns(a.remote.speech) and system.front.owns(a.remote.control)
    assert peer.host not in a.remote.text
    assert a.remote.speech.lines[1:] == focus.local.speech.lines[1:]
    assert a.remote.control.parameters == focus.local.control.parameters


@participating
def test_p6_answer_keeps_its_speech_address_if_we_do_not_anchor(system, alice, bob, peer):
    system.configure("participating", anchor_speech=False)
    a, focus = through_participating(alice, bob, peer)
    assert a.remote.speech.address == focus.rtp.address
    assert system.front.owns(a.remote.control)


@participating
@pytest.mark.parametrize("anchor", [True, False])
def test_p2_p3_p6_on_the_terminating_side(system, alice, bob, peer, anchor):
    system.configure("participating", anchor_speech=anchor)
    focus = peer.invite(bob, alice)
    b = bob.incoming().answer()
    focus.connect()
    for sdp in (b.offer, focus.remote):
        assert system.front.owns(sdp.speech) == anchor
        assert system.front.owns(sdp.control)
    focus.talk_to(b)


def test_p11_no_control_section_means_no_floor_control(alice, bob):
    a, b = alice.call(bob, control=None)
    assert kinds(b.offer) == kinds(a.remote) == ["audio"]
    b.talk_to(a)


@controlling
@pytest.mark.parametrize("control, expected", [("", ["audio", "application"]), (None, ["audio"])])
def test_c1_offer_has_the_one_speech_and_control_section_received(alice, bob, peer, control,
                                                                  expected):
    a, b = through_controlling(alice, bob, peer, codecs=[AMR_WB, PCMU, DTMF], control=control,
                               after=SECOND_AUDIO + VIDEO)
    assert kinds(b.offer) == expected
    assert b.offer.speech.codecs == a.local.speech.codecs


@controlling
def test_c2_user_added_to_a_running_session_is_offered_its_stream(system, alice, fire, peer):
    a = peer.forward(alice, fire, codecs=[AMR_WB, PCMU])
    first, late = peer.incoming(), peer.incoming()
    first.answer(codecs=[PCMU])
    a.connect()
    late.answer(codecs=[AMR_WB])
    offer = late.expect("INVITE").request.sdp
    assert offer.speech.codecs == a.remote.speech.codecs == [PCMU]
    assert system.back.owns(offer.speech)


@controlling
def test_c3_speech_address_becomes_ours(system, alice, bob, peer):
    _, b = through_controlling(alice, bob, peer, speech=["c=IN IP4 {host}"])
    assert system.back.owns(b.offer.speech)
    assert peer.host not in b.offer.text


@controlling
def test_c4_speech_keeps_its_attributes(system, alice, bob, peer):
    a, b = through_controlling(alice, system.group("pair", alice, bob), peer,
                               codecs=[AMR_WB, AMR_WB_EFFICIENT, DTMF], speech=UNTOUCHED + [MIKEY])
    assert sorted(b.offer.speech.lines[1:]) == sorted(a.local.speech.lines[1:])


@controlling
def test_c4_attributes_of_the_old_hop_are_rewritten_or_removed(system, alice, bob, peer):
    ice = ["a=ice-ufrag:8hhY", "a=ice-pwd:asd88fgpdd777uzjYhagZg",
           "a=candidate:1 1 UDP 2130706431 {host} {rtp} typ host"]
    a, b = through_controlling(alice, bob, peer, session=["a=ice-options:trickle", "a=ice-lite"],
                               speech=["a=rtcp:{rtcp} IN IP4 {host}", *ice], after=ice)
    assert b.offer.speech.after("a=rtcp:")
    assert b.offer.speech.rtcp_address == (system.back.host, b.offer.speech.port + 1)
    for sdp in (b.offer, a.remote):
        assert "a=ice" not in sdp.text and "a=candidate" not in sdp.text


@controlling
def test_c5_control_becomes_ours_with_the_invitees_parameters(system, alice, bob, peer):
    pair = system.group("pair", alice)
    pair.member(bob, priority=5)
    _, b = through_controlling(alice, pair, peer,
                               control="mc_priority=9;mc_implicit_request;mc_granted")
    assert system.back.owns(b.offer.control)
    assert b.offer.control.lines[0].endswith(" udp MCPTT")
    assert b.offer.control.parameters == {"mc_queueing": True, "mc_priority": 5}


@controlling
@pytest.mark.parametrize("offered, answered", [
    ("", {}),
    ("mc_queueing", {"mc_queueing": True}),
    ("mc_priority=3", {"mc_priority": 3}),
    ("mc_priority=20", {"mc_priority": 10}),
    ("mc_granted", {}),
])
def test_c6_answer_has_our_addresses_and_the_negotiated_parameters(system, alice, bob, peer,
                                                                   offered, answered):
    pair = system.group("pair", bob)
    pair.member(alice, priority=10)
    a, _ = through_controlling(alice, pair, peer, control=offered)
    assert system.back.owns(a.remote.speech) and system.back.owns(a.remote.control)
    assert a.remote.control.parameters == answered


def test_c6_receive_only_member_is_given_no_priority(alice, fire):
    fire.member(alice, receive_only=True)
    assert alice.call(fire, control="mc_priority=5").caller.remote.control.parameters == {}


# RFC 3264, on every hop

@pytest.fixture(params=["private", "group"])
def target(request, system, alice, bob):
    return bob if request.param == "private" else system.group("pair", alice, bob)


def test_answer_has_the_m_lines_of_the_offer_in_order(alice, target):
    control_first = ["m=application {control} udp MCPTT"]
    a, b = alice.call(target, control=None, before=control_first + VIDEO, after=SECOND_AUDIO)
    assert kinds(a.remote) == ["application", "video", "audio", "audio"]
    a.take_floor(b)
    a.talk_to(b)


def test_other_media_are_answered_with_port_0_and_not_passed_on(alice, target):
    others = SECOND_AUDIO + VIDEO + ["m=application 49174 TCP/BFCP *"]
    a, b = alice.call(target, after=others)
    assert [stream.port for stream in a.remote.streams[2:]] == [0, 0, 0]
    assert [s.protocol for s in a.remote.streams] == [s.protocol for s in a.local.streams]
    assert kinds(b.offer) == ["audio", "application"]


def test_each_leg_has_its_own_origin(alice, fire):
    call = alice.call(fire)
    assert len({sdp.origin for leg in call for sdp in (leg.local, leg.remote)}) == 6


def test_version_rises_only_when_the_description_changes(alice, fire):
    a = alice.call(fire).caller
    first = a.remote
    assert a.modify(a.local.text).sdp == first
    assert a.modify(a.describe()).sdp == first
    changed = a.modify(a.describe(speech=["a=recvonly"])).sdp
    assert (changed.origin, changed.version) == (first.origin, first.version + 1)


def test_untouched_lines_pass_unchanged_in_the_offer(alice, target):
    a, b = alice.call(target, speech=UNTOUCHED, session=["a=x-session:1"],
                      edit={"s=-": "s=Drill\r\ni=A drill"})
    assert set(UNTOUCHED + ["i=speech"]) <= set(b.offer.speech.lines)
    assert {"s=Drill", "i=A drill", "a=x-session:1"} <= set(b.offer.session.lines)


def test_untouched_lines_pass_unchanged_in_the_answer(alice, bob):
    a, _ = alice.call(bob, answer={"speech": UNTOUCHED})
    assert set(UNTOUCHED + ["i=speech"]) <= set(a.remote.speech.lines)


@pytest.mark.parametrize("level", ["session", "speech"])
@pytest.mark.parametrize("offered, answered", [("sendonly", "recvonly"), ("recvonly", "sendonly"),
                                               ("inactive", "inactive")])
def test_direction_keeps_its_meaning_on_each_hop(system, alice, bob, level, offered, answered):
    a, b = alice.call(bob, control=None, **{level: [f"a={offered}"]})
    assert (b.offer.speech.direction, a.remote.speech.direction) == (offered, answered)
    for talker, listener, allowed in ((a, b, "sendonly"), (b, a, "recvonly")):
        if offered == allowed:
            talker.talk_to(listener)
        else:
            with system.dropping(3):
                talker.talk(3)


def test_listening_caller_does_not_keep_members_from_hearing_each_other(alice, bob, carol, fire):
    a = alice.dial(fire, speech=["a=recvonly"])
    b, c = bob.incoming().answer(), carol.incoming().answer()
    a.connect()
    Call([a, b, c]).greeted()
    assert a.remote.speech.direction == "sendonly"
    b.take_floor(a, c)
    b.talk_to(a, c)


@pytest.mark.topology("combined")
def test_advertised_addresses_are_the_ones_in_sip_and_sdp(system, alice, bob):
    public = system.network.host(5)
    system.configure("media", advertise=public)
    system.configure("listen", advertise=public)
    alice.dial(bob)
    b = bob.incoming()
    assert b.offer.speech.host == b.offer.control.host == public
    assert public in b.invite["Via"] and public in b.invite["Contact"]
