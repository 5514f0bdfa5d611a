"""Messages that come again when their transaction has finished (RFC 3261 17, RFC 6026)."""
import copy
import time

import pytest

pytestmark = pytest.mark.topology("combined")


def let_sofia_forget(party):
    time.sleep(0.1)
    party.request("OPTIONS").expect(200)


def repeated(transaction):
    """The response to one more copy of the request."""
    transaction.responses.clear()
    return transaction.send().outcome()


def test_bye_gets_the_same_200(alice, bob):
    a, _ = alice.call(bob)
    a.ended = True
    bye = a.request("BYE")
    first = bye.expect(200)
    let_sofia_forget(alice)
    assert repeated(bye).packet.data == first.packet.data


def test_request_in_a_running_call_is_not_taken_anew(alice, bob):
    a, _ = alice.call(bob)
    update = a.request("UPDATE")
    update.expect(200)
    a.request("UPDATE").expect(200)
    let_sofia_forget(alice)
    assert repeated(update).status == 200  # a new one with that CSeq would get 500


@pytest.mark.parametrize("status", [200, 486])
def test_invite_makes_no_second_call(system, alice, bob, status):
    a = alice.dial(bob)
    b = bob.incoming()
    if status == 200:
        b.answer()
        a.connect()
        a.hang_up()
    else:
        b.respond(b.transaction, status)
        a.refused(status)
    let_sofia_forget(alice)
    a.transaction.send()
    let_sofia_forget(alice)
    bob.request("OPTIONS").expect(200)
    assert not bob.invitations


def test_invite_by_another_branch_gets_482(alice, bob):
    a, _ = alice.call(bob)
    let_sofia_forget(alice)
    merged = copy.deepcopy(a.invite)
    merged["Via"] = alice.agent.via()
    alice.send(merged).refused(482)


@pytest.mark.parametrize("transport", ["udp", "tcp"])
@pytest.mark.parametrize("status", [200, 486])
def test_final_response_gets_the_same_ack_when_the_call_is_over(system, alice, status, transport):
    dave = system.phone("dave", transport=transport)
    a = alice.dial(dave)
    d = dave.incoming()
    if status == 200:
        d.answer()
        a.connect()
        d.hang_up()
    else:
        d.respond(d.transaction, status)
        a.refused(status)
    first = d.acknowledged(d.transaction)
    let_sofia_forget(dave)
    d.transaction.acks.clear()
    d.transaction.repeat()
    assert d.acknowledged(d.transaction).packet.data == first.packet.data


def test_cancelled_invite_waits_for_its_late_487(alice, bob):
    a = alice.dial(bob)
    b = bob.incoming()
    b.automatic.remove("CANCEL")
    b.ring()
    a.response(180)
    a.cancel()
    cancel = b.expect("CANCEL")
    for name in ("Via", "From", "To", "Call-ID", "Accept-Contact"):
        assert cancel.request.all(name) == b.invite.all(name) != []
    b.respond(cancel, 200)
    let_sofia_forget(bob)
    b.respond(b.transaction, 487)
    b.acknowledged(b.transaction)
