"""One pre-established session carries call after call."""
import random

from harness import floor, mcpc
from harness.urgency import EMERGENCY

CALLS = 500


class Calls:
    """Each kind sets up one call over the session, and returns the other legs."""

    def __init__(self, session, bob, carol, fire, ops):
        self.a, self.bob, self.carol, self.fire, self.ops = session, bob, carol, fire, ops
        self.kinds = [self.private, self.duplex, self.emergency, self.first_to_answer, self.group,
                      self.chat, self.incoming, self.incoming_duplex, self.incoming_manual,
                      self.incoming_group]

    def private(self):
        return self.a.call(self.bob, inside=True)

    def duplex(self):
        return self.a.call(self.carol, offer={"control": "mc_no_floor_ctrl"})

    def emergency(self):
        others = self.a.call(self.bob, info=EMERGENCY)
        self.a.reinvited()
        return others

    def first_to_answer(self):
        self.a.start([self.bob, self.carol])
        loser, winner = self.bob.incoming().ring(), self.carol.incoming().answer()
        loser.expect("CANCEL")
        self.a.connected(invited=self.carol.id)
        self.a.greet(winner)
        return [winner]

    def group(self):
        return self.a.call(self.fire)

    def chat(self):
        b = self.bob.join(self.ops)
        self.a.start(self.ops)
        self.a.connected(type=mcpc.CHAT)
        self.a.expect_floor(floor.IDLE)
        return [b]

    def incoming(self):
        return [self.a.called_by(self.bob)]

    def incoming_duplex(self):
        return [self.a.called_by(self.carol, control=None)]

    def incoming_manual(self):
        b = self.bob.dial(self.a.party, headers={"Answer-Mode": "Manual"})
        self.a.reinvited()
        self.a.connected()
        b.connect()
        self.a.greet(b)
        return [b]

    def incoming_group(self):
        b = self.a.called_by(self.bob, self.fire)
        c = self.carol.incoming().answer()
        c.expect_floor(floor.IDLE)
        return [b, c]


def converse(session, others):
    """Speech both ways. All packets differ and are expected in order, so a stray one fails."""
    for talker, listeners in ((session, others), (others[0], [session, *others[1:]])):
        if session.latest.streams[1]:
            talker.take_floor(*listeners)
        talker.talk_to(*listeners, count=2)
        if session.latest.streams[1]:
            talker.release_floor(*listeners)


def end(session, others, leaves):
    """The last one in a call is sent away, except from a chat."""
    if leaves or session.latest.type == mcpc.CHAT:
        session.leave()
        for leg in others[:-1]:
            leg.hang_up()
        if session.latest.type == mcpc.CHAT:
            others[-1].hang_up()
        else:
            others[-1].expect("BYE")
    else:
        for leg in others:
            leg.hang_up()
        session.disconnected(identity=session.latest.identity)


def test_500_calls_in_a_row(system, alice, bob, carol, fire, ops):
    session = alice.pre_establish()
    first = session.remote
    idle = [server.gauges() for server in system.servers]
    kinds = Calls(session, bob, carol, fire, ops).kinds
    chance = random.Random(24379)
    legs, identities = [session], set()
    for kind in chance.sample(kinds, CALLS, counts=[CALLS // len(kinds)] * len(kinds)):
        others = kind()
        converse(session, others)
        end(session, others, leaves=chance.random() < 0.5)
        legs += others
        if session.latest.type == mcpc.PRIVATE:
            assert session.latest.identity not in identities
            identities.add(session.latest.identity)
    assert session.remote == first
    system.wait(lambda: [server.gauges() for server in system.servers] == idle,
                "nothing but the session to be left")
    assert all(port.is_quiet() for leg in legs for port in (leg.rtp, leg.rtcp, leg.control))
