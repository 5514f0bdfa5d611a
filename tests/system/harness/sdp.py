"""Session descriptions (RFC 4566), kept line by line."""
import dataclasses
import re


@dataclasses.dataclass(frozen=True)
class Codec:
    payload_type: int
    rtpmap: str
    fmtp: str = ""

    def numbered(self, payload_type):
        return dataclasses.replace(self, payload_type=payload_type)

    @property
    def name(self):
        return self.rtpmap.split("/")[0].upper()

    @property
    def octet_aligned(self):
        return "octet-align=1" in self.fmtp

    @property
    def lines(self):
        fmtp = [f"a=fmtp:{self.payload_type} {self.fmtp}"] if self.fmtp else []
        return [f"a=rtpmap:{self.payload_type} {self.rtpmap}"] + fmtp


AMR_WB = Codec(96, "AMR-WB/16000", "octet-align=1")
AMR_WB_EFFICIENT = Codec(97, "AMR-WB/16000", "octet-align=0")
PCMU = Codec(0, "PCMU/8000")
PCMA = Codec(8, "PCMA/8000")
G729 = Codec(18, "G729/8000")
DTMF = Codec(101, "telephone-event/16000", "0-15")
STATIC = {codec.payload_type: codec.rtpmap for codec in (PCMU, PCMA, G729)}
DIRECTIONS = ("sendrecv", "sendonly", "recvonly", "inactive")


class Section:
    """The lines of the session, or of one m= section."""

    def __init__(self):
        self.lines = []

    def __repr__(self):
        return repr(self.lines)

    def after(self, prefix):
        """The rest of the first line that starts so, or None."""
        return next((line[len(prefix):] for line in self.lines if line.startswith(prefix)), None)


class Stream(Section):
    def __init__(self, session, m_line):
        self.session = session
        self.lines = [m_line]
        self.kind, port, self.protocol, *self.formats = m_line[2:].split()
        self.port = int(port)

    @property
    def host(self):
        return (self.after("c=") or self.session.after("c=")).split()[2]

    @property
    def address(self):
        return self.host, self.port

    @property
    def rtcp_address(self):
        port, *connection = (self.after("a=rtcp:") or str(self.port + 1)).split()
        return connection[2] if connection else self.host, int(port)

    @property
    def direction(self):
        stated = [line[2:] for line in self.lines + self.session.lines if line[2:] in DIRECTIONS]
        return stated[0] if stated else "sendrecv"

    @property
    def codecs(self):
        return [Codec(int(number), self.after(f"a=rtpmap:{number} ") or STATIC[int(number)],
                      self.after(f"a=fmtp:{number} ") or "") for number in self.formats]

    @property
    def parameters(self):
        """Of a control section: {"mc_priority": 5, "mc_queueing": True}."""
        items = re.findall(r"(\w+)(?:=(\d+))?", self.after("a=fmtp:MCPTT ") or "")
        return {name: int(value) if value else True for name, value in items}


class Sdp:
    def __init__(self, text):
        self.text = text
        self.session = section = Section()
        self.streams = []
        for line in text.splitlines():
            if line.startswith("m="):
                section = Stream(self.session, line)
                self.streams.append(section)
            elif line:
                section.lines.append(line)

    def __repr__(self):
        return self.text

    def __eq__(self, other):
        return isinstance(other, Sdp) and self.text == other.text

    @property
    def speech(self):
        return next((s for s in self.streams if s.kind == "audio" and s.port), None)

    @property
    def control(self):
        """The control section, if there is one that is not declined."""
        return next((s for s in self.streams if s.port and s.formats[0].upper() == "MCPTT"), None)

    @property
    def origin(self):
        """The o= line without its version."""
        user, session_id, _, *address = self.session.after("o=").split()
        return (user, session_id, *address)

    @property
    def version(self):
        return int(self.session.after("o=").split()[2])
