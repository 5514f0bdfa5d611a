"""One mcpttd process."""
import http.client
import os
import pathlib
import re
import signal
import subprocess
import time

from .network import PATIENCE

ROOT = pathlib.Path(__file__).resolve().parents[3]
PROGRAM = pathlib.Path(os.environ.get("MCPTTD", ROOT / "build" / "mcpttd")).resolve()
GAUGES = ("mcptt_calls_active", "mcptt_legs_active", "mcptt_media_sockets_open",
          "mcptt_sip_dialogs_active", "mcptt_pre_established_sessions_active")
SANITIZER_OPTIONS = {
    name: f"{ours}:{os.environ.get(name, '')}" for name, ours in (
        ("ASAN_OPTIONS", "detect_stack_use_after_return=1"),
        ("UBSAN_OPTIONS", "print_stacktrace=1"))}
RELOADED = re.compile(r"(reloaded|did not reload) /")
NEWS_TIME = 0.1
# Any test can be run with a store, or under a stream of reloads.
ALWAYS_STORE = "MCPTT_TEST_STORE" in os.environ
ALWAYS_RELOAD = "MCPTT_TEST_RELOAD" in os.environ
SANITIZER_REPORT = re.compile(r"Sanitizer|runtime error:")


def run(*arguments):
    """Runs mcpttd to its end, for --check and the like."""
    return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, timeout=PATIENCE)


class Server:
    """The `number`th server of a System. Asking for its sip_address() starts the system."""

    def __init__(self, system, number, roles, name=None):
        self.system = system
        self.network = network = system.network
        self.roles = roles
        self.name = name or (roles[0] if len(roles) == 1 else "combined")
        self.host = network.host(1 + number)
        self.hosts = [self.host]
        self.trusted = [network.host(0) + "/25"]
        self._block = network.first_port + 50 * (number % 2)
        self.sip_port = self._block
        self.admin_port = self._block + 1
        self.media_ports = range(20000, 30000)
        self.config_file = system.directory / f"{self.name}.xml"
        self.log_file = system.directory / f"{self.name}.log"
        self.store_file = system.directory / f"{self.name}.db"
        self.document_folder = system.directory / f"{self.name}-documents"
        self.process = None
        self.killed = False  # by the test
        self._signalled = self._serving = False
        network.watchdogs.append(self._check_alive)

    def add_ipv6(self):
        """::1 is shared with other tests, so media too must keep to our block of ports."""
        self.hosts = [self.host, "::1"]
        self.trusted = [self.trusted[0], "::1"]
        self.media_ports = range(self._block + 2, self._block + 50)

    def sip_address(self, seen_from=""):
        self.system.start()
        return "::1" if ":" in seen_from else self.host, self.sip_port

    def owns(self, stream):
        """Whether an SDP section names our media address and one of our ports."""
        return stream.host in self.hosts and stream.port in self.media_ports

    def spawn(self):
        self._signalled = self._serving = self.killed = False
        with open(self.log_file, "ab") as log:
            self.process = subprocess.Popen(
                [PROGRAM, "--config", self.config_file, *self.system.options],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                env=os.environ | SANITIZER_OPTIONS | self.system.environment)

    def wait_until_serving(self):
        __tracebackhide__ = True
        self.network.wait(self.is_serving, f"the {self.name} server to start")
        self._serving = True

    def stop(self, number=signal.SIGTERM):
        """Ends the process, for start_again(). Unless it is killed, it must end cleanly."""
        __tracebackhide__ = True
        if number == signal.SIGKILL:
            self.kill()
            self.killed = True
        else:
            self.signal(number)
            self.check_exit()

    def start_again(self):
        """Its log goes on where the last process left off."""
        __tracebackhide__ = True
        self.spawn()
        self.wait_until_serving()

    def stored(self):
        """Waits until all that the server knows so far is in its store."""
        __tracebackhide__ = True
        quiet_since = None

        def is_written():
            # The media threads tell of the floor and of NAT ports a moment after the event.
            nonlocal quiet_since
            if self.metrics()["mcptt_store_lag_seconds"] > 0:
                quiet_since = None
                return False
            quiet_since = quiet_since or time.monotonic()
            return time.monotonic() - quiet_since > NEWS_TIME

        self.network.wait(is_written, f"the {self.name} server to write its store")

    def crash(self):
        """kill -9 once all is stored, and a new start."""
        __tracebackhide__ = True
        self.stored()
        self.stop(signal.SIGKILL)
        self.start_again()

    def reload(self):
        """Sends SIGHUP, and returns whether the file was taken."""
        __tracebackhide__ = True
        before = len(RELOADED.findall(self.log))
        self.signal(signal.SIGHUP)
        outcomes = self.network.wait(lambda: RELOADED.findall(self.log)[before:], "the reload")
        # The line is written at the swap, and calls are revised before the next request is served.
        self.http("/healthz")
        return outcomes[0] == "reloaded"

    def _check_alive(self):
        __tracebackhide__ = True
        status = self.process.poll() if self.running else None
        assert status is None, f"the {self.name} server ended with status {status}"
        if ALWAYS_RELOAD and self.running and self._serving:
            self.process.send_signal(signal.SIGHUP)

    @property
    def log(self):
        return self.log_file.read_text(errors="replace") if self.process else ""

    def logged(self, pattern):
        """Waits for a line that matches, and returns the match."""
        __tracebackhide__ = True
        return self.network.wait(lambda: re.search(pattern, self.log, re.MULTILINE),
                                 f"{pattern!r} in the log of the {self.name} server")

    def http(self, path, headers=None, method="GET"):
        """Returns the response, with its body in `text`."""
        self.system.start()
        connection = http.client.HTTPConnection(self.host, self.admin_port, timeout=PATIENCE)
        try:
            connection.request(method, path, headers=headers or {})
            response = connection.getresponse()
            response.text = response.read().decode()
            return response
        finally:
            connection.close()

    def is_serving(self):
        try:
            return bool(self.http("/healthz"))
        except ConnectionRefusedError:
            return False

    def metrics(self):
        token = self.system.config.settings["admin"].get("token")
        response = self.http("/metrics", token and {"Authorization": f"Bearer {token}"})
        assert response.status == 200
        return {name: float(value)
                for name, value in re.findall(r"(?m)^([^#\s]\S*) (\S+)$", response.text)}

    def gauges(self):
        """Those that are not zero."""
        metrics = self.metrics()
        return {name: metrics[name] for name in GAUGES if metrics[name]}

    @property
    def running(self):
        return self.process is not None and not self._signalled

    def signal(self, number):
        self._signalled |= number in (signal.SIGTERM, signal.SIGINT, signal.SIGKILL)
        self.process.send_signal(number)

    def check_exit(self):
        """Waits for the end, which must be clean."""
        __tracebackhide__ = True
        self.network.wait(lambda: self.process.poll() is not None, f"{self.name} to exit")
        assert not SANITIZER_REPORT.search(self.log), f"a sanitizer report from {self.name}"
        assert self.process.returncode == 0

    def kill(self):
        if self.process:
            self.signal(signal.SIGKILL)
            self.process.wait()
