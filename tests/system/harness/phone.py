"""Scripted parties: clients, and foreign servers."""
import collections

from . import bodies, floor
from .agent import Agent
from .config import CONTROLLING_PSI, PARTICIPATING_PSI, Group, User
from .leg import IncomingLeg, OutgoingLeg
from .network import host_port
from .sip import Message, parameters, token

ICSI = "urn:urn-7:3gpp-service.ims.icsi.mcptt"
MCPTT_TAG = "+g.3gpp.mcptt"
ICSI_TAG = '+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"'
ACCEPT_CONTACT = [f"*;{MCPTT_TAG};require;explicit", f"*;{ICSI_TAG};require;explicit"]


class Call(tuple):
    """The legs of a call, the caller's first: a, b, c = alice.call(fire)."""

    @property
    def caller(self):
        return self[0]

    @property
    def callees(self):
        return self[1:]

    def greeted(self):
        """Takes each leg's first floor message into its `greeting`. After that, all are in."""
        __tracebackhide__ = True
        if all(leg.local.control and leg.remote.control for leg in self):
            for leg in self:
                leg.greeting = floor.FloorMessage(leg.receive_control())
        return self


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
        self.invitations = collections.deque()  # those that incoming() has not taken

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

    def _prepare(self, server, uri, identity, info, recipients, headers=None, parts=(),
                 replace=None, **choices):
        leg = OutgoingLeg(self, server.sip_address(self.host))
        leg.invite = self.message("INVITE", uri, identity, self.session_headers() | {
            "Accept-Contact": ACCEPT_CONTACT, "P-Asserted-Service": ICSI})
        listed = [(bodies.LIST, bodies.write_list(map(_id, recipients)))] if recipients else []
        leg.invite.attach([(bodies.SDP, leg.describe(**choices)),
                           (bodies.INFO, bodies.write_info(info)), *listed, *parts])
        leg.invite.update(headers)
        leg.invite.replace(replace)
        return leg

    def incoming(self):
        """Waits for an INVITE, and returns its IncomingLeg."""
        __tracebackhide__ = True
        return self.network.wait(lambda: self.invitations, f"an INVITE for {self.name}").popleft()

    def receive(self, transaction):
        request = transaction.request
        if request.method == "INVITE" and "tag" not in parameters(request["To"]):
            self.legs[request["Call-ID"]] = leg = IncomingLeg(self, transaction)
            self.invitations.append(leg)
        else:
            assert request["Call-ID"] in self.legs, f"{self.name} got a stray {request}"
            self.legs[request["Call-ID"]].receive(transaction)

    @property
    def unexpected(self):
        return ([leg.invite for leg in self.invitations]
                + [request for leg in self.legs.values() for request in leg.unexpected])


def _id(target):
    return getattr(target, "id", target)


def _addressing(target):
    """The mcptt-info and the recipient list that ask for a call to a group, a user or an ID."""
    if isinstance(target, Group):
        return {"session-type": "prearranged", "mcptt-request-uri": target.id}, []
    return {"session-type": "private"}, [target]


class Phone(Party, User):
    """A user's client."""

    def __init__(self, system, name, host, transport):
        Party.__init__(self, system, name, host, transport)
        User.__init__(self, system.config, name, contact=self.contact)

    def prepare(self, target, uri=PARTICIPATING_PSI, info=None, recipients=None, **options):
        """As dial(), but the INVITE waits in leg.invite for leg.send()."""
        usual_info, usual_recipients = _addressing(target)
        info = usual_info | {"mcptt-client-id": self.client_id} | (info or {})
        recipients = usual_recipients if recipients is None else recipients
        return self._prepare(self.system.front, uri, self.public_id, info, recipients, **options)

    def dial(self, target, **options):
        """Sends an INVITE for a Group, a user or an MCPTT ID, and returns its OutgoingLeg.

        Options: `uri`; `headers` and `info`, where None removes an item; `recipients`; further
        body `parts`; `replace`, which edits the body; and those of Media.describe().
        """
        return self.prepare(target, **options).send()

    def call(self, target, answer=None, **options):
        """Sets up a whole Call. Options are those of dial(); `answer` has those of answer()."""
        __tracebackhide__ = True
        caller = self.dial(target, **options)
        phones = target.invitees(self) if isinstance(target, Group) else [target]
        callees = [phone.incoming().answer(**answer or {}) for phone in phones]
        caller.connect()
        return Call([caller, *callees]).greeted()

    def request(self, method, uri=PARTICIPATING_PSI, headers=None):
        """Sends a request outside any dialog, and returns its ClientTransaction."""
        request = self.message(method, uri, self.public_id, headers)
        return self.agent.transaction(request, self.system.front.sip_address(self.host)).send()


class Peer(Party):
    """Another vendor's server, in either role."""

    def __init__(self, system, domain, host, transport):
        super().__init__(system, "peer", host, transport)
        self.domain = domain
        self.participating_psi = f"sip:foreign-participating@{domain}"
        self.controlling_psi = f"sip:foreign-controlling@{domain}"
        self.focus = f"<{self.contact};gr={token()}>;{MCPTT_TAG};{ICSI_TAG};isfocus"

    def forward(self, caller, target, uri=CONTROLLING_PSI, info=None, recipients=None, **options):
        """As the caller's participating function, asks our controlling function for a call."""
        usual_info, usual_recipients = _addressing(target)
        info = usual_info | {"mcptt-calling-user-id": caller.id} | (info or {})
        recipients = usual_recipients if recipients is None else recipients
        return self._prepare(self.system.back, uri, caller.public_id, info, recipients,
                             **options).send()

    def invite(self, callee, caller, group=None, uri=PARTICIPATING_PSI, info=None, headers=None,
               **options):
        """As the controlling function, invites a user through our participating function."""
        info = {"session-type": "prearranged" if group else "private",
                "mcptt-request-uri": _id(callee), "mcptt-calling-user-id": _id(caller),
                "mcptt-calling-group-id": _id(group)} | (info or {})
        return self._prepare(self.system.front, uri, self.controlling_psi, info, [],
                             {"Contact": self.focus} | (headers or {}), **options).send()

    def host_call(self, headers=None, **choices):
        """As the controlling function, answers the next INVITE."""
        __tracebackhide__ = True
        headers = {"Contact": self.focus, "P-Asserted-Identity": f"<{self.controlling_psi}>",
                   **(headers or {})}
        return self.incoming().answer(headers, **choices)
