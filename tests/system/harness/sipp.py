"""Runs the SIPp commands of docs/testing.md against the sample configurations in config/.

Both are used as they are written, but moved to the test's own addresses and ports.
"""
import pathlib
import re
import shlex
import socket
import subprocess
import sys

from .network import RECEIVE_BUFFER
from .server import ROOT
from .sip import Message

SCENARIOS = ROOT / "tests" / "sipp"
TRACE = "-trace_msg"
PATIENCE = 60


def documented(heading, start):
    """The code blocks under a heading of the manual that start so."""
    page = (ROOT / "docs" / "testing.md").read_text()
    section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return [block for block in re.findall(r"(?s)```\w+\n(.*?)```", section)
            if block.startswith(start)]


class Sipp:
    """One SIPp process."""

    def __init__(self, command, files):
        self._errors = files.with_suffix(".errors")
        self._statistics = files.with_suffix(".csv")
        self._screen = files.with_suffix(".screen")
        self._messages = files.with_suffix(".messages")
        words = shlex.split(command)
        self.address = words[words.index("-i") + 1], int(words[words.index("-p") + 1])
        with open(self._screen, "wb") as screen:
            self.process = subprocess.Popen(
                [*words, "-nostdin", "-trace_err", "-error_file", self._errors,
                 "-message_file", self._messages,
                 "-trace_stat", "-stf", self._statistics, "-buff_size", str(RECEIVE_BUFFER)],
                cwd=SCENARIOS, stdin=subprocess.DEVNULL, stdout=screen, stderr=screen)

    def is_listening(self):
        assert not self.has_ended(), self._screen.read_text()
        host, port = self.address
        number = int.from_bytes(socket.inet_aton(host), sys.byteorder)
        return f": {number:08X}:{port:04X} " in pathlib.Path("/proc/net/udp").read_text()

    def has_ended(self):
        return self.process.poll() is not None

    @property
    def errors(self):
        return self._errors.read_text()[:8000] if self._errors.exists() else ""

    @property
    def has_been_called(self):
        """The command needs TRACE."""
        return b"INVITE" in self._messages.read_bytes()

    def received(self, start):
        """The first Message that came and starts so. The command needs TRACE."""
        trace = self._messages.read_bytes()
        found = re.search(rb"received \[(\d+)\] bytes :\n\n(?=%b)" % start.encode(), trace)
        return Message.parse(trace[found.end():][:int(found[1])])

    @property
    def outcome(self):
        """The exit status, and the numbers of successful and failed calls."""
        names, *_, values = (row.split(";") for row in self._statistics.read_text().splitlines())
        totals = dict(zip(names, values))
        return (self.process.returncode,
                int(totals["SuccessfulCall(C)"]), int(totals["FailedCall(C)"]))


class Bench:
    """The servers of a System on sample configurations, and SIPp around them."""

    def __init__(self, system):
        self.system = system
        self.clients = []
        network = system.network
        self._moves = {
            "127.0.0.1": network.host(1), "127.0.0.2": network.host(2),
            **{str(port): network.first_port + port - 5000 for port in range(5060, 5082, 2)},
            **{str(port): network.first_port + port - 8080 for port in range(8080, 8083)}}

    def _moved(self, text):
        return re.sub(r"\d[\d.]*", lambda found: str(self._moves.get(found[0], found[0])), text)

    def serve(self, server, configuration):
        """Starts a Server on this text."""
        text = self._moved(configuration)
        server.system.config.in_use = True
        server.host, port = re.search(r'<admin address="(.*?)" port="(\d+)"', text).groups()
        server.hosts, server.admin_port = [server.host], int(port)
        first, last = map(int, re.search(r'ports="(\d+)-(\d+)"', text).groups())
        server.media_ports = range(first, last + 1)
        server.config_file.write_text(text)
        server.spawn()
        server.logged(r"ready$")

    def start(self, command):
        files = self.system.directory / f"sipp-{len(self.clients)}"
        self.clients.append(Sipp(self._moved(command), files))
        return self.clients[-1]

    def listen(self, command):
        client = self.start(command)
        self.system.wait(client.is_listening, "SIPp to listen")
        return client

    def begin(self, commands, callee="", caller=""):
        """Starts a block of commands, whose last is the caller, with further options."""
        for command in commands[:-1]:
            self.listen(f"{command} {callee}")
        self.start(f"{commands[-1]} {caller}")

    def play(self, commands, callee="", caller=""):
        """As begin(), and waits until every SIPp has ended."""
        self.begin(commands, callee, caller)
        self.system.wait(lambda: all(client.has_ended() for client in self.clients),
                         lambda: f"SIPp to end: {[client.errors for client in self.clients]}",
                         PATIENCE)
        return list(self.clients)

    def expect_success(self, calls=1):
        for client in self.clients:
            assert client.outcome == (0, calls, 0), client.errors
        self.system.wait_until_idle()

    def close(self):
        for client in self.clients:
            client.process.kill()
            client.process.wait()
