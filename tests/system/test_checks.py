"""The checks of each function: their order, status codes and Warning texts (TS 24.379 4.4)."""
import pytest

from harness.config import Group
from harness.sdp import AMR_WB, G729
from harness.warning_texts import WARNINGS

NOBODY = {"P-Asserted-Identity": "<sip:nobody@ims.example>"}
NO_TAGS = {"Accept-Contact": None}
CODEC, TAGS, UNKNOWN = "codec", "Accept-Contact|tag", None
TERMINATING_PSI = "sip:terminating@mcptt.example"


def in_order(*checks):
    """One run for each (status, warning). That check and all later ones are to be `failing`."""
    return pytest.mark.parametrize("status, warning, failing", [
        pytest.param(status, warning, {later for _, later in checks[index:]},
                     id=f"{status}-{warning}")
        for index, (status, warning) in enumerate(checks)])


def those(failing, choices):
    return [choice for check, choice in choices.items() if check in failing]


def headers(failing, choices):
    return {name: value for choice in those(failing, choices) for name, value in choice.items()}


def codecs(failing):
    return [G729 if CODEC in failing else AMR_WB]


# Private calls: 11.1.1.3.1.1, 11.1.1.4 and 11.1.1.3.2

@in_order((404, 141), (403, 145), (403, 107), (403, 125), (403, 144), (488, CODEC), (403, 143),
          (403, 127), (403, 159))
def test_private_call(alice, bob, carol, status, warning, failing):
    denied = those(failing, {107: "private-call", 125: "automatic-commencement"})
    alice.configure(deny=" ".join(denied) or None, may_call=those(failing, {144: carol}))
    bob.configure(deny="private-call-participation" if 127 in failing else None,
                  accepts_calls_from=[carol])
    sent = headers(failing, {141: NOBODY, 125: {"Answer-Mode": "Auto"},
                             143: {"Priv-Answer-Mode": "Auto"}})
    alice.dial(bob, recipients=[] if 145 in failing else [bob], codecs=codecs(failing),
               headers=sent).refused(status, warning)


@pytest.mark.topology("participating")
@in_order((404, 141), (404, 142), (403, 145))
def test_private_call_with_no_controlling_function(system, alice, bob, status, warning, failing):
    if 142 not in failing:
        system.peer()
    alice.dial(bob, recipients=[], headers=headers(failing, {141: NOBODY})).refused(status, warning)


def test_manual_commencement_is_not_allowed(alice, bob, carol):
    alice.configure(deny="manual-commencement", may_call=[carol])
    alice.dial(bob, headers={"Answer-Mode": "Manual"}).refused(403, 126)
    alice.call(carol, headers={"Answer-Mode": "Auto"})


def test_private_call_to_two_users(alice, bob, carol):
    alice.dial(bob, recipients=[bob, carol]).refused(403, 145)


def test_users_on_the_lists_may_call(alice, bob, carol):
    alice.configure(may_call=[carol, bob])
    bob.configure(accepts_calls_from=[carol, alice])
    alice.call(bob)


def test_permissions_override_the_lists(alice, bob, carol):
    alice.configure(may_call=[carol], allow="private-call-to-any-user")
    bob.configure(accepts_calls_from=[carol], allow="to-receive-private-call-from-any-user")
    alice.call(bob)


def test_limit_on_private_calls(system, alice, bob, carol):
    alice.configure(max_private_calls=1)
    a, _ = alice.call(bob)
    alice.dial(carol).refused(486, 124)
    a.hang_up()
    alice.call(carol)


def test_user_without_a_contact_can_neither_call_nor_be_called(system, alice, bob):
    bob.configure(contact=None)
    bob.dial(alice).refused(404, 141)
    alice.dial(bob).refused(404)


@pytest.mark.parametrize("callee", ["sip:nobody@mcptt.example", "sip:nobody@nowhere.example"])
def test_unknown_callee(alice, callee):
    alice.dial(callee).refused(404)


@pytest.mark.topology("controlling")
@in_order((404, UNKNOWN), (403, 145), (488, CODEC))
def test_private_call_at_the_controlling_function(alice, bob, peer, status, warning, failing):
    uri = {"uri": "sip:other@mcptt.example"} if UNKNOWN in failing else {}
    peer.forward(alice, bob, recipients=[bob, alice] if 145 in failing else [bob],
                 codecs=codecs(failing), **uri).refused(status, warning)


@pytest.mark.topology("participating")
@in_order((403, 104), (404, UNKNOWN), (403, 127), (403, 159))
def test_private_call_at_the_terminating_function(system, alice, bob, carol, peer, status, warning,
                                                  failing):
    system.configure("participating", terminating_psi=TERMINATING_PSI)
    bob.configure(deny="private-call-participation" if 127 in failing else None,
                  accepts_calls_from=[carol], **({"contact": None} if UNKNOWN in failing else {}))
    sent = headers(failing, {104: {"Contact": f"<{peer.contact}>"}})
    peer.invite(bob, alice, uri=TERMINATING_PSI, headers=sent).refused(status, warning)


# Group calls: 10.1.1.3.1.1, 10.1.1.4.2 and 10.1.1.3.2

@pytest.mark.topology("participating")
@in_order((404, 141), (403, 109), (488, CODEC), (486, 103), (404, 142))
def test_group_call_at_the_originating_function(system, alice, status, warning, failing):
    partner = system.peer("partner.example")
    alice.configure(deny="prearranged-group-call" if 109 in failing else None,
                    max_group_calls=1 if 103 in failing else 2)
    running = partner.invite(alice, "sip:zoe@partner.example", "sip:police@partner.example")
    alice.incoming().answer()
    running.connect()
    alice.dial(Group("sip:fire@nowhere.example"), codecs=codecs(failing),
               headers=headers(failing, {141: NOBODY})).refused(status, warning)


@pytest.mark.topology("controlling")
@in_order((488, CODEC), (403, TAGS), (404, 113), (403, 115), (403, 116), (404, 118), (403, 167),
          (403, 120), (403, 119), (480, 112))
def test_group_call_at_the_controlling_function(system, alice, bob, peer, status, warning, failing):
    system.configure("controlling", strict=True)
    group = system.group("fire", bob, disabled=115 in failing, preconfigured_only=167 in failing,
                         type="chat" if 118 in failing else "prearranged", min_affiliated=3)
    group.member("sip:zoe@mcptt.example", affiliated=False)
    if 116 not in failing:
        group.member(alice, affiliated=120 not in failing, may_initiate=119 not in failing)
    target = Group("sip:unknown@mcptt.example") if 113 in failing else group
    peer.forward(alice, target, codecs=codecs(failing), info={"session-type": "prearranged"},
                 headers=headers(failing, {TAGS: NO_TAGS})).refused(status, warning)


@pytest.mark.topology("controlling")
def test_chat_call_to_a_prearranged_group(alice, fire, peer):
    fire.configure(preconfigured_only=True)
    peer.forward(alice, fire, info={"session-type": "chat"}).refused(404, 117)


def test_refusal_by_the_controlling_function_reaches_the_caller(alice, dave, fire):
    fire.member(alice, affiliated=False)
    alice.dial(fire).refused(403, 120)
    dave.dial(fire).refused(403, 116)
    dave.dial(Group("sip:unknown@mcptt.example")).refused(404, 113)


@in_order((403, 121), (486, 122))
def test_joining(system, alice, bob, carol, fire, status, warning, failing):
    fire.configure(max_participants=2)
    fire.member(carol, may_join=121 not in failing)
    a = alice.dial(fire)
    bob.incoming().answer()
    assert a.connect().warnings == [WARNINGS[122]]
    carol.dial(fire).refused(status, warning)


def test_member_that_may_not_initiate_may_join(alice, carol, fire):
    fire.member(carol, may_initiate=False)
    carol.dial(fire).refused(403, 119)
    alice.call(fire)[2].hang_up()
    assert carol.dial(fire).connect().warnings == [WARNINGS[123]]


def test_enough_affiliated_members(alice, fire):
    fire.configure(min_affiliated=3, max_participants=3)
    assert alice.call(fire).caller.response(200).warnings == []


def test_limit_on_group_calls(system, alice, bob, fire):
    alice.configure(max_group_calls=1)
    police = system.group("police", alice, bob)
    a, _, _ = alice.call(fire)
    alice.dial(police).refused(486, 103)
    a.hang_up()
    alice.call(police)


@pytest.mark.topology("participating")
@in_order((403, 104), (404, UNKNOWN))
def test_group_call_at_the_terminating_function(system, alice, fire, peer, status, warning,
                                                failing):
    system.configure("participating", terminating_psi=TERMINATING_PSI)
    sent = headers(failing, {104: {"Contact": f"<{peer.contact}>"}})
    peer.invite("sip:nobody@mcptt.example", alice, fire, uri=TERMINATING_PSI,
                headers=sent).refused(status, warning)


def test_rules_for_private_calls_do_not_bar_group_calls(alice, bob, carol, fire):
    alice.configure(deny="private-call")
    bob.configure(deny="private-call-participation", accepts_calls_from=[carol])
    assert len(alice.call(fire)) == 3


# Who is asking

def test_strict_participating_function_demands_the_feature_tags(system, alice, bob):
    system.configure("participating", strict=True)
    alice.dial(bob, headers=NO_TAGS).refused(403, TAGS)
    alice.call(bob)


def test_untrusted_source_is_challenged_but_may_probe(system, bob):
    mallory = system.phone("mallory", host=system.untrusted_host)
    mallory.dial(bob).refused(401)
    mallory.request("OPTIONS").expect(200)


@pytest.mark.topology("combined")
def test_identity_is_the_asserted_one_else_the_preferred_else_from(alice, bob, carol, dave):
    def caller_seen(asserted, preferred):
        sent = {"P-Asserted-Identity": asserted, "P-Preferred-Identity": preferred}
        return alice.call(bob, headers=sent)[1].invite.info["mcptt-calling-user-id"]

    assert caller_seen(f"<{dave.public_id}>", f"<{carol.public_id}>") == dave.id
    assert caller_seen(None, f"<{carol.public_id}>") == carol.id
    assert caller_seen(None, None) == alice.id


def test_unknown_psi(alice, bob):
    alice.dial(bob, uri="sip:unallocated@mcptt.example").refused(404)
