"""Writes tests/data/store/NAME.{db,xml,json} with the server in $MCPTTD.

    python3 write_store_fixture.py format-2

Do so once for each new format. A file that has been released is never written again: it stands for
the files that operators have.
"""
import contextlib
import sys
import tempfile

from harness import alias, events
from harness.alias import Alias, Document
from harness.config import CONTROLLING_PSI, Group
from harness.events import FOREVER
from harness.namespace import isolated
from harness.regroup import Regroup
from harness.sdp import PCMU
from harness.subscription import Subscriber
from harness.time_capsule import NewCapsule
from harness.urgency import EMERGENCY_WITH_ALERT

PHONES = "alice", "bob", "carol", "erin", "frank", "grace", "heidi", "ivan", "judy"


class Foreigner:
    """A user of the peer's."""
    id = "sip:paul@police.example"


class Town:
    def __init__(self, system):
        self.system, self.legs, self.subscriptions, self.facts = system, {}, {}, {}
        system.configure("floor", t2="1h", t4="1h")
        for name in PHONES:
            setattr(self, name, system.settle(system.phone(name)))
        self.dave = system.settle(system.handset("dave"))
        self.radio = system.settle(system.radio("radio", ptt="dtmf"))
        self.peer = system.settle(system.peer("police.example"))
        self.alice.configure(allow="regroup")
        self.fire = system.group("fire", self.alice, self.bob, self.carol, emergency_timeout="1h")
        self.reserve = system.group("reserve", self.frank)
        for member in (self.dave, Foreigner):
            self.reserve.member(member, affiliated=False)
        self.driver = Alias(system, "driver", self.dave, self.frank)
        self.duty = Alias(system, "duty", Foreigner, self.frank)
        model = system.group("model", preconfigured_only=True)
        self.patch = Regroup(model, name="patch", groups=[system.group("north", self.ivan),
                                                          system.group("south", self.judy)])
        self.squad = Regroup(model, name="squad", users=[self.frank, self.grace])

    def sign_on(self):
        dave = self.dave
        self.facts["settings_tag"] = dave.sign_on()
        self.facts["affiliation_tag"] = dave.affiliate(self.reserve)["SIP-ETag"]
        self.subscriptions |= {"affiliations": dave.affiliations,
                               "settings": dave.subscribe("poc-settings").accepted(),
                               "aliases": alias.hold(dave, self.driver).subscription}

    def serve_the_foreigner(self):
        peer, duty = self.peer, self.duty
        peer.publish_clients(Foreigner, self.reserve, ["urn:client:paul"]).expect(200)
        info = {"mcptt-request-uri": duty.id, "mcptt-calling-user-id": Foreigner.id}

        def to_owner(method, parts):
            return peer.event_message(method, CONTROLLING_PSI, peer.participating_psi, "presence",
                                      info, parts, FOREVER, None)

        held = Document(duty.id, {Foreigner.id: [{"user": Foreigner.id}]}, "p1")
        peer.send(to_owner("PUBLISH", held.parts)).expect(200)
        holders = to_owner("SUBSCRIBE", [(events.FILTER, events.write_filter(duty.id))])
        self.subscriptions |= {
            "foreign-affiliation": peer.watch(Foreigner, self.reserve).accepted(),
            "foreign-alias": peer.watch(Foreigner, duty).accepted(),
            "holders": peer.start_subscription(self.system.back, holders).accepted()}

    def regroup(self):
        self.squad.create(self.alice)
        self.patch.create(self.alice)
        self.legs |= zip(("ivan", "judy"), self.ivan.call(self.patch))

    def call_for_help(self):
        """Carol leaves, and Bob has the floor."""
        a, b, c = self.alice.call(self.fire, info=EMERGENCY_WITH_ALERT)
        c.hang_up()
        b.take_floor(a)
        self.legs |= {"alice": a, "bob": b}
        self.subscriptions["roster"] = self.bob.watch_roster(self.fire,
                                                             b.session_identity).accepted()

    def call_privately(self):
        session = self.erin.pre_establish()
        self.legs |= {"erin": session, "frank": session.call(self.frank)[0],
                      "radio": self.radio.dial(self.grace)}
        self.legs["grace"] = self.grace.incoming().answer(codecs=[PCMU])
        self.legs["radio"].connect()

    def call_the_peers_group(self):
        patrol = Group("sip:patrol@police.example")
        leg = self.heidi.dial(patrol)
        self.legs |= {"heidi": leg, "peer": self.peer.host_call()}
        leg.connect()
        watching = self.heidi.watch_roster(patrol, leg.session_identity)
        relayed = Subscriber(self.peer, self.peer.expect("SUBSCRIBE"))
        roster = (f'<conference-info xmlns="{events.CONFERENCE_NAMESPACE}" entity="{patrol.id}" '
                  'state="full" version="1"/>')
        relayed.notify([(events.CONFERENCE, roster)]).expect(200)
        self.subscriptions |= {"peers-roster": watching.accepted(), "relayed-roster": relayed}


def write(name):
    with tempfile.TemporaryDirectory() as folder, \
            contextlib.closing(NewCapsule(folder, name)) as system:
        assert not system.store.exists(), f"{system.store} is there already"
        town = Town(system)
        for step in (town.sign_on, town.serve_the_foreigner, town.regroup, town.call_for_help,
                     town.call_privately, town.call_the_peers_group):
            step()
        system.seal(town.legs, town.subscriptions, **town.facts)


if __name__ == "__main__":
    isolated(lambda: write(sys.argv[1]))
