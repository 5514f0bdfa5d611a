"""What an eavesdropper on the loopback interface sees. For a network namespace of one's own."""
import socket
import struct

from .network import RECEIVE_BUFFER

ETH_P_IP = 0x0800


class Wiretap:
    """Adds every UDP datagram over IPv4 to the packets of a Network."""

    def __init__(self, network):
        self._network = network
        self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
        self._socket.bind(("lo", ETH_P_IP))
        network.watch(self._socket, self._read)

    def _read(self):
        while True:
            try:
                frame = self._socket.recv(65536)
            except BlockingIOError:
                return
            if frame[9] == socket.IPPROTO_UDP:
                start = 4 * (frame[0] & 0x0F)
                hosts = socket.inet_ntoa(frame[12:16]), socket.inet_ntoa(frame[16:20])
                ports = struct.unpack_from("!HH", frame, start)
                self._network.record("udp", *zip(hosts, ports), frame[start + 8:])

    def take(self):
        """The packets since the last call."""
        self._read()
        packets = list(self._network.packets)
        self._network.packets.clear()
        return packets
