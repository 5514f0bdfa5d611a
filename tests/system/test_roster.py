"""The conference event package (TS 24.379 10.1.3, RFC 4575), and privacy in a group call."""
import pytest

from harness import Call, bodies, events, floor
from harness.config import CONTROLLING_PSI
from harness.sip import uri_of
from harness.subscription import Subscriber
from harness.urgency import EMERGENCY

PRIVACY = {"Privacy": "id"}


def watch(leg, group, **options):
    return leg.party.watch_roster(group, leg.session_identity, **options)


def expect_roster(subscription, *phones, count=None):
    __tracebackhide__ = True
    expected = {phone.id for phone in phones}, count or len(phones)
    return subscription.until(
        lambda notify: (notify.roster.users, notify.roster.count) == expected).roster


def test_first_notification(alice, bob, carol, fire):
    notify = watch(alice.call(fire)[1], fire).accepted().next()
    assert notify["Subscription-State"].startswith("active")
    assert uri_of(notify["P-Asserted-Identity"]) == CONTROLLING_PSI
    assert (notify.info["mcptt-calling-group-id"], notify.info["mcptt-request-uri"]) == (
        fire.id, bob.id)
    roster = notify.roster
    assert (roster.entity, roster.count, roster.users) == (fire.id, 3, {alice.id, bob.id, carol.id})


def test_each_watcher_learns_of_joining_and_leaving(alice, bob, carol, fire):
    a = alice.dial(fire)
    b, c = bob.incoming().answer(), carol.incoming().ring()
    a.connect()
    watchers = watch(a, fire), watch(b, fire)
    versions = [[expect_roster(each, alice, bob).version for each in watchers]]
    c.answer()
    versions.append([expect_roster(each, alice, bob, carol).version for each in watchers])
    c.hang_up()
    versions.append([expect_roster(each, alice, bob).version for each in watchers])
    for first, second, third in zip(*versions):
        assert first < second < third


def test_roster_of_a_chat_counts_users_not_clients(system, alice, bob, ops):
    subscription = watch(alice.join(ops), ops)
    expect_roster(subscription, alice)
    system.client(alice).join(ops)
    bob.join(ops)
    expect_roster(subscription, alice, bob)


def test_subscription_ends_when_its_user_leaves_or_the_call_ends(system, alice, bob, fire):
    a, b, c = alice.call(fire)
    of_bob, of_carol = (watch(leg, fire).accepted() for leg in (b, c))
    c.hang_up()
    of_carol.terminated()
    expect_roster(of_bob, alice, bob)
    a.hang_up()
    of_bob.terminated()
    system.wait_until_idle()


def test_subscription_of_a_member_that_only_rang_ends_when_it_refuses(alice, bob, carol, fire):
    a = alice.dial(fire)
    bob.incoming().answer()
    c = carol.incoming().ring()
    a.connect()
    subscription = watch(c, fire)
    expect_roster(subscription, alice, bob)
    c.reject(486)
    subscription.terminated()


def test_fetching_refreshing_and_unsubscribing(alice, fire):
    a, _, _ = alice.call(fire)
    assert watch(a, fire, expires=0).terminated().roster.count == 3
    subscription = watch(a, fire).accepted()
    subscription.next()
    subscription.refresh().expect(200)
    assert subscription.next().roster.count == 3
    subscription.refresh(0).expect(200)
    subscription.terminated()


def test_who_may_not_watch(system, alice, bob, carol, dave, fire):
    fire.member(bob, may_watch_roster=False)
    a, b, c = alice.call(fire)
    c.hang_up()
    for phone in (bob, carol, dave):
        phone.watch_roster(fire, c.session_identity).refused(403, 138)
    system.hang_up_all()
    watch(a, fire).refused(404, 137)


def test_client_with_a_password_joins_watches_and_rejoins(system, alice, ops):
    erin = system.handset("erin")
    ops.member(erin, affiliated=False)
    erin.sign_on()
    a, e = alice.join(ops), erin.join(ops)
    expect_roster(watch(e, ops), alice, erin)
    e.hang_up()
    e = erin.join(ops, uri=e.session_identity)
    e.take_floor(a)
    e.talk_to(a)


@pytest.mark.topology("participating")
def test_subscription_is_relayed_to_a_foreign_focus(alice, fire, peer):
    a = alice.dial(fire)
    peer.host_call()
    a.connect()
    subscription = watch(a, fire)
    subscriber = Subscriber(peer, peer.expect("SUBSCRIBE"))
    request = subscriber.request
    assert peer.focus.startswith(f"<{request.uri}>") and request["Event"] == "conference"
    assert (request.info["mcptt-request-uri"], request.info["mcptt-calling-user-id"]) == (
        fire.id, alice.id)
    state = (f'<conference-info xmlns="{events.CONFERENCE_NAMESPACE}" entity="{fire.id}" '
             'state="partial" version="7"/>').encode()
    info = bodies.write_info({"mcptt-request-uri": alice.id, "mcptt-calling-group-id": fire.id})
    subscriber.notify([(bodies.INFO, info), (events.CONFERENCE, state)]).expect(200)
    assert subscription.next().parts[events.CONFERENCE] == state
    subscriber.notify(state="terminated;reason=noresource").expect(200)
    subscription.terminated()


# Privacy

def test_caller_with_privacy_is_named_nowhere(alice, bob, carol, fire):
    a, b, c = alice.call(fire, headers=PRIVACY, control="mc_implicit_request")
    assert b"alice" not in bytes(b.invite)
    assert (b.greeting.kind, b.greeting.holder) == (floor.TAKEN, None)
    expect_roster(watch(b, fire), bob, carol, count=3)
    a.talk_to(b, c)


def test_invited_member_with_privacy(alice, bob, carol, fire):
    a = alice.dial(fire)
    b, c = bob.incoming().answer(PRIVACY), carol.incoming().answer()
    a.connect()
    Call([a, b, c]).greeted()
    b.send_floor(floor.REQUEST)
    a.expect_floor(floor.TAKEN, holder=None)
    expect_roster(watch(a, fire), alice, carol, count=3)


def test_emergency_of_another_does_not_lift_privacy(system, alice, bob, fire):
    alice.call(fire, info=EMERGENCY)
    system.hang_up_all()
    _, _, c = bob.call(fire, headers=PRIVACY, control="mc_implicit_request")
    assert b"bob" not in bytes(c.invite) and c.greeting.holder is None


def test_whoever_calls_for_help_is_named(alice, fire):
    _, b, _ = alice.call(fire, headers=PRIVACY, info=EMERGENCY, control="mc_implicit_request")
    assert b.invite.info["mcptt-calling-user-id"] == b.greeting.holder == alice.id


def test_private_member_is_named_once_it_calls_for_help(alice, bob, fire):
    a, b, c = alice.call(fire, headers=PRIVACY)
    roster = bob.watch_roster(fire, b.session_identity).accepted()
    a.declare(EMERGENCY)
    for leg in (b, c):
        leg.reinvited()
    roster.until(lambda notify: alice.id.encode() in notify.body.split(b"<users")[1])
