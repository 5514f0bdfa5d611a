"""Running mcptt-ua: its command line, transports, scripts, exit statuses, and a terminal."""
import contextlib
import os
import pty
import re
import signal
import socket
import subprocess
import termios

import pytest

from harness import floor, sound, ua
from harness.network import PATIENCE, UdpPort, host_port
from harness.server import ROOT
from harness.tls import TlsSystem
from test_kamailio import KamailioSystem

pytest_plugins = ["harness.ua"]
pytestmark = pytest.mark.topology("combined")

SAMPLE = ("--config", ROOT / "config/mcpttd.xml")
ANN = ("--server", "127.77.255.1:10000", "--id", "sip:ann@mcptt.example")


@pytest.fixture
def ann(clients):
    return clients.user("ann")


@pytest.fixture
def ben(clients):
    return clients.user("ben")


def test_help_version_and_manual():
    assert re.fullmatch(r"mcptt-ua \d+\.\d+\.\d+\n", ua.run("--version").stdout)
    done = ua.run("--help")
    manual = (ROOT / "docs/mcptt-ua.1").read_text().replace("\\-", "-")
    options = set(re.findall(r"--[a-z][a-z-]+", done.stdout))
    assert done.returncode == 0 and "--say" in options
    assert options == set(re.findall(r"--[a-z][a-z-]+", manual))


@pytest.mark.parametrize("arguments, status, complaint", [
    ((), ua.USAGE, "a command is missing"),
    (("dance",), ua.USAGE, 'no command "dance"'),
    (("--loud", "listen"), ua.USAGE, "unrecognized option"),
    (("listen",), ua.USAGE, "--as ID"),
    (("--id", "ann", "listen"), ua.USAGE, "sip:NAME@DOMAIN"),
    (("--id", "ann@mcptt.example", "listen"), ua.USAGE, "--server"),
    ((*ANN, "group"), ua.USAGE, "group takes one ID"),
    ((*ANN, "group", "two words"), ua.USAGE, "is no ID"),
    ((*ANN, "group", "crew", "--calls", 1), ua.USAGE, "--calls does not go with group"),
    ((*ANN, "listen", "--calls", 0), ua.USAGE, "a number from 1"),
    ((*ANN, "listen", "--transport", "sctp"), ua.USAGE, "udp|tcp|tls"),
    ((*ANN, "listen", "--timeout", "soon"), ua.USAGE, "a duration"),
    ((*ANN, "listen", "--codec", "EVS"), ua.USAGE, "AMR-WB, PCMU or PCMA"),
    ((*ANN, "listen", "--local", "127.0.0.1:70000"), ua.USAGE, "a numeric address"),
    ((*ANN, "group", "crew", "--keys", "keys"), ua.USAGE, "a group call cannot be secured"),
    ((*ANN, "listen", "--allow-unsecured"), ua.USAGE, "only with --keys"),
    ((*SAMPLE, "--as", "nobody", "listen"), ua.USAGE, "has no user sip:nobody@mcptt.example"),
    (("--config", "/nonexistent.xml", "--as", "ann", "listen"), ua.FAILURE, "/nonexistent.xml"),
    ((*ANN, "listen", "--say", __file__), ua.FAILURE, "cannot say"),
    ((*ANN, "listen", "--record", "/nonexistent/a.wav"), ua.FAILURE, "cannot record"),
    ((*ANN, "listen", "--device", "nonexistent"), ua.FAILURE, '"nonexistent"')])
def test_mistakes(arguments, status, complaint):
    done = ua.run(*arguments)
    assert (done.returncode, done.stdout) == (status, "") and complaint in done.stderr


@pytest.mark.parametrize("option", ["--say", "--config"])
def test_a_recording_does_not_overwrite_what_is_read(tmp_path, option):
    precious = sound.write_tone(tmp_path / "precious.wav", 440, 0.1)
    before = precious.read_bytes()
    (tmp_path / "link.wav").symlink_to(precious)
    done = ua.run(*ANN, "listen", option, precious, "--record", tmp_path / "link.wav")
    assert done.returncode == ua.USAGE and "would overwrite" in done.stderr
    assert precious.read_bytes() == before


def test_events_that_cannot_be_written(clients, ann):
    with open("/dev/full", "w") as full:
        done = subprocess.run([ua.PROGRAM, *clients.from_file(ann), "listen"], text=True,
                              stdin=subprocess.DEVNULL, stdout=full, stderr=subprocess.PIPE,
                              env=ua.ENVIRONMENT, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (
        ua.FAILURE, "mcptt-ua: cannot write to standard output\n")


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_no_server(system, clients, transport):
    address = f"{system.network.host(99)}:{system.network.first_port}"
    client = clients.spawn("ann", *ANN, "--server", address, "--transport", transport, "listen")
    assert f"registration failed at {address}: no answer" in client.finish(ua.NO_SERVER).log


def test_a_silent_server(system, clients):
    silent = UdpPort(system.network, system.network.host(99))
    client = clients.spawn("ann", *ANN, "--server", host_port(silent.address), "listen",
                           "--timeout", "100ms")
    client.expect("failed", status=ua.NO_SERVER)
    client.process.send_signal(signal.SIGINT)
    client.quit(ua.NO_SERVER)


def test_refusals(system, clients, ann, ben):
    ben.configure(token="right")
    system.group("others", ben)
    for user, arguments, status, complaint in (
            (ann, ("listen", "--password", "guess"), ua.NOT_SIGNED_ON, "password is wrong"),
            (ben, ("listen", "--token", "guess"), ua.NOT_SIGNED_ON, "101 service authorisation"),
            (ann, ("listen", "--affiliate", "others"), ua.NOT_SIGNED_ON, "did not affiliate"),
            (ann, ("group", "others"), ua.CALL_REFUSED, "403 Forbidden: 116 user is not part"),
            (ann, ("private", "ben"), ua.CALL_REFUSED, "404 Not Found"),
            (ann, ("private", "ben", "--pre-established"), ua.CALL_REFUSED, "Disconnect")):
        client = clients.start(user, *arguments).finish(status)
        assert complaint in client.expect("failed", status=status)["reason"]
        assert complaint in client.log
    assert "stopped after 0 of 2 calls" in clients.listen(ben, "--calls", 2).quit(ua.UNFINISHED).log


def assert_call_works(clients, caller, callee, callee_id, folder):
    """`caller` and `callee` are the arguments of each."""
    __tracebackhide__ = True
    beep = sound.write_tone(folder / "beep.wav", 440, 0.2)
    listener = clients.spawn("callee", *callee, "listen", "--calls", 1, "--record", "heard.wav")
    listener.expect("ready")
    clients.spawn("caller", *caller, "private", callee_id, "--say", beep).finish()
    listener.finish()
    assert sound.measure(folder / "heard.wav").matches(440, 0.2)


def test_tcp(system, clients, ann, ben, tmp_path):
    system.configure("listen", transports="tcp")
    assert_call_works(clients, clients.from_file(ann),
                      (*clients.by_hand(ben), "--transport", "tcp"), ben.id, tmp_path)


def test_ipv6(system, clients, ann, ben, tmp_path):
    system.add_ipv6()
    ann.host = ben.host = "::1"
    server = ("--server", host_port(system.front.sip_address("::1")))
    assert_call_works(clients, clients.from_file(ann), (*clients.by_hand(ben), *server), ben.id,
                      tmp_path)


def test_tls(tmp_path):
    system = TlsSystem(tmp_path, "combined")
    with system, contextlib.closing(ua.Clients(system)) as clients:
        ann, ben = clients.user("ann"), clients.user("ben")
        by_hand = (*clients.by_hand(ben), "--transport", "tls")
        assert_call_works(clients, clients.from_file(ann),
                          (*by_hand, "--authorities", system.authority.file), ben.id, tmp_path)
        assert "certificate" in clients.spawn("wary", *by_hand, "listen").finish(ua.NO_SERVER).log


def test_behind_kamailio(tmp_path):
    system = KamailioSystem(tmp_path)
    with system, contextlib.closing(ua.Clients(system)) as clients:
        alice, bob = clients.user("alice"), clients.user("bob")
        system.start_with_core()
        caller, callee = ((*clients.by_hand(user), "--token", f"token-{user.name}")
                          for user in (alice, bob))
        assert_call_works(clients, caller, callee, bob.id, tmp_path)


def test_a_fixed_contact_needs_no_register_and_outlives_the_client(system, clients, tmp_path):
    users = [system.user(name, contact=f"sip:{name}@{system.network.host(number)}:5070")
             for name, number in (("ann", 101), ("ben", 102))]
    crew = system.group("crew", *users)
    system.start()
    ann, ben = (("--config", system.front.config_file, "--as", user.id) for user in users)
    for _ in range(2):
        listener = clients.spawn("ben", *ben, "--trace", "listen", "--calls", 1)
        listener.expect("ready")
        caller = clients.spawn("ann", *ann, "group", "crew")
        caller.order("wait started", "quit").finish()
        listener.finish().expect("started", group=crew.id)
        assert "PUBLISH" in listener.log and "REGISTER sip" not in listener.log
    with socket.socket(type=socket.SOCK_DGRAM) as squatter:
        squatter.bind((system.network.host(101), 5070))
        assert "in use" in clients.spawn("ann", *ann, "listen").finish(ua.FAILURE).log


def test_a_client_that_was_killed_is_known_again(system, clients, ann, alice):
    ann.configure(max_clients=1)
    clients.listen(ann).process.kill()
    client = clients.listen(ann)
    alice.dial(ann).connect()
    client.expect("started")
    client.quit()


def test_two_clients_of_one_user(system, clients, ann, ben):
    listener = clients.listen(ann)
    clients.listen(ann).quit()
    caller = clients.start(ben, "private", "ann")
    for party in caller, listener:
        party.expect("started")
    caller.quit()
    listener.quit()


def test_a_script_that_is_left_waiting(system, clients, ann):
    """Both lines are read at once, so the first one's event shows that the second is in force."""
    client = clients.listen(ann).order("emergency", "wait granted")
    client.expect("declined", reason="no call has started")
    assert "stopped while waiting for granted" in client.quit(ua.UNFINISHED).log


def test_a_script_with_plain_lines(system, clients, ann, tmp_path):
    system.group("chat", ann, ben := clients.user("ben"), type="chat")
    member = clients.start(ben, "group", "chat")
    member.expect("started")
    beep = sound.write_tone(tmp_path / "a beep.wav", 440, 0.1)
    script = ("# a comment\nwait idle\npress\nwait granted\nsleep 10ms\nrelease\nwait idle\n\n"
              f"say {beep}\nwait said\nwait idle\nquit")
    done = ua.run(*clients.by_hand(ann)[:-4], "--local", ann.host, "group", "chat", "--chat",
                  given=script, env=ua.ENVIRONMENT | {"MCPTT_PASSWORD": "ann's secret"})
    assert done.returncode == 0, done.stderr
    lines = done.stdout.splitlines()
    assert [line.split()[0] for line in lines if line != "said"] == [
        "ready", "calling", "started", "idle", "granted", "idle", "granted", "idle", "ended",
        "signed-off"]
    assert lines[0] == f"ready user={ann.id}" and lines[-2].endswith(' reason="we hung up"')
    member.quit()


@pytest.mark.parametrize("line, status", [
    ("shout", ua.USAGE), ("wait rain", ua.USAGE), ("sleep tight", ua.USAGE), ("say", ua.USAGE),
    ("x" * 5000, ua.USAGE), ("say /nonexistent.wav", ua.FAILURE)],
    ids=lambda value: str(value)[:12])
def test_a_mistake_in_a_script(system, clients, ann, line, status):
    clients.listen(ann).order(line).finish(status)


class Screen:
    """The client on a pseudo-terminal of its own."""

    def __init__(self, network, *arguments):
        self.network = network
        self.text = ""
        self.master, self.slave = pty.openpty()
        self.found_mode = self.mode
        os.set_blocking(self.master, False)
        self.process = subprocess.Popen(
            ["setsid", "--ctty", ua.PROGRAM, *arguments], env=ua.ENVIRONMENT, stdin=self.slave,
            stdout=self.slave, stderr=self.slave)

    @property
    def mode(self):
        return termios.tcgetattr(self.master)

    @property
    def last_line(self):
        with contextlib.suppress(OSError):
            self.text += os.read(self.master, 1 << 16).decode()
        return re.sub(r"\x1b\[\??\d*[a-z]", "", self.text.split("\r\x1b[K")[-1]).strip()

    def shows(self, pattern):
        __tracebackhide__ = True
        self.network.wait(lambda: re.search(pattern, self.last_line),
                          lambda: f"{pattern!r} in {self.text!r}")

    def type(self, keys):
        os.write(self.master, keys)

    def exit_status(self):
        self.network.wait(lambda: (self.last_line, self.process.poll())[1] is not None, "its exit")
        return self.process.returncode

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.master)
        os.close(self.slave)


def test_talking_in_a_terminal(system, clients, ann, alice):
    crew = system.group("crew", ann, alice, type="chat")
    leg = alice.join(crew, control="mc_queueing")
    arguments = (*clients.from_file(ann), "group", "crew", "--device", "none")
    with contextlib.closing(Screen(system.network, *arguments)) as screen:
        screen.shows(r"^crew \| floor: free \| queue: - \| access: -$")
        leg.send_floor(floor.REQUEST)
        screen.shows("floor: alice")
        screen.type(b" ")
        screen.shows(r"floor: alice \| queue: 1")
        leg.send_floor(floor.RELEASE)
        screen.shows(r"floor: YOU \| queue: - \| access: \d+\.\d ms")
        screen.type(b" ")
        screen.shows("floor: free")
        screen.type(b"q")
        assert screen.exit_status() == 0
        assert screen.mode == screen.found_mode and screen.last_line == ""


@pytest.mark.parametrize("key, number, status", [
    (b"\x03", None, 0), (b"\x04", None, 0), (b"", signal.SIGTERM, 0), (b"", signal.SIGHUP, 0),
    (b"", signal.SIGUSR1, -signal.SIGUSR1)], ids=["Ctrl-C", "Ctrl-D", "TERM", "HUP", "fatal"])
def test_the_terminal_is_put_back(system, clients, ann, key, number, status):
    arguments = (*clients.from_file(ann), "listen", "--device", "none")
    with contextlib.closing(Screen(system.network, *arguments)) as screen:
        screen.shows("no call")
        assert screen.mode != screen.found_mode
        screen.type(key)
        if number:
            screen.process.send_signal(number)
        assert screen.exit_status() == status
        assert screen.mode == screen.found_mode
