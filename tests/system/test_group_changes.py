"""Who enters and leaves a running prearranged call (TS 24.379 10.1.1.4.4 to 10.1.1.4.6, 6.3.8)."""
import pytest

from harness import Call, floor
from harness.sdp import AMR_WB, AMR_WB_EFFICIENT, PCMU
from harness.warning_texts import WARNINGS


# Affiliation

def test_late_entry(alice, carol, fire):
    fire.member(carol, affiliated=False)
    a, b = alice.call(fire, codecs=[AMR_WB, PCMU], control="mc_implicit_request")
    carol.affiliate(fire)
    c = carol.incoming().answer()
    assert c.invite.info["mcptt-calling-group-id"] == fire.id
    assert c.offer.speech.codecs == [AMR_WB]
    c.expect_floor(floor.TAKEN, holder=alice.id)
    a.talk_to(b, c)


def test_late_entry_stops_at_the_participant_limit(alice, carol, fire):
    fire.configure(max_participants=2)
    fire.member(carol, affiliated=False)
    a, b = alice.call(fire)
    carol.affiliate(fire)
    carol.dial(fire).refused(486, 122)
    assert not carol.invitations


def test_talker_that_de_affiliates_is_removed_and_comes_back_by_affiliating(alice, carol, fire):
    carol.affiliate(fire)
    a, b, c = alice.call(fire)
    c.take_floor(a, b)
    carol.affiliate()
    c.expect("BYE")
    for leg in (a, b):
        leg.expect_floor(floor.IDLE)
    carol.dial(fire, uri=c.session_identity).refused(403, 120)
    carol.affiliate(fire)
    c = carol.incoming().answer()
    c.expect_floor(floor.IDLE)
    c.take_floor(a, b)


def test_invitation_is_cancelled_on_de_affiliation(alice, bob, carol, fire):
    carol.affiliate(fire)
    a = alice.dial(fire)
    b, c = bob.incoming().answer(), carol.incoming().ring()
    a.connect()
    carol.affiliate()
    c.expect("CANCEL")
    Call([a, b]).greeted().caller.take_floor(b)


# The release policy

def test_call_ends_when_too_few_are_affiliated(system, alice, carol, fire):
    fire.configure(min_affiliated=3)
    carol.affiliate(fire)
    call = alice.call(fire)
    carol.affiliate()
    for leg in call:
        leg.expect("BYE")
    system.wait_until_idle()
    alice.dial(fire).refused(480, 112)


def test_call_ends_with_its_originator_if_the_group_says_so(system, alice, dave, fire):
    fire.configure(ends_with_originator=True)
    fire.member(dave)
    a, b, c, d = alice.call(fire)
    d.hang_up()
    a.take_floor(b, c)
    a.hang_up()
    b.expect("BYE")
    c.expect("BYE")
    system.wait_until_idle()


# Rejoining

@pytest.mark.parametrize("who", [0, 2], ids=["originator", "invitee"])
def test_rejoin_by_session_identity(alice, fire, who):
    call = list(alice.call(fire))
    old = call.pop(who)
    old.hang_up()
    new = old.party.join(fire, uri=old.session_identity)
    assert new.response(200).warnings == []
    assert new.session_identity == old.session_identity
    new.take_floor(*call)
    new.talk_to(*call)


def test_identity_of_an_ended_call_names_no_other(system, alice, carol, fire):
    identity = alice.call(fire)[2].session_identity
    system.hang_up_all()
    carol.dial(fire, uri=identity).refused(404, 137)
    alice.call(fire)
    carol.dial(fire, uri=identity).refused(404, 137)


def test_identity_is_no_ticket(alice, bob, carol, dave, fire):
    fire.member(carol, may_join=False)
    _, _, c = alice.call(fire)
    c.hang_up()
    carol.dial(fire, uri=c.session_identity).refused(403, 121)
    dave.dial(fire, uri=c.session_identity).refused(403, 116)


@pytest.mark.topology("participating")
def test_rejoin_goes_to_the_identity_that_a_foreign_focus_gave(alice, fire, peer):
    a = alice.dial(fire)
    peer.host_call()
    a.connect()
    a.hang_up()
    again = alice.dial(fire, uri=a.session_identity)
    invite = peer.host_call().invite
    again.connect()
    assert peer.focus.startswith(f"<{invite.uri}>") and invite.uri != a.session_identity
    assert invite.info["mcptt-calling-user-id"] == alice.id


@pytest.mark.topology("combined")
def test_client_that_restarts_replaces_its_old_leg_even_in_a_full_call(alice, carol, fire):
    fire.configure(max_participants=3)
    a, b, old = alice.call(fire)
    c = carol.dial(fire, edit={"m=audio {rtp}": f"m=audio {old.rtp.port}",
                               "m=application {control}": f"m=application {old.control.port}"})
    c.rtp, c.control = old.rtp, old.control
    c.connect()
    old.expect("BYE")
    c.expect_floor(floor.IDLE)
    c.take_floor(a, b)
    c.talk_to(a, b)


def test_second_client_of_a_member_joins_beside_the_first(system, alice, carol, fire):
    a, b, c = alice.call(fire)
    second = system.client(carol).join(fire)
    assert second.response(200).warnings == [WARNINGS[123]]
    a.take_floor(b, c, second)
    a.talk_to(b, c, second)


def test_members_with_different_packings_hear_each_other(alice, bob, carol, dave, fire):
    fire.member(dave, affiliated=False)
    a = alice.dial(fire, codecs=[AMR_WB, AMR_WB_EFFICIENT])
    b = bob.incoming().answer(codecs=[AMR_WB])
    c = carol.incoming().answer(codecs=[AMR_WB_EFFICIENT])
    a.connect()
    dave.affiliate(fire)
    dave.incoming().reject(488)
    d = dave.incoming().answer()
    call = Call([a, b, c, d]).greeted()
    assert [leg.codec.octet_aligned for leg in call] == [True, True, False, False]
    for talker in (b, d):
        listeners = [leg for leg in call if leg is not talker]
        talker.take_floor(*listeners)
        talker.talk_to(*listeners)
        talker.release_floor(*listeners)


def test_other_packing_is_offered_once_and_keeps_its_parameters(system, alice, bob):
    a = alice.dial(system.group("pair", alice, bob),
                   edit={"octet-align=1": "mode-set=2;OCTET-ALIGN=1; max-red=0"})
    bob.incoming().reject(488)
    assert "octet-align=0; mode-set=2; max-red=0" in bob.incoming().reject(488).offer.text
    a.refused(480)


def test_configured_member_that_de_affiliates_leaves_the_call(alice, bob, fire):
    a, b, c = alice.call(fire)
    bob.affiliate()
    b.expect("BYE")
    a.take_floor(c)


def test_client_that_de_affiliates_leaves_though_its_user_stays(system, alice, bob):
    bob.configure(contact=None)
    group = system.group("pair", alice)
    group.member(bob, affiliated=False)
    tablet = system.client(bob)
    for client in (bob, tablet):
        client.sign_on()
        client.affiliate(group)
    a = alice.dial(group)
    tablet.incoming().ring()
    b = bob.incoming().answer()
    a.connect()
    tablet.affiliate()
    tablet.affiliate(group)
    Call([a, b]).greeted()
    a.take_floor(b)
    bob.affiliate()
    b.expect("BYE")
