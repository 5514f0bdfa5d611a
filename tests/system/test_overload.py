"""More calls than the server can set up. tests/unit/sip/test_backlog.c has what is no overload."""
import contextlib
import signal
import socket
import time

import pytest

from harness.network import RECEIVE_BUFFER
from harness.urgency import EMERGENCY

pytestmark = pytest.mark.topology("combined")


class Flood:
    """Calls to nobody, three for each two that the server deals with, until one gets 503."""

    def __init__(self, system, caller):
        self.network = system.network
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
        self.socket.bind((caller.host, 0))
        self.socket.connect(system.front.sip_address())
        self.network.watch(self.socket, self._read)
        invite = caller.prepare(caller, uri="sip:nobody@mcptt.example").invite
        invite["Call-ID"] = "flood-NUMBER"
        self.invite = bytes(invite)
        self.sent = self.answered = 0
        self.shed = self.drained = False

    def _send(self, number):
        self.socket.send(self.invite.replace(b"NUMBER", b"%d" % number))

    def _read(self):
        with contextlib.suppress(BlockingIOError):
            while response := self.socket.recv(4096, socket.MSG_DONTWAIT):
                self.answered += 1
                self.shed |= response.startswith(b"SIP/2.0 503")
                self.drained |= b"flood-0\r" in response
                self._top_up()

    def _top_up(self):
        while not self.shed and self.sent < 300 + 1.5 * self.answered:
            self.sent += 1
            self._send(self.sent)

    def overload(self):
        self._top_up()
        self.network.wait(lambda: self.shed, "a 503", patience=60)
        self.network.wait(lambda: self.drained or self._send(0), "the end of the queue")


@contextlib.contextmanager
def kept_waiting(server):
    server.signal(signal.SIGSTOP)
    try:
        yield
        time.sleep(0.1)
    finally:
        server.signal(signal.SIGCONT)


def shed(request):
    __tracebackhide__ = True
    assert 1 <= int(request.refused(503, "overloaded")["Retry-After"]) <= 3


def test_only_ordinary_new_calls_are_shed_and_only_while_it_lasts(system, alice, bob, carol):
    dave, erin = system.phone("dave", transport="tcp"), system.phone("erin")
    running, _ = alice.call(bob)
    session = erin.pre_establish()
    Flood(system, alice).overload()
    with kept_waiting(system.front):
        plain = alice.dial(bob)
        others = [dave.dial(bob), alice.dial(bob, info={"emergency-ind": "false"}),
                  session.refer(bob)]
        emergency = bob.dial(carol, info=EMERGENCY)
        update = running.request("UPDATE")
        registration = carol.register()
    for request in (plain, *others):
        shed(request)
    update.expect(200)
    registration.expect(200)
    carol.incoming().answer()
    emergency.connect()
    assert system.metric("mcptt_overloaded") == 1

    plain.transaction.responses.clear()
    shed(plain.transaction.send())  # though the repeat has not waited

    refused = int(system.front.logged(r"no longer overloaded: (\d+) calls")[1])
    assert system.metric("mcptt_calls_shed_total") == refused > 4
    assert system.metric("mcptt_overloaded") == 0
    assert system.front.log.count("overloaded") == 2
    with kept_waiting(system.front):
        late = dave.dial(carol)
    carol.incoming().answer()
    late.connect()
