"""Pre-established sessions go on, in each of their states, when their server is killed."""
import pytest

from harness import mcpc
from harness.continuity import everyone_talks

combined = pytest.mark.topology("combined")


@pytest.fixture(autouse=True)
def store(system):
    system.use_store()


def connect_both(caller, callee):
    __tracebackhide__ = True
    caller.start(callee.party)
    callee.connected()
    caller.connected()
    caller.greet(callee)


def test_idle_sessions_carry_calls(system, alice, bob):
    a, b = alice.pre_establish(), bob.pre_establish()
    gauges, description = system.front.gauges(), a.remote
    system.front.crash()
    system.front.crash()
    assert system.front.gauges() == gauges
    assert a.modify(a.local.text).sdp == description
    connect_both(a, b)
    everyone_talks(a, b)
    a.leave()
    b.disconnected()
    a.hang_up()
    b.hang_up()
    system.wait_until_idle()


def test_call_goes_on_and_the_next_follows(system, alice, bob):
    a, b = alice.pre_establish(), bob.pre_establish()
    connect_both(a, b)
    for _ in range(2):
        system.front.crash()
        everyone_talks(a, b)
    b.leave()
    a.disconnected(identity=a.latest.identity)
    connect_both(b, a)
    system.front.crash()
    everyone_talks(a, b)


def test_group_call_with_clients_on_demand(system, alice, bob, fire):
    a = alice.pre_establish()
    b, c = a.call(fire)
    system.front.crash()
    everyone_talks(a, b, c)
    a.leave()
    a.start(fire)
    assert a.latest.identity == a.connected().identity


def test_connect_is_repeated_until_it_is_acknowledged(system, alice, bob):
    a = alice.pre_establish()
    a.start(bob)
    b = bob.incoming().answer()
    identity = a.expect_mcpc(mcpc.CONNECT).identity
    for _ in range(2):
        system.front.crash()
        a.expect_mcpc(mcpc.CONNECT, identity=identity)
    a.send_acknowledge()
    everyone_talks(a, b)


def test_connect_may_still_be_refused(system, alice, bob):
    b = bob.pre_establish()
    a = alice.dial(bob)
    b.expect_mcpc(mcpc.CONNECT)
    a.connect()
    system.front.crash()
    b.expect_mcpc(mcpc.CONNECT)
    b.send_acknowledge(mcpc.BUSY)
    b.disconnected()
    a.expect("BYE")


def test_disconnect_is_repeated_until_it_is_acknowledged(system, alice, bob):
    b = bob.pre_establish()
    b.called_by(alice).hang_up()
    identity = b.expect_mcpc(mcpc.DISCONNECT).identity
    for _ in range(2):
        system.front.crash()
        b.expect_mcpc(mcpc.DISCONNECT, identity=identity)
    b.send_acknowledge()
    everyone_talks(b.called_by(alice), b)


@combined
def test_client_is_told_that_the_call_it_waited_for_is_lost(system, alice, bob, carol):
    a = alice.pre_establish()
    a.start(bob)
    bob.incoming().ring()
    system.front.crash()
    bob.vanish()
    a.disconnected(identity=a.session_identity)
    everyone_talks(a, *a.call(carol))


@combined
def test_ports_that_the_client_moved_to_are_kept(system, alice, bob):
    a = alice.pre_establish()
    a.open_ports(a.host)
    a.modify(a.describe())
    system.front.crash()
    everyone_talks(a, *a.call(bob))


@combined
def test_sessions_end_with_a_clean_stop(system, alice):
    a = alice.pre_establish()
    system.front.stop()
    a.expect("BYE")
    system.front.start_again()
    assert not system.front.gauges()
