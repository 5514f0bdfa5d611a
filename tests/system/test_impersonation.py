"""Nobody acts as another user, or as a server, whatever a request claims."""
import pytest

from harness import bodies, events, floor
from harness.config import CONTROLLING_PSI, DOMAIN, PARTICIPATING_PSI
from harness.network import UdpPort
from harness.rtp import sender_report
from harness.urgency import ALERT, EMERGENCY_WITH_ALERT

combined = pytest.mark.topology("combined")
TERMINATING_PSI = f"sip:terminating@{DOMAIN}"


@pytest.fixture
def mallory(system):
    """A real user, with a password of her own."""
    return system.handset("mallory")


def claims_to_be(user):
    identity = f"<{user.public_id}>"
    return {"From": f"{identity};tag=1", "P-Asserted-Identity": identity,
            "P-Preferred-Identity": identity}


def sent_by(sender, request):
    """Sends a request of somebody else's dialog from the sender's address."""
    request["Via"] = sender.agent.via()
    return sender.send(request)


# Identities

@combined
def test_stranger_with_a_forged_asserted_identity(system, alice, bob):
    stranger = system.client(alice, host=system.untrusted_host)
    stranger.dial(bob).refused(401)
    stranger.register().refused(401)
    via = f"SIP/2.0/UDP {alice.host}:{alice.agent.udp.port};branch=z9hG4bK1;received={alice.host}"
    stranger.dial(bob, headers={"Via": via}).refused(401)


def test_call_is_that_of_the_proved_user(system, alice, bob, fire, mallory):
    mallory.register().expect(200)
    forged = {"headers": claims_to_be(alice), "info": {"mcptt-calling-user-id": alice.id}}
    m, b = mallory.call(bob, **forged)
    assert b.invite.info["mcptt-calling-user-id"] == mallory.id
    assert b"alice" not in bytes(b.invite)
    m.send_floor(floor.REQUEST)
    b.expect_floor(floor.TAKEN, holder=mallory.id)
    mallory.dial(fire, **forged).refused(403, 116)


@combined
def test_password_alone_does_not_sign_on(alice, bob, mallory):
    mallory.dial(bob, headers=claims_to_be(alice)).refused(404, 141)


@combined
def test_registering_another_user(system, alice, mallory):
    bob = system.handset("bob")
    bob.register().expect(200)
    as_bob = claims_to_be(bob) | {"To": f"<{bob.public_id}>"}
    mallory.register(headers=as_bob).refused(403)
    mallory.register(headers={"To": as_bob["To"]}).refused(403)
    mallory.register(0, headers=as_bob | {"Contact": "*"}).refused(403)
    mallory.register(None, headers=as_bob | {"Contact": None}).refused(403)
    assert bob.registered_contacts().keys() == {bob.contact}


@combined
def test_publishing_and_watching_for_another_user(alice, bob, fire, mallory):
    mallory.register().expect(200)
    settings_tag = bob.publish_settings().expect(200)["SIP-ETag"]
    groups_tag = bob.affiliate(fire)["SIP-ETag"]
    as_bob = claims_to_be(bob)
    mallory.publish_groups(client=bob, headers=as_bob).refused(403)
    mallory.publish_settings("manual", info={"mcptt-request-uri": bob.id},
                             headers=as_bob).refused(403)
    for event, tag in (("poc-settings", settings_tag), ("presence", groups_tag)):
        mallory.subscribe(event, bob, headers=as_bob).refused(403)
        mallory.publish(event, expires=0, tag=tag, headers=as_bob).refused(412)
    assert alice.call(fire)[1].invite["Answer-Mode"] == "Auto"


@pytest.mark.parametrize("disguise", ["alert", "command"])
def test_call_back_cannot_pass_for_a_message_of_the_server(alice, bob, fire, disguise):
    call_back = {"request-type": "private-call-call-back-request"}
    info, parts = {
        "alert": (EMERGENCY_WITH_ALERT | {"mcptt-calling-group-id": fire.id, "mc-org": "Police",
                                          "originated-by": bob.id}, []),
        "command": ({}, [(events.COMMAND, events.write_command(de_affiliate=[fire]))])}[disguise]
    request = alice.message("MESSAGE", PARTICIPATING_PSI, alice.public_id)
    request.attach([(bodies.INFO, bodies.write_info(call_back | info)),
                    (bodies.LIST, bodies.write_list([bob.id])), *parts])
    sent = alice.send(request)
    received = bob.notice()
    sent.expect(200)
    assert list(received.parts) == [bodies.INFO]
    assert call_back.items() <= received.info.items()
    assert not info.keys() & received.info.keys()


# The sides that face servers

def test_stranger_at_the_controlling_psi(system, alice, bob, fire, mallory):
    def dial(caller, target):
        leg = caller.prepare(target, uri=CONTROLLING_PSI, info={"mcptt-calling-user-id": alice.id})
        leg.next_hop = system.back.sip_address()
        return leg.send()

    dial(system.client(alice, host=system.untrusted_host), fire).refused(401)
    # A lone controlling server has no users, so there her password is a wrong one.
    for target in (fire, bob):
        dial(mallory, target).refused(403)
    about_bob = {"mcptt-request-uri": fire.id, "mcptt-calling-user-id": bob.id}
    for method in ("PUBLISH", "SUBSCRIBE"):
        request = mallory.event_message(method, CONTROLLING_PSI, alice.public_id, "presence",
                                        about_bob, parts=[], expires=0, headers=None)
        mallory.send(request, system.back).refused(403)
    assert len(alice.call(fire)) == 3


@combined
def test_user_at_the_terminating_side(system, alice, bob, mallory):
    system.configure("participating", terminating_psi=TERMINATING_PSI)
    mallory.register().expect(200)
    info = {"mcptt-request-uri": bob.id, "mcptt-calling-user-id": alice.id}
    focus = {"Contact": f"<{mallory.contact}>;isfocus"}
    mallory.dial(bob, info=info, headers=focus).refused(403, "trusted")
    mallory.dial(bob, info=info, headers=focus, uri=TERMINATING_PSI).refused(403, "trusted")


@combined
def test_forged_calling_user_through_a_trusted_core(alice, bob, carol, dave, fire):
    forged = {"mcptt-calling-user-id": alice.id}
    dave.dial(fire, uri=CONTROLLING_PSI, info=forged).refused(403, "calling-user-id")
    dave.dial(bob, info=forged | {"mcptt-request-uri": bob.id},
              headers={"Contact": f"<{dave.contact}>;isfocus"}).refused(403, "calling-user-id")


@combined
def test_user_of_a_trusted_core_cannot_call_without_a_name(bob, dave):
    dave.dial(bob, info={"mcptt-request-uri": bob.id},
              headers={"Contact": f"<{dave.contact}>;isfocus"}).refused(403, "calling-user-id")


@combined
def test_user_of_a_trusted_core_cannot_ask_for_affiliations_as_a_server(system, bob, dave):
    system.configure("participating", terminating_psi=TERMINATING_PSI)
    info = {"mcptt-request-uri": bob.id, "mcptt-calling-user-id": dave.id}
    for method in ("PUBLISH", "SUBSCRIBE"):
        request = dave.event_message(method, TERMINATING_PSI, dave.public_id, "presence", info,
                                     parts=[], expires=0, headers=None)
        dave.send(request).refused(403, "only a server")


@combined
def test_shared_psi_is_no_way_past_the_participating_checks(system, alice, bob, mallory):
    system.configure("participating", psi=CONTROLLING_PSI)
    alice.configure(deny="private-call")
    for caller, refusal in ((alice, (403, 107)), (mallory, (404, 141))):
        caller.dial(bob, uri=CONTROLLING_PSI,
                    info={"mcptt-calling-user-id": caller.id}).refused(*refusal)


# Within a dialog

@combined
@pytest.mark.parametrize("victim", ["caller", "callee"])
@pytest.mark.parametrize("make", ["phone", "handset"])
def test_request_in_another_users_call(system, mallory, victim, make):
    alice, bob = (getattr(system, make)(name) for name in ("alice", "bob"))
    stranger = system.phone("stranger", host=system.untrusted_host)
    for phone in (alice, bob, mallory):
        phone.register().expect(200)
    a, b = alice.call(bob)
    leg = a if victim == "caller" else b
    for sender in (mallory, stranger):
        for method in ("BYE", "UPDATE", "INVITE"):
            sdp = None if method == "BYE" else leg.describe(speech=["a=inactive"])
            refusal = sent_by(sender, leg.message(method, sdp=sdp, cseq=5000)).outcome()
            assert refusal.status == (401 if sender is stranger and make == "handset" else 403)
    a.take_floor(b)
    a.talk_to(b)
    leg.hang_up()  # with a CSeq far below the forged ones


@combined
@pytest.mark.parametrize("victim", ["caller", "callee"])
def test_request_in_the_call_of_another_client_of_the_core(alice, bob, carol, victim):
    """A phone is trusted, so it stands for the core that all these requests come through."""
    a, b = alice.call(bob)
    leg = a if victim == "caller" else b
    for method in ("BYE", "UPDATE", "INVITE"):
        sdp = None if method == "BYE" else leg.describe(speech=["a=inactive"])
        leg.request(method, {"P-Asserted-Identity": f"<{carol.public_id}>"}, sdp,
                    cseq=5000).refused(403, "another user's")
    a.take_floor(b)
    a.talk_to(b)
    leg.request("UPDATE", {"P-Asserted-Identity": f"<{leg.party.public_id}>"}).expect(200)


@combined
def test_request_in_the_subscription_of_another_client_of_the_core(alice, carol):
    request = alice.affiliations.message(expires=0)
    request["P-Asserted-Identity"] = f"<{carol.public_id}>"
    alice.send(request).refused(403, "another user's")
    alice.affiliations.refresh().expect(200)


@pytest.mark.topology("participating")
@pytest.mark.parametrize("role", ["caller", "callee"])
def test_info_of_a_client_does_not_reach_the_controlling_function(alice, bob, peer, role):
    if role == "caller":
        client = caller = alice.dial(bob)
        focus = peer.host_call()
    else:
        focus = caller = peer.invite(alice, bob)
        client = alice.incoming().answer()
    caller.connect()
    client.inform(ALERT | {"mcptt-calling-user-id": bob.id}).expect(200)
    client.hang_up()
    focus.expect("BYE")
    assert not focus.unexpected


@combined
def test_user_may_go_on_with_its_call_from_a_new_address(system, bob):
    alice = system.handset("alice")
    alice.register().expect(200)
    a, b = alice.call(bob)
    a.ended = True
    sent_by(system.client(alice), a.message("BYE")).expect(200)
    b.expect("BYE")


@combined
def test_cancel_from_another_address(system, bob, mallory):
    alice = system.handset("alice")
    alice.register().expect(200)
    a = alice.dial(bob, headers={"Answer-Mode": "Manual"})
    b = bob.incoming().ring()
    a.response(180)
    mallory.send(a.transaction.sibling("CANCEL")).refused(481)
    a.cancel().expect(200)
    a.refused(487)
    b.expect("CANCEL")


@combined
def test_request_in_another_users_subscription(system, mallory):
    alice = system.handset("alice")
    alice.register().expect(200)
    subscription = alice.affiliations
    sent_by(mallory, subscription.message(expires=0)).refused(403)
    subscription.refresh().expect(200)


# Media

def test_third_partys_packets_on_the_ports_of_a_call(system, mallory):
    alice, bob = system.handset("alice"), system.handset("bob")
    for phone in (alice, bob):
        phone.register().expect(200)
    a, b = alice.call(bob)
    a.take_floor(b)
    for host in (mallory.host, alice.host):
        stranger = UdpPort(system.network, host)
        with system.dropping(3):
            stranger.send(bytes(a.next_packet()), a.remote.speech.address)
            stranger.send(sender_report(a.ssrc), a.remote.speech.rtcp_address)
            stranger.send(floor.encode(floor.RELEASE, a.ssrc), a.remote.control.address)
        a.talk_to(b)
        assert stranger.is_quiet()
    a.release_floor(b)
