"""Activating functional aliases, as clients see it (TS 24.379 9A.2.2.2)."""
import pytest

from harness.alias import (ACTIVATED, MAY_TAKE_OVER, TAKE_OVER_POSSIBLE, Alias, Aliases, Document,
                           hold, publish, watch)


@pytest.fixture
def duty(system, alice, bob, carol):
    bob.configure(allow=MAY_TAKE_OVER)
    return Alias(system, "duty", alice, bob, carol, take_over=True)


@pytest.fixture
def medic(system, alice, bob, carol):
    return Alias(system, "medic", alice, bob, carol, max_activations=2)


def test_each_list_replaces_the_last(alice, duty, medic):
    aliases = hold(alice, duty)
    document = Document.of(aliases.subscription.notifications[-1])
    assert (document.entity, document.tuples) == (alice.id, {
        alice.client_id: [{"functionalAliasID": duty.id, "status": ACTIVATED}]})
    aliases.hold(duty, medic).hold(medic).hold(duty)
    aliases.ask(duty, expires=0)
    aliases.expect()


def test_entity_tag_refreshes_and_removes(alice, duty):
    aliases = Aliases(alice)
    first = aliases.ask(duty)["SIP-ETag"]
    second = alice.publish("presence", tag=first).expect(200)["SIP-ETag"]
    publish(alice, duty, tag=first).refused(412)
    aliases.expect(duty)
    alice.publish("presence", tag=second, expires=0).expect(200)
    aliases.expect()


def test_affiliations_are_another_matter(alice, ops, duty):
    alice.affiliate(ops)
    aliases = hold(alice, duty)
    publish(alice, expires=0).expect(200)
    aliases.expect()
    assert alice.subscribe("presence").accepted().next().presence.groups(alice.client_id) == {
        ops.id: "affiliated"}
    aliases.hold(duty)
    alice.affiliate()
    Aliases(alice).expect(duty)


def test_owner_refuses_an_unknown_alias_and_an_unlisted_user(system, alice, dave, duty):
    for client, alias in ((alice, Alias(system, "nobody")), (dave, duty)):
        aliases = Aliases(client)
        aliases.ask(alias)
        aliases.expect()


def test_limit_of_activations(alice, bob, carol, medic):
    first, _, third = hold(alice, medic), hold(bob, medic), Aliases(carol)
    third.ask(medic)
    third.expect()
    first.hold()
    third.hold(medic)


def test_take_over(alice, bob, duty):
    displaced, taker = hold(alice, duty), Aliases(bob)
    taker.ask(duty)
    taker.expect(duty, status=TAKE_OVER_POSSIBLE)
    Aliases(alice).expect(duty)
    taker.hold(duty, take_over=True)
    displaced.expect()


def test_take_over_needs_the_right_of_the_user(alice, carol, duty):
    hold(alice, duty)
    aliases = Aliases(carol)
    aliases.ask(duty)
    aliases.expect()
    publish(carol, duty, take_over=True).refused(403, 201)
    Aliases(alice).expect(duty)


def test_take_over_needs_the_consent_of_the_alias(system, alice, bob):
    bob.configure(allow=MAY_TAKE_OVER)
    chief = Alias(system, "chief", alice, bob)
    hold(alice, chief)
    aliases = Aliases(bob)
    aliases.ask(chief, take_over=True)
    aliases.expect()
    Aliases(alice).expect(chief)


def test_requests_that_are_refused_at_once(system, alice, bob, duty, medic):
    alice.may_activate(medic)
    publish(alice, medic, duty).refused(403, 201)
    publish(alice, medic, expires=3600).refused(423)
    publish(alice, medic, user=bob).refused(403, "user authorisation")
    watch(alice, bob).refused(403, "user authorisation")
    publish(bob, *(Alias(system, f"a{n}") for n in range(33))).refused(403, "at most 32")
    publish(bob, duty, replace={"functionalAliasID": "id"}).refused(400, "functionalAliasID")
    hold(alice, medic)


def test_last_client_to_sign_off_ends_them(system, alice):
    erin = system.handset("erin")
    chief = Alias(system, "chief", erin, alice)
    tablet = system.client(erin)
    tags = erin.sign_on(), tablet.sign_on()
    aliases = hold(erin, chief)
    erin.log_off(tags[0]).expect(200)
    Aliases(tablet).expect(chief)
    tablet.log_off(tags[1]).expect(200)
    aliases.subscription.terminated()
    system.wait(lambda: f"no longer holds alias={chief.id}" in system.back.log, "the end")
    hold(alice, chief)
