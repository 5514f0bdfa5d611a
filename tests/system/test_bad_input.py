"""Bad input gets a 4xx whose Warning names the cause, and disturbs no other call."""
import random

import pytest

from harness import bodies
from harness.sdp import G729

pytestmark = pytest.mark.topology("combined")

DELIMITER = f"--{bodies.BOUNDARY}"
XML = "XML|mcptt-info"


@pytest.fixture
def talking(alice, bob):
    """Sets up a call, and returns a check that it still works."""
    def start():
        a, b = alice.call(bob)
        a.take_floor(b)
        return lambda: a.talk_to(b)
    return start


def extra_parts(count):
    return {"parts": [("text/plain", "filler")] * count}


def extra_streams(count):
    return {"after": ["m=video 0 RTP/AVP 31"] * count}


def nested(depth):
    """Under <mcpttinfo> and <mcptt-Params>."""
    return {"replace": {"</mcptt-Params>": "<x>" * depth + "</x>" * depth + "</mcptt-Params>"}}


def listing(count):
    return {"recipients": [f"sip:{number}@mcptt.example" for number in range(count)]}


BAD = {
    "SDP: no version": (400, "SDP", {"edit": {"v=0\r\n": ""}}),
    "SDP: not a line": (400, "SDP", {"speech": ["what is this"]}),
    "SDP: port 70000": (400, "port", {"edit": {"m=audio {rtp}": "m=audio 70000"}}),
    "SDP: negative port": (400, "port", {"edit": {"m=audio {rtp}": "m=audio -2"}}),
    "SDP: no format": (400, "SDP", {"edit": {"RTP/AVP 96": "RTP/AVP"}}),
    "SDP: no address": (400, "c=|address|connection", {"edit": {"c=IN IP4 {host}\r\n": ""}}),
    "SDP: NUL": (400, "SDP", {"speech": ["a=x:\0"]}),
    "SDP: absent": (488, "SDP|offer", {"replace": {"application/sdp": "text/plain"}}),
    "SDP: no speech": (488, "audio|speech", {"edit": {"m=audio": "m=video"}}),
    "SDP: no allowed codec": (488, "codec", {"codecs": [G729]}),
    "SDP: no RTP": (488, "RTP|profile|speech|audio", {"profile": "TCP/MSRP"}),
    "multipart: no boundary": (400, "boundary", {"headers": {"Content-Type": "multipart/mixed"}}),
    "multipart: other boundary": (400, "boundary|delimiter", {
        "headers": {"Content-Type": "multipart/mixed;boundary=other"}}),
    "multipart: cut short": (400, "multipart|delimiter", {"replace": {f"{DELIMITER}--": ""}}),
    "XML: not well-formed": (400, XML, {"replace": {"</mcptt-Params>": ""}}),
    "XML: not UTF-8": (400, XML, {"replace": {b">private<": b">\xff\xfe<"}}),
    "XML: other root": (400, XML, {"replace": {"mcpttinfo": "other"}}),
    "XML: DTD": (400, "DTD|DOCTYPE", {"replace": {
        "<mcpttinfo": '<!DOCTYPE mcpttinfo [<!ENTITY a "aaaa">]><mcpttinfo'}}),
    "XML: broken list": (400, "XML|list", {"replace": {"</list>": ""}}),
    "body of unknown type": (415, "type", {"headers": {"Content-Type": "text/plain"}}),
    "compressed body": (415, "compress|encoding", {"headers": {"Content-Encoding": "gzip"}}),
    "no Contact": (400, "Contact", {"headers": {"Contact": None}}),
    "malformed Contact": (400, "Contact", {"headers": {"Contact": "<sip:"}}),
    "malformed identity": (400, "P-Asserted-Identity", {"headers": {"P-Asserted-Identity": "<"}}),
    "malformed Max-Forwards": (400, "Max-Forwards", {"headers": {"Max-Forwards": "many"}}),
    "malformed Session-Expires": (400, "Session-Expires", {"headers": {"Session-Expires": "x"}}),
    "Content-Length too large": (400, "Content-Length", {"headers": {"Content-Length": 9999}}),
    "no From": (400, "From", {"headers": {"From": None}}),
    "no Call-ID": (400, "Call-ID", {"headers": {"Call-ID": None}}),
    "other scheme": (416, "URI", {"uri": "mailto:participating@mcptt.example"}),
    "limit: 17 parts": (400, "16", extra_parts(14)),
    "limit: 17 m-lines": (400, "16", extra_streams(15)),
    "limit: XML 33 deep": (400, "32", nested(31)),
    "limit: 1001 entries": (400, "1,?000", listing(1001)),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_invite(alice, bob, talking, case):
    status, cause, options = BAD[case]
    still_works = talking()
    alice.dial(bob, **options).refused(status, cause)
    still_works()


@pytest.mark.parametrize("options", [extra_parts(13), extra_streams(14), nested(30)],
                         ids=["16 parts", "16 m-lines", "XML 32 deep"])
def test_input_at_the_limit_is_accepted(alice, bob, options):
    a, b = alice.call(bob, **options)
    a.take_floor(b)


def test_list_at_the_limit_is_read(alice, bob):
    alice.dial(bob, **listing(1000)).refused(403, 145)


@pytest.mark.parametrize("excess", [0, 1, 30000])
def test_limit_of_64_kib(system, bob, excess):
    alice = system.phone("alice", transport="tcp")
    a = alice.prepare(bob, parts=[("text/plain", "x" * 20000 + "end")])
    a.invite.replace({"xend": "x" * (65536 + excess - len(bytes(a.invite))) + "xend"})
    send = alice.agent.send

    def in_two_pieces(message, destination):
        send(bytes(message)[:30000], destination)
        bob.request("OPTIONS").expect(200)
        send(bytes(message)[30000:], destination)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(alice.agent, "send", in_two_pieces)
        a.send()
    if excess:
        a.refused(413, "64")
    else:
        bob.incoming().answer()
        a.connect()


def test_unsupported_kind_of_call(system, alice, bob):
    a = alice.dial(bob, info={"session-type": "nonsense"})
    refusal = system.wait(lambda: a.transaction.final, "a refusal")
    assert refusal.status // 100 == 4 and refusal.warnings


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_noise_on_the_sip_port(system, talking, transport):
    noise = random.Random(1)
    senders = [system.phone(f"noisy{number}", transport=transport) for number in range(6)]
    still_works = talking()
    for sender, data in zip(senders, [
            b"\r\n\r\n", b"\0" * 100, noise.randbytes(1400), b"INVITE ", b"SIP/2.0 200 OK\r\n\r\n",
            b"\x00\x01\x00\x00\x21\x12\xa4\x42" + noise.randbytes(12)]):
        sender.agent.receive = lambda packet, reply: None
        sender.agent.send(data, system.front.sip_address())
    talking()
    still_works()


def test_damaged_bodies_are_refused_or_served(system, alice, bob, talking):
    still_works = talking()
    bob.agent.on_request = lambda transaction: transaction.respond(486)
    damage = random.Random(2)
    for _ in range(200):
        a = alice.prepare(bob, control="mc_queueing;mc_priority=5")
        body = bytearray(a.invite.body)
        body[damage.randrange(len(body))] = damage.choice(b'\0\r\n <>"=:;-9\xff')
        a.invite.body = bytes(body)
        a.send()
        assert system.wait(lambda: a.transaction.final, "a response").status // 100 == 4
    still_works()
    bob.agent.on_request = bob.receive


def test_text_from_a_peer_stays_text(system, alice, bob):
    client_id = '</mcpttString>&"<x>'
    _, b = alice.call(system.group("pair", alice, bob), info={"mcptt-client-id": client_id})
    assert b.invite.info.get("mcptt-client-id") in (None, client_id)
    a = alice.dial(bob)
    bob.incoming().reject(486, r"a \"quoted\" \\ %s%n")
    assert a.refused(486).warnings == [r'a "quoted" \ %s%n']
    forged = alice.dial("sip:x@mcptt.example\nforged line", headers={"Subject": "%s%n"})
    assert system.wait(lambda: forged.transaction.final, "a refusal").status // 100 == 4
    assert "\nforged line" not in system.front.log
