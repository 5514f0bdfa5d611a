"""Draws the messages of a call as a ladder diagram, from the server's trace and clients' events."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from harness.sip import Message
from harness.ua_process import Ua

SERVER = "mcpttd"
COLUMN_WIDTH = 30
SIP, FLOOR, SPEECH = "-", ".", "="
LEGEND = f"{SIP * 3} SIP    {FLOOR * 3} floor control    {SPEECH * 3} speech"
TRACED = re.compile(r"^(\S+) trace (recv|send) .*\[(.*)\]:\d+\n((?:\S+ trace \|.*\n)+)",
                    re.MULTILINE)
TALKER_FIRST = 0.1  # seconds; speech is drawn halfway through the call, the talker's on top
ROUNDING = 0.001  # the trace's times are cut to milliseconds, and the events' are rounded


@dataclass(frozen=True)
class Arrow:
    time: float
    source: str
    destination: str
    stroke: str
    label: str
    message: Message | None = None


def sip_arrows(trace: str, names: dict[str, str]) -> Iterator[Arrow]:
    """`names` gives the name of each client's host."""
    for stamp, way, host, lines in TRACED.findall(trace):
        text = "".join(line.partition("| ")[2] + "\r\n" for line in lines.splitlines())
        message = Message.parse(text.encode())
        label = message.start.split(maxsplit=1)[1] if message.status else message.method
        ends = (names[host], SERVER) if way == "recv" else (SERVER, names[host])
        yield Arrow(datetime.fromisoformat(stamp).timestamp(), ends[0], ends[1], SIP,
                    label + (" + SDP" if message.sdp else ""), message)


def media_arrows(name: str, client: Ua) -> Iterator[Arrow]:
    """Of a client that has heard one talk burst, or said one on a grant in the SDP answer."""
    events = {event["event"]: event for event in client.events}
    counts = events["ended"]
    halfway = (events["started"]["time"] + counts["time"]) / 2
    if "said" in events:
        yield Arrow(halfway - TALKER_FIRST, name, SERVER, SPEECH, f"{counts['sent']} RTP packets")
        yield Arrow(events["said"]["time"] - ROUNDING, name, SERVER, FLOOR, "Floor Release")
    else:
        yield Arrow(halfway, SERVER, name, SPEECH, f"{counts['received']} RTP packets")
    for event in client.events:
        if event["event"] in ("taken", "idle"):
            talker = re.sub(r"sip:(\w+).*", r": \1", event.get("talker", ""))
            yield Arrow(event["time"] - ROUNDING, SERVER, name, FLOOR,
                        f"Floor {event['event'].title()}{talker}")


class Ladder:
    """`names` are those of the columns, from left to right."""

    def __init__(self, names: list[str]) -> None:
        self._names = names

    def draw(self, arrows: Iterable[Arrow]) -> Iterator[str]:
        yield "".join(name.ljust(COLUMN_WIDTH) for name in self._names).rstrip()
        yield from map(self._line, sorted(arrows, key=lambda arrow: arrow.time))

    def _line(self, arrow: Arrow) -> str:
        start, end = (COLUMN_WIDTH * self._names.index(name)
                      for name in (arrow.source, arrow.destination))
        left, right = sorted((start, end))
        shaft = f" {arrow.label} ".center(right - left - 2, arrow.stroke)
        drawn = f"{shaft}>" if start < end else f"<{shaft}"
        rails = "|".ljust(COLUMN_WIDTH) * len(self._names)
        return (rails[:left + 1] + drawn + rails[right:]).rstrip()
