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
    QUEUED_REQUESTS = 14
    RELEASE_MULTI_TALKER = 15


(REQUEST, GRANTED, TAKEN, DENY, RELEASE, IDLE, REVOKE, POSITION_REQUEST, POSITION, ACK,
 QUEUED_REQUESTS, RELEASE_MULTI_TALKER) = Kind


class Indicator(enum.IntFlag):
    NORMAL = 0x8000
    BROADCAST = 0x4000
    EMERGENCY = 0x1000
    IMMINENT_PERIL = 0x0800
    QUEUEING = 0x0400
    DUAL_FLOOR = 0x0200
    TEMPORARY_GROUP = 0x0100
    MULTI_TALKER = 0x0080


ANOTHER_HAS_IT, ALONE, RECEIVE_ONLY, QUEUE_FULL = 1, 3, 5, 7  # the causes of Floor Deny
TOO_LONG, NO_PERMISSION, PRE_EMPTED = 2, 3, 4  # and of Floor Revoke
NOT_QUEUED = 254

RTCP_APP = 204
ACK_REQUIRED = 0x10

# name: field id, and the layout of its value; None is text, and list a list of texts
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
    "talkers": (15, list),
    "alias": (17, None),
    "purpose": (21, "!H"),
    "queued_users": (22, list),
    "result": (23, "!H"),
}


def field(number, value):
    encoded = struct.pack("!BB" if number < 192 else "!BH", number, len(value)) + value
    return encoded + bytes(-len(encoded) % 4)


def encode(kind, ssrc, ack=False, extra=b"", **values):
    """`values` are named as in FIELDS; `extra` is further fields, already encoded."""
    body = b""
    for name, value in values.items():
        number, layout = FIELDS[name]
        body += field(number, _raw(layout, value))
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
        self.fields = dict(read_fields(data[12:]))
        for name, (number, layout) in FIELDS.items():
            setattr(self, name, _value(layout, self.fields.get(number)))

    def __repr__(self):
        values = [f"{name}={getattr(self, name)}" for name, (number, _) in FIELDS.items()
                  if number in self.fields]
        return f"<Floor {' '.join([self.kind.name] + values)}>"


def read_fields(data):
    while data:
        start = 2 if data[0] < 192 else 3
        end = start + int.from_bytes(data[1:start], "big")
        assert end <= len(data), f"field {data[0]} overruns its message"
        yield data[0], data[start:end]
        data = data[end + -end % 4:]


def _raw(layout, value):
    if layout is None:
        return value.encode()
    if layout is list:
        return bytes([len(value)]) + b"".join(bytes([len(text)]) + text.encode() for text in value)
    return struct.pack(layout, *value if isinstance(value, tuple) else (value,))


def _texts(raw):
    rest = raw[1:]
    for _ in range(raw[0]):
        yield rest[1:1 + rest[0]].decode()
        rest = rest[1 + rest[0]:]


def _value(layout, raw):
    if raw is None:
        return None
    if layout is None:
        return raw.decode()
    if layout is list:
        return list(_texts(raw))
    items = struct.unpack_from(layout, raw)
    return items[0] if len(items) == 1 else items
