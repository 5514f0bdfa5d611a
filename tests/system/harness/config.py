"""The configuration file (docs/configuration.md). Python's answer_mode is XML's answer-mode."""
import collections
from xml.etree import ElementTree

DOMAIN = "mcptt.example"
PARTICIPATING_PSI = f"sip:participating@{DOMAIN}"
PRE_ESTABLISHED_PSI = f"sip:pre-established@{DOMAIN}"
CONTROLLING_PSI = f"sip:controlling@{DOMAIN}"
NON_CONTROLLING_PSI = f"sip:non-controlling@{DOMAIN}"
IWF_PSI = f"sip:iwf@{DOMAIN}"


def add_element(parent, tag, attributes):
    """An attribute that is None is left out."""
    return ElementTree.SubElement(parent, tag, {
        name.replace("_", "-"): str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in attributes.items() if value is not None})


class Config:
    """What all servers of a system have in common."""

    def __init__(self, domain=DOMAIN):
        self.domain = domain
        self.settings = collections.defaultdict(dict, {
            "media": {"workers": 2},
            "iwf": {"workers": 2},
            # Unless a test asks for it, neither Connect nor Disconnect is repeated.
            "participating": {"psi": PARTICIPATING_PSI, "pre_established_psi": PRE_ESTABLISHED_PSI,
                              "t55": "1m", "t56": "1m"},
            # With a buffer, a caller would be answered before a phone that is slow to be scripted.
            "controlling": {"psi": f"sip:controlling@{domain}", "speech_buffer": 0},
            "non-controlling": {"psi": f"sip:non-controlling@{domain}"},
            # Unless a test asks for it, no floor message is repeated and no talker timed out.
            "floor": {"t1": "6s", "t8": "1m", "c7": 1, "c20": 1},
        })
        self.users = []
        self.groups = []
        self.peers = []  # the attributes of each
        self.token_keys = []  # likewise
        self.documents = {}  # {file name: (the roles that read it, its text)}
        self.encode = str.encode  # how the text of each file is saved
        self.stored = False
        self.in_use = self.changing = False

    def check_unused(self):
        assert self.changing or not self.in_use, "the servers have started; configure them first"

    def documents_of(self, server):
        return {name: content for name, (roles, content) in self.documents.items()
                if set(roles) & set(server.roles)}

    def render(self, server, peers):
        """The file of one Server, which has `peers` besides the common ones."""
        root = ElementTree.Element("mcptt-server", version="1", domain=self.domain)
        sip = add_element(root, "sip", self.settings["sip"])
        for host in server.hosts:
            listen = {"address": host, "port": server.sip_port}
            add_element(sip, "listen", listen | self.settings["listen"])
        for network in server.trusted:
            add_element(sip, "trust", {"network": network})
        ports = f"{server.media_ports[0]}-{server.media_ports[-1]}"
        media = {"address": " ".join(server.hosts), "ports": ports}
        add_element(root, "media", media | self.settings["media"])
        admin = {"address": server.host, "port": server.admin_port}
        add_element(root, "admin", admin | self.settings["admin"])
        if self.stored:
            add_element(root, "store", {"file": server.store_file.name} | self.settings["store"])
        if self.settings["call-records"]:
            add_element(root, "call-records", self.settings["call-records"])
        for role in server.roles:
            add_element(root, role, self.settings[role])
        if "controlling" in server.roles:
            add_element(root, "non-controlling", self.settings["non-controlling"])
            add_element(root, "floor", self.settings["floor"])
        if self.settings["resource-priority"]:
            add_element(root, "resource-priority", self.settings["resource-priority"])
        if "participating" in server.roles and self.token_keys:
            tokens = add_element(root, "tokens", self.settings["tokens"])
            for key in self.token_keys:
                add_element(tokens, "key", key)
        if self.documents_of(server):
            add_element(root, "documents", {"path": server.document_folder.name})
        users = [user for user in self.users if user.roles & set(server.roles)]
        for entry in users + self.groups * ("controlling" in server.roles):
            entry.render(root)
        for peer in self.peers + peers:
            add_element(root, "peer", peer)
        ElementTree.indent(root)
        return ElementTree.tostring(root, encoding="unicode") + "\n"


class User:
    def __init__(self, config, name, **attributes):
        config.check_unused()
        config.users.append(self)
        self._config = config
        self._attributes = {"id": f"sip:{name}@{config.domain}",
                            "public_id": f"sip:{name}@ims.example"}
        self._lists = {}
        self.roles = {"participating"}  # those whose servers have the <user>
        self.configure(**attributes)

    @property
    def id(self):
        return self._attributes["id"]

    @property
    def public_id(self):
        return self._attributes["public_id"]

    def configure(self, may_call=(), accepts_calls_from=(), implicit_affiliations=(),
                  may_select_group_for=(), **attributes):
        self._config.check_unused()
        self._attributes |= attributes
        for tag, entries in (("may-call", may_call), ("accepts-calls-from", accepts_calls_from),
                             ("implicit-affiliation", implicit_affiliations),
                             ("may-select-group-for", may_select_group_for)):
            self._lists.setdefault(tag, []).extend(entries)

    def may_activate(self, *aliases):
        self._config.check_unused()
        self._lists["may-activate"] = aliases

    def share_profile(self):
        """A separate controlling server gets the <user> too."""
        self._config.check_unused()
        self.roles.add("controlling")

    def render(self, parent, tag="user"):
        element = add_element(parent, tag, self._attributes)
        for child, entries in self._lists.items():
            for entry in entries:
                add_element(element, child, {"id": entry.id})


class Group:
    """A group ID. It is hosted only if System.group() made it."""

    def __init__(self, group_id, config=None):
        self.id = group_id
        self._config = config or Config()
        self._attributes = {}
        self._members = {}

    def configure(self, **attributes):
        self._config.check_unused()
        self._attributes |= attributes

    @property
    def session_type(self):
        return "chat" if self._attributes.get("type") == "chat" else "prearranged"

    def member(self, user, **attributes):
        """Adds an affiliated member, or changes one."""
        self._config.check_unused()
        self._members.setdefault(user, {"affiliated": True}).update(attributes)

    def remove(self, member):
        self._config.check_unused()
        del self._members[member]

    def invitees(self, caller):
        """The scripted phones that a call by `caller` rings."""
        return [user for user, attributes in self._members.items()
                if attributes["affiliated"] and user is not caller and hasattr(user, "incoming")]

    def render(self, root):
        element = add_element(root, "group", {"id": self.id} | self._attributes)
        for user, attributes in self._members.items():
            add_element(element, "member", {"id": getattr(user, "id", user)} | attributes)


class TemporaryGroup(Group):
    def constituent(self, group, **attributes):
        self._config.check_unused()
        self._members[group] = attributes

    def invitees(self, caller):
        phones = [phone for group in self._members for phone in group.invitees(caller)]
        return list(dict.fromkeys(phones))

    def render(self, root):
        element = add_element(root, "group",
                              {"id": self.id, "type": "temporary"} | self._attributes)
        for group, attributes in self._members.items():
            add_element(element, "constituent", {"id": group.id} | attributes)
