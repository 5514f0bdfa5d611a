"""Programs that a benchmark starts, and what they cost."""
import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

PATIENCE = 120


class Failure(Exception):
    """The work was not done, so that no figure would mean anything."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Failure(complaint)


def installed(name: str) -> str:
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin:/sbin")
    if not path:
        raise Failure(f"{name} is not there: scripts/bench installs and builds all that it needs")
    return path


def is_bound(host: str, port: int) -> bool:
    """Whether some UDP socket has this address."""
    number = socket.ntohl(int.from_bytes(socket.inet_aton(host), "big"))
    return f": {number:08X}:{port:04X} " in Path("/proc/net/udp").read_text()


def _cpu_seconds(pid: int) -> float:
    """By the clock of clock_getcpuclockid(3), which is finer than the ticks in /proc."""
    return time.clock_gettime(~pid << 3 | 2)


def _family(pid: int) -> list[int]:
    parents = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            parents[int(stat.parent.name)] = int(stat.read_text().rpartition(")")[2].split()[1])
    family = [pid]
    for member in family:
        family += [child for child, parent in parents.items() if parent == member]
    return family


class Process:
    """A program with its children, held to some cores. Its output goes to a log."""

    def __init__(self, log: Path, cores: set[int], *command: object, piped: bool = False):
        self.name = log.stem
        self._log = log
        with log.open("wb") as output:
            self.popen = subprocess.Popen(
                [installed(str(command[0])), *map(str, command[1:])], cwd=log.parent, text=True,
                stdin=subprocess.PIPE if piped else subprocess.DEVNULL,
                stdout=subprocess.PIPE if piped else output, stderr=output,
                process_group=0, preexec_fn=lambda: os.sched_setaffinity(0, cores))
        self.pids = [self.popen.pid]

    @property
    def log(self) -> str:
        return self._log.read_text(errors="replace")

    def failure(self, what: str) -> Failure:
        log = self.log
        shown = log if len(log) < 4000 else f"{log[:1000]}\n[...]\n{log[-3000:]}"
        return Failure(f"{self.name} {what}. Its log:\n{shown}")

    def check_running(self) -> None:
        if self.popen.poll() is not None:
            raise self.failure(f"ended with status {self.popen.returncode}")

    def wait_until(self, is_ready: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not is_ready():
            self.check_running()
            if time.monotonic() > deadline:
                raise self.failure("did not get ready")
            time.sleep(0.002)

    def find_children(self) -> None:
        self.pids = _family(self.popen.pid)

    def finish(self, seconds: float = PATIENCE) -> None:
        try:
            status = self.popen.wait(seconds)
        except subprocess.TimeoutExpired:
            raise self.failure("did not end") from None
        if status:
            raise self.failure(f"ended with status {status}")

    def cpu(self) -> float:
        """User and system seconds, of all threads."""
        self.check_running()
        return sum(map(_cpu_seconds, self.pids))

    def memory(self) -> int:
        """Bytes of PSS, without mapped files, whose share depends on what else is running."""
        self.check_running()
        text = "".join(Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in self.pids)
        return 1024 * sum(map(int, re.findall(r"Pss_(?:Anon|Shmem): +(\d+) kB", text)))

    def open_files(self) -> int:
        return len(os.listdir(f"/proc/{self.popen.pid}/fd"))

    def close(self) -> None:
        if self.popen.returncode is None:
            os.killpg(self.popen.pid, signal.SIGKILL)
        with contextlib.suppress(BrokenPipeError), self.popen:
            pass
