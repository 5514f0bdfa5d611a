"""Being known by a functional alias, and calling one (TS 24.379 10.1.1.3.1.1, 11.1.1.4.2)."""
import urllib.parse

import pytest

from harness import bodies, floor
from harness.alias import CALLED, OWN, TO_ALIAS, TO_ALL_HOLDERS, Alias, hold, named, respond_as
from harness.config import CONTROLLING_PSI, DOMAIN, PARTICIPATING_PSI
from harness.urgency import ALERT, EMERGENCY

PRE_ESTABLISHED_PSI = f"sip:sessions@{DOMAIN}"
PRIVACY = {"Privacy": "id"}
held_or_not = pytest.mark.parametrize("held", [True, False], ids=["held", "forged"])


@pytest.fixture
def medic(system, alice, bob, carol):
    system.configure("participating", pre_established_psi=PRE_ESTABLISHED_PSI)
    return Alias(system, "medic", alice, bob, carol, max_activations=3)


def claim(client, alias, held):
    """Returns what the others are to see when the client names the alias."""
    hold(client, *[alias] * held)
    return alias.id if held else None


def open_session(client, info=None):
    leg = client.dial(None, uri=PRE_ESTABLISHED_PSI, recipients=[],
                      info={"session-type": None} | (info or {}))
    leg.connect()
    return leg


def refer(session, target, info):
    fields = urllib.parse.urlencode(quote_via=urllib.parse.quote, query={
        "Content-Type": bodies.INFO, "body": bodies.write_info({"session-type": "private"} | info)})
    return session.request("REFER", {"Refer-To": f"<{target.id}?{fields}>", "Refer-Sub": "false"})


# Being known by one

@held_or_not
def test_caller(alice, bob, carol, fire, medic, held):
    expected = claim(alice, medic, held)
    for target in (bob, fire):
        for callee in alice.call(target, info={OWN: medic.id}).callees:
            assert named(callee.invite) == expected


def test_alias_of_another_user_or_of_the_past(alice, bob, medic):
    hold(bob, medic)
    hold(alice, medic).hold()
    assert named(alice.call(bob, info={OWN: medic.id})[1].invite) is None


@held_or_not
def test_caller_by_refer(alice, bob, medic, held):
    expected = claim(alice, medic, held)
    refer(open_session(alice), bob, {OWN: medic.id}).expect(200)
    assert named(bob.incoming().invite) == expected


@held_or_not
def test_callee(alice, bob, medic, held):
    expected = claim(bob, medic, held)
    a = alice.dial(bob)
    respond_as(bob.incoming(), medic)
    assert named(a.connect()) == expected


@held_or_not
def test_callee_in_a_pre_established_session(alice, bob, medic, held):
    aliases = hold(bob, medic)
    open_session(bob, {OWN: medic.id})
    aliases.hold(*[medic] * held)
    assert named(alice.dial(bob).connect()) == (medic.id if held else None)


def test_refusal_cannot_carry_one(alice, bob, medic):
    a = alice.dial(bob)
    respond_as(bob.incoming(), medic, 486)
    assert named(a.refused(486)) is None


def test_privacy_withholds_it(alice, bob, medic):
    hold(alice, medic)
    hold(bob, medic)
    a = alice.dial(bob, info={OWN: medic.id}, headers=PRIVACY)
    b = bob.incoming()
    respond_as(b, medic, headers=PRIVACY)
    assert (named(b.invite), named(a.connect())) == (None, None)


@held_or_not
def test_declarer_of_an_emergency(alice, bob, carol, fire, medic, held):
    expected = claim(bob, medic, held)
    a, b, c = alice.call(fire)
    b.declare(EMERGENCY | {OWN: medic.id})
    assert [named(leg.reinvited()) for leg in (a, c)] == [expected] * 2


@held_or_not
def test_sender_of_an_alert(alice, bob, carol, fire, medic, held):
    expected = claim(alice, medic, held)
    alice.alert(fire, ALERT | {OWN: medic.id}).expect(200)
    assert [named(phone.notice()) for phone in (alice, bob, carol)] == [None, expected, expected]


@held_or_not
def test_sender_of_a_call_back_request(alice, bob, medic, held):
    expected = claim(alice, medic, held)
    request = alice.message("MESSAGE", PARTICIPATING_PSI, alice.public_id)
    info = {"request-type": "private-call-call-back-request", OWN: medic.id}
    request.attach([(bodies.INFO, bodies.write_info(info)),
                    (bodies.LIST, bodies.write_list([bob.id]))])
    sent = alice.send(request)
    assert named(bob.notice()) == expected
    sent.expect(200)


@pytest.mark.topology("controlling")
def test_owner_does_not_take_a_peers_word(alice, bob, medic, peer):
    peer.forward(alice, bob, uri=CONTROLLING_PSI, info={OWN: medic.id})
    assert named(peer.incoming().invite) is None


# Calling one

def test_private_call_is_redirected_to_the_longest_holder(alice, bob, carol, medic):
    for phone in (alice, carol, bob):
        hold(phone, medic)
    info = alice.dial(medic, info=TO_ALIAS).refused(300).info
    assert (info["mcptt-request-uri"], info[CALLED]) == (carol.id, medic.id)
    assert named(alice.call(carol, info={CALLED: medic.id})[1].invite, CALLED) == medic.id


def test_called_alias_must_be_the_callees(alice, bob, medic):
    assert named(alice.call(bob, info={CALLED: medic.id})[1].invite, CALLED) is None


@pytest.mark.parametrize("info", [TO_ALIAS, TO_ALL_HOLDERS], ids=["private", "first-to-answer"])
def test_no_holder(system, alice, bob, medic, info):
    hold(alice, medic)
    for target in (medic, Alias(system, "nobody"), bob):
        alice.dial(target, info=info).refused(403, 145)


def test_first_to_answer_rings_every_holder(alice, bob, carol, medic):
    for phone in (alice, bob, carol):
        hold(phone, medic)
    a = alice.dial(medic, info=TO_ALL_HOLDERS)
    b, c = bob.incoming().ring(), carol.incoming().ring()
    assert [named(leg.invite, CALLED) for leg in (b, c)] == [medic.id] * 2
    c.answer()
    assert a.connect().info["mcptt-called-party-id"] == carol.id
    b.expect("CANCEL")


def test_holder_cannot_redirect(alice, bob, carol, medic):
    hold(bob, medic)
    a = alice.dial(medic, info=TO_ALL_HOLDERS)
    bob.incoming().transaction.respond(
        300, parts=[(bodies.INFO, bodies.write_info({"mcptt-request-uri": carol.id}))])
    a.refused(480)


def test_private_call_list_applies_to_the_holders(alice, bob, carol, medic):
    alice.configure(may_call=[carol, medic])
    hold(bob, medic)
    alice.dial(medic, info=TO_ALIAS).refused(403, 144)
    alice.dial(medic, info=TO_ALL_HOLDERS).refused(403, 153)
    hold(carol, medic)
    assert alice.dial(medic, info=TO_ALIAS).refused(300).info["mcptt-request-uri"] == carol.id
    a = alice.dial(medic, info=TO_ALL_HOLDERS)
    carol.incoming().answer()
    a.connect()
    assert not bob.invitations


@pytest.mark.parametrize("listed", [True, False], ids=["with a list", "without"])
@pytest.mark.parametrize("right, info, warning", [
    ("private-call", TO_ALIAS, 107), ("request-first-to-answer-call", TO_ALL_HOLDERS, 156)])
def test_rights_apply(alice, bob, medic, listed, right, info, warning):
    alice.configure(deny=right, may_call=[bob] * listed)
    hold(bob, medic)
    alice.dial(medic, info=info).refused(403, warning)


def test_refer_calls_the_holder_itself(alice, bob, medic):
    session = open_session(alice)
    refer(session, medic, TO_ALIAS).refused(403, 145)
    hold(bob, medic)
    refer(session, medic, TO_ALIAS).expect(200)
    assert named(bob.incoming().answer().invite, CALLED) == medic.id
    assert bob.id.encode() in session.receive_control()


@held_or_not
def test_floor_taken(alice, bob, fire, medic, held):
    expected = claim(alice, medic, held)
    for target in (bob, fire):
        a, *others = alice.call(target, info={OWN: medic.id}, control="mc_implicit_request")
        assert {(leg.greeting.holder, leg.greeting.alias) for leg in others} == {
            (alice.id, expected)}
        a.release_floor(*others)
        others[0].send_floor(floor.REQUEST, alias=medic.id)
        assert a.expect_floor(floor.TAKEN).alias is None


def test_floor_taken_keeps_privacy(alice, bob, medic):
    hold(alice, medic)
    _, b = alice.call(bob, info={OWN: medic.id}, headers=PRIVACY, control="mc_implicit_request")
    assert (b.greeting.kind, b.greeting.alias) == (floor.TAKEN, None)


def test_floor_taken_in_a_temporary_group(system, alice, bob, medic):
    partner = system.partner("police.example")
    officer = partner.phone("officer")
    group = system.temporary_group("incident", system.group("fire", alice),
                                   partner.group("police", officer))
    hold(alice, medic)
    a = alice.dial(group, info={OWN: medic.id}, control="mc_implicit_request")
    leg = officer.incoming().answer()
    a.connect()
    leg.expect_floor(floor.TAKEN, skipping=[floor.IDLE], holder=alice.id, alias=medic.id)
