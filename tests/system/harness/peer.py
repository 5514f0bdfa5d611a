"""Scripted servers: another vendor's MCPTT server, and a SIP core."""
from . import events
from .config import CONTROLLING_PSI, DOMAIN, PARTICIPATING_PSI
from .events import FOREVER, Presence
from .party import ICSI_TAG, MCPTT_TAG, Party, addressing, id_of
from .sip import token
from .subscription import Subscriber

FAR_FUTURE = "2099-01-01T00:00:00Z"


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
        usual_info, usual_recipients = addressing(target)
        info = usual_info | {"mcptt-calling-user-id": caller.id} | (info or {})
        recipients = usual_recipients if recipients is None else recipients
        return self._prepare(self.system.back, uri, caller.public_id, info, recipients,
                             **options).send()

    def invite(self, callee, caller, group=None, uri=PARTICIPATING_PSI, info=None, headers=None,
               **options):
        """As the controlling function, invites a user through our participating function."""
        info = {"session-type": "prearranged" if group else "private",
                "mcptt-request-uri": id_of(callee), "mcptt-calling-user-id": id_of(caller),
                "mcptt-calling-group-id": id_of(group)} | (info or {})
        return self._prepare(self.system.front, uri, self.controlling_psi, info, [],
                             {"Contact": self.focus} | (headers or {}), **options).send()

    def host_call(self, headers=None, **choices):
        """As the controlling function, answers the next INVITE."""
        __tracebackhide__ = True
        headers = {"Contact": self.focus, "P-Asserted-Identity": f"<{self.controlling_psi}>",
                   **(headers or {})}
        return self.incoming().answer(headers, **choices)

    # Affiliation, as a participating function (TS 24.379 9.2.2.2.6, 9.2.2.2.7)

    def _to_owner(self, method, user, group, parts, expires, headers):
        info = {"mcptt-request-uri": id_of(group), "mcptt-calling-user-id": id_of(user)}
        return self.event_message(method, CONTROLLING_PSI, self.participating_psi, "presence",
                                  info, parts, expires, headers)

    def publish_clients(self, user, group, client_ids, expires=FOREVER, headers=None, p_id=None):
        listed = [{"client": client_id} for client_id in client_ids]
        presence = Presence(id_of(group), {id_of(user): listed}, p_id or token())
        request = self._to_owner("PUBLISH", user, group, [(events.PIDF, str(presence))], expires,
                                 headers)
        return self.send(request, self.system.back)

    def watch(self, user, group, expires=FOREVER):
        parts = [(events.FILTER, events.write_filter(id_of(user)))]
        return self.start_subscription(
            self.system.back, self._to_owner("SUBSCRIBE", user, group, parts, expires, None))

    # Affiliation, as a group's owner (9.2.2.3)

    def take_publication(self):
        """Accepts the next PUBLISH, and returns its ServerTransaction."""
        __tracebackhide__ = True
        transaction = self.expect("PUBLISH")
        transaction.respond(200, {"SIP-ETag": token(), "Expires": transaction.request["Expires"]})
        return transaction

    def take_subscription(self):
        """Accepts the next SUBSCRIBE, and returns its Subscriber."""
        __tracebackhide__ = True
        return Subscriber(self, self.expect("SUBSCRIBE"))

    def confirm(self, subscriber, *clients, expires=FAR_FUTURE):
        """Tells a Subscriber which clients of its user are affiliated to its group."""
        __tracebackhide__ = True
        info = subscriber.request.info
        listed = [{"client": client.client_id, "expires": expires} for client in clients]
        presence = Presence(info["mcptt-request-uri"], {info["mcptt-calling-user-id"]: listed})
        subscriber.notify([(events.PIDF, str(presence))]).expect(200)


class Core(Party):
    """A SIP core: it tells the server of registrations, and is sent the requests for its users."""

    def __init__(self, system, host):
        super().__init__(system, "core", host, "udp")

    def register(self, client, expires=600, access_token=None, enclose=True):
        """A third-party REGISTER (TS 24.229 5.4.1.7), which encloses the client's own."""
        request = self.message("REGISTER", f"sip:{DOMAIN}", "sip:ims.example", {
            "To": f"<{client.public_id}>", "Contact": f"<{self.contact}>", "Expires": expires,
            "P-Asserted-Identity": None})
        if enclose:
            own = client.register_message(expires, access_token)
            request.attach([("message/sip", bytes(own))])
        return self.send(request)
