"""The server as a B2BUA, up to the answer: CANCEL, failures, time-outs, PRACK and routing."""
import time

import pytest

from harness.network import host_port
from harness.sdp import G729
from harness.sip import token, uri_of

combined = pytest.mark.topology("combined")


def test_cancel_while_ringing(system, alice, bob):
    a = alice.dial(bob)
    b = bob.incoming().ring()
    a.response(180)
    a.cancel().expect(200)
    a.refused(487)
    b.expect("CANCEL")
    system.wait_until_idle()


def test_cancel_waits_for_the_callees_first_response(system, alice, bob):
    a = alice.dial(bob)
    b = bob.incoming()
    a.cancel()
    a.refused(487)
    assert not b.inbox
    b.ring().expect("CANCEL")
    system.wait_until_idle()


def test_answer_that_crosses_our_cancel_gets_ack_and_bye(system, alice, bob):
    a = alice.dial(bob)
    b = bob.incoming().ring()
    b.automatic.remove("CANCEL")
    a.cancel()
    b.respond(b.expect("CANCEL"), 200)
    b.answer().expect("BYE")
    a.refused(487)
    system.wait_until_idle()


def test_answer_after_a_cancel_that_could_not_be_sent_gets_ack_and_bye(system, alice, bob):
    a = alice.dial(bob)
    b = bob.incoming()
    a.cancel()
    a.refused(487)
    b.answer().expect("BYE")
    system.wait_until_idle()


def test_cancel_that_crosses_our_answer_changes_nothing(system, alice, bob):
    a = alice.dial(bob, control=None)
    b = bob.incoming().answer()
    a.response(200)
    cancel = a.cancel()
    assert system.wait(lambda: cancel.final, "a response to CANCEL").status in (200, 481)
    a.connect()
    a.talk_to(b)
    assert not a.ended and not b.ended


def test_callee_that_ignores_cancel_is_forgotten(system, alice, bob):
    system.configure("sip", t1="20ms")
    a = alice.dial(bob)
    b = bob.incoming().ring()
    b.automatic.remove("CANCEL")
    a.cancel()
    b.respond(b.expect("CANCEL"), 200)
    system.wait_until_idle()


def test_bye_before_the_answer(system, alice, bob):
    a = alice.dial(bob)
    b = bob.incoming().ring()
    a.response(180)
    a.hang_up()
    a.refused(487)
    b.expect("CANCEL")
    system.wait_until_idle()


def test_bye_to_the_caller_waits_for_its_ack(system, alice, bob):
    a = alice.dial(bob)
    b = bob.incoming().answer()
    a.response(200)
    b.hang_up()
    alice.request("OPTIONS").expect(200)
    assert not a.ended
    a.connect()
    a.expect("BYE")
    system.wait_until_idle()


def test_both_hang_up_at_once(system, alice, bob):
    byes = [leg.request("BYE") for leg in alice.call(bob)]
    system.wait(lambda: all(bye.final for bye in byes), "both responses")
    assert {bye.final.status for bye in byes} <= {200, 481}
    system.wait_until_idle()


def test_unanswered_bye_is_given_up(system, alice, bob):
    system.configure("sip", t1="20ms")
    a, b = alice.call(bob)
    b.automatic.remove("BYE")
    a.hang_up()
    bye = b.expect("BYE")
    system.wait_until_idle()
    assert bye.copies > 1


def test_repeated_invite_makes_one_call(alice, bob):
    a = alice.dial(bob)
    a.transaction.send()
    b = bob.incoming()
    a.transaction.send()
    b.answer()
    a.connect()
    a.transaction.send()
    a.hang_up()
    b.expect("BYE")
    assert len(bob.legs) == 1


@combined
def test_second_answer_of_a_forked_invite_gets_ack_and_bye(system, alice, bob):
    a, b = alice.call(bob, control=None)
    b.transaction.respond(200, bob.session_headers(), [("application/sdp", b.local.text)], "fork")
    assert b.expect("BYE").request["To"].endswith("tag=fork")
    assert any(ack["To"].endswith("tag=fork") for ack in b.transaction.acks)
    a.talk_to(b)
    a.hang_up()


@pytest.mark.parametrize("status", [404, 486, 488, 500, 603])
def test_failure_is_relayed_with_its_warning(system, alice, bob, status):
    a = alice.dial(bob)
    bob.incoming().reject(status, "out to lunch")
    assert a.refused(status).warnings == ["out to lunch"]
    system.wait_until_idle()


@combined
@pytest.mark.parametrize("status", [302, 401, 407, 420, 503])
def test_failure_that_concerns_only_the_callees_hop_is_not_relayed(system, alice, bob, status):
    a = alice.dial(bob)
    bob.incoming().reject(status)
    failure = system.wait(lambda: a.transaction.final, "a failure")
    assert failure.status >= 400 and failure.status != status


@pytest.mark.parametrize("answer", [
    pytest.param({"codecs": [G729]}, id="codec not offered"),
    pytest.param({"edit": {"m=audio {rtp}": "m=audio 0"}}, id="speech declined"),
    pytest.param({"speech": ["not a line of SDP"]}, id="malformed"),
    pytest.param({"headers": {"Content-Type": "text/plain"}}, id="no SDP"),
])
def test_unusable_answer(system, alice, bob, answer):
    a = alice.dial(bob)
    bob.incoming().answer(**answer).expect("BYE")
    a.refused(488)
    system.wait_until_idle()


def test_silent_callee(system, alice, bob):
    system.configure("sip", t1="20ms")
    a = alice.dial(bob)
    b = bob.incoming()
    a.refused(408)
    assert b.transaction.copies > 1
    system.wait_until_idle()


@pytest.mark.topology("participating")
def test_silent_controlling_function(system, alice, bob, peer):
    system.configure("sip", t1="20ms")
    a = alice.dial(bob)
    peer.incoming()
    a.refused(408)
    system.wait_until_idle()


def test_callee_that_rings_for_ever(system, alice, bob):
    system.configure("sip", ring_timeout="500ms")
    system.start()
    began = time.monotonic()
    a = alice.dial(bob)
    bob.incoming().ring().expect("CANCEL")
    a.refused(408)
    assert time.monotonic() - began > 0.45
    system.wait_until_idle()


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_unreachable_callee(system, alice, transport):
    bob = system.phone("bob", transport=transport)
    bob.agent.close()
    alice.dial(bob).refused(480)
    system.wait_until_idle()


def test_reliable_ringing_of_the_callee_gets_prack(alice, bob):
    a = alice.dial(bob)
    b = bob.incoming()
    assert "100rel" in b.invite.items("Supported")
    for number in (7, 8):
        b.ring(180, {"Require": "100rel", "RSeq": number})
        assert b.expect("PRACK").request["RAck"] == f"{number} {b.invite.cseq} INVITE"
    assert a.response(180)["RSeq"] is None
    b.answer()
    a.connect()


def test_answer_in_a_reliable_provisional_response_counts(alice, bob):
    a = alice.dial(bob, control=None)
    b = bob.incoming()
    b.remote = b.offer
    b.ring(183, {"Require": "100rel", "RSeq": 1}, b.adopt(b.describe_answer(b.offer)))
    b.expect("PRACK")
    b.respond(b.transaction, 200)
    a.connect()
    a.talk_to(b)


def test_our_ringing_is_reliable_if_required(system, alice, bob):
    system.configure("sip", t1="50ms")
    a = alice.dial(bob, headers={"Require": "100rel"})
    b = bob.incoming().ring()
    ringing = a.response(180)
    assert "100rel" in ringing.items("Require")
    system.wait(lambda: sum(r.status == 180 for r in a.transaction.responses) > 1, "180 again")
    a.request("PRACK", {"RAck": f"{int(ringing['RSeq']) + 1} 1 INVITE"}).expect(481)
    a.request("PRACK", {"RAck": f"{ringing['RSeq']} 1 INVITE"}).expect(200)
    b.answer()
    a.connect()


@combined
def test_missing_prack_fails_the_call(system, alice, bob):
    system.configure("sip", t1="20ms")
    a = alice.dial(bob, headers={"Require": "100rel"})
    bob.incoming().ring().expect("CANCEL")
    assert system.wait(lambda: a.transaction.final, "a failure").status // 100 == 5
    system.wait_until_idle()


def routes(*phones):
    return [f"<sip:{host_port(phone.agent.address)};lr>" for phone in phones]


def test_record_route_of_the_caller_is_echoed_and_followed(alice, bob, carol, dave):
    a, b = alice.call(bob, headers={"Record-Route": routes(carol, dave)})
    assert a.response(200).items("Record-Route") == routes(carol, dave)
    assert b.invite["Record-Route"] is None
    carol.legs |= alice.legs
    b.hang_up()
    bye = a.expect("BYE").request
    assert bye.packet.destination == carol.agent.address
    assert (bye.uri, bye.items("Route")) == (alice.contact, routes(carol, dave))


def test_record_route_of_the_callee_is_followed_in_reverse(system, alice, bob, dave):
    a, b = alice.call(bob, answer={"headers": {"Record-Route": routes(dave, bob),
                                               "Contact": f"<{dave.contact}>"}})
    a.hang_up()
    for request in (b.transaction.acks[0], b.expect("BYE").request):
        assert request.packet.destination == bob.agent.address
        assert (request.uri, request.items("Route")) == (dave.contact, routes(bob, dave))


def test_legs_share_no_dialog_identifiers(alice, bob):
    a, b = alice.call(bob)
    assert b.invite["Call-ID"] != a.invite["Call-ID"]
    assert len(b.invite.items("Via")) == 1
    assert alice.host not in uri_of(b.invite["Contact"])


def test_max_forwards_falls_with_each_hop(system, alice, bob):
    _, b = alice.call(bob, headers={"Max-Forwards": 10})
    assert int(b.invite["Max-Forwards"]) == {"combined": 9, "split": 7}[system.topology]


def test_max_forwards_0(alice, bob):
    alice.dial(bob, headers={"Max-Forwards": 0}).refused(483)


@pytest.mark.topology("split")
def test_max_forwards_runs_out_on_the_way(alice, bob):
    alice.dial(bob, headers={"Max-Forwards": 2}).refused(483)


@combined
def test_unsupported_extension(alice, bob):
    refusal = alice.dial(bob, headers={"Require": "timer, x-one, x-two"}).refused(420)
    assert refusal.items("Unsupported") == ["x-one", "x-two"]
    alice.call(bob).caller.request("UPDATE", {"Require": "x-one"}).expect(420)


@combined
def test_unsupported_method(alice, bob):
    a, _ = alice.call(bob)
    for request in (alice.request("FROBNICATE"), a.request("FROBNICATE")):
        assert {"INVITE", "ACK", "CANCEL", "BYE"} <= set(request.expect(405).items("Allow"))
    a.hang_up()


@combined
def test_options(alice, bob):
    assert "INVITE" in alice.request("OPTIONS").expect(200).items("Allow")
    alice.call(bob).caller.request("OPTIONS").expect(200)


@combined
@pytest.mark.parametrize("method", ["BYE", "UPDATE", "INVITE", "PRACK"])
def test_request_in_an_unknown_dialog(alice, bob, method):
    a, _ = alice.call(bob)
    a.request(method, {"Call-ID": token(), "RAck": "1 1 INVITE"}).expect(481)
    a.request(method, {"To": f"<{a.invite.uri}>;tag=wrong", "RAck": "1 1 INVITE"}).expect(481)
    a.hang_up()


@combined
def test_cancel_of_an_unknown_invite(alice):
    alice.request("CANCEL").expect(481)


@combined
def test_request_out_of_order(alice, bob):
    a, _ = alice.call(bob)
    a.request("UPDATE", cseq=10).expect(200)
    a.request("UPDATE", cseq=9).expect(500)
    a.request("BYE", cseq=11).expect(200)


@pytest.mark.parametrize("spare", [0, 3, 6, 9])
def test_ports_run_out_on_any_leg(system, alice, bob, spare):
    system.configure("media", ports=f"20000-{20011 + spare}")
    a, b = alice.call(bob)
    for _ in range(4):
        attempt = alice.dial(bob)
        system.wait(lambda: bob.invitations or attempt.transaction.final, "an INVITE or a refusal")
        if not bob.invitations:
            break
        bob.incoming().answer()
        attempt.connect()
    assert attempt.refused(500, "port")["Retry-After"]
    a.take_floor(b)
    system.hang_up_all()
    alice.call(bob)


def test_many_calls_at_once_leave_nothing_behind(system, alice, bob):
    callers = [alice.dial(bob) for _ in range(60)]
    callees = [bob.incoming().answer() for _ in callers]
    for caller in callers:
        caller.connect()
        caller.hang_up()
    for callee in callees:
        callee.expect("BYE")
    system.wait_until_idle()


def test_no_request_says_a_header_twice(alice, bob):
    a, b = alice.call(bob)
    a.request("INVITE", sdp=a.describe(speech=["a=sendonly"]))
    for request in (b.invite, b.reinvited()):
        for name in ("Contact", "Allow", "Supported", "Accept-Contact", "Recv-Info"):
            assert len(request.items(name)) == len(set(request.items(name))), name
