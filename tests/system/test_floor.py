"""Floor control, end to end (TS 24.380 6.3, 6.4)."""
import dataclasses

import pytest

from harness import floor
from harness.floor import (ACK, ANOTHER_HAS_IT, DENY, GRANTED, IDLE, NO_PERMISSION, NOT_QUEUED,
                           POSITION, POSITION_REQUEST, PRE_EMPTED, QUEUE_FULL, RECEIVE_ONLY,
                           RELEASE, REQUEST, REVOKE, TAKEN, TOO_LONG)
from harness.network import lasting_at_least

QUEUEING = "mc_queueing;mc_priority=10"


def test_floor_starts_idle(alice, fire):
    assert [leg.greeting.kind for leg in alice.call(fire)] == [IDLE] * 3


def test_granted_taken_and_idle(system, alice, bob, fire):
    system.configure("floor", t2="25s")
    a, b, c = alice.call(fire)
    b.send_floor(REQUEST, priority=3)
    granted = b.expect_floor(GRANTED, duration=25, priority=3)
    taken = a.expect_floor(TAKEN, holder=bob.id, permission=1, audio_ssrc=granted.audio_ssrc)
    c.expect_floor(TAKEN, holder=bob.id, sequence=taken.sequence)
    assert taken.sequence > a.greeting.sequence
    b.send_floor(RELEASE)
    for leg in (a, b, c):
        leg.expect_floor(IDLE, sequence=taken.sequence + 1)


def test_request_is_denied_while_another_talks(alice, fire):
    a, b, c = alice.call(fire, answer={"control": ""})
    a.take_floor(b, c)
    b.send_floor(REQUEST)
    b.expect_floor(DENY, cause=ANOTHER_HAS_IT)
    a.talk_to(b, c)


def test_repeated_request_is_granted_again_and_announced_once(alice, bob):
    a, b = alice.call(bob)
    a.take_floor(b)
    a.take_floor()
    a.release_floor(b)


def test_receive_only_member_is_denied(alice, carol, fire):
    fire.member(carol, receive_only=True)
    a, b, c = alice.call(fire)
    c.send_floor(REQUEST)
    c.expect_floor(DENY, cause=RECEIVE_ONLY)
    a.take_floor(b, c)
    a.talk_to(b, c)


def test_release_is_acknowledged_on_request(alice, bob):
    a, b = alice.call(bob)
    a.take_floor(b)
    a.send_floor(RELEASE, ack=True)
    a.expect_floor(ACK, source=2, acknowledged=RELEASE)
    a.expect_floor(IDLE)


def test_nobody_is_heard_while_the_floor_is_idle(system, alice, bob):
    a, b = alice.call(bob)
    with system.dropping(3):
        a.talk(3)
    a.take_floor(b)
    a.talk_to(b)


def test_only_the_holder_is_heard(system, alice, fire):
    a, b, c = alice.call(fire)
    a.take_floor(b, c)
    with system.dropping(3):
        b.talk(3)
    b.expect_floor(REVOKE, cause=NO_PERMISSION)
    a.talk_to(b, c)
    assert a.rtp.is_quiet()
    b.send_floor(RELEASE)
    b.expect_floor(TAKEN, holder=alice.id)


def test_former_holder_is_not_heard(system, alice, bob):
    a, b = alice.call(bob)
    a.take_floor(b)
    a.release_floor(b)
    with system.dropping(3):
        a.talk(3)
    assert b.rtp.is_quiet()


def test_another_members_ssrc_gives_no_power_over_its_floor(system, alice, fire):
    a, b, c = alice.call(fire)
    a.take_floor(b, c)
    b.ssrc = a.ssrc
    b.send_floor(RELEASE)
    b.expect_floor(TAKEN, holder=alice.id)
    with system.dropping(1):
        b.talk(1)
    a.talk_to(b, c)


def test_malformed_floor_messages_are_dropped(system, alice, bob):
    a, b = alice.call(bob)
    request = floor.encode(REQUEST, b.ssrc, priority=1)
    malformed = [b"", request[:11], request[:-2], b"\x40" + request[1:],
                 request[:13] + b"\xff" + request[14:]]
    with system.dropping(len(malformed)):
        for datagram in malformed:
            b.send_control(datagram)
    a.take_floor(b)


def test_two_messages_in_one_datagram(alice, bob):
    a, b = alice.call(bob)
    a.send_control(floor.encode(REQUEST, a.ssrc) + floor.encode(RELEASE, a.ssrc))
    b.expect_floor(TAKEN)
    b.expect_floor(IDLE)


# Implicit requests

@pytest.mark.parametrize("granted_in_sdp", [True, False])
@pytest.mark.parametrize("kind", ["private", "group"])
def test_implicit_request(alice, bob, fire, kind, granted_in_sdp):
    offered = "mc_implicit_request" + ";mc_granted" * granted_in_sdp
    a, *others = alice.call(bob if kind == "private" else fire, control=offered)
    answered = a.remote.control.parameters
    assert answered.keys() == {"mc_ssrc", *offered.split(";")}
    assert (a.greeting.kind, a.greeting.audio_ssrc) == (GRANTED, answered["mc_ssrc"])
    assert {(leg.greeting.kind, leg.greeting.holder) for leg in others} == {(TAKEN, alice.id)}
    a.talk_to(*others)


@pytest.mark.topology("controlling")
def test_floor_messages_to_the_caller_wait_for_its_ack(alice, bob, peer):
    a = peer.forward(alice, bob, control="mc_implicit_request")
    b = peer.incoming().answer()
    b.expect_floor(TAKEN)
    b.send_floor(POSITION_REQUEST)
    b.expect_floor(POSITION)
    assert a.control.is_quiet()
    a.connect()
    a.expect_floor(GRANTED)


def test_joiner_may_ask_for_the_floor_but_is_not_granted_it_in_sdp(alice, carol, fire):
    a, _, c = alice.call(fire)
    c.hang_up()
    c = carol.dial(fire, control="mc_implicit_request;mc_granted")
    assert "mc_granted" not in c.connect().sdp.control.parameters
    c.expect_floor(GRANTED, skipping=[IDLE])
    a.expect_floor(TAKEN, holder=carol.id)


# Queueing and pre-emption

def test_queue_is_served_by_priority_with_no_idle_between(alice, bob, carol, fire):
    a, b, c = alice.call(fire)
    a.take_floor(b, c)
    c.send_floor(REQUEST, priority=200)
    c.expect_floor(POSITION, queue=(1, 1))
    b.send_floor(REQUEST, priority=5)
    b.expect_floor(POSITION, queue=(1, 5))
    c.send_floor(POSITION_REQUEST)
    c.expect_floor(POSITION, queue=(2, 1))
    a.send_floor(RELEASE)
    b.expect_floor(GRANTED, priority=5)
    a.expect_floor(TAKEN, holder=bob.id)
    b.talk_to(a, c)
    b.send_floor(RELEASE)
    a.expect_floor(TAKEN, holder=carol.id)


def test_release_leaves_the_queue(alice, fire):
    a, b, c = alice.call(fire)
    a.take_floor(b, c)
    b.send_floor(REQUEST)
    b.expect_floor(POSITION)
    b.send_floor(RELEASE)
    b.expect_floor(TAKEN)
    b.send_floor(POSITION_REQUEST)
    assert b.expect_floor(POSITION).queue[0] == NOT_QUEUED
    a.release_floor(b, c)


def test_full_queue(system, alice, fire):
    system.configure("floor", queue_depth=1)
    a, b, c = alice.call(fire)
    a.take_floor(b, c)
    b.send_floor(REQUEST)
    b.expect_floor(POSITION)
    c.send_floor(REQUEST)
    c.expect_floor(DENY, cause=QUEUE_FULL)


def test_queueing_is_not_negotiated_if_turned_off(system, alice, bob):
    system.configure("floor", queue_depth=0)
    for leg in alice.call(bob, control="mc_queueing"):
        assert "mc_queueing" not in leg.remote.control.parameters


def test_queue_is_served_when_the_holder_hangs_up(alice, fire):
    a, b, c = alice.call(fire)
    a.take_floor(b, c)
    b.send_floor(REQUEST)
    b.expect_floor(POSITION)
    a.hang_up()
    b.expect_floor(GRANTED)
    b.talk_to(c)


def test_pre_emption(system, alice, fire):
    system.configure("floor", pre_empt_from=10)
    a, b, c = alice.call(fire, control=QUEUEING)
    b.take_floor(a, c, priority=5)
    a.send_floor(REQUEST, priority=10)
    b.expect_floor(REVOKE, cause=PRE_EMPTED)
    a.expect_floor(POSITION, queue=(1, 10))
    b.talk_to(a, c)
    b.send_floor(RELEASE)
    a.expect_floor(GRANTED, priority=10)
    b.expect_floor(TAKEN, holder=alice.id)
    a.talk_to(b, c)


def test_higher_priority_alone_does_not_pre_empt(system, alice, fire):
    system.configure("floor", pre_empt_from=10)
    a, b, c = alice.call(fire)
    c.take_floor(a, b)
    b.send_floor(REQUEST, priority=255, indicator=0x1000)
    b.expect_floor(POSITION, queue=(1, 5))
    c.send_floor(RELEASE)
    c.expect_floor(TAKEN)


# Timers

def test_t1_takes_the_floor_from_a_silent_holder(system, alice, bob):
    system.configure("floor", t1="300ms")
    a, b = alice.call(bob)
    with lasting_at_least(0.3):
        a.take_floor(b)
        a.expect_floor(IDLE)
    b.expect_floor(IDLE)


def test_t2_revokes_a_long_burst_and_t3_ends_it(system, alice, bob):
    system.configure("floor", t2="300ms", t3="200ms")
    a, b = alice.call(bob)
    a.take_floor(b)
    with lasting_at_least(0.5):
        with lasting_at_least(0.3):
            a.talk_to(b)
            a.expect_floor(REVOKE, cause=TOO_LONG)
        b.expect_floor(IDLE)
    a.expect_floor(IDLE)


def test_t2_starts_with_speech_not_with_the_grant(system, alice, bob):
    system.configure("floor", t1="400ms", t2="50ms")
    a, b = alice.call(bob)
    a.take_floor(b)
    a.expect_floor(IDLE)


def test_t3_hands_the_floor_on_from_a_holder_that_ignores_revoke(system, alice, fire):
    system.configure("floor", pre_empt_from=10, t3="200ms")
    a, b, c = alice.call(fire, control="mc_priority=10")
    b.take_floor(a, c)
    with lasting_at_least(0.2):
        a.send_floor(REQUEST, priority=10)
        a.expect_floor(GRANTED)
    with system.dropping(3):
        b.talk(3)
    a.talk_to(b, c)


def test_t4_ends_an_idle_call_but_not_one_with_a_talker(system, alice, bob):
    system.configure("floor", t4="700ms")
    a, b = alice.call(bob, control="mc_implicit_request")
    for leg in alice.call(bob):
        leg.expect("BYE")
    with lasting_at_least(0.7):
        a.release_floor(b)
        a.expect("BYE")
    b.expect("BYE")
    system.wait_until_idle()


def test_t7_repeats_idle_c7_times(system, alice, bob):
    system.configure("floor", t7="30ms", c7=3, t4="900ms")
    a, b = alice.call(bob, control="mc_implicit_request")
    a.send_floor(RELEASE)
    first = b.expect_floor(IDLE)
    b.expect_floor(IDLE, sequence=first.sequence + 1)
    b.expect_floor(IDLE, sequence=first.sequence + 2)
    b.expect("BYE")
    assert b.control.is_quiet()


def test_t8_repeats_revoke_until_release(system, alice, bob):
    system.configure("floor", t2="10ms", t3="1m", t8="50ms")
    a, b = alice.call(bob)
    a.take_floor(b)
    with lasting_at_least(0.11):
        a.talk(1)
        for _ in range(3):
            a.expect_floor(REVOKE, cause=TOO_LONG)
    a.send_floor(RELEASE)
    a.expect_floor(IDLE, skipping=[REVOKE])


def test_t20_repeats_a_grant_from_the_queue(system, alice, fire):
    system.configure("floor", t20="30ms", c20=3)
    a, b, c = alice.call(fire)
    a.take_floor(b, c)
    b.send_floor(REQUEST)
    b.expect_floor(POSITION)
    a.send_floor(RELEASE)
    for _ in range(3):
        b.expect_floor(GRANTED)
    b.release_floor()


# A participating function alone

@pytest.mark.topology("participating")
@pytest.mark.parametrize("side", ["originating", "terminating"])
def test_participating_function_relays_unchanged_and_arbitrates_nothing(alice, bob, peer, side):
    if side == "originating":
        client, focus = alice.dial(bob), peer.host_call()
        client.connect()
    else:
        focus, client = peer.invite(bob, alice), bob.incoming().answer()
        focus.connect()
    unknown = floor.field(99, b"new") + floor.field(200, b"longer")
    for sender, receiver, kind in ((client, focus, REQUEST), (focus, client, DENY),
                                   (client, focus, RELEASE), (focus, client, 13)):
        message = floor.encode(kind, sender.ssrc, ack=kind == RELEASE, priority=200, extra=unknown)
        sender.send_control(message)
        assert receiver.receive_control() == message
    speech = dataclasses.replace(client.next_packet(), payload=b"not granted, not AMR-WB")
    client.send_rtp(speech)
    assert focus.receive_rtp() == bytes(speech)
