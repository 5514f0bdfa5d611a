"""Service authorisation, settings and log-off (TS 24.379 7.3)."""
import time

import pytest

from harness import bodies, events
from harness.credentials import Issuer
from harness.warning_texts import WARNINGS

combined = pytest.mark.topology("combined")
TOKEN = "token-bob"


@pytest.fixture
def bob(system):
    return system.handset("bob")


def by_register(client, access_token):
    return client.register(access_token=access_token)


def by_publish(client, access_token):
    return client.publish_settings(access_token=access_token)


either_way = pytest.mark.parametrize("authorise", [by_register, by_publish])


def assert_unauthorised(user, other):
    __tracebackhide__ = True
    user.dial(other).refused(404, 141)
    user.publish_groups().refused(404, 141)
    other.dial(user).refused(404)


def answer_mode_of(callee, caller):
    a, b = caller.call(callee)
    a.hang_up()
    return b.invite["Answer-Mode"]


# Tokens

@either_way
def test_fixed_token(system, alice, bob, authorise):
    bob.configure(token=TOKEN)
    for wrong in ("token-alice", TOKEN[:-1], TOKEN + "x", TOKEN.upper()):
        authorise(bob, wrong).refused(403, 101)
    assert_unauthorised(bob, alice)
    authorise(bob, TOKEN).expect(200)
    bob.call(alice)
    alice.call(bob)
    assert TOKEN not in system.front.log


@combined
def test_registering_without_the_token_does_not_authorise(alice, bob):
    bob.configure(token=TOKEN)
    bob.register().expect(200)
    bob.publish_settings().refused(404, 141)
    assert_unauthorised(bob, alice)
    by_publish(bob, TOKEN).expect(200)
    bob.register().expect(200)
    assert alice.call(bob)[1].invite.uri == bob.contact


@combined
def test_client_without_the_token_is_not_called(system, alice, bob):
    bob.configure(token=TOKEN)
    second = system.client(bob)
    bob.sign_on(TOKEN)
    second.register().expect(200)
    second.publish_settings().refused(404, 141)
    alice.call(bob)


@combined
@either_way
@pytest.mark.parametrize("algorithm", ["HS256", "RS256"])
def test_jwt(system, alice, bob, authorise, algorithm):
    issuer = system.issuer(algorithm)
    now = int(time.time())
    good, alices = issuer.token(bob), issuer.token(alice)
    bad = {
        "expired": issuer.token(bob, exp=now - 120),
        "never expires": issuer.token(bob, exp=None),
        "exp is text": issuer.token(bob, exp="never"),
        "not yet valid": issuer.token(bob, nbf=now + 600),
        "alg none": issuer.token(bob, algorithm="none"),
        "alg None": issuer.token(bob, algorithm="None"),
        "no signature": good.rpartition(".")[0] + ".",
        "another key": Issuer(system.directory, algorithm, "forger").token(bob),
        "another user's": alices,
        "another user's signature": good.rpartition(".")[0] + "." + alices.rpartition(".")[2],
        "no user": issuer.token(bob, mcptt_id=None),
        "another issuer": issuer.token(bob, iss="https://idms.elsewhere.example"),
        "no issuer": issuer.token(bob, iss=None),
        "another scope": issuer.token(bob, scope="3gpp:mc:ptt_service_x 3gpp:mc:video_service"),
        "no scope": issuer.token(bob, scope=None),
        "no JWT": "..",
        "long": "e" * 20000,
    }
    if algorithm == "RS256":
        bad["public key as an HS256 secret"] = issuer.token(bob, algorithm="HS256")
    for fault, access_token in bad.items():
        response = authorise(bob, access_token).outcome()
        assert (response.status, response.warnings) == (403, [WARNINGS[101]]), fault
    assert_unauthorised(bob, alice)
    authorise(bob, good).expect(200)
    _, a = bob.call(alice, info={"mcptt-access-token": good})
    assert good not in system.front.log and good.encode() not in bytes(a.invite)


@combined
def test_audience_scope_and_leeway(system, bob):
    issuer = system.issuer()
    system.configure("tokens", audience="mcptt", leeway="10m")
    for claims in ({}, {"aud": "mcdata"}, {"aud": "mcptt", "exp": int(time.time()) - 700}):
        by_publish(bob, issuer.token(bob, **claims)).refused(403, 101)
    for claims in ({}, {"aud": ["mcdata", "mcptt"]}, {"exp": int(time.time()) - 120},
                   {"scope": ["3gpp:mcptt:ptt_server"]}, {"mcptt_id": "sip:bob@MCPTT.example"}):
        by_publish(bob, issuer.token(bob, **{"aud": "mcptt"} | claims)).expect(200)


@combined
def test_with_an_issuer_every_user_needs_a_token(system, alice, bob):
    system.issuer()
    bob.register().expect(200)
    assert_unauthorised(bob, alice)


@combined
def test_token_in_a_third_party_register(system, alice):
    issuer, core, bob = system.issuer(), system.core(), system.phone("bob", contact=None)
    core.register(bob, access_token=issuer.token(alice)).refused(403, 101)
    core.register(bob).expect(200)
    assert_unauthorised(bob, alice)
    core.register(bob, access_token=issuer.token(bob)).expect(200)
    core.register(bob).expect(200)
    core.register(bob, enclose=False).expect(200)
    bob.call(alice)


@combined
@either_way
def test_several_clients_and_their_limit(system, bob, authorise):
    bob.configure(token=TOKEN, max_clients=2)
    second, third = system.client(bob), system.client(bob)
    assert bodies.INFO not in authorise(bob, TOKEN).expect(200).parts
    assert authorise(second, TOKEN).expect(200).info["multiple-devices-ind"] == "true"
    authorise(third, TOKEN).refused(486, 164)
    authorise(bob, TOKEN).expect(200)


@combined
@either_way
def test_password_alone_does_not_take_a_client_over(system, alice, bob, authorise):
    bob.configure(token=TOKEN)
    thief = system.client(bob)
    thief.client_id = bob.client_id
    authorise(bob, TOKEN).expect(200)
    for contact in (thief.contact, bob.contact):
        request = thief.register_message(headers={"Contact": f"<{contact}>;+g.3gpp.mcptt"})
        request.attach([(bodies.INFO, bodies.write_info({"mcptt-client-id": bob.client_id}))])
        thief.send(request).expect(200)
    thief.publish_settings("manual").refused(404, 141)
    thief.publish_settings(expires=0).refused(404, 141)
    authorise(thief, "a guess").refused(403, 101)
    assert answer_mode_of(bob, alice) == "Auto"
    assert not thief.legs


@combined
def test_configured_contact_does_not_stand_for_the_token_of_a_handset(system, carol):
    bob = system.handset("bob", token=TOKEN)
    bob.configure(contact=carol.contact)
    bob.publish_settings().refused(404, 141)


@combined
@pytest.mark.parametrize("access_token", [TOKEN, None])
@pytest.mark.parametrize("same_host", [True, False])
@pytest.mark.parametrize("registers_first", [True, False])
def test_client_that_authorises_by_publish_restarts(system, alice, bob, access_token, same_host,
                                                    registers_first):
    bob.configure(token=access_token, max_clients=1)
    bob.sign_on(access_token)
    restarted = system.client(bob, bob.host if same_host else None)
    restarted.client_id = bob.client_id
    if registers_first:
        restarted.sign_on(access_token)
    else:
        restarted.publish_settings(access_token=access_token).expect(200)
        restarted.register().expect(200)
    assert restarted.registered_contacts().keys() == {restarted.contact}
    alice.call(restarted)
    assert not bob.legs


@combined
@either_way
def test_bad_token_signs_its_client_off(system, alice, bob, authorise):
    issuer = system.issuer()
    bob.register().expect(200)
    authorise(bob, issuer.token(bob)).expect(200)
    authorise(bob, issuer.token(bob, exp=int(time.time()) - 120)).refused(403, 101)
    bob.register().expect(200)
    assert_unauthorised(bob, alice)


# Settings

def test_published_answer_mode_overrides_the_configured_one(alice, bob):
    bob.configure(answer_mode="manual")
    tag = bob.sign_on(answer_mode="automatic")
    assert answer_mode_of(bob, alice) == "Auto"
    bob.publish_settings("manual", tag=tag).expect(200)
    assert answer_mode_of(bob, alice) == "Manual"


@combined
def test_entity_tags(alice, bob):
    """RFC 3903"""
    first = bob.sign_on(answer_mode="manual")
    refreshed = bob.publish("poc-settings", tag=first).expect(200)
    assert refreshed["Expires"] == str(events.FOREVER)
    assert refreshed["SIP-ETag"] != first and '"' not in refreshed["SIP-ETag"]
    for tag in (first, "unknown"):
        bob.publish_settings("automatic", tag=tag).refused(412)
        bob.log_off(tag).refused(412)
    bob.publish("poc-settings").refused(400)
    assert answer_mode_of(bob, alice) == "Manual"


@combined
def test_unknown_event_package(alice):
    for request in (alice.publish("dialog"), alice.subscribe("dialog"), alice.publish(None)):
        assert {"poc-settings", "presence"} <= set(request.refused(489).items("Allow-Events"))


@combined
def test_subscription_to_its_own_settings(alice, bob):
    tag = bob.sign_on()
    subscription = bob.subscribe("poc-settings").accepted()
    assert subscription.next().settings == {bob.client_id: "automatic"}
    tag = bob.publish_settings("manual", tag=tag).expect(200)["SIP-ETag"]
    assert subscription.next().settings == {bob.client_id: "manual"}
    alice.subscribe("poc-settings", bob).refused(403)
    bob.log_off(tag).expect(200)
    subscription.terminated()


@combined
def test_client_that_only_published_is_called_at_its_configured_contact(system, alice, carol):
    system.client(carol).publish_settings("manual").expect(200)
    assert answer_mode_of(carol, alice) == "Manual"


# Logging off

def test_log_off_drops_settings_and_affiliations_but_not_the_registration(system, alice, bob):
    bob.configure(token=TOKEN)
    group = system.group("fire", alice)
    group.member(bob, affiliated=False)
    tag = bob.sign_on(TOKEN, "manual")
    bob.affiliate(group)
    assert bob.log_off(tag).expect(200)["Expires"] == "0"
    assert_unauthorised(bob, alice)
    bob.log_off(tag).refused(412)
    assert bob.registered_contacts().keys() == {bob.contact}

    by_register(bob, TOKEN).expect(200)
    assert answer_mode_of(bob, alice) == "Auto"
    bob.dial(group).refused(403, 120)


@combined
def test_publication_expires(system, alice, bob):
    bob.configure(token=TOKEN)
    assert bob.publish_settings(access_token=TOKEN, expires=1).expect(200)["Expires"] == "1"
    system.front.logged(f"user={bob.id} signed off .*expired")
    assert_unauthorised(bob, alice)


@combined
def test_registering_again_without_the_feature_tags_logs_off(alice, bob):
    bob.configure(token=TOKEN)
    by_register(bob, TOKEN).expect(200)
    bob.register(headers={"Contact": f"<{bob.contact}>"}).expect(200)
    assert_unauthorised(bob, alice)


@combined
def test_end_of_the_last_registration_ends_all_bindings(system, alice, bob):
    bob.configure(token=TOKEN)
    second = system.client(bob)
    bob.sign_on(TOKEN)
    by_publish(second, TOKEN).expect(200)
    bob.register(0).expect(200)
    assert_unauthorised(second, alice)
