"""Emergency and imminent-peril group calls (TS 24.379 10.1.1.4.2, 10.1.1.4.7, 10.1.1.4.8)."""
import collections

import pytest

from harness import Call, bodies, floor
from harness.config import DOMAIN
from harness.floor import Indicator
from harness.network import lasting_at_least
from harness.urgency import (ALERT, EMERGENCY, EMERGENCY_PRIORITY, EMERGENCY_WITH_ALERT, LOCATION,
                             NO_ALERT, NO_EMERGENCY, NO_PERIL, NORMAL_PRIORITY, PERIL,
                             PERIL_PRIORITY, WHEREABOUTS)
from harness.warning_texts import WARNINGS

Urgency = collections.namedtuple("Urgency", "on off refused priority bit")
URGENCIES = {
    "emergency": Urgency(EMERGENCY, NO_EMERGENCY, NO_EMERGENCY | NO_ALERT, EMERGENCY_PRIORITY,
                         Indicator.EMERGENCY),
    "peril": Urgency(PERIL, NO_PERIL, NO_PERIL, PERIL_PRIORITY, Indicator.IMMINENT_PERIL)}
either = pytest.mark.parametrize("urgency", URGENCIES.values(), ids=URGENCIES)
combined = pytest.mark.topology("combined")


def told(legs, indicators, priority, by=None):
    """Each leg gets a re-INVITE that says this. Returns the last."""
    __tracebackhide__ = True
    for leg in legs:
        request = leg.reinvited()
        assert (request.indicators, request["Resource-Priority"]) == (indicators, priority)
        assert by is None or request.info["mcptt-calling-user-id"] == by.id
    return request


def assert_not_yet_informed(system, leg):
    """Each OPTIONS follows an early INFO for one step of its way."""
    phone = leg.party
    for server in (system.front, system.back, system.front):
        phone.send(phone.message("OPTIONS", f"sip:{DOMAIN}", phone.public_id), server).expect(200)
    assert not leg.inbox


# Starting a call

@either
def test_urgent_call(alice, fire, urgency):
    a, b, c = alice.call(fire, info=urgency.on, headers={"Resource-Priority": urgency.priority},
                         parts=[(LOCATION, WHEREABOUTS)], control="mc_implicit_request")
    assert a.response(200).warnings == []
    for leg in (b, c):
        assert leg.invite.indicators == urgency.on
        assert leg.invite["Resource-Priority"] == urgency.priority
        assert leg.invite.info["mcptt-calling-user-id"] == alice.id
        assert leg.invite.parts[LOCATION] == WHEREABOUTS
    for leg in (a, b, c):
        assert leg.greeting.indicator == urgency.bit | Indicator.QUEUEING
    a.talk_to(b, c)


@pytest.mark.parametrize("sent", [None, "mcpttq.1"])
def test_resource_priority_is_corrected_to_the_configured_one(system, alice, fire, sent):
    system.configure("resource-priority", normal="mcpttq.1", emergency="mcpttq.14")
    a, b, c = alice.call(fire, info=EMERGENCY, headers={"Resource-Priority": sent})
    assert a.response(200)["Resource-Priority"] == b.invite["Resource-Priority"] == "mcpttq.14"
    a.declare(NO_EMERGENCY)
    told([b, c], NO_EMERGENCY, "mcpttq.1")


def test_requests_that_contradict_themselves(alice, fire):
    for info in (EMERGENCY | PERIL, PERIL | ALERT, ALERT):
        alice.dial(fire, info=info).refused(403, 150)
    claim = {"Resource-Priority": EMERGENCY_PRIORITY}
    alice.dial(fire, headers=claim).refused(403, "Resource-Priority")
    a, _, _ = alice.call(fire)
    a.ask(EMERGENCY | PERIL).refused(403, 150)
    a.ask(NO_ALERT, headers=claim).refused(403, "Resource-Priority")


@either
def test_who_may_not_declare(alice, bob, carol, fire, ops, urgency):
    alice.configure(deny="emergency-group-call imminent-peril-call")
    bob.configure(emergency_group=ops.id, imminent_peril_group=ops.id)
    fire.member(carol, may_declare_emergency=False, may_declare_imminent_peril=False)
    for phone in (alice, bob, carol):
        assert phone.dial(fire, info=urgency.on).refused(403).indicators == urgency.refused
    a, b, c = call = alice.call(fire)
    for leg in call:
        assert leg.ask(urgency.on).refused(403).indicators == urgency.refused
    assert a.take_floor(b, c).indicator & Indicator.NORMAL


@either
def test_urgent_call_affiliates_its_caller(alice, fire, urgency):
    fire.member(alice, affiliated=False)
    alice.call(fire, info=urgency.on)
    alice.expect_groups(fire)


def test_emergency_passes_the_limits(alice, bob, carol, fire, ops):
    carol.configure(max_group_calls=1)
    fire.configure(max_participants=2)
    a = alice.dial(fire)
    b = bob.incoming().answer()
    a.connect()
    carol.dial(fire).refused(486, 122)
    carol.join(ops)
    carol.dial(fire).refused(486, 103)
    c = carol.join(fire, info=EMERGENCY, control="mc_implicit_request")
    told([a, b], EMERGENCY, EMERGENCY_PRIORITY, by=carol)
    c.talk_to(a, b)


def test_emergency_calls_the_affiliated_members_to_a_chat(alice, bob, carol, ops):
    ops.member(carol, affiliated=True)
    b = bob.join(ops)
    a = alice.join(ops, info=EMERGENCY, control="mc_implicit_request")
    told([b], EMERGENCY, EMERGENCY_PRIORITY, by=alice)
    c = carol.incoming().answer()
    assert (c.invite.info["session-type"], c.invite.indicators) == ("chat", EMERGENCY)
    assert c.invite.info["mcptt-calling-user-id"] == alice.id
    c.expect_floor(floor.TAKEN, holder=alice.id)
    a.talk_to(b, c)


def test_emergency_opens_a_chat_and_calls_its_members(alice, bob, ops):
    ops.member(bob, affiliated=True)
    a = alice.dial(ops, info=EMERGENCY)
    b = bob.incoming().answer()
    a.connect()
    assert b.invite.indicators == EMERGENCY
    Call([a, b]).greeted()
    assert a.take_floor(b).indicator & Indicator.EMERGENCY
    a.talk_to(b)


def test_emergency_that_opens_a_chat_is_granted_its_implicit_request(alice, bob, ops):
    ops.member(bob, affiliated=True)
    a, b = alice.call(ops, info=EMERGENCY, control="mc_implicit_request")
    assert a.greeting.kind == floor.GRANTED
    assert (b.greeting.kind, b.greeting.holder) == (floor.TAKEN, alice.id)
    a.talk_to(b)


# Upgrade and cancellation

@either
def test_upgrade_and_cancel(alice, bob, fire, urgency):
    a, b, c = alice.call(fire)
    assert b.declare(urgency.on, parts=[(LOCATION, WHEREABOUTS)]).warnings == []
    request = told([a, c], urgency.on, urgency.priority, by=bob)
    assert (request.parts[LOCATION], request.sdp) == (WHEREABOUTS, c.offer)
    assert a.take_floor(b, c).indicator & urgency.bit
    a.talk_to(b, c)
    a.release_floor(b, c)
    b.declare(urgency.off)
    told([a, c], urgency.off, NORMAL_PRIORITY, by=bob)
    assert b.take_floor(a, c).indicator == Indicator.NORMAL | Indicator.QUEUEING
    b.talk_to(a, c)


@either
def test_upgrade_takes_the_floor_from_a_higher_priority(alice, carol, fire, urgency):
    a, b, c = alice.call(fire, control="mc_priority=10")
    a.take_floor(b, c, priority=10)
    answer = c.declare(urgency.on, control="mc_implicit_request")
    assert "mc_implicit_request" in answer.sdp.control.parameters
    a.expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED)
    a.send_floor(floor.RELEASE)
    assert c.expect_floor(floor.GRANTED).indicator & urgency.bit
    told([a, b], urgency.on, urgency.priority)
    c.talk_to(a, b)
    a.expect_floor(floor.TAKEN, holder=carol.id)
    a.send_floor(floor.REQUEST, priority=10, indicator=urgency.bit)
    a.expect_floor(floor.DENY, cause=floor.ANOTHER_HAS_IT)


def test_emergency_overrides_and_clears_an_imminent_peril(alice, bob, fire):
    a, b, c = alice.call(fire, info=PERIL)
    b.declare(EMERGENCY)
    told([a, c], EMERGENCY, EMERGENCY_PRIORITY, by=bob)
    assert c.declare(PERIL).warnings == [WARNINGS[149]]
    assert c.informed().indicators == {"emergency-ind": "true"} | NO_PERIL
    b.declare(NO_EMERGENCY)
    told([a, c], NO_EMERGENCY, NORMAL_PRIORITY)
    assert a.take_floor(b, c).indicator & Indicator.NORMAL


def test_emergency_lasts_until_all_who_declared_it_have_cancelled(alice, bob, carol, fire):
    a, b, c = alice.call(fire, info=EMERGENCY)
    assert c.ask(NO_EMERGENCY).refused(403).indicators == {"emergency-ind": "true"}
    b.declare(EMERGENCY)
    for phone in (alice, carol):
        info = phone.notice().info
        assert (info["emergency-ind"], info["mcptt-calling-user-id"]) == ("true", bob.id)
    assert a.ask(NO_EMERGENCY).refused(403).indicators == {"emergency-ind": "true"}
    b.declare(NO_EMERGENCY)
    told([a, c], NO_EMERGENCY, NORMAL_PRIORITY)


@either
def test_profile_says_who_may_cancel(alice, bob, fire, urgency):
    actions = "cancel-group-emergency cancel-imminent-peril"
    alice.configure(deny=actions)
    bob.configure(allow=actions)
    bob.share_profile()
    a, b, c = alice.call(fire, info=urgency.on)
    assert a.ask(urgency.off).refused(403).indicators == dict.fromkeys(urgency.off, "true")
    b.declare(urgency.off)
    told([a, c], urgency.off, NORMAL_PRIORITY, by=bob)


def test_member_outside_the_call_is_told_of_the_end(alice, carol, fire):
    a, b, c = alice.call(fire, info=EMERGENCY)
    c.hang_up()
    a.declare(NO_EMERGENCY)
    told([b], NO_EMERGENCY, NORMAL_PRIORITY)
    notice = carol.notice()
    assert (notice.indicators, notice.info["mcptt-calling-group-id"]) == (NO_EMERGENCY, fire.id)


def test_emergency_outlives_the_call(system, alice, bob, carol, fire):
    alice.call(fire, info=EMERGENCY)
    system.hang_up_all()
    b, a, c = bob.call(fire)
    assert b.response(200).indicators == {"emergency-ind": "true"}
    assert (c.invite.indicators, c.invite["Resource-Priority"]) == (EMERGENCY, EMERGENCY_PRIORITY)
    system.hang_up_all()
    alice.alert(fire, NO_EMERGENCY).expect(200)
    for phone in (bob, carol):
        assert phone.notice().indicators == NO_EMERGENCY
    assert bob.call(fire)[1].invite.indicators == {}


def test_member_that_was_ringing_learns_of_the_upgrade(alice, bob, carol, fire):
    a = alice.dial(fire)
    b, c = bob.incoming().answer(), carol.incoming().ring()
    a.connect()
    b.declare(EMERGENCY)
    told([a, c.answer()], EMERGENCY, EMERGENCY_PRIORITY, by=bob)


def test_late_entrant_learns_how_things_stand_now(alice, bob, carol, dave, fire):
    for phone in (carol, dave):
        fire.member(phone, affiliated=False)
    a, b = alice.call(fire, info=PERIL)
    b.declare(EMERGENCY, parts=[(LOCATION, WHEREABOUTS)])
    told([a], EMERGENCY, EMERGENCY_PRIORITY)
    carol.affiliate(fire)
    c = carol.incoming().answer()
    assert (c.invite.indicators, c.invite["Resource-Priority"]) == (EMERGENCY, EMERGENCY_PRIORITY)
    assert (c.invite.info["mcptt-calling-user-id"], c.invite.parts[LOCATION]) == (
        bob.id, WHEREABOUTS)
    b.declare(NO_EMERGENCY)
    told([a, c], NO_EMERGENCY, NORMAL_PRIORITY)
    dave.affiliate(fire)
    invite = dave.incoming().answer().invite
    assert (invite.indicators, invite["Resource-Priority"]) == ({}, NORMAL_PRIORITY)


def test_declarer_that_rejoins_still_ranks_first_and_may_cancel(alice, carol, fire):
    c, a, b = carol.call(fire, info=EMERGENCY)
    c.hang_up()
    a.take_floor(b)
    c = carol.join(fire, uri=c.session_identity, control="mc_implicit_request")
    a.expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED)
    c.declare(NO_EMERGENCY)
    told([a, b], NO_EMERGENCY, NORMAL_PRIORITY)


def test_shutdown_in_the_middle_of_an_emergency(system, alice, bob, fire):
    fire.configure(emergency_timeout="1h")
    call = a, b, c = alice.call(fire)
    roster = bob.watch_roster(fire, b.session_identity).accepted()
    a.declare(EMERGENCY_WITH_ALERT)
    b.reinvited()
    c.respond(c.expect("INVITE"), 100)
    system.back.stop()
    for leg in call:
        leg.expect("BYE")
    roster.terminated()


def test_upgrade_is_repeated_after_glare_and_survives_a_refusal(alice, fire):
    a, b, c = alice.call(fire)
    a.declare(EMERGENCY)
    b.respond(b.expect("INVITE"), 491)
    c.respond(c.expect("INVITE"), 488)
    told([b], EMERGENCY, EMERGENCY_PRIORITY)
    a.take_floor(b, c)
    a.talk_to(b, c)


def test_refresh_changes_nothing(alice, fire):
    a, b, c = alice.call(fire, info=EMERGENCY)
    a.modify(a.local.text)
    a.declare(EMERGENCY)
    b.modify(b.local.text, headers={"Resource-Priority": EMERGENCY_PRIORITY})
    assert a.take_floor(b, c).indicator & Indicator.EMERGENCY


@pytest.mark.parametrize("method", ["INVITE", "UPDATE"])
def test_refresh_cannot_claim_the_priority_of_an_emergency(alice, fire, method):
    a, _, _ = alice.call(fire)
    claim = {"Resource-Priority": EMERGENCY_PRIORITY}
    a.request(method, claim, a.local.text).refused(403, "Resource-Priority")


# Time limits

def test_tng2_ends_the_emergency_and_holds_tng3_until_then(system, alice, fire):
    system.configure("controlling", emergency_time_limit="800ms")
    fire.configure(max_duration="600ms")
    system.start()
    with lasting_at_least(1.4):
        call = alice.call(fire, info=EMERGENCY)
        told(call, NO_EMERGENCY, NORMAL_PRIORITY)
        call.caller.expect("BYE")


@combined
@either
def test_groups_own_time_limit(alice, bob, carol, fire, urgency):
    fire.configure(emergency_timeout="500ms", imminent_peril_timeout="500ms")
    a, b, c = alice.call(fire)
    c.hang_up()
    with lasting_at_least(0.5):
        a.declare(urgency.on)
        told([b], urgency.on, urgency.priority)
        told([a, b], urgency.off, NORMAL_PRIORITY)
    assert carol.notice().indicators == urgency.off


# An alert within the call

def test_alert_comes_and_goes_with_the_emergency(alice, carol, fire):
    alice.configure(organisation="Fire & Rescue")
    a, b, c = alice.call(fire)
    c.hang_up()
    assert a.declare(EMERGENCY_WITH_ALERT).warnings == []
    request = told([b], EMERGENCY_WITH_ALERT, EMERGENCY_PRIORITY)
    assert request.info["mc-org"] == carol.notice().info["mc-org"] == "Fire & Rescue"
    assert a.declare(NO_EMERGENCY | NO_ALERT).warnings == []
    told([b], NO_EMERGENCY | NO_ALERT, NORMAL_PRIORITY)
    assert carol.notice().indicators == NO_EMERGENCY | NO_ALERT


@pytest.mark.parametrize("barred_by", ["profile", "group"])
def test_emergency_goes_ahead_without_an_alert_that_is_not_allowed(system, alice, bob, carol,
                                                                   fire, barred_by):
    alice.configure(deny="activate-emergency-alert" if barred_by == "profile" else None)
    fire.member(alice, may_alert=barred_by != "group")
    a = alice.dial(fire, info=EMERGENCY_WITH_ALERT)
    for phone in (bob, carol):
        assert phone.incoming().answer().invite.indicators == EMERGENCY
    assert a.response(200).warnings == [WARNINGS[149]]
    assert_not_yet_informed(system, a)
    a.connect()
    assert a.informed().indicators == EMERGENCY


def test_report_on_an_upgrade_waits_for_the_ack(system, alice, fire):
    fire.member(alice, may_alert=False)
    a, b, c = alice.call(fire)
    upgrade = a.ask(EMERGENCY_WITH_ALERT)
    assert upgrade.expect(200).warnings == [WARNINGS[149]]
    told([b, c], EMERGENCY, EMERGENCY_PRIORITY)
    assert_not_yet_informed(system, a)
    a.modified(upgrade)
    assert a.informed().indicators == EMERGENCY


@pytest.mark.parametrize("barred_by", ["profile", "group"])
def test_report_on_an_upgrade_by_update_waits_for_no_ack(alice, fire, barred_by):
    alice.configure(deny="activate-emergency-alert" if barred_by == "profile" else None)
    fire.member(alice, may_alert=barred_by != "group")
    a, b, c = alice.call(fire)
    upgrade = a.message("UPDATE")
    upgrade.attach([(bodies.INFO, bodies.write_info(EMERGENCY_WITH_ALERT))])
    assert alice.send(upgrade).expect(200).warnings == [WARNINGS[149]]
    assert a.informed().indicators == EMERGENCY
    told([b, c], EMERGENCY, EMERGENCY_PRIORITY)


def test_emergency_ends_but_not_an_alert_that_may_not_be_cancelled(alice, fire):
    alice.configure(deny="cancel-emergency-alert")
    a, b, c = alice.call(fire, info=EMERGENCY_WITH_ALERT)
    assert b.invite.indicators == EMERGENCY_WITH_ALERT
    assert a.declare(NO_EMERGENCY | NO_ALERT).warnings == [WARNINGS[149]]
    assert a.informed().indicators == ALERT
    told([b, c], NO_EMERGENCY, NORMAL_PRIORITY)


# Facing another vendor's controlling function

@pytest.mark.topology("participating")
def test_upgrade_and_report_are_relayed(alice, bob, fire, peer):
    a = alice.dial(fire)
    focus = peer.host_call()
    a.connect()
    upgrade = a.ask(EMERGENCY_WITH_ALERT | {"mcptt-calling-user-id": bob.id},
                    {"Resource-Priority": "mcpttq.9"}, [(LOCATION, WHEREABOUTS)])
    relayed = focus.expect("INVITE")
    request = relayed.request
    assert (request.indicators, request["Resource-Priority"]) == (EMERGENCY_WITH_ALERT, "mcpttq.9")
    assert (request.info["mcptt-calling-user-id"], request.parts[LOCATION]) == (
        alice.id, WHEREABOUTS)
    focus.accept(relayed, {"Warning": f'399 peer "{WARNINGS[149]}"'})
    assert a.modified(upgrade).warnings == [WARNINGS[149]]
    focus.acknowledged(relayed)
    report = focus.inform(EMERGENCY)
    assert a.informed().indicators == EMERGENCY
    report.expect(200)
    cancellation = focus.ask(NO_EMERGENCY, {"Resource-Priority": "mcpttq.1"})
    told([a], NO_EMERGENCY, "mcpttq.1")
    focus.modified(cancellation)
