"""Floor control messages (TS 24.380 8.1, 8.2)."""
import enum
import struct


class Kind(enum.IntEnum):
    REQUEST = 0
    GRANTED = 1
    TAKEN = 2
    DENY = 3
    RELEASE = 4
    IDLE = 5
    REVOKE = 6
    POSITION_REQUEST = 8
    POSITION = 9
    ACK = 10


REQUEST, GRANTED, TAKEN, DENY, RELEASE, IDLE, REVOKE, POSITION_REQUEST, POSITION, ACK = Kind

RTCP_APP = 204
ACK_REQUIRED = 0x10

# name: field id, and the layout of its value; None is text
FIELDS = {
    "priority": (0, "!Bx"),
    "duration": (1, "!H"),
    "cause": (2, "!H"),
    "queue": (3, "!BB"),  # position, priority
    "holder": (4, None),
    "permission": (5, "!H"),
    "user": (6, None),
    "sequence": (8, "!H"),
    "source": (10, "!H"),
    "acknowledged": (12, "!Bx"),
    "indicator": (13, "!H"),
    "audio_ssrc": (14, "!Ixx"),
}


def field(number, value):
    encoded = struct.pack("!BB" if number < 192 else "!BH", number, len(value)) + value
    return encoded + bytes(-len(encoded) % 4)


def encode(kind, ssrc, ack=False, extra=b"", **values):
    """`values` are named as in FIELDS; `extra` is further fields, already encoded."""
    body = b""
    for name, value in values.items():
        number, layout = FIELDS[name]
        items = value if isinstance(value, tuple) else (value,)
        body += field(number, struct.pack(layout, *items) if layout else value.encode())
    body += extra
    first = 0x80 | ack * ACK_REQUIRED | kind
    return struct.pack("!BBHI4s", first, RTCP_APP, 2 + len(body) // 4, ssrc, b"MCPT") + body


class FloorMessage:
    """One datagram, decoded. Each name in FIELDS is an attribute, None if the field is absent."""

    def __init__(self, data):
        first, packet_type, words, self.ssrc, name = struct.unpack_from("!BBHI4s", data)
        assert (first >> 5, packet_type, name) == (4, RTCP_APP, b"MCPT"), data.hex()
        assert len(data) == 4 * (words + 1), f"wrong length: {data.hex()}"
        self.kind = Kind(first & 0x0F)
        self.ack = bool(first & ACK_REQUIRED)
        self.fields = dict(_fields(data[12:]))
        for name, (number, layout) in FIELDS.items():
            setattr(self, name, _value(layout, self.fields.get(number)))

    def __repr__(self):
        values = [f"{name}={getattr(self, name)}" for name, (number, _) in FIELDS.items()
                  if number in self.fields]
        return f"<Floor {' '.join([self.kind.name] + values)}>"


def _fields(data):
    while data:
        start = 2 if data[0] < 192 else 3
        end = start + int.from_bytes(data[1:start], "big")
        assert end <= len(data), f"field {data[0]} overruns its message"
        yield data[0], data[start:end]
        data = data[end + -end % 4:]


def _value(layout, raw):
    if raw is None:
        return None
    if layout is None:
        return raw.decode()
    items = struct.unpack_from(layout, raw)
    return items[0] if len(items) == 1 else items
