"""baresip as a radio: it says sound files, records what it hears, and takes orders over TCP."""
import json
import socket
import wave

from .network import UdpPort, host_port
from .program import Program

RATE = 8000
CONTROL_PORT = 4444
# Every address is the test's own, and there is no module for STUN or a sound card.
CONFIG = """\
net_interface {host}
sip_listen {host}:0
dns_server {dns}
ctrl_tcp_listen {host}:{control}
audio_source aufile,silence.wav
audio_player aubridge,nowhere
audio_alert aubridge,nowhere
snd_path .
module_path /usr/lib/baresip/modules
module g711.so
module aufile.so
module aubridge.so
module sndfile.so
module_tmp uuid.so
module_app account.so
module_app menu.so
module_app ctrl_tcp.so
"""
ACCOUNT = '<{identity}>;auth_pass={password};outbound="sip:{server}";answermode=auto\n'


def _write_padded(path, frames):
    """At the end of its file, baresip would hang up."""
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(frames + bytes(2 * RATE * 90))


class Baresip(Program):
    def __init__(self, system, user, password):
        self.host = system.untrusted_host
        self.folder = system.directory / "baresip"
        self.folder.mkdir()
        self.dns = UdpPort(system.network, self.host)
        self._orders = None
        _write_padded(self.folder / "silence.wav", b"")
        (self.folder / "config").write_text(CONFIG.format(
            host=self.host, dns=host_port(self.dns.address), control=CONTROL_PORT))
        (self.folder / "accounts").write_text(ACCOUNT.format(
            identity=user.public_id, password=password,
            server=host_port(system.front.sip_address())))
        super().__init__(system.network, self.folder, "baresip", "-4", "-f", self.folder)

    def order(self, command, parameters=""):
        if not self._orders:
            self._orders = socket.create_connection((self.host, CONTROL_PORT))
        text = json.dumps({"command": command, "params": parameters})
        self._orders.sendall(f"{len(text)}:{text},".encode())

    def say(self, path):
        """A mono file at RATE."""
        with wave.open(str(path)) as file:
            _write_padded(self.folder / "said.wav", file.readframes(file.getnframes()))
        self.order("ausrc", "aufile,said.wav")

    @property
    def recording(self):
        """Its header is right only once the call is over."""
        (path,) = self.folder.glob("dump-*-dec.wav")
        return path

    def close(self):
        if self._orders:
            self._orders.close()
        super().close()
