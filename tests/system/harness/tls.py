"""Certificates, and servers and parties that speak SIP over TLS."""
import collections
import socket
import ssl
import subprocess
from xml.etree import ElementTree

from .agent import Agent, Connection
from .config import DOMAIN, Config, add_element
from .network import PATIENCE
from .system import System

Certificate = collections.namedtuple("Certificate", "file key")
NEW_KEY = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc")


def _openssl(*arguments, given=b""):
    return subprocess.run(["openssl", *arguments], input=given, capture_output=True,
                          check=True).stdout


class Authority:
    def __init__(self, directory):
        self._directory = directory
        self.file, self._key = self._files("authority")
        _openssl("req", "-x509", *NEW_KEY, "-subj", "/CN=authority", "-keyout", self._key,
                 "-out", self.file)

    def _files(self, name):
        return Certificate(self._directory / f"{name}.pem", self._directory / f"{name}.key")

    def issue(self, name, host, days=1, self_signed=False):
        """A Certificate for an IP address. With -1 `days` it has expired."""
        made = self._files(name)
        request = _openssl("req", "-new", *NEW_KEY, "-subj", f"/CN={name}", "-keyout", made.key,
                           "-addext", f"subjectAltName=IP:{host}")
        signer = ("-key", made.key) if self_signed else ("-CA", self.file, "-CAkey", self._key)
        _openssl("x509", "-req", *signer, "-days", str(days), "-copy_extensions", "copy",
                 "-out", made.file, given=request)
        return made


class TlsConnection(Connection):
    def __init__(self, agent, sock):
        super().__init__(agent, sock)
        # A readable socket may hold only a session ticket, or part of a record.
        sock.setblocking(False)

    def _read(self):
        try:
            super()._read()
        except ssl.SSLWantReadError:
            pass

    def ping(self):
        """Sends a keep-alive (RFC 5626 4.4.1), and returns what comes back."""
        __tracebackhide__ = True
        self.send(b"\r\n\r\n")
        return self.agent.network.wait(lambda: self._buffer, "a pong")


class TlsAgent(Agent):
    """Checks the certificate of whoever it dials. It can be dialled if it has a `certificate`.

    `dialled` and `accepted` have its connections, and `failures` the handshakes that broke off.
    """

    def __init__(self, network, name, host, authority):
        super().__init__(network, name, host, "tls")
        self.certificate = None
        self.dialled = []
        self.accepted = []
        self.failures = []
        self._context = ssl.create_default_context(cafile=authority.file)
        listener = self._listener.dup()
        network.forget(self._listener)
        self._listener = listener
        network.watch(listener, self._accept)

    def _accept(self):
        sock, _ = self._listener.accept()
        assert self.certificate, f"{self.name} was dialled"
        sock.settimeout(PATIENCE)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(*self.certificate)
        try:
            self.accepted.append(TlsConnection(self, context.wrap_socket(sock, server_side=True)))
        except (ssl.SSLError, ConnectionError) as failure:
            self.failures.append(failure)

    def connection(self, destination):
        if destination not in self._connections or self._connections[destination].closed:
            sock = socket.create_connection(destination, PATIENCE, (self.host, 0))
            secured = self._context.wrap_socket(sock, server_hostname=destination[0])
            self._connections[destination] = TlsConnection(self, secured)
            self.dialled.append(self._connections[destination])
        return self._connections[destination]

    def send(self, message, destination):
        self.connection(destination).send(bytes(message))


class TlsConfig(Config):
    """Each server has a certificate of its own, and dials all its peers over TLS."""

    def __init__(self, authority):
        super().__init__()
        self.authority = authority
        self.certificates = {}  # {Server: Certificate}, where a good one is not wanted
        self.settings["listen"]["transports"] = "tls"

    def render(self, server, peers):
        root = ElementTree.fromstring(super().render(server, peers))
        own = self.certificates.get(server) or self.authority.issue(server.name, server.host)
        add_element(root.find("sip"), "tls", {"certificate": own.file, "key": own.key,
                                              "authorities": self.authority.file})
        for peer in root.iter("peer"):
            peer.set("address", peer.get("address").split(";")[0] + ";transport=tls")
        return ElementTree.tostring(root, encoding="unicode")


class _OverTls:
    @property
    def contact(self):
        return super().contact.split(";")[0] + ";transport=tls"


class TlsSystem(System):
    """The servers listen on TLS alone, and phones and peers use it."""

    def __init__(self, directory, topology):
        super().__init__(directory, topology)
        self.authority = Authority(self.directory)
        self.config = TlsConfig(self.authority)

    def _secure(self, party):
        party.agent.close()
        party.agent = TlsAgent(self.network, party.name, party.host, self.authority)
        party.agent.on_request = party.receive
        party.__class__ = type(f"Tls{type(party).__name__}", (_OverTls, type(party)), {})
        return party

    def phone(self, name, host=None, transport="tls", **attributes):
        """It has no `contact`, and must register."""
        return self._secure(super().phone(name, host, transport, **attributes | {"contact": None}))

    def peer(self, domain=DOMAIN, transport="tls"):
        peer = self._secure(super().peer(domain, transport))
        self.config.peers[-1]["address"] = peer.contact.replace("peer@", "")
        return peer
