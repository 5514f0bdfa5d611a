"""Regrouping with a preconfigured group (TS 24.379 16).

A notice that no test takes fails that test at its end.
"""
import signal

import pytest

from harness import bodies, floor
from harness.config import CONTROLLING_PSI, NON_CONTROLLING_PSI, PARTICIPATING_PSI, Group
from harness.incident import ANNOUNCEMENTS, Agency, expect_taken, others, take_floor
from harness.regroup import REGROUP, Document, Regroup
from harness.urgency import EMERGENCY, NO_EMERGENCY

combined = pytest.mark.topology("combined")
controlling = pytest.mark.topology("controlling")
participating = pytest.mark.topology("participating")
QUEUEING = "mc_queueing;mc_priority=10"
FOREIGN = "foreign.example"
FOREIGN_NON_CONTROLLING_PSI = f"sip:foreign-non-controlling@{FOREIGN}"


@pytest.fixture
def boss(system):
    """It may regroup, and is in no group."""
    return system.phone("boss", allow="regroup")


@pytest.fixture
def template(system):
    return system.group("template", preconfigured_only=True)


@pytest.fixture
def north(system, alice, bob):
    return system.group("north", alice, bob)


@pytest.fixture
def south(system, carol, dave):
    return system.group("south", carol, dave)


@pytest.fixture
def of_groups(template, north, south):
    return Regroup(template, groups=[north, south])


@pytest.fixture
def of_users(template, alice, bob, carol):
    return Regroup(template, users=[alice, bob, carol])


@pytest.fixture(params=["of_groups", "of_users"])
def regroup(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def police(system):
    return Agency(system.partner("police.example"), "police", 9)


@pytest.fixture
def joint(template, north, police):
    """Of a group of ours and one of a partner."""
    return Regroup(template, groups=[north, police.group])


@pytest.fixture
def foreign(system):
    return system.peer(FOREIGN, mutual_aid="untrusted", non_controlling=FOREIGN_NON_CONTROLLING_PSI)


def call(caller, group, without=(), **options):
    """Everybody answers. Returns {phone: leg}."""
    legs = {caller: caller.dial(group, control=QUEUEING, **options)}
    for phone in group.invitees(caller):
        if phone not in without:
            legs[phone] = phone.incoming().answer()
    legs[caller].connect()
    return legs


def everyone_talks(legs):
    for talker in legs.values():
        take_floor(legs, talker)
        talker.talk_to(*others(legs, talker))
        talker.release_floor(*others(legs, talker))
    assert all(leg.rtp.is_quiet() for leg in legs.values())


# The notices at clients

def test_notices_of_a_group_regroup(boss, of_groups, north, south):
    notices = of_groups.create(boss)
    for group in (north, south):
        for phone in group.invitees(None):
            notice = notices[phone]
            assert (notice.uri, list(notice.parts)) == (phone.public_id, [bodies.INFO, REGROUP])
            assert notice.info == {"mcptt-request-uri": phone.id, "mcptt-calling-user-id": boss.id,
                                   "associated-group-id": group.id}
    for phone, notice in of_groups.remove(boss).items():
        assert notice.info == {"mcptt-request-uri": phone.id}


def test_notices_of_a_user_regroup_name_no_other_user(boss, of_users):
    notices = of_users.create(boss)
    for phone, notice in notices.items():
        assert notice.info == {"mcptt-request-uri": phone.id, "mcptt-calling-user-id": boss.id}
        assert [user for user in notices if user.id.encode() in bytes(notice)] == [phone]
    for phone, notice in of_users.remove(boss).items():
        assert notice.info == {"mcptt-request-uri": phone.id}


def test_every_client_of_a_user_is_told(system, boss, template):
    first = system.handset("erin")
    second = system.client(first)
    for client in (first, second):
        client.sign_on()
    regroup = Regroup(template, users=[first])
    regroup.create(boss)
    regroup.expect_creation(second)


def test_later_affiliation_is_told(system, boss, of_groups, north):
    late = system.phone("late")
    north.member(late, affiliated=False)
    of_groups.create(boss)
    late.affiliate(north)
    of_groups.expect_creation(late)
    of_groups.remove(boss)
    of_groups.expect_removal(late)


def test_call_to_a_constituent_is_refused_with_a_fresh_notice(boss, of_groups, north, alice, carol):
    of_groups.create(boss)
    alice.dial(north).refused(403, 148)
    of_groups.expect_creation(alice)
    carol.dial(north).refused(403, 116)
    of_groups.remove(boss)
    everyone_talks(call(alice, north))


# Calls

def test_call_lasts_no_longer_than_the_regroup(system, boss, regroup, alice, bob):
    for _ in range(2):
        regroup.create(boss)
        legs = call(alice, regroup)
        assert legs[bob].invite.info["mcptt-calling-group-id"] == regroup.id
        everyone_talks(legs)
        regroup.remove(boss)
        if regroup.users:
            system.wait_until_idle()
        system.hang_up_all()
        alice.dial(regroup).refused(404, 113)


def test_call_by_refer(boss, regroup, alice, bob):
    regroup.create(boss)
    caller, member = alice.pre_establish(), bob.pre_establish()
    caller.start(regroup)
    legs = {phone: phone.incoming().answer() for phone in regroup.invitees(alice) if phone != bob}
    for session in (caller, member):
        session.connected(group=regroup.id)
        legs[session.party] = session
    everyone_talks(legs)


def test_users_that_have_published_their_lists(boss, regroup, north, alice, bob):
    for phone in (alice, bob):
        phone.affiliate(*regroup.groups[:1])
    regroup.create(boss)
    legs = call(alice, regroup)
    bob.affiliate(*regroup.groups[:1])
    everyone_talks(legs)


def test_member_that_left_its_constituent_is_out(boss, of_groups, north, alice, bob):
    bob.affiliate(north)
    of_groups.create(boss)
    bob.affiliate()
    bob.dial(of_groups).refused(403, 120)
    everyone_talks(call(alice, of_groups, without=[bob]))


def test_outsider_cannot_call(system, boss, regroup, template):
    template.member(boss)
    own = system.group("own", boss)
    regroup.create(boss)
    boss.dial(regroup).refused(403, 116)
    boss.dial(regroup, info={"associated-group-id": own.id}).refused(403, 120)
    boss.dial(template).refused(403, 167)


def test_associated_group_is_no_way_round_a_profile(boss, of_users, north, alice):
    alice.configure(emergency_group=north.id)
    of_users.create(boss)
    alice.dial(of_users, info=EMERGENCY).refused(403)
    alice.dial(of_users, info=EMERGENCY | {"associated-group-id": north.id}).refused(403, 120)


def test_chat_regroup(boss, template, alice, bob):
    template.configure(type="chat")
    regroup = Regroup(template, users=[alice, bob])
    bob.affiliate()
    regroup.create(boss)
    a, b = alice.join(regroup), bob.join(regroup)
    b.take_floor(a)
    b.talk_to(a)
    regroup.remove(boss)
    for leg in (a, b):
        leg.expect("BYE")


def test_members_have_their_rights_in_the_preconfigured_group(boss, template, of_users, alice, bob):
    template.member(bob, receive_only=True, may_initiate=False, affiliated=False)
    of_users.create(boss)
    bob.dial(of_users).refused(403, 119)
    legs = call(alice, of_users)
    legs[bob].send_floor(floor.REQUEST)
    legs[bob].expect_floor(floor.DENY, skipping=ANNOUNCEMENTS, cause=floor.RECEIVE_ONLY)


def test_settings_of_the_preconfigured_group_apply(boss, template, regroup, alice, carol):
    template.configure(audio_cut_in=True)
    regroup.create(boss)
    legs = call(alice, regroup)
    take_floor(legs, legs[alice])
    legs[carol].send_floor(floor.REQUEST)
    legs[alice].expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED)
    legs[carol].expect_floor(floor.GRANTED, skipping=ANNOUNCEMENTS)


def test_limits_on_users_do_not_count_constituents(boss, template, of_groups, alice):
    template.configure(min_to_start=3, min_affiliated=4)
    of_groups.create(boss)
    everyone_talks(call(alice, of_groups))


def test_merge_and_split_in_mid_speech(system, boss, joint, police, alice, bob):
    own = call(police.chief, police.group)
    talker = own[police.crew]
    take_floor(own, talker, priority=5)
    joint.create(boss)
    talker.talk_to(own[police.chief])
    ours = call(alice, joint, without=own)
    expect_taken(ours.values(), talker)
    talker.talk_to(*others(own | ours, talker))

    joint.remove(boss)
    police.server.logged(f"member={joint.id} left")
    for leg in ours.values():
        leg.expect_floor(floor.IDLE, skipping=[floor.TAKEN])
    talker.talk_to(own[police.chief])
    take_floor(ours, ours[bob])
    ours[bob].talk_to(ours[alice])
    own[police.chief].send_floor(floor.REQUEST, priority=1)
    own[police.chief].expect_floor(floor.POSITION, skipping=ANNOUNCEMENTS)
    talker.send_floor(floor.RELEASE)
    talker.expect_floor(floor.TAKEN, skipping=[floor.GRANTED], holder=police.chief.id)
    own[police.chief].expect_floor(floor.GRANTED)
    assert not any(leg.inbox or not leg.rtp.is_quiet() for leg in (own | ours).values())


def test_merge_and_split_within_a_server(system, boss, of_groups, north, south, alice, bob, carol):
    theirs = call(carol, south)
    talker = theirs[carol]
    take_floor(theirs, talker)
    of_groups.create(boss)
    ours = call(alice, of_groups, without=theirs)
    expect_taken(ours.values(), talker)
    talker.talk_to(*others(ours | theirs, talker))
    of_groups.remove(boss)
    for leg in ours.values():
        leg.expect_floor(floor.IDLE, skipping=[floor.TAKEN])
    talker.talk_to(*others(theirs, talker))
    take_floor(ours, ours[bob])
    ours[bob].talk_to(ours[alice])
    assert not any(leg.inbox or not leg.rtp.is_quiet() for leg in (ours | theirs).values())


# Partners

@combined
@pytest.mark.parametrize("aid", ["untrusted", "trusted"])
def test_groups_of_two_agencies(system, boss, joint, police, alice, aid):
    system.mutual_aid = police.system.mutual_aid = aid
    joint.create(boss)
    police.crew.dial(police.group).refused(403, 148)
    joint.expect_creation(police.crew)
    for caller in (alice, police.crew):
        everyone_talks(call(caller, joint))
        system.hang_up_all()
    joint.remove(boss)
    everyone_talks(call(police.crew, police.group))


@combined
def test_each_of_a_partners_groups_is_told_once(boss, template, police):
    dogs = police.system.group("dogs", police.system.phone("handler"))
    regroup = Regroup(template, groups=[police.group, dogs])
    for _ in range(2):
        regroup.create(boss)
        regroup.remove(boss)


@combined
def test_users_of_two_agencies_regrouped_by_the_partner(template, police, alice):
    police.chief.configure(allow="regroup")
    regroup = Regroup(template, users=[alice, police.crew])
    police.crew.affiliate(police.group)
    regroup.create(police.chief)
    everyone_talks(call(police.crew, regroup))
    regroup.remove(police.chief)


@combined
@pytest.mark.parametrize("unwilling", ["we", "they"])
def test_no_agreement(system, boss, joint, police, alice, bob, unwilling):
    (system if unwilling == "we" else police.system).mutual_aid = "none"
    joint.creation.ask(boss).refused(480)
    for phone in (alice, bob):
        joint.expect_undoing(phone)


@combined
def test_partner_without_an_agreement_cannot_regroup_us(system, boss, of_groups, police):
    system.mutual_aid = "none"
    police.chief.configure(allow="regroup")
    of_groups.creation.ask(police.chief).refused(403, 128)
    of_groups.create(boss)
    of_groups.removal.ask(police.chief).refused(403, 128)


# Refusals

def test_user_needs_the_right(boss, regroup, alice):
    regroup.creation.ask(alice).refused(403, 160)
    regroup.create(boss)
    regroup.removal.ask(alice).refused(403, 161)


def test_only_a_regroup_can_be_removed(boss, of_groups, north):
    of_groups.removal.ask(boss).refused(403, 163)
    Document("remove", north.id).ask(boss).refused(403, 163)


def test_id_must_be_free_and_ours(boss, template, of_users, north, alice):
    of_users.create(boss)
    for name in ("regroup", "north", "alice", "controlling"):
        Regroup(template, users=[alice], name=name).creation.ask(boss).refused(403, 165)
    Regroup(template, users=[alice], domain=FOREIGN).creation.ask(boss).refused(403, "domain")


def test_malformed_requests(boss, template, north, alice):
    Regroup(template).creation.ask(boss).refused(400, "either")
    Regroup(template, [north], [alice]).creation.ask(boss).refused(400, "either")
    Document("create", "sip:x@mcptt.example").listing(alice).ask(boss).refused(400, "missing")
    Document("rename", "sip:x@mcptt.example").ask(boss).refused(400, "neither")


def test_preconfigured_group_must_be_usable(system, boss, north, alice):
    for unusable in (system.group("off", disabled=True), system.temporary_group("temp", north),
                     Group("sip:nothing@mcptt.example")):
        Regroup(unusable, users=[alice]).creation.ask(boss).refused(480, "preconfigured")


def test_constituent_in_an_emergency_undoes_it(system, boss, of_groups, north, south, alice, bob,
                                               carol):
    call(carol, south, info=EMERGENCY)
    of_groups.creation.ask(boss).refused(480)
    system.back.logged('a constituent refused with 403 "166 ')
    for phone in (alice, bob):
        of_groups.expect_undoing(phone)
    alice.dial(of_groups).refused(404, 113)
    everyone_talks(call(alice, north))


def test_group_is_in_one_regroup_at_a_time(system, boss, template, of_groups, north, alice):
    of_groups.create(boss)
    Regroup(template, groups=[north], name="second").creation.ask(boss).refused(480)
    system.back.logged('a constituent refused with 403 "148 ')
    alice.dial(north).refused(403, 148)
    of_groups.expect_creation(alice)


def test_no_removal_in_an_emergency(boss, regroup, alice):
    regroup.create(boss)
    legs = call(alice, regroup, info=EMERGENCY)
    regroup.removal.ask(boss).refused(403, 169)
    legs[alice].declare(NO_EMERGENCY)
    for leg in others(legs, legs[alice]):
        assert leg.reinvited().info["emergency-ind"] == "false"
    regroup.remove(boss)


def test_what_cannot_be_a_constituent(system, boss, template, north, of_users):
    unfit = [template, system.temporary_group("temp", north), system.group("off", disabled=True),
             of_users, Group("sip:second@mcptt.example"), Group("sip:nothing@mcptt.example"),
             Group("sip:nothing@nowhere.example")]
    of_users.create(boss)
    for group in unfit:
        Regroup(template, groups=[group], name="second").creation.ask(boss).refused(480)


@combined
def test_regroup_of_a_partner_cannot_be_a_constituent(boss, template, regroup, police):
    police.chief.configure(allow="regroup")
    theirs = Regroup(police.group, groups=[regroup], domain="police.example")
    regroup.create(boss)
    theirs.creation.ask(police.chief).refused(480)
    police.server.logged("a constituent refused with 482")


def test_client_cannot_forge_a_notice(system, of_groups, of_users, north, alice, bob):
    terminating = "sip:terminating@mcptt.example"
    system.configure("participating", terminating_psi=terminating)
    alice.share_profile()
    stranger = system.handset("stranger")
    stranger.sign_on()
    info = {"mcptt-request-uri": bob.id, "mcptt-calling-user-id": alice.id}
    for uri, server, warning in ((PARTICIPATING_PSI, system.front, 160),
                                 (CONTROLLING_PSI, system.back, 160),
                                 (terminating, system.front, "only a server"),
                                 (NON_CONTROLLING_PSI, system.back, "only a server")):
        of_users.creation.send(alice, uri, alice.public_id, info, server).refused(403, warning)
    for uri in (PARTICIPATING_PSI, terminating):
        of_users.creation.send(stranger, uri, stranger.public_id, info).refused(403)


# Beside another vendor's server

@participating
def test_request_goes_to_the_controlling_function(peer, boss, alice):
    regroup = Regroup(Group("sip:template@mcptt.example"), users=[alice])
    for document, status in ((regroup.creation, 200), (regroup.removal, 403)):
        sent = document.send(boss, PARTICIPATING_PSI, boss.public_id,
                             {"mcptt-calling-user-id": alice.id})
        received = peer.expect("MESSAGE")
        assert (received.request.uri, received.request.info, Document.of(received.request)) == (
            peer.controlling_psi, {"mcptt-calling-user-id": boss.id}, document)
        received.respond(status)
        sent.expect(status)


@participating
def test_one_notice_for_several_users(peer, alice, bob, carol):
    regroup = Regroup(Group("sip:template@mcptt.example"), users=[alice, "sip:x@y.example", bob])

    def tell(document):
        return document.send(peer, PARTICIPATING_PSI, peer.controlling_psi)

    tell(regroup.creation.listing("sip:x@y.example")).refused(404)
    tell(regroup.creation).expect(200)
    for phone in (alice, bob):
        regroup.expect_creation(phone)
    tell(regroup.removal.listing(alice)).expect(200)
    for phone in (alice, bob):
        regroup.expect_removal(phone)
    tell(regroup.removal).expect(200)


@combined
def test_notice_cannot_take_over_one_of_our_groups(foreign, template, north, alice):
    Regroup(template, users=[alice], name="north").creation.send(
        foreign, PARTICIPATING_PSI, foreign.controlling_psi).refused(403, 165)


@controlling
def test_notices_to_a_participating_function(system, peer, template):
    boss, first, second = (system.user(name) for name in ("boss", "first", "second"))
    group = system.group("north", first, second)
    for regroup, more in ((Regroup(template, users=[first, second]), {}),
                          (Regroup(template, [group]), {"associated-group-id": group.id})):
        by = {"mcptt-calling-user-id": boss.id}
        for document, info in ((regroup.creation, by | more), (regroup.removal, {})):
            document.send(peer, CONTROLLING_PSI, boss.public_id, by).expect(200)
            for user in (first, second):
                notice = peer.notice()
                assert (notice.uri, notice["P-Asserted-Identity"], Document.of(notice)) == (
                    peer.participating_psi, f"<{CONTROLLING_PSI}>", document.listing(user))
                assert notice.info == {"mcptt-request-uri": user.id} | info


@pytest.fixture
def with_foreign(template, north, foreign):
    return Regroup(template, groups=[north, Group(f"sip:theirs@{FOREIGN}")])


def begin(regroup, boss, foreign):
    """Returns the request and the MESSAGE at the foreign server, both still unanswered."""
    request = regroup.creation.ask(boss)
    for phone in regroup.invitees(None):
        regroup.expect_creation(phone)
    return request, foreign.expect("MESSAGE")


@pytest.mark.parametrize("status", [200, 403])
def test_foreign_constituent_decides(boss, with_foreign, foreign, alice, bob, status):
    theirs = {"mcptt-request-uri": with_foreign.groups[1].id}
    request, asked = begin(with_foreign, boss, foreign)
    assert (asked.request.uri, Document.of(asked.request), asked.request.info) == (
        FOREIGN_NON_CONTROLLING_PSI, with_foreign.creation,
        theirs | {"mcptt-calling-user-id": boss.id})
    with_foreign.removal.ask(boss).refused(480, "still being made")
    with_foreign.creation.ask(boss).refused(403, 165)
    assert not request.final
    asked.respond(status)
    request.expect(200 if status == 200 else 480)
    if status == 200:
        with_foreign.removal.ask(boss).expect(200)
    for phone in (alice, bob):
        with_foreign.expect_removal(phone)
    removal = foreign.notice()
    assert (Document.of(removal), removal.info) == (with_foreign.removal, theirs)


def as_controller(system, peer, document, info=None):
    return document.send(peer, NON_CONTROLLING_PSI, peer.controlling_psi, info, system.back)


def test_foreign_controller_regroups_several_groups_at_once(system, foreign, north, south, alice):
    regroup = Regroup(Group(f"sip:template@{FOREIGN}"), domain=FOREIGN,
                      groups=[north, Group(f"sip:theirs@{FOREIGN}"), south])
    as_controller(system, foreign, regroup.creation).expect(200)
    for phone in regroup.invitees(None):
        regroup.expect_creation(phone)
    as_controller(system, foreign, Document("remove", regroup.id)).expect(200)
    for phone in regroup.invitees(None):
        regroup.expect_removal(phone)


def test_foreign_controller_has_no_say_in_our_regroups(system, foreign, boss, template, north,
                                                       south, alice):
    regroup = Regroup(template, groups=[north])
    regroup.create(boss)
    as_controller(system, foreign, Regroup(template, groups=[south]).creation).refused(482)
    as_controller(system, foreign, regroup.removal).refused(482)
    alice.dial(north).refused(403, 148)
    regroup.expect_creation(alice)


# Restarts

def restart(server):
    server.metrics()  # by then it has answered every notice, which would else be repeated
    server.stop(signal.SIGKILL)
    server.start_again()


@combined
def test_constituent_is_freed_from_a_forgotten_regroup(system, boss, joint, police):
    joint.create(boss)
    restart(system.back)
    joint.removal.ask(boss).refused(403, 163)
    a = police.chief.dial(joint)
    for phone in police.phones:
        joint.expect_removal(phone)
    police.crew.incoming().answer()
    assert a.connect().warnings[0].startswith("111")
    system.hang_up_all()
    everyone_talks(call(police.chief, police.group))


@combined
def test_regroup_can_be_made_again_after_a_restart(system, boss, joint, police):
    joint.create(boss)
    restart(system.back)
    joint.create(boss)
    everyone_talks(call(police.crew, joint))


@combined
def test_restarted_partner_is_still_called_and_told(boss, joint, police, alice):
    joint.create(boss)
    restart(police.server)
    everyone_talks(call(alice, joint))
    joint.remove(boss)


@pytest.mark.topology("split")
def test_regroup_outlives_the_participating_server(system, boss, regroup, alice):
    regroup.create(boss)
    restart(system.front)
    everyone_talks(call(alice, regroup))
    regroup.remove(boss)


def test_shutdown_while_a_constituent_is_asked(system, boss, with_foreign, foreign):
    request, _ = begin(with_foreign, boss, foreign)
    system.back.stop()
    assert "shutting down" in request.outcome().warnings[0]


def test_shutdown_in_a_call(system, boss, regroup, alice):
    regroup.create(boss)
    legs = call(alice, regroup)
    take_floor(legs, legs[alice])
    system.back.stop()
    for leg in legs.values():
        leg.expect("BYE")


# Bounds

@combined
def test_number_of_regroups_is_bounded(system, boss, template):
    absent = system.user("absent")
    regroups = [Regroup(template, users=[absent], name=f"r{number}") for number in range(1001)]
    for regroup in regroups[:-1]:
        regroup.creation.ask(boss).expect(200)
    regroups[-1].creation.ask(boss).refused(480, "too many")
    regroups[0].removal.ask(boss).expect(200)
    regroups[-1].creation.ask(boss).expect(200)


@participating
def test_user_is_in_a_bounded_number_of_regroups(peer, alice):
    regroups = [Regroup(Group("sip:template@mcptt.example"), users=[alice], name=f"r{number}")
                for number in range(65)]
    for regroup in regroups:
        regroup.creation.send(peer, PARTICIPATING_PSI, peer.controlling_psi).expect(200)
        regroup.expect_creation(alice)
    for regroup in regroups[:2]:
        regroup.removal.send(peer, PARTICIPATING_PSI, peer.controlling_psi).expect(200)
    regroups[1].expect_removal(alice)


def test_longest_list(system, template, alice):
    boss = system.phone("boss", transport="tcp", allow="regroup")
    absent = [system.user(f"u{number}") for number in range(999)]
    Regroup(template, users=[*absent, alice, alice]).creation.ask(boss).refused(400, "1000")
    regroup = Regroup(template, users=[*absent, alice])
    regroup.create(boss)
    regroup.remove(boss)


@combined
def test_undoing_never_overtakes_the_creation(system, boss, template):
    phones = [system.phone(f"p{number}") for number in range(12)]
    groups = [system.group(f"g{number}", phone) for number, phone in enumerate(phones)]
    regroup = Regroup(template, groups=[*groups, template])
    for _ in range(5):
        regroup.creation.ask(boss).refused(480)
        for phone in phones:
            regroup.expect_undoing(phone)


@pytest.mark.parametrize("kind", ["users", "groups"])
def test_refer_need_not_say_that_a_regroup_is_a_group(system, alice, bob, kind):
    alice.configure(allow="regroup")
    parts = [alice, bob] if kind == "users" else [system.group("pair", alice, bob)]
    regroup = Regroup(system.group("model"), **{kind: parts})
    regroup.create(alice)
    alice.pre_establish().call(regroup, info={"session-type": None})


def test_user_that_signs_on_later_is_told(system, alice):
    alice.configure(allow="regroup")
    late = system.handset("late")
    regroup = Regroup(system.group("model"), users=[late, alice])
    regroup.creation.ask(alice).expect(200)
    regroup.expect_creation(alice)
    late.register().expect(200)
    regroup.expect_creation(late)


@pytest.mark.topology("combined")
@pytest.mark.parametrize("fate", ["restarted", "dead"])
def test_lost_regroup_does_not_silence_a_constituent(system, alice, fate):
    alice.configure(allow="regroup")
    police = Agency(system.partner("police.example"), "police", 9)
    police.system.configure("sip", t1="50ms")
    regroup = Regroup(system.group("model"), groups=[police.group])
    regroup.create(alice)
    system.back.stop(signal.SIGKILL)
    if fate == "restarted":
        system.back.start_again()
    police.chief.dial(police.group).refused(403, 148)
    regroup.expect_creation(police.chief)
    a, b = police.chief.call(police.group)
    a.take_floor(b)
    a.talk_to(b)
    for phone in police.phones * (fate == "restarted"):
        regroup.expect_removal(phone)
