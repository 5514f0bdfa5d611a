"""The SIP side of pre-established sessions: forms of Refer-To, and offers that ring."""
import pytest

from harness import bodies
from harness.pre_established import entry

pytestmark = pytest.mark.topology("combined")
MANUAL = {"Answer-Mode": "Manual"}
PRIVATE_CALL = [(bodies.INFO, bodies.write_info({"session-type": "private"}))]


def test_ringing_too_long_is_cancelled(system, alice, bob):
    system.configure("sip", ring_timeout="300ms")
    b = bob.pre_establish()
    a = alice.dial(bob, headers=MANUAL)
    ringing = b.expect("INVITE")
    b.respond(ringing, 180)
    b.expect("CANCEL")
    b.acknowledged(ringing)
    a.refused(408)
    b.called_by(alice)


def test_cancel_waits_for_a_provisional_response(alice, bob):
    b = bob.pre_establish()
    a = alice.dial(bob, headers=MANUAL)
    ringing = b.expect("INVITE")
    a.cancel()
    a.refused(487)
    b.request("OPTIONS").expect(200)
    assert not b.unexpected
    b.respond(ringing, 180)
    b.expect("CANCEL")
    b.acknowledged(ringing)
    b.called_by(alice)


def test_offer_that_waits_for_an_ack_is_never_sent(alice, bob):
    b = bob.pre_establish()
    refresh = b.request("INVITE", sdp=b.describe())
    refresh.expect(200)
    a = alice.dial(bob, headers=MANUAL)
    a.cancel()
    a.refused(487)
    b.acknowledge(refresh)
    b.called_by(alice)
    assert not b.unexpected


def test_refer_to_may_be_the_entry_itself(alice, bob):
    a = alice.pre_establish()
    request = a.refer_message(entry(bob.id + ";method=INVITE", MANUAL, PRIVATE_CALL))
    alice.send(request).expect(200)
    assert bob.incoming().answer().invite["Answer-Mode"] == "Manual"
    a.connected()


@pytest.mark.parametrize("form", ["<{};method=BYE>", "<{}?method=BYE>", "{};method=BYE"])
def test_ways_to_say_bye(alice, bob, form):
    a = alice.pre_establish()
    b, = a.call(bob)
    request = a.refer_message("", inside=True)
    request.update({"Refer-To": form.format(a.latest.identity), "P-Asserted-Identity": None})
    alice.send(request).expect(200)
    b.expect("BYE")


def test_bad_refer_to(alice, bob):
    a = alice.pre_establish()
    for uri, status in ((";method=MESSAGE", 403), ("?a=%zz", 400), ("?a=%00", 400),
                        ("?Privacy=id%0D%0Aa:b", 400), ("?body=x", 400)):
        alice.send(a.refer_message(bob.id + uri)).refused(status)
    alice.send(a.refer_message(f"{bob.id}>\r\nRefer-To: <{bob.id}")).refused(400, "repeated")
    request = a.prepare(bob)
    request.start = "REFER sip:mcptt@127.0.0.1;gr=s000000000000000 SIP/2.0"
    alice.send(request).refused(481, "different sessions")


def test_parts_beside_the_list_and_within_the_entry_both_go_on(alice, bob):
    a = alice.pre_establish()
    request = a.list_message([])
    uri = entry(bob, {"Privacy": "critical;id"}, [*PRIVATE_CALL, ("text/x-b", "b")])
    request.attach([("text/x-a", "a"), (bodies.LIST, bodies.write_list([uri]))])
    alice.send(request).expect(200)
    invite = bob.incoming().answer().invite
    assert {"text/x-a", "text/x-b"} <= set(invite.parts)
    assert b"alice" not in bytes(invite)
    a.connected()


def test_refusal_inside_a_dialog_does_not_end_it(alice, bob):
    a = alice.pre_establish()
    alice.send(a.refer_message(bob.id + ";method=BYE", inside=True)).refused(403, "does not use")
    a.call(bob)
    b, _ = bob.call(alice)
    b.request("REFER", {"Refer-To": f"<{alice.id}>"}).refused(403, "no pre-established session")
