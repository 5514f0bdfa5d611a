"""Who gets in while a server is drained."""
import pytest

from harness.urgency import EMERGENCY


def drain(server, action="drain"):
    assert server.http(f"/api/v1/{action}", method="POST").status == 200


def turned_away(request):
    __tracebackhide__ = True
    assert int(request.refused(503, "being drained")["Retry-After"]) > 0


@pytest.mark.topology("combined")
def test_new_calls_and_probes_are_turned_away_until_it_is_resumed(system, alice, bob, fire):
    session = alice.pre_establish()
    drain(system.front)
    for target in (bob, fire):
        turned_away(alice.dial(target))
        turned_away(session.refer(target))
    turned_away(bob.prepare_session().send())
    turned_away(alice.request("OPTIONS"))
    alice.register().expect(200)
    drain(system.front, "resume")
    alice.request("OPTIONS").expect(200)
    alice.call(bob)


def test_emergency_gets_in(system, alice, fire):
    for server in system.servers:
        drain(server)
    alice.call(fire, info=EMERGENCY)


def test_running_calls_can_be_joined_and_rejoined(system, alice, bob, carol, fire, ops):
    alice.join(ops)
    _, b, _ = alice.call(fire)
    b.hang_up()
    session = carol.pre_establish()
    for server in system.servers:
        drain(server)
    bob.join(fire, uri=b.session_identity)
    bob.join(ops)
    session.start(ops)
    session.connected()
    session.leave()


@pytest.mark.topology("participating")
def test_focus_elsewhere_still_reaches_our_users(system, alice, bob, peer):
    drain(system.front)
    leg = peer.invite(bob, alice)
    bob.incoming().answer()
    leg.connect()
