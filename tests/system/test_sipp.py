"""The calls with SIPp of docs/testing.md, on one server and on two."""
import contextlib
import re

import pytest

from harness.server import ROOT
from harness.sipp import TRACE, Bench, documented

SAMPLES = {"combined": "mcpttd.xml", "participating": "split/participating.xml",
           "controlling": "split/controlling.xml"}
(PRIVATE, GROUP, REJOIN, UNCONFIRMED, REQUIRED, LATE, BROADCAST, EMERGENCY, ALERT, CHAT, SESSION,
 REFER, LOAD) = map(str.splitlines, documented("Calls with SIPp", "sipp "))
REQUIRED_GROUP, LATE_GROUP, CHAT_GROUP = documented("Calls with SIPp", "<group ")
PERIL = "-set peril true"
MANUAL, NO_FLOOR = "-set manual true", "-set no_floor true"


def with_group(element):
    """The test has this in place of the sample's group."""
    return pytest.mark.parametrize("group", [element], ids=["own-group"])


@pytest.fixture
def group():
    return None


@pytest.fixture
def bench(system, group):
    with contextlib.closing(Bench(system)) as bench:
        for server in system.servers:
            sample = (ROOT / "config" / SAMPLES[server.name]).read_text()
            bench.serve(server, re.sub(r"(?s)<group .*</group>",
                                       lambda own: (group or own[0]) + CHAT_GROUP, sample))
        yield bench


@pytest.mark.parametrize("floor", ["", NO_FLOOR], ids=["floor", "no-floor"])
@pytest.mark.parametrize("mode", ["", MANUAL], ids=["automatic", "manual"])
def test_private_call(bench, mode, floor):
    bench.play(PRIVATE, callee=f"{mode} {floor}", caller=f"{mode} {floor}")
    bench.expect_success()


def test_group_call(bench):
    assert len(bench.play(GROUP)) == 3
    bench.expect_success()


@pytest.mark.parametrize("commands", [REJOIN, BROADCAST, CHAT], ids=["rejoin", "broadcast", "chat"])
def test_other_group_calls(bench, commands):
    bench.play(commands)
    bench.expect_success()


def test_unconfirmed_answer(bench):
    bench.play(UNCONFIRMED)
    bench.expect_success()


@with_group(REQUIRED_GROUP)
def test_required_member_misses_tng1_and_enters_late(bench):
    bench.play(REQUIRED)
    bench.expect_success()


@with_group(LATE_GROUP)
def test_late_entry_on_affiliation(system, bench):
    *call, publish = LATE
    bench.begin(call, callee=TRACE)
    system.back.logged("set-up type=prearranged")
    _, carol, _ = bench.clients
    assert not carol.has_been_called
    bench.play([publish])
    bench.expect_success()


@pytest.mark.parametrize("callee, caller", [("", ""), (PERIL, PERIL), ("", "-set private true")],
                         ids=["emergency", "peril", "private"])
def test_urgent_call_with_cancellation_and_upgrade(bench, callee, caller):
    bench.play(EMERGENCY, callee, caller)
    bench.expect_success()


def test_alert_and_its_cancellation(bench):
    clients = bench.play(ALERT)
    assert [client.outcome for client in clients] == [(0, 2, 0)] * 3 + [(0, 1, 0)], [
        client.errors for client in clients]


@pytest.mark.parametrize("commands", [SESSION, REFER], ids=["set-up", "refer"])
def test_pre_established_session(bench, commands):
    bench.play(commands)
    bench.expect_success()


def test_a_thousand_private_calls_at_a_hundred_a_second(bench):
    assert " -r 100 " in LOAD[-1]
    bench.play(LOAD)
    bench.expect_success(calls=1000)


@pytest.mark.topology("combined")
@pytest.mark.parametrize("callee, caller, callee_finds, caller_finds", [
    # SDP that had the server's address all along looks like SDP that was not rewritten.
    ("-mi 127.0.0.1", "-mi 127.0.0.1", "strcmp address:", "strcmp address:"),
    (MANUAL, "", "strcmp mode:", None),
    ("", MANUAL, "strcmp mode:", "with regexp 'yes'"),
    (NO_FLOOR, "", "strcmp section:", "with regexp 'm=application 0'"),
], ids=["same-address", "not-manual", "no-ringing", "control-section"])
def test_the_checks_can_fail(bench, callee, caller, callee_finds, caller_finds):
    for client, finding in zip(bench.play(PRIVATE, callee, caller), (callee_finds, caller_finds)):
        assert client.outcome == ((1, 0, 1) if finding else (0, 1, 0))
        assert (finding or "") in client.errors


@pytest.mark.topology("combined")
@with_group(REQUIRED_GROUP.replace("300ms", "1m"))  # so the answer is confirmed, and complete
@pytest.mark.parametrize("option, finding", [
    ("unconfirmed", "state"), ("incomplete", "warning"), ("temporary", "grant")])
def test_the_options_of_a_group_call_can_fail(bench, option, finding):
    *_, caller = bench.play(GROUP, caller=f"-set {option} true")
    assert caller.outcome == (1, 0, 1) and f"strcmp {finding}:" in caller.errors


@pytest.mark.topology("combined")
def test_an_emergency_does_not_pass_for_an_imminent_peril(bench):
    callee, _ = bench.play(EMERGENCY, callee=PERIL)
    assert callee.outcome == (1, 0, 1) and "strcmp found:" in callee.errors
