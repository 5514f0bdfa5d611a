"""Multipart, mcptt-info (TS 24.379 F.1) and resource lists (RFC 4826). The readers are strict."""
import re
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

SDP = "application/sdp"
INFO = "application/vnd.3gpp.mcptt-info+xml"
LIST = "application/resource-lists+xml"
BOUNDARY = "part-boundary"

INFO_NAMESPACE = "urn:3gpp:ns:mcpttInfo:1.0"
LIST_NAMESPACE = "urn:ietf:params:xml:ns:resource-lists"
PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>\r\n'
WRAPPERS = {
    "mcptt-access-token": "mcpttString",
    "mcptt-request-uri": "mcpttURI",
    "mcptt-calling-user-id": "mcpttURI",
    "mcptt-called-party-id": "mcpttURI",
    "mcptt-calling-group-id": "mcpttURI",
    "emergency-ind": "mcpttBoolean",
    "alert-ind": "mcpttBoolean",
    "imminentperil-ind": "mcpttBoolean",
    "originated-by": "mcpttURI",
    "alert-ind-rcvd": "mcpttBoolean",
    "mcptt-client-id": "mcpttString",
    "multiple-devices-ind": "mcpttBoolean",
    "functional-alias-URI": "mcpttURI",
    "called-functional-alias-URI": "mcpttURI",
}
EXTENSIONS = {"ambient-listening-type", "request-type", "response-type", "urgency-ind",
              "time-of-request", "selected-group-change-outcome"}  # the children of <anyExt>


def join(parts):
    """[(content type, bytes)] to the Content-Type and the body of a message."""
    if len(parts) < 2:
        return parts[0] if parts else (None, b"")
    body = b""
    for content_type, content in parts:
        disposition = "Content-Disposition: recipient-list\r\n" if content_type == LIST else ""
        head = f"--{BOUNDARY}\r\nContent-Type: {content_type}\r\n{disposition}\r\n"
        body += head.encode() + content + b"\r\n"
    return f"multipart/mixed;boundary={BOUNDARY}", body + f"--{BOUNDARY}--\r\n".encode()


def split(content_type, body):
    if not body:
        return {}
    if not content_type.startswith("multipart/"):
        return {content_type.split(";")[0].strip(): body}
    boundary = re.search(r'boundary="?([^";]+)', content_type)[1]
    _, *pieces, end = (b"\r\n" + body).split(b"\r\n--" + boundary.encode())
    assert end.startswith(b"--"), "the multipart body has no closing delimiter"
    parts = {}
    for piece in pieces:
        head, _, content = piece.partition(b"\r\n\r\n")
        parts[re.search(rb"(?i)Content-Type: *([^;\s]+)", head)[1].decode()] = content
    return parts


def write_info(values):
    """{element: text} to a document; None leaves an element out."""
    elements = extensions = ""
    for name, value in values.items():
        if value is None:
            continue
        if wrapper := WRAPPERS.get(name):
            elements += f'<{name} type="Normal"><{wrapper}>{escape(value)}</{wrapper}></{name}>'
        elif name in EXTENSIONS:
            extensions += f"<{name}>{escape(value)}</{name}>"
        else:
            elements += f"<{name}>{escape(value)}</{name}>"
    if extensions:
        elements += f"<anyExt>{extensions}</anyExt>"
    return (f'{PROLOGUE}<mcpttinfo xmlns="{INFO_NAMESPACE}">'
            f"<mcptt-Params>{elements}</mcptt-Params></mcpttinfo>")


def read_info(document):
    prefix = f"{{{INFO_NAMESPACE}}}"
    root = ElementTree.fromstring(document)
    assert root.tag == prefix + "mcpttinfo"
    values = {}
    params = root.find(prefix + "mcptt-Params")
    for element in [*params, *params.findall(prefix + "anyExt/*")]:
        name = element.tag.removeprefix(prefix)
        if name in WRAPPERS:
            element = element.find(prefix + WRAPPERS[name])
            assert element is not None, f"<{name}> is not wrapped"
        values[name] = "".join(element.itertext())
    return values


def write_list(uris):
    entries = "".join(f"<entry uri={quoteattr(uri)}/>" for uri in uris)
    return (f'{PROLOGUE}<resource-lists xmlns="{LIST_NAMESPACE}">'
            f"<list>{entries}</list></resource-lists>")


def read_list(document):
    entries = ElementTree.fromstring(document).iter(f"{{{LIST_NAMESPACE}}}entry")
    return [entry.get("uri") for entry in entries]
