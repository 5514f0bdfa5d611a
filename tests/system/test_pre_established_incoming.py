"""Calls to a client that has a pre-established session (TS 24.379 6.3.2.2.5.3, 6.3.2.2.6.3)."""
import pytest

from harness import Call, floor, mcpc
from harness.sdp import AMR_WB, AMR_WB_EFFICIENT, PCMU
from harness.sip import parameters, uri_of
from harness.urgency import EMERGENCY, PERIL

foreign = pytest.mark.topology("participating")
MANUAL = {"Answer-Mode": "Manual"}


def test_automatic_private_call(alice, bob):
    b = bob.pre_establish()
    a = b.called_by(alice, control="mc_implicit_request")
    connect = b.latest
    assert (connect.type, connect.inviting, connect.group) == (mcpc.PRIVATE, alice.id, None)
    assert (connect.streams, b.greeting.holder) == ((1, 2), alice.id)
    a.talk_to(b)
    a.release_floor(b)
    b.take_floor(a)
    b.talk_to(a)
    a.hang_up()
    b.disconnected(type=mcpc.PRIVATE, identity=connect.identity)


def test_group_call_among_sessions(alice, bob, carol, fire):
    a, b, c = (phone.pre_establish() for phone in (alice, bob, carol))
    a.start(fire)
    for session in (b, c):
        session.connected(type=mcpc.PREARRANGED, group=fire.id, inviting=alice.id)
    a.connected(inviting=None)
    a.greet(b, c)
    b.take_floor(a, c)
    b.talk_to(a, c)
    c.leave()
    b.talk_to(a)
    a.leave()
    b.disconnected(type=mcpc.PREARRANGED)
    assert c.rtp.is_quiet() and c.control.is_quiet()


def test_call_without_floor_control_in_another_payload_type(alice, bob):
    b = bob.pre_establish()
    a = b.called_by(alice, codecs=[PCMU, AMR_WB.numbered(111)], control=None)
    assert b.latest.streams == (1, 0)
    a.talk_to(b)
    b.talk_to(a)


@pytest.mark.topology("combined")
def test_speech_is_repacked_for_a_session(alice, bob):
    b = bob.pre_establish(codecs=[AMR_WB_EFFICIENT])
    a = b.called_by(alice, control=None)
    a.talk_to(b)
    b.talk_to(a)


def test_key_that_does_not_fit_in_connect_fails_the_call(alice, bob):
    b = bob.pre_establish()
    alice.dial(bob, speech=[f"a=key-mgmt:mikey {'A' * 12000}"]).refused(488)
    b.called_by(alice)


def test_caller_who_asks_for_privacy_is_not_named(alice, bob):
    b = bob.pre_establish()
    b.called_by(alice, headers={"Privacy": "id"})
    assert b"alice" not in b.latest.data


@foreign
def test_foreign_controlling_function_is_answered_at_once(alice, bob, fire, peer):
    b = bob.pre_establish()
    focus = peer.invite(bob, alice, fire, codecs=[AMR_WB.numbered(111)], control="mc_priority=3")
    answer = focus.connect()
    assert answer["P-Answer-State"] == "Unconfirmed"
    assert answer.sdp.speech.address == b.remote.speech.address
    assert answer.sdp.control.address == b.remote.control.address
    assert answer.sdp.speech.codecs == [AMR_WB.numbered(111)]
    assert b.connected(group=fire.id, inviting=alice.id).identity != uri_of(peer.focus)
    focus.send_floor(floor.TAKEN, holder=alice.id)
    b.expect_floor(floor.TAKEN, holder=alice.id)
    focus.talk_to(b)
    b.talk_to(focus)
    b.leave()
    focus.expect("BYE")


# Manual answer

@pytest.mark.parametrize("asked", [True, False], ids=["asked", "setting"])
def test_manual_call_rings_by_reinvite(alice, bob, asked):
    bob.configure(answer_mode="automatic" if asked else "manual")
    b = bob.pre_establish()
    a = alice.dial(bob, headers=MANUAL if asked else {})
    ringing = b.expect("INVITE")
    request = ringing.request
    assert request.info["mcptt-calling-user-id"] == alice.id
    assert (request.info["session-type"], request["Answer-Mode"]) == ("private", None)
    assert request.sdp == b.remote
    b.respond(ringing, 180)
    a.response(180)
    assert b.control.is_quiet() and not a.transaction.final
    b.accept(ringing)
    b.acknowledged(ringing)
    b.connected(type=mcpc.PRIVATE)
    assert a.connect()["P-Answer-State"] != "Unconfirmed"
    b.greet(a)
    a.take_floor(b)
    a.talk_to(b)


@pytest.mark.parametrize("status", [480, 486, 603])
def test_declined_call_leaves_the_session(alice, bob, status):
    b = bob.pre_establish()
    a = alice.dial(bob, headers=MANUAL)
    b.respond(b.expect("INVITE"), status)
    a.refused(status)
    b.called_by(alice)


def test_cancelled_call_leaves_the_session(alice, bob):
    b = bob.pre_establish()
    a = alice.dial(bob, headers=MANUAL)
    ringing = b.expect("INVITE")
    b.respond(ringing, 180)
    a.response(180)
    a.cancel()
    a.refused(487)
    b.expect("CANCEL")
    b.acknowledged(ringing)
    b.called_by(alice)


def test_answer_that_crosses_the_cancel_starts_no_call(alice, bob):
    b = bob.pre_establish()
    b.automatic.remove("CANCEL")
    a = alice.dial(bob, headers=MANUAL)
    ringing = b.expect("INVITE")
    b.respond(ringing, 180)
    a.response(180)
    a.cancel()
    cancel = b.expect("CANCEL")
    b.accept(ringing)
    b.respond(cancel, 200)
    b.acknowledged(ringing)
    a.refused(487)
    b.call(alice)


def test_bye_of_the_session_while_it_rings(system, alice, bob):
    b = bob.pre_establish()
    a = alice.dial(bob, headers=MANUAL)
    ringing = b.expect("INVITE")
    b.respond(ringing, 180)
    a.response(180)
    b.hang_up()
    b.respond(ringing, 487)
    assert system.wait(lambda: a.transaction.final, "a refusal").status in (480, 487)
    system.wait_until_idle()


# On demand after all

def test_busy_session_is_passed_by(alice, bob, carol):
    session = bob.pre_establish()
    a = session.called_by(alice)
    c, b = carol.call(bob)
    assert b.invite["Replaces"] is None
    for talker, listener in ((c, b), (a, session)):
        talker.take_floor(listener)
        talker.talk_to(listener)
    assert b.rtp.is_quiet()


@pytest.mark.parametrize("choices", [{"codecs": [PCMU]}, {"control": "mc_no_floor_ctrl"}],
                         ids=["codec", "floor-control"])
def test_session_that_does_not_match_is_passed_by(alice, bob, choices):
    session = bob.pre_establish(**choices)
    a, b = alice.call(bob)
    assert b.invite["Replaces"] is None
    a.take_floor(b)
    a.talk_to(b)
    assert session.control.is_quiet()


@pytest.mark.parametrize("private, options", [
    (True, {"info": EMERGENCY}), (True, {"headers": {"Priv-Answer-Mode": "Auto"}}),
    (False, {"info": PERIL})], ids=["emergency", "forced", "peril"])
def test_special_call_replaces_the_session(alice, bob, fire, private, options):
    alice.configure(allow="force-auto-answer")
    session = bob.pre_establish()
    a, b, *others = alice.call(bob if private else fire, **options)
    replaces = b.invite["Replaces"]
    assert replaces.split(";")[0] == session.invite["Call-ID"]
    assert (parameters(replaces)["to-tag"], parameters(replaces)["from-tag"]) == session.tags
    session.hang_up()
    a.take_floor(b, *others)
    a.talk_to(b, *others)
    assert session.control.is_quiet()


# A REFER that crosses an incoming call

def test_refer_that_crosses_connect_is_refused(alice, bob, carol):
    b = bob.pre_establish()
    a = alice.dial(bob)
    b.expect_mcpc(mcpc.CONNECT, inviting=alice.id)
    b.refer(carol).refused(486)
    b.send_acknowledge()
    a.connect()
    b.greet(a)
    a.take_floor(b)
    a.talk_to(b)


def test_refer_that_crosses_the_ringing_is_refused(alice, bob, carol):
    b = bob.pre_establish()
    a = alice.dial(bob, headers=MANUAL)
    ringing = b.expect("INVITE")
    b.refer(carol).refused(486)
    b.accept(ringing)
    b.connected(inviting=alice.id)
    a.connect()


def test_call_that_crosses_a_refer_comes_on_demand(alice, bob, carol):
    session = bob.pre_establish()
    session.start(carol)
    c = carol.incoming()
    alice.call(bob)
    c.answer()
    session.connected(inviting=None)
    session.greet(c)
    c.take_floor(session)
    c.talk_to(session)


def test_refer_and_call_sent_together_have_one_winner(system, alice, bob, carol):
    session = bob.pre_establish()
    for turn in range(10):
        a, refer = alice.prepare(bob), session.prepare(carol)
        if turn % 2:
            a.send()
        transaction = bob.send(refer)
        if not turn % 2:
            a.send()
        if system.wait(lambda: transaction.final, "an answer to the REFER").status == 200:
            b, other = bob.incoming().answer(), carol.incoming().answer()
            session.connected(inviting=None)
            a.connect()
            Call([a, b]).greeted().caller.hang_up()
            b.expect("BYE")
        else:
            transaction.refused(486)
            session.connected(inviting=alice.id)
            a.connect()
            other = a
        session.greet(other)
        session.take_floor(other)
        session.talk_to(other)
        session.leave()
        other.expect("BYE")


def test_user_with_two_clients_is_called_at_both(system, alice, bob):
    tablet = system.client(bob)
    for client in (bob, tablet):
        client.sign_on()
    session = bob.pre_establish()
    a = alice.dial(bob)
    rung = bob.incoming().ring()
    tablet.incoming().answer()
    rung.expect("CANCEL")
    a.connect()
    assert session.control.is_quiet()


def test_session_on_hold_is_passed_by(alice, bob):
    session = bob.pre_establish()
    session.modify(session.describe(speech=["a=sendonly"]))
    a, b = alice.call(bob)
    a.take_floor(b)
    a.talk_to(b)


def test_key_of_a_manual_answer_reaches_the_caller(alice, bob):
    b = bob.pre_establish()
    a = alice.dial(bob, headers={"Answer-Mode": "Manual"})
    b.accept(b.expect("INVITE"), speech=["a=key-mgmt:mikey QUJD"])
    b.connected()
    assert "a=key-mgmt:mikey QUJD" in a.connect().sdp.text
