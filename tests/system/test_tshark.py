"""An independent decoder reads a whole call."""
import subprocess

from harness import floor
from harness.network import PATIENCE

FIELDS = ["_ws.malformed", "frame.protocols", "sip.CSeq.method", "sdp.media.media", "rtp.p_type",
          "rtcp.app.subtype", "rtcp.mcptt.granted_partys_id"]


def dissect(system, call):
    """{field: its values in all the packets that were sent or received}"""
    path = system.directory / "call.pcap"
    system.network.write_pcap(path)
    ports = {system.front.sip_port: "sip"}
    for leg in call:
        ports |= {leg.rtp.port: "rtp", leg.control.port: "rtcp"}
    command = ["tshark", "-n", "-r", path, "-T", "fields"]
    command += [f"-dudp.port=={port},{protocol}" for port, protocol in ports.items()]
    command += [f"-e{field}" for field in FIELDS]
    output = subprocess.run(command, capture_output=True, text=True, check=True,
                            timeout=4 * PATIENCE).stdout
    columns = zip(*(line.split("\t") for line in output.splitlines()))
    return {field: set(column) - {""} for field, column in zip(FIELDS, columns)}


def test_no_packet_is_malformed(system, alice, fire):
    system.configure("floor", pre_empt_from=10)
    call = a, b, c = alice.call(fire, control="mc_priority=10")
    b.take_floor(a, c)
    b.talk_to(a, c)
    c.send_floor(floor.REQUEST)
    c.expect_floor(floor.POSITION)
    a.send_floor(floor.REQUEST, priority=1)
    a.expect_floor(floor.DENY)
    a.send_floor(floor.REQUEST, priority=10)
    b.expect_floor(floor.REVOKE)
    b.send_floor(floor.RELEASE, ack=True)
    b.expect_floor(floor.ACK)
    b.expect_floor(floor.TAKEN)
    a.hang_up()
    b.hang_up()
    c.expect("BYE")

    seen = dissect(system, call)
    assert not seen["_ws.malformed"]
    assert not any(protocols.endswith("udp:data") for protocols in seen["frame.protocols"])
    assert seen["sip.CSeq.method"] == {"INVITE", "ACK", "BYE"}
    assert (seen["sdp.media.media"], seen["rtp.p_type"]) == ({"audio,application"}, {"96"})
    kinds = {int(subtype) & 0x0F for subtype in seen["rtcp.app.subtype"]}
    assert kinds == set(floor.Kind) - {floor.POSITION_REQUEST, floor.QUEUED_REQUESTS,
                                       floor.RELEASE_MULTI_TALKER}
    assert alice.id in seen["rtcp.mcptt.granted_partys_id"]
