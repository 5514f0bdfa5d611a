"""Crashes and reloads, one after the other, of a server that is busy."""
import pathlib
import random
import signal
import tempfile
import time

import pytest

from harness.crowd import Affiliator, Conversation, Crowd, Dialler
from harness.server import RELOADED

pytestmark = pytest.mark.topology("combined")

KILLS = 20
STORED_WITHIN = 0.25
BACK_WITHIN = 1
RELOADS = 100


def time_denied(*pids):
    """Seconds for which the threads of these processes were ready to run, but had no processor."""
    return sum(int(path.read_text().split()[1]) for pid in pids
               for path in pathlib.Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def own_time(server):
    """A clock that stands still while a busy machine holds up the server or the test."""
    return time.monotonic() - time_denied(server.process.pid, "self")


@pytest.fixture
def memory_disk():
    """How long other programs keep a real disk busy is no part of the test."""
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        yield pathlib.Path(folder)


class Town:
    """Calls of each kind that last, calls that come and go, and affiliations that change."""

    def __init__(self, system):
        self.system = system
        system.configure("floor", t2="1h", t4="1h")
        self.phones = [system.phone(f"user{number}") for number in range(13)]
        self.fire = system.group("fire", *self.phones[:3])
        self.ops = system.group("ops", *self.phones[3:5], type="chat")
        self.groups = [system.group(f"district{number}") for number in range(5)]
        for group in self.groups:
            group.member(self.phones[12], affiliated=False)

    def wake(self, turn):
        phones = self.phones
        session = phones[5].pre_establish()
        calls = [phones[0].call(self.fire), [phone.join(self.ops) for phone in phones[3:5]],
                 [session, *session.call(phones[6])], phones[7].call(phones[8])]
        self.conversations = [Conversation(legs, turn) for legs in calls]
        self.dialler = Dialler(*phones[9:11], lambda: own_time(self.system.front))
        self.affiliator = Affiliator(phones[12], self.groups)
        self.crowd = Crowd([*self.conversations, self.dialler, self.affiliator])

    def until(self, condition, what):
        __tracebackhide__ = True
        return self.crowd.until(self.system.network, condition, what)

    def until_all_are_heard(self):
        __tracebackhide__ = True
        counts = {each: len(each.sent) for each in self.conversations}
        self.until(lambda: all(each.is_heard_since(counts[each]) for each in counts),
                   "speech in every call")

    def end_dialled(self, calls):
        """Each must still carry speech, and end by a BYE that reaches the other side."""
        __tracebackhide__ = True
        for _, *legs in calls:
            first, second = random.sample(legs, 2)
            first.talk_to(second, count=1)
            first.hang_up()
            second.expect("BYE")

    def go_to_sleep(self):
        self.dialler.paused = self.affiliator.paused = True
        self.until(lambda: self.dialler.is_idle, "the last call")
        self.end_dialled(self.dialler.answered)
        fire, ops, pre_established, private = (each.legs for each in self.conversations)
        for leg in (*fire[:2], *ops, pre_established[0], private[0]):
            leg.hang_up()
        for leg in (fire[2], pre_established[1], private[1]):
            leg.expect("BYE")


def check_affiliations(town):
    """A PUBLISH that had no response yet may count or not."""
    affiliator = town.affiliator
    subscription = affiliator.client.subscribe("presence", expires=0).accepted()
    groups = subscription.until(lambda _: True).presence.groups(affiliator.client.client_id)
    wanted = {group for group, status in groups.items() if status != "deaffiliating"}
    assert wanted in [{group.id for group in listed}
                      for listed in (affiliator.acknowledged, affiliator.asked)]


def test_twenty_kills_under_load(system, memory_disk, record_property):
    server, town = system.front, Town(system)
    system.use_store(file=memory_disk / "state.db")
    town.wake(turn=0.2)
    server.stored()
    gaps, survivors = [], 0

    for _ in range(KILLS):
        town.dialler.paused = town.affiliator.paused = False
        town.crowd.run(system.network, random.uniform(0.1, 0.6))
        killed_at = own_time(server)
        server.stop(signal.SIGKILL)
        town.dialler.paused = town.affiliator.paused = True
        calls, town.dialler.answered = town.dialler.answered, []

        started_at = time.monotonic() - time_denied("self")
        server.spawn()
        town.until_all_are_heard()
        gaps.append(own_time(server) - started_at)
        assert gaps[-1] < BACK_WITHIN
        server.wait_until_serving()
        check_affiliations(town)
        old = [call for call in calls if killed_at - call[0] > STORED_WITHIN]
        town.end_dialled(old)
        survivors += len(old)
        town.until(lambda: town.dialler.is_idle, "the call that was being set up")
        town.dialler.answered.clear()
        for leg in town.dialler.caller.legs.values():
            leg.wind_up()

    assert survivors > 0 or time_denied("self") > KILLS * STORED_WITHIN
    record_property("longest_gap", max(gaps))
    town.go_to_sleep()


def resident_bytes(server):
    return int(pathlib.Path(f"/proc/{server.process.pid}/statm").read_text().split()[1]) * 4096


def test_hundred_reloads_under_load(system):
    server, town = system.front, Town(system)
    system.use_store()
    system.environment["ASAN_OPTIONS"] = "quarantine_size_mb=0"
    ballast = 200, 5000
    for number in range(ballast[0]):
        system.user(f"idle{number}", organisation="x" * ballast[1])
    town.wake(turn=None)
    town.until_all_are_heard()
    good = server.config_file.read_text()
    versions = [good, good.replace("idle7@", "idle7b@"), good.replace("<sip", "<sup", 1),
                good.replace('t2="1h"', 't2="2h"'), good.replace('t4="1h"', 't4="soon"')]
    sizes = []

    for number in range(RELOADS):
        # Finished SIP transactions take memory for 32 seconds, which would blur the figure.
        town.dialler.paused = town.affiliator.paused = number >= 30
        server.config_file.write_text(versions[number % len(versions)])
        server.signal(signal.SIGHUP)
        town.until(lambda: len(RELOADED.findall(server.log)) > number, "the reload")
        town.end_dialled(town.dialler.answered)
        town.dialler.answered.clear()
        sizes.append(resident_bytes(server))

    outcomes = RELOADED.findall(server.log)
    assert outcomes == ["reloaded", "reloaded", "did not reload", "reloaded",
                        "did not reload"] * (RELOADS // len(versions))
    town.until_all_are_heard()
    for conversation in town.conversations:
        conversation.paused = True
    town.until(lambda: not any(each.missing for each in town.conversations), "every packet")
    assert min(sizes[-10:]) - min(sizes[35:45]) < 3 * ballast[0] * ballast[1]
    town.go_to_sleep()
