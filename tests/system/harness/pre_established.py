"""A client's side of a pre-established session (TS 24.379 8, TS 24.380 9.2)."""
from urllib.parse import quote, urlencode

from . import bodies, floor, mcpc
from .config import Group
from .leg import OutgoingLeg
from .party import ACCEPT_CONTACT, ICSI, id_of
from .sip import parameters, token


def entry(target, fields=None, parts=()):
    """The URI of a list entry, with header fields and bodies escaped in it (RFC 3261 19.1.1)."""
    content_type, body = bodies.join([(kind, content.encode()) for kind, content in parts])
    fields = {"Accept-Contact": ACCEPT_CONTACT, **(fields or {}),
              "Content-Type": content_type, "body": body or None}
    present = {name: value for name, value in fields.items() if value is not None}
    return f"{id_of(target)}?{urlencode(present, doseq=True, quote_via=quote)}"


class Session(OutgoingLeg):
    """The dialog, and the media of whichever call uses it. `latest` is that call's Connect."""

    def __init__(self, party, next_hop):
        super().__init__(party, next_hop)
        self.latest = None

    @property
    def tags(self):
        """Ours and the server's."""
        return tuple(parameters(self._dialog[name])["tag"] for name in ("From", "To"))

    # REFER

    def refer_message(self, refer_to, inside=False):
        """A REFER without a body, outside the dialog unless `inside`."""
        headers = {"Refer-To": f"<{refer_to}>", "Refer-Sub": "false", "Supported": "norefersub",
                   "Contact": self.party.session_headers()["Contact"], "P-Asserted-Service": ICSI}
        if inside:
            return self.message("REFER", headers)
        ours, theirs = self.tags
        headers["Target-Dialog"] = f"{self.invite['Call-ID']};local-tag={ours};remote-tag={theirs}"
        return self.party.message("REFER", self.session_identity, self.party.public_id, headers)

    def list_message(self, uris, inside=False):
        """A REFER to a list (RFC 5368)."""
        content_id = f"{token()}@client.example"
        request = self.refer_message(f"cid:{content_id}", inside)
        request.attach([(bodies.LIST, bodies.write_list(uris))])
        request.update({"Require": "multiple-refer", "Content-ID": f"<{content_id}>"})
        return request

    def prepare(self, target, info=None, fields=None, offer=None, headers=None, inside=False):
        """The REFER for a call to a Group, a user or a URI; to a list, a first-to-answer call.

        `fields` go in the entries and `headers` on the REFER itself. `offer` has the choices of
        describe(), if the entries are to have SDP.
        """
        several = isinstance(target, list)
        session_type = (target.session_type if isinstance(target, Group)
                        else "first-to-answer" if several else "private")
        usual = {"session-type": session_type, "mcptt-client-id": self.party.client_id}
        parts = [] if offer is None else [(bodies.SDP, self.describe(**offer))]
        parts.append((bodies.INFO, bodies.write_info(usual | (info or {}))))
        request = self.list_message(
            [entry(each, fields, parts) for each in (target if several else [target])], inside)
        request.update(headers)
        return request

    def refer(self, target, **options):
        """Sends what prepare() makes, and returns the ClientTransaction."""
        return self.party.send(self.prepare(target, **options))

    def start(self, target, **options):
        """As refer(), but it must be accepted."""
        __tracebackhide__ = True
        assert self.refer(target, **options).expect(200)["Refer-Sub"] == "false"

    def call(self, target, answer=None, **options):
        """Sets up a whole call to clients that have no session. Returns their greeted legs."""
        __tracebackhide__ = True
        self.start(target, **options)
        phones = target.invitees(self.party) if isinstance(target, Group) else [target]
        callees = [phone.incoming().answer(**answer or {}) for phone in phones]
        self.connected()
        self.greet(*callees)
        return callees

    def ask_to_leave(self, identity=None, inside=False):
        """TS 24.379 6.2.4.2. Returns the ClientTransaction."""
        refer_to = f"{identity or self.latest.identity};method=BYE"
        return self.party.send(self.refer_message(refer_to, inside))

    def leave(self, **options):
        __tracebackhide__ = True
        self.ask_to_leave(**options).expect(200)

    # Calls to the client

    def called_by(self, caller, target=None, **options):
        """A client without a session calls this one's user, or `target`. Returns its leg."""
        __tracebackhide__ = True
        leg = caller.dial(target or self.party, **options)
        self.connected()
        leg.connect()
        self.greet(leg)
        return leg

    # Connect and Disconnect

    def expect_mcpc(self, kind, **values):
        """The next message on the control channel must be this. It is not acknowledged."""
        __tracebackhide__ = True
        message = mcpc.McpcMessage(self.receive_control())
        assert message.kind == kind, f"{self.name} expected {kind.name}, got {message}"
        assert {name: getattr(message, name) for name in values} == values
        if kind == mcpc.CONNECT:
            self.latest = message
        return message

    def send_acknowledge(self, code=mcpc.ACCEPTED):
        ssrc = self.remote.control.parameters.get("mc_floor_ssrc", self.ssrc)
        self.send_control(mcpc.acknowledge(ssrc, code))

    def connected(self, **values):
        """Accepts the next Connect, and returns it."""
        __tracebackhide__ = True
        message = self.expect_mcpc(mcpc.CONNECT, **values)
        self.send_acknowledge()
        return message

    def disconnected(self, **values):
        """Acknowledges the next Disconnect, and returns it."""
        __tracebackhide__ = True
        message = self.expect_mcpc(mcpc.DISCONNECT, **values)
        self.send_acknowledge()
        return message

    def greet(self, *others):
        """If the call has floor control, takes each leg's first message into its `greeting`."""
        __tracebackhide__ = True
        if self.latest.streams[1]:
            for leg in (self, *others):
                leg.greeting = floor.FloorMessage(leg.receive_control())
