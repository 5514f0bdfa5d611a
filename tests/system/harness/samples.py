"""The requests and documents in tests/data/interop, as real clients and servers write them."""
import pathlib
import re

from .network import host_port
from .sip import Message

FOLDER = pathlib.Path(__file__).parents[2] / "data" / "interop"
READERS = {"group": ["controlling"], "user": ["participating"],
           "service": ["participating", "controlling"]}


def request(number, sender, changes=None):
    """A sample request, from the sender's real addresses. `changes` is {old word: new}."""
    path, = FOLDER.glob(f"{number:02}-*.sip")
    real = {"127.0.0.1:5070": host_port(sender.agent.address), "127.0.0.1": sender.host}
    real |= changes or {}
    text = re.sub("|".join(rf"\b{re.escape(old)}\b" for old in real),
                  lambda found: str(real[found[0]]), path.read_bytes().decode())
    message = Message.parse(text.encode())
    # The length keeps the white space in front of it, which is a dialect too.
    padding = re.search(r"Content-Length: ( *)", text)[1]
    message["Content-Length"] = f"{padding}{len(message.body)}"
    return message


def document(name, changes=None):
    """The text of a sample document. `changes` is {old: new}; each `old` must be there."""
    text = (FOLDER / "documents" / name).read_text(encoding="utf-8")
    for old, new in (changes or {}).items():
        assert old in text, f"{name} has no {old!r}"
        text = text.replace(old, new)
    return text


def install(system, name="*.xml", changes=None):
    """Gives sample documents to the servers that need them, in place of any of the same name."""
    for path in (FOLDER / "documents").glob(name):
        system.document(path.name, document(path.name, changes), READERS[path.name.split("-")[0]])
