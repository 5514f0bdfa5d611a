"""What mcptt-ua really sends, as a scripted server sees it. U1 to U8 are in docs/client.md."""
import base64

import pytest

from harness import floor, mcpc, sound, ua
from harness.foreign import ForeignServer, tell
from harness.kms import key_folder
from harness.party import ACCEPT_CONTACT, ICSI
from harness.rtp import Rtp
from harness.sdp import AMR_WB, AMR_WB_EFFICIENT, G729, PCMA, PCMU
from harness.sip import uri_of

pytest_plugins = ["harness.ua"]
pytestmark = pytest.mark.topology("combined")

BEN = "sip:ben@mcptt.example"
CALL = "sip:call@mcptt.example;gr=1"
VIDEO = "m=video 5004 RTP/AVP 31"
NO_FLOOR_STREAMS = {0: bytes([1, 0])}


@pytest.fixture
def server(clients):
    return ForeignServer(clients)


@pytest.fixture
def ann(clients):
    return clients.user("ann")


@pytest.fixture
def crew(system, ann):
    group = system.group("crew")
    group.member(ann, priority=5, affiliated=False)
    return group


@pytest.fixture
def beep(tmp_path):
    return sound.write_tone(tmp_path / "beep.wav", 440, 0.1)


def listening(server, user, *arguments):
    client = server.start(user, "listen", *arguments)
    client.expect("ready")
    return client


def next_datagram(port):
    """Passes over keep-alives."""
    while not (data := port.receive().data):
        pass
    return data


def test_u1_offer(system, server, ann, crew):
    client = server.start(ann, "group", "crew")
    leg = server.incoming()
    speech, control = leg.offer.streams
    assert (speech.kind, speech.protocol, speech.host) == ("audio", "RTP/AVP", ann.host)
    assert speech.after("i=") == "speech" and speech.direction == "sendrecv"
    assert [(codec.rtpmap.removesuffix("/1"), codec.octet_aligned) for codec in speech.codecs] == [
        ("AMR-WB/16000", False), ("AMR-WB/16000", True)]
    assert control.lines[0] == f"m=application {control.port} udp MCPTT"
    assert control.host == ann.host
    assert control.parameters == {"mc_queueing": True, "mc_priority": 5}
    assert speech.after("a=ssrc") is None and "key-mgmt" not in leg.offer.text

    invite = leg.invite
    assert invite.uri == "sip:participating@mcptt.example"
    assert invite.items("Accept-Contact") == ACCEPT_CONTACT
    assert invite["P-Preferred-Service"] == ICSI
    assert invite.info["session-type"] == "prearranged"
    assert invite.info["mcptt-request-uri"] == crew.id

    leg.answer()
    client.order("press")
    request = floor.FloorMessage(next_datagram(leg.control))
    assert (request.kind, request.priority) == (floor.REQUEST, 5)
    client.quit()
    leg.expect("BYE")


def test_u1_no_control_section_without_floor_control(system, server, ann):
    client = server.start(ann, "private", BEN, "--no-floor-control")
    leg = server.incoming()
    assert [stream.kind for stream in leg.offer.streams] == ["audio"]
    assert leg.invite.recipients == [BEN]
    leg.reject(486)
    client.finish(ua.CALL_REFUSED)


@pytest.mark.parametrize("preferred, offered", [
    ("PCMA", ["PCMA", "AMR-WB", "AMR-WB"]),
    ("EVS PCMU PCMA", ["PCMU", "AMR-WB", "AMR-WB"]),
    ("EVS", ["AMR-WB", "AMR-WB"])])
def test_u2_preferred_encoding(system, server, ann, crew, preferred, offered):
    crew.configure(preferred_codecs=preferred)
    client = server.start(ann, "group", "crew")
    leg = server.incoming()
    speech = leg.offer.speech
    rtpmaps = [speech.after(f"a=rtpmap:{number} ") for number in speech.formats]
    assert [rtpmap.split("/")[0] for rtpmap in rtpmaps] == offered
    leg.answer()
    client.expect("started", codec=offered[0])
    client.quit()


@pytest.mark.parametrize("arguments, kind, direction", [
    ((), "remote-init", "recvonly"), (("--listened-to",), "local-init", "sendonly")])
def test_u3_ambient_listening(system, server, ann, arguments, kind, direction):
    client = server.start(ann, "ambient", BEN, *arguments)
    leg = server.incoming()
    assert f"a={direction}" in leg.offer.speech.lines
    assert leg.invite.info["session-type"] == "ambient-listening"
    assert leg.invite.info["ambient-listening-type"] == kind
    assert leg.invite["Priv-Answer-Mode"] == "Auto"
    leg.reject(403, 154)
    client.finish(ua.CALL_REFUSED)


def test_u4_ssrc_with_an_implicit_request(system, server, ann, beep):
    client = server.start(ann, "private", BEN, "--say", beep)
    leg = server.incoming()
    assert {"mc_implicit_request", "mc_granted"} <= set(leg.offer.control.parameters)
    leg.answer(control="mc_implicit_request;mc_granted")
    announced = int(leg.offer.speech.after("a=ssrc:").split()[0])
    assert Rtp.parse(next_datagram(leg.rtp)).ssrc == announced
    assert floor.FloorMessage(next_datagram(leg.control)).kind == floor.RELEASE
    leg.send_floor(floor.IDLE)
    client.finish()


def test_u5_pre_established_without_floor_control(system, server, ann):
    client = server.start(ann, "private", BEN, "--pre-established", "--no-floor-control")
    session = server.host_call()
    assert session.invite.uri == "sip:pre-established@mcptt.example"
    refer, invite = server.take_refer()
    assert refer.uri == uri_of(server.focus)
    assert refer["Target-Dialog"].startswith(session.invite["Call-ID"] + ";")
    assert (invite.uri, invite.info["session-type"]) == (BEN, "private")
    assert invite.sdp.control.parameters == {"mc_no_floor_ctrl": True}
    assert invite.sdp.control.address == session.offer.control.address
    assert invite.sdp.speech.address == session.offer.speech.address

    assert tell(session, mcpc.CONNECT, CALL, NO_FLOOR_STREAMS) == mcpc.ACCEPTED
    client.expect("started", floor_control=False)
    client.order("hang-up")
    assert server.expect("REFER").request["Refer-To"] == f"<{CALL};method=BYE>"
    session.expect("BYE")
    client.finish()


def test_u6_the_key_is_in_the_call_and_never_in_the_session(system, server, ann, tmp_path):
    keys = key_folder(tmp_path / "keys", ann.id)

    def check(offer):
        protocol, message = offer.session.after("a=key-mgmt:").split()
        message = base64.b64decode(message)
        assert (protocol, offer.speech.protocol) == ("mikey", "RTP/SAVP")
        assert message[:2] == b"\x01\x1a" and ann.id.encode() in message and BEN.encode() in message

    client = server.start(ann, "private", BEN, "--keys", keys)
    leg = server.incoming()
    check(leg.offer)
    leg.answer(profile="RTP/AVP")
    assert "the answer is not secured" in client.finish(ua.CALL_REFUSED).log

    client = server.start(ann, "private", BEN, "--keys", keys, "--pre-established")
    session = server.host_call()
    assert "key-mgmt" not in session.offer.text
    check(server.take_refer()[1].sdp)
    tell(session, mcpc.DISCONNECT, CALL, {7: bytes([0, mcpc.CAUSE_MIKEY])})
    assert "MIKEY-SAKKE" in client.finish(ua.CALL_REFUSED).log


def test_u7_priority_in_an_emergency(system, server, ann, crew):
    client = server.start(ann, "group", "crew", "--emergency", "--emergency-priority", 14)
    leg = server.incoming()
    assert leg.offer.control.parameters["mc_priority"] == 14
    assert leg.invite.indicators == {"emergency-ind": "true", "alert-ind": "false"}
    assert leg.invite["Resource-Priority"] == "mcpttp.15"
    leg.answer()
    client.expect("started")
    for version, (order, priority, indicator, header) in enumerate(
            [("cancel", 5, "false", "mcpttp.0"), ("emergency", 14, "true", "mcpttp.15")], 1):
        client.order(order)
        invite = leg.reinvited()
        assert invite.sdp.control.parameters["mc_priority"] == priority
        assert invite.sdp.version == leg.offer.version + version
        assert (invite.info["emergency-ind"], invite["Resource-Priority"]) == (indicator, header)
        client.expect("urgency")
    client.quit()


@pytest.mark.parametrize("codecs, control, chosen, answered", [
    ([G729, AMR_WB.numbered(110)], "mc_queueing;mc_priority=7", AMR_WB.numbered(110),
     {"mc_queueing": True, "mc_priority": 7}),
    ([AMR_WB_EFFICIENT, AMR_WB], "", AMR_WB_EFFICIENT, {}),
    ([PCMU, PCMA], None, PCMU, None)])
def test_u8_answer(system, server, ann, codecs, control, chosen, answered):
    client = listening(server, ann, "--calls", 1)
    leg = server.call(ann, codecs=codecs, control=control, before=[VIDEO])
    video, speech, *rest = leg.connect().sdp.streams
    assert (video.kind, video.port) == ("video", 0)
    assert (speech.host, speech.after("i=")) == (ann.host, "speech") and speech.port
    assert [(codec.payload_type, codec.name, codec.octet_aligned) for codec in speech.codecs] == [
        (chosen.payload_type, chosen.name, chosen.octet_aligned)]
    assert [(each.host, each.parameters) for each in rest] == (
        [] if answered is None else [(ann.host, answered)])
    client.expect("started", floor_control=answered is not None)
    leg.hang_up()
    client.finish()


def test_offers_that_cannot_be_taken(system, server, ann):
    client = listening(server, ann)
    server.call(ann, codecs=[G729]).refused(488, "no codec is shared")
    server.call(ann, profile="RTP/SAVP").refused(488, "no MIKEY-SAKKE key")
    server.call(ann, session=["a=key-mgmt:mikey AAAA"]).refused(488, 136)
    server.call(ann, replace={"m=audio": "m=text"}).refused(488, "no speech section")
    server.call(ann, replace={"</mcpttinfo>": "<"}).refused(400)
    assert "started" not in client.quit().names


def test_new_offers_from_the_server(system, server, ann, beep):
    client = listening(server, ann)
    leg = server.call(ann, control=None)
    first = leg.connect().sdp
    assert leg.modify(leg.local.text).sdp == first

    leg.request("INVITE", sdp=leg.describe(codecs=[G729], control=None)).refused(488)
    held = leg.modify(leg.describe(speech=["a=sendonly"], control=None)).sdp
    assert (held.speech.direction, held.version) == ("recvonly", first.version + 1)
    leg.modify(leg.describe(codecs=[PCMA], control=None), "UPDATE")

    # Without an offer, the 200 has one and the ACK the answer, which here moves the speech.
    transaction = leg.request("INVITE")
    offer = transaction.expect(200).sdp
    leg.open_ports(leg.host)
    leg.acknowledge(transaction, leg.describe_answer(offer))
    leg.request("OPTIONS").expect(200)
    client.order(f"say {beep}")
    assert Rtp.parse(next_datagram(leg.rtp)).payload_type == PCMA.payload_type
    client.expect("said")
    client.quit()


def test_connect_and_disconnect(system, server, ann):
    client = server.start(ann, "listen", "--pre-established")
    session = server.host_call()
    assert tell(session, mcpc.DISCONNECT, CALL) == mcpc.ACCEPTED
    assert tell(session, mcpc.CONNECT, "no URI") == mcpc.NOT_ACCEPTED
    assert tell(session, mcpc.CONNECT, CALL, {192: b"no key"}) == mcpc.MIKEY_FAILED
    for _ in range(2):
        assert tell(session, mcpc.CONNECT, CALL, {5: BEN.encode()}) == mcpc.ACCEPTED
    assert tell(session, mcpc.CONNECT, "sip:other@mcptt.example") == mcpc.BUSY
    tell(session, mcpc.DISCONNECT, "sip:other@mcptt.example")
    tell(session, mcpc.DISCONNECT, CALL, {7: bytes([0, mcpc.INACTIVITY])})
    client.expect("ended", peer=BEN, reason="released: nobody talked")
    assert client.names == ["ready", "missed", "started", "ended"]

    session.hang_up()
    renewed = server.host_call()
    assert tell(renewed, mcpc.CONNECT, CALL) == mcpc.ACCEPTED
    client.expect("started")
    client.quit()


def test_signing_on_and_off(system, server, ann, crew):
    server.expires = 4
    client = listening(server, ann, "--token", "open sesame", "--answer", "manual")
    register, refresh = server.sent("REGISTER", None, 2)
    settings, new_settings = server.sent("PUBLISH", "poc-settings", 2)
    affiliation, new_affiliation = server.sent("PUBLISH", "presence", 2)
    (subscribe,) = server.sent("SUBSCRIBE", "presence", 1)
    client_id = register.info["mcptt-client-id"]
    assert (register.uri, uri_of(register["To"])) == ("sip:ims.example", ann.public_id)
    assert "+g.3gpp.mcptt" in register["Contact"]
    assert {each.info["mcptt-access-token"] for each in (register, settings)} == {"open sesame"}
    assert settings.settings == {client_id: "manual"}
    assert affiliation.presence.tuples == {client_id: [{"group": crew.id}]}
    assert affiliation["Expires"] == subscribe["Expires"] == "4294967295"

    assert refresh["Call-ID"] == register["Call-ID"] and refresh.cseq > register.cseq
    assert new_settings["SIP-If-Match"] and new_affiliation["SIP-If-Match"]
    client.quit()
    assert [each for each in server.signing_on if each.method == "REGISTER"][-1]["Expires"] == "0"


def test_publishing_anew_to_a_server_that_has_lost_its_state(system, server, ann, crew):
    server.expires, server.forgetful = 4, True
    client = listening(server, ann)
    for event in "poc-settings", "presence":
        requests = server.sent("PUBLISH", event, 3)
        assert [bool(each["SIP-If-Match"]) for each in requests] == [False, True, False]
    client.quit()


def test_a_peers_text_stays_text(system, server, ann):
    client = server.start(ann, "private", BEN)
    leg = server.host_call()
    leg.send_floor(floor.TAKEN, extra=floor.field(4, b'sip:\x1b[2J"\n\xff\xc2\x9b\xc3\xa9@x'))
    client.expect("taken", talker='sip:?[2J"????\xe9@x')
    leg.send_floor(floor.TAKEN, extra=floor.field(4, "sip:\u202e\u2028\u2026@x".encode()))
    client.expect("taken", talker="sip:??????\u2026@x")
    client.quit()
