"""A corner of the loopback network that belongs to one test, and the loop that serves it."""
import collections
import contextlib
import random
import selectors
import socket
import struct
import sys
import time

PATIENCE = 15  # seconds; only a failing test waits this long
POLL = 0.005  # for conditions that no socket announces: logs and metrics
SLOTS = 100
FIRST_PORT = 10000
PORTS_PER_SLOT = 100
RECEIVE_BUFFER = 4 << 20
REPORT_TRAFFIC_CLASS = {socket.AF_INET: (socket.IPPROTO_IP, socket.IP_RECVTOS),
                        socket.AF_INET6: (socket.IPPROTO_IPV6, socket.IPV6_RECVTCLASS)}

Packet = collections.namedtuple("Packet", "time transport source destination data dscp")


def family_of(host):
    return socket.AF_INET6 if ":" in host else socket.AF_INET


def host_port(address):
    host, port = address
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


@contextlib.contextmanager
def lasting_at_least(seconds):
    """A busy machine makes things later, never earlier, so only this bound is safe to check."""
    began = time.monotonic()
    yield
    assert time.monotonic() - began > 0.95 * seconds


class Network:
    """Owns 127.77.N.0/24 and, since IPv6 has one loopback address, a block of ports.

    N is held by a lock that the kernel drops with the process, so parallel runs never meet.
    """

    def __init__(self):
        self._lock = socket.socket(socket.AF_UNIX)
        self._slot = self._claim_slot()
        self._selector = selectors.DefaultSelector()
        self.first_port = FIRST_PORT + self._slot * PORTS_PER_SLOT
        self.packets = []
        self.watchdogs = []  # called during each wait; they raise to end it early

    def _claim_slot(self):
        for slot in random.sample(range(SLOTS), SLOTS):
            try:
                self._lock.bind(f"\0mcpttd-system-test-{slot}")
                return slot
            except OSError:
                continue
        raise RuntimeError(f"more than {SLOTS} tests are running")

    def host(self, number):
        return f"127.77.{self._slot}.{number}"

    def watch(self, sock, on_readable):
        self._selector.register(sock, selectors.EVENT_READ, on_readable)

    def forget(self, sock):
        self._selector.unregister(sock)
        sock.close()

    def serve(self, timeout=0):
        for key, _ in self._selector.select(timeout):
            key.data()

    def wait(self, condition, what, patience=PATIENCE):
        """Serves all sockets until condition() is true, and returns its value."""
        __tracebackhide__ = True
        deadline = time.monotonic() + patience
        while not (result := condition()):
            for watchdog in self.watchdogs:
                watchdog()
            if time.monotonic() > deadline:
                raise AssertionError(f"waited in vain for {what() if callable(what) else what}")
            self.serve(POLL)
        return result

    def record(self, transport, source, destination, data, dscp=None):
        """`dscp` is known of the datagrams that we receive."""
        self.packets.append(Packet(time.time(), transport, source, destination, data, dscp))

    def write_pcap(self, path):
        """Writes the UDP packets so far, as a capture would have seen them."""
        link_type_raw_ip = 101
        with open(path, "wb") as file:
            file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 1 << 17, link_type_raw_ip))
            for packet in self.packets:
                if packet.transport == "udp":
                    frame = _ip_frame(packet)
                    stamp = divmod(int(packet.time * 1e6), 1000000)
                    file.write(struct.pack("<IIII", *stamp, len(frame), len(frame)) + frame)

    def close(self):
        for key in list(self._selector.get_map().values()):
            key.fileobj.close()
        self._selector.close()
        self._lock.close()


def _ip_frame(packet):
    (source, source_port), (destination, port) = packet.source, packet.destination
    family = family_of(source)
    hosts = socket.inet_pton(family, source) + socket.inet_pton(family, destination)
    udp = struct.pack("!HHHH", source_port, port, 8 + len(packet.data), 0) + packet.data
    if family == socket.AF_INET6:
        return struct.pack("!IHBB", 6 << 28, len(udp), socket.IPPROTO_UDP, 64) + hosts + udp
    header = struct.pack("!BBHIBBH", 0x45, 0, 20 + len(udp), 0, 64, socket.IPPROTO_UDP, 0)
    return header + hosts + udp


class UdpPort:
    """A bound socket. What arrives goes to `on_packet`, or else waits in `inbox`."""

    def __init__(self, network, host, port=0, on_packet=None):
        self.network = network
        self.inbox = collections.deque()
        self._on_packet = on_packet or self.inbox.append
        self._socket = socket.socket(family_of(host), socket.SOCK_DGRAM)
        try:
            self._socket.bind((host, port))
        except OSError:
            self._socket.close()
            raise
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
        self._socket.setsockopt(*REPORT_TRAFFIC_CLASS[family_of(host)], 1)
        self.address = self._socket.getsockname()[:2]
        self.port = self.address[1]
        network.watch(self._socket, self._read)

    def _read(self):
        while True:
            try:
                data, (ancillary,), _, source = self._socket.recvmsg(65536, 64, socket.MSG_DONTWAIT)
            except BlockingIOError:
                return
            dscp = int.from_bytes(ancillary[2], sys.byteorder) >> 2
            self.network.record("udp", source[:2], self.address, data, dscp)
            self._on_packet(self.network.packets[-1])

    def send(self, data, destination):
        self.network.record("udp", self.address, destination, data)
        self._socket.sendto(data, destination)

    def receive(self, what="a packet"):
        __tracebackhide__ = True
        return self.network.wait(lambda: self.inbox, what).popleft()

    def is_quiet(self):
        """Whether nothing has come. Proof only after an event that such a packet would precede."""
        self._read()
        return not self.inbox

    def close(self):
        self.network.forget(self._socket)


def udp_pair(network, host):
    """An even port for RTP and the next for RTCP."""
    while True:
        first = UdpPort(network, host)
        try:
            second = UdpPort(network, host, first.port ^ 1)
            return sorted((first, second), key=lambda udp: udp.port)
        except OSError:
            first.close()
