"""A system whose clients are behind a real NAT. It can be made only inside namespace.isolated().

    home 192.168.7.0/24 --- router, PUBLIC_HOST --- outside 203.0.113.0/24
    handsets, a neighbour   masquerades             servers, a stranger

Outside has no route to home. The test itself lives at home.
"""
import pathlib

from .namespace import Namespace
from .network import UdpPort
from .server import Server
from .system import System

HANDSET_HOSTS = ["192.168.7.11", "192.168.7.12"]
NEIGHBOUR_HOST = "192.168.7.13"
PUBLIC_HOST = "203.0.113.1"
SERVER_HOSTS = ["203.0.113.10", "203.0.113.11"]
STRANGER_HOST = "203.0.113.66"
FORWARDED_HOST = "198.51.100.1"  # no interface has it: the router maps it to the first server

# Each pair of ends gets a random port, which lets in nothing but that pair's replies.
RULES = f"""
table ip router {{
    chain prerouting {{
        type nat hook prerouting priority dstnat
        ip daddr {FORWARDED_HOST} dnat to {SERVER_HOSTS[0]}
    }}
    chain postrouting {{
        type nat hook postrouting priority srcnat
        oifname "outside" masquerade fully-random
    }}
    chain input {{
        type filter hook input priority filter; policy drop
    }}
    chain forward {{
        type filter hook forward priority filter; policy drop
        iifname "home" accept
        ct state established accept
    }}
}}
"""


def _interface(name, *hosts):
    return [*(f"address add {host}/24 dev {name}" for host in hosts), f"link set {name} up"]


class OutsideServer(Server):
    def __init__(self, system, number, roles):
        super().__init__(system, number, roles)
        self.host = self.advertised = SERVER_HOSTS[number]
        self.hosts = [self.host]
        self.trusted = SERVER_HOSTS

    def sip_address(self, seen_from=""):
        self.system.start()
        return self.advertised, self.sip_port

    def spawn(self):
        with self.system.outside.visited():
            super().spawn()

    def http(self, path, headers=None, method="GET"):
        self.system.start()
        with self.system.outside.visited():
            return super().http(path, {"Authorization": "Bearer admin"} | (headers or {}), method)


class NatSystem(System):
    def __init__(self, directory, topology):
        super().__init__(directory, topology)
        self.outside = Namespace()
        self._wire(Namespace(), Namespace())
        self.servers = [OutsideServer(self, number, server.roles)
                        for number, server in enumerate(self.servers)]
        self.front, self.back = self.servers[0], self.servers[-1]
        self._untrusted_hosts = iter(HANDSET_HOSTS)
        self.configure("admin", token="admin")

    def _wire(self, home, router):
        router.ip(f"link add name home type veth peer name wire netns {home.path}",
                  f"link add name outside type veth peer name wire netns {self.outside.path}",
                  *_interface("home", "192.168.7.1"), *_interface("outside", PUBLIC_HOST))
        router.nft(RULES)
        with router.visited():
            pathlib.Path("/proc/sys/net/ipv4/ip_forward").write_text("1")
        self.outside.ip("link set lo up", *_interface("wire", *SERVER_HOSTS, STRANGER_HOST))
        # No loopback at home, so that nothing can take a short cut.
        home.ip(*_interface("wire", *HANDSET_HOSTS, NEIGHBOUR_HOST),
                "route add default via 192.168.7.1")
        home.enter()

    def put_server_behind_nat(self):
        """Clients then know it by an address that it does not have."""
        self.front.advertised = FORWARDED_HOST
        for element in ("listen", "media"):
            self.configure(element, advertise=FORWARDED_HOST)

    def stranger(self):
        """A UdpPort on another public host."""
        with self.outside.visited():
            return UdpPort(self.network, STRANGER_HOST)

    def neighbour(self):
        """A UdpPort behind the same NAT as the handsets."""
        return UdpPort(self.network, NEIGHBOUR_HOST)
