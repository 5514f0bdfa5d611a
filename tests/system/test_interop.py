"""What real clients send: the requests in tests/data/interop, and their dialects one by one."""
import dataclasses
import re

import pytest

from harness import Call, bodies, floor, mcpc, samples
from harness.config import DOMAIN, Group
from harness.network import UdpPort, host_port
from harness.party import ICSI_TAG, MCPTT_TAG
from harness.sdp import PCMU, Codec

combined = pytest.mark.topology("combined")


def replay(alice, number, leg=None):
    """Sends a sample request from Alice's real addresses, and returns its leg."""
    leg = leg or alice.prepare(alice)
    ports = {"40000": leg.rtp.port, "40001": leg.rtcp.port, "40002": leg.control.port}
    leg.invite = samples.request(number, alice, ports)
    return leg.send()


def complete(caller, *phones):
    callees = [phone.incoming().answer() for phone in phones]
    caller.connect()
    return Call([caller, *callees]).greeted()


def test_07_private_mcop(alice, bob):
    a, b = complete(replay(alice, 7), bob)
    assert a.remote.control.parameters["mc_granted"]
    assert (a.greeting.kind, b.greeting.holder) == (floor.GRANTED, alice.id)
    assert "a=ssrc" not in a.remote.text
    a.talk_to(b)


def test_08_private_openmcx(alice, bob):
    a, b = complete(replay(alice, 8), bob)
    assert list(a.remote.control.parameters) == ["mc_floor_ssrc"]
    assert (a.greeting.kind, a.greeting.ssrc) == (floor.IDLE, 3405691582)
    assert a.take_floor(b).ssrc == 3405691582
    a.talk_to(b)


def test_09_private_mikey_openmcx(alice, bob):
    a, b = complete(replay(alice, 9), bob)
    assert b.offer.session.after("a=key-mgmt:") == a.local.session.after("a=key-mgmt:") is not None
    assert b.offer.speech.protocol == a.remote.speech.protocol == "RTP/SAVP"
    a.take_floor(b)
    a.talk_to(b)


def test_10_private_no_floor_cims(alice, bob):
    a = replay(alice, 10)
    b = bob.incoming().ring()
    a.response(180)
    b.answer()
    assert [stream.kind for stream in a.connect().sdp.streams] == ["audio"]
    assert b.invite["Answer-Mode"] == "Manual"
    a.talk_to(b)
    b.talk_to(a)


def test_11_private_minimal_sipp(alice, bob):
    a, b = complete(replay(alice, 11), bob)
    assert not {"mc_queueing", "mc_queing"} & a.remote.control.parameters.keys()
    assert (a.codec.name, a.greeting.kind) == ("PCMU", floor.GRANTED)
    a.talk_to(b)


def test_11_is_refused_if_pcmu_is_not_allowed(system, alice, bob):
    system.configure("media", codecs="AMR-WB")
    replay(alice, 11).refused(488, "codec")


def test_12_group_mcop(alice, bob, carol, fire):
    a, b, c = complete(replay(alice, 12), bob, carol)
    assert a.remote.control.parameters["mc_priority"] == 7
    assert a.greeting.kind == floor.GRANTED
    assert (a.greeting.indicator or 0x8000) & 0xF800 == 0x8000
    a.talk_to(b, c)


def test_13_group_bare_cims(alice, bob, carol, fire):
    a, b, c = complete(replay(alice, 13), bob, carol)
    assert b.invite.info["mcptt-calling-group-id"] == fire.id
    assert a.remote.control.parameters == {"mc_queueing": True}
    assert a.greeting.kind == floor.IDLE
    a.take_floor(b, c)
    a.talk_to(b, c)


def test_14_group_annex_a(alice, bob, carol, fire):
    a, b, c = complete(replay(alice, 14), bob, carol)
    assert "mc_granted" not in a.remote.control.parameters
    assert a.greeting.kind == floor.GRANTED
    a.talk_to(b, c)


@pytest.fixture
def documents(system):
    """Alice's profile affiliates her at once, maybe before the controlling server has started."""
    system.configure("participating", affiliation_probe="100ms")
    samples.install(system)


def test_15_chat_mcop(alice, bob, documents):
    ops = Group(f"sip:ops@{DOMAIN}")
    bob.affiliate(ops)
    a = replay(alice, 15)
    assert a.connect().warnings == []
    assert "mc_granted" not in a.remote.control.parameters
    a.expect_floor(floor.DENY, skipping=[floor.IDLE], cause=floor.ALONE)
    b = bob.join(ops, info={"session-type": "chat"})
    b.take_floor()
    a.expect_floor(floor.TAKEN, skipping=[floor.IDLE], holder=bob.id)
    b.talk_to(a)
    assert list(bob.legs.values()) == [b]


def test_16_pre_established_and_17_refer_openmcx(system, alice, bob, carol, fire):
    a = replay(alice, 16, alice.prepare_session())
    a.connect()
    assert ";gr=" in a.session_identity and "a=candidate" not in a.remote.text
    assert system.metric("mcptt_calls_active") == 0
    refer = samples.request(17, alice, {"SERVER-TAG": a.tags[1]})
    refer.start = f"REFER {a.session_identity} SIP/2.0"
    assert alice.send(refer).expect(200)["Refer-Sub"] == "false"
    b, c = bob.incoming().answer(), carol.incoming().answer()
    a.connected(type=mcpc.PREARRANGED, group=fire.id, ssrc=3405691582)
    a.greet(b, c)
    a.take_floor(b, c)
    a.talk_to(b, c)


def test_18_alert_cims(alice, bob, carol, documents):
    fire = Group(f"sip:fire@{DOMAIN}")
    alice.client_id = "urn:uuid:a11ce000-0000-4000-8000-000000000001"
    for member in (alice, bob):
        member.affiliate(fire)
    alice.send(samples.request(18, alice)).expect(200)
    info = bob.notice().info
    assert (info["alert-ind"], info["mcptt-calling-user-id"]) == ("true", alice.id)
    assert info["mcptt-calling-group-id"] == fire.id
    assert alice.notice().info["alert-ind-rcvd"] == "true"
    assert not carol.inbox


# One dialect at a time

INFO_BODY = re.compile(rb"<mcpttinfo.*</mcpttinfo>", re.DOTALL)
PREFIXED = ('<m:mcpttinfo xmlns:m="urn:3gpp:ns:mcpttInfo:1.0"><m:mcptt-Params>'
            "<m:session-type>private</m:session-type></m:mcptt-Params></m:mcpttinfo>")
CONTENT_TYPE = "multipart/mixed{}boundary={}"

DIALECTS = {
    "UDP MCPTT": {"edit": {"udp MCPTT": "UDP MCPTT"}},
    "udp mcptt": {"edit": {"udp MCPTT": "udp mcptt"}},
    "floorid": {"after": ["c=IN IP4 {host}", "a=floorid:0 mstrm:audio"]},
    "media c= overrides": {"edit": {"s=-\r\nc=IN IP4 {host}": "s=-\r\nc=IN IP4 0.0.0.0"},
                           "speech": ["c=IN IP4 {host}"], "after": ["c=IN IP4 {host}"]},
    "no session c=": {"edit": {"s=-\r\nc=IN IP4 {host}": "s=-"},
                      "speech": ["c=IN IP4 {host}"], "after": ["c=IN IP4 {host}"]},
    "i= after a=": {"edit": {"i=speech": "a=label:1\r\ni=speech"}},
    "rtpmap with channels": {"codecs": [Codec(96, "AMR-WB/16000/1")]},
    "rtpmap without rate": {"codecs": [Codec(96, "AMR-WB")]},
    "rtpmap in lower case": {"codecs": [Codec(96, "amr-wb/16000")]},
    "static type without rtpmap": {"codecs": [PCMU], "edit": {"a=rtpmap:0 PCMU/8000\r\n": ""}},
    "SDP with LF": {"edit": {"\r\n": "\n"}},
    "SDP without final CRLF": {"edit": {"udp MCPTT\r\n": "udp MCPTT"}},
    "quoted boundary": {"headers": {
        "Content-Type": CONTENT_TYPE.format(";", f'"{bodies.BOUNDARY}"')}},
    "space before boundary": {"headers": {
        "Content-Type": CONTENT_TYPE.format("; ", bodies.BOUNDARY)}},
    "part header in another case": {"replace": {"Content-Type: application/vnd":
                                                "content-type:APPLICATION/vnd"}},
    "part with a charset": {"replace": {"info+xml": "info+xml; charset=utf-8"}},
    "unknown binary part": {"parts": [("application/octet-stream", bytes(range(256)))]},
    "list without disposition": {"replace": {"Content-Disposition: recipient-list\r\n": ""}},
    "padded values": {"replace": {">private<": ">\n  private\n<"}},
    "no namespace": {"replace": {f' xmlns="{bodies.INFO_NAMESPACE}"': ""}},
    "alert-ind twice": {"info": {"alert-ind": "false"}, "replace": {
        "<session-type>": "<alert-ind>false</alert-ind><session-type>"}},
    "unknown element": {"info": {"x-future": "1"}},
    "client ID is a URI": {"info": {"mcptt-client-id": "sip:alice@mcptt.example"}},
    "no client ID": {"info": {"mcptt-client-id": None}},
    "PSI with transport": {"uri": f"sip:participating@{DOMAIN.upper()};transport=udp"},
    "no MCPTT headers": {"headers": {"Accept-Contact": None, "P-Asserted-Service": None,
                                     "Supported": None, "Allow": None}},
    "Expires 4294967295": {"headers": {"Expires": 4294967295, "Session-Expires": 4294967295}},
    "Resource-Priority": {"headers": {"Resource-Priority": "mcptt.0"}},
    "tel and sip identities": {"headers": {
        "P-Asserted-Identity": '<tel:+15550100>, "Smith, Alice" <sip:alice@ims.example>'}},
}


@combined
@pytest.mark.parametrize("dialect", DIALECTS)
def test_dialect(alice, bob, dialect):
    a, b = alice.call(bob, **DIALECTS[dialect])
    a.take_floor(b)
    a.talk_to(b)


@combined
def test_prefixed_namespace(alice, bob):
    a = alice.prepare(bob)
    a.invite.body = INFO_BODY.sub(PREFIXED.encode(), a.invite.body)
    assert complete(a.send(), bob)[1].invite.info["session-type"] == "private"


@combined
def test_compact_headers_and_contact_without_brackets(alice, bob):
    a = alice.prepare(bob, headers={"Contact": f"{alice.contact};{MCPTT_TAG}"})
    short = {"Via": "v", "From": "f", "To": "t", "Call-ID": "i", "Contact": "m",
             "Content-Type": "c", "Accept-Contact": "a", "Supported": "k"}
    a.invite.headers = [(short.get(name, name), value) for name, value in a.invite.headers]
    complete(a.send(), bob)[1].hang_up()
    a.expect("BYE")


@combined
@pytest.mark.parametrize("accept_contact", [
    f"*;{MCPTT_TAG};{ICSI_TAG};require;explicit",
    f'*;{MCPTT_TAG};+g.3gpp.icsi-ref="urn:urn-7:3gpp-service.ims.icsi.mcptt"',
    f'*;{MCPTT_TAG}, *;{ICSI_TAG[:-1]},urn%3Aurn-7%3A3gpp-service.ims.icsi.mcdata"',
    f"*;{ICSI_TAG};require;explicit{MCPTT_TAG};require;explicit",
], ids=["one value", "unescaped", "several ICSIs", "semicolon missing"])
def test_feature_tags_satisfy_a_strict_server(system, alice, fire, accept_contact):
    system.configure("participating", strict=True)
    system.configure("controlling", strict=True)
    assert len(alice.call(fire, headers={"Accept-Contact": accept_contact})) == 3


@combined
@pytest.mark.parametrize("offered, answered", [
    ("mc_queueing:mc_priority=4", "mc_queueing;mc_priority=4"),
    ("mc_queueing; mc_priority=4;", "mc_queueing;mc_priority=4"),
    ("mc_queing;mc_priority=4;x-new=1", "mc_priority=4"),
    ("mc_queueing;mc_priority=0", "mc_queueing"),
])
def test_control_parameters(alice, fire, offered, answered):
    a, _, _ = alice.call(fire, control=offered)
    assert set(a.remote.control.after("a=fmtp:MCPTT ").split(";")) == set(answered.split(";"))


def test_mc_no_floor_ctrl(alice, bob):
    a, b = alice.call(bob, control="mc_no_floor_ctrl")
    assert [stream.kind for stream in b.offer.streams] == ["audio"]
    assert [stream.port for stream in a.remote.streams[1:]] == [0]
    a.talk_to(b)
    b.talk_to(a)


def test_floor_port_right_after_the_speech_port(alice, bob):
    a = alice.prepare(bob, edit={"m=application {control}": "m=application {rtcp}"})
    a.control = a.rtcp
    _, b = complete(a.send(), bob)
    a.take_floor(b)
    a.talk_to(b)


def test_callers_claims_about_itself_are_overwritten(alice, bob, carol, fire):
    claims = {"mcptt-calling-user-id": carol.id, "mcptt-calling-group-id": "sip:x@mcptt.example"}
    info = alice.call(fire, info=claims)[1].invite.info
    assert (info["mcptt-calling-user-id"], info["mcptt-calling-group-id"]) == (alice.id, fire.id)
    info = alice.call(bob, info=claims)[1].invite.info
    assert (info["mcptt-calling-user-id"], info.get("mcptt-calling-group-id")) == (alice.id, None)


@combined
def test_psi_without_a_user_part(system, alice, bob):
    system.configure("participating", psi=f"sip:pf@{DOMAIN} sip:{DOMAIN}")
    a, b = alice.call(bob, uri=f"sip:{DOMAIN}")
    a.take_floor(b)


def test_tel_identities(system):
    alice = system.phone("alice", id="tel:+821012345678", public_id="tel:+821000000001")
    bob = system.phone("bob", id="tel:u102")
    group = system.group("g101", alice, bob)
    group.id = "tel:g101"
    for target in (bob, group):
        a, b = alice.call(target)
        a.send_floor(floor.REQUEST)
        b.expect_floor(floor.TAKEN, holder="tel:+821012345678")


def test_old_floor_field_ids(alice, fire):
    _, b, _ = alice.call(fire)
    b.send_floor(floor.REQUEST, extra=floor.field(102, b"\x04\x00"))
    assert b.expect_floor(floor.GRANTED, priority=4).fields.keys() <= set(range(15))


def test_keep_alives_are_not_speech(system, alice, bob):
    a, b = alice.call(bob)
    a.take_floor(b)
    with system.dropping(2):
        b.send_rtp(dataclasses.replace(b.next_packet(), payload=b""))
        b.send_control(floor.encode(floor.REQUEST, b.ssrc).replace(b"MCPT", b"PING"))
    a.release_floor(b)


@combined
def test_response_goes_to_the_source_of_a_request_with_rport(system, alice):
    inside = UdpPort(system.network, system.network.host(99))
    via = f"SIP/2.0/UDP {host_port(inside.address)};branch=z9hG4bK-nat;rport"
    alice.request("OPTIONS", headers={"Via": via}).expect(200)
    assert inside.is_quiet()


# What MCOP cannot take

def test_multipart_that_mcop_can_read(alice, bob):
    invite = complete(replay(alice, 7), bob)[1].invite
    assert '"' not in invite["Content-Type"]
    assert invite.body.count(b"\r\nContent-Type: ") == len(invite.parts)
    assert not any(re.search(rb"\n\r?\n", part) for part in invite.parts.values())


@combined
def test_floor_messages_that_mcop_can_read(alice, bob):
    a, b = alice.call(bob, control="mc_implicit_request", answer={"control": ""})
    assert a.greeting.fields.keys() <= {0, 1, 6, 7, 11, 13, 14}
    assert b.greeting.fields.keys() <= {4, 5, 6, 8, 11, 13, 14}
    assert [number for number in b.greeting.fields if number in (5, 14)] == [5, 14]
    b.send_floor(floor.REQUEST)
    assert b.expect_floor(floor.DENY).fields.keys() == {2}
    a.send_floor(floor.RELEASE)
    assert b.expect_floor(floor.IDLE).fields.keys() <= {8, 11, 13}
