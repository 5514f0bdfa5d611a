"""Affiliation between servers (TS 24.379 9.2.2.2.6, 9.2.2.2.7, 9.2.2.3), and across restarts."""
import datetime
import signal

import pytest

from harness import Call, events
from harness.config import DOMAIN, PARTICIPATING_PSI, Group
from harness.events import AFFILIATING, DEAFFILIATING, FOREVER, Presence
from harness.party import ICSI
from harness.sip import uri_of

participating = pytest.mark.topology("participating")
controlling = pytest.mark.topology("controlling")
split = pytest.mark.topology("split")
either_end = pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM],
                                     ids=["killed", "stopped"])
FIRE = Group(f"sip:fire@{DOMAIN}")


# Our participating function, and a foreign owner of the group

def affiliate_at(peer, client):
    """Returns the owner's Subscriber."""
    client.publish_groups(FIRE).expect(200)
    return confirm_at(peer, client)


def confirm_at(peer, client):
    assert peer.take_publication().request.presence.clients(client.id) == {client.client_id}
    subscriber = peer.take_subscription()
    peer.confirm(subscriber, client)
    client.expect_groups(FIRE)
    return subscriber


@participating
def test_what_the_owner_is_sent(alice, peer):
    alice.publish_groups(FIRE).expect(200)
    published = peer.take_publication()
    subscriber = peer.take_subscription()
    for request in (published.request, subscriber.request):
        assert request.uri == peer.controlling_psi
        assert (request["Event"], request["Expires"]) == ("presence", str(FOREVER))
        assert uri_of(request["P-Asserted-Identity"]) == PARTICIPATING_PSI
        assert request["P-Asserted-Service"] == ICSI
        assert request.info == {"mcptt-request-uri": FIRE.id, "mcptt-calling-user-id": alice.id}
    presence = published.request.presence
    assert presence.entity == FIRE.id
    assert presence.tuples == {alice.id: [{"client": alice.client_id}]}
    assert events.read_filter(subscriber.request.parts[events.FILTER]) == alice.id
    assert events.PIDF in subscriber.request.items("Accept")

    peer.confirm(subscriber)
    alice.expect_groups(FIRE, status=AFFILIATING)
    peer.confirm(subscriber, alice)
    alice.expect_groups(FIRE)

    alice.publish_groups().expect(200)
    alice.expect_groups(FIRE, status=DEAFFILIATING)
    removal = peer.take_publication().request
    assert (removal["Expires"], removal["SIP-If-Match"]) == ("0", published.response["SIP-ETag"])
    assert removal.presence.p_id not in (None, presence.p_id)
    alice.expect_groups()
    alice.network.wait(lambda: subscriber.refreshes, "the end of the subscription")
    assert subscriber.refreshes[-1]["Expires"] == "0"


@participating
def test_one_publication_lists_all_clients_of_the_user(system, alice, peer):
    tablet = system.client(alice)
    subscriber = affiliate_at(peer, alice)
    tablet.publish_groups(FIRE).expect(200)
    assert peer.take_publication().request.presence.clients(alice.id) == {
        alice.client_id, tablet.client_id}
    peer.confirm(subscriber, alice, tablet)
    tablet.expect_groups(FIRE)
    alice.publish_groups().expect(200)
    request = peer.take_publication().request
    assert (request["Expires"], request.presence.clients(alice.id)) == (
        str(FOREVER), {tablet.client_id})


@participating
def test_owner_refuses(alice, peer):
    alice.publish_groups(FIRE).expect(200)
    alice.expect_groups(FIRE, status=AFFILIATING)
    peer.expect("PUBLISH").respond(403)
    alice.expect_groups()


@participating
def test_owner_drops_the_client(alice, peer):
    peer.confirm(affiliate_at(peer, alice))
    alice.expect_groups()


@participating
def test_owner_is_out_of_order_for_a_while(system, alice, peer):
    system.configure("participating", affiliation_probe="100ms")
    alice.publish_groups(FIRE).expect(200)
    peer.expect("PUBLISH").respond(503)
    alice.expect_groups(FIRE, status=AFFILIATING)
    confirm_at(peer, alice)


@participating
def test_owner_has_forgotten_the_subscription(system, alice, peer):
    system.configure("participating", affiliation_probe="100ms")
    affiliate_at(peer, alice).status = 481
    alice.expect_groups(FIRE, status=AFFILIATING)
    confirm_at(peer, alice)


@participating
def test_owner_has_forgotten_the_entity_tag(system, alice, peer):
    tablet = system.client(alice)
    affiliate_at(peer, alice)
    tablet.publish_groups(FIRE).expect(200)
    peer.expect("PUBLISH").respond(412)
    again = peer.take_publication().request
    assert again["SIP-If-Match"] is None
    assert again.presence.clients(alice.id) == {alice.client_id, tablet.client_id}
    peer.confirm(peer.take_subscription(), alice, tablet)
    alice.expect_groups(FIRE)


@participating
def test_affiliation_is_published_again_before_it_expires(alice, peer):
    subscriber = affiliate_at(peer, alice)
    soon = datetime.datetime.now(datetime.timezone.utc) + datetime.timedelta(seconds=2)
    peer.confirm(subscriber, alice, expires=soon.isoformat())
    assert peer.take_publication().request.presence.clients(alice.id) == {alice.client_id}


@participating
def test_owner_takes_no_subscriptions(alice, peer):
    alice.publish_groups(FIRE).expect(200)
    peer.take_publication()
    peer.expect("SUBSCRIBE").respond(489)
    alice.expect_groups(FIRE)


@participating
def test_malformed_notify_is_refused_and_the_state_fetched_anew(system, alice, peer):
    system.configure("participating", affiliation_probe="100ms")
    affiliate_at(peer, alice).notify([(events.PIDF, "<presence")]).refused(400)
    alice.expect_groups(FIRE, status=AFFILIATING)
    confirm_at(peer, alice)


@participating
def test_notify_from_a_stranger_changes_nothing(system, alice, peer):
    mallory = system.handset("mallory")
    forged = affiliate_at(peer, alice).message(
        [(events.PIDF, str(Presence(FIRE.id, {alice.id: []})))])
    forged["Via"] = mallory.agent.via()
    mallory.send(forged).refused(403)
    state = alice.subscribe("presence", expires=0).next().presence
    assert state.groups(alice.client_id) == {FIRE.id: events.AFFILIATED}


@participating
def test_user_that_left_the_group_is_not_invited(alice, bob, peer):
    alice.publish_groups().expect(200)
    peer.invite(alice, bob, FIRE).refused(480, 120)


@pytest.mark.topology("combined")
def test_group_and_user_of_another_domain(system, alice):
    partner = system.peer("partner.example")
    alice.configure(allow="request-to-affiliate-other-users")
    police, zoe = Group("sip:police@partner.example"), Group("sip:zoe@partner.example")
    alice.publish_groups(police).expect(200)
    assert partner.take_publication().request.uri == partner.controlling_psi
    partner.confirm(partner.take_subscription(), alice)
    alice.expect_groups(police)

    command = alice.command(zoe, affiliate=[police])
    delivered = partner.expect("MESSAGE")
    assert delivered.request.uri == partner.participating_psi
    assert delivered.request.info["mcptt-request-uri"] == zoe.id
    delivered.respond(200)
    command.expect(200)


# Our controlling function, and a foreign participating function

@pytest.fixture
def fire(system, alice, bob):
    """Bob is affiliated from the start; Alice is just a member."""
    group = system.group("fire", bob)
    group.member(alice, affiliated=False)
    return group


@controlling
def test_owner_keeps_the_clients_of_a_member(alice, bob, fire, peer):
    def call_from(client_id):
        return peer.forward(alice, fire, info={"mcptt-client-id": client_id})

    watching = peer.watch(alice, fire).accepted()
    assert watching.next().presence.clients(alice.id) == set()
    response = peer.publish_clients(alice, fire, ["one", "two"], p_id="p1").expect(200)
    assert response["Expires"] == str(FOREVER)
    presence = watching.next().presence
    assert (presence.entity, presence.p_id, presence.tuples.keys()) == (fire.id, "p1", {alice.id})
    assert presence.clients(alice.id) == {"one", "two"}
    assert all(listed["expires"] > "2100" for listed in presence.tuples[alice.id])

    peer.publish_clients(alice, fire, ["two"],
                         headers={"SIP-If-Match": response["SIP-ETag"]}).expect(200)
    assert watching.next().presence.clients(alice.id) == {"two"}
    call_from("one").refused(403, 120)
    call = call_from("two")
    peer.incoming().reject(486)
    call.refused(480)

    peer.publish_clients(alice, fire, [], expires=0).expect(200)
    assert watching.next().presence.clients(alice.id) == set()
    call_from("two").refused(403, 120)


@controlling
def test_owner_invites_those_affiliated(alice, bob, fire, peer):
    peer.forward(bob, fire).refused(480)
    peer.publish_clients(alice, fire, ["one"]).expect(200)
    peer.forward(bob, fire)
    assert peer.incoming().invite.info["mcptt-request-uri"] == alice.id


@controlling
def test_owner_refuses_a_publication(alice, carol, fire, peer):
    assert peer.publish_clients(alice, fire, ["one"], expires=3600).refused(423)[
        "Min-Expires"] == str(FOREVER)
    peer.publish_clients(alice, fire, ["one"], headers={"SIP-If-Match": "unknown"}).refused(412)
    for user, group in ((carol, fire), (alice, "sip:unknown@mcptt.example")):
        peer.publish_clients(user, group, ["one"]).refused(403)
        peer.watch(user, group).refused(403)
    assert peer.watch(alice, fire, expires=0).terminated().presence.clients(alice.id) == set()


# Restarts

@pytest.fixture
def crew(system):
    """Two handsets, and two groups that they are members of."""
    system.configure("participating", affiliation_probe="100ms")
    phones = system.handset("alice"), system.handset("bob")
    groups = system.group("fire"), system.group("police")
    for group in groups:
        for phone in phones:
            group.member(phone, affiliated=False)
    return phones, groups


def talk(caller, callee, group):
    a = caller.dial(group)
    b = callee.incoming().answer()
    a.connect()
    a.hang_up()
    b.expect("BYE")


@split
@either_end
@pytest.mark.parametrize("noticed", [True, False], ids=["away for a while", "back at once"])
def test_controlling_server_restarts(system, crew, number, noticed):
    (alice, bob), groups = crew
    for phone in (alice, bob):
        phone.sign_on()
        phone.affiliate(*groups)
    system.back.stop(number)
    # Changes that come close together share a NOTIFY, so a short absence may not show at all.
    for phone in (alice, bob) * noticed:
        phone.expect_groups(*groups, status=AFFILIATING)
    system.back.start_again()
    system.wait(lambda: system.back.metrics()["mcptt_request_legs_active"] == 4,
                "a subscription for each user and group")
    for phone in (alice, bob) * noticed:
        phone.expect_groups(*groups)
    for group in groups:
        talk(alice, bob, group)


@split
def test_changes_while_the_controlling_server_is_away(system, crew):
    (alice, bob), (fire, police) = crew
    for phone in (alice, bob):
        phone.sign_on()
        phone.affiliate(fire)
    system.back.kill()
    for phone in (alice, bob):
        phone.publish_groups(police).expect(200)
    system.back.start_again()
    for phone in (alice, bob):
        phone.expect_groups(police)
    alice.dial(fire).refused(403, 120)
    talk(alice, bob, police)


@split
@either_end
def test_participating_server_restarts(system, crew, number):
    (alice, bob), (fire, police) = crew
    for phone in (alice, bob):
        phone.sign_on()
        phone.affiliate(fire, police)
    system.front.stop(number)
    system.front.start_again()
    alice.dial(fire).refused(404, 141)
    for phone, groups in ((alice, [fire, police]), (bob, [fire])):
        phone.forget_affiliations()
        phone.sign_on()
        phone.affiliate(*groups)
    talk(alice, bob, fire)
    # The controlling server has not been told that Bob left this one.
    alice.dial(police).refused(480)
    bob.dial(police).refused(403, 120)


@pytest.mark.topology("split")
def test_call_is_rebuilt_after_the_participating_server_is_killed(system, crew):
    phones, (fire, _) = crew
    for phone in phones:
        phone.sign_on()
        phone.affiliate(fire)
    caller = phones[0].dial(fire)
    phones[1].incoming().answer()
    caller.connect()
    system.front.stop(signal.SIGKILL)
    system.front.start_again()
    for phone in phones:
        phone.legs.clear()
        phone.forget_affiliations()
        phone.sign_on()
        phone.affiliate(fire)
    a, b = Call(phone.incoming().answer() for phone in phones).greeted()
    a.take_floor(b)
    a.talk_to(b)
