"""A folder that stands for a machine's root, and the programs that are installed in it."""
import contextlib
import os
import re
import subprocess

from harness import sound, ua_process
from harness.namespace import Namespace
from harness.network import PATIENCE, Network
from harness.program import Program

ALICE, BOB = "sip:alice@mcptt.example", "sip:bob@mcptt.example"
PITCH, SECONDS = 440, 0.5
# It notes what it is asked, and does what an upgrade needs of systemd.
SYSTEMCTL = """#!/bin/sh
shift
echo "$*" >>"$DPKG_ROOT/systemctl.log"
case $* in
*is-active*) test -e "$DPKG_ROOT/main.pid" ;;
kill*--signal=SIGUSR2*) kill -USR2 "$(cat "$DPKG_ROOT/main.pid")" ;;
esac
"""


def output(*command, **options):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True,
                          timeout=8 * PATIENCE, **options).stdout


class Machine:
    """As far as dpkg and the package's scripts can tell, a Debian that runs systemd."""

    def __init__(self, root):
        self.root = root
        for folder in "var/lib/dpkg", "run/systemd/system", "stand-ins":
            (root / folder).mkdir(parents=True)
        (root / "stand-ins/systemctl").write_text(SYSTEMCTL)
        (root / "stand-ins/systemctl").chmod(0o755)

    def dpkg(self, *arguments):
        """Returns what systemctl was asked. The libraries are the real machine's."""
        asked = self.root / "systemctl.log"
        asked.write_text("")
        output("fakeroot", "dpkg", f"--root={self.root}", "--log=/dev/null",
               "--force-depends", "--force-script-chrootless", *arguments,
               env=os.environ | {"FAKEROOTDONTTRYCHOWN": "1",
                                 "PATH": f"{self.root}/stand-ins:{os.defpath}:/usr/sbin:/sbin"})
        return asked.read_text().splitlines()


class Site(contextlib.ExitStack):
    """The programs under `root`, on the configuration there. Use it within isolated()."""

    def __init__(self, root, folder):
        super().__init__()
        self.root, self.folder = root, folder
        self.config = root / "etc/mcpttd/mcpttd.xml"
        self.network = None

    def __enter__(self):
        namespace = Namespace()
        namespace.ip("link set lo up")
        namespace.enter()
        os.environ["PATH"] = f"{self.root}/usr/bin:{os.defpath}:/usr/sbin:/sbin"
        ua_process.PROGRAM = self.root / "usr/bin/mcptt-ua"
        self.network = self.enter_context(contextlib.closing(Network()))
        (self.root / "var/lib/mcpttd").mkdir(parents=True)
        self.config.write_text(self.config.read_text().replace('"/var/', f'"{self.root}/var/'))
        return self

    def serve(self):
        """By the unit's own command."""
        unit = next(self.root.glob("**/systemd/system/mcpttd.service")).read_text()
        command = re.search(r"^ExecStart=/usr/bin/(.*)", unit, re.MULTILINE)[1]
        words = command.replace(" /", f" {self.root}/").split()
        server = Program(self.network, self.folder, *words)
        self.callback(server.close)
        server.logged(r"is ready$")
        return server

    def client(self, user, *arguments):
        options = ["--config", self.config, "--as", user, "--keys", "keys", *arguments]
        client = ua_process.Ua(self.network, self.folder, user.removeprefix("sip:"), options)
        self.callback(client.close)
        assert client.process.args[0].is_relative_to(self.root)
        return client

    @contextlib.contextmanager
    def call(self):
        """A secured call, in which Bob must hear a tone after the block."""
        output("mcptt-kms", "init", "keys", cwd=self.folder)
        output("mcptt-kms", "issue", "keys", ALICE, BOB, cwd=self.folder)
        tone = sound.write_tone(self.folder / "tone.wav", PITCH, SECONDS)
        bob = self.client(BOB, "listen", "--calls", 1, "--record", "heard.wav")
        bob.expect("ready")
        alice = self.client(ALICE, "private", BOB)
        for party in alice, bob:
            party.expect("started", secured=True)
        yield
        alice.order(f"say {tone}").expect("said")
        bob.expect("taken")
        bob.expect("idle")
        alice.quit()
        bob.finish()
        assert sound.measure(self.folder / "heard.wav").matches(PITCH, SECONDS)
