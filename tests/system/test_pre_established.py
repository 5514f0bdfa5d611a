"""Setting up, changing and releasing a pre-established session (TS 24.379 8)."""
import random
import struct

import pytest

from harness import floor, mcpc
from harness.config import DOMAIN, PRE_ESTABLISHED_PSI
from harness.sdp import PCMU, Codec
from harness.sip import parameters, uri_of

combined = pytest.mark.topology("combined")
SESSIONS = "mcptt_pre_established_sessions_active"
ICE = {"session": ["a=ice-ufrag:al1c", "a=ice-pwd:placeholder0placeholder0", "a=ice-options:ice2"],
       "speech": ["a=candidate:1 1 UDP 2130706431 {host} {rtp} typ host"],
       "after": ["a=candidate:1 1 UDP 2130706431 {host} {control} typ host"]}


def stun_binding_request():
    return struct.pack("!HHI", 1, 0, 0x2112A442) + random.randbytes(12)


def test_set_up_and_release(system, alice, bob):
    a, b = alice.pre_establish(), bob.pre_establish()
    answer = a.response(200)
    assert uri_of(answer["P-Asserted-Identity"]) == PRE_ESTABLISHED_PSI
    assert "norefersub" in answer.items("Supported")
    assert "isfocus" not in parameters(answer["Contact"])
    assert ";gr=" in a.session_identity and a.session_identity != b.session_identity
    assert [system.metric(name) for name in (SESSIONS, "mcptt_legs_active", "mcptt_calls_active")
            ] == [2, 2, 0]
    a.hang_up()
    b.hang_up()
    system.wait_until_idle()


@combined
def test_refused_set_up(system, alice):
    alice.prepare_session(control=None).send().refused(488, "control")
    alice.prepare_session(codecs=[Codec(99, "opus/48000/2")]).send().refused(488, "codec")
    alice.prepare_session(uri=f"sip:elsewhere@{DOMAIN}").send().refused(404)
    stranger = "<sip:stranger@ims.example>"
    alice.prepare_session(headers={"P-Asserted-Identity": stranger}).send().refused(404, 141)
    system.wait_until_idle()


def test_ice_is_declined_and_stun_is_not_speech(system, alice, bob):
    a = alice.pre_establish(**ICE)
    b, = a.call(bob, offer={"control": "mc_no_floor_ctrl"})
    for sdp in (a.remote, b.offer):
        assert "a=ice" not in sdp.text and "a=candidate" not in sdp.text
    with system.dropping(2):
        a.rtp.send(stun_binding_request(), a.remote.speech.address)
        a.send_control(stun_binding_request())
    a.talk_to(b)
    b.talk_to(a)
    b.hang_up()
    a.disconnected()


@pytest.mark.parametrize("method", ["INVITE", "UPDATE"])
def test_refresh_changes_nothing(alice, bob, method):
    a = alice.pre_establish(headers={"Session-Expires": 1800})
    assert a.response(200)["Session-Expires"].startswith("1800")
    first = a.remote
    assert a.modify(a.local.text, method).sdp == first
    b, = a.call(bob)
    refreshed = a.modify(a.local.text, method)
    assert (refreshed.sdp, uri_of(refreshed["Contact"])) == (first, a.session_identity)
    assert a.request("UPDATE").expect(200).sdp is None
    a.take_floor(b)
    a.talk_to(b)


def test_client_moves_to_other_ports_before_and_during_a_call(alice, bob):
    a = alice.pre_establish()
    ours = a.remote.speech.address, a.remote.control.address
    a.open_ports(a.host)
    a.modify(a.describe())
    b, = a.call(bob)
    b.take_floor(a)
    b.talk_to(a)
    a.open_ports(a.host)
    a.modify(a.describe(), "UPDATE")
    assert (a.remote.speech.address, a.remote.control.address) == ours
    # The new addresses are in force once a message from one has been answered.
    a.send_floor(floor.REQUEST)
    a.expect_floor(floor.DENY)
    b.talk_to(a)
    b.release_floor(a)
    b.hang_up()
    a.disconnected()


def test_codec_changes_between_calls_only(alice, bob):
    a = alice.pre_establish()
    b, = a.call(bob)
    a.request("INVITE", sdp=a.describe(codecs=[PCMU])).refused(488, "codec")
    a.request("INVITE", sdp=a.describe(control=None)).refused(488, "control")
    a.leave()
    b.expect("BYE")
    assert a.modify(a.describe(codecs=[PCMU])).sdp.speech.codecs == [PCMU]
    b, = a.call(bob)
    assert b.offer.speech.codecs == [PCMU]
    a.take_floor(b)
    a.talk_to(b)


@pytest.mark.parametrize("incoming", [False, True], ids=["outgoing", "incoming"])
def test_bye_of_the_session_ends_its_call(system, alice, bob, incoming):
    a = alice.pre_establish()
    b = a.called_by(bob) if incoming else a.call(bob)[0]
    a.take_floor(b)
    a.talk_to(b)
    a.hang_up()
    b.expect("BYE")
    system.wait_until_idle()
    assert a.control.is_quiet()


def test_bye_of_the_talkers_session_frees_the_floor_of_a_group(alice, fire):
    a = alice.pre_establish()
    b, c = a.call(fire)
    a.take_floor(b, c)
    a.hang_up()
    b.expect_floor(floor.IDLE)
    c.expect_floor(floor.IDLE)
    b.take_floor(c)
    b.talk_to(c)
    assert a.rtp.is_quiet()


def test_bye_of_the_session_cancels_a_call_that_rings(system, alice, bob):
    a = alice.pre_establish()
    a.start(bob)
    b = bob.incoming().ring()
    a.hang_up()
    b.expect("CANCEL")
    system.wait_until_idle()


def test_session_over_ipv6_and_tcp(system, bob):
    alice = system.phone("alice", host="::1", transport="tcp")
    session = alice.pre_establish()
    b, = session.call(bob)
    session.take_floor(b)
    session.talk_to(b)
    b.hang_up()
    session.disconnected()
    # A separate controlling function offers IPv4, which the ports of the session do not match.
    b, a = bob.call(alice) if system.topology == "split" else (session.called_by(bob), session)
    b.take_floor(a)
    b.talk_to(a)


@combined
def test_new_session_from_the_same_ports_replaces_the_old(system, alice, bob):
    old = alice.pre_establish()
    new = alice.prepare_session()
    new.rtp, new.rtcp, new.control = old.rtp, old.rtcp, old.control
    new.invite.body = new.describe().encode()
    new.send().connect()
    old.expect("BYE")
    assert system.metric(SESSIONS) == 1
    b = new.called_by(bob)
    b.take_floor(new)
    b.talk_to(new)


@combined
def test_signing_off_ends_the_session_and_its_call(system, bob):
    alice = system.handset("alice")
    alice.sign_on()
    a = alice.pre_establish()
    b, = a.call(bob)
    alice.register(expires=0).expect(200)
    a.expect("BYE")
    b.expect("BYE")
    system.wait(lambda: system.metric(SESSIONS) == 0, "the session to end")


@combined
def test_server_that_stops_releases_its_sessions(system, alice, bob):
    a, b = alice.pre_establish(), bob.pre_establish()
    a.start(bob)
    b.connected()
    a.connected(type=mcpc.PRIVATE)
    system.front.stop()
    a.expect("BYE")
    b.expect("BYE")
