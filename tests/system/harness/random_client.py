"""A client that does whatever comes to its mind, and takes whatever comes of it."""
import time

from . import alias, floor, mcpc
from .leg import IncomingLeg, OutgoingLeg
from .pre_established import Session
from .radio import KEYS, Radio, press
from .sdp import AMR_WB, PCMU
from .sip import parameters
from .urgency import (ALERT, EMERGENCY, EMERGENCY_WITH_ALERT, NO_ALERT, NO_EMERGENCY, NO_PERIL,
                      PERIL)

REPEAT_AFTER = 0.15
CODECS = AMR_WB, PCMU
URGENCIES = {}, {}, {}, {}, EMERGENCY, EMERGENCY_WITH_ALERT, PERIL


def is_answered(leg):
    answer = leg.transaction.response if isinstance(leg, IncomingLeg) else leg.transaction.final
    return bool(answer) and 200 <= answer.status < 300


class RandomClient:
    """Drives a Client, and never waits. Unlike a scripted one, it repeats what got no answer.

    `scene` has what there is to call: `phones`, `aliases`, `regroups` and groups_of(user).
    """

    def __init__(self, phone, scene, random):
        self.phone, self.scene, self.random = phone, scene, random
        self.answers = 0  # to its INVITEs, that were 200
        self._requests = []  # ClientTransactions that may be open
        self._offers = []  # likewise, with their legs
        self._accepted = []  # ServerTransactions whose 200 may lack its ACK
        self._repeated_at = 0
        self._follow, phone.agent.follow = phone.agent.follow, self._note_request
        phone.agent.on_request = self._receive

    # Reacting

    def _note_request(self, transaction):
        self._requests.append(transaction)
        return self._follow(transaction)

    def _receive(self, transaction):
        request = transaction.request
        leg = self.phone.legs.get(request["Call-ID"])
        if request.method in ("NOTIFY", "MESSAGE"):
            transaction.respond(200)
        elif request.method == "INVITE" and "tag" not in parameters(request["To"]):
            self.phone.receive(transaction)
        elif leg and request.method in ("BYE", "CANCEL"):
            leg.receive(transaction)
        elif leg and is_answered(leg) and not leg.ended:
            self._accept(leg, transaction)
        else:
            transaction.respond(481)

    def _accept(self, leg, transaction):
        if isinstance(self.phone, Radio) and not leg.local:
            leg.accept(transaction, codecs=(PCMU, KEYS))
        else:
            leg.accept(transaction)
        if transaction.request.method == "INVITE":
            self._accepted.append(transaction)

    def _repeat(self):
        self._requests = [each for each in self._requests if not each.final]
        self._accepted = [each for each in self._accepted if not each.acks]
        for transaction in self._requests:
            if not transaction.responses:
                transaction.send()
        for transaction in self._accepted:
            transaction.repeat()

    def _acknowledge_answers(self):
        for leg in self.phone.legs.values():
            if isinstance(leg, OutgoingLeg) and is_answered(leg) and not leg.remote:
                leg.connect()
                self.answers += 1
        for leg, offer in [each for each in self._offers if each[1].final]:
            self._offers.remove((leg, offer))
            if offer.final.status < 300:
                leg.acknowledge(offer)

    def _acknowledge_connects(self):
        for session in self._sessions():
            while session.control.inbox:
                data = session.control.inbox.popleft().data
                if data[8:12] == b"MCPC":
                    message = mcpc.McpcMessage(data)
                    session.latest = message if message.kind == mcpc.CONNECT else None
                    session.send_acknowledge()

    def give_up_requests(self):
        """Those that could still start a call are repeated no more."""
        self._requests = [each for each in self._requests
                          if each.request.method not in ("INVITE", "REFER")]

    def react(self):
        if self.phone.agent.deaf:
            return
        self._acknowledge_answers()
        self._acknowledge_connects()
        if time.monotonic() > self._repeated_at + REPEAT_AFTER:
            self._repeated_at = time.monotonic()
            self._repeat()

    # Acting

    def _legs(self):
        return [leg for leg in self.phone.legs.values() if leg.local and not leg.ended]

    def _sessions(self):
        return [leg for leg in self._legs() if isinstance(leg, Session)]

    def _calls(self):
        return [leg for leg in self._legs() if not isinstance(leg, Session) or leg.latest]

    def _some(self, things):
        return [each for each in things if self.random.random() < 0.8]

    def _any_group(self):
        """And the mcptt-info that goes with it."""
        return self.random.choice(self.scene.groups_of(self.phone.user))

    def _any_target(self):
        if self.random.random() < 0.25:
            return self.random.choice(self.scene.phones), {}
        return self._any_group()

    def take_invitation(self):
        leg = self.phone.invitations.popleft()
        if not leg.transaction.is_open:
            return
        choice = self.random.choices(("answer", "ring", "refuse"), (8, 1, 1))[0]
        if choice == "answer":
            self._accept(leg, leg.transaction)
        elif choice == "ring":
            leg.ring()
        else:
            leg.respond(leg.transaction, self.random.choice((403, 486, 488)))

    def dial(self):
        target, info = self._any_target()
        info = info | self.random.choice((*URGENCIES, {"broadcast-ind": "true"},
                                          {"mcptt-client-id": None}))
        idle = [session for session in self._sessions() if not session.latest]
        if idle:
            idle[0].refer(target, info=info)
        elif isinstance(self.phone, Radio):
            self.phone.dial(target)
        else:
            implicit = self.random.choice(("", ";mc_implicit_request;mc_granted"))
            self.phone.dial(target, info=info, codecs=self.random.sample(CODECS, 2),
                            control="mc_queueing;mc_priority=10" + implicit)

    def dial_several(self):
        if self.random.random() < 0.5:
            self.phone.dial(self.random.choice(self.scene.aliases), info=alias.TO_ALL_HOLDERS)
        else:
            targets = self.random.sample(self.scene.phones, 2)
            self.phone.dial(targets[0], recipients=targets,
                            info={"session-type": "first-to-answer"})

    def listen_in(self):
        self.phone.dial(self.random.choice(self.scene.phones), speech=["a=recvonly"],
                        headers={"Priv-Answer-Mode": "Auto"},
                        info={"session-type": "ambient-listening",
                              "ambient-listening-type": "remote-init"})

    def pre_establish(self):
        if not self._sessions():
            self.phone.prepare_session().send()

    def register(self):
        self.phone.register()

    def publish_settings(self):
        self.phone.publish_settings(self.random.choice(("automatic", "automatic", "manual")))

    def unregister(self):
        self.phone.register(expires=0)

    def change_client_id(self):
        self.phone.client_id = f"urn:client:{self.phone.name}:{self.random.randrange(2)}"

    def affiliate(self):
        self.phone.publish_groups(*self._some(
            group for group, info in self.scene.groups_of(self.phone.user) if not info))

    def activate_aliases(self):
        alias.publish(self.phone, *self._some(self.scene.aliases), take_over=True)

    def subscribe(self):
        event = self.random.choice(("presence", "poc-settings", "aliases"))
        if event == "aliases":
            alias.watch(self.phone)
        else:
            self.phone.subscribe(event)

    def alert(self):
        self.phone.alert(self._any_group()[0],
                         self.random.choice((ALERT, NO_ALERT, NO_ALERT | NO_EMERGENCY)))

    def regroup(self):
        regroup = self.random.choice(self.scene.regroups)
        self.random.choice((regroup.creation, regroup.removal)).ask(self.phone)

    def lose_coverage(self):
        self.phone.agent.deaf = True

    # Acting in a call

    def talk(self, leg):
        if KEYS in leg.local.speech.codecs:
            press(leg, self.random.choice("*#"))
        elif leg.remote.control:
            leg.send_floor(floor.REQUEST, priority=self.random.randrange(11))
        leg.talk()

    def release_floor(self, leg):
        if leg.remote.control:
            leg.send_floor(floor.RELEASE)

    def change_urgency(self, leg):
        if all(other is not leg for other, _ in self._offers):
            info = self.random.choice((EMERGENCY, NO_EMERGENCY, NO_EMERGENCY, PERIL, NO_PERIL))
            self._offers.append((leg, leg.ask(info)))

    def watch_roster(self, leg):
        self.phone.watch_roster(self._any_group()[0], leg.session_identity)

    def leave(self, leg):
        if isinstance(leg, Session) and self.random.random() < 0.8:
            leg.ask_to_leave()
        else:
            leg.wind_up()

    def hang_up_all(self):
        """Also what rings. It takes several steps."""
        self.phone.agent.deaf = False
        self.phone.invitations.clear()
        for leg in list(self.phone.legs.values()):
            leg.wind_up()

    IN_A_CALL = {talk: 5, release_floor: 2, change_urgency: 2, watch_roster: 1, leave: 2}
    OF_A_RADIO = {dial: 4, hang_up_all: 1}
    OF_A_PHONE = {dial: 16, dial_several: 2, pre_establish: 2, listen_in: 1, register: 3,
                  publish_settings: 2, unregister: 2, change_client_id: 1,
                  affiliate: 4, activate_aliases: 3, subscribe: 1, alert: 2, regroup: 3,
                  lose_coverage: 1, hang_up_all: 2}

    def _choose(self, weights):
        return self.random.choices(list(weights), list(weights.values()))[0]

    def act(self):
        calls = self._calls()
        if self.phone.agent.deaf:
            self.phone.agent.deaf = self.random.random() < 0.7
        elif self.phone.invitations:
            self.take_invitation()
        elif calls and self.random.random() < 0.7:
            self._choose(self.IN_A_CALL)(self, self.random.choice(calls))
        else:
            self._choose(self.OF_A_RADIO if isinstance(self.phone, Radio)
                         else self.OF_A_PHONE)(self)
