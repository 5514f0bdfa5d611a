"""Off-network clients, each in a network namespace, joined by one bridge that leads nowhere else.

It can be made only inside namespace.isolated(). The test itself is one more host on the bridge.
"""
import collections
import socket
import struct
import subprocess

from .namespace import Namespace
from .network import Network, family_of
from .program import installed
from .sdp import Sdp
from .ua import Ua

MONP_PORT = 8809
PROBE, ANNOUNCEMENT, ACCEPT = 1, 2, 3
BASIC_CALL, EMERGENCY_CALL = 1, 3
IP_RECVTTL = 12

Heard = collections.namedtuple("Heard", "data source ttl")


def _pack_texts(*texts):
    return b"".join(struct.pack("!H", len(text)) + text.encode() for text in texts)


def _unpack_texts(data, count):
    """The texts, and then the bytes that are left."""
    for _ in range(count):
        end = 2 + int.from_bytes(data[:2], "big")
        assert end <= len(data)
        yield data[2:end].decode()
        data = data[end:]
    yield data


def probe(group):
    return bytes([PROBE]) + _pack_texts(group)


def announcement(group, sdp, originator, started):
    return (struct.pack("!BHBH", ANNOUNCEMENT, 1, BASIC_CALL, 10000)
            + 2 * started.to_bytes(5, "big") + _pack_texts(group, sdp, originator, originator))


class Announcement:
    """TS 24.379 15.1.3"""

    def __init__(self, heard):
        self.source, self.ttl = heard.source, heard.ttl
        self.call, self.call_type, self.refresh = struct.unpack_from("!HBH", heard.data, 1)
        self.started = int.from_bytes(heard.data[6:11], "big")
        self.group, sdp, self.originator, _, self.options = _unpack_texts(heard.data[16:], 4)
        self.sdp = Sdp(sdp)


class Ear:
    """Hears one port of a multicast group, and can send to it."""

    def __init__(self, network, host, port):
        self.network = network
        self.heard = []
        self._group = host, port
        self._socket = udp = socket.socket(family_of(host), socket.SOCK_DGRAM)
        group, index = socket.inet_pton(udp.family, host), socket.if_nametoindex("air")
        if udp.family == socket.AF_INET:
            request = group + struct.pack("4xi", index)
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, request)
            udp.setsockopt(socket.IPPROTO_IP, IP_RECVTTL, 1)
        else:
            udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
                           group + struct.pack("I", index))
            udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_RECVHOPLIMIT, 1)
        udp.bind(self._group)
        network.watch(udp, self._read)

    def _read(self):
        data, (ancillary,), _, source = self._socket.recvmsg(65536, 64)
        self.heard.append(Heard(data, source[0], struct.unpack("i", ancillary[2])[0]))

    def send(self, data):
        self._socket.sendto(data, self._group)

    def first(self, wanted, what):
        __tracebackhide__ = True
        return self.network.wait(lambda: next(filter(wanted, self.heard), None), what)

    def announcement(self):
        __tracebackhide__ = True
        return Announcement(self.first(lambda heard: heard.data[0] == ANNOUNCEMENT,
                                       "an announcement"))


def _link(namespace, name):
    with namespace.visited():
        return subprocess.check_output([installed("ip"), "-details", "link", "show", name],
                                       text=True)


class Air:
    """Host N has 192.0.2.N and 2001:db8::N, and no default route. The test is host 1."""

    def __init__(self, folder):
        self.folder = folder
        self.network = Network()
        self.clients = []
        self._hosts = 0
        self._hub = Namespace()
        self._hub.ip("link add name bridge type bridge mcast_snooping 0", "link set bridge up")
        self.add_host().enter()

    def add_host(self):
        self._hosts += 1
        host, number = Namespace(), self._hosts
        host.number = number
        self._hub.ip(f"link add name port{number} type veth peer name air netns {host.path}",
                     f"link set port{number} master bridge up")
        host.ip("link set lo up", f"address add 192.0.2.{number}/24 dev air",
                f"address add 2001:db8::{number}/64 dev air nodad", "link set air up")
        self.network.wait(lambda: "state forwarding" in _link(self._hub, f"port{number}")
                          and "state UP" in _link(host, "air"), "the link to come up")
        return host

    def put_out_of_range(self, host):
        self._hub.ip(f"link set port{host.number} nomaster")

    def bring_in_range(self, host):
        self._hub.ip(f"link set port{host.number} master bridge")

    def start(self, name, *arguments, host=None):
        """`mcptt-ua off-network` as that user, on a new host unless one is given."""
        with (host or self.add_host()).visited():
            client = Ua(self.network, self.folder, name,
                        ["--as", f"sip:{name}@x.example", "off-network", *arguments])
        self.clients.append(client)
        return client

    def ear(self, host, port=MONP_PORT):
        return Ear(self.network, host, port)

    def close(self):
        for client in self.clients:
            client.close()
        self.network.close()
