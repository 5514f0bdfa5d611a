"""Processes of mcptt-ua. The demo uses them too, so nothing here needs pytest."""
import contextlib
import itertools
import json
import os
import signal
import subprocess

from .network import host_port
from .server import PROGRAM as SERVER
from .server import SANITIZER_OPTIONS, SANITIZER_REPORT

PROGRAM = SERVER.with_name("mcptt-ua")
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if not name.startswith("MCPTT_")} | SANITIZER_OPTIONS
SUCCESS, FAILURE, USAGE, NO_SERVER, NOT_SIGNED_ON, CALL_REFUSED, NO_FLOOR, UNFINISHED = range(8)


class Ua:
    """One process, with --json. It runs in `folder`; `prefix` is a command to run it with."""

    def __init__(self, network, folder, name, arguments, prefix=()):
        self.network = network
        self.name = name
        self._events_file = folder / f"{name}.events"
        self._log_file = folder / f"{name}.stderr"
        self._taken = 0
        with open(self._events_file, "wb") as events, open(self._log_file, "wb") as log:
            self.process = subprocess.Popen([*prefix, PROGRAM, "--json", *map(str, arguments)],
                                            cwd=folder, env=ENVIRONMENT, stdin=subprocess.PIPE,
                                            stdout=events, stderr=log)

    @property
    def events(self):
        """All so far."""
        return [json.loads(line) for line in self._events_file.read_text().split("\n")[:-1]]

    @property
    def names(self):
        return [event["event"] for event in self.events]

    @property
    def log(self):
        return self._log_file.read_text(errors="replace")

    def _take(self, name):
        __tracebackhide__ = True
        exited = self.process.poll() is not None
        for index, event in enumerate(self.events[self._taken:], self._taken + 1):
            if event["event"] == name:
                self._taken = index
                return event
        assert not exited, f"{self.name} exited without {name!r}: {self.names} {self.log}"
        return None

    def expect(self, name, **fields):
        """Waits for the next event of that name, passing over others. It must have the fields."""
        __tracebackhide__ = True
        event = self.network.wait(lambda: self._take(name),
                                  lambda: f"{name!r} from {self.name}, after {self.names}")
        assert {field: event.get(field) for field in fields} == fields
        return event

    def order(self, *lines):
        self.process.stdin.write("".join(f"{line}\n" for line in lines).encode())
        self.process.stdin.flush()
        return self

    @contextlib.contextmanager
    def paused(self):
        """What is sent to it in the block is all there at once, however busy the machine is."""
        self.process.send_signal(signal.SIGSTOP)
        yield
        self.process.send_signal(signal.SIGCONT)

    def finish(self, status=SUCCESS):
        """Waits for it to exit by itself, with that status."""
        __tracebackhide__ = True
        self.network.wait(lambda: self.process.poll() is not None,
                          lambda: f"{self.name} to exit, after {self.names}")
        assert not SANITIZER_REPORT.search(self.log), self.log
        assert self.process.returncode == status, self.log
        return self

    def quit(self, status=SUCCESS):
        __tracebackhide__ = True
        self.process.terminate()
        return self.finish(status)

    def close(self):
        """Kills it, if it still runs."""
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.close()

    def __str__(self):
        return f"{self.name}:\n{self._events_file.read_text()}{self.log}"


class Clients:
    """The processes of one test. Each user has an address of its own, which is not trusted."""

    def __init__(self, system):
        self.system = system
        self.all = []
        self._hosts = map(system.network.host, itertools.count(140))

    def user(self, name, host=None, **attributes):
        """A <user> with a password."""
        user = self.system.user(name, **{"password": f"{name}'s secret"} | attributes)
        user.name, user.host = name, host or next(self._hosts)
        return user

    def spawn(self, name, *arguments):
        """With these arguments alone."""
        self.all.append(Ua(self.system.network, self.system.directory, f"{name}-{len(self.all)}",
                           arguments))
        return self.all[-1]

    def from_file(self, user):
        """The arguments that take all from the front server's file."""
        self.system.start()
        return "--config", self.system.front.config_file, "--as", user.id, "--local", user.host

    def by_hand(self, user):
        """Those that do without it."""
        return ("--server", host_port(self.system.front.sip_address()), "--id", user.id,
                "--public-id", user.public_id, "--password", f"{user.name}'s secret",
                "--local", user.host)

    def start(self, user, *arguments):
        return self.spawn(user.name, *self.from_file(user), *arguments)

    def listen(self, user, *arguments):
        """Returns once it can be called."""
        __tracebackhide__ = True
        listener = self.start(user, "listen", *arguments)
        listener.expect("ready")
        return listener

    def close(self):
        for client in self.all:
            client.close()
