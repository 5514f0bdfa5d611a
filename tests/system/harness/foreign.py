"""A scripted participating function, so that a test sees what mcptt-ua sends, unchanged."""
from urllib.parse import parse_qs

from . import bodies, events, mcpc
from .config import DOMAIN
from .events import AFFILIATED, Presence
from .network import host_port
from .peer import Peer
from .sip import Message, token
from .subscription import Subscriber


class ForeignServer(Peer):
    """It signs any client on, and keeps those requests in `signing_on`. Calls are the test's.

    The System's own servers never start: it only lends its network and writes its file.
    """

    def __init__(self, clients):
        super().__init__(clients.system, DOMAIN, clients.system.network.host(100), "udp")
        self.system.parties.append(self)
        self.config = self.system.config
        self.system = self.front = self  # where the harness looks for the other end
        self.clients = clients
        self.client_address = None
        self.signing_on = []
        self.expires = 600
        self.forgetful = False  # of entity tags
        self.presence = None

    def server_at(self, request):
        return self

    def sip_address(self, seen_from):
        return self.client_address

    def start(self, user, *arguments):
        self.clients.system.write_configuration()
        return self.clients.spawn(user.name, "--config", self.clients.system.front.config_file,
                                  "--as", user.id, "--local", user.host,
                                  "--server", host_port(self.agent.address), *arguments)

    def receive(self, transaction):
        request = transaction.request
        self.client_address = request.packet.source
        if request.method not in ("REGISTER", "PUBLISH", "SUBSCRIBE") or "tag=" in request["To"]:
            super().receive(transaction)
            return
        self.signing_on.append(request)
        if request.method == "SUBSCRIBE":
            Subscriber(self, transaction).notify([(events.PIDF, str(self.presence))])
        elif request.method == "REGISTER":
            transaction.respond(200, {"Contact": request["Contact"].split(";expires")[0],
                                      "Expires": self.expires})
        elif self.forgetful and request["SIP-If-Match"]:
            transaction.respond(412)
        else:
            transaction.respond(200, {"SIP-ETag": token(), "Expires": request["Expires"]})
        if request.method == "PUBLISH" and events.PIDF in request.parts:
            asked = request.presence
            self.presence = Presence(asked.entity, {
                client: [group | {"status": AFFILIATED} for group in groups]
                for client, groups in asked.tuples.items()})

    def sent(self, method, event, count):
        """Waits for that many such requests of signing on, and returns them."""
        __tracebackhide__ = True

        def found():
            return [each for each in self.signing_on
                    if (each.method, each["Event"]) == (method, event)]

        self.network.wait(lambda: len(found()) >= count, f"{count} of {method}")
        return found()[:count]

    def call(self, user, caller=f"sip:caller@{DOMAIN}", **options):
        """Invites the client. The options are those of Peer.invite()."""
        return self.invite(user, caller, uri=user.public_id, **options)

    def take_refer(self):
        """Accepts a REFER. Returns it, and the INVITE that its one entry stands for."""
        __tracebackhide__ = True
        transaction = self.expect("REFER")
        transaction.respond(200, {"Refer-Sub": "false"})
        (entry,) = bodies.read_list(transaction.request.body)
        target, _, query = entry.partition("?")
        fields = parse_qs(query, strict_parsing=True)
        (body,) = fields.pop("body")
        return transaction.request, Message(f"INVITE {target} SIP/2.0", fields, body.encode())


def tell(session, kind, identity, fields=None):
    """Sends a Connect or Disconnect on a leg, and returns the code of its Acknowledge."""
    __tracebackhide__ = True
    named = {mcpc.SESSION_IDENTITY: bytes([mcpc.PRIVATE]) + identity.encode()}
    session.send_control(mcpc.encode(kind | mcpc.ACK_REQUIRED, 1, named | (fields or {})))
    while not (answer := session.receive_control()).startswith(b"MCPC", 8):
        pass  # a keep-alive, or floor control
    assert answer[0] & 0x1F == mcpc.ACKNOWLEDGE
    return int.from_bytes(dict(mcpc.read_fields(answer[12:]))[mcpc.REASON_CODE], "big")
