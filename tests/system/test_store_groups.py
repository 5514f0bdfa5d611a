"""What a group's or an alias's owner knows outlives it. A notice that no test takes fails it."""
import signal

import pytest

from harness.alias import MAY_TAKE_OVER, Alias, Aliases, hold
from harness.continuity import crash, everyone_talks, seize_floor, spread_alert
from harness.floor import Indicator
from harness.network import lasting_at_least
from harness.regroup import Regroup
from harness.urgency import (ALERT, EMERGENCY, LOCATION, NO_ALERT, NO_EMERGENCY, NO_PERIL, PERIL,
                             WHEREABOUTS)

combined = pytest.mark.topology("combined")


@pytest.fixture(autouse=True)
def store(system):
    system.use_store()


def stop_and_start(system):
    for server in system.servers:
        server.stop(signal.SIGTERM)
    for server in reversed(system.servers):
        server.start_again()


@pytest.fixture(params=[crash, stop_and_start])
def restart(request, system):
    return lambda: request.param(system)


def test_affiliations(alice, bob, carol, dave, fire, restart):
    fire.member(dave, affiliated=False)
    dave.affiliate(fire)
    carol.affiliate(fire)
    carol.affiliate()
    restart()
    a = alice.dial(fire)
    b, d = bob.incoming().answer(), dave.incoming().answer()
    a.connect()
    everyone_talks(a, b, d)
    carol.dial(fire).refused(403, 120)


def test_nobody_is_called_or_alerted_again(system, alice, bob, carol, dave, fire):
    fire.member(dave)
    for phone in (bob, carol, dave):
        fire.member(phone, affiliated=False)
    for phone in (bob, carol, dave):
        phone.affiliate(fire)
    a = alice.dial(fire)
    b, c, d = (phone.incoming().answer() for phone in (bob, carol, dave))
    a.connect()
    d.hang_up()
    spread_alert(alice, fire, [bob, carol, dave], ALERT)
    crash(system)
    everyone_talks(a, b, c)
    carol.affiliate()
    c.expect("BYE")


@pytest.mark.parametrize("on, off, bit", [(EMERGENCY, NO_EMERGENCY, Indicator.EMERGENCY),
                                          (PERIL, NO_PERIL, Indicator.IMMINENT_PERIL)],
                         ids=["emergency", "peril"])
def test_condition_and_who_declared_it(system, alice, fire, on, off, bit):
    a, b, c = alice.call(fire)
    b.declare(on)
    a.reinvited()
    c.reinvited()
    crash(system)
    assert seize_floor(c, a, b).indicator & bit
    a.ask(off).refused(403)
    b.declare(off)
    assert a.reinvited().indicators == c.reinvited().indicators == off
    system.hang_up_all()
    crash(system, system.back)
    assert alice.call(fire)[1].invite.indicators == {}


@combined
def test_caller_still_learns_that_its_alert_was_refused(system, alice, bob, carol, fire):
    fire.member(alice, may_alert=False)
    a = alice.dial(fire, info=EMERGENCY | ALERT)
    for phone in (bob, carol):
        phone.incoming().answer()
    a.response(200)
    crash(system, system.back)
    a.connect()
    assert a.informed().indicators == EMERGENCY


def test_emergency_between_calls(system, alice, bob, fire, restart):
    alice.call(fire, info=EMERGENCY)
    system.hang_up_all()
    restart()
    assert bob.call(fire)[1].invite.indicators == EMERGENCY


@combined
def test_member_that_had_not_confirmed_an_emergency_is_told_again(system, alice, fire):
    a, b, c = alice.call(fire)
    a.declare(EMERGENCY)
    b.reinvited()
    c.respond(c.expect("INVITE"), 100)
    crash(system, system.back)
    assert c.reinvited().indicators == EMERGENCY


@combined
def test_limit_of_an_emergency_runs_on(system, alice, fire):
    fire.configure(emergency_timeout="1500ms")
    system.start()
    with lasting_at_least(1.5):
        call = alice.call(fire, info=EMERGENCY)
        for leg in call:
            leg.automatic.add("INVITE")
        crash(system, system.back)
        for leg in call:
            assert leg.expect("INVITE").request.indicators == NO_EMERGENCY


def test_alert(alice, bob, carol, fire, restart):
    fire.member(carol, affiliated=False)
    spread_alert(bob, fire, [alice], ALERT)
    spread_alert(alice, fire, [bob], ALERT, parts=[(LOCATION, WHEREABOUTS)])
    spread_alert(bob, fire, [alice], NO_ALERT)
    restart()
    carol.affiliate(fire)
    notice = carol.notice()
    assert (notice.indicators, notice.info["mcptt-calling-user-id"]) == (ALERT, alice.id)
    assert notice.parts[LOCATION] == WHEREABOUTS
    spread_alert(alice, fire, [bob, carol], NO_ALERT)


@pytest.mark.parametrize("of", ["users", "groups"])
def test_regroup_and_its_call(system, alice, bob, carol, of):
    boss, template = system.phone("boss", allow="regroup"), system.group("template")
    parts = {"users": [alice, bob, carol],
             "groups": [system.group("north", alice, bob), system.group("south", carol)]}
    regroup = Regroup(template, **{of: parts[of]})
    regroup.create(boss)
    crash(system, system.back)
    a = alice.dial(regroup)
    b, c = bob.incoming().answer(), carol.incoming().answer()
    a.connect()
    everyone_talks(a, b, c)
    crash(system)
    everyone_talks(a, b, c)
    system.hang_up_all()
    regroup.remove(boss)
    crash(system, system.back)
    regroup.removal.ask(boss).refused(403, 163)


@combined
def test_regroup_that_was_still_being_made_is_undone(system, alice, bob):
    foreign = system.peer("foreign.example", mutual_aid="untrusted",
                          non_controlling="sip:non-controlling@foreign.example")
    boss, north = system.phone("boss", allow="regroup"), system.group("north", alice, bob)
    regroup = Regroup(system.group("template"), groups=[north, "sip:south@foreign.example"])
    regroup.creation.ask(boss)
    foreign.expect("MESSAGE")
    for phone in (alice, bob):
        regroup.expect_creation(phone)
    crash(system, system.back)
    for party in (alice, bob, foreign):
        regroup.expect_removal(party)
    alice.call(north)


def test_holders_of_an_alias_keep_it_and_their_order(system, alice, bob, carol, dave):
    dave.configure(allow=MAY_TAKE_OVER)
    medic = Alias(system, "medic", alice, bob, carol, dave, max_activations=2, take_over=True)
    later = hold(alice, medic).hold()
    longest = hold(bob, medic)
    later.hold(medic)
    crash(system)
    refused = Aliases(carol)
    refused.ask(medic)
    refused.expect()
    Aliases(dave).hold(medic, take_over=True)
    longest.expect()
    Aliases(alice).expect(medic)
