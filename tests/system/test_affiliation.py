"""Affiliation as a client sees it (TS 24.379 9.2.1, 9.2.2.2)."""
import pytest

from harness import Call, events
from harness.config import Group
from harness.continuity import everyone_talks
from harness.events import AFFILIATED, AFFILIATING, DEAFFILIATING, FOREVER
from harness.urgency import EMERGENCY

combined = pytest.mark.topology("combined")


@pytest.fixture
def bob(system):
    return system.handset("bob")


@pytest.fixture
def groups(system, alice, bob):
    """Three groups. Alice is affiliated from the start; Bob is just a member."""
    groups = [system.group(name, alice) for name in ("fire", "police", "rescue")]
    for group in groups:
        group.member(bob, affiliated=False)
    return groups


@pytest.fixture
def fire(groups):
    return groups[0]


def assert_is_called(client, caller, group):
    __tracebackhide__ = True
    a = caller.dial(group)
    b = client.incoming().answer()
    a.connect()
    Call([a, b]).greeted()
    a.hang_up()
    b.expect("BYE")


def test_four_states(alice, bob, fire):
    bob.sign_on()

    def next_state():
        presence = bob.affiliations.next().presence
        assert presence.entity == bob.id
        return presence.groups(bob.client_id)

    assert next_state() == {}
    bob.dial(fire).refused(403, 120)
    alice.dial(fire).refused(480)

    response = bob.publish_groups(fire, p_id="<1&>").expect(200)
    assert response["Expires"] == str(FOREVER)
    assert next_state() == {fire.id: AFFILIATING}
    assert bob.affiliations.notifications[1].presence.p_id == "<1&>"
    assert next_state() == {fire.id: AFFILIATED}
    assert_is_called(bob, alice, fire)
    assert_is_called(alice, bob, fire)

    bob.publish_groups(tag=response["SIP-ETag"]).expect(200)
    assert next_state() == {fire.id: DEAFFILIATING}
    assert next_state() == {}
    bob.dial(fire).refused(403, 120)
    alice.dial(fire).refused(480)


def test_list_replaces_the_last_one(alice, bob, groups):
    fire, police, rescue = groups
    bob.sign_on()
    bob.affiliate(fire, police)
    seen = len(bob.affiliations.notifications)
    bob.affiliate(police, rescue, rescue)
    assert {notify.presence.groups(bob.client_id)[police.id]
            for notify in bob.affiliations.notifications[seen:]} == {AFFILIATED}
    bob.dial(fire).refused(403, 120)
    assert_is_called(bob, alice, rescue)


def test_changes_in_quick_succession_end_as_the_last_says(system, alice, groups):
    fire, police, _ = groups
    carol = system.phone("carol")
    for group in groups:
        group.member(carol, affiliated=False)
    carol.expect_groups()
    for listed in ([fire], [], [fire, police], [fire], [police], [fire]):
        carol.publish_groups(*listed)
    carol.affiliate(police)
    carol.dial(fire).refused(403, 120)
    assert_is_called(carol, alice, police)


def test_refused_groups_disappear(system, alice, bob, fire):
    closed = system.group("closed", alice)
    bob.sign_on()
    bob.affiliate(closed, Group("sip:unknown@mcptt.example"), Group("sip:x@nowhere.example"), fire,
                  granted=[fire])


@combined
def test_group_ids_compare_as_uris(alice, bob, fire):
    bob.sign_on()
    bob.affiliate(fire)
    bob.affiliate(Group("sip:%66ire@MCPTT.example"), Group("sip:FIRE@mcptt.example"),
                  granted=[fire])
    assert_is_called(bob, alice, fire)


def test_n2_counts_groups_over_all_clients_and_drops_the_new_ones(system, bob, groups):
    fire, police, rescue = groups
    bob.configure(max_affiliations=2)
    tablet = system.client(bob)
    bob.sign_on()
    tablet.sign_on()
    bob.affiliate(police, rescue)
    bob.affiliate(fire, police, rescue, granted=[police, rescue])
    tablet.affiliate(fire, rescue, granted=[rescue])
    bob.affiliate(fire, rescue)


def test_each_client_has_its_own_list(system, alice, bob, groups):
    fire, police, _ = groups
    tablet = system.client(bob)
    bob.sign_on()
    tablet.sign_on()
    tag = bob.affiliate(fire, police)["SIP-ETag"]
    tablet.affiliate(fire)
    tablet.dial(police).refused(403, 120)
    bob.publish("presence", expires=0, tag=tag).expect(200)
    assert bob.expect_groups().presence.groups(tablet.client_id) == {fire.id: AFFILIATED}
    assert_is_called(tablet, alice, fire)


def test_unregistering_ends_the_affiliations(system, alice, bob, fire):
    alice.configure(allow="request-affiliated-groups")
    bob.sign_on()
    bob.affiliate(fire)
    watching = alice.subscribe("presence", bob).accepted()
    bob.register(0).expect(200)
    bob.affiliations.terminated()
    watching.settle(lambda notify: not notify.presence.groups(bob.client_id))
    bob.sign_on()
    bob.dial(fire).refused(403, 120)


# Without being asked

def test_implicit_affiliation_at_authorisation(alice, bob, groups):
    fire, police, _ = groups
    bob.configure(implicit_affiliations=[fire])
    bob.sign_on()
    bob.expect_groups(fire)
    assert_is_called(bob, alice, fire)
    bob.affiliate(police)
    bob.dial(fire).refused(403, 120)


@combined
def test_configured_affiliation_is_the_initial_list(alice, bob, groups):
    fire, police, _ = groups
    fire.member(bob, affiliated=True)
    bob.sign_on()
    bob.expect_groups(fire)
    bob.affiliate(police)
    bob.dial(fire).refused(403, 120)


def test_published_list_overrides_a_configured_affiliation(alice, bob, groups):
    fire, police, _ = groups
    fire.member(bob, affiliated=True)
    bob.sign_on()
    assert_is_called(bob, alice, fire)
    bob.affiliate(police)
    alice.dial(fire).refused(480)
    bob.dial(fire).refused(403, 120)


# The publication

@combined
def test_publication_must_be_endless(bob, fire):
    bob.sign_on()
    for expires in (None, 1, 3600, FOREVER - 1):
        refusal = bob.publish_groups(fire, expires=expires).refused(423)
        assert refusal["Min-Expires"] == str(FOREVER)
    bob.expect_groups()
    bob.affiliate(fire)
    bob.affiliate(fire, expires=0, granted=[])


@combined
def test_entity_tags(alice, bob, fire):
    bob.sign_on()
    first = bob.affiliate(fire)["SIP-ETag"]
    assert bob.publish("presence", tag=first).expect(200)["SIP-ETag"] not in (None, first)
    for tag in (first, "unknown"):
        bob.publish_groups(tag=tag).refused(412)
    bob.publish("presence", {"mcptt-request-uri": bob.id}).refused(400)
    assert_is_called(bob, alice, fire)


@combined
def test_document_about_another_entity_is_received_but_not_applied(alice, bob, fire):
    bob.sign_on()
    bob.affiliate(fire)
    bob.publish_groups(replace={f'entity="{bob.id}"': f'entity="{alice.id}"'}).expect(200)
    assert_is_called(bob, alice, fire)


# The subscription

@combined
def test_filter_selects_one_client(system, bob, groups):
    fire, police, _ = groups
    tablet = system.client(bob)
    for client, group in ((bob, fire), (tablet, police)):
        client.sign_on()
        client.affiliate(group)
    everything = bob.subscribe("presence").accepted().next().presence
    assert everything.tuples.keys() == {bob.client_id, tablet.client_id}
    parts = [(events.FILTER, events.write_filter(tablet.client_id))]
    filtered = bob.subscribe("presence", parts=parts).accepted().next().presence
    assert filtered.tuples.keys() == {tablet.client_id}
    assert filtered.groups(tablet.client_id) == {police.id: AFFILIATED}


@combined
def test_fetch_refresh_and_unsubscribe(bob, fire):
    bob.sign_on()
    bob.affiliate(fire)
    state = {fire.id: AFFILIATED}
    fetch = bob.subscribe("presence", expires=0).accepted()
    assert fetch.terminated().presence.groups(bob.client_id) == state

    subscription = bob.subscribe("presence").accepted()
    assert subscription.transaction.final["Expires"] == str(FOREVER)
    assert subscription.next()["Subscription-State"].startswith("active;expires=")
    subscription.refresh().expect(200)
    assert subscription.next().presence.groups(bob.client_id) == state
    subscription.refresh(0).expect(200)
    subscription.terminated()
    subscription.refresh().refused(481)
    bob.affiliate()
    assert (len(fetch.notifications), len(subscription.notifications)) == (1, 3)


@combined
def test_subscription_expires(alice):
    subscription = alice.subscribe("presence", expires=1).accepted()
    assert subscription.terminated()["Subscription-State"] == "terminated;reason=timeout"


@combined
def test_subscriber_that_refuses_a_notify_gets_no_more(bob, fire):
    bob.sign_on()
    subscription = bob.subscribe("presence").accepted()
    subscription.status = 481
    bob.affiliate(fire)
    bob.affiliate()
    assert len(subscription.notifications) == 2
    subscription.refresh().refused(481)


@combined
def test_subscriptions_of_one_user_are_bounded(alice):
    alice.configure(max_clients=1)
    subscriptions = [alice.subscribe("presence").accepted() for _ in range(20)]
    subscriptions[0].terminated()
    subscriptions[-1].refresh().expect(200)


@combined
def test_shutting_down_ends_subscriptions(system, alice):
    subscription = alice.affiliations
    system.front.stop()
    subscription.terminated()


# For another user

@combined
def test_acting_for_another_user_needs_the_right(alice, bob, carol, fire):
    alice.configure(allow="request-affiliated-groups")
    carol.configure(allow="request-to-affiliate-other-users")
    bob.sign_on()
    alice.publish_groups(fire, client=bob).refused(403)
    alice.command(bob, affiliate=[fire]).refused(403)
    carol.subscribe("presence", bob).refused(403)
    bob.expect_groups()


def test_mandatory_mode(alice, bob, fire):
    alice.configure(allow="request-affiliated-groups request-to-affiliate-other-users")
    bob.sign_on()
    watching = alice.subscribe("presence", bob).accepted()
    alice.publish_groups(fire, client=bob).expect(200)
    seen = watching.until(lambda n: n.presence.groups(bob.client_id) == {fire.id: AFFILIATED})
    assert seen.presence.entity == bob.id
    bob.expect_groups(fire)
    assert_is_called(bob, alice, fire)
    alice.publish_groups(client=bob).expect(200)
    bob.expect_groups()


def test_negotiated_mode(alice, bob, groups):
    fire, police, _ = groups
    alice.configure(allow="request-to-affiliate-other-users")
    alice.command(bob, affiliate=[fire]).refused(404)
    bob.sign_on()
    for status in (480, 200):
        command = alice.command(bob, affiliate=[fire], de_affiliate=[police])
        delivered = bob.expect("MESSAGE")
        delivered.respond(status)
        command.expect(status)
    assert delivered.request.uri == bob.contact
    assert delivered.request.parts[events.COMMAND] == command.request.parts[events.COMMAND]
    info = delivered.request.info
    assert (info["mcptt-request-uri"], info["mcptt-calling-user-id"]) == (bob.id, alice.id)
    bob.dial(fire).refused(403, 120)


@combined
def test_message_that_is_no_command(alice):
    alice.request("MESSAGE").refused(415)


# Hostile bodies

def hostile_documents(root, namespace, inside):
    """Documents that must get 400, and what makes them. `inside` is what a good one holds."""
    def document(content, prologue=""):
        return (f'{prologue}<{root} xmlns="{namespace}" xmlns:m="{events.MCPTT_NAMESPACE}" '
                f'entity="sip:alice@mcptt.example">{content}</{root}>')

    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    return [
        "not XML", document(inside)[:-5], "<other/>", document("\0" + inside),
        document(inside).encode().replace(b'id="', b'id="\xff\xfe'),
        document("<a>" * 40 + "</a>" * 40), document("&undefined;"),
        document("&e9;", f'<!DOCTYPE {root} [<!ENTITY e0 "ha">{laughs}]>'),
        document("&file;", f'<!DOCTYPE {root} [<!ENTITY file SYSTEM "combined.xml">]>'),
        document(inside.replace('id="', f'id="{"x" * 300}')),
    ], document


@combined
def test_hostile_presence(alice, fire):
    def tuple_of(*groups):
        listed = "".join(f'<m:affiliation group="{group}"/>' for group in groups)
        return f'<tuple id="{alice.client_id}"><status>{listed}</status></tuple>'

    alice.affiliate(fire)
    documents, document = hostile_documents("presence", events.PIDF_NAMESPACE, tuple_of())
    documents += [document(tuple_of(group)) for group in (
        "not a URI", "sip:a@b&#13;&#10;X: y", f"sip:{'g' * 300}@mcptt.example")]
    documents.append(document(tuple_of(*(f"sip:g{n}@x" for n in range(1001)))))
    for content in documents:
        refusal = alice.publish("presence", {"mcptt-request-uri": alice.id},
                                [(events.PIDF, content)]).refused(400)
        assert refusal.warnings
    alice.expect_groups(fire)


@combined
def test_hostile_settings_and_filter(alice):
    entity = '<entity id="1"><am-settings><answer-mode>manual</answer-mode></am-settings></entity>'
    alice.publish_settings("automatic").expect(200)
    for content in hostile_documents("poc-settings", events.SETTINGS_NAMESPACE, entity)[0]:
        alice.publish("poc-settings", parts=[(events.SETTINGS, content)]).refused(400)
    for content in ("not XML", "<other/>", events.write_filter("x" * 300)):
        alice.subscribe("presence", parts=[(events.FILTER, content)]).refused(400)
    assert alice.subscribe("poc-settings").next().settings == {alice.client_id: "automatic"}


def test_client_that_registers_while_its_call_rings_is_named_by_it(system, alice, carol):
    """The registration has a made-up ID, until the emergency call affiliates the real one."""
    pair = system.group("pair", alice)
    pair.member(carol, affiliated=False)
    c = carol.dial(pair, info=EMERGENCY)
    a = alice.incoming().ring()
    carol.register().expect(200)
    a.answer()
    c.connect()
    carol.expect_groups(pair)
    everyone_talks(a, c)


def test_client_id_stays_text(system, alice, bob, fire):
    bob.client_id = "\"/><m:affiliation group='x'/>&amp;\nforged ü"
    bob.sign_on()
    bob.affiliate(fire)
    assert_is_called(alice, bob, fire)
    assert "\nforged" not in system.front.log


def test_long_list_of_unknown_groups(system, fire):
    """Between servers each group is a request and a NOTIFY, so there the list is shorter."""
    count = 999 if system.topology == "combined" else 100
    carol = system.phone("carol", transport="tcp", max_affiliations=1000)
    fire.member(carol, affiliated=False)
    unknown = (Group(f"sip:{n}@mcptt.example") for n in range(count))
    carol.affiliate(*unknown, fire, granted=[fire])


@combined
def test_made_up_clients_are_bounded(system, alice, fire):
    alice.configure(max_clients=2)
    alice.affiliate(fire)
    system.client(alice).affiliate(fire)
    system.client(alice).publish_groups(fire).refused(486, 164)


def test_another_user_cannot_make_up_a_client(system, alice, bob, fire):
    alice.configure(allow="request-to-affiliate-other-users")
    for phone in (alice, bob):
        phone.sign_on()
    bob.affiliate()
    alice.publish_groups(fire, client=system.client(bob)).expect(200)
    bob.expect_groups(fire)
