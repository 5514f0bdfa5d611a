"""The bodies of PUBLISH, SUBSCRIBE and NOTIFY (TS 24.379 7.4, 9.3, RFC 4575), read strictly."""
import dataclasses
import re
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

from .bodies import PROLOGUE

PIDF = "application/pidf+xml"
FILTER = "application/simple-filter+xml"
SETTINGS = "application/poc-settings+xml"
COMMAND = "application/vnd.3gpp.mcptt-affiliation-command+xml"
CONFERENCE = "application/conference-info+xml"
BODY_TYPES = {"presence": PIDF, "poc-settings": SETTINGS, "conference": CONFERENCE}

CONFERENCE_NAMESPACE = "urn:ietf:params:xml:ns:conference-info"
PIDF_NAMESPACE = "urn:ietf:params:xml:ns:pidf"
MCPTT_NAMESPACE = "urn:3gpp:ns:mcpttPresInfo:1.0"
FILTER_NAMESPACE = "urn:ietf:params:xml:ns:simple-filter"
SETTINGS_NAMESPACE = "urn:oma:params:xml:ns:poc:poc-settings"
COMMAND_NAMESPACE = "urn:3gpp:ns:affiliationCommand:1.0"
PREFIXES = {"p": PIDF_NAMESPACE, "m": MCPTT_NAMESPACE, "f": FILTER_NAMESPACE,
            "s": SETTINGS_NAMESPACE, "c": CONFERENCE_NAMESPACE}

FOREVER = 4294967295
AFFILIATING, AFFILIATED, DEAFFILIATING = "affiliating", "affiliated", "deaffiliating"


@dataclasses.dataclass
class Presence:
    """`tuples` is {id: [the attributes of each <affiliation>]}."""

    entity: str
    tuples: dict
    p_id: str = None

    @classmethod
    def parse(cls, document):
        root = ElementTree.fromstring(document)
        assert root.tag == f"{{{PIDF_NAMESPACE}}}presence"
        elements = root.findall("p:tuple", PREFIXES)
        tuples = {element.get("id"): [found.attrib for found in
                                      element.findall("p:status/m:affiliation", PREFIXES)]
                  for element in elements}
        assert len(tuples) == len(elements), "two tuples have one id"
        return cls(root.get("entity"), tuples, root.findtext("m:p-id", None, PREFIXES))

    def __str__(self):
        tuples = "".join(f"<tuple id={quoteattr(name)}><status>"
                         f"{''.join(map(_affiliation, affiliations))}</status></tuple>"
                         for name, affiliations in self.tuples.items())
        p_id = f"<m:p-id>{escape(self.p_id)}</m:p-id>" if self.p_id else ""
        return (f'{PROLOGUE}<presence xmlns="{PIDF_NAMESPACE}" xmlns:m="{MCPTT_NAMESPACE}" '
                f"entity={quoteattr(self.entity)}>{tuples}{p_id}</presence>")

    def groups(self, client_id):
        """Towards a client: {group ID: status}."""
        return {each["group"]: each["status"] for each in self.tuples.get(client_id, [])}

    def clients(self, user_id):
        """Between servers: the client IDs."""
        return {each["client"] for each in self.tuples.get(user_id, [])}


def _affiliation(attributes):
    pairs = " ".join(f"{name}={quoteattr(value)}" for name, value in attributes.items())
    return f"<m:affiliation {pairs}/>"


@dataclasses.dataclass
class Roster:
    """The full state of a conference. `users` are the IDs of those that are connected."""

    entity: str
    version: int
    count: int
    users: set

    @classmethod
    def parse(cls, document):
        root = ElementTree.fromstring(document)
        assert root.tag == f"{{{CONFERENCE_NAMESPACE}}}conference-info"
        assert root.get("state", "full") == "full"
        elements = root.findall("c:users/c:user", PREFIXES)
        for element in elements:
            assert element.findtext("c:endpoint/c:status", None, PREFIXES) == "connected"
        users = {element.get("entity") for element in elements}
        assert len(users) == len(elements), "a user is listed twice"
        count = root.findtext("c:conference-state/c:user-count", None, PREFIXES)
        return cls(root.get("entity"), int(root.get("version")), int(count), users)


def write_filter(tuple_id):
    return (f'{PROLOGUE}<filter-set xmlns="{FILTER_NAMESPACE}"><ns-bindings>'
            f'<ns-binding prefix="pidf" urn="{PIDF_NAMESPACE}"/></ns-bindings><filter id="1"><what>'
            f'<include>//pidf:presence/pidf:tuple[@id="{escape(tuple_id)}"]</include>'
            "</what></filter></filter-set>")


def read_filter(document):
    """The tuple id that it selects."""
    path = ElementTree.fromstring(document).findtext("f:filter/f:what/f:include", "", PREFIXES)
    return re.search(r"""tuple\[@id=(["'])(.*)\1]""", path)[2]


def write_settings(client_id, answer_mode):
    return (f'{PROLOGUE}<poc-settings xmlns="{SETTINGS_NAMESPACE}">'
            f"<entity id={quoteattr(client_id)}><am-settings>"
            f"<answer-mode>{answer_mode}</answer-mode></am-settings></entity></poc-settings>")


def read_settings(document):
    """{client ID: answer mode}"""
    root = ElementTree.fromstring(document)
    assert root.tag == f"{{{SETTINGS_NAMESPACE}}}poc-settings"
    return {entity.get("id"): entity.findtext("s:am-settings/s:answer-mode", None, PREFIXES)
            for entity in root.findall("s:entity", PREFIXES)}


def write_command(affiliate=(), de_affiliate=()):
    lists = "".join(
        f"<{tag}>{''.join(f'<group>{escape(group.id)}</group>' for group in groups)}</{tag}>"
        for tag, groups in (("affiliate", affiliate), ("de-affiliate", de_affiliate)) if groups)
    return f'{PROLOGUE}<command-list xmlns="{COMMAND_NAMESPACE}">{lists}</command-list>'
