"""RTP and RTCP (RFC 3550), and AMR-WB payloads of one frame (RFC 4867 4.3, 4.4)."""
import dataclasses
import random
import struct

FRAME_TYPE = 2  # 12.65 kbit/s
FRAME_BITS = 253
NO_MODE_REQUEST = 15


@dataclasses.dataclass(frozen=True)
class Rtp:
    payload_type: int
    sequence: int
    timestamp: int
    ssrc: int
    payload: bytes
    marker: bool = False

    def __bytes__(self):
        second = self.marker << 7 | self.payload_type
        header = struct.pack("!BBHII", 0x80, second, self.sequence, self.timestamp, self.ssrc)
        return header + self.payload

    @classmethod
    def parse(cls, data):
        first, second, sequence, timestamp, ssrc = struct.unpack_from("!BBHII", data)
        assert first == 0x80, f"not a plain RTP packet: {data.hex()}"
        return cls(second & 0x7F, sequence, timestamp, ssrc, data[12:], bool(second >> 7))


def sender_report(ssrc):
    """A compound RTCP packet, different each time: a sender report and a CNAME."""
    report = struct.pack("!BBHI", 0x80, 200, 6, ssrc) + random.randbytes(20)
    return report + struct.pack("!BBHIBB5sx", 0x81, 202, 3, ssrc, 1, 5, b"phone")


def _amr_wb_header(octet_aligned):
    """The mode request and the table of contents, as a string of bits."""
    request, contents = f"{NO_MODE_REQUEST:04b}", f"0{FRAME_TYPE:04b}1"
    return f"{request}0000{contents}00" if octet_aligned else request + contents


def pack_amr_wb(frame, octet_aligned):
    """`frame` is the speech bits as an integer."""
    bits = _amr_wb_header(octet_aligned) + f"{frame:0{FRAME_BITS}b}"
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def payload(codec, sound):
    """20 ms of speech as `codec` carries it. The integer `sound` decides the content."""
    noise = random.Random(sound)
    if codec.name == "AMR-WB":
        return pack_amr_wb(noise.getrandbits(FRAME_BITS), codec.octet_aligned)
    return noise.randbytes(4 if codec.name == "TELEPHONE-EVENT" else 160)
