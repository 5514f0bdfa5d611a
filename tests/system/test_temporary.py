"""Temporary groups over three real servers (TS 24.379 10.1.1.5, TS 24.380 6.5).

Speech is expected strictly in order, so a packet that came twice fails the next expectation.
"""
import signal

import pytest

from harness import floor
from harness.config import Group
from harness.incident import (ANNOUNCEMENTS, Incident, expect_taken, expect_talker, others,
                              take_floor)
from harness.urgency import EMERGENCY, NO_EMERGENCY

combined = pytest.mark.topology("combined")
QUEUEING = "mc_queueing;mc_priority=10"


@pytest.fixture
def incident(system):
    return Incident(system)


def packets_sent(server):
    return server.metrics()["mcptt_media_packets_sent_total"]


@pytest.mark.parametrize("agency", ["fire", "police"])
def test_anyone_is_heard_by_everyone_else_once(incident, agency):
    caller = getattr(incident, agency).crew
    legs = incident.call(caller)
    for talker in legs.values():
        assert take_floor(legs, talker).indicator & floor.Indicator.TEMPORARY_GROUP
        talker.talk_to(*others(legs, talker), count=5)
        talker.release_floor(*others(legs, talker))
    assert all(leg.rtp.is_quiet() for leg in legs.values())
    info = legs[incident.rescue.crew].invite.info
    assert (info["mcptt-calling-user-id"], info["mcptt-calling-group-id"],
            info["associated-group-id"]) == (caller.id, incident.group.id, incident.rescue.group.id)


@combined
def test_one_stream_goes_to_each_server(system, incident):
    legs = incident.call(incident.fire.chief)
    talker = legs[incident.police.crew]
    take_floor(legs, talker)
    talker.talk_to(*others(legs, talker))
    before = packets_sent(incident.police.server)
    talker.talk_to(*others(legs, talker), count=50)
    # To its one other member, and once to the controlling function.
    system.wait(lambda: packets_sent(incident.police.server) >= before + 100, "the count")
    assert packets_sent(incident.police.server) < before + 150


def test_implicit_request_is_granted_by_a_packet(incident):
    legs = incident.call(incident.police.crew, control="mc_implicit_request;mc_granted")
    caller = legs[incident.police.crew]
    assert "mc_granted" not in caller.remote.control.parameters
    expect_talker(legs, caller)
    caller.talk_to(*others(legs, caller))


@combined
def test_first_words_are_kept_for_the_members_of_every_server(incident):
    for agency in incident.agencies:
        agency.system.configure("controlling", speech_buffer="1m", unconfirmed_after="20ms")
        agency.system.configure("sip", t1="2s")
    caller = incident.dial(incident.police.crew, control="mc_implicit_request")
    caller.connect()
    caller.expect_floor(floor.GRANTED, skipping=ANNOUNCEMENTS)
    speech = caller.talk(5)
    for phone in incident.phones:
        if phone is not incident.police.crew:
            leg = phone.incoming().answer()
            expect_taken([leg], caller)
            leg.hear(speech)


def test_pre_established_sessions_take_part(incident):
    caller, member = (phone.pre_establish() for phone in incident.police.phones)
    caller.start(incident.group, info={"associated-group-id": incident.police.group.id})
    legs = {phone: phone.incoming().answer()
            for phone in incident.fire.phones + incident.rescue.phones}
    for session in (caller, member):
        session.connected(group=incident.group.id)
        legs[session.party] = session
    take_floor(legs, member)
    member.talk_to(*others(legs, member))


def test_queue_is_served_by_priority_across_servers(incident):
    legs = incident.call(incident.fire.chief)
    first, low, high, same_server = (legs[phone] for phone in (
        incident.rescue.crew, incident.fire.crew, incident.police.crew, incident.police.chief))
    take_floor(legs, first, priority=5)
    for leg, priority, position in ((low, 1, 1), (same_server, 2, 1), (high, 4, 1)):
        leg.send_floor(floor.REQUEST, priority=priority)
        leg.expect_floor(floor.POSITION, queue=(position, priority))
    low.send_floor(floor.POSITION_REQUEST)
    low.expect_floor(floor.POSITION, queue=(3, 1))
    for leaver, heir in ((first, high), (high, same_server), (same_server, low)):
        leaver.send_floor(floor.RELEASE)
        expect_talker(legs, heir)
        heir.talk_to(*others(legs, heir))


def test_pre_emption_across_servers(incident):
    legs = incident.call(incident.fire.chief)
    talker = legs[incident.police.crew]
    take_floor(legs, talker, priority=5)
    for agency in incident.agencies:
        chief = legs[agency.chief]
        chief.send_floor(floor.REQUEST, priority=255)
        talker.expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED)
        talker.send_floor(floor.RELEASE)
        expect_talker(legs, chief)
        talker = chief
        talker.talk_to(*others(legs, talker))


@combined
def test_member_cannot_claim_more_than_its_priority(incident):
    legs = incident.call(incident.fire.chief)
    take_floor(legs, legs[incident.fire.crew], priority=5)
    legs[incident.police.crew].send_floor(floor.REQUEST, priority=255)
    legs[incident.police.crew].expect_floor(floor.POSITION, queue=(1, 5))


# Merging and splitting

def own_call(agency):
    """The crew member is talking in the agency's own call. Returns {phone: leg}."""
    chief, crew = agency.chief.call(agency.group, control=QUEUEING)
    crew.take_floor(chief, priority=5)
    crew.talk_to(chief)
    return {agency.chief: chief, agency.crew: crew}


def test_merge_and_split_in_mid_speech(system, incident):
    police = own_call(incident.police)
    talker = police[incident.police.crew]
    legs = incident.call(incident.fire.chief, without=[*police, *incident.rescue.phones])
    for phone in incident.rescue.phones:
        phone.incoming().reject(480)
    expect_talker(legs | {talker.party: talker}, talker)
    talker.talk_to(*others(legs | police, talker))

    # With one constituent left the temporary group's call ends, and the police are alone again.
    for leg in legs.values():
        leg.request("BYE")
    incident.police.server.logged(f"member={incident.group.id} left")
    talker.talk_to(*others(police, talker))
    chief = police[incident.police.chief]
    chief.send_floor(floor.REQUEST, priority=1)
    chief.expect_floor(floor.POSITION, skipping=ANNOUNCEMENTS)
    talker.send_floor(floor.RELEASE)
    expect_talker(police, chief)
    assert not any(leg.inbox for leg in police.values()), "their dialogs were touched"


@combined
def test_two_talkers_merge_into_one(incident):
    police, rescue = own_call(incident.police), own_call(incident.rescue)
    talkers = [police[incident.police.crew], rescue[incident.rescue.crew]]
    legs = incident.call(incident.fire.chief, without=[*police, *rescue]) | police | rescue
    holder = legs[incident.fire.crew].expect_floor(floor.TAKEN, skipping=[floor.IDLE]).holder
    winner, loser = sorted(talkers, key=lambda leg: leg.party.id != holder)
    loser.expect_floor(floor.REVOKE, skipping=ANNOUNCEMENTS)
    expect_taken([leg for leg in others(legs, winner) if leg.party.system is loser.party.system
                  or leg.party is incident.fire.chief], winner)
    loser.talk()
    winner.talk_to(*others(legs, winner))
    assert winner.rtp.is_quiet()


@combined
def test_member_of_a_running_call_calls_the_temporary_group(system, incident):
    latecomer = incident.police.system.phone("latecomer")
    incident.police.group.member(latecomer)
    caller = incident.police.chief.dial(incident.police.group, control=QUEUEING)
    talker = incident.police.crew.incoming().answer()
    latecomer.incoming().reject(486)
    caller.connect()
    talker.expect_floor(floor.IDLE)
    talker.take_floor()
    joiner = latecomer.join(incident.group, info={"associated-group-id": incident.police.group.id})
    legs = [phone.incoming().answer() for phone in incident.fire.phones + incident.rescue.phones]
    expect_taken(legs, talker)
    talker.talk_to(caller, joiner, *legs)


@combined
def test_split_frees_a_floor_that_another_server_held(incident):
    legs = incident.call(incident.fire.chief)
    talker, waiting = legs[incident.fire.crew], legs[incident.police.crew]
    take_floor(legs, talker, priority=5)
    waiting.send_floor(floor.REQUEST, priority=1)
    waiting.expect_floor(floor.POSITION)
    incident.fire.server.stop()
    expect_talker({phone: legs[phone] for phone in incident.police.phones}, waiting)
    waiting.talk_to(legs[incident.police.chief])
    rescue = [legs[phone] for phone in incident.rescue.phones]
    rescue[0].send_floor(floor.REQUEST)
    rescue[0].expect_floor(floor.GRANTED, skipping=ANNOUNCEMENTS)
    rescue[0].talk_to(rescue[1])


@combined
def test_group_in_an_emergency_is_not_merged(incident):
    incident.police.chief.call(incident.police.group, info=EMERGENCY)
    legs = incident.call(incident.fire.chief, without=incident.police.phones)
    incident.fire.server.logged(f'member={incident.police.group.id} did not join "166 ')
    take_floor(legs, legs[incident.rescue.crew])


# A server dies

def kill(agency, legs):
    agency.server.stop(signal.SIGKILL)
    for phone in agency.phones:
        phone.vanish()
        del legs[phone]


def notice_death_soon(incident):
    for agency in incident.agencies:
        agency.system.configure("sip", t1="50ms", probe_interval="300ms")
        agency.system.configure("floor", t1="1s")


def answer_probes(legs):
    for leg in legs.values():
        leg.automatic.add("OPTIONS")
    return legs


def test_killing_a_partner_frees_the_floor(incident):
    notice_death_soon(incident)
    legs = answer_probes(incident.call(incident.fire.chief))
    take_floor(legs, legs[incident.police.crew])
    kill(incident.police, legs)
    for leg in legs.values():
        leg.expect_floor(floor.IDLE)
    talker = legs[incident.rescue.crew]
    take_floor(legs, talker)
    talker.talk_to(*others(legs, talker))
    incident.fire.server.logged(f"member={incident.police.group.id} left")


@combined
def test_killing_the_controlling_server_leaves_each_agency_its_own_call(incident):
    notice_death_soon(incident)
    legs = answer_probes(incident.call(incident.fire.chief))
    take_floor(legs, legs[incident.fire.crew])
    kill(incident.fire, legs)
    for agency in (incident.police, incident.rescue):
        own = {phone: legs[phone] for phone in agency.phones}
        own[agency.crew].expect_floor(floor.IDLE)
        take_floor(own, own[agency.crew])
        own[agency.crew].talk_to(own[agency.chief])


@combined
def test_caller_gets_its_own_group_when_the_controlling_server_is_down(system, incident):
    incident.police.system.configure("sip", t1="50ms")
    system.start()
    incident.fire.server.stop(signal.SIGKILL)
    legs = incident.call(incident.police.chief,
                         without=incident.fire.phones + incident.rescue.phones)
    assert legs[incident.police.chief].response(200).warnings[0].startswith("111")
    take_floor(legs, legs[incident.police.crew])


def test_call_that_nobody_talks_in_ends_everywhere_and_can_be_made_again(system, incident):
    for agency in incident.agencies:
        agency.system.configure("floor", t4="1s")
    for options in ({"info": EMERGENCY}, {}):
        for leg in incident.call(incident.fire.crew, **options).values():
            leg.automatic.add("INVITE")
        system.wait_until_idle()


# Members

@combined
def test_member_leaves_and_rejoins_at_its_own_focus(incident):
    legs = incident.call(incident.fire.chief)
    phone = incident.police.crew
    legs[phone].hang_up()
    legs[phone] = phone.join(incident.group, uri=legs[phone].session_identity)
    take_floor(legs, legs[phone])
    legs[phone].talk_to(*others(legs, legs[phone]))


@combined
def test_constituent_that_was_out_of_the_call_comes_in(incident):
    legs = incident.call(incident.fire.chief, without=incident.police.phones)
    for phone in incident.police.phones:
        phone.incoming().reject(480)
    incident.fire.server.logged(f"member={incident.police.group.id} did not join")
    talker = legs[incident.rescue.crew]
    take_floor(legs, talker)
    police = incident.call(incident.police.crew, without=legs)
    expect_taken(police.values(), talker)
    talker.talk_to(*others(legs | police, talker))


def test_user_in_two_constituents_is_invited_once(system, alice, bob, carol):
    group = system.temporary_group("both", system.group("fire", alice, bob),
                                   system.group("rescue", alice, bob, carol))
    a = alice.dial(group)
    b, c = bob.incoming().answer(), carol.incoming().answer()
    a.connect()
    legs = {alice: a, bob: b, carol: c}
    take_floor(legs, c)
    c.talk_to(a, b)
    assert not alice.invitations and not bob.invitations


@combined
def test_call_to_a_regrouped_constituent_is_one_to_the_temporary_group(incident):
    incident.police.group.configure(regrouped_to=incident.group.id)
    legs = incident.call(incident.police.crew, incident.police.group,
                         info={"associated-group-id": None})
    assert legs[incident.fire.crew].invite.info["mcptt-calling-group-id"] == incident.group.id
    take_floor(legs, legs[incident.police.crew])


@combined
def test_two_agencies_that_call_at_once_end_up_in_one_call(incident):
    callers = incident.police.chief, incident.rescue.chief
    legs = {phone: incident.dial(phone) for phone in callers}
    incident.fire.system.wait(lambda: all(agency.crew.invitations for agency in incident.agencies),
                              "the invitations")
    for phone in incident.phones:
        if phone not in callers:
            legs[phone] = phone.incoming().answer()
    for phone in callers:
        legs[phone].connect()
    talker = legs[incident.police.crew]
    take_floor(legs, talker)
    talker.talk_to(*others(legs, talker))


@combined
def test_caller_waits_for_a_required_member_of_another_server(system, incident):
    incident.police.group.member(incident.police.crew, required=True)
    incident.police.group.configure(required_timeout="1m", required_action="abandon")
    incident.group.configure(required_timeout="1m", required_action="abandon")
    caller = incident.dial(incident.fire.chief)
    required = incident.police.crew.incoming().ring()
    caller.response(180)
    for phone in incident.phones:
        if phone not in (incident.fire.chief, incident.police.crew):
            phone.incoming().answer()
    required.reject(403)
    caller.refused(403, 112)


@combined
def test_privacy_and_roster(incident):
    caller = incident.police.crew
    legs = incident.call(caller, headers={"Privacy": "id"}, control="mc_implicit_request")
    listener = legs[incident.rescue.crew]
    assert caller.id.encode() not in bytes(listener.invite)
    assert listener.expect_floor(floor.TAKEN, skipping=[floor.IDLE]).holder != caller.id
    roster = incident.rescue.crew.watch_roster(incident.group, listener.session_identity).accepted()
    notify = roster.until(lambda notify: b"<user-count>2<" in notify.body)
    assert b"police" not in notify.body and b"fire" not in notify.body


# Emergencies

def told(legs, value):
    for leg in legs:
        assert leg.reinvited().info["emergency-ind"] == value


@combined
def test_emergency_crosses_the_servers(incident):
    legs = incident.call(incident.fire.chief)
    chief, declarer = legs[incident.rescue.chief], legs[incident.police.crew]
    take_floor(legs, chief, priority=10)
    declarer.declare(EMERGENCY, control="mc_implicit_request")
    for leg in others(legs, declarer):
        info = leg.reinvited().info
        assert (info["emergency-ind"], info["mcptt-calling-user-id"]) == ("true", declarer.party.id)
    chief.expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED)
    chief.send_floor(floor.RELEASE)
    assert expect_talker(legs, declarer).indicator & floor.Indicator.EMERGENCY
    declarer.talk_to(*others(legs, declarer))
    chief.ask(NO_EMERGENCY).refused(403)
    declarer.declare(NO_EMERGENCY)
    told(others(legs, declarer), "false")


@combined
def test_emergency_lasts_until_each_servers_declarers_have_cancelled(incident):
    first, second = incident.police.crew, incident.rescue.crew
    legs = incident.call(first, info=EMERGENCY)
    assert all(leg.invite.info["emergency-ind"] == "true" for leg in legs.values())
    legs[second].declare(EMERGENCY)
    incident.rescue.chief.notice()
    for leg in legs.values():
        leg.automatic.add("INVITE")
    legs[first].declare(NO_EMERGENCY)
    incident.police.server.logged(r"(?s)is now normal.*is now emergency")
    assert "is now normal" not in incident.rescue.server.log


# Mutual aid, and loops

@combined
def test_untrusted_partner_keeps_its_members_to_itself(system, incident):
    system.options.append("--trace")
    legs = incident.call(incident.fire.chief)
    take_floor(legs, legs[incident.rescue.crew])
    assert incident.police.group.id in incident.fire.server.log
    assert not any(phone.id in incident.fire.server.log for phone in incident.police.phones)


@combined
def test_trusted_partner_hands_its_members_over(system, incident):
    system.mutual_aid = incident.police.system.mutual_aid = "trusted"
    legs = incident.call(incident.fire.chief)
    incident.fire.server.logged(f"member={incident.police.group.id} handed its members over")
    assert "set-up type=prearranged" in incident.police.server.log
    phone = incident.police.crew
    legs[phone].hang_up()
    legs[phone] = phone.join(incident.group, uri=legs[phone].session_identity)
    take_floor(legs, legs[phone])
    legs[phone].talk_to(*others(legs, legs[phone]))


@combined
def test_no_agreement(incident):
    incident.police.system.mutual_aid = "none"
    incident.dial(incident.police.crew).refused(403, 128)
    incident.call(incident.fire.chief, without=incident.police.phones)
    incident.fire.server.logged(f'member={incident.police.group.id} did not join "128 ')


@combined
def test_loop_of_temporary_groups_is_refused(system, incident):
    ours = system.temporary_group("ours", incident.fire.group)
    ours.constituent(incident.police.system.temporary_group("theirs", ours, incident.police.group))
    legs = incident.call(incident.fire.chief, ours, without=incident.phones[2:])
    system.back.logged("member=sip:theirs@police.example did not join .*cannot be a constituent")
    take_floor(legs, legs[incident.fire.crew])


@combined
def test_groups_that_are_regrouped_to_each_other(incident):
    incident.police.group.configure(regrouped_to=incident.rescue.group.id)
    incident.rescue.group.configure(regrouped_to=incident.police.group.id)
    caller = incident.police.chief.dial(incident.police.group)
    caller.refused(482)
    incident.police.crew.incoming().ring().expect("CANCEL")


@combined
def test_group_is_part_of_one_temporary_group_at_a_time(system, incident):
    other = incident.rescue.system.temporary_group("other", incident.police.group)
    incident.call(incident.fire.chief)
    incident.dial(incident.police.crew, other).refused(403, 148)


@combined
def test_who_may_not_call(system, incident, alice):
    outsiders = system.group("outsiders", alice)
    alice.dial(incident.group).refused(403, 116)
    for group, warning in ((outsiders, 120), (incident.fire.group, 116)):
        alice.dial(incident.group, info={"associated-group-id": group.id}).refused(403, warning)
    alice.dial(Group("sip:nothing@mcptt.example"),
               info={"associated-group-id": outsiders.id}).refused(404, 113)
    incident.dial(incident.fire.crew, outsiders).refused(403, 120)


@combined
def test_user_cannot_speak_for_a_group_through_a_core(system, incident):
    user, theirs = incident.fire.crew, {"mcptt-calling-user-id": incident.fire.crew.id}
    user.dial(incident.group, uri="sip:controlling@mcptt.example",
              info=theirs | {"mcptt-calling-group-id": incident.police.group.id}
              ).refused(403, "only a server")
    user.dial(incident.fire.group, uri="sip:non-controlling@mcptt.example",
              headers={"Contact": f"<{user.contact}>;isfocus"},
              info=theirs | {"mcptt-calling-group-id": "sip:any@police.example"}
              ).refused(403, "only a server")


# Broadcasts and chats

@combined
def test_broadcast_ends_everywhere(system, incident):
    legs = incident.call(incident.police.crew, info={"broadcast-ind": "true"},
                         control="mc_implicit_request")
    talker = legs[incident.police.crew]
    expect_talker(legs, talker)
    talker.talk_to(*others(legs, talker))
    legs[incident.rescue.chief].send_floor(floor.REQUEST)
    legs[incident.rescue.chief].expect_floor(floor.DENY, cause=floor.RECEIVE_ONLY)
    talker.send_floor(floor.RELEASE)
    system.wait_until_idle()


@combined
def test_merged_broadcast_becomes_an_ordinary_call(incident):
    talker, listener = incident.police.chief.call(
        incident.police.group, info={"broadcast-ind": "true"}, control="mc_implicit_request")
    legs = incident.call(incident.fire.chief, without=incident.police.phones)
    expect_taken(legs.values(), talker)
    talker.send_floor(floor.RELEASE)
    listener.expect_floor(floor.IDLE, skipping=[floor.TAKEN])
    take_floor(legs | {listener.party: listener}, listener)


@combined
def test_merged_chats_end_when_nobody_is_left(system, alice, bob, carol):
    chats = system.group("one", alice, carol, type="chat"), system.group("two", bob, type="chat")
    group = system.temporary_group("both", *chats, hang_time=0)
    a, b, c = alice.join(chats[0]), bob.join(chats[1]), carol.join(group)
    system.wait(lambda: system.back.log.count("set-up") == 3, "the merge")
    take_floor({alice: a, bob: b, carol: c}, b)
    system.hang_up_all()


def test_caller_that_names_no_constituent_is_in_the_call_through_its_own(system, alice, bob):
    own, other = system.group("own", alice), system.group("other", bob)
    group = system.temporary_group("both", own, other)
    alice.affiliate(own)
    a, b = alice.call(group)
    alice.affiliate(own)
    take_floor({alice: a, bob: b}, a)
    alice.affiliate()
    a.expect("BYE")


@combined
def test_call_outlives_the_running_call_that_it_was_started_from(system, incident, alice):
    incident.fire.group.member(alice)
    *own, late = incident.fire.chief.call(incident.fire.group)
    late.hang_up()
    own.append(alice.join(incident.group))
    legs = {phone: phone.incoming().answer()
            for phone in incident.police.phones + incident.rescue.phones}
    take_floor(legs, legs[incident.police.crew])
    for leg in own:
        leg.request("BYE")
    system.back.logged(f"member={incident.fire.group.id} left")
    fire = incident.call(incident.fire.chief, without=legs)
    alice.incoming().reject(486)
    expect_taken(fire.values(), legs[incident.police.crew])
    legs[incident.police.crew].talk_to(*fire.values())


@combined
def test_emergency_reaches_members_that_are_handed_over(system, incident):
    system.mutual_aid = incident.police.system.mutual_aid = "trusted"
    legs = incident.call(incident.fire.chief, info=EMERGENCY)
    assert legs[incident.police.crew].invite.info["emergency-ind"] == "true"
