"""The SIPp commands of docs/testing.md, against the sample configurations in config/.

Both are used as they are written, but moved to this test's own addresses and ports.
"""
import pathlib
import re
import shlex
import socket
import subprocess
import sys

import pytest

from harness.network import RECEIVE_BUFFER
from harness.server import ROOT

SCENARIOS = ROOT / "tests" / "sipp"
SAMPLES = {"combined": "mcpttd.xml", "participating": "split/participating.xml",
           "controlling": "split/controlling.xml"}
MANUAL_PAGE = (ROOT / "docs" / "testing.md").read_text()
PRIVATE, GROUP, REJOIN, BROADCAST, EMERGENCY, ALERT, CHAT, SESSION, REFER, LOAD = (
    block.splitlines() for block in re.findall(r"```sh\n(sipp .*?)```", MANUAL_PAGE, re.DOTALL))
CHAT_GROUP, = re.findall(r"(?m)^<group .*", MANUAL_PAGE)
PERIL = "-set peril true"
MANUAL, NO_FLOOR = "-set manual true", "-set no_floor true"
PATIENCE = 60


class Sipp:
    """One SIPp process."""

    def __init__(self, command, files):
        self._errors = files.with_suffix(".errors")
        self._statistics = files.with_suffix(".csv")
        self._screen = files.with_suffix(".screen")
        words = shlex.split(command)
        self._address = words[words.index("-i") + 1], int(words[words.index("-p") + 1])
        with open(self._screen, "wb") as screen:
            self.process = subprocess.Popen(
                [*words, "-nostdin", "-trace_err", "-error_file", self._errors,
                 "-trace_stat", "-stf", self._statistics, "-buff_size", str(RECEIVE_BUFFER)],
                cwd=SCENARIOS, stdin=subprocess.DEVNULL, stdout=screen, stderr=screen)

    def is_listening(self):
        assert not self.has_ended(), self._screen.read_text()
        host, port = self._address
        number = int.from_bytes(socket.inet_aton(host), sys.byteorder)
        return f": {number:08X}:{port:04X} " in pathlib.Path("/proc/net/udp").read_text()

    def has_ended(self):
        return self.process.poll() is not None

    @property
    def errors(self):
        return self._errors.read_text()[:8000] if self._errors.exists() else ""

    @property
    def outcome(self):
        """The exit status, and the numbers of successful and failed calls."""
        names, *_, values = (row.split(";") for row in self._statistics.read_text().splitlines())
        totals = dict(zip(names, values))
        return (self.process.returncode,
                int(totals["SuccessfulCall(C)"]), int(totals["FailedCall(C)"]))


class Bench:
    """The servers of a System on the sample configurations, and SIPp around them."""

    def __init__(self, system):
        self.system = system
        self.clients = []
        network = system.network
        self._moves = {
            "127.0.0.1": network.host(1), "127.0.0.2": network.host(2),
            "5060": system.front.sip_port, "8080": system.front.admin_port,
            "5062": system.back.sip_port, "8081": system.back.admin_port,
            **{str(5000 + offset): network.first_port + offset for offset in (70, 72, 74, 76)}}

    def _moved(self, text):
        return re.sub(r"\d[\d.]*", lambda found: str(self._moves.get(found[0], found[0])), text)

    def start_servers(self):
        self.system.config.in_use = True
        for server in self.system.servers:
            server.host = self._moves["127.0.0.1"]
            sample = (ROOT / "config" / SAMPLES[server.name]).read_text()
            sample = sample.replace("</group>", "</group>" + CHAT_GROUP, 1)
            server.config_file.write_text(self._moved(sample))
            server.spawn()
            server.logged(r"ready$")

    def _start(self, command):
        files = self.system.directory / f"sipp-{len(self.clients)}"
        self.clients.append(Sipp(self._moved(command), files))
        return self.clients[-1]

    def play(self, commands, callee="", caller=""):
        """Runs a block of commands, whose last is the caller, with further options."""
        for command in commands[:-1]:
            self.system.wait(self._start(f"{command} {callee}").is_listening, "SIPp to listen")
        self._start(f"{commands[-1]} {caller}")
        self.system.wait(lambda: all(client.has_ended() for client in self.clients),
                         lambda: f"SIPp to end: {[client.errors for client in self.clients]}",
                         PATIENCE)
        return self.clients

    def expect_success(self, calls=1):
        for client in self.clients:
            assert client.outcome == (0, calls, 0), client.errors
        self.system.wait_until_idle()

    def close(self):
        for client in self.clients:
            client.process.kill()
            client.process.wait()


@pytest.fixture
def bench(system):
    bench = Bench(system)
    bench.start_servers()
    yield bench
    bench.close()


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
def test_an_emergency_does_not_pass_for_an_imminent_peril(bench):
    callee, _ = bench.play(EMERGENCY, callee=PERIL)
    assert callee.outcome == (1, 0, 1) and "strcmp found:" in callee.errors


def test_the_run_script_suggests_the_documented_commands():
    assert re.findall(r"(?m)^sipp .*", (ROOT / "scripts" / "run").read_text()) == PRIVATE
