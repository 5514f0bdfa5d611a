"""What a reload does to groups and their calls. A request that no test takes fails that test."""
import pytest

from harness import floor
from harness.alias import Alias, Aliases, hold
from harness.continuity import (crash, everyone_talks, expect_roster, seize_floor, spread_alert,
                                yield_floor)
from harness.incident import ANNOUNCEMENTS
from harness.regroup import Regroup
from harness.urgency import ALERT, EMERGENCY, NO_ALERT, NO_EMERGENCY

combined = pytest.mark.topology("combined")
QUEUEING = "mc_queueing;mc_priority=10"


def test_calls_that_are_not_concerned_notice_nothing(system, alice, bob, carol, dave, fire):
    fire.member(dave)
    a, b, c, d = alice.call(fire)
    d.hang_up()
    private = carol.call(dave)
    b.take_floor(a, c)
    with system.reconfiguring():
        fire.remove(alice)
        fire.member(alice, priority=10)  # now the last
    b.talk_to(a, c)
    b.release_floor(a, c)
    everyone_talks(*private)
    b.declare(EMERGENCY)
    assert a.reinvited().indicators == c.reinvited().indicators == EMERGENCY


def test_removed_member_leaves_the_call_and_loses_its_affiliation(system, alice, bob, carol, fire):
    fire.member(carol, affiliated=False)
    carol.affiliate(fire)
    a = alice.dial(fire)
    b, c = bob.incoming().answer(), carol.incoming().answer()
    a.connect()
    roster = bob.watch_roster(fire, b.session_identity)
    seize_floor(c, a, b)
    with system.reconfiguring():
        fire.remove(carol)
    c.expect("BYE")
    carol.expect_groups()
    expect_roster(roster, alice, bob)
    everyone_talks(a, b)
    carol.dial(fire).refused(403, 116)


def test_member_that_is_no_longer_affiliated_leaves(system, alice, carol, fire):
    a, b, c = alice.call(fire)
    with system.reconfiguring():
        fire.member(carol, affiliated=False)
    c.expect("BYE")
    everyone_talks(a, b)


def test_call_ends_when_too_few_are_left(system, alice, carol, fire):
    fire.configure(min_affiliated=3)
    call = alice.call(fire)
    with system.reconfiguring():
        fire.remove(carol)
    for leg in call:
        leg.expect("BYE")
    system.back.logged("too few members are affiliated")


def test_removed_member_is_not_waited_for(system, alice, bob, carol, fire):
    fire.configure(required_timeout="1m", required_action="abandon")
    fire.member(carol, required=True)
    a = alice.dial(fire)
    b, c = bob.incoming().answer(), carol.incoming().ring()
    with system.reconfiguring():
        fire.remove(carol)
    c.expect("CANCEL")
    assert a.connect().warnings == []
    everyone_talks(a, b)


def test_added_member_is_alerted_and_invited(system, alice, bob, carol, dave, fire):
    call = alice.call(fire)
    spread_alert(alice, fire, [bob, carol], ALERT)
    with system.reconfiguring():
        fire.member(dave)
    assert dave.notice().indicators == ALERT
    everyone_talks(*call, dave.incoming().answer())


@pytest.mark.parametrize("change, cause, refusal", [
    (None, "removed", (404, 113)), ({"disabled": True}, "disabled", (403, 115)),
    ({"preconfigured_only": True}, "preconfigured", (403, 167)),
    ({"type": "chat"}, "type was changed", None)])
def test_call_ends_with_its_group(system, alice, bob, fire, change, cause, refusal):
    bob.affiliate(fire)
    call = alice.call(fire)
    with system.reconfiguring():
        if change:
            fire.configure(**change)
        else:
            system.config.groups.remove(fire)
    for leg in call:
        leg.expect("BYE")
    system.back.logged(f"released .*{cause}")
    bob.expect_groups(*[fire] if change else [])
    if refusal:
        alice.dial(fire).refused(*refusal)


def test_priorities_reach_the_floor(system, alice, carol, fire):
    system.configure("floor", pre_empt_from=8)
    a, b, c = alice.call(fire, control=QUEUEING)
    with system.reconfiguring():
        fire.member(alice, priority=2)
        fire.member(carol, priority=9)
    for leg, priority in ((a, 2), (c, 9)):
        assert leg.reinvited().sdp.control.parameters["mc_priority"] == priority
    b.modify(b.local.text)  # by then their answers have reached the controlling function
    b.take_floor(a, c, priority=5)
    a.send_floor(floor.REQUEST, priority=10)
    a.expect_floor(floor.POSITION, queue=(1, 2))
    c.send_floor(floor.REQUEST, priority=10)
    b.expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED)


def test_rights_reach_the_floor_and_the_roster(system, alice, bob, fire):
    a, b, c = alice.call(fire)
    roster = bob.watch_roster(fire, b.session_identity).accepted()
    with system.reconfiguring():
        fire.member(bob, receive_only=True, may_watch_roster=False)
    roster.terminated()
    b.reinvited()
    b.send_floor(floor.REQUEST)
    b.expect_floor(floor.DENY, skipping=ANNOUNCEMENTS, cause=floor.RECEIVE_ONLY)
    with system.reconfiguring():
        fire.member(bob, receive_only=False)
    b.reinvited()
    everyone_talks(a, b, c)


def test_alert_and_emergency_go_with_the_member_that_raised_them(system, alice, bob, carol, fire):
    a, b, c = carol.call(fire, info=EMERGENCY)
    spread_alert(carol, fire, [alice, bob], ALERT)
    with system.reconfiguring():
        fire.remove(carol)
    a.expect("BYE")
    for leg in (b, c):
        notice = leg.party.notice()
        assert (notice.indicators, notice.info["mcptt-calling-user-id"]) == (NO_ALERT, carol.id)
        assert leg.reinvited().indicators == NO_EMERGENCY


def test_alert_and_emergency_of_others_stay(system, alice, bob, carol, fire):
    c, a, b = carol.call(fire, info=EMERGENCY)
    spread_alert(carol, fire, [alice, bob], ALERT)
    with system.reconfiguring():
        fire.remove(alice)
    a.expect("BYE")
    assert spread_alert(carol, fire, [bob], NO_ALERT)[0].indicators == NO_ALERT
    b.ask(NO_EMERGENCY).refused(403)
    c.declare(NO_EMERGENCY)
    assert b.reinvited().indicators == NO_EMERGENCY


def test_constituents_come_and_go(system, alice, bob, carol, dave):
    erin = system.phone("erin")
    north, south = system.group("north", alice), system.group("south", bob, carol)
    west, east = system.group("west", dave), system.group("east", erin)
    both = system.temporary_group("both", north, south, west)
    a = alice.dial(both)
    b, c, d = (phone.incoming().answer() for phone in (bob, carol, dave))
    a.connect()
    everyone_talks(a, b, c, d)
    with system.reconfiguring():
        both.remove(south)
        both.constituent(east)
    everyone_talks(a, d, erin.incoming().answer())
    everyone_talks(b, c)


def test_regroup_follows_its_preconfigured_group(system, alice, bob, carol):
    boss, template = system.phone("boss", allow="regroup"), system.group("template")
    regroup = Regroup(template, users=[alice, bob, carol])
    regroup.create(boss)
    call = a, b, c = alice.call(regroup)
    with system.reconfiguring():
        template.member(bob, receive_only=True)
    b.send_floor(floor.REQUEST)
    b.expect_floor(floor.DENY, cause=floor.RECEIVE_ONLY)
    seize_floor(c, a, b)
    yield_floor(c, a, b)
    with system.reconfiguring():
        system.config.groups.remove(template)
    for leg in call:
        leg.expect("BYE")
        regroup.expect_removal(leg.party)


def test_aliases(system, alice, bob, carol, dave):
    medic = Alias(system, "medic", alice, bob, carol, max_activations=3)
    chief = Alias(system, "chief", dave)
    first, second, third = (hold(phone, medic) for phone in (carol, bob, alice))
    only = hold(dave, chief)
    with system.reconfiguring():
        system.config.groups.clear()
        Alias(system, "medic", alice, bob, max_activations=1)
    for loser in (first, third, only):
        loser.expect()
    Aliases(bob).expect(medic)
    second.hold()
    third.hold(medic)


@combined
def test_configuration_that_changed_while_the_server_was_down(system, alice, bob, carol, dave, fire,
                                                              ops):
    system.use_store()
    fire.member(dave)
    a, b, c, d = alice.call(fire)
    chat = bob.join(ops)
    d.declare(EMERGENCY)
    for leg in (a, b, c):
        leg.reinvited()
    everyone_talks(a, b, c, d)
    system.config.changing = True
    system.config.groups.remove(ops)
    fire.remove(dave)
    fire.member(carol, priority=7)
    system.write_configuration()
    crash(system, system.back)
    chat.expect("BYE")
    d.expect("BYE")
    offers = [leg.reinvited() for leg in (a, b, c)]
    assert all(offer.indicators == NO_EMERGENCY for offer in offers)
    assert offers[2].sdp.control.parameters["mc_priority"] == 7
    everyone_talks(a, b, c)
