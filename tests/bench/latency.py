"""How long users wait."""
import contextlib
import dataclasses
import functools
import json
import time
from collections.abc import Iterator
from typing import Any

from .crowd import MICROSECOND, Crowd
from .processes import PATIENCE, require
from .results import Figure, Row, percentile
from .run import Build, Run, interleave
from .servers import SIP_PORT, Bare, Group, Mcpttd, groups_of

# TS 22.179 6.15: its name, its key in the result of mcptt-ua load, and its limit in ms.
KPIS = (("Access time (KPI 1)", "access_time", 300),
        ("End-to-end access time (KPI 2)", "end_to_end_access_time", 1000),
        ("Speech delay (part of KPI 3)", "speech_delay", 300),
        ("Late entry (KPI 4)", "late_entry", 150))


@dataclasses.dataclass
class FloorTimes:
    """In nanoseconds."""
    calm: list[int]
    during_set_up: list[int]
    cores: float
    packet_rate: float


def calm_times(crowd: Crowd, seconds: float) -> list[int]:
    times: list[int] = []
    while not times:
        time.sleep(seconds)
        times = crowd.floor_times()
    return times


def times_during_set_up(crowd: Crowd, number: int, group: Group, wanted: int) -> list[int]:
    """Calls the group again and again, until `wanted` requests have met a set-up."""
    times: list[int] = []
    while len(times) < wanted:
        with crowd.server.window("floor-set-up"):
            crowd.floor_times()
            crowd.call_group(number, group)
            times += crowd.floor_times()
        crowd.hang_up()
    return times


def floor_times(crowd: Crowd, large: tuple[int, Group] | None) -> FloorTimes:
    seconds, burst, wanted = crowd.server.run.choose((3.0, 25, 500), (2.0, 25, 300), (0.1, 2, 1))
    crowd.seize_floors()
    began = time.monotonic()
    crowd.talk(burst=burst)
    with crowd.server.window("floor") as window:
        calm = calm_times(crowd, seconds)
    during_set_up = times_during_set_up(crowd, *large, wanted) if large else []
    packet_rate = crowd.hear_all() / (time.monotonic() - began)
    crowd.release_floors()
    return FloorTimes(calm, during_set_up, window.cpu / window.seconds, packet_rate)


def floor_rows(name: str, calls: str, large: int, ours: list[FloorTimes],
               echo: list[FloorTimes]) -> Iterator[Row]:
    def figure(name: str, rounds: list[list[int]], percent: int) -> Figure:
        return Figure(name, [percentile(times, percent) / MICROSECOND for times in rounds])

    calm, echoes = [each.calm for each in ours], [each.calm for each in echo]
    yield Row(f"Floor Request to Granted, with {calls} talking: median", "µs",
              figure(name, calm, 50), figure("UDP echo", echoes, 50), ("≤", 3))
    yield Row(f"… 99th percentile, while a call of {large:,} is set up", "µs",
              figure(name, [each.during_set_up for each in ours], 99),
              figure("otherwise", calm, 99), ("≤", 2))
    yield Row("… speech delivered meanwhile", "packets/s",
              Figure(name, [each.packet_rate for each in ours]),
              Figure(Bare.name, [each.packet_rate for each in echo]))
    yield Row("… CPU for that speech and floor control", "cores",
              Figure(name, [each.cores for each in ours]),
              Figure(Bare.name, [each.cores for each in echo]))


def floor(run: Run) -> Iterator[Row]:
    """Floor Request to Granted under load, beside a UDP echo, and during a large set-up"""
    calls, members, size = run.choose((200, 25, 1000), (200, 25, 1000), (10, 3, 10))
    chats = groups_of(members, calls)
    large, = groups_of(size, 1, "prearranged", first=calls * members)
    with contextlib.ExitStack() as stack:
        crowd = Crowd(stack.enter_context(Bare(run, calls)))
        crowd.gather(chats)
        sides = {Bare.name: functools.partial(floor_times, crowd, None)}
        for build in run.builds:
            server = Mcpttd(run, build, large.members.stop, [*chats, large])
            crowd = Crowd(stack.enter_context(server))
            crowd.gather(chats)
            crowd.open_ports(large.members)
            sides[build.name] = functools.partial(floor_times, crowd, (calls, large))
        times = interleave(run.rounds(), sides)
    for build in run.builds:
        yield from floor_rows(build.name, f"{calls} calls of {members}", size, times[build.name],
                              times[Bare.name])


def play_users(run: Run, build: Build, population: list[object]) -> Any:
    """The result of mcptt-ua load, which fails on any refusal or lost packet."""
    timing = run.choose(["--duration", "15s"], ["--duration", "15s"], [
        "--calls", "1", "--bursts", "3", "--talk", "200ms", "--pause", "0ms", "--ramp", "0ms"])
    client = run.tools / "mcptt-ua"
    server = Mcpttd(run, build)
    server.spawn("write-config", run.load_cores, client, "load", "--write-config", server.file,
                 "--server", f"{server.host}:{SIP_PORT}", *population).finish()
    with server, server.window("kpi"):
        load = server.spawn("mcptt-ua", run.load_cores, client, "--config", server.file, "load",
                            "--json", *timing)
        load.finish(2 * PATIENCE)
    result = json.loads(next(line for line in load.log.splitlines() if line.startswith("{")))
    require(all(result[key]["samples"] for _, key, _ in KPIS), f"a time is missing: {result}")
    return result


def kpi(run: Run) -> Iterator[Row]:
    """The key performance indicators of TS 22.179, as mcptt-ua load sees them"""
    users, groups, pairs = run.choose((1000, 40, 100), (1000, 40, 100), (6, 1, 1))
    population = ["--users", users, "--groups", groups, "--pairs", pairs]
    results = interleave(run.rounds(3, 1), {
        build: functools.partial(play_users, run, build, population) for build in run.builds})
    for build, rounds in results.items():
        for work, key, limit in KPIS:
            yield Row(f"{work}, 95th percentile, {users:,} users", "ms",
                      Figure(build.name, [result[key]["p95_ms"] for result in rounds]),
                      target=("<", limit))
        yield Row("… of which the load generator's own delay may be", "ms",
                  Figure(build.name, [result["own_delay"]["p95_ms"] for result in rounds]))
