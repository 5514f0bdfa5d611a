"""The users of a server, played by bench-crowd. Times that it reports are in nanoseconds."""
import dataclasses
import json
import time
from collections.abc import Sequence
from typing import Any

from .processes import require
from .servers import Bare, Group, Server

MICROSECOND = 1000
MILLISECOND = 1000 * MICROSECOND
SECOND = 1000 * MILLISECOND

TYPES = ["private", "prearranged", "chat"]
PATIENCE = 30 * SECOND
HOLD = 200 * MILLISECOND
# Passing calls go round so many users, from user 0.
CALLING_USERS = 200


@dataclasses.dataclass
class Calls:
    """What became of a batch of calls, or of hang-ups."""
    count: int
    completed: int
    refused: int
    refusal: int             # the status of the last of those
    shed: int                # refused by 503 with Retry-After, and not counted as refused
    timed_out: int
    repeats: int             # requests sent again for want of a response
    emergencies: int
    emergencies_completed: int
    not_rewritten: int       # offers and answers that lacked the server's address or ports
    not_passed_on: int       # INVITEs, ACKs and BYEs that never reached a called user
    last_answer: int         # since the batch began
    last_invitation: int
    answer_times: list[int] = dataclasses.field(repr=False)
    shed_times: list[int] = dataclasses.field(repr=False)

    @property
    def all_done(self) -> bool:
        return self.completed == self.count and not self.not_rewritten and not self.not_passed_on


@dataclasses.dataclass
class Speech:
    """Packets, counted once for each listener."""
    owed: int
    heard: int


class Crowd:
    def __init__(self, server: Server, cores: set[int] | None = None):
        self.server = server
        self.process = server.spawn(
            "bench-crowd", cores or server.run.load_cores,
            server.run.tools / "tests/bench/bench-crowd", server.users_host, server.inside_host,
            server.host, server.media_host, piped=True)
        self._report()

    def _report(self) -> Any:
        assert self.process.popen.stdout
        line = self.process.popen.stdout.readline()
        for process in self.server.processes:
            process.check_running()
        if not line:
            raise self.process.failure(f"gave up on {self.server.name}")
        return json.loads(line)

    def _order(self, verb: str, **arguments: float) -> Any:
        words = [f"{name}={int(value)}" for name, value in arguments.items()]
        print(verb, *words, file=self.process.popen.stdin, flush=True)
        return self._report()

    def checked(self, calls: Calls) -> Calls:
        require(calls.all_done, f"{self.server.name} did not complete every call: {calls}")
        return calls

    def offer_calls(self, rate: float, seconds: float, impatient: bool = False,
                    emergency_every: int = 0, patience: int = PATIENCE) -> Calls:
        """Short private calls. An impatient crowd stops at the first refusal or repeat."""
        return Calls(**self._order(
            "call", count=max(1, rate * seconds), rate=rate, hold=HOLD, users=CALLING_USERS,
            group_size=2, asks_for_floor=True, impatient=impatient,
            emergency_every=emergency_every, patience=patience))

    def _keep_calls(self, kind: str, **arguments: float) -> Calls:
        """Without a rate, a few dozen are in progress at a time."""
        return self.checked(Calls(**self._order("call", type=TYPES.index(kind), patience=PATIENCE,
                                                **arguments)))

    def hold_calls(self, first: int, count: int, rate: float = 0) -> None:
        """Private calls that last: each second user from `first` calls the next."""
        self._keep_calls("private", first=first, count=count, users=2 * count, group_size=2,
                         rate=rate)

    def call_group(self, number: int, group: Group) -> Calls:
        """Returns when every member has been invited, has answered and has its ACK."""
        size = len(group.members)
        return self._keep_calls("prearranged", group=number, first=group.members[0], count=1,
                                users=size, group_size=size, asks_for_floor=True)

    def hang_up(self) -> None:
        """Ends the latest call that lasts, and returns when all its parties know."""
        self.checked(Calls(**self._order("hang-up", count=1, patience=PATIENCE)))

    def open_ports(self, users: range) -> None:
        """Others name ports that they all share."""
        self._order("open", first=users[0], count=len(users))

    def _form_teams(self, groups: Sequence[Group]) -> None:
        for group in groups:
            self.open_ports(group.members)
            self._order("team", first=group.members[0], count=len(group.members))

    def pair_off(self, first: int, count: int) -> None:
        """Private calls whose callers can talk."""
        self._form_teams([Group(range(user, user + 2))
                          for user in range(first, first + 2 * count, 2)])
        self.hold_calls(first, count)

    def gather(self, groups: Sequence[Group], behind_nat: bool = False) -> None:
        """Has all join the server's first groups: chats of one size, with users from 0."""
        self._form_teams(groups)
        if isinstance(self.server, Bare):
            for group, (speech, control) in zip(groups, self.server.ports):
                self._order("attach", first=group.members[0], count=len(group.members),
                            speech=speech, control=control)
        else:
            users = groups[-1].members.stop
            self._keep_calls("chat", count=users, users=users, group_size=len(groups[0].members),
                             behind_nat=behind_nat)

    def seize_floors(self) -> None:
        """The first user of each pair or group gets the floor."""
        if self.server.has_floor_control:
            self._order("seize")
        self.server.settle()

    def talk(self, period: int = 20 * MILLISECOND, burst: int = 0, ahead: int = 0) -> None:
        """Begins to send a packet in each period, but at most `ahead` before they are heard.

        After each `burst` packets, a talker releases the floor and asks for it again.
        """
        self._order("talk", period=period, burst=burst, ahead=ahead)

    def floor_times(self) -> list[int]:
        """From Floor Request to Floor Granted, since this was last asked."""
        times: list[int] = self._order("floor-times")["times"]
        return times

    def hush(self) -> Speech:
        """Returns when all has been heard, or nothing more comes."""
        return Speech(**self._order("hush"))

    def hear_all(self) -> int:
        speech = self.hush()
        require(0 < speech.heard == speech.owed, f"{self.server.name} lost packets: {speech}")
        return speech.heard

    def talk_for(self, seconds: float, period: int = 20 * MILLISECOND, ahead: int = 0) -> int:
        self.talk(period, ahead=ahead)
        time.sleep(seconds)
        return self.hear_all()

    def release_floors(self) -> None:
        if self.server.has_floor_control:
            self._order("release")
        self.server.settle()
