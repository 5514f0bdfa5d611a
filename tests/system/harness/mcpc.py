"""Pre-established session call control messages (TS 24.380 8.3)."""
import enum
import struct

from .floor import ACK_REQUIRED, RTCP_APP, field, read_fields


class Kind(enum.IntEnum):
    CONNECT = 0
    DISCONNECT = 1
    ACKNOWLEDGE = 2


CONNECT, DISCONNECT, ACKNOWLEDGE = Kind
PRIVATE, PREARRANGED, CHAT = 1, 3, 4  # session types
UNCONFIRMED, CONFIRMED = 0, 1
ACCEPTED, BUSY, NOT_ACCEPTED, MIKEY_FAILED = range(4)  # the reason codes of Acknowledge
CAUSE_BUSY, CAUSE_MIKEY = 0, 1  # the reason causes of Disconnect
INACTIVITY, ALONE, GROUP_CALL_TIMER, PRIVATE_CALL_DURATION = 4, 5, 7, 8
SESSION_IDENTITY, REASON_CODE = 1, 6  # field ids


def _number(raw):
    return struct.unpack("!H", raw)[0]


# name: field id, and how to read its value
FIELDS = {
    "streams": (0, tuple),  # the numbers of the m= lines of speech and floor control
    "type": (SESSION_IDENTITY, lambda raw: raw[0]),
    "identity": (SESSION_IDENTITY, lambda raw: raw[1:].decode()),
    "warning": (2, bytes.decode),
    "group": (3, bytes.decode),
    "answer_state": (4, _number),
    "inviting": (5, bytes.decode),
    "cause": (7, _number),
    "invited": (8, bytes.decode),
    "key": (192, bytes),
}


def encode(kind, ssrc, fields):
    """`fields` is {id: bytes}."""
    body = b"".join(field(number, value) for number, value in fields.items())
    return struct.pack("!BBHI4s", 0x80 | kind, RTCP_APP, 2 + len(body) // 4, ssrc, b"MCPC") + body


def acknowledge(ssrc, code=ACCEPTED):
    return encode(ACKNOWLEDGE, ssrc, {REASON_CODE: struct.pack("!H", code)})


class McpcMessage:
    """A Connect or Disconnect. Each name in FIELDS is an attribute, None if the field is absent."""

    def __init__(self, data):
        first, packet_type, words, self.ssrc, name = struct.unpack_from("!BBHI4s", data)
        assert (first >> 5, packet_type, name) == (4, RTCP_APP, b"MCPC"), f"not MCPC: {data}"
        assert len(data) == 4 * (words + 1), f"wrong length: {data.hex()}"
        assert first & ACK_REQUIRED
        self.data = data
        self.kind = Kind(first & 0x0F)
        fields = dict(read_fields(data[12:]))
        assert next(iter(fields)) == SESSION_IDENTITY
        for name, (number, read) in FIELDS.items():
            setattr(self, name, read(fields[number]) if number in fields else None)

    def __repr__(self):
        values = [f"{name}={getattr(self, name)}" for name in FIELDS
                  if getattr(self, name) is not None]
        return f"<{' '.join([self.kind.name] + values)}>"
