"""A store file that is kept as test data, with its configuration and what its clients knew.

Its records name addresses and dates. So it is written and opened in a network namespace of its own,
where the addresses are always the same, and the server that opens it has its calendar put back.
"""
import contextlib
import glob
import json
import shutil
import signal
import sqlite3
import time

from . import network
from .leg import Leg
from .namespace import Namespace
from .peer import Peer
from .sdp import Sdp
from .server import ROOT, SANITIZER_OPTIONS
from .system import System

FOLDER = ROOT / "tests" / "data" / "store"
SIP_PORT = 5060


def kinds_of_records(path):
    """One for each record, in a file that no server holds."""
    with contextlib.closing(sqlite3.connect(path)) as file:
        return [kind for kind, in file.execute("SELECT kind FROM records")]


class KeptLeg(Leg):
    """One side of a call that was set up in another process."""

    def __init__(self, party, kept):
        self.kept = kept
        super().__init__(party, party.system.front.sip_address(party.host))
        self.local, self.remote, self.ssrc = Sdp(kept["local"]), Sdp(kept["remote"]), kept["ssrc"]
        self._dialog, self._target, self._cseq = kept["dialog"], kept["target"], kept["cseq"]
        party.legs[self._dialog["Call-ID"]] = self

    @staticmethod
    def keep(leg):
        return {"party": leg.party.name, "dialog": leg._dialog, "target": leg._target,
                "cseq": leg._cseq, "local": leg.local.text, "remote": leg.remote.text,
                "ssrc": leg.ssrc, "ports": [leg.rtp.port, leg.rtcp.port, leg.control.port]}

    def open_ports(self, host):
        self.host = host
        self.rtp, self.rtcp, self.control = (network.UdpPort(self.network, host, port)
                                             for port in self.kept["ports"])

    def wind_up(self):
        self._leave()


class KeptSubscription:
    """Either side. It accepts what comes, and keeps that in `requests`."""

    def __init__(self, party, kept):
        self.requests = []
        party.subscriptions[kept["call_id"]] = self

    @staticmethod
    def keep(subscription):
        return {"party": subscription.party.name, "call_id": subscription._dialog["Call-ID"]}

    def receive(self, transaction):
        self.requests.append(transaction.request)
        transaction.respond(200, {"Expires": transaction.request["Expires"]})


class TimeCapsule(System):
    """Only within namespace.isolated(). settle() moves a party to SIP_PORT."""

    def __init__(self, directory, name):
        namespace = Namespace()
        namespace.ip("link set lo up")
        namespace.enter()
        network.SLOTS = 1
        super().__init__(directory)
        self.store, self.configuration, self.clients = (
            FOLDER / f"{name}.{suffix}" for suffix in ("db", "xml", "json"))
        self.use_store(file=self.store.name)
        self.front.store_file = self.directory / self.store.name

    def settle(self, party):
        agent, before = party.agent, party.contact
        agent.udp.close()
        agent.udp = network.UdpPort(self.network, party.host, SIP_PORT, agent._receive_udp)
        agent.address = agent.udp.address
        if isinstance(party, Peer):
            party.focus = party.focus.replace(before, party.contact)
            self.config.peers[-1]["address"] = party.contact.replace("peer@", "")
        elif not agent.digest:
            party.configure(contact=party.contact)
        return party


class NewCapsule(TimeCapsule):
    def seal(self, legs, subscriptions, **facts):
        """Kills the server, and writes the three files. `legs` and `subscriptions` have names."""
        self.front.stored()
        self.front.stop(signal.SIGKILL)
        with contextlib.closing(sqlite3.connect(self.front.store_file)) as file:
            file.execute("VACUUM")  # and closing it folds its log in
        FOLDER.mkdir(exist_ok=True)
        shutil.copyfile(self.front.store_file, self.store)
        shutil.copyfile(self.front.config_file, self.configuration)
        self.clients.write_text(json.dumps({
            "written": int(time.time()), "facts": facts,
            "parties": {party.name: {"host": party.host,
                                     "client_id": getattr(party, "client_id", None)}
                        for party in self.parties},
            "legs": {name: KeptLeg.keep(leg) for name, leg in legs.items()},
            "subscriptions": {name: KeptSubscription.keep(subscription)
                              for name, subscription in subscriptions.items()}}, indent=1) + "\n")


class OpenedCapsule(TimeCapsule):
    """Make its parties with their old names, and then open() it."""

    def __init__(self, directory, name):
        super().__init__(directory, name)
        self._kept = json.loads(self.clients.read_text())
        self.facts = self._kept["facts"]

    def settle(self, party):
        kept = self._kept["parties"][party.name]
        assert party.host == kept["host"], "the parties must be made in their old order"
        party.client_id = kept["client_id"]
        return super().settle(party)

    def write_configuration(self):
        shutil.copyfile(self.configuration, self.front.config_file)

    def _put_the_calendar_back(self):
        library = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
        assert library, "this test needs the package libfaketime"
        self.environment = {
            "LD_PRELOAD": library[0], "FAKETIME": f"{self._kept['written'] + 2 - time.time():+.0f}",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1", "NO_FAKE_STAT": "1",
            "ASAN_OPTIONS": SANITIZER_OPTIONS["ASAN_OPTIONS"] + ":verify_asan_link_order=0"}

    def open(self):
        """Starts a server on a copy. Sets `kinds`, `legs` and `subscriptions`."""
        shutil.copyfile(self.store, self.front.store_file)
        self.kinds = kinds_of_records(self.front.store_file)
        self._put_the_calendar_back()
        parties = {party.name: party for party in self.parties}
        self.config.in_use = True  # the legs must listen before the server starts
        self.legs, self.subscriptions = (
            {name: kind(parties[kept["party"]], kept) for name, kept in self._kept[key].items()}
            for kind, key in ((KeptLeg, "legs"), (KeptSubscription, "subscriptions")))
        self.config.in_use = False
        self.start()
