"""The servers that are measured. Each has loopback addresses of its own, and so has its load."""
import contextlib
import dataclasses
import itertools
import os
import socket
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from .processes import Process, is_bound
from .profile import recording
from .run import LINGER, Build, Run

PEERS = Path(__file__).parent / "peers"
SIP_PORT = 5060
NG_PORT = 2223

Kind = TypeVar("Kind", bound="Server")

_serial_numbers = itertools.count()


@dataclasses.dataclass
class Window:
    """What a server used while it was measured."""
    cpu: float = 0
    seconds: float = 0


class Server(contextlib.ExitStack):
    """Entering it starts it, and leaving it ends all that was started for it."""
    name: str
    has_floor_control = True
    linger: float = LINGER

    def __init__(self, run: Run):
        super().__init__()
        serial = next(_serial_numbers)
        self.run = run
        self.folder = run.scratch / str(serial)
        self.folder.mkdir()
        self.processes: list[Process] = []
        network = f"127.{128 + os.getpid() % 127}.{serial % 256}"
        self.host, self.media_host, self.users_host, self.inside_host = (
            f"{network}.{number}" for number in range(1, 5))

    def launch(self) -> None:
        raise NotImplementedError

    def __enter__(self: Kind) -> Kind:
        with contextlib.ExitStack() as unless_launched:
            unless_launched.push(self)
            self.launch()
            unless_launched.pop_all()
        return self

    def spawn(self, name: str, cores: set[int], *command: object, piped: bool = False) -> Process:
        process = Process(self.folder / f"{name}.log", cores, *command, piped=piped)
        self.callback(process.close)
        return process

    def cpu(self) -> float:
        return sum(process.cpu() for process in self.processes)

    def settle(self) -> None:
        """Waits for 20 ms in which it is nearly idle, but not for ever."""
        for _ in range(100):
            before = self.cpu()
            time.sleep(0.02)
            if self.cpu() - before < 0.002:
                return

    @contextlib.contextmanager
    def window(self, work: str) -> Iterator[Window]:
        """`work` names the profile, if one is wanted."""
        window = Window()
        began, cpu = time.monotonic(), self.cpu()
        yield window
        window.cpu, window.seconds = self.cpu() - cpu, time.monotonic() - began


@dataclasses.dataclass(frozen=True)
class Group:
    members: range
    type: str = "chat"


def groups_of(size: int, count: int, kind: str = "chat", first: int = 0) -> list[Group]:
    return [Group(range(start, start + size), kind)
            for start in range(first, first + count * size, size)]


class Mcpttd(Server):
    """Both roles in one process, with its default log level and SIP timers."""

    def __init__(self, run: Run, build: Build, users: int = 0, groups: Sequence[Group] = (),
                 store: bool = False, workers: int = 1):
        super().__init__(run)
        self.build = build
        self.name = build.name
        self.cores = run.server_cores
        self.load_time = 0.0
        self.file = self.folder / "mcpttd.xml"
        if users:
            self.file.write_text("\n".join(self._configuration(users, groups, store, workers)))

    def _configuration(self, users: int, groups: Sequence[Group], store: bool,
                       workers: int) -> Iterator[str]:
        # The floor's timers only keep silent calls and long talk bursts from being ended.
        yield f"""<mcptt-server version="1" domain="bench.example">
            <sip>
              <listen address="{self.host}" port="{SIP_PORT}" transports="udp"/>
              <trust network="{self.users_host}"/>
            </sip>
            <media address="{self.media_host}" ports="2000-65535" workers="{workers}"/>
            <participating psi="sip:participating@bench.example"/>
            <controlling psi="sip:controlling@bench.example"/>
            <floor t1="6s" t2="1h" t4="0s"/>"""
        if store:
            yield '<store file="state.db"/>'
        for user in range(users):
            yield (f'<user id="sip:u{user}@bench.example" '
                   f'contact="sip:u{user}@{self.users_host}:{SIP_PORT}"/>')
        for number, group in enumerate(groups):
            ending = ' ends-with-originator="true"' if group.type == "prearranged" else ""
            yield f'<group id="sip:g{number}@bench.example" type="{group.type}"{ending}>'
            for user in group.members:
                yield f'<member id="sip:u{user}@bench.example" affiliated="true"/>'
            yield "</group>"
        yield "</mcptt-server>"

    def launch(self) -> None:
        began = time.monotonic()
        process = self.spawn("mcpttd", self.cores, self.build.program, "--config", self.file)
        process.wait_until(lambda: " is ready" in process.log)
        self.load_time = time.monotonic() - began
        self.processes = [process]

    @contextlib.contextmanager
    def window(self, work: str) -> Iterator[Window]:
        with contextlib.ExitStack() as stack:
            if self.run.profiles and work:
                file = self.run.profiles / f"{work}.{self.name}.data"
                stack.enter_context(recording(self.processes[0], file, self.run.load_cores))
            yield stack.enter_context(super().window(work))


class Proxy(Server):
    """Kamailio, which drives rtpengine."""
    name = "Kamailio + rtpengine"
    has_floor_control = False
    linger = 6.0  # tm's wt_timer is 5 s

    def launch(self) -> None:
        self.rtpengine = self.spawn(
            "rtpengine", self.run.server_cores, "rtpengine",
            f"--config-file={PEERS / 'rtpengine.conf'}", f"--interface={self.media_host}",
            f"--listen-ng={self.host}:{NG_PORT}")
        self.rtpengine.wait_until(lambda: is_bound(self.host, NG_PORT))
        self.rtpengine.wait_until(lambda: self._answers(NG_PORT, "1 d7:command4:pinge"))
        kamailio = self.spawn(
            "kamailio", self.run.server_cores, "kamailio", "-DD", "-E", "-x", "tlsf", "-m", 1024,
            "-Y", self.folder, "-f", PEERS / "kamailio.cfg", "-l", f"udp:{self.host}:{SIP_PORT}",
            "-A", f'RTPENGINE="udp:{self.host}:{NG_PORT}"', "-A", f'CALLED="{self.users_host}"')
        kamailio.wait_until(lambda: self._answers(SIP_PORT, self._options()))
        kamailio.find_children()
        self.processes = [kamailio, self.rtpengine]

    def _options(self) -> str:
        return (f"OPTIONS sip:{self.host} SIP/2.0\r\n"
                f"Via: SIP/2.0/UDP {self.users_host};rport;branch=z9hG4bK-ready\r\n"
                "From: <sip:bench.example>;tag=ready\r\nTo: <sip:bench.example>\r\n"
                "Call-ID: ready\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n")

    def _answers(self, port: int, request: str) -> bool:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.settimeout(1)
            probe.connect((self.host, port))
            probe.send(request.encode())
            try:
                return bool(probe.recv(4096))
            except (TimeoutError, ConnectionRefusedError):
                return False


class Bare(Server):
    """bare.c"""
    name = "bare loop"

    def __init__(self, run: Run, calls: int):
        super().__init__(run)
        self.calls = calls
        self.ports: list[list[int]] = []

    def launch(self) -> None:
        process = self.spawn("bench-bare", self.run.server_cores,
                             self.run.tools / "tests/bench/bench-bare", self.media_host, self.calls)
        process.wait_until(lambda: "ready" in process.log)
        self.ports = [list(map(int, line.split())) for line in process.log.splitlines()[:-1]]
        self.processes = [process]
