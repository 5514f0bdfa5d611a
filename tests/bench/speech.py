"""What it costs to carry speech."""
import contextlib
import functools
from collections.abc import Iterator

from .crowd import MILLISECOND, Crowd
from .plot import Curves, plot
from .processes import require
from .results import Figure, Row
from .run import Run, interleave
from .servers import Bare, Mcpttd, Proxy, groups_of

SHARED, OWN = "shared ports", "ports of their own"


def packet_cost(crowd: Crowd, work: str, seconds: float) -> float:
    """Microseconds for each packet that a listener got."""
    crowd.seize_floors()
    with crowd.server.window(work) as window:
        packets = crowd.talk_for(seconds)
    crowd.release_floors()
    return 1e6 * window.cpu / packets


def relay(run: Run) -> Iterator[Row]:
    """CPU for a packet relayed between two parties, beside rtpengine"""
    calls, seconds = run.choose((400, 2.0), (400, 2.0), (3, 0.1))
    with contextlib.ExitStack() as stack:
        sides = {}
        for server in [Proxy(run), *(Mcpttd(run, build, 2 * calls) for build in run.builds)]:
            crowd = Crowd(stack.enter_context(server))
            crowd.pair_off(0, calls)
            sides[server.name] = functools.partial(packet_cost, crowd, "relay", seconds)
        interleave(run.choose(2, 2, 0), sides)  # rtpengine learns addresses for its first 3 s
        costs = interleave(run.rounds(), sides)
    for build in run.builds:
        yield Row("CPU for a relayed 1:1 packet", "µs", Figure(build.name, costs[build.name]),
                  Figure("rtpengine", costs[Proxy.name]), ("≤", 0.6))


def fan_out_costs(run: Run, listeners: int) -> dict[tuple[str, str], list[float]]:
    """By server, and kind of ports."""
    calls = min(2000 // listeners, run.choose(200, 200, 2))
    seconds = run.choose(1.2, 1.2, 0.1)
    groups = groups_of(listeners + 1, calls)
    members = groups[-1].members.stop
    with contextlib.ExitStack() as stack:
        crowds = {(Bare.name, SHARED): Crowd(stack.enter_context(Bare(run, calls)))}
        for build in run.builds:
            for ports in SHARED, OWN:
                server = Mcpttd(run, build, members, groups)
                crowds[build.name, ports] = Crowd(stack.enter_context(server))
        sides = {}
        for (name, ports), crowd in crowds.items():
            crowd.gather(groups, behind_nat=ports == OWN)
            require(ports == SHARED or crowd.server.processes[0].open_files() > 2 * members,
                    f"{name} did not give members ports of their own")
            packet_cost(crowd, "", seconds / 4)
            work = f"fan-out-{listeners}{'-own' if ports == OWN else ''}"
            sides[name, ports] = functools.partial(packet_cost, crowd, work, seconds)
        costs = interleave(run.rounds(), sides)
    return costs


def fan_out(run: Run) -> Iterator[Row]:
    """CPU for a delivered packet, on shared ports and on members' own, beside a bare loop"""
    sizes = run.choose([2, 10, 100, 1000], [100, 1000], [2, 10])
    costs = {listeners: fan_out_costs(run, listeners) for listeners in sizes}
    curves: Curves = {}
    for listeners, sides in costs.items():
        for (name, ports), samples in sides.items():
            title = "bare sendmmsg loop" if name == Bare.name else f"{name}, {ports}"
            curves.setdefault(title, {})[listeners] = Figure(name, samples)
    plot(run.plot, curves)
    for ports, target in (SHARED, 1.2), (OWN, 1.5):
        for listeners in sizes[-2:]:
            for build in run.builds:
                yield Row(f"CPU for a delivered packet, {listeners:,} listeners on {ports}", "µs",
                          Figure(build.name, costs[listeners][build.name, ports]),
                          Figure(Bare.name, costs[listeners][Bare.name, SHARED]), ("≤", target))


def throughput(crowd: Crowd, work: str, seconds: float, period: int) -> tuple[float, float]:
    """Packets delivered in a second, and the cores that the server used for it."""
    crowd.seize_floors()
    with crowd.server.window(work) as window:
        packets = crowd.talk_for(seconds, period, ahead=16)
    crowd.release_floors()
    return packets / window.seconds, window.cpu / window.seconds


def workers(run: Run) -> Iterator[Row]:
    """The most packets that two media workers deliver, beside one"""
    calls, listeners, seconds = run.choose((20, 100, 1.5), (20, 100, 1.5), (2, 2, 0.1))
    period = 2 * MILLISECOND
    groups = groups_of(listeners + 1, calls)
    with contextlib.ExitStack() as stack:
        sides = {}
        for build in run.builds:
            for count in 1, 2:
                server = Mcpttd(run, build, groups[-1].members.stop, groups, workers=count)
                server.cores = set(run.cores[:count])
                crowd = Crowd(stack.enter_context(server))
                crowd.gather(groups)
                sides[build, count] = functools.partial(throughput, crowd, f"workers-{count}",
                                                        seconds, period)
        samples = interleave(run.rounds(), sides)
    offered = calls * listeners * 1000 * MILLISECOND / period
    for build in run.builds:
        rates = {count: [rate for rate, _ in samples[build, count]] for count in (1, 2)}
        cores = {count: [used for _, used in samples[build, count]] for count in (1, 2)}
        held_back = {count: max(rates[count]) > 0.9 * offered or count >= len(run.cores)
                     for count in (1, 2)}
        yield Row("Delivered by two media workers", "packets/s",
                  Figure(build.name, rates[2], held_back[2]),
                  Figure("one", rates[1], held_back[1]))
        yield Row("… for which they used", "cores",
                  Figure(build.name, cores[2]), Figure("one", cores[1]))
