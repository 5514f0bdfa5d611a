"""Private and group calls go on after kill -9. A request that no test takes fails that test."""
import contextlib
import signal
import sqlite3

import pytest

from harness import Call, floor
from harness.continuity import crash, everyone_talks, expect_roster, seize_floor, yield_floor
from harness.floor import Indicator
from harness.incident import ANNOUNCEMENTS
from harness.network import lasting_at_least
from harness.sdp import AMR_WB, PCMU
from harness.urgency import EMERGENCY, EMERGENCY_WITH_ALERT, NO_EMERGENCY
from harness.warning_texts import WARNINGS

combined = pytest.mark.topology("combined")
QUEUEING = "mc_queueing;mc_priority=10"


@pytest.fixture(autouse=True)
def store(system):
    system.use_store()


# Private calls

def test_private_call(system, alice, bob):
    a, b = alice.call(bob, control="mc_implicit_request")
    a.talk_to(b)
    crash(system)
    assert system.back.metrics()["mcptt_calls_active"] == 1
    a.talk_to(b)
    yield_floor(a, b)
    everyone_talks(a, b)
    b.hang_up()
    a.expect("BYE")


def test_private_call_without_floor_control_is_held_and_resumed(system, alice, bob):
    a, b = alice.call(bob, control=None)
    for server, direction in ((system.back, "sendonly"), (system.front, "sendrecv")):
        crash(system, server)
        a.talk_to(b)
        change = a.request("INVITE", sdp=a.describe(control=None, speech=[f"a={direction}"]))
        assert b.reinvited().sdp.speech.direction == direction
        a.modified(change)
    b.talk_to(a)


def test_first_to_answer_call_is_with_the_winner(system, alice, bob, carol):
    a = alice.dial(bob, recipients=[bob, carol], info={"session-type": "first-to-answer"})
    b, c = bob.incoming().ring(), carol.incoming().answer()
    a.connect()
    b.expect("CANCEL")
    b.acknowledged(b.transaction)
    Call([a, c]).greeted()
    crash(system)
    everyone_talks(a, c)


def test_ambient_listening_stays_one_way(system, alice, bob):
    alice.configure(allow="request-remote-initiated-ambient-listening")
    a, b = alice.call(bob, speech=["a=recvonly"], headers={"Priv-Answer-Mode": "Auto"}, info={
        "session-type": "ambient-listening", "ambient-listening-type": "remote-init"})
    crash(system)
    b.talk_to(a)
    a.send_floor(floor.REQUEST)
    a.expect_floor(floor.DENY, skipping=ANNOUNCEMENTS, cause=floor.RECEIVE_ONLY)
    a.request("INVITE", sdp=a.describe()).refused(488, "ambient listening")


def test_private_emergency_is_still_its_declarers(system, alice, bob):
    a, b = alice.call(bob)
    b.declare(EMERGENCY)
    a.reinvited()
    crash(system)
    assert seize_floor(a, b).indicator & Indicator.EMERGENCY
    a.ask(NO_EMERGENCY).refused(403)
    b.declare(NO_EMERGENCY)
    assert a.reinvited().indicators == NO_EMERGENCY


@combined
def test_limits_of_a_private_call_run_on(system, alice, bob):
    system.configure("controlling", private_emergency_timeout="1500ms", private_max_duration="1s")
    system.start()
    with lasting_at_least(2.5):
        call = alice.call(bob, info=EMERGENCY)
        for leg in call:
            leg.automatic.add("INVITE")
        crash(system, system.back)
        for leg in call:
            leg.expect("BYE")
            assert leg.expect("INVITE").request.indicators == NO_EMERGENCY


# Group calls

def test_group_call(system, alice, carol, fire):
    a, b, c = alice.call(fire, control=QUEUEING)
    b.take_floor(a, c)
    crash(system)
    b.talk_to(a, c)
    yield_floor(b, a, c)
    everyone_talks(a, b, c)
    c.hang_up()
    crash(system, system.back)
    everyone_talks(a, b, carol.join(fire, uri=c.session_identity))


def test_queue_keeps_its_order(system, alice, fire):
    a, b, c = alice.call(fire, control=QUEUEING)
    a.take_floor(b, c, priority=10)
    for leg, priority in ((c, 1), (b, 5)):
        leg.send_floor(floor.REQUEST, priority=priority)
        leg.expect_floor(floor.POSITION, queue=(1, priority))
    crash(system)
    for leaver, heir in ((a, b), (b, c)):
        leaver.send_floor(floor.RELEASE)
        heir.expect_floor(floor.GRANTED, skipping=[*ANNOUNCEMENTS, floor.POSITION])
        heir.talk_to(*{a, b, c} - {heir})


def test_call_ends_as_ever(system, alice, fire):
    fire.configure(ends_with_originator=True)
    a, b, c = alice.call(fire)
    crash(system)
    a.hang_up()
    b.expect("BYE")
    c.expect("BYE")
    system.wait_until_idle()
    crash(system, system.back)
    assert not system.back.gauges()


def test_chat(system, alice, bob, carol, ops):
    a = alice.join(ops)
    crash(system, system.back)
    b = bob.join(ops)
    crash(system, system.front)
    everyone_talks(a, b, carol.join(ops))


def test_broadcast(system, alice, fire):
    a, b, c = alice.call(fire, info={"broadcast-ind": "true"}, control="mc_implicit_request")
    crash(system)
    a.talk_to(b, c)
    b.send_floor(floor.REQUEST)
    b.expect_floor(floor.DENY, skipping=ANNOUNCEMENTS, cause=floor.RECEIVE_ONLY)
    a.hang_up()
    b.expect("BYE")
    c.expect("BYE")


def test_member_that_was_ringing_is_invited_again(system, alice, bob, carol, dave, fire):
    fire.member(dave)
    a = alice.dial(fire)
    b, c = bob.incoming().answer(), carol.incoming().ring()
    dave.incoming().reject(486)
    a.connect()
    system.back.logged(f"member={dave.id} did not join")
    for _ in range(2):
        crash(system, system.back)
        c = carol.incoming().ring()
    assert c.invite.info["mcptt-calling-user-id"] == alice.id
    everyone_talks(a, b, c.answer())


def test_member_added_meanwhile_is_invited_but_no_leaver(system, alice, bob, carol, dave, fire):
    erin = system.phone("erin")
    fire.member(erin)
    a, b, c, e = alice.call(fire)
    c.hang_up()
    system.back.logged(f"member={carol.id} left")
    system.back.stored()
    system.back.stop(signal.SIGKILL)
    system.config.changing = True
    fire.member(dave)
    system.write_configuration()
    system.back.start_again()
    everyone_talks(a, b, e, dave.incoming().answer())


@combined
def test_member_that_left_stays_away_after_a_reload_and_a_crash(system, alice, bob, carol, fire):
    a, b, c = alice.call(fire)
    c.hang_up()
    with system.reconfiguring():
        fire.remove(bob)
        fire.member(bob, priority=5)
    crash(system)
    everyone_talks(a, b)


@combined
def test_crash_while_a_large_group_is_being_invited(system, alice, bob, carol, dave):
    """Those between the first and the last have no client, and fail at once."""
    idle = [system.user(f"idle{number}") for number in range(3000)]
    crowd = system.group("crowd", alice, bob, carol, *idle, dave)
    a = alice.dial(crowd)
    carol.incoming().reject(486)
    b = bob.incoming().answer()
    a.connect()
    written = "mcptt_store_records_written_total"
    # The first batch after this one was gathered after the answer.
    for _ in range(2):
        before = system.back.metrics()[written]
        system.wait(lambda: (metrics := system.back.metrics())[written] > before
                    or not metrics["mcptt_store_lag_seconds"], "a write")
    system.back.stop(signal.SIGKILL)
    system.network.serve()
    dave.invitations.clear()
    dave.legs.clear()
    system.back.start_again()
    everyone_talks(a, b, dave.incoming().answer())


@pytest.mark.parametrize("barred_by", ["profile", "group"])
@pytest.mark.parametrize("upgrades", [False, True], ids=["call", "upgrade"])
def test_report_after_warning_149_is_still_sent_and_only_once(system, alice, bob, barred_by,
                                                              upgrades):
    alice.configure(deny="activate-emergency-alert" if barred_by == "profile" else None)
    pair = system.group("pair", bob)
    pair.member(alice, may_alert=barred_by != "group")
    if upgrades:
        a, b = alice.call(pair)
        request = a.ask(EMERGENCY_WITH_ALERT)
        b.reinvited()
    else:
        a = alice.dial(pair, info=EMERGENCY_WITH_ALERT)
        request, b = a.transaction, bob.incoming().answer()
    assert request.expect(200).warnings == [WARNINGS[149]]
    crash(system, system.front)
    a.modified(request) if upgrades else a.connect()
    assert a.informed().indicators == EMERGENCY
    crash(system)
    a.declare(NO_EMERGENCY)
    b.reinvited()


@pytest.mark.topology("split")
def test_invitation_that_the_participating_server_lost_is_repeated(system, alice, bob, carol, fire):
    fire.member(carol, affiliated=False)
    carol.affiliate(fire)
    a = alice.dial(fire)
    b = bob.incoming().answer()
    carol.incoming().ring()
    a.connect()
    crash(system, system.front)
    c = carol.incoming().answer()
    everyone_talks(a, b, c)
    crash(system, system.back)  # or it would wait 64 * T1 for the end of the first INVITE
    everyone_talks(a, b, c)


@combined
def test_caller_that_was_answered_early_is_joined_by_the_members(system, alice, bob, carol, fire):
    system.configure("controlling", speech_buffer="1m", unconfirmed_after="20ms")
    a = alice.dial(fire)
    for phone in (bob, carol):
        phone.incoming().ring(100)
    a.connect()
    crash(system, system.back)
    everyone_talks(a, bob.incoming().answer(), carol.incoming().answer())


def test_late_member_is_offered_the_codec_of_the_call(system, alice, carol, fire):
    system.configure("media", codecs="AMR-WB PCMU")
    fire.member(carol, affiliated=False)
    a, b = alice.call(fire, codecs=[AMR_WB, PCMU], answer={"codecs": [PCMU]})
    crash(system)
    carol.affiliate(fire)
    c = carol.incoming().answer()
    assert [codec.name for codec in c.offer.speech.codecs] == ["PCMU"]
    everyone_talks(a, b, c)


@combined
@pytest.mark.parametrize("limit, cause", [("max_duration", "maximum duration"),
                                          ("hang_time", "nobody talked")])
def test_limits_of_a_group_call_run_on(system, alice, fire, limit, cause):
    fire.configure(**{limit: "1500ms"})
    system.start()
    with lasting_at_least(1.5):
        call = alice.call(fire)
        crash(system, system.back)
        for leg in call:
            leg.expect("BYE")
    system.back.logged(f"released .*{cause}")


def test_roster_goes_on_and_its_versions_never_go_back(system, alice, bob, carol, fire):
    a, b, c = alice.call(fire)
    subscription = bob.watch_roster(fire, b.session_identity)
    expect_roster(subscription, alice, bob, carol)
    for server in (system.back, system.front):
        c.hang_up()
        expect_roster(subscription, alice, bob)
        crash(system, server)
        c = carol.join(fire, uri=c.session_identity)
        expect_roster(subscription, alice, bob, carol)
    rosters = [notify.roster for notify in subscription.notifications]
    assert all(earlier == later or earlier.version < later.version
               for earlier, later in zip(rosters, rosters[1:]))


@combined
def test_joining_writes_no_more_in_a_large_call_than_in_a_small_one(system):
    def records_for_one_more(group, phones):
        for phone in phones[1:]:
            phone.join(group)
        system.back.stored()
        before = system.metric("mcptt_store_records_written_total")
        phones[0].join(group)
        system.back.stored()
        return system.metric("mcptt_store_records_written_total") - before

    crowds = [[system.phone(f"{name}{number}") for number in range(size)]
              for name, size in (("few", 2), ("many", 40))]
    groups = [system.group(f"chat{len(crowd)}", *crowd, type="chat") for crowd in crowds]
    small, large = map(records_for_one_more, groups, crowds)
    assert 0 < large < min(3 * small, len(crowds[1]))


@combined
@pytest.mark.parametrize("kind", ["private-call", "group-call", "group-call-member",
                                  "media-bridge", "media-endpoint"])
def test_call_that_lacks_a_record_is_ended_and_no_other(system, alice, bob, fire, kind):
    group, private = alice.call(fire), alice.call(bob)
    system.back.stored()
    system.back.stop(signal.SIGKILL)
    with contextlib.closing(sqlite3.connect(system.back.store_file)) as file, file:
        assert file.execute("DELETE FROM records WHERE kind = ?", [kind]).rowcount
    system.back.start_again()
    spared = {"private-call": group, "group-call": private, "group-call-member": private}.get(kind)
    for call in (group, private):
        if call is spared:
            everyone_talks(*call)
            continue
        for leg in call:
            leg.expect("BYE")
    assert system.metric("mcptt_calls_active") == bool(spared)
