"""On-demand private calls (TS 24.379 11.1)."""
import time

import pytest

from harness import bodies, floor
from harness.config import CONTROLLING_PSI, PARTICIPATING_PSI
from harness.network import lasting_at_least
from harness.party import ICSI, MCPTT_TAG
from harness.sip import parameters, uri_of
from harness.warning_texts import WARNINGS


def assert_service_headers(invite):
    assert invite["P-Asserted-Service"] == ICSI
    assert "timer" in invite.items("Supported")
    assert {MCPTT_TAG, "+g.3gpp.icsi-ref"} <= parameters(invite["Contact"]).keys()
    wanted = [parameters(value).keys() for value in invite.items("Accept-Contact")]
    assert {MCPTT_TAG, "require", "explicit"} in wanted
    assert {"+g.3gpp.icsi-ref", "require", "explicit"} in wanted
    assert next(iter(invite.parts)) == bodies.SDP


def test_automatic_call_with_floor_control(alice, bob):
    a, b = alice.call(bob, headers={"Answer-Mode": "Auto"})
    assert a.transaction.statuses == [100, 200]
    a.take_floor(b)
    a.talk_to(b)
    a.release_floor(b)
    b.take_floor(a)
    b.talk_to(a)


def test_manual_call_rings_first(alice, bob):
    a = alice.dial(bob, headers={"Answer-Mode": "Manual"})
    b = bob.incoming().ring()
    assert "isfocus" in parameters(a.response(180)["Contact"])
    b.answer()
    a.connect()
    assert a.transaction.statuses == [100, 180, 200]


@pytest.mark.parametrize("mode", ["Auto", "Manual"])
def test_call_without_floor_control_is_full_duplex(alice, bob, mode):
    a, b = alice.call(bob, control=None, headers={"Answer-Mode": mode})
    from_alice, from_bob = a.talk(), b.talk()
    b.hear(from_alice)
    a.hear(from_bob)


def test_callee_may_decline_floor_control(alice, bob):
    a, b = alice.call(bob, answer={"edit": {"m=application {control}": "m=application 0"}})
    assert [stream.port for stream in a.remote.streams[1:]] == [0]
    a.talk_to(b)
    b.talk_to(a)


@pytest.mark.parametrize("leaver", [0, 1], ids=["caller", "callee"])
def test_either_party_ends_the_call(system, alice, bob, leaver):
    call = alice.call(bob)
    call[leaver].hang_up()
    call[1 - leaver].expect("BYE")
    system.wait_until_idle()


def test_call_ends_at_its_maximum_duration(system, alice, bob):
    system.configure("controlling", private_max_duration="800ms")
    system.start()
    began = time.monotonic()
    a, b = alice.call(bob, control=None)
    a.expect("BYE")
    b.expect("BYE")
    assert time.monotonic() - began > 0.75


@pytest.mark.parametrize("setting, control", [("private_max_duration", ""),
                                              ("private_max_duration_duplex", None)])
def test_each_kind_of_call_has_its_own_limit(system, alice, bob, carol, dave, setting, control):
    limits = {"private_max_duration": "1m", "private_max_duration_duplex": "1m", setting: "1s"}
    system.configure("controlling", **limits)
    session = dave.pre_establish()
    other = alice.call(bob, control="" if control is None else None)
    with lasting_at_least(1):
        c = session.called_by(carol, control=control)
        assert c.expect("BYE").request.info["release-reason"] == "private-call-expiry"
    session.disconnected()
    assert not any(leg.ended for leg in other)


def test_invite_to_the_callee(alice, bob):
    invite = alice.call(bob)[1].invite
    assert invite.uri == uri_of(invite["To"]) == bob.public_id
    assert uri_of(invite["P-Asserted-Identity"]) == alice.public_id
    assert "isfocus" in parameters(invite["Contact"])
    assert {"tdialog", "norefersub"} <= set(invite.items("Supported"))
    assert_service_headers(invite)
    assert list(invite.parts) == [bodies.SDP, bodies.INFO]
    assert list(invite.info.items())[:3] == [
        ("session-type", "private"), ("mcptt-request-uri", bob.id),
        ("mcptt-calling-user-id", alice.id)]


def test_answer_to_the_caller(alice, bob):
    answer = alice.call(bob).caller.response(200)
    assert uri_of(answer["P-Asserted-Identity"]) == CONTROLLING_PSI
    assert {"isfocus", MCPTT_TAG} <= parameters(answer["Contact"]).keys()
    assert {"tdialog", "norefersub"} <= set(answer.items("Supported"))


def test_session_identity_is_new_for_each_call_and_names_nobody(alice, bob):
    legs = [alice.call(bob).caller for _ in range(2)]
    identities = {uri_of(leg.response(200)["Contact"]) for leg in legs}
    assert len(identities) == 2
    assert not any(name in identity for identity in identities for name in ("alice", "bob"))


@pytest.mark.topology("participating")
def test_invite_to_the_controlling_function(alice, bob, peer):
    a = alice.dial(bob, headers={"Answer-Mode": "Manual", "Resource-Priority": "mcpttp.3"})
    invite = peer.host_call().invite
    assert invite.uri == peer.controlling_psi
    assert uri_of(invite["P-Asserted-Identity"]) == alice.public_id
    assert "isfocus" not in parameters(invite["Contact"])
    assert (invite["Answer-Mode"], invite["Resource-Priority"]) == ("Manual", "mcpttp.3")
    assert_service_headers(invite)
    assert invite.recipients == [bob.id]
    assert invite.info["mcptt-calling-user-id"] == alice.id
    assert uri_of(a.connect()["Contact"]) != uri_of(peer.focus)


@pytest.mark.topology("participating")
def test_participating_function_passes_on_what_the_answer_says(alice, bob, peer):
    a = alice.dial(bob)
    peer.host_call({"P-Answer-State": "Unconfirmed", "Warning": f'399 peer "{WARNINGS[111]}"'})
    answer = a.connect()
    assert uri_of(answer["P-Asserted-Identity"]) == peer.controlling_psi
    assert answer["P-Answer-State"] == "Unconfirmed"
    assert answer.warnings == [WARNINGS[111]]


@pytest.mark.topology("controlling")
def test_invite_to_the_terminating_function(alice, bob, peer):
    a = peer.forward(alice, bob, headers={"Answer-Mode": "Manual"})
    invite = peer.incoming().answer().invite
    assert invite.uri == peer.participating_psi
    assert uri_of(invite["P-Asserted-Identity"]) == alice.public_id
    assert "isfocus" in parameters(invite["Contact"])
    assert invite["Answer-Mode"] == "Manual"
    assert_service_headers(invite)
    assert bodies.LIST not in invite.parts
    assert invite.info["mcptt-request-uri"] == bob.id
    assert uri_of(a.connect()["Contact"]) == uri_of(invite["Contact"])


@pytest.mark.topology("controlling")
def test_controlling_function_takes_the_caller_from_the_body(alice, bob, peer):
    a = peer.forward(alice, bob, headers={"P-Asserted-Identity": f"<{peer.participating_psi}>"})
    assert peer.incoming().answer().invite.info["mcptt-calling-user-id"] == alice.id
    a.connect()


@pytest.mark.topology("controlling")
def test_unconfirmed_answer_is_not_passed_to_the_caller(alice, bob, peer):
    a = peer.forward(alice, bob)
    b = peer.incoming().ring(183, {"P-Answer-State": "Unconfirmed"}).ring()
    a.response(180)
    b.answer()
    a.connect()
    assert a.transaction.statuses == [100, 180, 200]


@pytest.mark.topology("participating")
@pytest.mark.parametrize("asked, setting, mode, unconfirmed", [
    ({"Priv-Answer-Mode": "Auto"}, "manual", "Auto", True),
    ({"Answer-Mode": "Auto"}, "automatic", "Auto", True),
    ({}, "automatic", "Auto", True),
    ({"Answer-Mode": "Auto"}, "manual", "Auto", False),
    ({}, "manual", "Manual", False),
    ({"Answer-Mode": "Manual"}, "automatic", "Manual", False),
    ({"Priv-Answer-Mode": "Manual"}, "automatic", "Manual", False),
])
def test_commencement_mode(alice, bob, peer, asked, setting, mode, unconfirmed):
    bob.configure(answer_mode=setting)
    a = peer.invite(bob, alice, headers=asked)
    invite = bob.incoming().answer().invite
    answer = a.connect()
    assert (invite["Priv-Answer-Mode"] or invite["Answer-Mode"]) == mode
    assert (183 in a.transaction.statuses) == unconfirmed
    if unconfirmed:
        assert (a.response(183)["P-Answer-State"], a.response(183).sdp) == ("Unconfirmed", None)
        assert answer["P-Answer-State"] == "Confirmed"


@pytest.mark.topology("participating")
@pytest.mark.parametrize("forced, forwarded", [("Auto", (None, "Auto")),
                                               ("Manual", ("Manual", None))])
def test_priv_answer_mode_is_forwarded_only_if_auto(alice, bob, peer, forced, forwarded):
    alice.configure(allow="force-auto-answer")
    alice.dial(bob, headers={"Answer-Mode": "Manual", "Priv-Answer-Mode": forced})
    invite = peer.incoming().invite
    assert (invite["Answer-Mode"], invite["Priv-Answer-Mode"]) == forwarded


def test_forced_automatic_answer_reaches_the_callee(alice, bob):
    alice.configure(allow="force-auto-answer")
    bob.configure(answer_mode="manual")
    _, b = alice.call(bob, headers={"Priv-Answer-Mode": "Auto"})
    assert b.invite["Priv-Answer-Mode"] == "Auto"


def test_declined_call(system, alice, bob):
    a = alice.dial(bob)
    bob.incoming().ring().reject(480, 110)
    a.refused(480, 110)
    system.wait_until_idle()


@pytest.mark.topology("participating")
def test_redirection_is_not_followed(system, alice, bob, peer):
    partner = system.peer("partner.example")
    a = alice.dial(bob)
    peer.incoming().reject(302, headers={"Contact": f"<{partner.controlling_psi}>"})
    a.refused(480)
    assert not partner.legs


def test_call_to_a_partner_system(system, alice):
    partner = system.peer("partner.example")
    a = alice.dial("sip:zoe@partner.example", control=None)
    z = partner.incoming().answer()
    a.connect()
    assert z.invite.uri == partner.participating_psi
    assert z.invite.info["mcptt-request-uri"] == "sip:zoe@partner.example"
    a.talk_to(z)


def test_call_from_a_partner_system(system, bob):
    z = system.peer("partner.example").invite(bob, "sip:zoe@partner.example")
    b = bob.incoming().answer()
    z.connect()
    z.send_floor(floor.TAKEN, holder="sip:zoe@partner.example")
    b.expect_floor(floor.TAKEN, holder="sip:zoe@partner.example")
    z.talk_to(b)


@pytest.mark.topology("combined")
def test_both_roles_may_share_one_psi(system, alice, bob):
    system.configure("controlling", psi=PARTICIPATING_PSI)
    a, b = alice.call(bob)
    a.take_floor(b)
    a.talk_to(b)
