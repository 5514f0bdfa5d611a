"""Asking for a regroup, and reading its notices (TS 24.379 16, F.7)."""
import dataclasses
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from . import bodies
from .config import DOMAIN, PARTICIPATING_PSI, Group
from .party import ACCEPT_CONTACT, ICSI, id_of

REGROUP = "application/vnd.3gpp.mcptt-regroup+xml"
NAMESPACE = "urn:3gpp:ns:preconfiguredRegroup:1.0"


def _element(tag, content):
    return f"<{tag}>{content}</{tag}>" if content else ""


def _list(tag, ids):
    return _element(f"{tag}s-for-regroup", "".join(_element(tag, escape(each)) for each in ids))


@dataclasses.dataclass
class Document:
    action: str
    id: str
    preconfigured: str = None
    groups: tuple = ()
    users: tuple = ()

    @classmethod
    def of(cls, message):
        root = ElementTree.fromstring(message.parts[REGROUP])
        assert root.tag == f"{{{NAMESPACE}}}mcpttregroup"

        def texts(path):
            found = root.findall(f"mcpttregroup-Params/{path}", {"": NAMESPACE})
            return tuple(element.text for element in found)

        (action,), (regroup_id,) = texts("regroup-action"), texts("mcptt-regroup-uri/*")
        (preconfigured,) = texts("preconfig-group-id/preconfigured-group") or (None,)
        return cls(action, regroup_id, preconfigured, texts("groups-for-regroup/group"),
                   texts("users-for-regroup/user"))

    def __str__(self):
        preconfigured = _element("preconfigured-group", self.preconfigured)
        params = (_element("preconfig-group-id", preconfigured)
                  + _element("mcptt-regroup-uri", _element("mcptt-regroup-uri", escape(self.id)))
                  + _list("group", self.groups) + _list("user", self.users)
                  + _element("regroup-action", self.action))
        return (f'{bodies.PROLOGUE}<mcpttregroup xmlns="{NAMESPACE}">'
                f"{_element('mcpttregroup-Params', params)}</mcpttregroup>")

    def listing(self, *users):
        return dataclasses.replace(self, users=tuple(map(id_of, users)))

    def send(self, party, uri, identity, info=None, server=None):
        """Returns the ClientTransaction of a MESSAGE."""
        request = party.message("MESSAGE", uri, identity, {
            "Accept-Contact": ACCEPT_CONTACT, "P-Asserted-Service": ICSI})
        described = [(bodies.INFO, bodies.write_info(info))] if info else []
        request.attach([*described, (REGROUP, str(self))])
        return party.send(request, server)

    def ask(self, client):
        """16.2.1.1, 16.2.1.2 and 16.3.1"""
        return self.send(client, PARTICIPATING_PSI, client.public_id,
                         {"mcptt-client-id": client.client_id})


class Regroup(Group):
    """It can be dialled like any Group. `creation` and `removal` are its Documents."""

    def __init__(self, preconfigured, groups=(), users=(), name="regroup", domain=DOMAIN):
        super().__init__(f"sip:{name}@{domain}")
        self.configure(type=preconfigured.session_type if users else None)
        self.groups, self.users = groups, users
        self.creation = Document("create", self.id, preconfigured.id, tuple(map(id_of, groups)),
                                 tuple(map(id_of, users)))
        self.removal = Document("remove", self.id, preconfigured.id)

    def invitees(self, caller):
        phones = [user for user in self.users if hasattr(user, "incoming") and user is not caller]
        return phones + [phone for group in self.groups for phone in group.invitees(caller)]

    def create(self, client):
        """It must succeed, and all be told. Returns {phone: its notice}."""
        __tracebackhide__ = True
        self.creation.ask(client).expect(200)
        return {phone: self.expect_creation(phone) for phone in self.invitees(None)}

    def remove(self, client):
        """Likewise. The request names no preconfigured group."""
        __tracebackhide__ = True
        Document("remove", self.id).ask(client).expect(200)
        return {phone: self.expect_removal(phone) for phone in self.invitees(None)}

    def expect_creation(self, client):
        __tracebackhide__ = True
        notice = client.notice()
        assert Document.of(notice) == self.creation.listing(*[client] if self.users else [])
        return notice

    def expect_removal(self, client):
        __tracebackhide__ = True
        notice = client.notice()
        assert Document.of(notice) == self.removal
        return notice

    def expect_undoing(self, client):
        """The removal may have come before the client was told of the creation."""
        __tracebackhide__ = True
        document = Document.of(client.notice())
        if document == self.creation:
            document = Document.of(client.notice())
        assert document == self.removal
