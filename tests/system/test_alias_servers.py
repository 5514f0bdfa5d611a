"""Functional aliases between servers (TS 24.379 9A.2.2.2.6 to 9A.2.2.3.8), and across restarts."""
import datetime
import signal

import pytest

from harness import events
from harness.alias import (ACTIVATED, ACTIVATING, DEACTIVATING, MAY_TAKE_OVER, OWN, TO_ALIAS, Alias,
                           Aliases, Document, hold, named)
from harness.config import CONTROLLING_PSI
from harness.events import FOREVER

split = pytest.mark.topology("split")
either_end = pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM],
                                     ids=["killed", "stopped"])


@pytest.fixture
def partner(system):
    system.configure("participating", affiliation_probe="100ms")
    return system.peer("partner.example")


@pytest.fixture
def pilot(system):
    return Alias(system, "pilot", domain="partner.example")


def tell(subscriber, alias, *users, state="active;expires=600", **attributes):
    tuples = {user.id: [{"user": user.id} | attributes] for user in users}
    subscriber.notify(Document(alias.id, tuples).parts, state).expect(200)


def grant(partner, alias, user, **attributes):
    """Returns the owner's Subscriber."""
    assert Document.of(partner.take_publication().request).entity == alias.id
    subscriber = partner.take_subscription()
    tell(subscriber, alias, user, **attributes)
    return subscriber


# An alias in a partner's domain

def test_what_the_owner_is_sent(alice, bob, partner, pilot):
    alice.configure(allow=MAY_TAKE_OVER)
    aliases = Aliases(alice)
    aliases.ask(pilot, take_over=True)
    aliases.expect(pilot, status=ACTIVATING)
    assert named(alice.call(bob, info={OWN: pilot.id})[1].invite) is None
    published = partner.take_publication()
    subscriber = partner.take_subscription()
    for request in (published.request, subscriber.request):
        assert (request.uri, request["Expires"]) == (partner.controlling_psi, str(FOREVER))
        assert request.info == {"mcptt-request-uri": pilot.id, "mcptt-calling-user-id": alice.id}
    document = Document.of(published.request)
    assert (document.entity, list(document.tuples), document.take_over) == (
        pilot.id, [alice.id], True)
    assert events.read_filter(subscriber.request.parts[events.FILTER]) == alice.id
    tell(subscriber, pilot, alice)
    aliases.expect(pilot)
    assert named(alice.call(bob, info={OWN: pilot.id})[1].invite) == pilot.id

    aliases.ask()
    aliases.expect(pilot, status=DEACTIVATING)
    removal = partner.take_publication().request
    assert (removal["Expires"], removal["SIP-If-Match"]) == ("0", published.response["SIP-ETag"])
    aliases.expect()


def test_owner_forgets_and_is_asked_again_without_take_over(alice, partner, pilot):
    alice.configure(allow=MAY_TAKE_OVER)
    aliases = Aliases(alice)
    aliases.ask(pilot, take_over=True)
    subscriber = grant(partner, pilot, alice)
    aliases.expect(pilot)
    subscriber.status = 481
    aliases.expect(pilot, status=ACTIVATING)
    partner.expect("PUBLISH").respond(503)
    partner.expect("PUBLISH").respond(412)
    again = partner.expect("PUBLISH")
    assert (again.request["SIP-If-Match"], Document.of(again.request).take_over) == (None, False)
    again.respond(403)
    aliases.expect()


def test_activation_is_published_again_before_it_expires(alice, partner, pilot):
    aliases = Aliases(alice)
    aliases.ask(pilot)
    soon = datetime.datetime.now(datetime.timezone.utc) + datetime.timedelta(seconds=2)
    grant(partner, pilot, alice, expires=soon.isoformat())
    subscriber = grant(partner, pilot, alice)
    aliases.expect(pilot)
    tell(subscriber, pilot)
    aliases.expect()


def test_call_asks_the_owner_for_the_holders(alice, bob, partner, pilot):
    a = alice.dial(pilot, info=TO_ALIAS)
    subscriber = partner.take_subscription()
    assert subscriber.request["Expires"] == "0"
    assert events.read_filter(subscriber.request.parts[events.FILTER]) == pilot.id
    tell(subscriber, pilot, alice, bob, state="terminated;reason=timeout")
    assert a.refused(300).info["mcptt-request-uri"] == bob.id


def test_call_fails_or_is_cancelled_while_the_owner_is_asked(alice, partner, pilot):
    a = alice.dial(pilot, info=TO_ALIAS)
    partner.expect("SUBSCRIBE").respond(503)
    a.refused(480, "owner of the functional alias")
    a = alice.dial(pilot, info=TO_ALIAS)
    fetch = partner.expect("SUBSCRIBE")
    a.cancel()
    a.refused(487)
    fetch.respond(403)


# Our controlling function as the owner

def ask_owner(sender, identity, user, alias, tag=None):
    info = {"mcptt-request-uri": alias.id, "mcptt-calling-user-id": user.id}
    parts = Document(alias.id, {user.id: [{"user": user.id}]}, "p1").parts
    return sender.send(sender.event_message("PUBLISH", CONTROLLING_PSI, identity, "presence", info,
                                            parts, FOREVER, {"SIP-If-Match": tag}),
                       sender.system.back)


@pytest.mark.topology("controlling")
def test_owner_answers_a_foreign_participating_function(system, alice, bob, carol, peer):
    duty, psi = Alias(system, "duty", alice, bob), peer.participating_psi
    tag = ask_owner(peer, psi, alice, duty).expect(200)["SIP-ETag"]
    document = Document.of(peer.watch(alice, duty).accepted().next())
    assert (document.entity, document.p_id) == (duty.id, "p1")
    assert [each["status"] for each in document.tuples[alice.id]] == [ACTIVATED]
    ask_owner(peer, psi, bob, duty).refused(403, "limit")
    ask_owner(peer, psi, bob, duty, tag).refused(412)
    ask_owner(peer, psi, carol, duty).refused(403, 201)
    ask_owner(peer, psi, alice, Alias(system, "nobody")).refused(403, "unknown")


@pytest.mark.topology("combined")
def test_client_cannot_address_the_owner(system, alice):
    duty = Alias(system, "duty", alice)
    ask_owner(alice, alice.public_id, alice, duty).refused(403, "only a server")


# Restarts

@split
@either_end
def test_controlling_server_restarts(system, alice, bob, number):
    system.configure("participating", affiliation_probe="100ms")
    duty = Alias(system, "duty", alice)
    aliases = hold(alice, duty)
    system.back.stop(number)
    system.back.start_again()
    aliases.subscription.until(lambda n: Document.of(n).statuses == {duty.id: ACTIVATING})
    aliases.expect(duty)
    assert bob.dial(duty, info=TO_ALIAS).refused(300).info["mcptt-request-uri"] == alice.id


@split
@either_end
def test_participating_server_restarts(system, alice, bob, number):
    system.configure("sip", probe_interval="100ms")
    duty = Alias(system, "duty", alice, bob)
    hold(alice, duty)
    system.front.stop(number)
    system.front.start_again()
    system.wait(lambda: f"no longer holds alias={duty.id}" in system.back.log, "the end")
    hold(bob, duty)
