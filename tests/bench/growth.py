"""How costs grow with a group, and with the whole system."""
import contextlib
import dataclasses
import functools
import resource
import statistics
from collections.abc import Iterator

from .call_cost import steady_cost
from .crowd import CALLING_USERS, MILLISECOND, Crowd
from .results import Figure, Row
from .run import Build, Run, interleave
from .servers import Mcpttd, groups_of

SOCKETS_OF_A_CALL = 6
# For the calls that pass meanwhile, and the server's own needs.
SPARE_FILES = 2000


@dataclasses.dataclass
class SetUp:
    member_cost: float      # µs
    answer: float           # ms after the INVITE
    last_invitation: float


def set_up_groups(crowd: Crowd, size: int, count: int) -> SetUp:
    """One after the other, and then ends them."""
    groups = groups_of(size, count, "prearranged")
    with crowd.server.window(f"group-setup-{size}") as window:
        calls = [crowd.call_group(number, group) for number, group in enumerate(groups)]
        crowd.server.settle()
    for _ in groups:
        crowd.hang_up()
    crowd.server.settle()
    return SetUp(1e6 * window.cpu / (count * (size - 1)),
                 statistics.median(call.last_answer for call in calls) / MILLISECOND,
                 statistics.median(call.last_invitation for call in calls) / MILLISECOND)


def group_setup(run: Run) -> Iterator[Row]:
    """Setting up a group call of 1,000 members, beside ten of 100"""
    small, large = run.choose((100, 1000), (100, 1000), (4, 12))
    with contextlib.ExitStack() as stack:
        sides = {}
        for build in run.builds:
            for size in small, large:
                groups = groups_of(size, large // size, "prearranged")
                crowd = Crowd(stack.enter_context(Mcpttd(run, build, large, groups)))
                crowd.open_ports(range(large))
                sides[build, size] = functools.partial(set_up_groups, crowd, size, len(groups))
        interleave(run.choose(1, 1, 0), sides)
        set_ups = interleave(run.rounds(7, 5), sides)
    for build in run.builds:
        few, many = set_ups[build, small], set_ups[build, large]
        yield Row(f"CPU for each member, setting up a call of {large:,}", "µs",
                  Figure(build.name, [each.member_cost for each in many]),
                  Figure(f"of {small:,}", [each.member_cost for each in few]), ("≤", 1.3))
        yield Row("The caller of that group is answered after", "ms",
                  Figure(build.name, [each.answer for each in many]),
                  Figure("the last invitation", [each.last_invitation for each in many]), ("<", 1))


@dataclasses.dataclass(frozen=True)
class System:
    """Each user is in one group of ten."""
    users: int
    held_calls: int

    def server(self, run: Run, build: Build) -> Mcpttd:
        return Mcpttd(run, build, self.users, groups_of(10, self.users // 10, "prearranged"))


def pass_calls(crowd: Crowd, calls: int, rate: int) -> None:
    crowd.checked(crowd.offer_calls(rate, calls / rate))


def start_up(run: Run, build: Build, system: System) -> tuple[float, float]:
    """Milliseconds to load, and MiB with the calls held."""
    with system.server(run, build) as server:
        Crowd(server).hold_calls(CALLING_USERS, system.held_calls)
        server.settle()
        memory = server.processes[0].memory()
    return 1000 * server.load_time, memory / 2**20


def call_costs(run: Run, systems: list[System]) -> dict[tuple[Build, System], list[float]]:
    calls, rate = run.choose((500, 500), (500, 500), (5, 50))
    with contextlib.ExitStack() as stack:
        crowds = {(build, system): Crowd(stack.enter_context(system.server(run, build)))
                  for build in run.builds for system in systems}
        for (_, system), crowd in crowds.items():
            crowd.hold_calls(CALLING_USERS, system.held_calls)
        costs = steady_cost(
            run, calls,
            {crowd.server: functools.partial(pass_calls, crowd, calls, rate)
             for crowd in crowds.values()},
            {crowd.server: f"scale-{system.users}" for (_, system), crowd in crowds.items()})
    return {key: costs[crowd.server] for key, crowd in crowds.items()}


def scale(run: Run) -> Iterator[Row]:
    """Load time, memory and the cost of a call, with ten times the users, groups and calls"""
    users, wanted = run.choose((100_000, 10_000), (100_000, 10_000), (2100, 10))
    files, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    held = min(wanted, (files - SPARE_FILES) // SOCKETS_OF_A_CALL // 10 * 10)
    small, large = System(users // 10, held // 10), System(users, held)
    starts = interleave(run.rounds(3, 1), {
        (build, system): functools.partial(start_up, run, build, system)
        for build in run.builds for system in (small, large)})
    times = {key: [time for time, _ in each] for key, each in starts.items()}
    sizes = {key: [size for _, size in each] for key, each in starts.items()}
    limited = f" (all that {files:,} open files allow)" if held < wanted else ""
    for work, unit, samples, target in (
            (f"Loading {users:,} users and {users // 10:,} groups", "ms", times, 12),
            (f"Memory with those and {held:,} held calls{limited}", "MiB", sizes, 12),
            ("CPU for a private call among those", "µs", call_costs(run, [small, large]), 1.2)):
        for build in run.builds:
            yield Row(work, unit, Figure(build.name, samples[build, large]),
                      Figure("a tenth of each", samples[build, small]), ("≤", target))
