"""How many calls a server can take, and what it does with more."""
import dataclasses
import functools
import math
import statistics
from collections.abc import Callable, Iterator

from .crowd import CALLING_USERS, MILLISECOND, SECOND, Calls, Crowd, Speech
from .processes import require
from .results import Figure, Row, percentile
from .run import Build, Run, Size, interleave, say
from .servers import Mcpttd, Proxy, Server

# A server that answers more slowly than this is living on its socket's buffer.
PROMPT = 50 * MILLISECOND
# A load generator that uses more of its core may be the cause of a failure.
BUSY = 0.9
LOWEST_RATE = 20
RUNNING_CALLS = 20


def kept_up(calls: Calls, seconds: float) -> bool:
    """The last condition also fails if the load generator could not offer the rate."""
    return (not calls.repeats and statistics.median(calls.answer_times) <= PROMPT and
            calls.last_answer <= 1.05 * seconds * SECOND + PROMPT)


class Search:
    """For a server's highest clean rate. Each trial has a new server."""

    def __init__(self, run: Run, new_server: Callable[[], Server]):
        self.run = run
        self.new_server = new_server
        self.rate = 0.0
        self.at_least = False

    def is_clean(self, rate: float, seconds: float) -> bool:
        timed = self.run.size is not Size.TINY
        with self.new_server() as server:
            crowd = Crowd(server)
            crowd.checked(crowd.offer_calls(100, 0.05))
            with server.window("call-rate") as window:
                calls = crowd.offer_calls(rate, seconds, impatient=timed)
            load = crowd.process.cpu() / min(seconds, window.seconds)
        require(not calls.not_rewritten, f"{server.name} did not rewrite the SDP: {calls}")
        clean = calls.all_done and (not timed or kept_up(calls, seconds))
        say(f"    {server.name}, {rate:,.0f} calls/s for {seconds:g} s: "
            f"{'clean' if clean else 'not clean'}; CPU {window.cpu / window.seconds:.0%}, "
            f"the load's {load:.0%}")
        if not clean:
            self.at_least = load > BUSY
        return clean

    def in_bursts(self) -> float:
        """Steps from the last result until it has both outcomes, and then bisects."""
        rate, step = (self.rate, 1.15) if self.rate else (800, 1.6)
        clean, failed = 0.0, math.inf
        while failed > 1.08 * clean and rate >= LOWEST_RATE:
            if self.is_clean(rate, 2):
                clean = rate
            else:
                failed = rate
            rate = (clean * step if failed == math.inf else
                    math.sqrt(clean * failed) if clean else failed / step)
        return clean

    def sustained(self, rate: float, seconds: float) -> float:
        while rate >= LOWEST_RATE and not self.is_clean(rate, seconds):
            rate *= 0.9
        return rate if rate >= LOWEST_RATE else 0

    def next_round(self, seconds: float) -> float:
        """With `seconds`, the rate must last for so long."""
        if self.run.size is Size.TINY:
            self.at_least = True
            return self.sustained(LOWEST_RATE, 0.2)
        self.rate = self.in_bursts()
        return self.sustained(self.rate, seconds) if seconds else self.rate


def search_of(run: Run, build: Build) -> Search:
    return Search(run, functools.partial(Mcpttd, run, build, CALLING_USERS))


def call_rate(run: Run) -> Iterator[Row]:
    """The highest rate with no failed call, on one core, beside Kamailio + rtpengine"""
    theirs = Search(run, functools.partial(Proxy, run))
    ours = {build: search_of(run, build) for build in run.builds}
    lingering = {theirs: Proxy.linger, **dict.fromkeys(ours.values(), Mcpttd.linger)}
    rates = interleave(run.rounds(2, 1), {
        search: functools.partial(search.next_round, run.choose(linger + 3, 0, 0))
        for search, linger in lingering.items()})
    for build, search in ours.items():
        figure = Figure(build.name, rates[search], search.at_least)
        run.clean_rates[build] = figure.median
        yield Row("Highest clean rate on one core" + run.choose("", ", for 2 s", ""), "calls/s",
                  figure, Figure(Proxy.name, rates[theirs], theirs.at_least), ("≥", 2))


@dataclasses.dataclass
class Storm:
    """What became of too many calls, and of the speech in those that were running."""
    calls: Calls
    speech: Speech
    seconds: float
    load_was_busy: bool

    def completed_rate(self) -> float:
        return self.calls.completed / max(self.seconds, self.calls.last_answer / SECOND)

    def not_shed(self) -> float:
        return 100 * (self.calls.refused + self.calls.timed_out) / self.calls.count

    def emergencies_completed(self) -> float:
        return 100 * self.calls.emergencies_completed / self.calls.emergencies

    def lost_speech(self) -> float:
        return self.speech.owed - self.speech.heard


def storm(run: Run, build: Build) -> Storm:
    seconds, emergency_every, patience = run.choose((8, 100, 4), (4, 100, 4), (0.25, 5, 30))
    with Mcpttd(run, build, CALLING_USERS + 2 * RUNNING_CALLS) as server:
        crowd = Crowd(server)
        crowd.pair_off(CALLING_USERS, RUNNING_CALLS)
        crowd.seize_floors()
        crowd.talk()
        with server.window("overload"):
            calls = crowd.offer_calls(2 * run.clean_rates[build], seconds,
                                      emergency_every=emergency_every, patience=patience * SECOND)
        busy = crowd.process.cpu() > BUSY * seconds
        speech = crowd.hush()
    require(speech.owed and calls.emergencies and not calls.not_rewritten, f"{calls}, {speech}")
    return Storm(calls, speech, seconds, busy)


def storm_rows(name: str, clean_rate: float, storms: list[Storm]) -> Iterator[Row]:
    def figure(measure: Callable[[Storm], float], at_least: bool = False) -> Figure:
        return Figure(name, [measure(each) for each in storms], at_least)

    yield Row("Offered twice the clean rate: completed", "calls/s",
              figure(Storm.completed_rate, any(each.load_was_busy for each in storms)),
              Figure("the clean rate", [clean_rate] * len(storms)), ("≥", 0.8))
    yield Row("… neither completed, nor refused by 503 with Retry-After", "%",
              figure(Storm.not_shed), target=("≤", 0))
    if waits := [percentile(each.calls.shed_times, 99) / MILLISECOND
                 for each in storms if each.calls.shed]:
        yield Row("… until that 503, 99th percentile", "ms", Figure(name, waits), target=("<", 500))
    yield Row("… emergency calls completed", "%",
              Figure(name, [min(map(Storm.emergencies_completed, storms))]), target=("≥", 100))
    yield Row("… speech lost in running calls", "packets",
              Figure(name, [sum(map(Storm.lost_speech, storms))]), target=("≤", 0))


def overload(run: Run) -> Iterator[Row]:
    """Twice the highest clean rate: what completes, 503, emergency calls, and running speech"""
    for build in run.builds:
        if build not in run.clean_rates:
            run.clean_rates[build] = search_of(run, build).next_round(0)
        require(run.clean_rates[build], f"{build.name} has no clean rate")
    storms = interleave(run.rounds(3, 1),
                        {build: functools.partial(storm, run, build) for build in run.builds})
    for build in run.builds:
        yield from storm_rows(build.name, run.clean_rates[build], storms[build])
