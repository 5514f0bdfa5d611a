"""Two handsets behind one address of a real NAT, which harness/nat.py draws."""
import contextlib
import itertools

import pytest

from harness import Call, floor, rtp
from harness.namespace import isolated
from harness.nat import FORWARDED_HOST, PUBLIC_HOST, NatSystem
from harness.sip import parameters

LOG_LINES_SHOWN = 60


def behind_nat(*topologies):
    """Makes a test of a function that takes a NatSystem, and runs it in namespaces of its own."""
    def decorate(body):
        def run(directory, topology):
            with NatSystem(directory, topology) as system, explained(system):
                body(system)

        @pytest.mark.parametrize("topology", topologies)
        def test(tmp_path, topology):
            isolated(lambda: run(tmp_path, topology))
        return test
    return decorate


@contextlib.contextmanager
def explained(system):
    try:
        yield
    except Exception as failure:
        failure.add_note(system.transcript())
        for server in system.servers:
            failure.add_note("\n".join(server.log.splitlines()[-LOG_LINES_SHOWN:]))
        raise


def signed_on(system, transport="udp"):
    """Alice and Bob, and the group that they have affiliated to."""
    phones = [system.handset(name, transport=transport) for name in ("alice", "bob")]
    fire = system.group("fire")
    for phone in phones:
        fire.member(phone, affiliated=False)
    for phone in phones:
        assert parameters(phone.register().expect(200)["Via"])["received"] == PUBLIC_HOST
        phone.affiliate(fire)
    return *phones, fire


def set_up(caller, callee, target):
    """The legs of a call, whose clients have sent no media yet."""
    a = caller.dial(target)
    b = callee.incoming().answer()
    a.connect()
    return Call([a, b])


def open_nat(call):
    """Each client sends a keep-alive from each port (RFC 6263), and so hears the floor's state."""
    for leg in call:
        leg.rtp.send(b"", leg.remote.speech.address)
        leg.rtcp.send(b"", leg.remote.speech.rtcp_address)
        leg.control.send(b"", leg.remote.control.address)
    return call.greeted()


def talk_both_ways(a, b):
    for talker, listener in ((a, b), (b, a)):
        talker.take_floor(listener)
        talker.talk_to(listener)
        report = rtp.sender_report(talker.ssrc)
        talker.rtcp.send(report, talker.remote.speech.rtcp_address)
        assert listener.rtcp.receive("RTCP").data == report
        talker.release_floor(listener)


def call_both_ways(alice, bob, fire):
    for caller, callee, target in ((alice, bob, bob), (bob, alice, alice),
                                   (alice, bob, fire), (bob, alice, fire)):
        a, b = open_nat(set_up(caller, callee, target))
        talk_both_ways(a, b)
        leaving, left = (a, b) if caller is alice else (b, a)
        leaving.hang_up()
        left.expect("BYE")
        alice.system.wait_until_idle()


@behind_nat("combined", "split")
def test_private_and_group_calls_both_ways(system):
    call_both_ways(*signed_on(system))


@behind_nat("combined")
def test_calls_over_tcp(system):
    call_both_ways(*signed_on(system, "tcp"))


@behind_nat("combined")
def test_server_behind_nat_too(system):
    system.put_server_behind_nat()
    alice, bob, _ = signed_on(system)
    a, b = open_nat(set_up(alice, bob, bob))
    for header in (a.response(200)["Contact"], b.invite["Contact"], b.invite["Via"]):
        assert FORWARDED_HOST in header
    talk_both_ways(a, b)


@behind_nat("combined", "split")
def test_re_invite_reaches_each_client(system):
    alice, bob, _ = signed_on(system)
    a, b = open_nat(set_up(alice, bob, bob))
    for asker, other in ((a, b), (b, a)):
        for direction in ("sendonly", "sendrecv"):
            request = asker.request("INVITE", sdp=asker.describe(speech=[f"a={direction}"]))
            onward = other.expect("INVITE")
            assert onward.request.sdp.speech.direction == direction
            other.accept(onward)
            other.acknowledged(onward)
            asker.modified(request)
    talk_both_ways(a, b)


@behind_nat("combined")
def test_server_keeps_the_way_to_each_client_open(system):
    system.configure("sip", keep_alive="100ms")
    phones = [system.handset(name) for name in ("alice", "bob")]
    for phone in phones:
        phone.register().expect(200)
    for phone in phones * 3:
        ping = phone.expect("OPTIONS")
        assert ping.request.uri == phone.contact
        ping.respond(200)
    for phone in phones:
        phone.register(0).expect(200)
        phone.agent.on_request = lambda late_ping: late_ping.respond(200)
        while phone.inbox:
            phone.expect("OPTIONS").respond(200)


def intrude(system, call, *ports):
    """Sends to each port of each leg what its own client might. All of it must be dropped."""
    with system.dropping(3 * len(call) * len(ports)):
        for leg, port in itertools.product(call, ports):
            port.send(bytes(leg.next_packet()), leg.remote.speech.address)
            port.send(rtp.sender_report(leg.ssrc), leg.remote.speech.rtcp_address)
            port.send(floor.encode(floor.RELEASE, leg.ssrc), leg.remote.control.address)


@behind_nat("combined", "split")
def test_third_parties_packets_are_dropped(system):
    alice, bob, fire = signed_on(system)
    stranger, neighbour = system.stranger(), system.neighbour()
    for target in (bob, fire):
        call = a, b = set_up(alice, bob, target)
        intrude(system, call, stranger)  # before the server knows where the clients are
        talk_both_ways(*open_nat(call))

        a.take_floor(b)
        intrude(system, call, stranger, neighbour)
        a.talk_to(b)
        a.release_floor(b)
        talk_both_ways(a, b)
        assert stranger.is_quiet() and neighbour.is_quiet()
        a.hang_up()
        b.expect("BYE")
        system.wait_until_idle()
