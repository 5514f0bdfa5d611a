"""The SDP of a pre-established session and its calls (TS 24.379 6.3.2.1.1.2, 6.3.2.1.2.2, 11.1.2).

Rules P7 to P12. Beside a foreign controlling function the offer is read as it leaves the
participating one; otherwise, as it reaches the callee.
"""
import base64
import dataclasses

import pytest

from harness import floor, mcpc
from harness.sdp import AMR_WB, AMR_WB_EFFICIENT, DTMF, PCMU

everywhere = pytest.mark.topology("combined", "split", "participating")
foreign = pytest.mark.topology("participating")
TUNED = dataclasses.replace(AMR_WB, payload_type=104, fmtp="octet-align=1;mode-set=0,1,2")
I_MESSAGE = bytes(range(256)) * 2 + b"odd"
KEY = f"mikey {base64.b64encode(I_MESSAGE).decode()}"


@pytest.fixture
def answer(system, bob):
    """Answers the next call to Bob at the first place where it can be seen. Returns the leg."""
    if system.topology == "participating":
        return system.peer().host_call
    return lambda **choices: bob.incoming().answer(**choices)


def end(session, far_end):
    far_end.hang_up()
    session.disconnected()


def test_p7_answer_has_our_address_and_ports(system, alice):
    a = alice.pre_establish(
        codecs=[PCMU, TUNED, AMR_WB_EFFICIENT], before=["m=video 5004 RTP/AVP 31"],
        control="mc_queueing;mc_priority=5;mc_granted;mc_implicit_request")
    video, speech, control = a.remote.streams
    assert (video.kind, video.port) == ("video", 0)
    assert system.front.owns(speech) and system.front.owns(control)
    assert len({speech.address, speech.rtcp_address, control.address}) == 3
    assert alice.host not in a.remote.text
    assert speech.codecs == [TUNED]
    assert control.parameters == {"mc_queueing": True, "mc_priority": 5}


def test_p7_connect_numbers_the_lines_of_the_session(alice, bob):
    a = alice.pre_establish(before=["m=video 5004 RTP/AVP 31"])
    b, = a.call(bob)
    assert a.latest.streams == (2, 3)
    assert [stream.kind for stream in b.offer.streams] == ["audio", "application"]


@everywhere
def test_p8_offer_has_the_speech_of_the_session(system, alice, bob, answer):
    a = alice.pre_establish(codecs=[TUNED, PCMU, DTMF], speech=["a=ptime:20", "a=x-kept:yes"],
                            after=["m=audio 5006 RTP/AVP 0"])
    a.start(bob, offer={"codecs": [PCMU], "speech": ["a=ptime:60"], "control": "mc_no_floor_ctrl"})
    b = answer()
    a.connected()
    speech, = b.offer.streams
    assert speech.codecs == a.remote.speech.codecs and speech.codecs[0] == TUNED
    assert {"i=speech", "a=ptime:20", "a=x-kept:yes"} <= set(speech.lines)
    assert system.front.owns(speech) and alice.host not in b.offer.text
    a.talk_to(b)
    b.talk_to(a)


@foreign
def test_p8_p9_every_call_is_offered_on_the_ports_of_the_session(system, alice, bob, fire, peer):
    a = alice.pre_establish(control="mc_queueing;mc_priority=5;mc_granted")
    sockets = system.metric("mcptt_media_sockets_open")
    for target in (bob, fire):
        a.start(target)
        focus = peer.host_call()
        a.connected()
        assert focus.offer.speech.address == a.remote.speech.address
        assert focus.offer.control.address == a.remote.control.address
        assert focus.offer.control.parameters == {"mc_queueing": True, "mc_priority": 5}
        assert system.metric("mcptt_media_sockets_open") == sockets
        focus.send_floor(floor.IDLE)
        a.expect_floor(floor.IDLE)
        a.send_floor(floor.REQUEST, priority=4)
        focus.expect_floor(floor.REQUEST, priority=4)
        a.talk_to(focus)
        focus.talk_to(a)
        end(a, focus)


def test_p9_floor_control_has_the_parameters_of_the_session(alice, fire):
    a = alice.pre_establish(control="mc_queueing;mc_priority=7")
    b, c = a.call(fire, offer={"control": "mc_priority=2"})
    b.take_floor(a, c)
    a.send_floor(floor.REQUEST, priority=9)
    a.expect_floor(floor.POSITION, queue=(1, 7))


@everywhere
@pytest.mark.parametrize("level", ["session", "speech"])
def test_p10_key_of_the_refer_goes_on_with_that_call_alone(alice, bob, answer, level):
    a = alice.pre_establish()
    a.start(bob, offer={level: [f"a=key-mgmt:{KEY}"], "control": None})
    b = answer()
    a.connected(key=None)
    assert getattr(b.offer, level).after("a=key-mgmt:") == KEY
    assert b.offer.text.count("key-mgmt") == 1
    end(a, b)
    a.start(bob)
    assert "key-mgmt" not in answer().offer.text


def test_p10_key_reaches_a_called_client_in_connect(alice, bob):
    a, b = alice.pre_establish(), bob.pre_establish()
    for offer, key in (({"speech": [f"a=key-mgmt:{KEY}"]}, I_MESSAGE), (None, None)):
        a.start(bob, offer=offer)
        b.connected(key=key, inviting=alice.id)
        a.connected(key=None)
        a.greet(b)
        a.leave()
        b.disconnected()


@everywhere
@pytest.mark.parametrize("control", [None, "mc_no_floor_ctrl"], ids=["p11", "p12"])
def test_p11_p12_call_without_floor_control(system, alice, bob, answer, control):
    a = alice.pre_establish()
    a.start(bob, offer={"control": control})
    b = answer()
    assert [stream.kind for stream in b.offer.streams] == ["audio"]
    a.connected(streams=(1, 0))
    with system.dropping(1):
        a.send_floor(floor.REQUEST)
    from_alice, from_bob = a.talk(), b.talk()
    b.hear(from_alice)
    a.hear(from_bob)
    end(a, b)
    a.start(bob)
    assert answer().offer.control
    a.connected(streams=(1, 2))


@everywhere
def test_p12_session_whose_channel_is_for_call_control_alone(alice, bob, answer):
    a = alice.pre_establish(control="mc_no_floor_ctrl")
    assert a.remote.control.parameters == {"mc_no_floor_ctrl": True}
    a.start(bob)
    b = answer()
    assert b.offer.control is None
    a.connected(type=mcpc.PRIVATE, streams=(1, 0))
    a.talk_to(b)
    b.talk_to(a)
    end(a, b)


@everywhere
def test_far_end_declines_floor_control(alice, bob, answer):
    a = alice.pre_establish()
    a.start(bob)
    b = answer(edit={"m=application {control}": "m=application 0"})
    a.connected(streams=(1, 0))
    a.talk_to(b)
    b.talk_to(a)
