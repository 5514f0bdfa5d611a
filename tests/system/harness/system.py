"""The servers and parties of one test."""
import contextlib
import itertools
import pathlib
import signal

from .config import (CONTROLLING_PSI, DOMAIN, IWF_PSI, PARTICIPATING_PSI, Config, Group,
                     TemporaryGroup, User)
from .credentials import Digest, Issuer
from .network import Network, host_port
from .peer import Core, Peer
from .phone import Client, Phone
from .radio import Radio
from .server import ALWAYS_STORE, Server

# The roles of each server. Beside a lone role, System.peer() plays the other.
TOPOLOGIES = {
    "combined": [("participating", "controlling")],
    "split": [("participating",), ("controlling",)],
    "participating": [("participating",)],
    "controlling": [("controlling",)],
    "iwf": [("iwf",)],
    "iwf-split": [("iwf",), ("controlling",)],
}


class System:
    """Describe it first. Its servers start when they are first needed, or on start().

    `front` is the server that phones talk to and `back` the one that hosts calls; they are the
    same unless the system is split. As a context manager it ends with finish() and close().
    """

    def __init__(self, directory, topology="combined"):
        self.directory = pathlib.Path(directory)
        self.topology = topology
        self.network = Network()
        self.config = Config()
        self.config.stored = ALWAYS_STORE
        self.servers = [Server(self, number, roles)
                        for number, roles in enumerate(TOPOLOGIES[topology])]
        self.front, self.back = self.servers[0], self.servers[-1]
        self.mutual_aid = "untrusted"  # what it grants to partners, and takes from them
        self.options = []  # for the command line
        self.environment = {}
        self.parties = []
        self.wait = self.network.wait
        self._trusted_hosts = map(self.network.host, itertools.cycle(range(10, 128)))
        self.untrusted_host = self.network.host(200)
        self._untrusted_hosts = map(self.network.host, itertools.cycle(range(201, 255)))

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        with contextlib.closing(self):
            if not failure:
                self.finish()

    # Describing

    def configure(self, element, **attributes):
        """Sets attributes of an element that a server has once, such as <sip> or a role."""
        self.config.check_unused()
        self.config.settings[element].update(attributes)

    def use_store(self, **attributes):
        """Gives every server a <store>."""
        for server in self.servers:
            server.system.configure("store", **attributes)
            server.system.config.stored = True

    def add_ipv6(self):
        self.config.check_unused()
        for server in self.servers:
            server.add_ipv6()

    def phone(self, name, host=None, transport="udp", **attributes):
        """A <user> with a scripted client."""
        if host and ":" in host:
            self.add_ipv6()
        phone = Phone(self, name, host or next(self._trusted_hosts), transport)
        phone.configure(**attributes)
        self.parties.append(phone)
        return phone

    def handset(self, name, host=None, transport="udp", **attributes):
        """A <user> with a password and no contact. Its client is untrusted, and answers a 401."""
        password = f"{name}'s secret"
        phone = self.phone(name, host or next(self._untrusted_hosts), transport,
                           **{"contact": None, "password": password} | attributes)
        phone.agent.digest = Digest(name, password)
        return phone

    def radio(self, name, host=None, **attributes):
        """A <radio> with a scripted plain SIP phone."""
        radio = Radio(self, name, host or next(self._trusted_hosts), "udp")
        radio.configure(**attributes)
        self.parties.append(radio)
        return radio

    def client(self, phone, host=None, transport="udp"):
        """Another client of a phone's user, with its password if it has one. Even at run time."""
        digest = phone.agent.digest
        host = host or next(self._untrusted_hosts if digest else self._trusted_hosts)
        client = Client(self, phone, f"{phone.name}-{len(self.parties)}", host, transport)
        client.agent.digest = digest and Digest(digest.username, digest.password)
        self.parties.append(client)
        return client

    def user(self, name, **attributes):
        """A <user> whose client, if it has one, is somebody else's business."""
        return User(self.config, name, **attributes)

    def group(self, name, *members, **attributes):
        group = Group(f"sip:{name}@{self.config.domain}", self.config)
        group.configure(**attributes)
        for member in members:
            group.member(member)
        self.config.groups.append(group)
        return group

    def temporary_group(self, name, *constituents, **attributes):
        group = TemporaryGroup(f"sip:{name}@{self.config.domain}", self.config)
        group.configure(**attributes)
        for constituent in constituents:
            group.constituent(constituent)
        self.config.groups.append(group)
        return group

    def partner(self, domain):
        """Another agency with a real server of its own. All are each other's peers."""
        return Partner(self, domain)

    def peer(self, domain=DOMAIN, transport="udp", **attributes):
        """A scripted <peer>. In our own domain it plays the role that the topology lacks."""
        self.config.check_unused()
        peer = Peer(self, domain, next(self._trusted_hosts), transport)
        ours = self.front.roles if domain == DOMAIN else ()
        serves_users = "participating" in ours or "iwf" in ours
        self.config.peers.append({
            "domain": domain, "address": peer.contact.replace("peer@", ""),
            "participating": None if serves_users else peer.participating_psi,
            "controlling": None if "controlling" in ours else peer.controlling_psi,
            **attributes})
        self.parties.append(peer)
        return peer

    def core(self):
        core = Core(self, next(self._trusted_hosts))
        self.parties.append(core)
        return core

    def issuer(self, algorithm="HS256"):
        """An identity server whose key is in <tokens>."""
        issuer = Issuer(self.directory, algorithm)
        self.configure("tokens", issuer=issuer.URL)
        self.config.token_keys.append({"algorithm": algorithm, "file": issuer.key_file.name})
        return issuer

    def document(self, name, content, roles=("participating", "controlling")):
        """Puts this text among the <documents> of the servers that have one of the roles."""
        self.config.check_unused()
        self.config.documents[name] = roles, content

    # Running

    def write_configuration(self):
        systems = list(dict.fromkeys(server.system for server in self.servers))
        for server in self.servers:
            own, config = server.system, server.system.config
            peers = [_as_peer(other) for other in self.servers
                     if other is not server and other.system is own]
            peers += [_as_partner(other, own.mutual_aid) for other in systems if other is not own]
            server.config_file.write_bytes(config.encode(config.render(server, peers)))
            for name, content in config.documents_of(server).items():
                server.document_folder.mkdir(exist_ok=True)
                (server.document_folder / name).write_bytes(config.encode(content))

    def start(self):
        __tracebackhide__ = True
        if self.config.in_use:
            return
        for server in self.servers:
            server.system.config.in_use = True
        self.write_configuration()
        for server in self.servers:
            server.spawn()
        for server in self.servers:
            server.wait_until_serving()

    def reload(self):
        """Writes the configuration again. Every server must take it."""
        __tracebackhide__ = True
        self.write_configuration()
        for server in self.servers:
            assert server.reload(), server.log.splitlines()[-5:]

    @contextlib.contextmanager
    def reconfiguring(self):
        """In the block, a running system can be described anew. Then it reloads."""
        __tracebackhide__ = True
        self.start()
        configs = {server.system.config for server in self.servers}
        for config in configs:
            config.changing = True
        yield
        for config in configs:
            config.changing = False
        self.reload()

    def crash(self):
        """kill -9 of all servers once all is stored, and a new start."""
        __tracebackhide__ = True
        for server in self.servers:
            server.stored()
        for server in self.servers:
            server.stop(signal.SIGKILL)
        for server in self.servers:
            server.spawn()
        for server in self.servers:
            server.wait_until_serving()

    def server_at(self, request):
        """The server that sent a request."""
        port = f":{self.back.sip_port};"
        return self.back if port in request["Via"] else self.front

    def metric(self, name):
        """The sum over all servers."""
        return sum(server.metrics()[name] for server in self.servers)

    @contextlib.contextmanager
    def dropping(self, count):
        """The media plane must drop `count` of the packets that are sent in the block."""
        __tracebackhide__ = True
        name = "mcptt_media_packets_dropped_total"
        expected = self.metric(name) + count
        yield
        self.wait(lambda: self.metric(name) >= expected, f"{count} packets to be dropped")
        assert self.metric(name) == expected

    # Ending

    def _gauges(self):
        return {server.name: gauges for server in self.servers
                if server.running and (gauges := server.gauges())}

    def wait_until_idle(self):
        """Calls, legs, dialogs and sockets must return to zero with no further help."""
        __tracebackhide__ = True
        self.wait(lambda: not self._gauges(), lambda: f"zero in {self._gauges()}")

    def _wind_up(self):
        for party in self.parties:
            for leg in list(party.legs.values()):
                leg.wind_up()
        return not self._gauges()

    def hang_up_all(self):
        """Every party ends what it is in, after which all gauges must return to zero."""
        __tracebackhide__ = True
        self.wait(self._wind_up, lambda: f"zero in {self._gauges()}")

    def _check_unexpected(self):
        __tracebackhide__ = True
        self.network.serve()
        for party in self.parties:
            assert not party.unexpected, f"{party.name} did not expect {party.unexpected}"

    def finish(self):
        """Hangs up what is left; checks that nothing leaks, strays or fails at the exit."""
        __tracebackhide__ = True
        # When one agency leaves, its emergency ends for the others, who are told if still there.
        several_agencies = len({server.system for server in self.servers}) > 1
        if several_agencies:
            self._check_unexpected()
        self.hang_up_all()
        if not several_agencies:
            self._check_unexpected()
        for server in self.servers:
            if server.running:
                server.signal(signal.SIGTERM)
        for server in self.servers:
            if server.process and not server.killed:
                server.check_exit()

    def close(self):
        for server in self.servers:
            server.kill()
        self.network.close()

    def transcript(self, limit=60):
        """The last SIP messages of the scripted parties, one to a line."""
        names = {party.agent.address: party.name for party in self.parties}
        names |= {(host, s.sip_port): s.name for s in self.servers for host in s.hosts}
        lines = []
        for packet in self.network.packets:
            head = packet.data[:2000].decode(errors="replace").split("\r\n")
            if "SIP/2.0" in head[0]:
                ends = [names.get(end, host_port(end))
                        for end in (packet.source, packet.destination)]
                details = [line for line in head if line.startswith(("CSeq", "Warning"))]
                lines.append(" | ".join([" > ".join(ends), head[0], *details]))
        return "\n".join(lines[-limit:])


class Partner(System):
    """It has its own configuration and server, and shares all else with the first System."""

    def __init__(self, first, domain):
        vars(self).update(vars(first))
        self.config = Config(domain)
        self.config.stored = first.config.stored
        # Scripted clients know one PSI, wherever they are.
        self.configure("participating", psi=f"sip:participating@{domain} {PARTICIPATING_PSI}")
        self.front = self.back = Server(self, len(self.servers), TOPOLOGIES["combined"][0], domain)
        self.servers.append(self.back)


def _as_partner(system, mutual_aid):
    domain, server = system.config.domain, system.back
    return {"domain": domain, "address": f"sip:{server.host}:{server.sip_port}",
            "mutual_aid": mutual_aid,
            **{role: f"sip:{role}@{domain}" for role in (*server.roles, "non-controlling")}}


def _as_peer(server):
    role, psi = {"participating": ("participating", PARTICIPATING_PSI),
                 "controlling": ("controlling", CONTROLLING_PSI),
                 "iwf": ("participating", IWF_PSI)}[server.name]
    return {"domain": DOMAIN, "address": f"sip:{server.host}:{server.sip_port}", role: psi}
