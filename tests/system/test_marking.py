"""The DiffServ code points (RFC 2474) of what the server sends."""
import pytest

from harness import rtp


def marks(system, port):
    return {packet.dscp for packet in system.network.packets
            if packet.destination == port.address}


@pytest.mark.parametrize("host", [None, "::1"], ids=["IPv4", "IPv6"])
@pytest.mark.parametrize("configured", [False, True], ids=["default", "configured"])
def test_speech_floor_control_and_sip_are_marked(system, alice, host, configured):
    if configured:
        system.configure("sip", dscp=24)
        system.configure("media", dscp=34, floor_dscp=26)
    bob = system.phone("bob", host=host)
    a, b = alice.call(system.group("pair", alice, bob), control="mc_implicit_request")
    a.talk_to(b)
    a.rtcp.send(rtp.sender_report(a.ssrc), a.remote.speech.rtcp_address)
    b.rtcp.receive()
    b.hang_up()
    found = [marks(system, port) for port in (b.rtp, b.rtcp, b.control, bob.agent.udp)]
    assert found == ([{34}, {34}, {26}, {24}] if configured else [{46}, {46}, {46}, {40}])
