"""What every scripted party can do."""
import collections

from . import bodies, events
from .agent import Agent
from .config import Group
from .leg import IncomingLeg, OutgoingLeg
from .network import host_port
from .sip import Message, parameters, token
from .subscription import Subscription

ICSI = "urn:urn-7:3gpp-service.ims.icsi.mcptt"
MCPTT_TAG = "+g.3gpp.mcptt"
ICSI_TAG = '+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"'
ACCEPT_CONTACT = [f"*;{MCPTT_TAG};require;explicit", f"*;{ICSI_TAG};require;explicit"]


class Party:
    """A SIP user agent. `host` is its address for SIP, `media_host` that for new calls' media."""

    def __init__(self, system, name, host, transport):
        self.system = system
        self.network = system.network
        self.name = name
        self.host = self.media_host = host
        self.agent = Agent(self.network, name, host, transport)
        self.agent.on_request = self.receive
        self.allow = "INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, OPTIONS"
        self.legs = {}
        self.subscriptions = {}
        self.invitations = collections.deque()  # those that incoming() has not taken
        self.inbox = []  # other requests outside a dialog, that expect() has not taken

    def __repr__(self):
        return self.name

    @property
    def contact(self):
        transport = ";transport=tcp" if self.agent.transport == "tcp" else ""
        return f"sip:{self.name}@{host_port(self.agent.address)}{transport}"

    def session_headers(self):
        return {"Contact": f"<{self.contact}>;{MCPTT_TAG};{ICSI_TAG}", "Allow": self.allow,
                "Supported": "timer"}

    def message(self, method, uri, identity, headers=None):
        """A request outside any dialog."""
        return Message(f"{method} {uri} SIP/2.0", {
            "Via": self.agent.via(), "Max-Forwards": 70, "From": f"<{identity}>;tag={token()}",
            "To": f"<{uri}>", "Call-ID": token(), "CSeq": f"1 {method}",
            "P-Asserted-Identity": f"<{identity}>"} | (headers or {}))

    def event_message(self, method, uri, identity, event, info, parts, expires, headers):
        """A PUBLISH or SUBSCRIBE. With no `info` it has no mcptt-info."""
        request = self.message(method, uri, identity, {
            "Event": event, "Expires": expires, "P-Asserted-Service": ICSI})
        if method == "SUBSCRIBE":
            request.update({"Contact": f"<{self.contact}>", "Accept": events.BODY_TYPES.get(event)})
        request.attach([(bodies.INFO, bodies.write_info(info)), *parts] if info else parts)
        request.update(headers)
        return request

    def send(self, request, server=None):
        """Sends to the Server, by default the front one, and returns the ClientTransaction."""
        address = (server or self.system.front).sip_address(self.host)
        return self.agent.transaction(request, address).send()

    def start_subscription(self, server, request):
        return Subscription(self, server.sip_address(self.host), request)

    def _prepare(self, server, uri, identity, info, recipients, headers=None, parts=(),
                 replace=None, **choices):
        leg = OutgoingLeg(self, server.sip_address(self.host))
        leg.invite = self.message("INVITE", uri, identity, self.session_headers() | {
            "Accept-Contact": ACCEPT_CONTACT, "P-Asserted-Service": ICSI})
        listed = [(bodies.LIST, bodies.write_list(map(id_of, recipients)))] if recipients else []
        leg.invite.attach([(bodies.SDP, leg.describe(**choices)),
                           (bodies.INFO, bodies.write_info(info)), *listed, *parts])
        leg.invite.update(headers)
        leg.invite.replace(replace)
        return leg

    def incoming(self):
        """Waits for an INVITE, and returns its IncomingLeg."""
        __tracebackhide__ = True
        return self.network.wait(lambda: self.invitations, f"an INVITE for {self.name}").popleft()

    def expect(self, method):
        """Waits for a request outside any dialog, and returns its ServerTransaction."""
        __tracebackhide__ = True
        found = self.network.wait(lambda: [t for t in self.inbox if t.request.method == method],
                                  f"{method} for {self.name}")[0]
        self.inbox.remove(found)
        return found

    def notice(self):
        """Accepts the next MESSAGE, and returns it."""
        __tracebackhide__ = True
        transaction = self.expect("MESSAGE")
        transaction.respond(200)
        return transaction.request

    def vanish(self):
        """Loses coverage: it forgets its calls, and answers nothing, not even with ICMP."""
        self.agent.deaf = True
        self.legs.clear()

    def receive(self, transaction):
        request = transaction.request
        call_id = request["Call-ID"]
        if "tag" in parameters(request["To"]) or request.method == "CANCEL":
            dialog = self.legs.get(call_id) or self.subscriptions.get(call_id)
            assert dialog, f"{self.name} got a stray {request}"
            dialog.receive(transaction)
        elif request.method == "INVITE":
            self.legs[call_id] = leg = IncomingLeg(self, transaction)
            self.invitations.append(leg)
        else:
            self.inbox.append(transaction)

    @property
    def unexpected(self):
        return ([leg.invite for leg in self.invitations] + [t.request for t in self.inbox]
                + [request for leg in self.legs.values() for request in leg.unexpected])


def id_of(target):
    return getattr(target, "id", target)


def addressing(target):
    """The mcptt-info and the recipient list that ask for a call to a group, a user or an ID."""
    if isinstance(target, Group):
        return {"session-type": target.session_type, "mcptt-request-uri": target.id}, []
    return {"session-type": "private"}, [target]
