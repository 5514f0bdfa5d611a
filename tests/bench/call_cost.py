"""What a call costs in CPU and memory."""
import contextlib
import functools
import itertools
import time
from collections.abc import Callable, Iterator, Mapping

from .crowd import HOLD, MILLISECOND, Crowd
from .processes import Process, is_bound
from .results import Figure, Row
from .run import Run, interleave
from .servers import PEERS, SIP_PORT, Mcpttd, Proxy, Server


def steady_cost(run: Run, calls: int, turns: Mapping[Server, Callable[[], object]],
                works: Mapping[Server, str]) -> dict[Server, list[float]]:
    """Microseconds for a call, where each server is given `calls` in each of its turns.

    The turns go round until transactions expire as fast as they are made. From then on, a server
    is charged for all that it does from one of its turns to the next, so for that expiry too.
    `works` names the profiles.
    """
    def take_turn(server: Server) -> float:
        cpu = server.cpu()
        turns[server]()
        return cpu

    sides = {server: functools.partial(take_turn, server) for server in turns}
    warm = time.monotonic() + run.linger
    while time.monotonic() < warm:
        interleave(1, sides)
    with contextlib.ExitStack() as stack:
        for server, work in works.items():
            stack.enter_context(server.window(work))
        readings = interleave(run.rounds(5, 2), sides)
        # One more turn for each but the last, so that every reading spans a whole round.
        *others, last = turns
        for server in others:
            readings[server].append(take_turn(server))
        readings[last].append(last.cpu())
    return {server: [1e6 * (after - before) / calls for before, after in itertools.pairwise(cpu)]
            for server, cpu in readings.items()}


def sipp_calls(server: Server, calls: int, rate: int) -> None:
    """Both ends must see every call through, with the server's address in the SDP."""
    def sipp(scenario: str, port: int, *arguments: object) -> Process:
        return server.spawn(
            f"sipp-{scenario}", server.run.load_cores, "sipp", "-sf", PEERS / f"{scenario}.xml",
            "-nostdin", "-i", server.users_host, "-p", port, "-bind_local",
            "-ci", server.users_host, "-mi", server.users_host, "-mp", 2 * port,
            "-key", "control_port", 2 * port + 2,
            "-buff_size", 4 << 20, "-set", "relay", server.media_host, "-m", calls, *arguments)

    called = sipp("called", SIP_PORT)
    called.wait_until(lambda: is_bound(server.users_host, SIP_PORT))
    sipp("caller", SIP_PORT + 10, "-r", rate, "-l", calls, "-d", HOLD // MILLISECOND,
         f"{server.host}:{SIP_PORT}").finish()
    called.finish()


def call_cpu(run: Run) -> Iterator[Row]:
    """CPU for a private call, with and without the store, beside Kamailio + rtpengine"""
    calls, rate = run.choose((600, 400), (400, 400), (5, 50))
    with contextlib.ExitStack() as stack:
        proxy = stack.enter_context(Proxy(run))
        ours = {stack.enter_context(Mcpttd(run, build, users=2, store=store)): store
                for build in run.builds for store in (False, True)}
        costs = steady_cost(
            run, calls,
            {server: functools.partial(sipp_calls, server, calls, rate)
             for server in (proxy, *ours)},
            {server: "call-cpu-store" if store else "call-cpu" for server, store in ours.items()})
    for server, store in ours.items():
        yield Row("CPU for a private call" + (", with the store" if store else ""), "µs",
                  Figure(server.name, costs[server]), Figure(proxy.name, costs[proxy]), ("≤", 0.5))


def memory(run: Run) -> Iterator[Row]:
    """Memory for a held private call, beside rtpengine"""
    calls = run.choose(1000, 1000, 20)
    users = 4 * calls + 2

    def hold_more(crowd: Crowd, first: int, count: int) -> int:
        server = crowd.server
        process = server.rtpengine if isinstance(server, Proxy) else server.processes[0]
        crowd.hold_calls(first, count)
        server.settle()
        return process.memory()

    def hold_more_on_each(first: int, count: int) -> dict[str, list[int]]:
        return {name: [hold_more(crowd, first, count) for crowd in each]
                for name, each in crowds.items()}

    def growth(name: str, before: list[int], after: list[int]) -> Figure:
        return Figure(name, [(new - old) / calls / 1024 for old, new in zip(before, after)])

    with contextlib.ExitStack() as stack:
        crowds: dict[str, list[Crowd]] = {}
        for _ in range(run.rounds(3, 1)):  # all at once, so that they share the wait
            for server in [Proxy(run), *(Mcpttd(run, build, users) for build in run.builds)]:
                crowds.setdefault(server.name, []).append(Crowd(stack.enter_context(server)))
        warm = hold_more_on_each(0, 1)
        once = hold_more_on_each(2, calls)
        time.sleep(run.linger)
        # These calls' transactions take the place of the earlier ones', which have expired.
        twice = hold_more_on_each(2 + 2 * calls, calls)
    for work, before, after, target in (
            ("Memory for a held private call", once, twice, ("≤", 0.4)),
            ("The same in its first 32 s, with its transactions", warm, once, None)):
        theirs = growth("rtpengine", before[Proxy.name], after[Proxy.name])
        for name in (build.name for build in run.builds):
            yield Row(work, "KiB", growth(name, before[name], after[name]), theirs, target)
