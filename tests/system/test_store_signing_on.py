"""What the participating function holds for its users outlives it. Clients do nothing anew."""
import signal

import pytest

from harness import Call, alias
from harness.alias import Alias
from harness.config import DOMAIN, Group
from harness.events import AFFILIATING, DEAFFILIATING
from harness.network import host_port
from harness.regroup import Regroup
from harness.urgency import ALERT

combined = pytest.mark.topology("combined")
participating = pytest.mark.topology("participating")
FOREIGN_GROUP = Group(f"sip:fire@{DOMAIN}")
TOKEN = "bob's token"


@pytest.fixture(autouse=True)
def store(system):
    system.use_store()


@pytest.fixture(params=[signal.SIGKILL, signal.SIGTERM], ids=["killed", "stopped"])
def restart(request, system):
    """Nothing waits for the store: what has been acknowledged must be there."""
    def restart():
        system.front.stop(request.param)
        system.front.start_again()
    return restart


def answer_mode_of(callee, caller):
    a, b = caller.call(callee)
    a.hang_up()
    b.expect("BYE")
    return b.invite["Answer-Mode"]


# Registrations and settings

@combined
def test_registration_authorisation_and_settings(system, alice, restart):
    bob = system.handset("bob", token=TOKEN)
    tag = bob.sign_on(TOKEN, "manual")
    restart()
    assert 500 < bob.registered_contacts()[bob.contact] <= 600
    assert answer_mode_of(bob, alice) == "Manual"
    new_tag = bob.publish_settings("automatic", tag=tag).expect(200)["SIP-ETag"]
    restart()
    assert answer_mode_of(bob, alice) == "Auto"
    bob.log_off(tag).refused(412)
    bob.log_off(new_tag).expect(200)
    restart()
    bob.register().expect(200)
    bob.dial(alice).refused(404, 141)


@combined
def test_removed_registration_stays_removed(system, alice):
    bob = system.handset("bob")
    bob.register().expect(200)
    bob.register(0).expect(200)
    system.front.crash()
    assert bob.registered_contacts() == {}
    alice.dial(bob).refused(404)


@combined
def test_registration_and_publication_still_expire(system, alice):
    system.configure("participating", min_registration="1s")
    bob, carol = (system.phone(name, contact=None) for name in ("bob", "carol"))
    carol.register().expect(200)
    bob.register(1).expect(200)
    carol.publish_settings(expires=1).expect(200)
    system.front.crash()
    system.front.logged(f"user={bob.id} signed off .*the registration expired")
    system.front.logged(f"user={carol.id} signed off .*the publication expired")
    for user in (bob, carol):
        alice.dial(user).refused(404)


@combined
def test_register_that_comes_late_is_still_refused(system):
    bob = system.phone("bob", contact=None)
    late = bob.register_message(0)
    bob.register().expect(200)
    system.front.crash()
    bob.send(late).refused(400, "later")


@combined
def test_path_and_core_are_still_the_way(system, alice):
    bob, carol = (system.phone(name, contact=None) for name in ("bob", "carol"))
    core = system.core()
    path = [f"<{core.contact};lr>", f"<sip:far@{host_port(bob.agent.address)};lr>"]
    bob.register(headers={"Path": path, "Supported": "path"}).expect(200)
    core.register(carol).expect(200)
    system.front.crash()
    for callee, uri, route in ((bob, bob.contact, path), (carol, carol.public_id, [])):
        caller = alice.dial(callee)
        invite = core.incoming().reject(486).invite
        assert (invite.uri, invite.items("Route")) == (uri, route)
        caller.refused(486)


@combined
def test_client_behind_nat_is_still_pinged_on_its_flow(system):
    system.configure("sip", keep_alive="50ms")
    bob = system.phone("bob", contact=None)
    pings = []
    bob.agent.on_request = lambda ping: pings.append(ping.request) or ping.respond(200)
    private = f"{system.network.host(199)}:{bob.agent.address[1]}"
    via = bob.agent.via().replace(host_port(bob.agent.address), private)
    bob.register(headers={"Via": via, "Contact": f"<sip:bob@{private}>"}).expect(200)
    system.front.stop(signal.SIGKILL)
    system.network.serve()
    pings.clear()
    system.front.start_again()
    system.wait(lambda: len(pings) >= 2, "two pings")
    assert {(ping.method, ping.uri) for ping in pings} == {("OPTIONS", f"sip:bob@{private}")}


@combined
def test_stalest_client_is_still_the_one_to_make_way(system):
    bob = system.phone("bob", contact=None, max_clients=2)
    second, third = system.client(bob), system.client(bob)
    for client in (second, bob, second):
        client.register().expect(200)
    system.front.crash()
    third.register().expect(200)
    assert third.registered_contacts().keys() == {second.contact, third.contact}


# Affiliations

@pytest.fixture
def crew(system, alice, bob):
    """A group to which Bob must affiliate himself."""
    group = system.group("crew", alice)
    group.member(bob, affiliated=False)
    return group


def call_bob(alice, bob, group):
    a = alice.dial(group)
    b = bob.incoming().answer()
    a.connect()
    return Call([a, b]).greeted()


def test_acknowledged_affiliation_and_its_entity_tag(system, alice, bob, crew, restart):
    tag = bob.publish_groups(crew).expect(200)["SIP-ETag"]
    restart()
    restart()
    bob.expect_groups(crew)
    a, b = call_bob(alice, bob, crew)
    b.take_floor(a)
    b.talk_to(a)
    bob.publish("presence", {"mcptt-request-uri": bob.id}, expires=0, tag=tag).expect(200)
    b.expect("BYE")
    bob.expect_groups()
    restart()
    bob.dial(crew).refused(403, 120)


def test_each_client_keeps_its_own_list(system, alice, bob, crew):
    tablet = system.client(bob)
    for client in (bob, tablet):
        client.sign_on()
    bob.affiliate()
    tablet.affiliate(crew)
    system.front.crash()
    call_bob(alice, tablet, crew)


def test_nobody_is_invited_or_alerted_again(system, alice, bob, carol, fire):
    carol.affiliate(fire)
    alice.alert(fire, ALERT).expect(200)
    for phone in (alice, bob, carol):
        phone.notice()
    a, b, c = alice.call(fire)
    c.hang_up()
    system.front.crash()
    carol.affiliate()  # its PUBLISH reaches the owner after the one that resumes
    assert not carol.unexpected


def confirm_at(peer, client):
    published = peer.take_publication()
    assert published.request.presence.clients(client.id) == {client.client_id}
    peer.confirm(peer.take_subscription(), client)
    client.expect_groups(FOREIGN_GROUP)
    return published


@participating
def test_owner_is_told_what_it_had_not_accepted(system, alice, peer):
    alice.publish_groups(FOREIGN_GROUP).expect(200)
    peer.expect("PUBLISH")
    system.front.crash()
    alice.expect_groups(FOREIGN_GROUP, status=AFFILIATING)
    tag = confirm_at(peer, alice).response["SIP-ETag"]

    alice.publish_groups().expect(200)
    peer.expect("PUBLISH")
    system.front.crash()
    alice.expect_groups(FOREIGN_GROUP, status=DEAFFILIATING)
    removal = peer.take_publication().request
    assert (removal["Expires"], removal["SIP-If-Match"]) == ("0", tag)
    alice.expect_groups()


@participating
def test_owner_that_has_forgotten_the_publication_gets_a_new_one(system, alice, peer):
    alice.publish_groups(FOREIGN_GROUP).expect(200)
    confirm_at(peer, alice)
    system.front.crash()
    peer.expect("PUBLISH").respond(412)
    assert confirm_at(peer, alice).request["SIP-If-Match"] is None


# Subscriptions

def test_subscriptions_go_on(system, alice, bob, crew):
    alice.configure(allow="request-affiliated-groups")
    driver = Alias(system, "driver", bob)
    bob.sign_on()
    own, others = bob.affiliations, alice.subscribe("presence", bob).accepted()
    settings, aliases = bob.subscribe("poc-settings").accepted(), alias.Aliases(bob)
    for _ in range(2):
        system.front.crash()
    bob.affiliate(crew)
    others.until(lambda notify: crew.id in notify.presence.groups(bob.client_id))
    bob.publish_settings("manual").expect(200)
    settings.until(lambda notify: notify.settings == {bob.client_id: "manual"})
    aliases.hold(driver)
    own.refresh(0).expect(200)
    own.terminated()


# Aliases and regroups

def test_alias_and_its_entity_tag(system, alice, bob, restart):
    driver = Alias(system, "driver", alice, bob)
    tag = alias.publish(bob, driver).expect(200)["SIP-ETag"]
    restart()
    restart()
    aliases = alias.Aliases(bob)
    aliases.expect(driver)
    b, a = bob.call(alice, info={alias.OWN: driver.id})
    assert alias.named(a.invite) == driver.id
    rival = alias.Aliases(alice)
    rival.ask(driver)
    rival.expect()
    bob.publish("presence", {"mcptt-request-uri": bob.id}, expires=0, tag=tag).expect(200)
    aliases.expect()
    rival.hold(driver)


def test_regroup_is_remembered_for_a_client_that_signs_on(system, alice, bob):
    boss = system.phone("boss", allow="regroup")
    regroup = Regroup(system.group("template", preconfigured_only=True), users=(alice, bob))
    regroup.create(boss)
    for _ in range(2):
        system.front.crash()
    bob.register().expect(200)
    regroup.expect_creation(bob)
    alice.call(regroup).caller.hang_up()
    system.hang_up_all()
    regroup.remove(boss)
    system.front.crash()
    alice.sign_on()
    alice.affiliate()
    assert not alice.unexpected
