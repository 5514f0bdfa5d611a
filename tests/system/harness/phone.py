"""Scripted clients."""
import uuid

from . import bodies, floor
from .config import PARTICIPATING_PSI, PRE_ESTABLISHED_PSI, Group, User
from .events import FOREVER
from .party import ACCEPT_CONTACT, ICSI, Party, addressing, id_of
from .pre_established import Session
from .signing_on import SigningOn
from .urgency import ALERT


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


class Client(Party, SigningOn):
    """A client of a User."""

    def __init__(self, system, user, name, host, transport):
        Party.__init__(self, system, name, host, transport)
        SigningOn.__init__(self)
        self.user = user
        self.client_id = uuid.uuid4().urn

    @property
    def id(self):
        return self.user.id

    @property
    def public_id(self):
        return self.user.public_id

    def prepare(self, target, uri=PARTICIPATING_PSI, info=None, recipients=None, **options):
        """As dial(), but the INVITE waits in leg.invite for leg.send()."""
        usual_info, usual_recipients = addressing(target)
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

    def join(self, group, **options):
        """Calls a group that answers by itself. Returns the leg, with its `greeting`."""
        __tracebackhide__ = True
        leg = self.dial(group, **options)
        leg.connect()
        return Call([leg]).greeted().caller

    def prepare_session(self, uri=PRE_ESTABLISHED_PSI, headers=None, **choices):
        """A Session (TS 24.379 8.2.1), whose INVITE waits for send()."""
        session = Session(self, self.system.front.sip_address(self.host))
        session.invite = self.message("INVITE", uri, self.public_id, self.session_headers() | {
            "Accept-Contact": ACCEPT_CONTACT, "P-Asserted-Service": ICSI} | (headers or {}))
        session.invite.attach([(bodies.SDP, session.describe(**choices))])
        return session

    def pre_establish(self, **options):
        """Sets up a Session. Options are those of prepare_session()."""
        __tracebackhide__ = True
        session = self.prepare_session(**options).send()
        session.connect()
        return session

    def watch_roster(self, group, session_identity, expires=FOREVER):
        """TS 24.379 10.1.3.2. Returns the Subscription."""
        return self.start_subscription(self.system.front, self.event_message(
            "SUBSCRIBE", session_identity, self.public_id, "conference",
            {"mcptt-request-uri": group.id}, [], expires, None))

    def alert(self, group, info=ALERT, parts=()):
        """12.1.1.1, or with other `info` 12.1.1.2. Returns the ClientTransaction."""
        info = {"mcptt-request-uri": group.id, **info, "mcptt-client-id": self.client_id}
        return self._send_message(info, parts)

    def tell(self, users, info):
        """A MESSAGE for other users, such as a call-back request. Returns the ClientTransaction."""
        listed = [(bodies.LIST, bodies.write_list(map(id_of, users)))] if users else []
        return self._send_message(info, listed)

    def _send_message(self, info, parts):
        request = self.message("MESSAGE", PARTICIPATING_PSI, self.public_id, {
            "Accept-Contact": ACCEPT_CONTACT, "P-Asserted-Service": ICSI})
        request.attach([(bodies.INFO, bodies.write_info(info)), *parts])
        return self.send(request)

    def request(self, method, uri=PARTICIPATING_PSI, headers=None):
        """Sends a request outside any dialog, and returns its ClientTransaction."""
        return self.send(self.message(method, uri, self.public_id, headers))


class Phone(User, Client):
    """A user and its first client."""

    def __init__(self, system, name, host, transport):
        Client.__init__(self, system, self, name, host, transport)
        User.__init__(self, system.config, name, contact=self.contact)
