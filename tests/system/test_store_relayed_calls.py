"""Calls go on when the server of their participating function is killed."""
import pytest

from harness import Call
from harness.continuity import everyone_talks
from harness.urgency import EMERGENCY

split = pytest.mark.topology("split")


@pytest.fixture(autouse=True)
def store(system):
    system.use_store()


def crash(system):
    """Twice, since what has been restored must be kept as well as what was set up."""
    __tracebackhide__ = True
    for _ in range(2):
        system.front.crash()


@pytest.mark.parametrize("leaver", [0, 1], ids=["caller", "callee"])
def test_private_call(system, alice, bob, leaver):
    call = alice.call(bob)
    gauges = system.front.gauges()
    crash(system)
    assert system.front.gauges() == gauges
    everyone_talks(*call)
    call[leaver].hang_up()
    call[1 - leaver].expect("BYE")
    system.wait_until_idle()


@split
def test_call_whose_speech_is_not_anchored(system, alice, bob):
    system.configure("participating", anchor_speech=False)
    call = alice.call(bob)
    crash(system)
    everyone_talks(*call)


def test_call_that_one_of_two_clients_answered(system, alice, bob):
    tablet = system.client(bob)
    for client in (bob, tablet):
        client.sign_on()
    a = alice.dial(bob)
    bob.incoming().ring()
    b = tablet.incoming().answer()
    a.connect()
    call = Call([a, b]).greeted()
    crash(system)
    everyone_talks(*call)
    a.hang_up()
    b.expect("BYE")


def test_new_offers_cross_a_restored_call(system, alice, bob):
    a, b = alice.call(bob)
    crash(system)
    asked = a.ask(EMERGENCY)
    assert b.reinvited().info["emergency-ind"] == "true"
    a.modified(asked)
    crash(system)
    b.hang_up()
    a.expect("BYE")


def test_limits_count_restored_calls(system, alice, bob, carol, fire):
    alice.configure(max_private_calls=1, max_group_calls=1)
    police = system.group("police", alice, bob)
    private, group = alice.call(bob), alice.call(fire)
    crash(system)
    alice.dial(carol).refused(486, 124)
    alice.dial(police).refused(486, 103)
    private.caller.hang_up()
    alice.call(carol)
    alice.dial(police).refused(486, 103)
    group.caller.hang_up()
    alice.call(police)


def test_session_identity_still_leads_back_into_the_call(system, alice, carol, fire):
    a, b, c = alice.call(fire)
    c.hang_up()
    crash(system)
    again = carol.join(fire, uri=c.session_identity)
    assert again.session_identity == c.session_identity
    everyone_talks(a, b, again)


def test_client_that_de_affiliates_still_leaves_the_call(system, alice, carol, fire):
    carol.affiliate(fire)
    a, b, c = alice.call(fire)
    crash(system)
    carol.affiliate()
    c.expect("BYE")
    everyone_talks(a, b)


def test_another_call_still_ends_ambient_listening(system, alice, bob, carol):
    alice.configure(allow="request-remote-initiated-ambient-listening")
    listener, heard = alice.call(
        bob, info={"session-type": "ambient-listening", "ambient-listening-type": "remote-init"},
        headers={"Priv-Answer-Mode": "Auto"}, speech=["a=recvonly"])
    crash(system)
    heard.talk_to(listener)
    bob.call(carol)
    assert heard.expect("BYE").request.body == b""
    assert (listener.expect("BYE").request.info["release-reason"]
            == "call-request-initiated-by-listened-to-client")


@pytest.mark.topology("split")
def test_participating_server_names_its_own_user_who_hung_up(system, alice, bob):
    a, b = alice.call(bob)
    system.front.crash()
    b.hang_up()
    system.front.logged(f"released .* by={bob.id} ")
    system.front.logged("released .* by=called-side ")
