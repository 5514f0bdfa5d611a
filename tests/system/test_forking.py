"""A user with several clients: all are invited, and the first to answer is in the call."""
import pytest

from harness import Call

combined = pytest.mark.topology("combined")


@pytest.fixture
def bob(system):
    return system.handset("bob")


@pytest.fixture
def tablet(system, bob):
    """Bob's other client."""
    return system.client(bob, transport="tcp")


def ring_all(caller, target, *clients):
    """The caller's leg, and that of each client, ringing."""
    leg = caller.dial(target)
    return leg, *(client.incoming().ring() for client in clients)


def sign_on(*clients):
    for client in clients:
        client.sign_on(answer_mode="manual")


@pytest.mark.parametrize("order", [1, -1], ids=["first", "second"])
def test_first_answer_wins(alice, bob, tablet, order):
    sign_on(bob, tablet)
    a, winner, loser = ring_all(alice, bob, *[bob, tablet][::order])
    a.response(180)
    winner.answer()
    assert "cause=200" in loser.expect("CANCEL").request["Reason"]
    a.connect()
    Call([a, winner]).greeted()
    winner.take_floor(a)
    winner.talk_to(a)
    a.hang_up()
    winner.expect("BYE")
    assert loser.rtp.is_quiet() and loser.control.is_quiet()


@combined
def test_each_client_is_invited_with_its_own_answer_mode(alice, bob, tablet):
    bob.sign_on(answer_mode="automatic")
    tablet.sign_on(answer_mode="manual")
    _, *legs = ring_all(alice, bob, bob, tablet)
    assert [(leg.invite.uri, leg.invite["Answer-Mode"]) for leg in legs] == [
        (bob.contact, "Auto"), (tablet.contact, "Manual")]


@combined
def test_answer_that_crosses_the_cancel_is_released(alice, bob, tablet):
    sign_on(bob, tablet)
    a, winner, loser = ring_all(alice, bob, bob, tablet)
    loser.automatic.remove("CANCEL")
    winner.answer()
    loser.accept(loser.expect("CANCEL"))
    loser.answer()
    loser.expect("BYE")
    a.connect()
    Call([a, winner]).greeted()
    a.take_floor(winner)
    a.talk_to(winner)


@combined
def test_refusal_of_one_client_leaves_the_other_ringing(alice, bob, tablet):
    sign_on(bob, tablet)
    a, first, second = ring_all(alice, bob, bob, tablet)
    first.reject(486)
    second.answer()
    a.connect()


@combined
def test_call_fails_when_all_have_refused(alice, bob, tablet):
    sign_on(bob, tablet)
    a, first, second = ring_all(alice, bob, bob, tablet)
    first.reject(500)
    second.reject(480, 110)
    a.refused(480, 110)


@combined
def test_decline_stops_the_other_clients(alice, bob, tablet):
    sign_on(bob, tablet)
    a, first, second = ring_all(alice, bob, bob, tablet)
    first.reject(603)
    second.expect("CANCEL")
    a.refused(603)


@combined
def test_cancel_reaches_every_client(alice, bob, tablet):
    sign_on(bob, tablet)
    a, *legs = ring_all(alice, bob, bob, tablet)
    a.response(180)
    a.cancel()
    for leg in legs:
        leg.expect("CANCEL")
    a.refused(487)


@combined
def test_client_that_has_gone_does_not_hold_up_the_others(system, alice, bob):
    gone = system.client(bob)
    sign_on(bob, gone)
    gone.agent.close()
    alice.call(bob)


@combined
def test_client_that_logged_off_is_left_out(alice, bob, tablet):
    bob.sign_on()
    tablet.log_off(tablet.sign_on()).expect(200)
    alice.call(bob)


def test_group_call_rings_the_affiliated_clients(system, alice, bob, tablet):
    group = system.group("fire", alice)
    group.member(bob, affiliated=False)
    unaffiliated = system.client(bob)
    sign_on(bob, tablet, unaffiliated)
    bob.affiliate(group)
    tablet.affiliate(group)
    unaffiliated.dial(group).refused(403, 120)
    a, loser, winner = ring_all(alice, group, bob, tablet)
    winner.answer()
    loser.expect("CANCEL")
    a.connect()
    Call([a, winner]).greeted()
    a.take_floor(winner)
    a.talk_to(winner)
