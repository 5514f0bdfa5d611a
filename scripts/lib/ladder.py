"""Draws the packets of a call as a ladder diagram."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from harness import floor
from harness.network import Packet
from harness.sip import Message

COLUMN_WIDTH = 30
SIP, FLOOR, SPEECH = "-", ".", "="
LEGEND = f"{SIP * 3} SIP    {FLOOR * 3} floor control    {SPEECH * 3} speech"


def stroke_of(packet: Packet) -> str:
    """RTP and RTCP start with version 2, which is no ASCII character."""
    if packet.data[0] < 0x80:
        return SIP
    return FLOOR if packet.data[1] == floor.RTCP_APP else SPEECH


def sip_label(packet: Packet) -> str:
    message = Message.parse(packet.data)
    label = message.start.split(maxsplit=1)[1] if message.status else message.method
    return f"{label}{' + SDP' if message.sdp else ''}"


def floor_label(packet: Packet) -> str:
    message = floor.FloorMessage(packet.data)
    holder = f": {message.holder.removeprefix('sip:').split('@')[0]}" if message.holder else ""
    return f"Floor {message.kind.name.title()}{holder}"


class Ladder:
    """`columns` gives the name of each host, from left to right."""

    def __init__(self, columns: dict[str, str]) -> None:
        self._names = list(columns.values())
        self._offsets = {host: COLUMN_WIDTH * index for index, host in enumerate(columns)}

    def draw(self, packets: Iterable[Packet]) -> Iterator[str]:
        yield "".join(name.ljust(COLUMN_WIDTH) for name in self._names).rstrip()
        for stroke, run in groupby(packets, stroke_of):
            if stroke == SPEECH:
                streams = Counter((packet.source[0], packet.destination[0]) for packet in run)
                for (source, destination), count in streams.items():
                    yield self._arrow(source, destination, stroke, f"{count} RTP packets")
                continue
            for packet in run:
                label = sip_label(packet) if stroke == SIP else floor_label(packet)
                yield self._arrow(packet.source[0], packet.destination[0], stroke, label)

    def _arrow(self, source: str, destination: str, stroke: str, label: str) -> str:
        start, end = self._offsets[source], self._offsets[destination]
        left, right = sorted((start, end))
        shaft = f" {label} ".center(right - left - 2, stroke)
        arrow = f"{shaft}>" if start < end else f"<{shaft}"
        rails = "|".ljust(COLUMN_WIDTH) * len(self._names)
        return (rails[:left + 1] + arrow + rails[right:]).rstrip()
