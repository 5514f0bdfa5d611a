"""Where sofia-sip, left to itself, would lose data, loop, abort, block or stall."""
import email.utils
import glob
import os
import pathlib
import re
import socket
import struct
import time

import pytest

from harness import bodies, floor
from harness.network import UdpPort, host_port
from harness.server import SANITIZER_OPTIONS
from harness.sip import token

pytestmark = pytest.mark.topology("combined")

DELIMITER = f"--{bodies.BOUNDARY}"


# Its SDP and multipart parsers

def test_sdp_loses_nothing(alice, bob):
    lines = ["b=RS:0", "b=RR:2000", "b=TIAS:24000", "a=sendrecv", "a=x-first",
             "a=rtpmap:111 not-listed/8000"]
    a, b = alice.call(bob, edit={"i=speech": "\r\n".join(["i=speech", *lines])})
    assert b.offer.speech.lines[1:] == a.local.speech.lines[1:]


def test_quoted_format_does_not_loop(system, alice, bob):
    a = alice.dial(bob, edit={"udp MCPTT": 'udp MCPTT "x"'})
    system.wait(lambda: a.transaction.final or bob.invitations, "a refusal or an INVITE")
    if bob.invitations:
        bob.incoming().reject(486)
    else:
        a.refused(400, "SDP")
    alice.call(bob)


def test_nul_in_a_part_header_does_not_abort(alice, bob):
    alice.dial(bob, replace={"Content-Disposition": "Content-\0Disposition"}).refused(400, "part")
    alice.call(bob)


def test_longer_boundary_is_no_delimiter(alice, bob):
    decoy = f"{DELIMITER}x\r\nContent-Type: application/sdp\r\n\r\nnot SDP"
    first = f"{DELIMITER}\r\nContent-Type: application/sdp"
    filler = f"{DELIMITER}\r\nContent-Type: text/plain\r\n\r\ntext\r\n{decoy}\r\n"
    a = alice.dial(bob, replace={first: filler + first})
    assert bob.incoming().answer().offer.speech
    a.response(200)


def test_parts_without_type_or_content(alice, bob):
    odd = f"{DELIMITER}\r\n\r\nno type\r\n{DELIMITER}\r\nContent-Type: a/b\r\n\r\n\r\n"
    alice.dial(bob, replace={f"{DELIMITER}--": f"{odd}{DELIMITER}--"})
    assert bob.incoming().offer.speech


# Transports

@pytest.mark.parametrize("udp_mtu, transport", [(None, "udp"), (1300, "tcp"), (9000, "udp")])
def test_large_request_stays_on_udp_unless_udp_mtu_says_otherwise(system, alice, bob, udp_mtu,
                                                                  transport):
    system.configure("sip", udp_mtu=udp_mtu)
    _, b = alice.call(bob, speech=["a=x-filler:" + "x" * 1400])
    assert b.invite.packet.transport == transport


def overflows(server):
    """How many datagrams found the receive buffer of the SIP socket full."""
    host, = struct.unpack("=I", socket.inet_aton(server.host))
    rows = map(str.split, pathlib.Path("/proc/net/udp").read_text().splitlines())
    return next(int(row[-1]) for row in rows if row[1] == f"{host:08X}:{server.sip_port:04X}")


@pytest.mark.topology("combined", "controlling")
@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_500_members_behind_one_next_hop(system, alice, transport):
    system.configure("sip", t1="2s")  # Python needs a while for 500 answers
    if system.topology == "combined":
        hop = system.phone("core", transport=transport)
    else:
        hop = system.peer(transport=transport)
    members = [system.user(f"member{number}", contact=hop.contact) for number in range(500)]
    group = system.group("all", alice, *members)
    a = alice.dial(group) if system.topology == "combined" else hop.forward(alice, group)
    legs = [hop.incoming() for _ in members]
    assert {leg.invite.info["mcptt-request-uri"] for leg in legs} == {m.id for m in members}
    for leg in legs:
        leg.accept(leg.transaction)
    a.connect()
    for leg in (a, *legs):
        leg.expect_floor(floor.IDLE)
    a.take_floor(*legs)
    a.talk_to(*legs)
    assert {leg.invite.packet.transport for leg in legs} == {transport}
    # Where the kernel grants no large buffer, all that the server can do is to say so.
    assert overflows(system.front) == 0 or "rmem_max" in system.front.log


@pytest.mark.parametrize("method, headers, status", [
    ("OPTIONS", {}, 200), ("INVITE", {}, 400), ("BYE", {}, 481), ("FROBNICATE", {}, 405),
    ("OPTIONS", {"From": None}, 400),
], ids=["served", "refused", "no dialog", "unknown method", "malformed"])
def test_maddr_in_via_is_not_used(system, alice, method, headers, status):
    trap = UdpPort(system.network, system.network.host(99), alice.agent.address[1])
    # A name is tried only once a number has shown that the parameter is ignored.
    for maddr in (trap.address[0], "maddr.invalid"):
        via = f"SIP/2.0/UDP {host_port(alice.agent.address)};branch=z9hG4bK{token()};maddr={maddr}"
        request = alice.request(method, headers={"Via": via} | headers)
        system.wait(lambda: request.final or trap.inbox, "a response")
        assert trap.is_quiet()
        request.expect(status)


# 200 and ACK

def test_200_is_repeated_until_ack(system, alice, bob):
    system.configure("sip", t1="50ms")
    a = alice.dial(bob, control=None)
    b = bob.incoming().answer()
    system.wait(lambda: sum(r.status == 200 for r in a.transaction.responses) >= 3, "three 200s")
    a.connect()
    a.talk_to(b)


def test_ack_is_repeated_for_each_200(system, alice, bob):
    _, b = alice.call(bob)
    for count in (2, 3):
        b.transaction.repeat()
        system.wait(lambda: len(b.transaction.acks) == count, f"ACK number {count}")


@pytest.mark.topology("combined", "split")
@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_missing_ack_ends_the_call(system, bob, transport):
    system.configure("sip", t1="20ms")
    a = system.phone("alice", transport=transport).dial(bob)
    b = bob.incoming().answer()
    a.expect("BYE")
    b.expect("BYE")
    system.wait_until_idle()


def test_missing_ack_of_a_reinvite_ends_the_call(system, alice, bob):
    system.configure("sip", t1="20ms")
    a, b = alice.call(bob)
    a.request("INVITE", sdp=a.local.text).expect(200)
    a.expect("BYE")
    b.expect("BYE")


# Its event loop and clock

def effort(server):
    """How often the process has slept, and the seconds of processor time that it has used."""
    process = pathlib.Path("/proc", str(server.process.pid))
    sleeps = sum(int(re.search(r"\nvoluntary_ctxt_switches:\s*(\d+)", path.read_text())[1])
                 for path in process.glob("task/*/status"))
    user, kernel = (process / "stat").read_text().rpartition(")")[2].split()[11:13]
    return sleeps, (int(user) + int(kernel)) / os.sysconf("SC_CLK_TCK")


def test_no_busy_loop_while_timers_run(system, alice, bob):
    """Polling shows as sleeps, and spinning as processor time. A busy machine raises neither."""
    system.configure("sip", t1="30ms")
    alice.call(bob)
    a = alice.dial(bob)
    bob.incoming()
    before = effort(system.front)
    a.refused(408)
    sleeps, seconds = (now - then for now, then in zip(effort(system.front), before))
    assert sleeps < 200 and seconds < 0.3


@pytest.mark.parametrize("days", [+2, -2])
def test_step_of_the_wall_clock_neither_fires_nor_stalls_timers(system, alice, bob, days):
    library = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
    assert library, "this test needs the package libfaketime"
    offset = system.directory / "clock"
    offset.write_text("+0d")
    system.environment = {
        "LD_PRELOAD": library[0], "FAKETIME_TIMESTAMP_FILE": str(offset), "FAKETIME_NO_CACHE": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1", "NO_FAKE_STAT": "1",
        "ASAN_OPTIONS": SANITIZER_OPTIONS["ASAN_OPTIONS"] + ":verify_asan_link_order=0"}
    system.configure("sip", t1="100ms")
    a = alice.dial(bob)
    b = bob.incoming()
    offset.with_suffix(".new").write_text(f"{days:+}d")
    offset.with_suffix(".new").replace(offset)
    date = email.utils.parsedate_to_datetime(system.front.http("/healthz").headers["Date"])
    assert round((date.timestamp() - time.time()) / 86400) == days
    copies = b.transaction.copies
    system.wait(lambda: b.transaction.copies >= copies + 2, "the INVITE to be repeated")
    b.answer()
    a.connect()
