"""Calls by REFER over a pre-established session (TS 24.379 10.1.1.3.1.2, 11.1.1.3.1.2)."""
import pytest

from harness import bodies, floor, mcpc
from harness.config import DOMAIN, PRE_ESTABLISHED_PSI, Group
from harness.floor import Indicator
from harness.pre_established import entry
from harness.sip import uri_of
from harness.urgency import (EMERGENCY, EMERGENCY_PRIORITY, NO_EMERGENCY, NORMAL_PRIORITY, PERIL,
                             PERIL_PRIORITY)
from harness.warning_texts import WARNINGS

combined = pytest.mark.topology("combined")
foreign = pytest.mark.topology("participating")
PRIVATE_CALL = [(bodies.INFO, bodies.write_info({"session-type": "private"}))]


def urgency_of(request):
    return request.indicators, request["Resource-Priority"]


# The kinds of call

@pytest.mark.parametrize("inside", [False, True], ids=["target-dialog", "in-dialog"])
def test_private_call(system, alice, bob, inside):
    a = alice.pre_establish()
    b, = a.call(bob, fields={"Answer-Mode": "Manual"}, inside=inside)
    assert (a.latest.type, a.latest.streams, a.latest.group) == (mcpc.PRIVATE, (1, 2), None)
    assert a.latest.identity != a.session_identity
    assert b.invite["Answer-Mode"] == "Manual"
    assert uri_of(b.invite["P-Asserted-Identity"]) == alice.public_id
    assert b.invite.info["mcptt-calling-user-id"] == alice.id
    assert list(b.invite.parts) == [bodies.SDP, bodies.INFO]
    assert a.greeting.kind == floor.IDLE
    a.take_floor(b)
    a.talk_to(b)
    a.release_floor(b)
    b.take_floor(a)
    b.talk_to(a)
    a.leave(inside=inside)
    b.expect("BYE")
    a.call(bob, inside=inside)


def test_prearranged_call_and_rejoining_it(alice, fire):
    a = alice.pre_establish(control="mc_implicit_request")
    b, c = a.call(fire)
    assert (a.latest.type, a.latest.group) == (mcpc.PREARRANGED, fire.id)
    assert (a.greeting.kind, b.greeting.holder) == (floor.GRANTED, alice.id)
    a.talk_to(b, c)
    a.release_floor(b, c)
    identity = a.latest.identity
    for request in (a.prepare(identity, info={"session-type": "prearranged"}),
                    a.refer_message(identity)):
        a.leave()
        b.take_floor(c)
        b.talk_to(c)
        b.release_floor(c)
        alice.send(request).expect(200)
        a.connected(type=mcpc.PREARRANGED, identity=identity)
        a.expect_floor(floor.IDLE)
        c.take_floor(a, b)
        c.talk_to(a, b)
        c.release_floor(a, b)


def test_rejoining_a_call_that_has_ended(alice, fire):
    a = alice.pre_establish()
    b, c = a.call(fire)
    b.hang_up()
    c.hang_up()
    identity = a.disconnected().identity
    a.start(identity, info={"session-type": "prearranged"})
    a.disconnected(type=mcpc.PREARRANGED)
    never_given = identity[:-1] + ("1" if identity.endswith("0") else "0")
    a.refer(never_given, info={"session-type": "prearranged"}).refused(404, 137)


def test_chat(alice, bob, ops):
    a = alice.pre_establish(control="mc_implicit_request")
    b = bob.join(ops)
    a.start(ops)
    a.connected(type=mcpc.CHAT, group=ops.id)
    a.expect_floor(floor.IDLE)
    a.take_floor(b)
    a.talk_to(b)
    a.leave()
    b.expect_floor(floor.IDLE)
    a.start(ops, offer={"control": "mc_implicit_request"})
    a.connected(type=mcpc.CHAT)
    a.expect_floor(floor.GRANTED, skipping=[floor.IDLE])


@pytest.mark.parametrize("in_session, in_refer, greeting", [
    ("", "mc_implicit_request;mc_granted", floor.GRANTED), ("mc_implicit_request", "", floor.IDLE)])
def test_offer_in_the_refer_decides_on_the_implicit_request(alice, bob, in_session, in_refer,
                                                            greeting):
    a = alice.pre_establish(control=in_session)
    a.call(bob, offer={"control": in_refer})
    assert a.greeting.kind == greeting


@pytest.mark.parametrize("private, info, priority, bit", [
    (True, EMERGENCY, EMERGENCY_PRIORITY, Indicator.EMERGENCY),
    (False, EMERGENCY, EMERGENCY_PRIORITY, Indicator.EMERGENCY),
    (False, PERIL, PERIL_PRIORITY, Indicator.IMMINENT_PERIL)], ids=["private", "group", "peril"])
def test_urgent_call_brings_a_reinvite(alice, bob, fire, private, info, priority, bit):
    a = alice.pre_establish(control="mc_implicit_request")
    first = a.remote
    callees = a.call(bob if private else fire, info=info, headers={"Resource-Priority": priority})
    assert urgency_of(callees[0].invite) == (info, priority)
    request = a.reinvited()
    assert request["Resource-Priority"] == priority
    assert uri_of(request["Contact"]) == a.session_identity and request.sdp == first
    assert a.greeting.indicator & bit
    a.talk_to(*callees)


@pytest.mark.parametrize("private", [True, False], ids=["private", "group"])
def test_upgrades_go_through_the_session(alice, bob, fire, private):
    a = alice.pre_establish()
    b, *others = a.call(bob if private else fire)
    for declarer, told in ((a, b), (b, a)):
        for info, priority in ((EMERGENCY, EMERGENCY_PRIORITY), (NO_EMERGENCY, NORMAL_PRIORITY)):
            asked = declarer.ask(info)
            for leg in (told, *others):
                assert urgency_of(leg.reinvited()) == (info, priority)
            declarer.modified(asked)
    a.send_floor(floor.REQUEST)
    a.expect_floor(floor.GRANTED, skipping=[floor.IDLE])
    a.talk_to(b, *others)


def test_forced_automatic_answer(alice, bob, carol):
    alice.configure(allow="force-auto-answer")
    bob.configure(answer_mode="manual")
    forced = {"Priv-Answer-Mode": "Auto"}
    carol.pre_establish().refer(bob, fields=forced).refused(403, 143)
    b, = alice.pre_establish().call(bob, fields=forced)
    assert (b.invite["Priv-Answer-Mode"], b.invite["Answer-Mode"]) == ("Auto", None)


@foreign
def test_what_a_foreign_controlling_function_is_asked_and_answers(alice, bob, fire, peer):
    a = alice.pre_establish()
    a.start(bob, fields={"Answer-Mode": "Auto"}, headers={"Resource-Priority": "mcpttp.3"})
    focus = peer.host_call({"P-Answer-State": "Unconfirmed"})
    invite = focus.invite
    assert (invite.uri, invite.recipients) == (peer.controlling_psi, [bob.id])
    assert (invite["Answer-Mode"], invite["Resource-Priority"]) == ("Auto", "mcpttp.3")
    assert not any(map(invite.all, ("Refer-To", "Target-Dialog", "Refer-Sub", "Content-ID")))
    assert a.connected(answer_state=mcpc.UNCONFIRMED).identity != uri_of(peer.focus)
    a.leave()
    focus.expect("BYE")
    a.start(fire)
    invite = peer.host_call({"Warning": f'399 peer "{WARNINGS[111]}"'}).invite
    assert invite.info["mcptt-request-uri"] == fire.id and bodies.LIST not in invite.parts
    assert invite.info["mcptt-client-id"] == alice.client_id
    a.connected(warning=WARNINGS[111], answer_state=None, group=fire.id)


# Refusals

def test_our_own_checks_answer_the_refer(alice, bob, carol, fire):
    alice.configure(may_call=[bob], deny="manual-commencement prearranged-group-call")
    a = alice.pre_establish()
    a.refer(carol).refused(403, 144)
    a.refer(bob, fields={"Answer-Mode": "Manual"}, inside=True).refused(403, 126)
    a.refer(fire).refused(403, 109)
    a.refer([bob, carol], info={"session-type": "private"}).refused(403, 145)
    a.call(bob)


def test_refusals_from_further_on_come_as_disconnect(alice, bob):
    a = alice.pre_establish()
    for status, cause in ((486, mcpc.CAUSE_BUSY), (480, None), (603, None)):
        a.start(bob)
        bob.incoming().ring().reject(status)
        a.disconnected(type=mcpc.PRIVATE, cause=cause)
    a.start(Group(f"sip:nobody@{DOMAIN}"))
    a.disconnected(type=mcpc.PREARRANGED, cause=None)
    a.call(bob)


def test_only_its_own_user_may_use_a_session(alice, bob, carol):
    a = alice.pre_establish()
    as_carol = {"From": f"<{carol.public_id}>;tag=1", "P-Asserted-Identity": f"<{carol.public_id}>"}

    def from_carol(request):
        request.update(as_carol | {"Via": carol.agent.via()})
        return carol.send(request)

    from_carol(a.prepare(bob)).refused(403)
    b, = a.call(bob)
    from_carol(a.refer_message(f"{a.latest.identity};method=BYE")).refused(403)
    a.take_floor(b)


@combined
def test_untrusted_client_must_prove_that_the_session_is_its_own(system, bob):
    alice, carol = system.handset("alice"), system.handset("carol")
    for handset in (alice, carol):
        handset.sign_on()
    a = alice.pre_establish()
    for inside in (False, True):
        carol.send(a.prepare(bob, inside=inside, headers={"Via": carol.agent.via()})).refused(403)
    b, = a.call(bob)
    a.take_floor(b)
    a.talk_to(b)


@combined
def test_refer_must_name_a_session_that_is_there(alice, bob):
    a = alice.pre_establish()
    request = a.prepare(bob, headers={"Target-Dialog": "other;local-tag=1;remote-tag=2"})
    request.start = f"REFER {PRE_ESTABLISHED_PSI} SIP/2.0"
    alice.send(request).refused(481)
    a.hang_up()
    a.refer(bob).refused(481)


@combined
def test_target_dialog_alone_names_the_session_with_its_tags_either_way(alice, bob):
    a = alice.pre_establish()
    for local, remote in (a.tags, a.tags[::-1]):
        request = a.prepare(bob, headers={
            "Target-Dialog": f"{a.invite['Call-ID']};local-tag={local};remote-tag={remote}"})
        request.start = f"REFER {PRE_ESTABLISHED_PSI} SIP/2.0"
        alice.send(request).expect(200)
        bob.incoming().reject(480)
        a.disconnected()


def test_session_carries_one_call_at_a_time(alice, bob, carol):
    a = alice.pre_establish()
    a.start(bob)
    b = bob.incoming()
    a.refer(carol).refused(486)
    b.answer()
    a.connected()
    a.greet(b)
    a.refer(carol).refused(486)
    a.take_floor(b)


# Leaving

def test_leaving_names_the_call(alice, bob):
    a = alice.pre_establish()
    b, = a.call(bob)
    earlier = a.latest.identity
    a.leave()
    b.expect("BYE")
    a.ask_to_leave().refused(481)
    b, = a.call(bob)
    a.ask_to_leave(earlier).refused(481)
    a.take_floor(b)


def test_leaving_before_the_answer_cancels(alice, bob):
    a = alice.pre_establish()
    a.start(bob)
    b = bob.incoming().ring()
    a.leave(identity=a.session_identity)
    b.expect("CANCEL")
    a.call(bob)


# The list and its entries

@combined
def test_list_may_be_one_part_of_several(alice, bob):
    a = alice.pre_establish()
    request = a.list_message([])
    content_id, request["Content-ID"] = request["Content-ID"], None
    request.attach([("text/plain", "hello"),
                    (bodies.LIST, bodies.write_list([entry(bob, parts=PRIVATE_CALL)]))])
    request.replace({"Content-Disposition": f"Content-ID: {content_id}\r\nContent-Disposition"})
    alice.send(request).expect(200)
    bob.incoming().answer()
    a.connected()


@pytest.mark.topology("combined", "split", "participating")
def test_entry_cannot_put_headers_or_a_caller_into_the_call(system, alice, bob, carol):
    far_end = system.peer() if system.topology == "participating" else bob
    a = alice.pre_establish()
    a.start(bob, info={"mcptt-calling-user-id": carol.id}, fields={
        "P-Asserted-Identity": f"<{carol.public_id}>", "From": f"<{carol.public_id}>",
        "Call-ID": "planted", "X-Planted": "yes", "Replaces": "planted;to-tag=1;from-tag=2"})
    invite = far_end.incoming().invite
    assert b"planted" not in bytes(invite).lower() and b"carol" not in bytes(invite)
    assert invite.info["mcptt-calling-user-id"] == alice.id


@combined
def test_malformed_entries_are_refused(alice, bob):
    a = alice.pre_establish()
    good = entry(bob, parts=PRIVATE_CALL)
    for uri in (good + "&Answer-Mode=Auto%0D%0AX-Planted:%20yes",
                good + "&Resource-Priority=mcpttp.1%0AX-Planted:%20yes",
                good + "&Answer-Mode=Auto%00", good + "%", good + "%4", good + "%zz",
                entry(bob, parts=[(bodies.INFO, "<mcpttinfo")]),
                entry(bob, parts=[(bodies.SDP, "no description"), *PRIVATE_CALL])):
        transaction = alice.send(a.list_message([uri]))
        assert alice.network.wait(lambda: transaction.final, "a refusal").status == 400, uri
    a.call(bob)


@combined
def test_huge_entries_do_no_harm(alice, bob):
    a = alice.pre_establish()
    for fields in ({"X-Filler": ["x"] * 3000}, {"Answer-Mode": "A" * 30000},
                   {"Resource-Priority": "mcpttp." + "1" * 30000}):
        alice.send(a.list_message([entry(bob, fields, PRIVATE_CALL)])).refused(400)
    a.call(bob)


@combined
def test_refer_without_a_usable_list_is_refused(alice, bob):
    a = alice.pre_establish()
    a.refer(bob, headers={"Refer-To": None}).refused(400)
    alice.send(a.refer_message("cid:absent@client.example")).refused(400)
    for uris in ([], ["?body=x"], [f"sip:bob%0D%0AX-Planted: yes\r\n@{DOMAIN}"]):
        transaction = alice.send(a.list_message(uris))
        assert alice.network.wait(lambda: transaction.final, "a refusal").status in (400, 403), uris
    a.call(bob)


def test_outstanding_alert_does_not_keep_the_sessions_ports(system, alice, fire):
    a = alice.pre_establish()
    a.automatic.add("INVITE")
    a.call(fire, info={"emergency-ind": "true", "alert-ind": "true"})
    system.back.logged("alert on group")
    system.hang_up_all()
