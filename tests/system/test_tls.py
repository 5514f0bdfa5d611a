"""SIP over TLS: towards clients, between two servers, and towards a peer (docs/security.md)."""
import contextlib

import pytest

from harness import Call
from harness.tls import TlsSystem

combined = pytest.mark.topology("combined")

# What is wrong with a certificate, and how the log puts it.
FAULTS = {
    "self-signed": ({"self_signed": True}, "self.signed certificate"),
    "expired": ({"days": -1}, "certificate has expired"),
    "another name": ({"host": "192.0.2.1"}, "IP address mismatch"),
}


@pytest.fixture
def system(request, tmp_path):
    with contextlib.closing(TlsSystem(tmp_path, request.param)) as system:
        yield system


@pytest.fixture
def alice(system):
    return system.handset("alice")


@pytest.fixture
def bob(system):
    return system.handset("bob")


def sign_on(*phones):
    for phone in phones:
        phone.sign_on()


def test_client_places_and_takes_a_call_on_one_connection(alice, bob):
    sign_on(alice, bob)
    for caller, callee in ((alice, bob), (bob, alice)):
        a, b = caller.call(callee)
        assert b.invite["Via"].startswith("SIP/2.0/TLS ")
        a.take_floor(b)
        a.talk_to(b)
        b.hang_up()
        a.expect("BYE")
    for phone in (alice, bob):
        assert (len(phone.agent.dialled), phone.agent.accepted) == (1, [])


def test_affiliation_and_group_call(system, alice, bob):
    """The servers listen on nothing but TLS, so when they are split that is what joins them."""
    fire = system.group("fire")
    for phone in (alice, bob):
        fire.member(phone, affiliated=False)
    for phone in (alice, bob):
        phone.sign_on()
        phone.affiliate(fire)
    a = alice.dial(fire)
    b = bob.incoming().answer()
    a.connect()
    Call([a, b]).greeted()
    b.take_floor(a)
    b.talk_to(a)
    a.hang_up()
    b.expect("BYE")


@combined
def test_keep_alive_gets_its_pong(alice):
    sign_on(alice)
    [connection] = alice.agent.dialled
    assert connection.ping() == b"\r\n"
    assert alice.registered_contacts().keys() == {alice.contact}
    assert alice.agent.dialled == [connection]


@combined
def test_client_whose_connection_closed_is_not_dialled(alice, bob):
    sign_on(alice, bob)
    bob.agent.dialled[0].close()
    alice.dial(bob).refused(480)
    sign_on(bob)
    alice.call(bob)


@pytest.mark.topology("participating")
def test_peer_with_a_good_certificate_is_called(system, alice, bob, peer):
    peer.agent.certificate = system.authority.issue("peer", peer.host)
    sign_on(alice)
    caller = alice.dial(bob)
    assert peer.incoming().reject(486).invite.uri == peer.controlling_psi
    caller.refused(486)
    assert (len(peer.agent.accepted), peer.agent.failures) == (1, [])


@pytest.mark.topology("participating")
@pytest.mark.parametrize("fault", FAULTS)
def test_peer_with_a_bad_certificate_gets_nothing(system, alice, bob, peer, fault):
    flaw, reason = FAULTS[fault]
    peer.agent.certificate = system.authority.issue("peer", **{"host": peer.host} | flaw)
    sign_on(alice)
    alice.dial(bob).refused(480)
    system.front.logged(f"TLS to {peer.host}:{peer.agent.address[1]} failed: {reason}")
    assert peer.agent.failures and not peer.agent.accepted


@pytest.mark.topology("split")
def test_controlling_server_with_a_bad_certificate_hosts_no_call(system, alice, bob):
    back = system.back
    system.config.certificates[back] = system.authority.issue("expired", back.host, days=-1)
    sign_on(alice, bob)
    alice.dial(bob).refused(480)
    system.front.logged(f"TLS to {back.host}:{back.sip_port} failed: certificate has expired")
    assert "call=" not in back.log
