"""Users do anything, while their servers are killed, restarted and reconfigured at any moment.

A seed fixes the choices, but not how they interleave, so only what must always hold is asserted.
MCPTT_TEST_SEEDS=100-150 runs those seeds, each for longer.
"""
import os
import random
import re
import signal
import time

import pytest

from harness.alias import MAY_TAKE_OVER, Alias
from harness.network import PATIENCE
from harness.random_client import RandomClient
from harness.random_operator import RandomOperator
from harness.regroup import Regroup
from harness.time_capsule import kinds_of_records

FIRST_SEED, _, LAST_SEED = os.environ.get("MCPTT_TEST_SEEDS", "1").partition("-")
SEEDS = range(int(FIRST_SEED), int(LAST_SEED or FIRST_SEED) + 1)
DEEDS = 20 if "MCPTT_TEST_SEEDS" in os.environ else 5
STEP = 0.004
CALLS_AT_FIRST = 5

RIGHTS = " ".join(("regroup", "cancel-group-emergency", MAY_TAKE_OVER,
                   "request-remote-initiated-ambient-listening"))
OF_CALLS = {"private-call", "group-call", "group-call-member", "group-call-absentee", "relay",
            "pre-established", "radio-call", "roster-watcher", "sip-call", "media-bridge",
            "media-endpoint", "media-dock"}
# The file holds the state of one moment, so only a new configuration is a reason to drop a record.
RECONFIGURED = re.compile(r"(group|call|alias|identity) is gone|no member of the group"
                          r"|may not hold|no owner is known|radio is no longer")


class Scene:
    """Agencies with three groups each. The first has a temporary group, aliases and regroups."""

    def __init__(self, system, agencies, crew):
        self.phones, self.groups, self._members = [], [], {}
        for number, agency in enumerate(agencies):
            self._add_agency(agency, number, crew)
        constituents = self.groups[::3] if len(agencies) > 1 else self.groups[:2]
        self.incident = system.temporary_group("incident", *constituents)
        self._members[self.incident] = constituents
        self.groups.append(self.incident)
        self.aliases = [Alias(system, name, *self.phones[:4], take_over=True)
                        for name in ("driver", "medic")]
        model = system.group("model", preconfigured_only=True)
        self.regroups = [Regroup(model, groups=constituents[:2], name="patch"),
                         Regroup(model, users=self.phones[:3], name="squad")]

    def _add_agency(self, agency, number, crew):
        # Whatever has lost its other side must time out soon.
        agency.configure("sip", t1="25ms", ring_timeout="1s", probe_interval="1s")
        agency.configure("floor", t1="300ms", t3="50ms", t4="2s", t8="50ms", pre_empt_from=8)
        agency.configure("participating", t55="200ms", t56="200ms", affiliation_probe="500ms")
        agency.configure("controlling", speech_buffer="200ms", unconfirmed_after="20ms",
                         private_max_duration="3s", private_emergency_timeout="1s")
        agency.configure("media", codecs="AMR-WB PCMU")
        phones = [agency.phone(f"user{number}{index}", allow=RIGHTS) for index in range(crew)]
        if number == 0:
            phones.append(agency.radio("radio", ptt="dtmf"))
            agency.radio("spare")  # without any, the server would lose its IWF
        self.phones += phones
        for name, kind in (("crew", "prearranged"), ("chat", "chat"), ("team", "prearranged")):
            group = agency.group(f"{name}{number}", *phones, type=kind, required_timeout="100ms")
            self._members[group] = phones
            self.groups.append(group)

    def members_of(self, group):
        return self._members[group]

    def agency_of(self, group):
        return self.phones[0].system if group is self.incident else self._members[group][0].system

    def is_needed(self, group):
        """A temporary group must not name a group of its own server that is not there."""
        return group in self._members[self.incident] and group in self.groups[:2]

    def groups_of(self, phone):
        """Each with the mcptt-info that a call to it needs."""
        own = [group for group in self.groups if phone in self._members[group]]
        through = {"associated-group-id": own[0].id}
        return [*((group, {}) for group in own * 2), (self.incident, through),
                (self.regroups[0], through), (self.regroups[1], {"associated-group-id": None})]


def run(system, clients, operator, chance):
    deadline = time.monotonic() + PATIENCE * DEEDS

    def step(awaited):
        assert time.monotonic() < deadline, f"waited in vain for {awaited}"
        for watchdog in system.network.watchdogs:
            watchdog()
        system.network.serve(STEP)
        for client in clients:
            client.react()
        chance.choice(clients).act()

    while sum(client.answers for client in clients) < CALLS_AT_FIRST:
        step("the first calls")
    for _ in operator.work(DEEDS):
        step("a server")


def wind_down(system, clients):
    def hang_up():
        for client in clients:
            client.react()
            client.hang_up_all()
        return not any(server.gauges() for server in system.servers)

    for client in clients:
        client.give_up_requests()
    system.wait(hang_up, lambda: f"zero in {[server.gauges() for server in system.servers]}")


def check(server):
    dropped = re.findall(r"(?m)^.*(?:is not restored|cannot be stored|did not reload).*$",
                         server.log)
    assert [line for line in dropped if not RECONFIGURED.search(line)] == []
    assert not OF_CALLS.intersection(kinds_of_records(server.store_file))


def stir(system, seed, agencies, crew):
    chance = random.Random(seed)
    scene = Scene(system, agencies, crew)
    system.use_store()
    system.start()
    clients = [RandomClient(phone, scene, chance) for phone in scene.phones]
    clients.append(RandomClient(system.client(scene.phones[0]), scene, chance))
    run(system, clients, RandomOperator(system, scene, random.Random(seed)), chance)
    wind_down(system, clients)
    for server in system.servers:
        server.signal(signal.SIGTERM)
    for server in system.servers:
        server.check_exit()
        check(server)
    system.network.serve()
    for client in clients:
        client.phone.invitations.clear()


@pytest.mark.parametrize("seed", SEEDS)
def test_one_agency(system, seed):
    stir(system, seed, [system], crew=5)


@pytest.mark.topology("combined")
@pytest.mark.parametrize("seed", SEEDS)
def test_three_agencies(system, seed):
    partners = [system.partner(f"{name}.example") for name in ("police", "rescue")]
    stir(system, seed, [system, *partners], crew=3)
