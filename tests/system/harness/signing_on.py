"""What a client does before it calls: it registers, is authorised and affiliates."""
import itertools

from . import bodies, events
from .config import DOMAIN, PARTICIPATING_PSI
from .events import AFFILIATED, FOREVER, Presence
from .sip import parameters, token, uri_of


def contacts(response):
    """{URI: seconds} in the 200 to a REGISTER."""
    return {uri_of(item): int(parameters(item)["expires"]) for item in response.items("Contact")}


class SigningOn:
    """A part of Client. Methods that send one request return its ClientTransaction.

    In `headers` and `info`, None removes an item; `replace` edits the body.
    """

    def __init__(self):
        self._registration = token(), itertools.count(1)
        self._own_affiliations = None

    def _credentials(self, access_token):
        return {"mcptt-access-token": access_token, "mcptt-client-id": self.client_id}

    def register_message(self, expires=600, access_token=None, headers=None):
        """All of a client's have one Call-ID. A token goes in a body, with the client's ID."""
        call_id, cseqs = self._registration
        request = self.message("REGISTER", f"sip:{DOMAIN}", self.public_id, {
            "To": f"<{self.public_id}>", "Call-ID": call_id, "CSeq": f"{next(cseqs)} REGISTER",
            "Contact": self.session_headers()["Contact"], "Expires": expires,
            "P-Asserted-Identity": None})
        if access_token:
            request.attach([(bodies.INFO, bodies.write_info(self._credentials(access_token)))])
        request.update(headers)
        return request

    def register(self, expires=600, access_token=None, headers=None):
        transaction = self.send(self.register_message(expires, access_token, headers))
        transaction.next_cseq = self._registration[1].__next__
        return transaction

    def registered_contacts(self):
        """Asks the registrar (RFC 3261 10.2.3)."""
        __tracebackhide__ = True
        return contacts(self.register(None, headers={"Contact": None}).expect(200))

    def publish(self, event, info=None, parts=(), expires=FOREVER, tag=None, headers=None,
                replace=None):
        """`tag` is the entity tag of what is to be refreshed, changed or removed (RFC 3903)."""
        request = self.event_message("PUBLISH", PARTICIPATING_PSI, self.public_id, event, info,
                                     parts, expires, {"SIP-If-Match": tag} | (headers or {}))
        request.replace(replace)
        return self.send(request)

    def publish_settings(self, answer_mode="automatic", access_token=None, info=None, **options):
        """TS 24.379 7.2.2 with a token, 7.2.3 without."""
        usual = self._credentials(access_token) | {
            "mcptt-request-uri": None if access_token else self.id}
        settings = events.write_settings(self.client_id, answer_mode)
        return self.publish("poc-settings", usual | (info or {}), [(events.SETTINGS, settings)],
                            **options)

    def log_off(self, tag):
        return self.publish("poc-settings", expires=0, tag=tag)

    def sign_on(self, access_token=None, answer_mode="automatic"):
        """Registers and publishes its settings. Returns the entity tag of those."""
        __tracebackhide__ = True
        self.register().expect(200)
        return self.publish_settings(answer_mode, access_token).expect(200)["SIP-ETag"]

    def subscribe(self, event, user=None, parts=(), expires=FOREVER, headers=None):
        """To the state of a user, by default its own. Returns the Subscription."""
        return self.start_subscription(self.system.front, self.event_message(
            "SUBSCRIBE", PARTICIPATING_PSI, self.public_id, event,
            {"mcptt-request-uri": (user or self).id}, parts, expires, headers))

    def publish_groups(self, *groups, client=None, p_id=None, **options):
        """9.2.1.2: the whole list of a client, by default this one."""
        client = client or self
        listed = [{"group": getattr(group, "id", group)} for group in groups]
        presence = Presence(client.id, {client.client_id: listed}, p_id)
        return self.publish("presence", {"mcptt-request-uri": client.id},
                            [(events.PIDF, str(presence))], **options)

    @property
    def affiliations(self):
        """A Subscription to the affiliations of its user, made when first needed."""
        if not self._own_affiliations:
            self._own_affiliations = self.subscribe("presence").accepted()
        return self._own_affiliations

    def forget_affiliations(self):
        """After a restart of the server, `affiliations` is to subscribe anew."""
        self._own_affiliations = None

    def expect_groups(self, *groups, status=AFFILIATED):
        """Waits until the server says that this client has just these groups."""
        __tracebackhide__ = True
        expected = {group.id: status for group in groups}
        return self.affiliations.settle(
            lambda notify: notify.presence.groups(self.client_id) == expected)

    def affiliate(self, *groups, granted=None, **options):
        """Publishes, and waits until the groups, or those `granted`, are all that it has."""
        __tracebackhide__ = True
        subscription, p_id = self.affiliations, token()
        response = self.publish_groups(*groups, p_id=p_id, **options).expect(200)
        subscription.until(lambda notify: notify.presence.p_id == p_id)
        self.expect_groups(*groups if granted is None else granted)
        return response

    def command(self, user, **groups):
        """9.2.1.4: asks another user to `affiliate` or `de_affiliate`."""
        request = self.message("MESSAGE", PARTICIPATING_PSI, self.public_id)
        request.attach([(bodies.INFO, bodies.write_info({"mcptt-request-uri": user.id})),
                        (events.COMMAND, events.write_command(**groups))])
        return self.send(request)
