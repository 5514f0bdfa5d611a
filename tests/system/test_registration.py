"""The registrar (RFC 3261 10.3), and registrations that a SIP core reports (TS 24.379 7.3.2)."""
import pytest

from harness import Call
from harness.network import UdpPort, host_port
from harness.signing_on import contacts
from harness.sip import token, uri_of

combined = pytest.mark.topology("combined")
TOKEN = "token-bob"
UNAUTHORISED_MAX = 16


@pytest.fixture
def bob(system):
    """On a trusted host, but not reachable until he registers."""
    return system.phone("bob", contact=None)


def assert_signed_off(user, other):
    __tracebackhide__ = True
    user.dial(other).refused(404, 141)
    other.dial(user).refused(404)


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_registered_handsets_talk(system, transport):
    alice, bob = (system.handset(name, transport=transport) for name in ("alice", "bob"))
    for phone in (alice, bob):
        assert contacts(phone.register(600).expect(200)) == {phone.contact: 600}
    a, b = alice.call(bob)
    assert (b.invite.uri, uri_of(b.invite["To"])) == (bob.contact, bob.public_id)
    assert b.invite.packet.transport == transport
    a.take_floor(b)
    a.talk_to(b)
    b.hang_up()
    a.expect("BYE")


@combined
def test_refresh_query_and_removal(alice, bob):
    assert bob.registered_contacts() == {}
    assert_signed_off(bob, alice)
    bob.register(100).expect(200)
    assert contacts(bob.register(900).expect(200)) == {bob.contact: 900}
    assert 100 < bob.registered_contacts()[bob.contact] <= 900
    bob.call(alice)
    assert contacts(bob.register(0).expect(200)) == {}
    assert_signed_off(bob, alice)
    bob.register(0).expect(200)


@combined
def test_granted_time(system, bob):
    system.configure("participating", min_registration="60s", max_registration="30m")

    def granted(expires, parameter=""):
        response = bob.register(expires, headers={"Contact": f"<{bob.contact}>{parameter}"})
        return contacts(response.expect(200)).get(bob.contact)

    assert bob.register(59).refused(423)["Min-Expires"] == "60"
    assert bob.registered_contacts() == {}
    assert [granted(expires) for expires in (60, 1801, 4294967295, None)] == [60, 1800, 1800, 1800]
    assert granted(0, ";expires=70") == 70
    assert granted(600, ";expires=0") is None


@combined
def test_registration_expires_unless_refreshed(system, alice, bob):
    carol = system.phone("carol", contact=None)
    carol.register(1).expect(200)
    carol.register(600).expect(200)
    bob.register(1).expect(200)
    system.front.logged(f"user={bob.id} signed off .*expired")
    assert bob.registered_contacts() == {}
    assert_signed_off(bob, alice)
    alice.call(carol)


@combined
def test_wildcard_removes_every_contact(system, alice, bob):
    second = system.client(bob)
    bob.register().expect(200)
    assert contacts(second.register().expect(200)).keys() == {bob.contact, second.contact}
    bob.register(600, headers={"Contact": "*"}).refused(400)
    bob.register(None, headers={"Contact": "*"}).refused(400)
    bob.register(0, headers={"Contact": ["*", f"<{bob.contact}>"]}).refused(400)
    assert len(bob.registered_contacts()) == 2
    assert contacts(bob.register(0, headers={"Contact": "*"}).expect(200)) == {}
    assert_signed_off(second, alice)


@combined
def test_contacts_compare_as_uris(bob):
    bob.register().expect(200)
    escaped = bob.contact.replace("sip:bob", "SIP:%62ob")
    assert len(contacts(bob.register(headers={"Contact": f"<{escaped}>"}).expect(200))) == 1
    other_user_part = bob.contact.replace("bob", "Bob")
    assert len(contacts(bob.register(headers={"Contact": f"<{other_user_part}>"}).expect(200))) == 2


@combined
def test_instance_that_moves_keeps_one_binding(system, alice, bob):
    moved = system.client(bob)
    for client in (bob, moved):
        contact = f'<{client.contact}>;+sip.instance="<{bob.client_id}>"'
        assert contacts(client.register(headers={"Contact": contact}).expect(200)).keys() == {
            client.contact}
    alice.call(moved)


@combined
def test_overtaken_register_changes_nothing(bob):
    overtaken = bob.register_message(0)
    bob.register().expect(200)
    bob.send(overtaken).refused(400)
    assert bob.registered_contacts().keys() == {bob.contact}


@combined
def test_limit_on_clients(system, bob):
    bob.configure(max_clients=2, token=TOKEN)
    second, third = system.client(bob), system.client(bob)
    bob.register(access_token=TOKEN).expect(200)
    second.register(access_token=TOKEN, headers={
        "Contact": f"<{second.contact}>, <{third.contact}>"}).refused(486, 164)
    assert bob.registered_contacts().keys() == {bob.contact}
    second.register(access_token=TOKEN).expect(200)
    third.register(access_token=TOKEN).refused(486, 164)
    second.register(access_token=TOKEN).expect(200)
    bob.register(0).expect(200)
    third.register(access_token=TOKEN).expect(200)


@combined
def test_plain_registrations_do_not_count_as_clients(system, bob):
    bob.configure(max_clients=1, token=TOKEN)
    before, after = system.client(bob), system.client(bob)
    before.register().expect(200)
    bob.register(access_token=TOKEN).expect(200)
    assert len(contacts(after.register().expect(200))) == 3
    after.publish_settings(access_token=TOKEN).refused(486, 164)


@combined
def test_stalest_unauthorised_registration_is_evicted(alice, bob):
    bob.configure(token=TOKEN)
    bob.register(access_token=TOKEN).expect(200)
    plain = [bob.contact.replace("bob", f"bob{number}") for number in range(UNAUTHORISED_MAX + 1)]
    for contact in (*plain[:-1], plain[0], plain[-1]):
        bob.register(headers={"Contact": f"<{contact}>"}).expect(200)
    assert bob.registered_contacts().keys() == {bob.contact, *plain} - {plain[1]}
    alice.call(bob)


@combined
def test_client_without_an_id_displaces_the_stalest_such_one(system, alice, bob):
    bob.configure(max_clients=1)
    bob.register().expect(200)
    for _ in range(3):
        restarted = system.client(bob)
        assert contacts(restarted.register().expect(200)).keys() == {restarted.contact}
    plain_phone = system.client(bob)
    plain_phone.register(headers={"Contact": f"<{plain_phone.contact}>"}).expect(200)
    alice.call(restarted)
    assert not plain_phone.legs


@combined
def test_contact_that_comes_twice_is_one_binding(bob):
    twice = [f"<{bob.contact}>;expires={seconds}" for seconds in (100, 200)]
    listed = bob.register(headers={"Contact": twice}).expect(200)
    assert len(listed.items("Contact")) == 1 and contacts(listed) == {bob.contact: 200}


@combined
def test_one_private_contact_behind_two_nats(system, alice):
    bob = system.handset("bob", token=TOKEN)
    clients = bob, system.client(bob)
    for client in clients:
        client.agent.via = lambda: f"SIP/2.0/UDP 192.168.1.2;branch=z9hG4bK{token()};rport"
        client.register(access_token=TOKEN,
                        headers={"Contact": "<sip:bob@192.168.1.2>"}).expect(200)
    caller = alice.dial(bob)
    for client in clients:
        client.incoming().reject(486)
    caller.refused(486)


@combined
def test_client_that_was_installed_anew_signs_the_old_one_off(system, bob):
    bob.configure(token=TOKEN, max_clients=1)
    for bob.client_id in ("urn:example:old", "urn:example:new"):
        assert len(bob.register(access_token=TOKEN).expect(200).items("Contact")) == 1
    system.front.logged("signed off client=urn:example:old")
    system.front.logged("signed on client=urn:example:new")


@combined
def test_dialogs_follow_a_registration_to_another_port(system, alice):
    bob = system.handset("bob")
    tag = bob.sign_on()
    subscription = bob.subscribe("poc-settings").accepted()
    subscription.next()
    a, b = alice.call(bob)
    bob.agent.udp.close()
    bob.agent.udp = UdpPort(system.network, bob.host, on_packet=bob.agent._receive_udp)
    bob.register().expect(200)
    bob.publish_settings("manual", tag=tag).expect(200)
    assert subscription.next().settings == {bob.client_id: "manual"}
    a.hang_up()
    b.expect("BYE")


@combined
def test_bad_register(bob):
    many = [f"<{bob.contact.replace('bob', f'bob{number}')}>" for number in range(17)]
    for contact in (many, "<tel:+15550100>", "<sip:", f"<sip:{'b' * 300}@{bob.host}>"):
        bob.register(headers={"Contact": contact}).refused(400)
    nobody = "<sip:nobody@ims.example>"
    bob.register(headers={"To": nobody, "From": nobody + ";tag=1"}).refused(404)
    assert bob.registered_contacts() == {}


@pytest.mark.topology("controlling")
def test_controlling_server_is_no_registrar(bob):
    bob.register().refused(403)


@combined
def test_requests_follow_the_path(system, alice, bob):
    """RFC 3327"""
    edge = system.core()
    path = [f"<{edge.contact};lr>", f"<sip:far@{host_port(bob.agent.address)};lr>"]
    response = bob.register(headers={"Path": path, "Supported": "path"}).expect(200)
    assert response.items("Path") == path
    caller = alice.dial(bob)
    invite = edge.incoming().reject(486).invite
    assert (invite.uri, invite.items("Route")) == (bob.contact, path)
    caller.refused(486)


@combined
def test_handset_cannot_direct_requests_at_a_third_party(system, alice, carol):
    bob = system.handset("bob")
    bob.register(headers={"Contact": f"<{carol.contact}>", "Path": f"<{carol.contact};lr>",
                          "Supported": "path"}).expect(200)
    alice.call(bob).caller.hang_up()
    assert not carol.unexpected


@combined
def test_call_outlives_the_registration(alice, bob):
    bob.register().expect(200)
    a, b = alice.call(bob)
    bob.register(0).expect(200)
    a.take_floor(b)
    b.hang_up()


# Behind a core

def call_through(core, caller, callee):
    a = caller.dial(callee)
    b = core.incoming().answer()
    a.connect()
    return Call([a, b]).greeted()


@pytest.mark.parametrize("enclose", [True, False], ids=["enclosed", "bare"])
def test_third_party_registration(system, alice, bob, enclose):
    core = system.core()
    assert core.register(bob, 7200, enclose=enclose).expect(200)["Expires"] == "7200"
    core.register(bob, enclose=enclose).expect(200)
    a, b = call_through(core, alice, bob)
    assert b.invite.uri == uri_of(b.invite["To"]) == bob.public_id
    a.hang_up()
    bob.call(alice)
    core.register(bob, 0, enclose=enclose).expect(200)
    assert_signed_off(bob, alice)


@combined
def test_third_party_registration_expires(system, alice, bob):
    system.core().register(bob, 1).expect(200)
    system.front.logged(f"user={bob.id} signed off .*expired")
    assert_signed_off(bob, alice)


@combined
def test_core_gets_one_invitation_for_two_clients(system, alice, bob):
    core, second = system.core(), system.client(bob)
    for client in (bob, second):
        core.register(client).expect(200)
    call_through(core, alice, bob).caller.hang_up()
    core.register(bob, 0).expect(200)
    call_through(core, alice, bob)


@combined
def test_core_may_register_a_device_beyond_the_limit_on_clients(system, bob):
    bob.configure(token=TOKEN, max_clients=1)
    core, other_device = system.core(), system.client(bob)
    core.register(bob, access_token=TOKEN).expect(200)
    core.register(other_device).expect(200)
    core.register(other_device, access_token=TOKEN).refused(486, 164)


@combined
def test_client_behind_a_core_outlives_its_registration_from_before_a_restart(system, alice, bob):
    bob.configure(token=TOKEN)
    core, restarted = system.core(), system.client(bob)
    restarted.client_id = bob.client_id
    for client in (bob, restarted):
        core.register(client).expect(200)
        client.publish_settings(access_token=TOKEN).expect(200)
    core.register(bob, 0).expect(200)
    call_through(core, alice, bob)


@combined
def test_request_routed_to_the_server_by_a_core(system, alice, carol):
    route = f"<sip:{host_port(system.front.sip_address())};lr>"
    _, c = alice.call(carol, headers={"Route": route})
    assert c.invite["Route"] is None
