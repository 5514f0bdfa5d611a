"""Plain SIP phones behind the IWF, and G.711 (ITU-T G.711, tables 1 and 2)."""
import array
import bisect
import math
import pathlib
import socket
import struct
import wave

from . import bodies, rtp, sound
from .config import User, add_element
from .leg import OutgoingLeg
from .party import id_of
from .phone import Phone
from .sdp import PCMU, Codec

RATE = 8000
SILENCE = b"\xff"  # in PCMU
KEYS = Codec(101, "telephone-event/8000", "0-15")
DENIED, REVOKED = (400, 0.4), (800, 0.4)  # the pitch and the length of the IWF's tones


def _mu_law(octet):
    octet ^= 0xFF
    size = (((octet & 15) << 3) + 132 << (octet >> 4 & 7)) - 132
    return -size if octet & 0x80 else size


def _a_law(octet):
    octet ^= 0x55
    segment, size = octet >> 4 & 7, ((octet & 15) << 4) + 8
    size = size + 256 << segment - 1 if segment else size
    return size if octet & 0x80 else -size


LAWS = {"PCMU": [_mu_law(octet) for octet in range(256)],
        "PCMA": [_a_law(octet) for octet in range(256)]}


def tone(codec, pitch, seconds, amplitude=sound.AMPLITUDE):
    """As G.711."""
    levels = sorted((level, octet) for octet, level in enumerate(LAWS[codec.name]))
    samples = (amplitude * math.sin(2 * math.pi * pitch * n / RATE)
               for n in range(round(seconds * RATE)))
    return bytes(levels[bisect.bisect(levels, (sample,))][1] for sample in samples)


def say(leg, octets, packet_time=20):
    """Sends G.711, all at once: the IWF paces it."""
    size = packet_time * RATE // 1000
    for start in range(0, len(octets), size):
        _send(leg, leg.codec, octets[start:start + size], size)


def press(leg, key):
    """RFC 4733: the key goes down, and its end is sent three times."""
    event = "0123456789*#".index(key)
    for flags, ticks in ((10, 0), (0x8A, 0), (0x8A, 0), (0x8A, 400)):
        _send(leg, KEYS, struct.pack("!BBH", event, flags, 400), ticks)


def _send(leg, codec, payload, ticks):
    sequence, timestamp = getattr(leg, "position", (0, 0))
    leg.send_rtp(rtp.Rtp(codec.payload_type, sequence, timestamp, leg.ssrc, payload, sequence == 0))
    leg.position = sequence + 1, timestamp + ticks


def wait_until_read(leg):
    """Until nothing that the radio has sent is left in the IWF's socket."""
    host, port = leg.remote.speech.address
    name = f"{struct.unpack('=I', socket.inet_aton(host))[0]:08X}:{port:04X}"

    def is_empty():
        rows = map(str.split, pathlib.Path("/proc/net/udp").read_text().splitlines())
        return any(row[1] == name and row[4].endswith(":00000000") for row in rows)

    leg.party.system.wait(is_empty, "the IWF to read")


def packets(leg, count):
    __tracebackhide__ = True
    return [rtp.Rtp.parse(leg.receive_rtp()) for _ in range(count)]


def listen(leg, length):
    """The next G.711, of at least that many octets, from the first packet that is not quiet."""
    __tracebackhide__ = True
    octets = b""
    while len(octets) < length:
        payload = packets(leg, 1)[0].payload
        if octets or max(LAWS[leg.codec.name][octet] for octet in payload) > sound.AMPLITUDE / 4:
            octets += payload
    return octets


def measure(leg, seconds):
    """The one tone in the G.711 of the next so many seconds."""
    __tracebackhide__ = True
    law = LAWS[leg.codec.name]
    path = leg.party.system.directory / f"{leg.name}.wav"
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(array.array("h", (law[o] for o in listen(leg, round(seconds * RATE)))))
    return sound.measure(path)


class RadioUser(User):
    """A <radio>. With `known_groups`, its server has those though it does not host them."""

    def __init__(self, config, name, **attributes):
        User.__init__(self, config, name, **attributes)
        self.become_radio()

    def become_radio(self):
        self.roles = {"participating", "iwf"}
        self.known_groups = []

    def render(self, root):
        iwf = root.find("iwf")
        if iwf is None:
            iwf = add_element(root, "iwf", self._config.settings["iwf"])
        User.render(self, iwf, "radio")
        for group in self.known_groups:
            group.render(root)


class Radio(Phone, RadioUser):
    def __init__(self, system, name, host, transport):
        Phone.__init__(self, system, name, host, transport)
        self.become_radio()

    def session_headers(self):
        return {"Contact": f"<{self.contact}>", "Allow": self.allow}

    def dial(self, target, codecs=(PCMU, KEYS), **choices):
        """Sends a plain INVITE to a group, a user or a URI, and returns its OutgoingLeg."""
        leg = OutgoingLeg(self, self.system.front.sip_address(self.host))
        leg.invite = self.message("INVITE", id_of(target), self.public_id,
                                  self.session_headers() | {"P-Asserted-Identity": None})
        leg.invite.attach([(bodies.SDP, leg.describe(codecs, control=None, **choices))])
        return leg.send()

    def pick_up(self, codecs=(PCMU, KEYS), **choices):
        """Answers the next INVITE, and returns its IncomingLeg."""
        __tracebackhide__ = True
        return self.incoming().answer(codecs=codecs, **choices)
