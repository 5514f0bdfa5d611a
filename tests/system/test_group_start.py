"""Who is invited to a group call, and when its caller is answered (TS 24.379 6.3.3.3, 6.3.5.5)."""
import pytest

from harness import Call, floor, rtp
from harness.network import lasting_at_least
from harness.sdp import AMR_WB, PCMA, PCMU
from harness.warning_texts import WARNINGS

UNCONFIRMED = {"P-Answer-State": "Unconfirmed"}


def assert_unanswered(caller):
    """An answer that was on its way would come before the refusal of a later call."""
    __tracebackhide__ = True
    caller.party.dial("sip:nobody@mcptt.example").refused(404)
    assert not caller.transaction.final


# Limits, the minimum to start, and required members

def test_limit_cuts_the_list_but_not_its_required_members(alice, bob, carol, fire):
    fire.configure(max_participants=2)
    fire.member(carol, required=True)
    a = alice.dial(fire)
    carol.incoming().answer()
    assert a.connect().warnings == [WARNINGS[122]]
    assert not bob.legs
    bob.dial(fire).refused(486, 122)


def test_caller_waits_for_the_minimum(alice, bob, carol, fire):
    fire.configure(min_to_start=2)
    a = alice.dial(fire, control="mc_implicit_request")
    b = bob.incoming().answer()
    assert_unanswered(a)
    c = carol.incoming().answer()
    assert a.connect().warnings == []
    Call([a, b, c]).greeted()
    a.talk_to(b, c)


def test_call_fails_when_the_minimum_is_out_of_reach(system, alice, bob, carol, fire):
    fire.configure(min_to_start=2)
    a = alice.dial(fire)
    b = bob.incoming().answer()
    carol.incoming().reject(486)
    a.refused(480, "too few")
    b.expect("BYE")
    system.wait_until_idle()


def test_call_needs_the_affiliation_of_certain_members(alice, bob, carol, fire):
    fire.member(carol, affiliated=False, affiliation_required=True)
    alice.dial(fire).refused(480, 112)
    carol.affiliate(fire)
    a = alice.dial(fire)
    for phone in (bob, carol):
        phone.incoming().answer()
    a.connect()


def test_caller_waits_for_a_required_member(alice, bob, carol, fire):
    fire.configure(required_timeout="1m")
    fire.member(carol, required=True)
    a = alice.dial(fire)
    bob.incoming().answer()
    assert_unanswered(a)
    carol.incoming().answer()
    assert a.connect().warnings == []


def test_tng1_proceeds_and_the_required_member_enters_late(system, alice, bob, carol, fire):
    fire.configure(required_timeout="300ms")
    fire.member(carol, required=True)
    system.start()
    with lasting_at_least(0.3):
        a = alice.dial(fire)
        b, c = bob.incoming().answer(), carol.incoming().ring()
        assert a.connect().warnings == [WARNINGS[111]]
    Call([a, b, c.answer()]).greeted()
    a.take_floor(b, c)


def test_tng1_abandons(system, alice, bob, carol, fire):
    fire.configure(required_timeout="300ms", required_action="abandon")
    fire.member(carol, required=True)
    system.start()
    with lasting_at_least(0.3):
        a = alice.dial(fire)
        c, b = carol.incoming().ring(), bob.incoming().answer()
        a.refused(480, 112)
    b.expect("BYE")
    c.expect("CANCEL")
    system.wait_until_idle()


@pytest.mark.parametrize("action, status, warning", [("proceed", 200, 111), ("abandon", 486, 112)])
def test_required_member_refuses(alice, bob, carol, fire, action, status, warning):
    fire.configure(required_timeout="1m", required_action=action)
    fire.member(carol, required=True)
    a = alice.dial(fire)
    bob.incoming().answer()
    carol.incoming().reject(486)
    assert a.response(status).warnings == [WARNINGS[warning]]


def test_member_that_calls_in_while_it_is_invited_counts_as_answering(alice, bob, carol, fire):
    fire.configure(required_timeout="1m")
    fire.member(bob, required=True)
    a = alice.dial(fire)
    invitation, c = bob.incoming().ring(), carol.incoming().answer()
    b = bob.dial(fire)
    assert (a.connect().warnings, b.connect().warnings) == ([], [WARNINGS[123]])
    invitation.expect("CANCEL")
    Call([a, b, c]).greeted()
    b.take_floor(a, c)
    b.talk_to(a, c)


def test_second_caller_takes_over_from_one_that_cancels(system, alice, bob, carol):
    group = system.group("crew", alice, bob, required_timeout="1m")
    group.member(carol, required=True)
    a = alice.dial(group)
    invited, c = bob.incoming().ring(), carol.incoming().ring()
    b = bob.dial(group, control="mc_implicit_request")
    invited.expect("CANCEL")
    a.cancel()
    a.refused(487)
    c.answer()
    b.connect()
    b.expect_floor(floor.GRANTED)
    b.talk_to(c)


# Preferred voice encodings

@pytest.mark.parametrize("offered, passed_on", [
    ([PCMA, AMR_WB, PCMU], [PCMU]), ([PCMA], [PCMA])], ids=["offered", "not offered"])
def test_preferred_codecs(alice, fire, offered, passed_on):
    fire.configure(preferred_codecs="PCMU AMR-WB")
    a, b, c = alice.call(fire, codecs=offered)
    assert b.offer.speech.codecs == a.remote.speech.codecs == passed_on
    a.take_floor(b, c)
    a.talk_to(b, c)


# The unconfirmed answer (RFC 4964)

def answered_early(system, alice, fire, speech_buffer="1m", **options):
    """Returns the caller's leg, which has the floor."""
    system.configure("controlling", speech_buffer=speech_buffer, unconfirmed_after="20ms")
    a = alice.join(fire, control="mc_implicit_request", **options)
    assert (a.response(200)["P-Answer-State"], a.greeting.kind) == ("Unconfirmed", floor.GRANTED)
    return a


def test_every_member_hears_the_first_syllable(system, alice, bob, carol, fire):
    a = answered_early(system, alice, fire)
    speech = a.talk(5)
    b = bob.incoming().answer()
    b.expect_floor(floor.TAKEN, holder=alice.id)
    b.hear(speech)
    speech += a.talk(5)
    b.hear(speech[5:])
    c = carol.incoming().answer()
    speech += a.talk(5)
    c.hear(speech)
    b.hear(speech[10:])


def test_burst_that_ended_before_anybody_answered_is_heard(system, alice, bob, carol, fire):
    a = answered_early(system, alice, fire)
    relayed = system.back.metrics()["mcptt_media_packets_received_total"]
    speech = a.talk(5)
    system.wait(lambda: system.back.metrics()["mcptt_media_packets_received_total"] >= relayed + 5,
                "the speech to arrive ahead of the Floor Release")
    a.release_floor()
    for phone in (bob, carol):
        leg = phone.incoming().answer()
        leg.expect_floor(floor.TAKEN, holder=alice.id)
        leg.hear(speech)
        leg.expect_floor(floor.IDLE)


@pytest.mark.topology("combined")
def test_full_buffer_keeps_the_latest_speech(system, alice, bob, carol, fire):
    a = answered_early(system, alice, fire, speech_buffer="5s")
    b, speech = bob.incoming().answer(), []
    b.expect_floor(floor.TAKEN)
    for _ in range(12):
        speech += a.talk(50)
        b.hear(speech[-50:])
    c = carol.incoming().answer()
    first = speech.index(rtp.Rtp.parse(c.receive_rtp()))
    assert 50 < first <= 350, "the buffer holds 5 s of speech, and at most twice that"
    c.hear(speech[first + 1:first + 10])


@pytest.mark.topology("combined")
def test_member_that_answers_after_the_buffer_time_hears_the_call_live(system, alice, bob, carol,
                                                                       fire):
    system.configure("floor", t2="400ms", t3="1m")
    a = answered_early(system, alice, fire, speech_buffer="200ms")
    a.talk()
    a.expect_floor(floor.REVOKE)
    b, c = bob.incoming().answer(), carol.incoming().answer()
    for leg in (b, c):
        leg.expect_floor(floor.TAKEN)
    a.talk_to(b, c)


def test_early_caller_may_ask_for_the_floor(system, alice, bob, carol, fire):
    system.configure("controlling", speech_buffer="1m", unconfirmed_after="20ms")
    a = alice.join(fire)
    a.take_floor()
    speech = a.talk(5)
    for phone in (bob, carol):
        phone.incoming().answer().hear(speech)


def say_and_hang_up(system, caller):
    """Returns the speech."""
    def received():
        return system.back.metrics()["mcptt_media_packets_received_total"]

    before, speech = received(), caller.talk(20)
    system.wait(lambda: received() >= before + 20, "the speech to arrive ahead of the BYE")
    caller.hang_up()
    return speech


def test_broadcast_is_heard_though_its_originator_has_hung_up(system, alice, bob, carol, fire):
    a = answered_early(system, alice, fire, info={"broadcast-ind": "true"})
    speech = say_and_hang_up(system, a)
    legs = [phone.incoming().answer() for phone in (bob, carol)]
    for leg in legs:
        leg.hear(speech)
        leg.expect("BYE")
    system.wait_until_idle()


def test_last_member_hears_what_was_said_before_the_call_ends(system, alice, bob, carol, fire):
    speech = say_and_hang_up(system, answered_early(system, alice, fire))
    carol.incoming().reject(486)
    b = bob.incoming().answer()
    b.hear(speech)
    b.expect("BYE")


def test_call_goes_on_for_two_that_answer_after_the_hang_up(system, alice, bob, carol, fire):
    speech = say_and_hang_up(system, answered_early(system, alice, fire))
    b, c = (phone.incoming().answer() for phone in (bob, carol))
    for leg in (b, c):
        leg.hear(speech)
        leg.expect_floor(floor.IDLE, skipping=[floor.TAKEN])
    b.take_floor(c)
    b.talk_to(c)


def test_hanging_up_without_a_word_cancels_at_once(system, alice, bob, carol, fire):
    a = answered_early(system, alice, fire)
    legs = [phone.incoming().ring(100) for phone in (bob, carol)]
    a.hang_up()
    for leg in legs:
        leg.expect("CANCEL")


def test_early_caller_does_not_talk_to_nobody_for_long(system, alice, bob, carol, fire):
    system.configure("sip", t1="50ms")
    a = answered_early(system, alice, fire, speech_buffer="200ms")
    legs = [phone.incoming().ring(100) for phone in (bob, carol)]
    a.expect("BYE")
    for leg in legs:
        leg.expect("CANCEL")


def test_early_caller_is_released_when_all_refuse(system, alice, bob, carol, fire):
    a = answered_early(system, alice, fire)
    a.talk()
    for phone in (bob, carol):
        phone.incoming().reject(486)
    a.expect("BYE")
    system.wait_until_idle()


@pytest.mark.topology("combined")
@pytest.mark.parametrize("reason", ["manual", "minimum", "required", "private", "patience"])
def test_no_early_answer(system, alice, bob, reason):
    system.configure("controlling", speech_buffer="5s",
                     unconfirmed_after="1m" if reason == "patience" else 0)
    bob.configure(answer_mode="manual" if reason == "manual" else "automatic")
    group = system.group("pair", alice, required_timeout="1m")
    group.member(bob, required=reason == "required")
    callees = [bob]
    if reason == "minimum":
        callees.append(system.phone("carol"))
        group.member(callees[1])
        group.configure(min_to_start=2)
    a = alice.dial(bob if reason == "private" else group)
    legs = [phone.incoming() for phone in callees]
    assert_unanswered(a)
    for leg in legs:
        leg.answer()
    assert a.connect()["P-Answer-State"] != "Unconfirmed"


@pytest.mark.topology("controlling")
def test_ringing_takes_back_a_foreign_servers_promise(system, alice, fire, peer):
    system.configure("controlling", speech_buffer="5s", unconfirmed_after="600ms")
    fire.configure(max_duration="800ms")
    a = peer.forward(alice, fire)
    for _ in range(2):
        peer.incoming().ring(183, UNCONFIRMED).ring()
    a.refused(480)


@pytest.mark.topology("controlling")
def test_foreign_servers_promise_is_believed(system, alice, fire, peer):
    system.configure("controlling", speech_buffer="1m", unconfirmed_after="200ms")
    system.start()
    with lasting_at_least(0.2):
        a = peer.forward(alice, fire, control="mc_implicit_request")
        b, _ = peer.incoming().ring(183, UNCONFIRMED), peer.incoming().ring()
        assert a.connect()["P-Answer-State"] == "Unconfirmed"
    a.expect_floor(floor.GRANTED)
    speech = a.talk()
    b.answer({"P-Answer-State": "Confirmed"}).hear(speech)
