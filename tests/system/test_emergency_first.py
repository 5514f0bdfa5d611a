"""A call for help goes before whatever else a group is doing or waiting for."""
import pytest

from harness import floor
from harness.urgency import EMERGENCY, NO_EMERGENCY

ASKING = {"info": EMERGENCY, "control": "mc_implicit_request"}


def accept_reinvites(*legs):
    for leg in legs:
        leg.automatic.add("INVITE")


@pytest.fixture
def strict(system, alice, bob, carol):
    """A group whose calls wait for Carol."""
    group = system.group("strict", alice, bob, required_timeout="1m", required_action="abandon")
    group.member(carol, required=True)
    return group


def test_it_needs_neither_a_quorum_nor_a_required_member(alice, bob, carol, strict):
    strict.configure(min_affiliated=4, min_to_start=2)
    alice.dial(strict).refused(480, 112)
    a = alice.dial(strict, **ASKING)
    carol.incoming().reject(486)
    b = bob.incoming().answer()
    a.connect()
    a.expect_floor(floor.GRANTED)
    a.talk_to(b)


@pytest.mark.parametrize("how", ["calling in", "upgrading"])
def test_it_starts_a_call_that_was_waiting(alice, bob, carol, strict, how):
    a = alice.dial(strict)
    accept_reinvites(a)
    b = bob.incoming().ring()
    carol.incoming().ring()
    if how == "calling in":
        b = bob.dial(strict, **ASKING)
        b.connect()
    else:
        b.answer().declare(EMERGENCY, control="mc_implicit_request")
    a.connect()
    b.expect_floor(floor.GRANTED, skipping=[floor.IDLE])
    a.expect_floor(floor.TAKEN, skipping=[floor.IDLE])
    b.talk_to(a)


def test_it_turns_a_broadcast_into_an_ordinary_call(alice, fire):
    a, b, c = alice.call(fire, info={"broadcast-ind": "true"}, control="mc_implicit_request")
    b.declare(EMERGENCY, control="mc_implicit_request")
    for leg in (a, c):
        leg.reinvited()
    a.expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED)
    a.hang_up()
    assert not b.expect_floor(floor.GRANTED).indicator & floor.Indicator.BROADCAST
    b.talk_to(c)
    c.expect_floor(floor.TAKEN)
    b.release_floor(c)
    c.take_floor(b)
    c.talk_to(b)


def test_it_outlasts_the_originator(alice, fire):
    fire.configure(ends_with_originator=True)
    a, b, c = alice.call(fire)
    b.declare(EMERGENCY)
    for leg in (a, c):
        leg.reinvited()
    a.hang_up()
    b.take_floor(c)
    b.talk_to(c)


def test_its_first_words_in_a_chat_are_kept(system, alice, bob, ops):
    system.configure("controlling", speech_buffer="1m")
    bob.affiliate(ops)
    speech = alice.join(ops, **ASKING).talk(5)
    bob.incoming().answer().hear(speech)


def test_private_one_lasts_until_both_have_cancelled(alice, bob):
    a, b = alice.call(bob, info=EMERGENCY)
    b.declare(EMERGENCY)
    assert a.ask(NO_EMERGENCY).refused(403).info["emergency-ind"] == "true"
    b.declare(NO_EMERGENCY)
    assert a.reinvited().info["emergency-ind"] == "false"
