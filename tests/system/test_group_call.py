"""Prearranged group calls (TS 24.379 10.1.1)."""
import time

import pytest

from harness import Call, bodies, floor
from harness.config import CONTROLLING_PSI, Group
from harness.sdp import AMR_WB, DTMF, PCMU
from harness.sip import parameters, uri_of
from harness.warning_texts import WARNINGS


def test_each_member_talks_to_all_the_others(alice, fire):
    call = alice.call(fire)
    for talker in call:
        listeners = [leg for leg in call if leg is not talker]
        talker.take_floor(*listeners)
        talker.talk_to(*listeners)
        talker.release_floor(*listeners)


def test_invite_to_a_member(alice, bob, fire):
    invite = alice.call(fire)[1].invite
    assert invite.uri == bob.public_id
    assert uri_of(invite["P-Asserted-Identity"]) == CONTROLLING_PSI
    assert "isfocus" in parameters(invite["Contact"])
    assert list(invite.parts) == [bodies.SDP, bodies.INFO]
    assert list(invite.info.items())[:4] == [
        ("session-type", "prearranged"), ("mcptt-request-uri", bob.id),
        ("mcptt-calling-user-id", alice.id), ("mcptt-calling-group-id", fire.id)]


@pytest.mark.topology("participating")
def test_invite_to_the_controlling_function(alice, fire, peer):
    alice.dial(fire, headers={"Answer-Mode": "Auto", "Priv-Answer-Mode": "Auto"})
    invite = peer.incoming().invite
    assert invite.uri == peer.controlling_psi
    assert (invite["Answer-Mode"], invite["Priv-Answer-Mode"]) == (None, None)
    assert invite.info == {"session-type": "prearranged", "mcptt-request-uri": fire.id,
                           "mcptt-calling-user-id": alice.id, "mcptt-client-id": alice.client_id}


def test_each_member_has_its_own_answer_mode(alice, carol, fire):
    carol.configure(answer_mode="manual")
    call = alice.call(fire, headers={"Answer-Mode": "Auto"})
    assert [leg.invite["Answer-Mode"] for leg in call.callees] == ["Auto", "Manual"]


def test_only_affiliated_members_are_invited(alice, carol, fire):
    fire.member(carol, affiliated=False)
    a, b = alice.call(fire)
    a.hang_up()
    b.expect("BYE")
    assert not carol.legs


def test_caller_is_answered_at_the_first_answer_and_a_slow_member_enters_late(alice, bob, carol,
                                                                              fire):
    a = alice.dial(fire)
    b, c = bob.incoming().answer(), carol.incoming().ring()
    a.connect()
    Call([a, b]).greeted()
    a.take_floor(b)
    a.talk_to(b)
    c.answer().expect_floor(floor.TAKEN, holder=alice.id)
    a.talk_to(b, c)


def test_one_refusal_does_not_fail_the_call(alice, bob, carol, fire):
    a = alice.dial(fire)
    bob.incoming().reject(486)
    c = carol.incoming().answer()
    a.connect()
    Call([a, c]).greeted()
    a.take_floor(c)
    a.talk_to(c)


def test_call_fails_when_all_members_refuse(system, alice, bob, carol, fire):
    a = alice.dial(fire)
    bob.incoming().reject(486)
    carol.incoming().reject(603)
    a.refused(480)
    system.wait_until_idle()


def test_call_fails_when_nobody_else_is_affiliated(system, alice):
    alice.dial(system.group("solo", alice)).refused(480)


def test_member_that_is_no_known_user_is_passed_over(alice, fire):
    fire.member("sip:ghost@mcptt.example")
    fire.member("sip:ghost@nowhere.example")
    a, b, c = alice.call(fire)
    a.take_floor(b, c)


def test_cancel_reaches_every_member(system, alice, bob, carol, fire):
    a = alice.dial(fire)
    members = [phone.incoming().ring() for phone in (bob, carol)]
    a.cancel().expect(200)
    a.refused(487)
    for member in members:
        member.expect("CANCEL")
    system.wait_until_idle()


def test_call_outlives_its_originator_and_ends_with_one_participant_left(system, alice, fire):
    a, b, c = alice.call(fire)
    a.hang_up()
    b.take_floor(c)
    b.talk_to(c)
    c.hang_up()
    b.expect("BYE")
    system.wait_until_idle()


def test_member_rejoins_a_running_call(alice, carol, fire):
    a, b, c = alice.call(fire)
    c.hang_up()
    a.take_floor(b)
    c = carol.dial(fire)
    assert c.connect().warnings == [WARNINGS[123]]
    c.expect_floor(floor.TAKEN, holder=alice.id)
    a.talk_to(b, c)


def test_two_members_that_call_at_once_end_up_in_one_call(system, alice, bob, carol, fire):
    a = alice.dial(fire)
    invitation, c = bob.incoming(), carol.incoming().ring()
    b = bob.dial(fire)
    invitation.reject(486)
    c.answer()
    a.connect()
    b.connect()
    Call([a, b, c]).greeted()
    b.take_floor(a, c)
    b.talk_to(a, c)


def test_group_can_be_called_again(system, alice, bob, fire):
    a, b, c = alice.call(fire)
    a.hang_up()
    b.hang_up()
    c.expect("BYE")
    assert bob.call(fire).caller.response(200).warnings == []


def test_calls_of_two_groups_stay_apart(system, alice, bob, fire):
    police = system.group("police", alice, bob)
    (a, b, c), (a2, b2) = alice.call(fire), alice.call(police)
    a.take_floor(b, c)
    b2.take_floor(a2)
    a.talk_to(b, c)
    b2.talk_to(a2)
    a.talk_to(b, c)


@pytest.mark.parametrize("timer", ["hang_time", "max_duration"])
def test_timer_releases_those_in_the_call_and_cancels_the_rest(system, alice, bob, carol, fire,
                                                               timer):
    fire.configure(**{timer: "800ms"})
    system.start()
    began = time.monotonic()
    a = alice.dial(fire)
    c, b = carol.incoming().ring(), bob.incoming().answer()
    a.connect()
    a.expect("BYE")
    assert time.monotonic() - began > 0.75
    b.expect("BYE")
    c.expect("CANCEL")
    system.wait_until_idle()


def test_group_call_needs_a_control_section(alice, fire):
    alice.dial(fire, control=None).refused(488, "control")


def test_answer_has_one_voice_codec(alice, fire):
    a, _, _ = alice.call(fire, codecs=[AMR_WB, PCMU, DTMF])
    assert a.remote.speech.codecs == [AMR_WB, DTMF]


def member_with_another_codec(alice, bob, carol, fire):
    a = alice.dial(fire, codecs=[AMR_WB, PCMU])
    b, c = bob.incoming().answer(codecs=[AMR_WB]), carol.incoming()
    a.connect()
    Call([a, b]).greeted()
    return a, b, c.answer(codecs=[PCMU])


def test_member_with_another_codec_is_moved_to_that_of_the_call(alice, bob, carol, fire):
    a, b, c = member_with_another_codec(alice, bob, carol, fire)
    reinvite = c.expect("INVITE")
    assert reinvite.request.sdp.speech.codecs == [AMR_WB]
    c.accept(reinvite)
    c.acknowledged(reinvite)
    c.expect_floor(floor.IDLE)
    c.take_floor(a, b)
    c.talk_to(a, b)


def test_member_that_refuses_the_codec_of_the_call_is_released(alice, bob, carol, fire):
    a, b, c = member_with_another_codec(alice, bob, carol, fire)
    c.respond(c.expect("INVITE"), 488)
    c.expect("BYE")
    a.take_floor(b)
    a.talk_to(b)


def test_member_in_a_partner_system(system, alice):
    partner = system.peer("partner.example")
    a = alice.dial(system.group("joint", alice, "sip:zoe@partner.example"))
    z = partner.incoming().answer()
    a.connect()
    assert z.invite.uri == partner.participating_psi
    Call([a, z]).greeted()
    z.send_floor(floor.REQUEST)
    a.expect_floor(floor.TAKEN, holder="sip:zoe@partner.example")
    z.talk_to(a)


def test_group_in_a_partner_system(system, alice):
    partner = system.peer("partner.example")
    a = alice.dial(Group("sip:police@partner.example"))
    z = partner.host_call()
    a.connect()
    assert z.invite.uri == partner.controlling_psi
    a.talk_to(z)


@pytest.mark.topology("participating")
def test_redirection_to_another_controlling_function_is_followed(system, alice, fire, peer):
    partner = system.peer("partner.example")
    a = alice.dial(fire)
    moved = bodies.write_info({"mcptt-request-uri": "sip:incident@partner.example"})
    peer.incoming().transaction.respond(302, {"Contact": f"<{partner.controlling_psi}>"},
                                        [(bodies.INFO, moved)])
    invite = partner.host_call().invite
    assert invite.uri == partner.controlling_psi
    assert invite.info["mcptt-request-uri"] == "sip:incident@partner.example"
    a.connect()


@pytest.mark.topology("participating")
def test_redirection_to_an_unknown_place_is_not_followed(system, alice, bob, fire, peer):
    a = alice.dial(fire)
    peer.incoming().reject(302, headers={"Contact": f"<{bob.contact}>"})
    assert system.wait(lambda: a.transaction.final, "a failure").status >= 400
    assert not bob.legs


@pytest.mark.topology("participating")
def test_endless_redirection_ends(system, alice, fire, peer):
    a = alice.dial(fire)
    for _ in range(10):
        system.wait(lambda: peer.invitations or a.transaction.final, "an INVITE or a failure")
        if peer.invitations:
            peer.incoming().reject(302, headers={"Contact": f"<{peer.controlling_psi}>"})
    assert a.transaction.final.status >= 400
