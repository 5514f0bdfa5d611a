"""Clients that keep a server busy by themselves, and repeat what gets lost, as real ones do.

Whoever waits calls tick() again and again; each of them then takes its next step.
"""
import itertools
import time

from . import floor, rtp
from .sip import token

REPEAT = 0.1  # seconds, for SIP and floor messages alike
PACKET_TIME = 0.02


class Every:
    """True once in each period."""

    def __init__(self, period):
        self._period = period
        self._due = 0

    def __bool__(self):
        now = time.monotonic()
        if now < self._due:
            return False
        self._due = now + self._period
        return True


class Conversation:
    """The legs of one call. One talks all the time; with `turn`, the next takes over that often."""

    def __init__(self, legs, turn=None):
        self.legs = list(legs)
        self.has_floor_control = bool(self.legs[0].remote.control)
        self.sent = []  # (the talker, the packet's timestamp)
        self.heard = {leg: set() for leg in self.legs}  # the same
        self.paused = False
        self._turns = itertools.cycle(self.legs)
        self._talker, self._former = next(self._turns), None
        self._granted = not self.has_floor_control
        self._turn, self._turn_ends = turn, None
        self._packet, self._repeat = Every(PACKET_TIME), Every(REPEAT)

    def tick(self):
        for leg in self.legs:
            self._listen(leg)
        if self.paused:
            return
        if self._granted and self._turn_ends and time.monotonic() > self._turn_ends:
            self._former, self._talker, self._granted = self._talker, next(self._turns), False
        if self._granted and self._packet:
            self.sent.append((self._talker.ssrc, self._talker.talk(1)[0].timestamp))
        elif not self._granted and self._repeat:
            if self._former:
                self._former.send_floor(floor.RELEASE)
            self._talker.send_floor(floor.REQUEST)

    def _listen(self, leg):
        while leg.rtp.inbox:
            packet = rtp.Rtp.parse(leg.rtp.inbox.popleft().data)
            self.heard[leg].add((packet.ssrc, packet.timestamp))
        while leg.control.inbox:
            kind = floor.FloorMessage(leg.control.inbox.popleft().data).kind
            if leg is self._talker and kind == floor.GRANTED and not self._granted:
                self._granted = True
                self._turn_ends = self._turn and time.monotonic() + self._turn

    def _is_heard(self, packet):
        return all(packet in self.heard[leg] for leg in self.legs if leg.ssrc != packet[0])

    def is_heard_since(self, count):
        """Whether everybody has heard one of the packets after the first `count`."""
        return any(map(self._is_heard, self.sent[count:]))

    @property
    def missing(self):
        return [packet for packet in self.sent if not self._is_heard(packet)]


class Dialler:
    """Places call after call without floor control to a phone that answers each."""

    def __init__(self, caller, callee, clock):
        self.caller, self.callee = caller, callee
        self.answered = []  # (when by clock(), the caller's leg, the callee's)
        self.paused = False
        self._clock = clock
        self._dialling = None
        self._accepted = []
        self._next, self._repeat = Every(0.05), Every(REPEAT)

    @property
    def is_idle(self):
        return not self._dialling

    def tick(self):
        while self.callee.invitations:
            leg = self.callee.invitations.popleft()
            leg.accept(leg.transaction)
            self._accepted.append(leg)
        if self._dialling and self._dialling.transaction.final:
            self._connect()
        if not self._dialling and not self.paused and self._next:
            self._dialling = self.caller.dial(self.callee, control=None,
                                              speech=[f"a=label:{token()}"])
        if self._repeat:
            self._repeat_requests()

    def _repeat_requests(self):
        if self._dialling:
            self._dialling.transaction.send()
        for leg in self._accepted[-3:]:
            if not leg.transaction.acks and not leg.ended:
                leg.transaction.repeat()

    def _connect(self):
        ours, self._dialling = self._dialling, None
        ours.connect()
        label = ours.local.speech.lines[-1]
        theirs = next(leg for leg in reversed(self._accepted) if label in leg.offer.speech.lines)
        self.answered.append((self._clock(), ours, theirs))


class Affiliator:
    """Publishes one more group after the other, and takes them all back when it has the last."""

    def __init__(self, client, groups):
        self.client = client
        self.acknowledged = []  # the groups of the latest 200
        self.asked = []
        self.paused = False
        self._lists = itertools.cycle([groups[:count] for count in range(1, len(groups) + 1)])
        self._transaction = None
        self._repeat = Every(REPEAT)

    def tick(self):
        if self._transaction and self._transaction.final:
            assert self._transaction.final.status == 200
            self.acknowledged, self._transaction = self.asked, None
        if self.paused:
            return
        if not self._transaction:
            self.asked = next(self._lists)
            self._transaction = self.client.publish_groups(*self.asked)
        elif self._repeat:
            self._transaction.send()


class Crowd(list):
    def tick(self):
        for member in self:
            member.tick()

    def until(self, network, condition, what):
        __tracebackhide__ = True
        return network.wait(lambda: self.tick() or condition(), what)

    def run(self, network, seconds):
        end = time.monotonic() + seconds
        self.until(network, lambda: time.monotonic() > end, "time to pass")
