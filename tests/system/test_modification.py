"""re-INVITE, UPDATE and session timers (RFC 3261 14, RFC 3311, RFC 4028)."""
import pytest

from harness import floor
from harness.sdp import AMR_WB, G729, PCMU

both_methods = pytest.mark.parametrize("method", ["INVITE", "UPDATE"])
either_side = pytest.mark.parametrize("side", [0, 1], ids=["caller", "callee"])
combined = pytest.mark.topology("combined")


def hold(leg, method="INVITE"):
    return leg.request(method, sdp=leg.describe(control=None, speech=["a=sendonly"]))


def is_settled(leg):
    """While a change is still on its way to the controlling function, an offer gets 491."""
    probe = leg.request("UPDATE", sdp=leg.local.text)
    return leg.network.wait(lambda: probe.final, "a response to UPDATE").status == 200


@both_methods
@either_side
def test_unchanged_offer_gets_the_same_answer_and_goes_no_further(alice, bob, method, side):
    call = alice.call(bob)
    leg, before = call[side], call[side].remote
    assert leg.modify(leg.local.text, method).sdp == before
    leg.take_floor(call[1 - side])
    assert not call[1 - side].inbox


@both_methods
@either_side
def test_new_address_is_used_and_goes_no_further(system, alice, bob, method, side):
    call = alice.call(bob)
    mover, other = call[side], call[1 - side]
    old_port = mover.rtp
    mover.open_ports(system.network.host(99))
    mover.modify(mover.describe(), method)
    other.take_floor(mover)
    other.talk_to(mover)
    assert old_port.is_quiet() and not other.inbox
    other.release_floor(mover)
    mover.take_floor(other)
    with system.dropping(1):
        old_port.send(bytes(mover.next_packet()), mover.remote.speech.address)
    mover.talk_to(other)


@both_methods
@either_side
def test_hold_and_resume_go_end_to_end(system, alice, bob, method, side):
    call = alice.call(bob, control=None)
    holder, held = call[side], call[1 - side]
    request = hold(holder, method)
    held.accept(held.expect("INVITE"))
    assert held.remote.speech.direction == "sendonly"
    assert holder.modified(request).sdp.speech.direction == "recvonly"
    with system.dropping(3):
        held.talk(3)
    request = holder.request(method, sdp=holder.describe(control=None))
    held.accept(held.expect("INVITE"))
    holder.modified(request)
    held.talk_to(holder)


def test_change_of_codec_goes_end_to_end(alice, bob):
    a, b = alice.call(bob)
    first = b.remote
    a.take_floor(b)
    request = a.request("INVITE", sdp=a.describe(codecs=[PCMU]))
    b.accept(b.expect("INVITE"))
    a.modified(request)
    assert a.codec == b.codec == PCMU
    assert (b.remote.origin, b.remote.version) == (first.origin, first.version + 1)
    assert b.remote.speech.address == first.speech.address
    a.talk_to(b)


def test_refused_change_leaves_the_call_as_it_was(system, alice, bob):
    a, b = alice.call(bob, control=None)
    request = a.request("INVITE", sdp=a.describe(codecs=[PCMU], control=None))
    b.respond(b.expect("INVITE"), 488)
    request.expect(488)
    assert a.codec == AMR_WB
    a.talk_to(b)
    b.talk_to(a)


@pytest.mark.parametrize("change, status", [
    pytest.param({"codecs": [G729]}, 488, id="codec"),
    pytest.param({"edit": {"m=audio {rtp}": "m=audio x"}}, 400, id="malformed"),
])
def test_bad_offer_leaves_the_call_as_it_was(alice, bob, change, status):
    a, b = alice.call(bob, control=None)
    assert a.request("INVITE", sdp=a.describe(control=None, **change)).expect(status).warnings
    a.talk_to(b)


def test_added_video_is_declined(alice, bob):
    a, b = alice.call(bob)
    answer = a.modify(a.describe(after=["m=video 49170 RTP/AVP 31"])).sdp
    assert [stream.port for stream in answer.streams[2:]] == [0]
    a.take_floor(b)
    a.talk_to(b)


def test_group_member_on_hold_is_answered_by_the_server(alice, fire):
    a, b, c = alice.call(fire)
    assert c.modify(c.describe(speech=["a=inactive"])).sdp.speech.direction == "inactive"
    a.take_floor(b, c)
    a.talk_to(b)
    c.modify(c.describe())
    a.talk_to(b, c)
    assert not a.inbox and not b.inbox


def test_group_member_cannot_leave_the_codec_of_the_call(alice, fire):
    a, b, c = alice.call(fire)
    c.request("INVITE", sdp=c.describe(codecs=[PCMU])).expect(488)
    a.take_floor(b, c)
    a.talk_to(b, c)


def test_implicit_request_in_a_later_offer_is_no_request(alice, fire):
    a, b, c = alice.call(fire)
    answer = a.modify(a.describe(control="mc_implicit_request;mc_granted")).sdp
    assert "mc_granted" not in answer.control.parameters
    b.take_floor(a, c)


@both_methods
def test_glare(alice, bob, method):
    a, b = alice.call(bob, control=None)
    request = hold(a)
    pending = b.expect("INVITE")
    hold(b, method).expect(491)
    b.accept(pending)
    a.modified(request)
    a.talk_to(b)


def test_glare_seen_by_the_other_party_reaches_the_offerer(alice, bob):
    a, b = alice.call(bob, control=None)
    request = hold(a)
    b.respond(b.expect("INVITE"), 491)
    request.expect(491)
    request = hold(b)
    a.accept(a.expect("INVITE"))
    b.modified(request)


@both_methods
def test_second_offer_before_the_first_is_answered(alice, bob, method):
    a, b = alice.call(bob, control=None)
    first = hold(a)
    pending = b.expect("INVITE")
    assert 0 <= int(hold(a, method).expect(500)["Retry-After"]) <= 10
    b.accept(pending)
    a.modified(first)


def test_bye_during_a_change(system, alice, bob):
    a, b = alice.call(bob, control=None)
    request = hold(a)
    b.expect("INVITE")
    a.hang_up()
    request.expect(487)
    b.expect("BYE")
    system.wait_until_idle()


def test_change_that_meets_a_lost_dialog_ends_the_call(system, alice, bob):
    a, b = alice.call(bob, control=None)
    hold(a)
    b.respond(b.expect("INVITE"), 481)
    a.expect("BYE")
    system.wait_until_idle()


def test_reinvite_without_an_offer(system, alice, bob):
    a, b = alice.call(bob)
    request = a.request("INVITE")
    offer = request.expect(200).sdp
    assert offer.speech.address == a.remote.speech.address
    assert offer.control.address == a.remote.control.address
    a.open_ports(alice.host)
    a.acknowledge(request, a.adopt(a.describe()))
    system.wait(lambda: is_settled(a), "the answer to take effect")
    b.take_floor(a)
    b.talk_to(a)


@combined
def test_new_contact_is_the_target_of_later_requests(alice, bob, carol):
    a, b = alice.call(bob)
    a.modify(None, "UPDATE", {"Contact": f"<{carol.contact}>"})
    carol.legs |= alice.legs
    b.hang_up()
    assert a.expect("BYE").request.packet.destination == carol.agent.address


# Session timers

@pytest.fixture
def short_sessions(system):
    system.configure("sip", min_se="1s")


def test_each_leg_negotiates_a_session_timer(alice, bob):
    a, b = alice.call(bob, headers={"Session-Expires": 600})
    assert a.response(200)["Session-Expires"] == "600;refresher=uac"
    assert "timer" in a.response(200).items("Require")
    assert b.invite["Session-Expires"] == "1800"


@pytest.mark.topology("participating")
def test_terminating_function_is_the_refresher(alice, bob, peer):
    focus = peer.invite(bob, alice, headers={"Session-Expires": 600})
    bob.incoming().answer()
    assert focus.connect()["Session-Expires"] == "600;refresher=uas"


@combined
def test_session_interval_too_small(alice, bob):
    assert alice.dial(bob, headers={"Session-Expires": 89}).refused(422)["Min-SE"] == "90"
    a, _ = alice.call(bob, headers={"Session-Expires": 90})
    a.request("UPDATE", {"Session-Expires": 89}).expect(422)


def test_422_from_the_callee_is_retried(system, alice, bob):
    a = alice.dial(bob)
    first = bob.incoming().reject(422, headers={"Min-SE": 3600})
    second = bob.incoming().answer()
    a.connect()
    assert second.invite["Session-Expires"] == second.invite["Min-SE"] == "3600"
    assert second.offer == first.offer


@combined
@pytest.mark.parametrize("allow, method", [("INVITE, ACK, BYE, UPDATE", "UPDATE"),
                                           ("INVITE, ACK, BYE", "INVITE")])
def test_we_refresh_both_legs(short_sessions, alice, bob, allow, method):
    alice.allow = bob.allow = allow
    a, b = alice.call(bob, headers={"Session-Expires": "1;refresher=uas"},
                      answer={"headers": {"Session-Expires": "1;refresher=uac"}})
    for leg in (a, b):
        leg.automatic.add(method)
    for leg in (a, b, a, b):
        refresh = leg.expect(method).request
        assert refresh["Session-Expires"] == "1;refresher=uac"
        assert refresh.sdp == (leg.remote if method == "INVITE" else None)
    a.take_floor(b)


@combined
@pytest.mark.parametrize("status", [408, 481])
def test_failed_refresh_ends_the_call(short_sessions, system, alice, bob, status):
    a, b = alice.call(bob, headers={"Session-Expires": "1;refresher=uas"})
    a.respond(a.expect("UPDATE"), status)
    b.expect("BYE")
    system.wait_until_idle()


@combined
def test_unanswered_refresh_ends_the_call(short_sessions, system, alice, bob):
    system.configure("sip", t1="20ms")
    a, b = alice.call(bob, headers={"Session-Expires": "1;refresher=uas"})
    a.expect("UPDATE")
    a.expect("BYE")
    b.expect("BYE")


def test_callee_that_does_not_refresh_is_released(short_sessions, system, alice, bob):
    a, b = alice.call(bob, answer={"headers": {"Session-Expires": "1;refresher=uas"}})
    a.expect("BYE")
    b.expect("BYE")
    system.wait_until_idle()


@combined
@both_methods
def test_refreshed_call_outlives_one_that_is_not(short_sessions, alice, bob, method):
    a, b = alice.call(bob, headers={"Session-Expires": "2;refresher=uac"})
    a.modify(a.local.text, method, {"Session-Expires": "600;refresher=uac"})
    for leg in alice.call(bob, headers={"Session-Expires": "2;refresher=uac"}):
        leg.expect("BYE")
    a.send_floor(floor.REQUEST)
    b.expect_floor(floor.TAKEN)


@pytest.mark.parametrize("method", ["INVITE", "UPDATE"])
def test_stream_of_ambient_listening_cannot_be_changed(alice, bob, method):
    alice.configure(allow="request-remote-initiated-ambient-listening")
    listener, heard = alice.call(
        bob, info={"session-type": "ambient-listening", "ambient-listening-type": "remote-init"},
        headers={"Priv-Answer-Mode": "Auto"}, speech=["a=recvonly"])
    for leg in (listener, heard):
        for direction in ("sendrecv", "inactive"):
            offer = leg.describe(speech=[f"a={direction}"])
            leg.request(method, sdp=offer).refused(488, "ambient listening")
    heard.talk_to(listener)
