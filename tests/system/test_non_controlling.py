"""The three agencies of docs/testing.md, and the SDP rules of the non-controlling function.

Each rule is read off what SIPp received. Then SIPp is given that message again with one fault at a
time, to show that the scenarios' own checks of the rule can fail.
"""
import contextlib
import re

import pytest

from harness import bodies
from harness.agent import ServerTransaction
from harness.network import UdpPort, host_port
from harness.server import ROOT
from harness.sip import Message
from harness.sipp import TRACE, Bench, documented

pytestmark = pytest.mark.topology("combined")

SERVERS, = documented("Three agencies", "scripts/run ")
FIRE, POLICE, RESCUE = ((ROOT / path).read_text() for path in re.findall(r"config/\S+", SERVERS))
INCIDENT, CONSTITUENT = map(str.splitlines, documented("Three agencies", "sipp "))


@pytest.fixture
def bench(system):
    with contextlib.closing(Bench(system)) as bench:
        yield bench


def test_members_of_three_agencies_answer(system, bench):
    bench.serve(system.back, FIRE)
    bench.serve(system.partner("police.example").back, POLICE)
    bench.serve(system.partner("rescue.example").back, RESCUE)
    *members, _ = bench.play(INCIDENT, callee=TRACE)
    bench.expect_success()
    fire, police, rescue = system.servers
    for member, server in zip(members, (fire, police, police, rescue, rescue), strict=True):
        assert server.owns(member.received("INVITE").sdp.speech)


class Exchange:
    """A call from SIPp as the controlling function, through the police's server, to SIPp."""

    def __init__(self, bench):
        self._bench = bench
        self._network = bench.system.network
        self.server = bench.system.back
        bench.serve(self.server, POLICE)
        *members, caller = bench.play(CONSTITUENT, callee=f"{TRACE} -set stay 500", caller=TRACE)
        bench.expect_success()
        self.invitations = [member.received("INVITE") for member in members]
        self.offers = [invitation.sdp for invitation in self.invitations]
        self.response = caller.received("SIP/2.0 200")

    def member_objects(self, old, new, finding):
        member = self._bench.listen(CONSTITUENT[0])
        invitation = Message.parse(bytes(self.invitations[0]))
        invitation.replace({old: new})
        invitation["Content-Length"] = None
        UdpPort(self._network, self.server.host).send(bytes(invitation), member.address)
        self._expect_objection(member, finding)

    def caller_objects(self, old, new, finding):
        """`new` may name the {host} and the {speech} and {control} ports of the caller."""
        port = UdpPort(self._network, self.server.host)
        command, _ = CONSTITUENT[-1].rsplit(maxsplit=1)
        caller = self._bench.start(f"{command} {host_port(port.address)}")
        invitation = Message.parse(port.receive("SIPp's INVITE").data)
        offer = invitation.sdp
        new = new.format(host=offer.speech.host, speech=offer.speech.port,
                         control=offer.control.port)
        parts = [(kind, content.replace(old.encode(), new.encode()))
                 for kind, content in self.response.parts.items()]
        ServerTransaction(invitation, lambda data: port.send(data, caller.address)).respond(
            200, {"Contact": self.response["Contact"]}, parts)
        self._expect_objection(caller, finding)

    def _expect_objection(self, client, finding):
        self._network.wait(lambda: re.search(finding, client.errors),
                           lambda: f"{finding!r} in {client.errors!r}")
        client.process.kill()
        client.process.wait()


@pytest.fixture
def exchange(bench):
    return Exchange(bench)


def regexp(text):
    """How SIPp reports a pattern with this text in it. The bare text could be in a quotation."""
    return f"regexp '[^'\n]*{re.escape(text)}"


def sent_by_caller(offer):
    """The caller's address, speech port and control port."""
    return offer.speech.after("a=x-sender:").split()


def test_n1_offer_has_one_speech_section_and_one_control_section(exchange):
    for offer in exchange.offers:
        assert [(stream.kind, stream.protocol, stream.formats) for stream in offer.streams] == [
            ("audio", "RTP/AVP", ["97"]), ("application", "udp", ["MCPTT"])]
    for section, finding in (("m=audio 7002 RTP/AVP 0", "m=audio.*m=audio"),
                             ("m=video 7000 RTP/AVP 31", "m=video"),
                             ("m=application 7004 udp MCPTT", "m=application.*m=application")):
        exchange.member_objects("m=application", f"{section}\r\nm=application", regexp(finding))
    exchange.member_objects("m=application", "a=application", regexp("udp MCPTT"))


def test_n2_speech_is_ours_and_keeps_its_attributes(exchange):
    for offer in exchange.offers:
        assert exchange.server.owns(offer.speech)
        assert {"i=speech", "a=rtpmap:97 AMR-WB/16000", "a=fmtp:97 octet-align=1",
                "a=maxptime:240"} <= set(offer.speech.lines)
    speech = exchange.offers[0].speech
    host, port, _ = sent_by_caller(exchange.offers[0])
    exchange.member_objects(f"c=IN IP4 {speech.host}", f"c=IN IP4 {host}", "strcmp address:")
    exchange.member_objects(f"m=audio {speech.port}", f"m=audio {port}", "strcmp speech:")
    for line in ("i=speech", "AMR-WB/16000", "octet-align=1", "x-sender:"):
        exchange.member_objects(line, "i=other", regexp(line))


def test_n3_control_is_ours_with_the_members_own_parameters(exchange):
    for offer, priority in zip(exchange.offers, (10, 5), strict=True):
        assert exchange.server.owns(offer.control)
        assert offer.control.parameters == {"mc_queueing": True, "mc_priority": priority}
    *_, port = sent_by_caller(exchange.offers[0])
    exchange.member_objects(f"m=application {exchange.offers[0].control.port}",
                            f"m=application {port}", "strcmp control:")
    exchange.member_objects("mc_priority=10", "mc_priority=0", regexp("mc_priority"))
    exchange.member_objects("mc_queueing", "mc_implicit_request", regexp("mc_implicit_request"))


def test_n4_answer_is_ours_and_within_the_offer(exchange):
    assert list(exchange.response.parts) == [bodies.SDP, bodies.INFO]
    answer = exchange.response.sdp
    speech, control, *declined = answer.streams
    assert exchange.server.owns(speech) and exchange.server.owns(control)
    assert [(stream.kind, stream.port) for stream in declined] == [("video", 0), ("audio", 0)]
    assert control.parameters == {"mc_queueing": True, "mc_priority": 7}
    for old, new, finding in (
            (f"c=IN IP4 {speech.host}", "c=IN IP4 {host}", "strcmp address:"),
            (f"m=audio {speech.port}", "m=audio {speech}", "strcmp speech:"),
            (f"m=application {control.port}", "m=application {control}", "strcmp control:"),
            ("m=video 0", "m=video 7000", regexp("m=video 0")),
            ("mc_queueing", "mc_other", regexp("mc_queueing")),
            ("mc_priority=7", "mc_priority=8", regexp("mc_priority")),
            ("mc_queueing", "mc_queueing;mc_granted", regexp("mc_granted")),
            ("sip:crew@", "sip:carol@", "strcmp group:")):
        exchange.caller_objects(old, new, finding)
