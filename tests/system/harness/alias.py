"""Functional aliases (TS 24.379 9A)."""
import dataclasses
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

from . import bodies, events
from .config import DOMAIN, PARTICIPATING_PSI, add_element
from .events import FOREVER, PIDF_NAMESPACE
from .sip import token

NAMESPACE = "urn:3gpp:ns:mcpttPresInfoFA:1.0"
PREFIXES = {"p": PIDF_NAMESPACE, "f": NAMESPACE}
ACTIVATING, ACTIVATED, DEACTIVATING = "activating", "activated", "deactivating"
TAKE_OVER_POSSIBLE = "take-over-possible"
MAY_TAKE_OVER = "takeover-functional-alias-other-user"
OWN, CALLED = "functional-alias-URI", "called-functional-alias-URI"
TO_ALIAS = {"call-to-functional-alias-ind": "true"}
TO_ALL_HOLDERS = TO_ALIAS | {"session-type": "first-to-answer"}


class Alias:
    """The system owns it if it has holders."""

    def __init__(self, system, name, *holders, domain=DOMAIN, **attributes):
        self.id = f"sip:{name}@{domain}"
        self._holders, self._attributes = holders, attributes
        if holders:
            system.config.check_unused()
            system.config.groups.append(self)  # what only a controlling server is given

    def configure(self, *holders, **attributes):
        self._holders, self._attributes = holders, self._attributes | attributes

    def render(self, root):
        element = add_element(root, "alias", {"id": self.id} | self._attributes)
        for holder in self._holders:
            add_element(element, "holder", {"id": holder.id})


@dataclasses.dataclass
class Document:
    """`tuples` is {id: [the attributes of each <functionalAlias>]}."""

    entity: str
    tuples: dict
    p_id: str = None
    take_over: bool = False

    @classmethod
    def of(cls, message):
        root = ElementTree.fromstring(message.parts[events.PIDF])
        tuples = {element.get("id"): [found.attrib for found in
                                      element.findall("p:status/f:functionalAlias", PREFIXES)]
                  for element in root.findall("p:tuple", PREFIXES)}
        return cls(root.get("entity"), tuples, root.findtext("f:p-id-fa", None, PREFIXES),
                   root.findtext("p:tuple/p:status/f:take-over", None, PREFIXES) == "true")

    @property
    def parts(self):
        take_over = "<f:take-over>true</f:take-over>" * self.take_over
        tuples = "".join(f"<tuple id={quoteattr(name)}><status>{''.join(map(_element, listed))}"
                         f"{take_over}</status></tuple>" for name, listed in self.tuples.items())
        p_id = f"<f:p-id-fa>{self.p_id}</f:p-id-fa>" if self.p_id else ""
        return [(events.PIDF, f'<presence xmlns="{PIDF_NAMESPACE}" xmlns:f="{NAMESPACE}" '
                              f"entity={quoteattr(self.entity)}>{tuples}{p_id}</presence>")]

    @property
    def statuses(self):
        """Towards a client: {alias ID: status}."""
        (listed,) = self.tuples.values()
        return {each["functionalAliasID"]: each["status"] for each in listed}


def _element(attributes):
    pairs = " ".join(f"{name}={quoteattr(value)}" for name, value in attributes.items())
    return f"<f:functionalAlias {pairs}/>"


def watch(client, user=None):
    """9A.2.1.3. Returns the Subscription."""
    info = {"mcptt-request-uri": (user or client).id,
            "request-type": "functional-alias-status-determination"}
    return client.start_subscription(client.system.front, client.event_message(
        "SUBSCRIBE", PARTICIPATING_PSI, client.public_id, "presence", info, [], FOREVER, None))


def publish(client, *aliases, take_over=False, p_id=None, user=None, **options):
    """9A.2.1.2: the whole list. Returns the ClientTransaction."""
    user = user or client
    listed = [{"functionalAliasID": alias.id} for alias in aliases]
    document = Document(user.id, {client.client_id: listed}, p_id, take_over)
    return client.publish("presence", {"mcptt-request-uri": user.id}, document.parts, **options)


class Aliases:
    """What a client sees of its user's aliases."""

    def __init__(self, client):
        self.client = client
        self.subscription = watch(client).accepted()

    def expect(self, *aliases, status=ACTIVATED):
        """Waits until it has just these."""
        __tracebackhide__ = True
        expected = {alias.id: status for alias in aliases}
        self.subscription.settle(lambda notify: Document.of(notify).statuses == expected)

    def ask(self, *aliases, **options):
        """Publishes, and waits for the first NOTIFY that follows from that. Returns the 200."""
        __tracebackhide__ = True
        p_id = token()
        response = publish(self.client, *aliases, p_id=p_id, **options).expect(200)
        self.subscription.until(lambda notify: Document.of(notify).p_id == p_id)
        return response

    def hold(self, *aliases, **options):
        __tracebackhide__ = True
        self.ask(*aliases, **options)
        self.expect(*aliases)
        return self


def hold(client, *aliases):
    """Activates them. Returns the client's Aliases."""
    __tracebackhide__ = True
    return Aliases(client).hold(*aliases)


def named(message, element=OWN):
    """The alias in a message's mcptt-info, or None."""
    return message.info.get(element) if bodies.INFO in message.parts else None


def respond_as(leg, alias, status=200, headers=None):
    """Gives an IncomingLeg's final response, with that functional-alias-URI."""
    __tracebackhide__ = True
    parts = [(bodies.INFO, bodies.write_info({OWN: alias.id}))]
    if status == 200:
        leg.remote = leg.offer
        parts.insert(0, (bodies.SDP, leg.adopt(leg.describe_answer(leg.offer))))
    leg.transaction.respond(status, leg.party.session_headers() | (headers or {}), parts, leg._tag)
    leg.acknowledged(leg.transaction)
