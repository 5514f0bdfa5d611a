"""The command line."""
import argparse
import json
import os
import platform
import re
import resource
import signal
import sys
import tempfile
import time
from pathlib import Path

from . import call_cost, call_rate, growth, latency, speech
from .processes import Failure
from .results import Row, table
from .run import Build, Run, Size, say

BUILD = Path(__file__).resolve().parents[2] / "build"
BENCHMARKS = {benchmark.__name__.replace("_", "-"): benchmark for benchmark in (
    call_cost.call_cpu, call_rate.call_rate, call_rate.overload, speech.relay, speech.fan_out,
    speech.workers, latency.floor, growth.group_setup, growth.scale, call_cost.memory, latency.kpi)}


def full_path(text: str) -> Path:
    return Path(text).resolve()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/bench", allow_abbrev=False,
        description="Measures the server beside Kamailio, rtpengine and the bare kernel, and "
                    "prints a Markdown table. Exits 1 only if some work was not done.")
    add = parser.add_argument
    add("names", nargs="*", metavar="BENCHMARK", help="those to run; by default, all")
    add("--list", action="store_true", help="show the benchmarks")
    add("--quick", dest="size", action="store_const", const=Size.QUICK, default=Size.FULL,
        help="under a minute for each, for tuning")
    add("--tiny", dest="size", action="store_const", const=Size.TINY,
        help="only see that they work: the figures mean nothing")
    add("--rounds", type=int, metavar="N", help="in place of each benchmark's own number")
    add("--build", type=full_path, default=BUILD, metavar="FOLDER",
        help="where mcpttd and the load generators are; by default build/")
    add("--against", type=full_path, metavar="MCPTTD",
        help="measure this other build too, in the same rounds")
    add("--perf", action="store_true", help="record the measured windows, in FOLDER/profiles/")
    add("--json", type=Path, metavar="FILE", help="write every sample")
    add("--plot", type=Path, metavar="FILE", help="for fan-out; by default FOLDER/fan-out.svg")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"there is no {', '.join(unknown)}; choose from {', '.join(BENCHMARKS)}")
    if arguments.rounds is not None and arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    return arguments


def new_run(arguments: argparse.Namespace, scratch: Path) -> Run:
    builds = [Build("mcpttd", arguments.build / "mcpttd")]
    if arguments.against:
        builds.append(Build("other", arguments.against))
    profiles = arguments.build / "profiles" if arguments.perf else None
    if profiles:
        profiles.mkdir(exist_ok=True)
    return Run(size=arguments.size, builds=builds, tools=arguments.build, scratch=scratch,
               asked_rounds=arguments.rounds, profiles=profiles,
               plot=arguments.plot or arguments.build / "fan-out.svg")


def conditions(run: Run) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    buffer = int(Path("/proc/sys/net/core/rmem_max").read_text())
    return (f"A {run.size.value} run{', slowed by perf,' if run.profiles else ''} on "
            f"{len(run.cores)} cores of {model[1] if model else platform.machine()}, "
            f"Linux {platform.release()}, with `net.core.rmem_max` {buffer:,}. "
            f"The load average before it was {os.getloadavg()[0]:.1f}.")


def measure(run: Run, names: list[str]) -> dict[str, list[Row]]:
    """Leaves out a benchmark that fails, and goes on."""
    results = {}
    for name in names:
        say(f"==> {name}")
        began = time.monotonic()
        try:
            results[name] = list(BENCHMARKS[name](run))
        except Failure as failure:
            say(f"{name} failed: {failure}")
            continue
        for row in results[name]:
            say("    " + " | ".join(filter(None, row.cells(len(run.builds) > 1))))
        say(f"    ({time.monotonic() - began:.0f} s)")
    return results


def main() -> int:
    arguments = parse_arguments()
    if arguments.list:
        for name, benchmark in BENCHMARKS.items():
            print(f"{name:12} {benchmark.__doc__}")
        return 0
    names = [name for name in BENCHMARKS if name in (arguments.names or BENCHMARKS)]
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    for ending in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:  # so that no server is left behind
        signal.signal(ending, lambda number, _: sys.exit(128 + number))
    with tempfile.TemporaryDirectory(prefix="mcptt-bench-") as scratch:
        run = new_run(arguments, Path(scratch))
        os.sched_setaffinity(0, run.load_cores)
        heading = conditions(run)
        results = measure(run, names)
    print(heading, table((row for rows in results.values() for row in rows), len(run.builds) > 1),
          sep="\n\n")
    if arguments.json:
        rows = {name: [row.as_json() for row in each] for name, each in results.items()}
        arguments.json.write_text(json.dumps({"conditions": heading, "results": rows}, indent=1))
    if failed := [name for name in names if name not in results]:
        say(f"Failed: {', '.join(failed)}")
    return 1 if failed else 0


sys.exit(main())
