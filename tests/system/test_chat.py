"""Chat group calls (TS 24.379 10.1.2)."""
import pytest

from harness import floor, samples
from harness.sdp import AMR_WB, PCMU
from harness.sip import parameters


def test_members_join_by_themselves_and_talk(alice, bob, carol, ops):
    ops.member(carol, affiliated=True)
    a, b = alice.join(ops), bob.join(ops)
    for leg in (a, b):
        assert (leg.response(200).warnings, leg.greeting.kind) == ([], floor.IDLE)
        assert "isfocus" in parameters(leg.response(200)["Contact"])
    b.take_floor(a)
    b.talk_to(a)
    assert not carol.legs
    c = carol.join(ops)
    assert (c.greeting.kind, c.greeting.holder) == (floor.TAKEN, bob.id)
    b.talk_to(a, c)


def test_implicit_request_is_a_floor_request(alice, bob, ops):
    a = alice.dial(ops, control="mc_implicit_request;mc_granted")
    assert "mc_granted" not in a.connect().sdp.control.parameters
    a.expect_floor(floor.DENY, skipping=[floor.IDLE], cause=floor.ALONE)
    b = bob.join(ops, control="mc_implicit_request")
    assert b.greeting.kind == floor.GRANTED
    a.expect_floor(floor.TAKEN, skipping=[floor.IDLE], holder=bob.id)
    b.talk_to(a)


def test_chat_waits_with_its_last_participant_and_ends_with_nobody(system, alice, bob, carol, ops):
    a, b = alice.join(ops), bob.join(ops)
    a.hang_up()
    c = carol.join(ops)
    b.take_floor(c)
    b.talk_to(c)
    b.hang_up()
    c.hang_up()
    system.wait_until_idle()
    assert alice.join(ops).session_identity != a.session_identity


@pytest.mark.topology("combined")
def test_chat_has_no_hang_timer(system, alice, bob, ops, fire):
    for group in (ops, fire):
        group.configure(hang_time="500ms")
    a, b = alice.join(ops), bob.join(ops)
    alice.call(fire).caller.expect("BYE")
    a.take_floor(b)


def test_joining_affiliates_beyond_the_call(alice, ops):
    a = alice.join(ops)
    alice.expect_groups(ops)
    a.hang_up()
    assert alice.subscribe("presence").next().presence.groups(alice.client_id) == {
        ops.id: "affiliated"}


def test_leaving_the_group_ends_the_leg(alice, bob, carol, ops):
    a, b, c = (phone.join(ops) for phone in (alice, bob, carol))
    carol.expect_groups(ops)
    carol.affiliate()
    c.expect("BYE")
    a.take_floor(b)


def test_affiliating_brings_no_invitation(alice, bob, ops):
    a = alice.join(ops)
    bob.affiliate(ops)
    b = bob.join(ops)
    a.take_floor(b)
    assert list(bob.legs.values()) == [b]


def test_joining_needs_room_for_the_affiliation(alice, fire, ops):
    alice.configure(max_affiliations=1)
    alice.affiliate(fire)
    alice.dial(ops).refused(486, 102)
    alice.affiliate()
    alice.join(ops)


def test_who_may_not_join(system, alice, bob, carol, dave, ops):
    ops.member(carol, may_join=False)
    carol.dial(ops).refused(403, 106)
    alice.join(ops)
    carol.dial(ops).refused(403, 106)
    dave.dial(ops).refused(403, 116)
    bob.dial(ops, info={"session-type": "prearranged"}).refused(404, 118)
    bob.dial(ops, codecs=[PCMU]).refused(488, "codec")
    for phone in (bob, carol):
        phone.expect_groups()
    assert bob.join(ops, codecs=[PCMU, AMR_WB]).remote.speech.codecs == [AMR_WB]


def test_full_chat_has_room_again_when_one_leaves(alice, bob, carol, ops):
    ops.configure(max_participants=2)
    a, b = alice.join(ops), bob.join(ops)
    carol.dial(ops).refused(486, 122)
    b.hang_up()
    a.take_floor(carol.join(ops))


@pytest.mark.topology("participating")
def test_invite_to_a_foreign_controlling_function(alice, ops, peer):
    a = alice.dial(ops)
    invite = peer.incoming().reject(403, 106).invite
    a.refused(403, 106)
    assert invite.info == {"session-type": "chat", "mcptt-request-uri": ops.id,
                           "mcptt-calling-user-id": alice.id, "mcptt-client-id": alice.client_id}
    alice.expect_groups()


def test_chat_that_the_profile_does_not_list(system, alice):
    chat = system.group("lounge", type="chat")
    chat.member(alice, affiliated=False)
    samples.install(system, "user-profile-alice.xml")
    alice.dial(chat).refused(403, 120)
