"""One party's side of a call: a SIP dialog, with its media."""
from . import bodies
from .dialog import Dialog
from .media import Media
from .sip import uri_of
from .warning_texts import WARNINGS

INFO_PACKAGE = "g.3gpp.mcptt-info"


class Leg(Media, Dialog):
    """What both sides can do.

    Requests whose method is in `automatic` are accepted as they come. Any other must be taken
    with expect(), or the test fails at its end.
    """

    def __init__(self, party, next_hop):
        Media.__init__(self, party.network, party.name, party.media_host)
        Dialog.__init__(self, party, next_hop)
        self.automatic = {"BYE", "CANCEL", "PRACK"}
        self.inbox = []  # ServerTransactions that expect() has not taken
        self.ended = False
        self.invite = None
        self._received = []

    def message(self, method, headers=None, sdp=None, cseq=None):
        request = self._message(method, cseq)
        if method in ("INVITE", "UPDATE"):
            request.update(self.party.session_headers())
        request.attach([(bodies.SDP, sdp)] if sdp else [])
        request.update(headers)
        return request

    def request(self, method, headers=None, sdp=None, cseq=None):
        """Sends a request in the dialog, and returns its ClientTransaction."""
        return self._transaction(self.message(method, headers, sdp, cseq)).send()

    def acknowledge(self, transaction, sdp=None):
        """Sends the ACK of a 2xx, now and whenever that is repeated."""
        ack = self.message("ACK", sdp=sdp, cseq=transaction.request.cseq)
        transaction.on_response = lambda _: self.party.agent.send(ack, self.next_hop)
        self.party.agent.send(ack, self.next_hop)

    def modify(self, sdp, method="INVITE", headers=None):
        """A re-INVITE or UPDATE that must succeed. Returns the 200."""
        __tracebackhide__ = True
        return self.modified(self.request(method, headers, sdp))

    def modified(self, transaction):
        """The second half of modify(), for a request that the other party must first accept."""
        __tracebackhide__ = True
        response = transaction.expect(200)
        if transaction.request.sdp:
            self.local, self.remote = transaction.request.sdp, response.sdp
        if transaction.request.method == "INVITE":
            self.acknowledge(transaction)
        return response

    def ask(self, info, headers=None, parts=(), **choices):
        """Sends a re-INVITE with mcptt-info, and a new SDP if there are `choices` for it."""
        request = self.message("INVITE", headers)
        request.attach([(bodies.SDP, self.describe(**choices) if choices else self.local.text),
                        (bodies.INFO, bodies.write_info(info)), *parts])
        return self._transaction(request).send()

    def declare(self, info, **options):
        """As ask(), but it must succeed. Returns the 200."""
        __tracebackhide__ = True
        return self.modified(self.ask(info, **options))

    def reinvited(self):
        """Accepts the next re-INVITE, waits for its ACK, and returns the re-INVITE."""
        __tracebackhide__ = True
        transaction = self.expect("INVITE")
        self.accept(transaction)
        self.acknowledged(transaction)
        return transaction.request

    def inform(self, info):
        """Sends an INFO (TS 24.379 6.3.3.1.18), and returns its ClientTransaction."""
        request = self.message("INFO", {"Info-Package": INFO_PACKAGE,
                                        "Content-Disposition": "Info-Package"})
        request.attach([(bodies.INFO, bodies.write_info(info))])
        return self._transaction(request).send()

    def informed(self):
        """Accepts the next INFO, and returns it."""
        __tracebackhide__ = True
        transaction = self.expect("INFO")
        self.respond(transaction, 200)
        assert transaction.request["Info-Package"] == INFO_PACKAGE
        return transaction.request

    def hang_up(self):
        __tracebackhide__ = True
        self.ended = True
        return self.request("BYE").expect(200)

    def expect(self, method):
        """Waits for a request in the dialog, and returns its ServerTransaction."""
        __tracebackhide__ = True
        found = self.network.wait(lambda: [t for t in self.inbox if t.request.method == method],
                                  f"{method} for {self.name}")[0]
        self.inbox.remove(found)
        return found

    def respond(self, transaction, status, headers=None, sdp=None):
        refreshes_target = 100 < status < 300 and transaction.request.method in ("INVITE", "UPDATE")
        headers = (self.party.session_headers() if refreshes_target else {}) | (headers or {})
        return transaction.respond(status, headers, [(bodies.SDP, sdp)] if sdp else [], self._tag)

    def accept(self, transaction, headers=None, **choices):
        """Answers 200 to an INVITE or UPDATE; `choices` are those of describe()."""
        offer, sdp = transaction.request.sdp, None
        if offer and offer == self.remote and self.local and not choices:
            sdp = self.local.text
        elif offer:
            self.remote = offer
            sdp = self.adopt(self.describe_answer(offer, **choices))
        return self.respond(transaction, 200, headers, sdp)

    def acknowledged(self, transaction):
        """Waits for the ACK of our final response, and returns it."""
        __tracebackhide__ = True
        return self.network.wait(lambda: transaction.acks, f"ACK for {self.name}")[0]

    def receive(self, transaction):
        method = transaction.request.method
        config = self.party.system.config
        if method == "OPTIONS" and config.stored and "probe_interval" not in config.settings["sip"]:
            self.respond(transaction, 481 if self.ended else 200)  # asked once after a restart
            return
        self.inbox.append(transaction)
        self._received.append(transaction)
        self.ended |= method == "BYE"
        if method in self.automatic:
            self.accept(transaction)
            if method in ("BYE", "CANCEL"):
                self._terminate_requests()

    def _terminate_requests(self):
        for transaction in self._received:
            if transaction.is_open:
                self.respond(transaction, 487)

    @property
    def unexpected(self):
        return [t.request for t in self.inbox if t.request.method not in self.automatic]

    def _leave(self):
        self._terminate_requests()
        if not self.ended:
            self.ended = True
            self.request("BYE")


class OutgoingLeg(Leg):
    """The caller's side. `invite` may be edited until send()."""

    def __init__(self, party, next_hop):
        super().__init__(party, next_hop)
        self.transaction = None
        self._confirmed = False
        self._cancelled = False

    def send(self):
        self._cseq = self.invite.cseq
        self.party.legs[self.invite["Call-ID"]] = self
        self.transaction = self._transaction(self.invite)
        self.transaction.on_response = self._learn_from_response
        self.transaction.send()
        return self

    @property
    def session_identity(self):
        return uri_of(self.response(200)["Contact"])

    def response(self, status):
        __tracebackhide__ = True
        return self.transaction.expect(status)

    def connect(self):
        """Waits for the 200, acknowledges it and returns it."""
        __tracebackhide__ = True
        response = self.response(200)
        self.local, self.remote = self.local or self.invite.sdp, response.sdp
        self._confirmed = True
        self.acknowledge(self.transaction)
        return response

    def refused(self, status, warning=None):
        __tracebackhide__ = True
        return self.transaction.refused(status, warning)

    def cancel(self):
        self._cancelled = True
        cancel = self.transaction.sibling("CANCEL")
        return self.party.agent.transaction(cancel, self.next_hop).send()

    def wind_up(self):
        """Takes the next step towards the end of the call, from whatever state."""
        final = self.transaction.final
        if not final and self.transaction.responses and not self._cancelled:
            self.cancel()
        elif final and final.status < 300 and not self.ended:
            if not self._confirmed:
                self.connect()
            self._leave()


class IncomingLeg(Leg):
    """The callee's side. It sends nothing, not even 100, until told to."""

    def __init__(self, party, transaction):
        self.transaction = transaction
        invite = transaction.request
        super().__init__(party, party.system.server_at(invite).sip_address(party.host))
        self.invite = invite
        self._received.append(transaction)
        self._learn_from_request(invite)

    @property
    def offer(self):
        return self.invite.sdp

    @property
    def session_identity(self):
        return uri_of(self.invite["Contact"])

    def ring(self, status=180, headers=None, sdp=None):
        self.respond(self.transaction, status, headers, sdp)
        return self

    def answer(self, headers=None, **choices):
        """Sends 200 and waits for its ACK. `choices` are those of describe()."""
        __tracebackhide__ = True
        self.accept(self.transaction, headers, **choices)
        self.acknowledged(self.transaction)
        return self

    def reject(self, status, warning=None, headers=None):
        __tracebackhide__ = True
        text = WARNINGS.get(warning, warning)
        warnings = {"Warning": f'399 {self.name}.example "{text}"'} if text else {}
        self.respond(self.transaction, status, warnings | (headers or {}))
        self.acknowledged(self.transaction)
        return self

    def wind_up(self):
        if self.transaction.is_open:
            self.respond(self.transaction, 480)
        elif self.transaction.response.status < 300:
            self._leave()
