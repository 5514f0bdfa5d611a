"""Emergency alerts (TS 24.379 12.1). A MESSAGE that no test takes fails that test at its end."""
import signal

import pytest

from harness import bodies
from harness.config import CONTROLLING_PSI, DOMAIN, PARTICIPATING_PSI, Group
from harness.sip import uri_of
from harness.urgency import (ALERT, EMERGENCY_WITH_ALERT, LOCATION, NO_ALERT, NO_EMERGENCY,
                             WHEREABOUTS)


def spread(sender, group, members, info=ALERT, **options):
    """The sender gets a receipt, and each member a notice. Returns those."""
    __tracebackhide__ = True
    sender.alert(group, info, **options).expect(200)
    receipt = sender.notice().info
    assert (receipt["alert-ind"], receipt["alert-ind-rcvd"], receipt["mcptt-client-id"]) == (
        info["alert-ind"], "true", sender.client_id)
    return [member.notice() for member in members]


def test_alert_and_its_cancellation_reach_the_affiliated_members(alice, bob, carol, dave, fire):
    alice.configure(organisation="Fire & Rescue")
    fire.member(dave, affiliated=False)
    notices = spread(alice, fire, [bob, carol], ALERT | {"mc-org": "Police"},
                     parts=[(LOCATION, WHEREABOUTS)])
    for member, notice in zip((bob, carol), notices):
        assert notice.uri == member.public_id
        assert uri_of(notice["P-Asserted-Identity"]) == CONTROLLING_PSI
        assert notice.info == ALERT | {
            "mcptt-request-uri": member.id, "mcptt-calling-user-id": alice.id,
            "mcptt-calling-group-id": fire.id, "mc-org": "Fire & Rescue"}
        assert notice.parts[LOCATION] == WHEREABOUTS
    for notice in spread(alice, fire, [bob, carol], NO_ALERT):
        assert (notice.indicators, notice.info["mcptt-calling-user-id"]) == (NO_ALERT, alice.id)


def test_alert_is_no_emergency_call(alice, bob, carol, fire):
    spread(alice, fire, [bob, carol])
    assert bob.call(fire)[1].invite.indicators == {}


def test_alert_affiliates_its_sender_if_there_is_room(alice, bob, carol, fire, ops):
    alice.configure(max_affiliations=1)
    fire.member(alice, affiliated=False)
    spread(alice, fire, [bob, carol])
    alice.expect_groups(fire)
    alice.alert(ops).refused(486, 102)


def test_newcomer_is_told_of_outstanding_alerts_only(alice, bob, carol, fire):
    fire.member(carol, affiliated=False)
    spread(bob, fire, [alice])
    spread(alice, fire, [bob], parts=[(LOCATION, WHEREABOUTS)])
    spread(bob, fire, [alice], NO_ALERT)
    carol.affiliate(fire)
    notice = carol.notice()
    assert (notice.indicators, notice.info["mcptt-calling-user-id"]) == (ALERT, alice.id)
    assert notice.parts[LOCATION] == WHEREABOUTS


def test_member_that_joins_a_chat_is_told_of_outstanding_alerts(alice, bob, ops):
    spread(alice, ops, [])
    bob.join(ops)
    notice = bob.notice()
    assert (notice.indicators, notice.info["mcptt-calling-user-id"]) == (ALERT, alice.id)
    bob.expect_groups(ops)


@pytest.mark.topology("combined")
def test_member_that_joins_while_an_alert_is_spread_is_told_once(system, alice, bob, ops):
    system.start()
    system.front.signal(signal.SIGSTOP)
    alert, leg = alice.alert(ops), bob.dial(ops)
    system.front.signal(signal.SIGCONT)
    alert.expect(200)
    alice.notice()
    leg.connect()
    assert bob.notice().indicators == ALERT
    bob.expect_groups(ops)
    assert not bob.inbox


def test_who_may_not_alert(system, alice, bob, carol, dave, fire, ops):
    alice.configure(deny="activate-emergency-alert")
    bob.configure(alert_group=ops.id)
    fire.member(carol, may_alert=False)
    template = system.group("template", dave, preconfigured_only=True)
    for phone in (alice, bob, carol):
        assert phone.alert(fire).refused(403).indicators == NO_ALERT
    dave.alert(fire).refused(403, 120)
    dave.alert(template).refused(403, 168)
    dave.alert(Group(f"sip:unknown@{DOMAIN}")).refused(404, 113)
    dave.expect_groups()


def test_who_may_cancel(alice, bob, carol, fire):
    alice.configure(deny="cancel-emergency-alert")
    bob.configure(allow="cancel-emergency-alert")
    bob.share_profile()
    spread(alice, fire, [bob, carol])
    for_alice = NO_ALERT | {"originated-by": alice.id}
    assert alice.alert(fire, NO_ALERT).refused(403).indicators == ALERT
    assert carol.alert(fire, for_alice).refused(403).indicators == ALERT
    for notice in spread(bob, fire, [alice, carol], for_alice):
        assert notice.indicators == NO_ALERT
        assert (notice.info["originated-by"], notice.info["mcptt-calling-user-id"]) == (
            alice.id, bob.id)


def test_one_message_cancels_alert_and_emergency(alice, bob, carol, fire):
    call = alice.call(fire, info=EMERGENCY_WITH_ALERT)
    for notice in spread(alice, fire, [bob, carol], NO_ALERT | NO_EMERGENCY):
        assert notice.indicators == NO_ALERT | NO_EMERGENCY
    for leg in call:
        assert leg.reinvited().indicators["emergency-ind"] == "false"


@pytest.mark.topology("participating")
def test_alert_to_a_foreign_controlling_function(alice, bob, fire, peer):
    sent = alice.alert(fire, ALERT | {"mcptt-calling-user-id": bob.id}, [(LOCATION, WHEREABOUTS)])
    relayed = peer.expect("MESSAGE")
    assert (relayed.request.uri, relayed.request.parts[LOCATION]) == (
        peer.controlling_psi, WHEREABOUTS)
    assert relayed.request.info == ALERT | {
        "mcptt-request-uri": fire.id, "mcptt-calling-user-id": alice.id,
        "mcptt-client-id": alice.client_id}
    relayed.respond(403, parts=[(bodies.INFO, bodies.write_info(NO_ALERT))])
    assert sent.refused(403).indicators == NO_ALERT
    alice.expect_groups()


@pytest.mark.topology("participating")
def test_alert_from_a_foreign_controlling_function(alice, bob, fire, peer):
    info = ALERT | {"mcptt-request-uri": bob.id, "mcptt-calling-user-id": alice.id,
                    "mcptt-calling-group-id": fire.id, "mc-org": "Police"}
    request = peer.message("MESSAGE", PARTICIPATING_PSI, peer.controlling_psi)
    request.attach([(bodies.INFO, bodies.write_info(info)), (LOCATION, WHEREABOUTS)])
    sent = peer.send(request)
    notice = bob.notice()
    sent.expect(200)
    assert (notice.info, notice.parts[LOCATION]) == (info, WHEREABOUTS)
