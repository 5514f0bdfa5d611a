"""What a changed configuration does to the users of the participating function.

Most changes are made twice over: by a reload, and between two runs of a server with a store.
"""
import contextlib

import pytest

from harness import Call, alias, samples
from harness.alias import Alias
from harness.config import DOMAIN, Group
from harness.continuity import everyone_talks
from harness.events import AFFILIATED

combined = pytest.mark.topology("combined")
participating = pytest.mark.topology("participating")
CONFIGURED_CLIENT = "urn:mcpttd:client:configured"
PROFILE = "user-profile-alice.xml"
FOREIGN_GROUP = Group(f"sip:fire@{DOMAIN}")


@pytest.fixture(params=["reload", "restart"])
def change(request, system):
    """A block in which the system is described anew. At its end that is in force."""
    @contextlib.contextmanager
    def between_runs():
        system.config.changing = True
        yield
        system.write_configuration()
        system.front.crash()

    if request.param == "reload":
        return system.reconfiguring
    system.use_store()
    return between_runs


def confirm_at(peer, client):
    published = peer.take_publication().request
    assert published.presence.clients(client.id) == {client.client_id}
    peer.confirm(peer.take_subscription(), client)
    client.expect_groups(FOREIGN_GROUP)


def test_others_notice_nothing(system, alice, bob, carol):
    crew = system.group("crew", alice)
    crew.member(bob, affiliated=False)
    driver = Alias(system, "driver", bob)
    tag = bob.sign_on()
    bob.affiliate(crew)
    aliases = alias.hold(bob, driver)
    a = alice.pre_establish()
    c, = a.call(carol)
    told = [list(each.notifications) for each in (bob.affiliations, aliases.subscription)]
    for _ in range(2):
        system.reload()
    a.take_floor(c)
    a.talk_to(c)
    c.hang_up()
    a.disconnected()
    a.start(crew)
    b = bob.incoming().answer()
    a.connected()
    assert told == [each.notifications for each in (bob.affiliations, aliases.subscription)]
    bob.log_off(tag).expect(200)
    b.expect("BYE")
    aliases.expect()


def test_removed_user_leaves_its_calls_and_all_that_it_held(system, alice, bob, carol, dave,
                                                            change):
    fire = system.group("fire", alice, bob, carol)
    driver = Alias(system, "driver", alice, bob)
    bob.sign_on()
    a, b, c = alice.call(fire)
    d, private = dave.call(bob)
    subscriptions = [bob.affiliations, bob.subscribe("poc-settings").accepted(),
                     alias.hold(bob, driver).subscription]
    session = bob.pre_establish()
    with change():
        system.config.users.remove(bob)
    for leg in (b, private, d, session):
        leg.expect("BYE")
    for subscription in subscriptions:
        subscription.terminated()
    everyone_talks(a, c)
    alice.dial(bob).refused(404)
    system.back.logged(f"user={bob.id} no longer holds")
    alias.hold(alice, driver)


@participating
def test_removed_user_is_withdrawn_from_its_group(system, alice, peer, change):
    alice.publish_groups(FOREIGN_GROUP).expect(200)
    confirm_at(peer, alice)
    with change():
        system.config.users.remove(alice)
    withdrawal = peer.take_publication().request
    assert (withdrawal["Expires"], withdrawal.info["mcptt-calling-user-id"]) == ("0", alice.id)


@participating
def test_user_that_is_put_back_affiliates_after_its_withdrawal(system, alice, peer):
    alice.publish_groups(FOREIGN_GROUP).expect(200)
    confirm_at(peer, alice)
    system.config.users.remove(alice)
    system.reload()
    withdrawal = peer.expect("PUBLISH")
    system.reload()
    system.config.users.append(alice)
    system.reload()
    alice.forget_affiliations()
    alice.publish_groups(FOREIGN_GROUP).expect(200)
    assert not peer.unexpected
    withdrawal.respond(200, {"SIP-ETag": "last"})
    assert peer.take_publication().request.presence.clients(alice.id) == {alice.client_id}


@combined
def test_disabled_user_is_signed_off_until_it_is_enabled(system, alice, bob, change):
    alice.configure(contact=None)
    samples.install(system, PROFILE)
    alice.register().expect(200)
    call = alice.call(bob)
    with change():
        samples.install(system, PROFILE, {"<Status>true": "<Status>false"})
    for leg in call:
        leg.expect("BYE")
    alice.dial(bob).refused(404, 141)
    with change():
        samples.install(system, PROFILE)
    alice.register().expect(200)
    alice.call(bob)


@combined
def test_group_that_the_profile_no_longer_lists_is_left(system, alice, bob, ops, change):
    samples.install(system, PROFILE)
    alice.affiliate(ops)
    a, _ = alice.join(ops), bob.join(ops)
    with change():
        samples.install(system, PROFILE, {ops.id: f"sip:police@{DOMAIN}"})
    a.expect("BYE")
    alice.expect_groups()


@combined
def test_registration_is_not_passed_to_another_public_identity(system, alice, change):
    bob = system.phone("bob", contact=None)
    bob.register().expect(200)
    with change():
        bob.configure(public_id="sip:robert@ims.example")
    alice.dial(bob).refused(404)
    bob.register().expect(200)
    alice.call(bob)


@combined
def test_user_that_loses_its_contact_loses_its_session(system, alice, change):
    session = alice.pre_establish()
    with change():
        alice.configure(contact=None)
    session.expect("BYE")


@combined
def test_sessions_end_when_they_are_no_longer_offered(system, alice, change):
    session = alice.pre_establish()
    with change():
        system.configure("participating", pre_established_psi=None)
    session.expect("BYE")


def test_new_user_is_implicitly_affiliated(system, alice):
    crew = system.group("crew", alice)
    with system.reconfiguring():  # the group's owner must know of it first
        crew.member(f"sip:erin@{DOMAIN}", affiliated=False)
    with system.reconfiguring():
        erin = system.phone("erin", implicit_affiliations=[crew])
    erin.affiliations.settle(
        lambda notify: notify.presence.groups(CONFIGURED_CLIENT) == {crew.id: AFFILIATED})
    a = alice.dial(crew)
    e = erin.incoming().answer()
    a.connect()
    Call([a, e]).greeted()


@combined
def test_configured_affiliations_come_and_go(system, alice, bob, change):
    north, south = system.group("north", alice, bob), system.group("south", alice)
    bob.sign_on()
    bob.expect_groups(north)
    with change():
        north.member(bob, affiliated=False)
        south.member(bob)
    bob.expect_groups(south)
    bob.dial(north).refused(403, 120)


@combined
def test_client_keeps_a_group_that_it_chose_itself(system, alice, bob, change):
    north = system.group("north", alice, bob)
    bob.affiliate(north)
    with change():
        north.member(bob, affiliated=False)
    bob.call(north)


@combined
def test_member_that_is_added_is_invited_whatever_its_client_published(system, alice, bob, carol):
    crew = system.group("crew", alice, bob)
    carol.affiliate()
    alice.call(crew)
    with system.reconfiguring():
        crew.member(carol)
    carol.incoming().answer()
    carol.expect_groups(crew)


def test_alias_that_the_profile_no_longer_lists_is_deactivated(system, bob, change):
    driver, guard = Alias(system, "driver", bob), Alias(system, "guard", bob)
    aliases = alias.hold(bob, driver, guard)
    with change():
        bob.may_activate(guard)
    aliases.expect(guard)


@combined
def test_watcher_that_loses_its_right_loses_its_subscription(system, alice, bob, change):
    alice.configure(allow="request-affiliated-groups")
    subscription = alice.subscribe("presence", bob).accepted()
    with change():
        alice.configure(allow=None)
    subscription.terminated()


@participating
def test_affiliation_follows_its_owner_to_another_address(system, alice, peer):
    alice.publish_groups(FOREIGN_GROUP).expect(200)
    confirm_at(peer, alice)
    with system.reconfiguring():
        system.config.peers.clear()
        successor = system.peer()
    confirm_at(successor, alice)
