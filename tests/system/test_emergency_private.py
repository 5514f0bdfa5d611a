"""Emergency private calls (TS 24.379 11.1.1.4.1, 11.1.1.4.3, 11.1.1.4.4)."""
import pytest

from harness import floor
from harness.floor import Indicator
from harness.network import lasting_at_least
from harness.urgency import (EMERGENCY, EMERGENCY_PRIORITY, LOCATION, NO_ALERT, NO_EMERGENCY,
                             NO_PERIL, NORMAL_PRIORITY, PERIL, WHEREABOUTS)


def urgency_of(request):
    return request.indicators, request["Resource-Priority"]


def test_emergency_call_and_its_cancellation(alice, bob):
    a, b = alice.call(bob, info=EMERGENCY, parts=[(LOCATION, WHEREABOUTS)],
                      control="mc_implicit_request")
    assert urgency_of(b.invite) == (EMERGENCY, EMERGENCY_PRIORITY)
    assert b.invite.parts[LOCATION] == WHEREABOUTS
    assert b.greeting.indicator & Indicator.EMERGENCY
    a.talk_to(b)
    a.release_floor(b)
    assert b.ask(NO_EMERGENCY).refused(403).indicators == {"emergency-ind": "true"}
    a.declare(NO_EMERGENCY)
    assert urgency_of(b.reinvited()) == (NO_EMERGENCY, NORMAL_PRIORITY)
    assert b.take_floor(a).indicator & Indicator.NORMAL


def test_callee_upgrades_and_takes_the_floor(alice, bob):
    a, b = alice.call(bob, control="mc_implicit_request")
    b.declare(EMERGENCY, control="mc_implicit_request")
    request = a.reinvited()
    assert urgency_of(request) == (EMERGENCY, EMERGENCY_PRIORITY)
    assert request.info["mcptt-calling-user-id"] == bob.id
    a.expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED)
    a.send_floor(floor.RELEASE)
    assert b.expect_floor(floor.GRANTED).indicator & Indicator.EMERGENCY
    b.talk_to(a)


def test_upgrade_without_floor_control(alice, bob):
    a, b = alice.call(bob, control=None)
    a.declare(EMERGENCY)
    assert urgency_of(b.reinvited()) == (EMERGENCY, EMERGENCY_PRIORITY)
    a.talk_to(b)
    b.talk_to(a)


def test_upgrade_stands_though_its_offer_is_refused(alice, bob):
    a, b = alice.call(bob)
    upgrade = a.ask(EMERGENCY, speech=["a=sendonly"])
    b.respond(b.expect("INVITE"), 488)
    upgrade.refused(488)
    for leg in (a, b):
        assert urgency_of(leg.reinvited()) == (EMERGENCY, EMERGENCY_PRIORITY)


def test_other_party_cancels_if_its_profile_allows(alice, bob):
    bob.configure(allow="cancel-private-emergency-call")
    bob.share_profile()
    a, b = alice.call(bob, info=EMERGENCY)
    b.declare(NO_EMERGENCY)
    assert urgency_of(a.reinvited()) == (NO_EMERGENCY, NORMAL_PRIORITY)


def test_who_may_not_declare(alice, bob, carol):
    alice.configure(deny="emergency-private-call")
    bob.configure(emergency_recipient=carol.id)
    for caller, callee in ((alice, bob), (bob, alice)):
        refusal = caller.dial(callee, info=EMERGENCY).refused(403)
        assert refusal.indicators == NO_EMERGENCY | NO_ALERT
    for leg in alice.call(bob):
        assert leg.ask(EMERGENCY).refused(403).indicators == NO_EMERGENCY | NO_ALERT
    assert carol.dial(bob, info=PERIL).refused(403).indicators == NO_PERIL
    assert bob.call(carol, info=EMERGENCY)[1].invite.indicators == EMERGENCY


def test_emergency_passes_the_limit_on_calls(alice, bob, carol):
    alice.configure(max_private_calls=1)
    alice.call(bob)
    alice.dial(carol).refused(486, 124)
    alice.call(carol, info=EMERGENCY)


@pytest.mark.topology("combined")
def test_time_limit(system, alice, bob):
    system.configure("controlling", private_emergency_timeout="600ms")
    system.start()
    with lasting_at_least(0.6):
        for leg in alice.call(bob, info=EMERGENCY):
            assert urgency_of(leg.reinvited()) == (NO_EMERGENCY, NORMAL_PRIORITY)
