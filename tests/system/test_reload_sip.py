"""What a reload changes in the SIP stack."""
import contextlib
import ssl

import pytest

from harness.credentials import challenges
from harness.tls import TlsSystem

pytestmark = pytest.mark.topology("combined")


@pytest.fixture
def secured(tmp_path):
    with contextlib.closing(TlsSystem(tmp_path, "combined")) as system:
        yield system
        system.finish()


def test_new_password_and_realm_hold_for_the_next_request(system):
    alice = system.handset("alice")
    alice.sign_on()
    with system.reconfiguring():
        alice.configure(password="changed")
        system.configure("sip", realm="new.example")
    alice.register().refused(403, "password is wrong")
    assert alice.agent.digest.challenge["realm"] == "new.example"
    alice.agent.digest.password = "changed"
    alice.register().expect(200)


def test_nonce_and_call_outlive_a_reload(system, bob):
    alice = system.handset("alice")
    alice.sign_on()
    a, b = alice.call(bob)
    system.reload()
    alice.send(alice.agent.digest.sign(alice.register_message())).expect(200)
    moved = system.client(alice)
    a.ended = True
    moved.send(a.message("BYE", {"Via": moved.agent.via()})).expect(200)
    b.expect("BYE")


def test_source_that_is_no_longer_trusted_is_challenged(system, alice, bob):
    a, b = alice.call(bob)
    with system.reconfiguring():
        system.front.trusted = [bob.host]
    assert challenges(alice.register().expect(401))
    a.hang_up()
    b.expect("BYE")


def test_probing_starts_and_stops_in_a_running_call(system, alice, ops):
    system.configure("sip", probe_interval=0)
    a = alice.join(ops)
    with system.reconfiguring():
        system.configure("sip", probe_interval="50ms")
    probe = a.expect("OPTIONS")
    with system.reconfiguring():
        system.configure("sip", probe_interval=0)
    a.respond(probe, 481)
    a.request("OPTIONS").expect(200)


def test_new_t1_holds_for_the_next_transaction(system, alice, bob):
    with system.reconfiguring():
        system.configure("sip", t1="10ms")
    bob.vanish()
    alice.dial(bob).refused(408)


def shown_certificate(server):
    return ssl.get_server_certificate(server.sip_address())


def test_certificate_is_read_anew_unless_it_is_bad(secured):
    server = secured.front
    alice = secured.handset("alice")
    alice.sign_on()
    old = shown_certificate(server)
    renewed = secured.authority.issue(server.name, server.host)
    assert server.reload()
    new = shown_certificate(server)
    assert old != new == renewed.file.read_text()

    renewed.file.write_text("not a certificate")
    assert server.reload()
    server.logged("the TLS certificate and authorities stay as they were")
    assert shown_certificate(server) == new
    alice.register().expect(200)
    assert len(alice.agent.dialled) == 1
