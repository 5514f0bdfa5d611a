"""First-to-answer calls (TS 24.379 11.1.1)."""
import pytest

from harness import Call, bodies, floor, mcpc
from harness.config import DOMAIN
from harness.sdp import PCMU

combined = pytest.mark.topology("combined")
FIRST_TO_ANSWER = {"session-type": "first-to-answer"}
NOT_SELECTED = "not selected for call"


def dial(caller, *targets, **options):
    return caller.dial(targets[0], recipients=targets, info=FIRST_TO_ANSWER, **options)


def test_first_answer_wins_and_the_others_are_cancelled(alice, bob, carol, dave):
    a = dial(alice, bob, carol, dave, headers={"Answer-Mode": "Auto"},
             control="mc_implicit_request")
    b, c, d = (phone.incoming().ring() for phone in (bob, carol, dave))
    for leg in (b, c, d):
        assert leg.invite["Priv-Answer-Mode"] == "Manual" and leg.invite["Answer-Mode"] != "Auto"
        assert leg.invite.info["session-type"] == "first-to-answer"
        assert leg.invite.info["mcptt-request-uri"] == leg.party.id
        assert bodies.LIST not in leg.invite.parts
    a.response(183)
    c.answer()
    assert a.connect().info["mcptt-called-party-id"] == carol.id
    assert a.transaction.statuses == [100, 183, 200]
    b.expect("CANCEL")
    d.expect("CANCEL")
    assert Call([a, c]).greeted().caller.greeting.kind == floor.GRANTED
    a.talk_to(c)
    assert all(leg.rtp.is_quiet() and leg.control.is_quiet() for leg in (b, d))
    c.hang_up()
    a.expect("BYE")


def test_answer_that_crosses_the_cancel_gets_bye(alice, bob, carol):
    a = dial(alice, bob, carol, control=None)
    b, c = bob.incoming().ring(), carol.incoming().ring()
    c.automatic.remove("CANCEL")
    b.answer()
    cancel = c.expect("CANCEL")
    c.answer()
    c.respond(cancel, 200)
    assert c.expect("BYE").request.info["release-reason"] == NOT_SELECTED
    assert a.connect().info["mcptt-called-party-id"] == bob.id
    c.talk()
    b.talk_to(a)
    a.talk_to(b)
    assert c.rtp.is_quiet()


def test_two_answers_at_once_have_one_winner(alice, bob, carol):
    a = dial(alice, bob, carol)
    legs = {phone.id: phone.incoming().ring() for phone in (bob, carol)}
    for leg in legs.values():
        leg.accept(leg.transaction)
    winner = legs.pop(a.connect().info["mcptt-called-party-id"])
    loser, = legs.values()
    loser.acknowledged(loser.transaction)
    assert loser.expect("BYE").request.info["release-reason"] == NOT_SELECTED
    Call([a, winner]).greeted()
    a.take_floor(winner)
    a.talk_to(winner)
    assert loser.rtp.is_quiet() and loser.control.is_quiet()


def test_call_fails_only_when_every_target_has(system, alice, bob, carol, dave):
    a = dial(alice, bob, carol, f"sip:nobody@{DOMAIN}", dave)
    bob.incoming().reject(603)
    carol.incoming().answer(codecs=[PCMU]).expect("BYE")
    dave.incoming().answer()
    assert a.connect().info["mcptt-called-party-id"] == dave.id
    a.hang_up()
    a = dial(alice, bob, carol)
    bob.incoming().reject(480, 110)
    carol.incoming().reject(486)
    a.refused(486)
    system.wait_until_idle()


def test_caller_cancels_for_all(system, alice, bob, carol):
    a = dial(alice, bob, carol, bob)
    legs = [phone.incoming().ring() for phone in (bob, carol)]
    a.response(183)
    a.cancel()
    a.refused(487)
    for leg in legs:
        leg.expect("CANCEL")
    system.wait_until_idle()


def test_rights(alice, bob, carol, dave):
    alice.configure(may_call=[bob])
    bob.configure(deny="request-first-to-answer-call")
    dial(bob, alice, carol).refused(403, 156)
    dial(alice, carol, dave).refused(403, 153)
    a = dial(alice, carol, bob, dave)
    bob.incoming().answer()
    a.connect()


@combined
def test_at_most_64_targets(alice, bob):
    nobodies = [f"sip:nobody-{number}@{DOMAIN}" for number in range(64)]
    dial(alice, bob, *nobodies).refused(403, "64")
    a = dial(alice, bob, *nobodies[1:])
    bob.incoming().answer()
    a.connect()


@pytest.mark.parametrize("key", [None, "mikey AQIDBA=="], ids=["plain", "key"])
def test_by_refer(alice, bob, carol, key):
    a = alice.pre_establish()
    a.start([bob, carol])
    b = bob.incoming().ring()
    c = carol.incoming().answer(speech=[f"a=key-mgmt:{key}"] if key else [])
    assert c.invite["Priv-Answer-Mode"] == "Manual"
    b.expect("CANCEL")
    a.connected(type=mcpc.PRIVATE, invited=carol.id)
    if key:
        assert a.reinvited().sdp.speech.after("a=key-mgmt:") == key
    a.greet(c)
    a.take_floor(c)
    a.talk_to(c)


def test_target_that_loses_keeps_its_session(alice, bob, carol):
    session = bob.pre_establish()
    a = dial(alice, bob, carol)
    b = bob.incoming().ring()
    assert b.invite["Replaces"].startswith(session.invite["Call-ID"])
    carol.incoming().answer()
    a.connect()
    b.expect("CANCEL")
    session.called_by(alice)


def test_answerer_with_privacy_is_not_named(alice, bob, carol):
    a = dial(alice, bob, carol)
    carol.incoming().ring()
    bob.incoming().answer({"Privacy": "id"})
    assert b"bob" not in bytes(a.connect())
