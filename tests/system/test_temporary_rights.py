"""Calling a temporary group is no way round a right, nor a way to harm another's call."""
import pytest

from harness.config import Group
from harness.urgency import ALERT, EMERGENCY

combined = pytest.mark.topology("combined")
MADE_UP = Group("sip:made-up@partner.example")


@pytest.fixture
def partner(system):
    return system.peer("partner.example", non_controlling="sip:non-controlling@partner.example")


def through(group):
    return {"associated-group-id": group.id}


def test_prearranged_call_cannot_pass_for_a_chat(system, partner, alice, fire):
    alice.configure(deny="prearranged-group-call")
    for target in (system.temporary_group("incident", fire), MADE_UP):
        alice.dial(target, info=through(fire) | {"session-type": "chat"}).refused(404, 117)


@combined
def test_member_that_may_not_join_its_chat(system, alice, ops):
    ops.member(alice, may_join=False, affiliated=True)
    alice.dial(system.temporary_group("incident", ops)).refused(403, 106)


def test_alert_group(alice, fire):
    alice.configure(alert_group=MADE_UP.id)
    alice.alert(MADE_UP, ALERT | through(fire)).refused(403)


@combined
def test_refusal_of_a_joiners_temporary_group_leaves_the_call(system, partner, alice, bob, carol,
                                                              fire):
    fire.configure(required_timeout="1m")
    fire.member(bob, required=True)
    a = alice.dial(fire)
    b = bob.incoming().ring()
    carol.incoming().reject(486)
    c = carol.dial(MADE_UP, info=through(fire))
    partner.incoming().reject(404)
    b.answer()
    a.connect()
    c.connect()


@combined
def test_temporary_group_has_no_users_rights(system, partner, alice, carol, fire):
    chief = system.user("chief", id="sip:chief@partner.example", allow="cancel-group-emergency")
    *_, c = alice.call(fire, info=EMERGENCY)
    c.hang_up()
    carol.join(Group(chief.id), info=through(fire))
    partner.incoming().reject(404)
    system.back.logged("did not join")
    assert "is now normal" not in system.back.log
