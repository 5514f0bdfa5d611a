"""SIP messages (RFC 3261 7)."""
import re
import secrets

from . import bodies, events
from .sdp import Sdp
from .urgency import INDICATORS

COMPACT = {"v": "via", "f": "from", "t": "to", "i": "call-id", "m": "contact", "k": "supported",
           "c": "content-type", "l": "content-length", "x": "session-expires",
           "a": "accept-contact"}


def token():
    return secrets.token_hex(6)


def uri_of(header):
    """The URI in a From, To, Contact or like header."""
    bracketed = re.search(r"<([^>]*)>", header)
    return bracketed[1] if bracketed else header.split(";")[0].strip()


def parameters(header):
    """The parameters that follow a header's value; one without a value gives ""."""
    after_uri = re.sub(r'^(?:"[^"]*"|[^<;])*<[^>]*>', "", header)
    pairs = re.findall(r';\s*([^=;\s]+)\s*(?:=\s*("[^"]*"|[^;\s]*))?', after_uri)
    return {name.lower(): value for name, value in pairs}


def _canonical(name):
    return COMPACT.get(name.lower(), name.lower())


def _bytes(text):
    return text.encode() if isinstance(text, str) else text


class Message:
    """A request or response. message["Name"] is a header's first value, or None.

    Assigning a list gives several lines, and None removes the header. Content-Length is
    computed when the message is printed, unless it has been set.
    """

    def __init__(self, start, headers=None, body=b""):
        self.start = start
        self.headers = []
        self.body = body
        self.packet = None  # how it arrived
        self.update(headers)

    @classmethod
    def parse(cls, data):
        head, _, body = data.partition(b"\r\n\r\n")
        start, *lines = re.sub(r"\r\n[ \t]+", " ", head.decode(errors="replace")).split("\r\n")
        message = cls(start, body=body)
        for line in lines:
            name, _, value = line.partition(":")
            message.headers.append((name.strip(), value.strip()))
        return message

    def __bytes__(self):
        lines = [self.start] + [f"{name}: {value}" for name, value in self.headers]
        if self["Content-Length"] is None:
            lines.append(f"Content-Length: {len(self.body)}")
        return "\r\n".join(lines + ["", ""]).encode() + self.body

    def __repr__(self):
        return f"<{' '.join([self.start] + self.all('Warning'))}>"

    def all(self, name):
        """The value of each line with this name."""
        name = _canonical(name)
        return [value for key, value in self.headers if _canonical(key) == name]

    def items(self, name):
        """The comma-separated items of all lines with this name."""
        item = r'(?:"(?:\\.|[^"\\])*"|<[^>]*>|[^,])+'
        return [found.strip() for line in self.all(name) for found in re.findall(item, line)]

    def __getitem__(self, name):
        return next(iter(self.all(name)), None)

    def __setitem__(self, name, value):
        self.headers = [pair for pair in self.headers if _canonical(pair[0]) != _canonical(name)]
        if value is not None:
            values = value if isinstance(value, list) else [value]
            self.headers += [(name, str(each)) for each in values]

    def update(self, headers):
        for name, value in (headers or {}).items():
            self[name] = value

    def replace(self, replacements):
        """Edits the body: {old: new}, as text or bytes. Each `old` must be there."""
        for old, new in (replacements or {}).items():
            assert _bytes(old) in self.body, f"the body has no {old!r}"
            self.body = self.body.replace(_bytes(old), _bytes(new))

    def attach(self, parts):
        """Sets the body from [(content type, content)]: bare if one, else multipart."""
        self["Content-Type"], self.body = bodies.join([(t, _bytes(c)) for t, c in parts])

    @property
    def status(self):
        """None for a request."""
        return int(self.start.split()[1]) if self.start.startswith("SIP/2.0 ") else None

    @property
    def uri(self):
        return self.start.split()[1]

    @property
    def method(self):
        return self["CSeq"].split()[1] if self.status else self.start.split()[0]

    @property
    def cseq(self):
        return int(self["CSeq"].split()[0])

    @property
    def branch(self):
        return parameters(self.items("Via")[0]).get("branch")

    @property
    def warnings(self):
        """The text of each Warning. TS 24.379 4.4 gives them all the code 399."""
        found = [re.fullmatch(r'399 \S+ "((?:\\.|[^"\\])*)"', w) for w in self.items("Warning")]
        assert all(found), f"malformed Warning in {self}"
        return [re.sub(r"\\(.)", r"\1", match[1]) for match in found]

    @property
    def parts(self):
        """{content type: content}, in the order of the body."""
        return bodies.split(self["Content-Type"], self.body)

    @property
    def sdp(self):
        content = self.parts.get(bodies.SDP)
        return Sdp(content.decode(errors="replace")) if content else None

    @property
    def info(self):
        """The mcptt-info body as {element: value}."""
        return bodies.read_info(self.parts[bodies.INFO])

    @property
    def indicators(self):
        """Those elements of mcptt-info, if it has any, that tell of urgency."""
        info = self.info if bodies.INFO in self.parts else {}
        return {name: info[name] for name in INDICATORS if name in info}

    @property
    def roster(self):
        return events.Roster.parse(self.parts[events.CONFERENCE])

    @property
    def recipients(self):
        return bodies.read_list(self.parts[bodies.LIST])

    @property
    def presence(self):
        return events.Presence.parse(self.parts[events.PIDF])

    @property
    def settings(self):
        """{client ID: answer mode}"""
        return events.read_settings(self.parts[events.SETTINGS])
