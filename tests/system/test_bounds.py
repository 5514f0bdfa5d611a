"""What one user can make the server hold or repeat is bounded, and costs no other user anything."""
import pytest

from harness.config import DOMAIN
from harness.sip import token
from harness.urgency import EMERGENCY, NO_EMERGENCY

combined = pytest.mark.topology("combined")

ROSTER_SUBSCRIPTIONS_PER_MEMBER = 4
LEGS_PER_MEMBER = 32
ANNOUNCEMENT_RETRIES = 20
DEFAULT_N2 = 200


@combined
def test_contacts_that_all_match_one_binding_cannot_pass_the_limit_on_clients(system):
    """Each matches the binding by its URI. The refusal leaves that as it was (RFC 3261 10.3)."""
    bob = system.handset("bob", max_clients=2, token="secret")
    bob.register(access_token="secret").expect(200)
    instances = [f'<{bob.contact}>;+sip.instance="<urn:example:{number}>"' for number in range(8)]
    bob.register(access_token="secret", headers={"Contact": instances}).refused(486, 164)
    listed = bob.register(None, headers={"Contact": None}).expect(200).items("Contact")
    assert len(listed) == 1 and "instance" not in listed[0]


def test_subscriptions_displace_only_those_of_the_same_user(alice, bob, carol, fire):
    a, b, c = call = alice.call(fire)

    def watch(leg):
        return leg.party.watch_roster(fire, leg.session_identity).accepted()

    of_carol = watch(c)
    of_alice = [watch(a) for _ in range(len(call) * ROSTER_SUBSCRIPTIONS_PER_MEMBER)]
    of_bob = watch(b)
    for subscription in (of_carol, of_bob, *of_alice[-ROSTER_SUBSCRIPTIONS_PER_MEMBER:]):
        subscription.refresh().expect(200)
    for subscription in of_alice[:-ROSTER_SUBSCRIPTIONS_PER_MEMBER]:
        subscription.terminated()


def test_limit_on_the_legs_of_one_member(system, alice, bob, ops):
    legs = [system.client(alice).join(ops) for _ in range(LEGS_PER_MEMBER)]
    alice.dial(ops).refused(486, 122)
    bob.join(ops)
    legs[0].hang_up()
    alice.join(ops)


@combined
@pytest.mark.parametrize("status", [491, 500])
def test_announcement_that_keeps_failing_is_given_up(alice, fire, status):
    a, b, c = alice.call(fire)
    a.declare(EMERGENCY)
    c.reinvited()
    for _ in range(1 + ANNOUNCEMENT_RETRIES):
        attempt = b.expect("INVITE")
        assert attempt.request.indicators == EMERGENCY
        b.respond(attempt, status)
        b.acknowledged(attempt)
    # Bob now counts as told, so he is owed the cancellation, and no further attempt.
    a.declare(NO_EMERGENCY)
    for leg in (b, c):
        assert leg.reinvited().indicators == NO_EMERGENCY
    a.take_floor(b, c)


@pytest.mark.topology("participating")
def test_groups_do_not_pile_up_while_their_owner_is_silent(alice, peer):
    at_once = 50
    alice.configure(max_affiliations=at_once)
    peer.vanish()
    subscription = alice.affiliations
    sizes = []
    for batch in range(12):
        groups = [f"sip:{batch}-{number}@{DOMAIN}" for number in range(at_once)]
        p_id = token()
        alice.publish_groups(*groups, p_id=p_id).expect(200)
        notify = subscription.until(lambda notify: notify.presence.p_id == p_id)
        sizes.append(len(notify.presence.groups(alice.client_id)))
    assert max(sizes) == 2 * (at_once + DEFAULT_N2)
