"""Cancelling queued requests, audio cut-in, dual floor and multi-talker (TS 24.380 6.3)."""
import pytest

from harness.floor import (GRANTED, IDLE, NOT_QUEUED, POSITION, POSITION_REQUEST, PRE_EMPTED,
                           QUEUED_REQUESTS, RELEASE, RELEASE_MULTI_TALKER, REQUEST, REVOKE, TAKEN,
                           TOO_LONG, Indicator)

QUEUEING = "mc_queueing;mc_priority=10"
CANCEL, RESULT, NOTIFICATION = range(3)
CANCELLED, NOT_AUTHORISED = range(2)


def position(leg):
    leg.send_floor(POSITION_REQUEST)
    return leg.expect_floor(POSITION).queue[0]


@pytest.mark.parametrize("depth, indicator", [
    (10, Indicator.NORMAL | Indicator.QUEUEING), (0, Indicator.NORMAL)])
def test_floor_indicator_of_an_ordinary_call(system, alice, fire, depth, indicator):
    system.configure("floor", queue_depth=depth)
    a, b, _ = alice.call(fire)
    assert a.greeting.indicator == a.take_floor().indicator == indicator
    b.expect_floor(TAKEN, indicator=indicator)


# Queued Floor Requests

@pytest.fixture
def queued(system, alice, fire):
    """Alice, who has the authority, talks; Bob and Carol wait."""
    system.configure("floor", pre_empt_from=10)
    a, b, c = alice.call(fire, control=QUEUEING)
    a.take_floor(b, c)
    for leg in (b, c):
        leg.send_floor(REQUEST)
        leg.expect_floor(POSITION)
    return a, b, c


def test_cancelling_the_requests_of_others(bob, queued):
    a, b, c = queued
    a.send_floor(QUEUED_REQUESTS, purpose=CANCEL, queued_users=[bob.id])
    a.expect_floor(QUEUED_REQUESTS, purpose=RESULT, result=CANCELLED)
    b.expect_floor(QUEUED_REQUESTS, purpose=NOTIFICATION)
    assert (position(b), position(c)) == (NOT_QUEUED, 1)
    a.send_floor(QUEUED_REQUESTS, purpose=CANCEL)
    a.expect_floor(QUEUED_REQUESTS, purpose=RESULT, result=CANCELLED)
    c.expect_floor(QUEUED_REQUESTS, purpose=NOTIFICATION)
    a.release_floor(b, c)


def test_without_authority_only_ones_own_request_is_cancelled(bob, carol, queued):
    _, b, c = queued
    b.send_floor(QUEUED_REQUESTS, purpose=CANCEL, queued_users=[carol.id])
    b.expect_floor(QUEUED_REQUESTS, purpose=RESULT, result=NOT_AUTHORISED)
    assert position(c) == 2
    b.send_floor(QUEUED_REQUESTS, purpose=CANCEL, queued_users=[bob.id])
    b.expect_floor(QUEUED_REQUESTS, purpose=RESULT, result=CANCELLED)
    assert position(c) == 1


# Audio cut-in

def test_any_request_cuts_in(system, alice, carol, fire):
    fire.configure(audio_cut_in=True)
    a, b, c = alice.call(fire, control=QUEUEING)
    a.take_floor(b, c, priority=10)
    assert not c.take_floor().indicator & Indicator.QUEUEING
    a.expect_floor(REVOKE, cause=PRE_EMPTED)
    for leg in (a, b):
        leg.expect_floor(TAKEN, holder=carol.id)
    with system.dropping(3):
        a.talk(3)
    c.talk_to(a, b)


# Dual floor

def override(system, alice, fire):
    """Alice talks over Bob."""
    system.configure("floor", pre_empt_from=10)
    fire.configure(dual_floor=True)
    a, b, c = alice.call(fire, control=QUEUEING)
    b.take_floor(a, c, priority=5)
    assert a.take_floor(priority=10).indicator & Indicator.DUAL_FLOOR
    for leg in (b, c):
        assert leg.expect_floor(TAKEN, holder=alice.id).indicator & Indicator.DUAL_FLOOR
    return a, b, c


def test_both_are_heard_until_the_override_ends(system, alice, bob, fire):
    a, b, c = override(system, alice, fire)
    a.talk_to(b, c)
    b.talk_to(a, c)
    a.send_floor(RELEASE)
    assert c.expect_floor(IDLE).indicator & Indicator.DUAL_FLOOR
    c.expect_floor(TAKEN, holder=bob.id)
    with system.dropping(3):
        a.talk(3)
    b.talk_to(a, c)


def test_overriding_talker_remains_as_the_ordinary_holder(system, alice, fire):
    a, b, c = override(system, alice, fire)
    b.send_floor(RELEASE)
    c.expect_floor(IDLE)
    assert not c.expect_floor(TAKEN, holder=alice.id).indicator & Indicator.DUAL_FLOOR
    a.talk_to(b, c)
    a.send_floor(RELEASE)
    c.expect_floor(IDLE)


@pytest.mark.topology("combined")
def test_t12_ends_a_long_override(system, alice, bob, fire):
    system.configure("floor", t12="100ms")
    a, b, c = override(system, alice, fire)
    a.talk_to(b, c, count=1)
    a.expect_floor(REVOKE, cause=TOO_LONG)
    c.expect_floor(TAKEN, skipping=[IDLE], holder=bob.id)
    b.talk_to(a, c)


# Multi-talker

def two_talkers(alice, bob, carol, fire):
    fire.configure(max_talkers=2)
    for phone in (alice, bob, carol):
        fire.member(phone, multi_talker=True)
    a, b, c = alice.call(fire, control=QUEUEING)
    b.take_floor(a, c, priority=5)
    assert c.take_floor(priority=1).indicator & Indicator.MULTI_TALKER
    for leg in (a, b):
        assert set(leg.expect_floor(TAKEN, holder=carol.id).talkers) == {bob.id, carol.id}
    return a, b, c


def test_two_talk_at_once_and_a_third_waits(alice, bob, carol, fire):
    a, b, c = two_talkers(alice, bob, carol, fire)
    b.talk_to(a, c)
    c.talk_to(a, b)
    a.send_floor(REQUEST)
    a.expect_floor(POSITION, queue=(1, 0))
    b.send_floor(RELEASE)
    for leg in (a, c):
        leg.expect_floor(RELEASE_MULTI_TALKER, user=bob.id)
    a.expect_floor(GRANTED)
    assert set(c.expect_floor(TAKEN).talkers) == {alice.id, carol.id}
    a.talk_to(b, c)
    c.hang_up()
    a.expect_floor(RELEASE_MULTI_TALKER, user=carol.id)
    a.send_floor(RELEASE)
    b.expect_floor(IDLE, skipping=[TAKEN, RELEASE_MULTI_TALKER])


def test_pre_emption_takes_the_place_of_the_lowest_talker(system, alice, bob, carol, fire):
    system.configure("floor", pre_empt_from=10)
    a, b, c = two_talkers(alice, bob, carol, fire)
    a.send_floor(REQUEST, priority=10)
    c.expect_floor(REVOKE, cause=PRE_EMPTED)
    c.send_floor(RELEASE)
    a.expect_floor(GRANTED, skipping=[POSITION, RELEASE_MULTI_TALKER])
    a.talk_to(b, c)
    b.talk_to(a, c)


@pytest.mark.topology("combined")
def test_member_that_is_no_multi_talker_waits(alice, fire):
    fire.configure(max_talkers=2)
    fire.member(alice, multi_talker=True)
    a, b, c = alice.call(fire)
    a.take_floor(b, c)
    b.send_floor(REQUEST)
    b.expect_floor(POSITION)
