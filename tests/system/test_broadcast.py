"""Broadcast group calls (TS 24.379 4.12, TS 24.380 6.3.5.3.4)."""
from harness import floor
from harness.floor import Indicator
from harness.network import lasting_at_least

BROADCAST = {"info": {"broadcast-ind": "true"}, "control": "mc_implicit_request"}


def test_only_the_originator_talks(alice, fire):
    a, b, c = alice.call(fire, **BROADCAST)
    assert a.greeting.kind == floor.GRANTED and a.greeting.indicator & Indicator.BROADCAST
    for leg in (b, c):
        assert leg.invite.info["broadcast-ind"] == "true"
        assert (leg.greeting.holder, leg.greeting.permission) == (alice.id, 0)
        assert leg.greeting.indicator & Indicator.BROADCAST
    b.send_floor(floor.REQUEST)
    b.expect_floor(floor.DENY, cause=floor.RECEIVE_ONLY)
    a.talk_to(b, c)


def test_call_ends_a_second_after_the_burst(system, alice, fire):
    call = a, b, c = alice.call(fire, **BROADCAST)
    a.talk_to(b, c)
    with lasting_at_least(1):
        a.release_floor(b, c)
        for leg in call:
            leg.expect("BYE")
    system.wait_until_idle()


def test_call_ends_with_its_originator_and_the_next_is_an_ordinary_one(system, alice, fire):
    a, b, c = alice.call(fire, **BROADCAST)
    a.hang_up()
    b.expect("BYE")
    c.expect("BYE")
    system.wait_until_idle()
    a, b, c = alice.call(fire)
    assert "broadcast-ind" not in b.invite.info
    b.take_floor(a, c)


def test_member_that_calls_in_only_listens(alice, carol, fire):
    a, b, c = alice.call(fire, **BROADCAST)
    c.hang_up()
    c = carol.join(fire, **BROADCAST)
    assert "mc_implicit_request" not in c.remote.control.parameters
    assert (c.greeting.holder, c.greeting.permission) == (alice.id, 0)
    a.talk_to(b, c)


def test_broadcast_has_no_roster(alice, bob, fire):
    _, b, _ = alice.call(fire, **BROADCAST)
    bob.watch_roster(fire, b.session_identity).refused(480, 105)


def test_member_that_may_not_talk_may_not_broadcast(system, alice, bob):
    group = system.group("pair", bob)
    group.member(alice, receive_only=True)
    alice.dial(group, info={"broadcast-ind": "true"}).refused(403, 119)
