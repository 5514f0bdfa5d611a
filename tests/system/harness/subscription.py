"""Both sides of a subscription (RFC 6665)."""
from .dialog import Dialog
from .events import FOREVER

ACTIVE = f"active;expires={FOREVER}"


class Subscription(Dialog):
    """Ours. Each NOTIFY is answered with `status` as it comes, and kept in `notifications`."""

    def __init__(self, party, next_hop, request):
        super().__init__(party, next_hop)
        self.status = 200
        self.notifications = []
        self._taken = 0
        self._cseq = request.cseq
        party.subscriptions[request["Call-ID"]] = self
        self.transaction = self._transaction(request)
        self.transaction.on_response = self._learn_from_response
        self.transaction.send()

    def receive(self, transaction):
        notify = transaction.request
        assert (notify.method, notify["Event"]) == ("NOTIFY", self.transaction.request["Event"])
        self.notifications.append(notify)
        transaction.respond(self.status)

    def accepted(self):
        """Waits for the 200 and the first NOTIFY, which stays for next() to take."""
        __tracebackhide__ = True
        self.transaction.expect(200)
        self.party.network.wait(lambda: self.notifications, f"a NOTIFY for {self.party.name}")
        return self

    def refused(self, status, warning=None):
        __tracebackhide__ = True
        return self.transaction.refused(status, warning)

    def next(self):
        """Waits for the NOTIFY after the last one taken."""
        __tracebackhide__ = True
        return self.until(lambda notify: True)

    def until(self, condition):
        """Takes notifications up to the first that meets the condition, and returns that."""
        __tracebackhide__ = True

        def take():
            while self._taken < len(self.notifications):
                self._taken += 1
                if condition(notify := self.notifications[self._taken - 1]):
                    return notify
            return None

        return self.party.network.wait(take, lambda: (
            f"a NOTIFY for {self.party.name} after {[n.body for n in self.notifications[-1:]]}"))

    def settle(self, condition):
        """Waits until the latest NOTIFY, taken or not, meets the condition."""
        __tracebackhide__ = True
        self._taken = max(len(self.notifications) - 1, 0)
        return self.until(condition)

    def terminated(self):
        """Waits for the last NOTIFY."""
        __tracebackhide__ = True
        return self.settle(lambda notify: notify["Subscription-State"].startswith("terminated"))

    def message(self, expires=FOREVER):
        """The SUBSCRIBE that refreshes it, or with 0 ends it."""
        request = self._message("SUBSCRIBE")
        request.update({"Event": self.transaction.request["Event"], "Expires": expires,
                        "Contact": f"<{self.party.contact}>"})
        return request

    def refresh(self, expires=FOREVER):
        return self._transaction(self.message(expires)).send()


class Subscriber(Dialog):
    """A server's, accepted by us. Refreshes are answered with `status`, and kept in `refreshes`."""

    def __init__(self, party, transaction):
        self.request = request = transaction.request
        super().__init__(party, party.system.server_at(request).sip_address(party.host))
        self.status = 200
        self.refreshes = []
        self._learn_from_request(request)
        party.subscriptions[request["Call-ID"]] = self
        self._answer(transaction)

    def _answer(self, transaction):
        transaction.respond(self.status, {"Contact": f"<{self.party.contact}>",
                                          "Expires": transaction.request["Expires"]}, tag=self._tag)

    def receive(self, transaction):
        assert transaction.request.method == "SUBSCRIBE"
        self.refreshes.append(transaction.request)
        self._answer(transaction)
        if self.status == 200 and transaction.request["Expires"] == "0":
            self.notify(state="terminated;reason=timeout")

    def message(self, parts=(), state=ACTIVE):
        request = self._message("NOTIFY")
        request.update({"Event": self.request["Event"], "Subscription-State": state,
                        "Contact": f"<{self.party.contact}>"})
        request.attach(parts)
        return request

    def notify(self, parts=(), state=ACTIVE):
        """Sends a NOTIFY, and returns its ClientTransaction."""
        return self._transaction(self.message(parts, state)).send()
