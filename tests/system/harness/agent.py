"""SIP transports and transactions. Retransmissions are absorbed here, and counted."""
import copy
import http
import re
import socket

from .network import UdpPort, family_of, host_port
from .sip import Message, parameters, token
from .warning_texts import WARNINGS

REASONS = {status.value: status.phrase for status in http.HTTPStatus} | {
    100: "Trying", 180: "Ringing", 183: "Session Progress", 422: "Session Interval Too Small",
    480: "Temporarily Unavailable", 486: "Busy Here", 487: "Request Terminated"}


class ClientTransaction:
    """A request of ours, and all that came back.

    If the agent has a `digest`, the first 401 is answered, and the new request takes the place
    of the old. One that was signed beforehand is not sent again.
    """

    def __init__(self, agent, request, destination):
        self.agent = agent
        self.request = request
        self.destination = destination
        self.responses = []  # with their retransmissions
        self.on_response = lambda response: None
        self.next_cseq = lambda: self.request.cseq + 1
        self._answered = False

    def send(self):
        self.agent.send(self.request, self.destination)
        return self

    @property
    def final(self):
        return next((response for response in self.responses if response.status >= 200), None)

    @property
    def statuses(self):
        return list(dict.fromkeys(response.status for response in self.responses))

    def expect(self, status):
        """Waits for this response. Another final response is a failure."""
        __tracebackhide__ = True
        self.agent.network.wait(lambda: status in self.statuses or self.final,
                                f"{status} to {self.agent.name}'s {self.request.method}")
        assert status in self.statuses, f"{self.agent.name} expected {status}, got {self.final}"
        return next(response for response in self.responses if response.status == status)

    def outcome(self):
        """Waits for the final response, whichever it is."""
        __tracebackhide__ = True
        return self.agent.network.wait(lambda: self.final,
                                       f"a response to {self.agent.name}'s {self.request.method}")

    def refused(self, status, warning=None):
        """Expects this failure.

        `warning` is the number of its only Warning (TS 24.379 4.4), or a pattern that one matches.
        """
        __tracebackhide__ = True
        response = self.expect(status)
        if isinstance(warning, int):
            assert response.warnings == [WARNINGS[warning]]
        elif warning is not None:
            assert any(re.search(warning, text, re.I) for text in response.warnings), response
        return response

    def sibling(self, method):
        """A CANCEL or ACK that belongs to this transaction (RFC 3261 9.1, 17.1.1.3)."""
        headers = {name: self.request.all(name)
                   for name in ("Via", "Route", "From", "To", "Call-ID")}
        headers |= {"Max-Forwards": 70, "CSeq": f"{self.request.cseq} {method}"}
        return Message(f"{method} {self.request.uri} SIP/2.0", headers)

    def receive(self, response):
        if response.method == "INVITE" and response.status >= 300:
            ack = self.sibling("ACK")
            ack["To"] = response["To"]
            self.agent.send(ack, self.destination)
        if (response.status == 401 and self.agent.digest and not self.request["Authorization"]
                and not self._answered):
            self._answer_challenge(response)
        else:
            self.responses.append(response)
            self.on_response(response)

    def _answer_challenge(self, response):
        """RFC 3261 22.2. What is left of the old transaction only acknowledges repeats."""
        self.agent.transaction(self.request, self.destination)._answered = True
        self.request = copy.copy(self.request)
        self.request.update({"Via": self.agent.via(),
                             "CSeq": f"{self.next_cseq()} {self.request.method}"})
        self.agent.digest.take(response).sign(self.request)
        self.responses = []
        self.agent.follow(self)
        self.send()


class ServerTransaction:
    """A request that came to us."""

    def __init__(self, request, reply):
        self.request = request
        self.copies = 1
        self.acks = []
        self.response = None  # the latest
        self._reply = reply

    @property
    def is_open(self):
        return not self.response or self.response.status < 200

    def respond(self, status, headers=None, parts=(), tag=None):
        response = Message(f"SIP/2.0 {status} {REASONS.get(status, 'Refused')}")
        for name in ("Via", "Record-Route", "From", "To", "Call-ID", "CSeq"):
            response[name] = self.request.all(name)
        if status > 100 and "tag" not in parameters(response["To"]):
            response["To"] += f";tag={tag or token()}"
        response.attach(parts)
        response.update(headers)
        self.response = response
        self.repeat()
        return response

    def repeat(self):
        if self.response:
            self._reply(bytes(self.response))


class Connection:
    """A TCP connection, cut into messages."""

    def __init__(self, agent, sock):
        self.agent = agent
        self.closed = False
        self._socket = sock
        self._ends = sock.getsockname()[:2], sock.getpeername()[:2]
        self._buffer = b""
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        agent.network.watch(sock, self._read)

    def send(self, data):
        self.agent.network.record("tcp", *self._ends, data)
        self._socket.sendall(data)

    def close(self):
        self.closed = True
        self.agent.network.forget(self._socket)

    def _read(self):
        try:
            data = self._socket.recv(1 << 20)
        except ConnectionResetError:
            data = b""
        if not data:
            self.close()
        self._buffer += data
        while message := self._cut():
            self.agent.network.record("tcp", *reversed(self._ends), message)
            self.agent.receive(self.agent.network.packets[-1], self.send)

    def _cut(self):
        head, blank, rest = self._buffer.lstrip(b"\r\n").partition(b"\r\n\r\n")
        if not blank:
            return None
        length = int(re.search(rb"(?im)^(?:content-length|l) *: *(\d+)", head)[1])
        if len(rest) < length:
            return None
        self._buffer = rest[length:]
        return head + blank + rest[:length]


class Agent:
    """Listens on UDP and TCP at one port, and sends its requests by `transport`."""

    def __init__(self, network, name, host, transport):
        self.network = network
        self.name = name
        self.host = host
        self.transport = transport
        self.digest = None
        self.deaf = False
        self.on_request = None  # takes each new ServerTransaction
        self._connections = {}
        self._clients = {}
        self._servers = {}
        self._invites = {}
        self._listen()
        self.address = self.udp.address

    def _listen(self):
        while True:
            self._listener = socket.create_server((self.host, 0), family=family_of(self.host))
            try:
                port = self._listener.getsockname()[1]
                self.udp = UdpPort(self.network, self.host, port, self._receive_udp)
                break
            except OSError:
                self._listener.close()
        self.network.watch(self._listener, lambda: Connection(self, self._listener.accept()[0]))

    def close(self):
        """Whoever sends to this agent now finds its ports closed."""
        self.udp.close()
        self.network.forget(self._listener)

    def connection(self, destination):
        if destination not in self._connections or self._connections[destination].closed:
            sock = socket.create_connection(destination, source_address=(self.host, 0))
            self._connections[destination] = Connection(self, sock)
        return self._connections[destination]

    def via(self):
        sent_by = host_port(self.address)
        return f"SIP/2.0/{self.transport.upper()} {sent_by};branch=z9hG4bK{token()};rport"

    def send(self, message, destination):
        """Sends a Message, or any bytes."""
        if self.transport == "tcp":
            self.connection(destination).send(bytes(message))
        else:
            self.udp.send(bytes(message), destination)

    def transaction(self, request, destination):
        """Makes ready for the responses to a request that is yet to be sent."""
        return self.follow(ClientTransaction(self, request, destination))

    def follow(self, transaction):
        self._clients[transaction.request.branch, transaction.request.method] = transaction
        return transaction

    def _receive_udp(self, packet):
        self.receive(packet, lambda data: self.udp.send(data, packet.source))

    def receive(self, packet, reply):
        if self.deaf:
            return
        message = Message.parse(packet.data)
        message.packet = packet
        assert int(message["Content-Length"]) == len(message.body), f"wrong length in {message}"
        if not message.status:
            self._receive_request(message, reply)
        elif message["CSeq"] and (client := self._clients.get((message.branch, message.method))):
            client.receive(message)

    def _receive_request(self, request, reply):
        key = request.branch, request.method
        if request.method == "ACK":
            self._invites[request["Call-ID"], request.cseq].acks.append(request)
        elif key in self._servers:
            self._servers[key].copies += 1
            self._servers[key].repeat()
        else:
            self._servers[key] = transaction = ServerTransaction(request, reply)
            if request.method == "INVITE":
                self._invites[request["Call-ID"], request.cseq] = transaction
            self.on_request(transaction)
