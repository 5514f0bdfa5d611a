"""The media plane: who gets speech, in what form, and over which networks."""
import dataclasses
import random

import pytest

from harness import Call, floor, rtp
from harness.network import UdpPort
from harness.sdp import AMR_WB, AMR_WB_EFFICIENT, DTMF, PCMU

SRTP = {"profile": "RTP/SAVP", "session": ["a=key-mgmt:mikey AQAFgM0XflAB"]}
combined = pytest.mark.topology("combined")


def group_call(caller, group, offer, answers):
    """Each member answers with its own choices."""
    a = caller.dial(group, **offer)
    members = [phone.incoming().answer(**answer)
               for phone, answer in zip(group.invitees(caller), answers)]
    a.connect()
    return Call([a, *members]).greeted()


def send_report(leg, mux=False):
    report = rtp.sender_report(leg.ssrc)
    if mux:
        leg.send_rtp(report)
    else:
        leg.rtcp.send(report, leg.remote.speech.rtcp_address)
    return report


def test_speech_reaches_every_member_once_and_in_order(system):
    phones = [system.phone(f"member{number}") for number in range(20)]
    talker, *listeners = phones[0].call(system.group("crew", *phones))
    talker.take_floor(*listeners)
    talker.talk_to(*listeners, count=50)
    talker.release_floor(*listeners)
    assert all(leg.rtp.is_quiet() for leg in (talker, *listeners))


@combined
def test_members_share_one_set_of_ports(system, alice, fire):
    call = alice.call(fire)
    assert len({leg.remote.speech.address for leg in call}) == 1
    assert system.metric("mcptt_media_sockets_open") == 3


def test_concurrent_calls_stay_apart(alice, bob):
    calls = [alice.call(bob, control=None) for _ in range(6)]
    spoken = [a.talk() for a, _ in calls]
    for (_, b), packets in zip(calls, spoken):
        b.hear(packets)


def test_payload_types_are_mapped_in_a_private_call(alice, bob):
    a, b = alice.call(bob, control=None, answer={"codecs": [AMR_WB.numbered(110)]})
    assert a.remote.speech.codecs == [AMR_WB]
    a.talk_to(b)
    b.talk_to(a)


def test_payload_types_are_mapped_for_each_member(alice, fire):
    a, b, c = group_call(alice, fire, {}, [{"codecs": [AMR_WB.numbered(n)]} for n in (110, 111)])
    b.take_floor(a, c)
    b.talk_to(a, c)


def test_callee_may_choose_any_offered_codec(alice, bob):
    a, b = alice.call(bob, control=None, codecs=[AMR_WB, PCMU], answer={"codecs": [PCMU]})
    assert a.remote.speech.codecs == [PCMU]
    a.talk_to(b)


def test_telephone_events_are_mapped_too(alice, bob):
    a, b = alice.call(bob, control=None, codecs=[AMR_WB, DTMF],
                      answer={"codecs": [AMR_WB, DTMF.numbered(120)]})
    event = a.next_packet(DTMF)
    a.send_rtp(event)
    assert rtp.Rtp.parse(b.receive_rtp()) == dataclasses.replace(event, payload_type=120)


def test_amr_wb_is_repacked_between_members(alice, fire):
    a, b, c = group_call(alice, fire, {"codecs": [AMR_WB, AMR_WB_EFFICIENT]},
                         [{"codecs": [AMR_WB]}, {"codecs": [AMR_WB_EFFICIENT]}])
    b.take_floor(a, c)
    b.talk_to(a, c)
    b.release_floor(a, c)
    c.take_floor(a, b)
    c.talk_to(a, b)


def test_joiner_keeps_its_own_payload_type_and_packing(alice, carol, fire):
    a, b, c = alice.call(fire)
    c.hang_up()
    c = carol.dial(fire, codecs=[PCMU, AMR_WB_EFFICIENT.numbered(120)])
    assert c.connect().sdp.speech.codecs == [AMR_WB_EFFICIENT.numbered(120)]
    c.expect_floor(floor.IDLE)
    c.take_floor(a, b)
    c.talk_to(a, b)


def test_joiner_without_the_codec_of_the_call_is_refused(alice, carol, fire):
    alice.call(fire)[2].hang_up()
    carol.dial(fire, codecs=[PCMU]).refused(488, "codec")


def test_header_extension_csrc_and_padding_pass(alice, bob):
    a, b = alice.call(bob, control=None)
    plain = bytes(a.next_packet())
    extras = b"CSRC" + b"\xbe\xde\x00\x01\x10\x2a\x00\x00"
    packet = b"\xb1" + plain[1:12] + extras + plain[12:] + b"\x00\x00\x03"
    a.send_rtp(packet)
    assert b.receive_rtp() == packet


def test_srtp_passes_untouched(alice, fire):
    a, b, c = alice.call(fire, **SRTP)
    a.take_floor(b, c)
    # The padding bit is set, and the last octet, which is part of the tag, is no valid count.
    packet = b"\xa0" + bytes(a.next_packet())[1:12] + random.randbytes(52) + b"\xff"
    a.send_rtp(packet)
    assert b.receive_rtp() == c.receive_rtp() == packet
    report = send_report(a)
    assert b.rtcp.receive().data == report


def test_rtcp_is_relayed_both_ways(alice, bob):
    a, b = alice.call(bob)
    for sender, receiver in ((a, b), (b, a)):
        report = send_report(sender)
        packet = receiver.rtcp.receive()
        assert (packet.data, packet.source) == (report, receiver.remote.speech.rtcp_address)


def test_rtcp_goes_where_the_rtcp_attribute_says(system, alice, bob):
    elsewhere = UdpPort(system.network, system.network.host(99))
    _, b = alice.call(bob, speech=["a=rtcp:{1} IN IP4 {0}".format(*elsewhere.address)])
    assert send_report(b) == elsewhere.receive().data


def test_only_the_talkers_rtcp_reaches_a_group(system, alice, fire):
    a, b, c = alice.call(fire)
    a.take_floor(b, c)
    with system.dropping(1):
        send_report(b)
    assert send_report(a) == b.rtcp.receive().data == c.rtcp.receive().data


def test_rtcp_mux_is_negotiated_for_each_leg(alice, bob):
    a, b = alice.call(bob, control=None, speech=["a=rtcp-mux"])
    assert "a=rtcp-mux" in a.remote.speech.lines and "a=rtcp-mux" not in b.local.speech.lines
    assert send_report(a, mux=True) == b.rtcp.receive().data
    assert send_report(b) == a.receive_rtp()
    a.talk_to(b)


def test_rtcp_mux_is_not_answered_unless_offered(alice, bob):
    a, _ = alice.call(bob, answer={"speech": ["a=rtcp-mux"]})
    assert "a=rtcp-mux" not in a.remote.speech.lines


@pytest.mark.parametrize("host", [99, None], ids=["other host", "other port"])
def test_packets_from_strangers_are_dropped(system, alice, fire, host):
    a, b, c = alice.call(fire)
    stranger = UdpPort(system.network, system.network.host(host) if host else alice.host)
    with system.dropping(1):
        stranger.send(floor.encode(floor.REQUEST, b.ssrc), b.remote.control.address)
    a.take_floor(b, c)
    with system.dropping(3):
        stranger.send(bytes(a.next_packet()), a.remote.speech.address)
        stranger.send(rtp.sender_report(a.ssrc), a.remote.speech.rtcp_address)
        stranger.send(floor.encode(floor.RELEASE, a.ssrc), a.remote.control.address)
    a.talk_to(b, c)
    assert stranger.is_quiet() and b.rtcp.is_quiet()


def test_member_that_left_neither_hears_nor_is_heard(system, alice, fire):
    a, b, c = alice.call(fire)
    c.take_floor(a, b)
    c.hang_up()
    a.expect_floor(floor.IDLE)
    b.expect_floor(floor.IDLE)
    c.talk()
    a.take_floor(b)
    a.talk_to(b)
    assert c.rtp.is_quiet() and c.control.is_quiet()


def test_malformed_speech_is_dropped(system, alice, bob):
    a, b = alice.call(bob, control=None)
    good = bytes(a.next_packet())
    malformed = [b"", good[:11], b"\x40" + good[1:], b"\x8f" + good[1:20],
                 b"\x90" + good[1:12] + b"\xbe\xde\xff\xff", bytes(a.next_packet(PCMU))]
    with system.dropping(len(malformed)):
        for packet in malformed:
            a.send_rtp(packet)
    a.talk_to(b)


FORBIDDEN = {
    "multicast": "c=IN IP4 239.255.0.1/0",
    "multicast IPv6": "c=IN IP6 ff01::114",
    "host name": "c=IN IP4 localhost",
    "family": "c=IN IP6 ::1",
}


@combined
@pytest.mark.parametrize("why", FORBIDDEN)
def test_offer_with_a_forbidden_address(alice, bob, why):
    alice.dial(bob, speech=[FORBIDDEN[why]]).refused(488, f"address|{why}")


@combined
@pytest.mark.parametrize("line", ["m=audio {rtp}", "m=application {control}", "a=rtcp:{rtcp}"])
@pytest.mark.parametrize("kind", ["media", "SIP"])
def test_offer_that_names_one_of_our_own_ports(system, alice, bob, line, kind):
    server = system.front
    port = server.sip_port if kind == "SIP" else server.media_ports[0]
    ours = f"IN IP4 {server.host}"
    if line.startswith("a="):
        offer = {"speech": [f"a=rtcp:{port} {ours}"]}
    else:
        offer = {"edit": {line: f"{line.split()[0]} {port}"},
                 "speech" if "audio" in line else "after": [f"c={ours}"]}
    alice.dial(bob, **offer).refused(488, "own")


def test_answer_that_names_our_own_port(system, alice, bob):
    a = alice.dial(bob)
    b = bob.incoming()
    host, port = b.offer.speech.address
    b.answer(speech=[f"c=IN IP4 {host}"], edit={"m=audio {rtp}": f"m=audio {port}"}).expect("BYE")
    a.refused(488)


def test_later_offer_that_names_our_own_port(alice, bob):
    a, b = alice.call(bob, control=None)
    host, port = a.remote.speech.address
    offer = a.describe(control=None, speech=[f"c=IN IP4 {host}"],
                       edit={"m=audio {rtp}": f"m=audio {port}"})
    a.request("INVITE", sdp=offer).expect(488)
    b.talk_to(a)


def test_nothing_is_sent_to_the_unspecified_address(system, alice, fire):
    a, b, c = alice.call(fire, speech=["c=IN IP4 0.0.0.0"])
    # Linux delivers what is sent to 0.0.0.0 to the sender's own address.
    traps = [UdpPort(system.network, server.host, a.rtp.port) for server in system.servers]
    b.take_floor(a, c)
    b.talk_to(c)
    b.release_floor(a, c)
    assert a.rtp.is_quiet() and all(trap.is_quiet() for trap in traps)


def test_speech_may_bypass_the_participating_function(system, alice, bob):
    system.configure("participating", anchor_speech=False)
    a, b = alice.call(bob)
    assert system.back.owns(a.remote.speech) and system.front.owns(a.remote.control)
    a.take_floor(b)
    a.talk_to(b)


@pytest.mark.parametrize("caller, callee", [
    (("::1", "udp"), ("::1", "udp")), (("::1", "tcp"), ("::1", "tcp")),
    (("::1", "udp"), (None, "tcp")), ((None, "tcp"), ("::1", "udp")),
    ((None, "tcp"), (None, "tcp")),
], ids=lambda side: f"{side[1]}{6 if side[0] else 4}")
def test_families_and_transports(system, caller, callee):
    alice, bob = system.phone("alice", *caller), system.phone("bob", *callee)
    a, b = alice.call(bob)
    assert b.invite.packet.transport == callee[1]
    a.take_floor(b)
    a.talk_to(b)
    assert send_report(b) == a.rtcp.receive().data
    b.hang_up()
    assert a.expect("BYE").request.packet.transport == caller[1]


def test_group_of_mixed_families(system, alice, bob):
    carol = system.phone("carol", "::1")
    a, b, c = alice.call(system.group("mixed", alice, bob, carol))
    assert c.offer.speech.host == "::1"
    c.take_floor(a, b)
    c.talk_to(a, b)
    c.release_floor(a, b)
    a.take_floor(b, c)
    a.talk_to(b, c)


def test_media_may_be_of_another_family_than_sip(system, alice, bob):
    system.add_ipv6()
    alice.media_host = "::1"
    a, b = alice.call(bob, control=None)
    assert a.remote.speech.host == "::1"
    b.talk_to(a)


@combined
def test_call_outlives_its_tcp_connection(system, bob):
    alice = system.phone("alice", transport="tcp")
    a, b = alice.call(bob, control=None)
    alice.agent.connection(a.next_hop).close()
    a.talk_to(b)
    a.modify(None, "UPDATE")
    b.hang_up()
    a.expect("BYE")


@combined
def test_tcp_is_a_stream(system, bob):
    alice = system.phone("alice", transport="tcp")
    server = system.front.sip_address()
    requests = [alice.agent.transaction(alice.message("OPTIONS", bob.id, alice.id), server)
                for _ in range(3)]
    stream = b"".join(bytes(each.request) for each in requests)
    for start in range(0, len(stream), 100):
        alice.agent.send(stream[start:start + 100], server)
        bob.request("OPTIONS").expect(200)
    system.wait(lambda: all(each.final for each in requests), "three responses")
