"""One party's speech and floor control in one call."""
import dataclasses
import random

from . import floor, rtp
from .network import UdpPort, udp_pair
from .sdp import AMR_WB, Sdp


class Media:
    """Three sockets, and what the SDP of both sides says about them.

    Packets are expected strictly in order. So one that should not have come fails the next
    expectation, and a later packet that does come proves that an earlier one was withheld.
    """

    def __init__(self, network, name, host):
        self.network = network
        self.name = name
        self.local = None  # the latest Sdp of each side
        self.remote = None
        self.ssrc = random.getrandbits(32)
        self._sequence = random.getrandbits(15)
        self._origin = f"o=- {random.getrandbits(31)}"
        self._version = 0
        self.may_repeat = set()  # the kinds that the next expect_floor() lets pass
        self.open_ports(host)

    def open_ports(self, host):
        """Moves to new sockets. The old ones stay open."""
        self.host = host
        self.rtp, self.rtcp = udp_pair(self.network, host)
        self.control = UdpPort(self.network, host)

    def describe(self, codecs=(AMR_WB,), speech=(), control="", session=(), profile="RTP/AVP",
                 before=(), after=(), edit=None):
        """Makes our next SDP.

        `control` is the fmtp of the control section, or None for no such section. `session` and
        `speech` are further lines at those levels; `before` and `after` are lines around our two
        sections. `edit` replaces text in the result: {old: new}. Lines and edits may name {host},
        {rtp}, {rtcp} and {control}.
        """
        self._version += 1
        address = f"IN {'IP6' if ':' in self.host else 'IP4'} {self.host}"
        formats = " ".join(str(codec.payload_type) for codec in codecs)
        lines = ["v=0", f"{self._origin} {self._version} {address}", "s=-", f"c={address}", "t=0 0",
                 *session, *before, f"m=audio {{rtp}} {profile} {formats}", "i=speech",
                 *(line for codec in codecs for line in codec.lines), *speech]
        if control is not None:
            lines.append("m=application {control} udp MCPTT")
        if control:
            lines.append(f"a=fmtp:MCPTT {control}")
        text = self.fill_in("\r\n".join([*lines, *after, ""]))
        for old, new in (edit or {}).items():
            assert self.fill_in(old) in text, f"the SDP has no {old!r}"
            text = text.replace(self.fill_in(old), self.fill_in(new))
        return text

    def describe_answer(self, offer, **choices):
        """As describe(); by default the first codec and the floor parameters of the offer."""
        control = offer.control and ";".join(
            name if value is True else f"{name}={value}"
            for name, value in offer.control.parameters.items()
            if name in ("mc_queueing", "mc_priority"))
        mirrored = {"sendonly": ["a=recvonly"], "recvonly": ["a=sendonly"],
                    "inactive": ["a=inactive"]}
        defaults = {"codecs": offer.speech.codecs[:1], "profile": offer.speech.protocol,
                    "speech": mirrored.get(offer.speech.direction, []), "control": control}
        return self.describe(**defaults | choices)

    def fill_in(self, text):
        return text.format(host=self.host, rtp=self.rtp.port, rtcp=self.rtcp.port,
                           control=self.control.port)

    def adopt(self, text):
        self.local = Sdp(text)
        return text

    # Speech

    @property
    def codec(self):
        """The first of the other side's codecs that we have too, under its number."""
        return next(theirs for theirs in self.remote.speech.codecs if self._ours(theirs))

    def _ours(self, theirs):
        return next((ours for ours in self.local.speech.codecs
                     if (ours.name, ours.octet_aligned) == (theirs.name, theirs.octet_aligned)),
                    None)

    def next_packet(self, codec=None):
        """A valid packet, whose payload follows from its timestamp."""
        codec = codec or self.codec
        self._sequence += 1
        timestamp = (self.ssrc + 320 * self._sequence) % 2**32
        return rtp.Rtp(codec.payload_type, self._sequence % 2**16, timestamp, self.ssrc,
                       rtp.payload(codec, timestamp), marker=self._sequence % 2 == 0)

    def send_rtp(self, packet):
        self.rtp.send(bytes(packet), self.remote.speech.address)

    def talk(self, count=3):
        packets = [self.next_packet() for _ in range(count)]
        for packet in packets:
            self.send_rtp(packet)
        return packets

    def receive_rtp(self):
        """The next datagram on the speech port, which must be from where the SDP said."""
        __tracebackhide__ = True
        packet = self.rtp.receive(f"speech for {self.name}")
        assert packet.source == self.remote.speech.address
        return packet.data

    def hear(self, packets):
        """Expects what talk() returned, in our own payload type and packing, else unchanged."""
        __tracebackhide__ = True
        codec = self._ours(self.codec)
        for sent in packets:
            expected = dataclasses.replace(sent, payload_type=codec.payload_type,
                                           payload=rtp.payload(codec, sent.timestamp))
            assert rtp.Rtp.parse(self.receive_rtp()) == expected

    def talk_to(self, *listeners, count=3):
        __tracebackhide__ = True
        packets = self.talk(count)
        for listener in listeners:
            listener.hear(packets)

    # Floor control

    def send_control(self, data):
        self.control.send(data, self.remote.control.address)

    def send_floor(self, kind, **values):
        ssrc = self.remote.control.parameters.get("mc_floor_ssrc", self.ssrc)
        self.send_control(floor.encode(kind, ssrc, **values))

    def receive_control(self):
        __tracebackhide__ = True
        packet = self.control.receive(f"a floor message for {self.name}")
        assert packet.source == self.remote.control.address
        return packet.data

    def expect_floor(self, kind, skipping=(), **values):
        """The next floor message, apart from the kinds in `skipping`, must be this."""
        __tracebackhide__ = True
        skipping, self.may_repeat = {*skipping, *self.may_repeat - {kind}}, set()
        for _ in range(1000):
            message = floor.FloorMessage(self.receive_control())
            if message.kind not in skipping:
                break
        assert message.kind == kind, f"{self.name} expected {kind.name}, got {message}"
        assert {name: getattr(message, name) for name in values} == values
        return message

    def take_floor(self, *listeners, **values):
        """Requests and gets the floor; the listeners are told."""
        __tracebackhide__ = True
        self.send_floor(floor.REQUEST, **values)
        granted = self.expect_floor(floor.GRANTED)
        for listener in listeners:
            listener.expect_floor(floor.TAKEN)
        return granted

    def release_floor(self, *listeners):
        """Releases the floor, which becomes idle for us and the listeners."""
        __tracebackhide__ = True
        self.send_floor(floor.RELEASE)
        for party in (self, *listeners):
            party.expect_floor(floor.IDLE)
