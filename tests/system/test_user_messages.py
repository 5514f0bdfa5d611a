"""Call-back (TS 24.379 11.1.5) and the remote change of a user's selected group (10.1.4)."""
import pytest

from harness import bodies
from harness.config import DOMAIN, Group

CALL_BACK = {"request-type": "private-call-call-back-request", "urgency-ind": "high",
             "time-of-request": "2030-01-02T03:04:05"}
CANCEL = {"request-type": "private-call-call-back-cancel-request"}
CALL_BACK_RESPONSE = {"response-type": "private-call-call-back-response"}
CANCEL_RESPONSE = {"response-type": "private-call-call-back-cancel-response"}


def selection(group):
    return {"mcptt-request-uri": group.id, "request-type": "group-selection-change-request"}


def deliver(sender, target, info):
    """Returns the mcptt-info that the target gets, which must have all but the address."""
    __tracebackhide__ = True
    transaction = sender.tell([target], info)
    request = target.notice()
    transaction.expect(200)
    assert list(request.parts) == [bodies.INFO]
    expected = info | {"mcptt-request-uri": target.id, "mcptt-calling-user-id": sender.id}
    assert expected.items() <= request.info.items()
    return request.info


def test_call_back_its_cancellation_and_the_responses(alice, bob):
    deliver(alice, bob, CALL_BACK)
    deliver(bob, alice, CALL_BACK_RESPONSE)
    deliver(alice, bob, CANCEL)
    deliver(bob, alice, CANCEL_RESPONSE)


def test_call_back_rights(alice, bob):
    alice.configure(deny="request-private-call-call-back cancel-private-call-call-back")
    alice.tell([bob], CALL_BACK).refused(403, 151)
    alice.tell([bob], CANCEL).refused(403, 152)
    alice.tell([bob], CALL_BACK | CALL_BACK_RESPONSE).refused(403, 151)
    deliver(alice, bob, CALL_BACK_RESPONSE)


def test_call_back_that_cannot_be_delivered(alice, bob, carol):
    alice.tell([], CALL_BACK).refused(403, 145)
    alice.tell([bob, carol], CALL_BACK).refused(403, 145)
    alice.tell([f"sip:nobody@{DOMAIN}"], CALL_BACK).refused(404)
    alice.tell([bob], {"request-type": "tea"}).refused(403, "request type")
    transaction = alice.tell([bob], CALL_BACK)
    bob.expect("MESSAGE").respond(480)
    transaction.refused(480)


def test_sender_cannot_pass_for_another(alice, bob, carol):
    alice.tell([bob], CALL_BACK | {"mcptt-calling-user-id": carol.id})
    assert bob.notice().info["mcptt-calling-user-id"] == alice.id


@pytest.mark.parametrize("affiliated", [True, False], ids=["affiliated", "not-affiliated"])
def test_change_of_the_selected_group(alice, bob, fire, affiliated):
    alice.configure(may_select_group_for=[bob])
    fire.member(bob, affiliated=affiliated)
    info = deliver(alice, bob, selection(fire))
    assert info["mcptt-calling-group-id"] == fire.id
    assert info.get("affiliation-required") == (None if affiliated else "true")
    info = deliver(bob, alice, {"mcptt-request-uri": fire.id,
                                "response-type": "group-selection-change-response",
                                "selected-group-change-outcome": "success"})
    assert info["mcptt-calling-group-id"] == fire.id


def test_refused_change_of_the_selected_group(alice, bob, carol, dave, fire):
    alice.configure(may_select_group_for=[bob, dave])
    bob.tell([alice], selection(fire)).refused(403, 155)
    alice.tell([carol], selection(fire)).refused(403, 155)
    alice.tell([dave], selection(fire)).refused(403, 120)
    alice.tell([bob], selection(Group(f"sip:nobody@{DOMAIN}"))).refused(404, 113)
