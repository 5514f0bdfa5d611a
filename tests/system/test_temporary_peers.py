"""What passes between a controlling and a non-controlling function, one of them another vendor's.

TS 24.379 6.3.4, 10.1.1.4.1.2 and 10.1.1.5; TS 24.380 6.5.
"""
import struct
from xml.etree import ElementTree

import pytest

from harness import bodies, floor
from harness.config import CONTROLLING_PSI, NON_CONTROLLING_PSI, Group
from harness.incident import ANNOUNCEMENTS, expect_taken
from harness.network import lasting_at_least
from harness.party import ACCEPT_CONTACT, ICSI, ICSI_TAG, MCPTT_TAG
from harness.sip import parameters, uri_of

pytestmark = pytest.mark.topology("combined")

THEIR_PSI = "sip:foreign-non-controlling@partner.example"
THEIR_INCIDENT = Group("sip:incident@partner.example")
THEIR_GROUP = Group("sip:crew@partner.example")
XENIA, YURI = "sip:xenia@partner.example", "sip:yuri@partner.example"
QUEUEING = "mc_queueing;mc_priority=10"
TRACK_INFO = 11
FLOOR_REQUEST = "application/vnd.3gpp.mcptt-floor-request+xml"
FLOOR_REQUEST_PACKAGE = "g.3gpp.mcptt-floor-request"
FLOOR_REQUEST_NAMESPACE = "urn:3gpp:ns:mcpttFloorRequest:1.0"


def track_info(*references, kind=b"unknown", queueing=1):
    """The value of the field (TS 24.380 8.2.3.13)."""
    return (bytes([queueing, len(kind)]) + kind + bytes(-len(kind) % 4)
            + struct.pack(f"!{len(references)}I", *references))


def send_tracked(leg, kind, track, **values):
    leg.send_floor(kind, extra=floor.field(TRACK_INFO, track), **values)


def expect_tracked(leg, kind, **values):
    """Returns the Track Info of the next floor message that is not for everybody."""
    __tracebackhide__ = True
    return leg.expect_floor(kind, skipping=ANNOUNCEMENTS, **values).fields[TRACK_INFO]


def assert_mcptt_invitation(invite, uri, identity, is_focus):
    assert (invite.uri, uri_of(invite["P-Asserted-Identity"])) == (uri, identity)
    assert (invite.items("Accept-Contact"), invite["P-Asserted-Service"]) == (ACCEPT_CONTACT, ICSI)
    assert MCPTT_TAG in parameters(invite["Contact"]) and ICSI_TAG in invite["Contact"]
    assert ("isfocus" in parameters(invite["Contact"])) == is_focus
    assert list(invite.parts) == [bodies.SDP, bodies.INFO]


@pytest.fixture
def mutual_aid():
    return "untrusted"


trusted = pytest.mark.parametrize("mutual_aid", ["trusted"])


@pytest.fixture
def partner(system, mutual_aid):
    return system.peer("partner.example", non_controlling=THEIR_PSI, mutual_aid=mutual_aid)


# Our non-controlling function

@pytest.fixture
def crew(system, alice, bob):
    group = system.group("crew")
    group.member(alice, priority=10)
    group.member(bob, priority=5)
    return group


def invite(partner, group, control=QUEUEING, **options):
    return partner.invite(group, XENIA, THEIR_INCIDENT, NON_CONTROLLING_PSI, control=control,
                          **options)


@pytest.fixture
def merged(partner, crew, alice, bob):
    """The legs of the controlling function, Alice and Bob, who know that the floor is idle."""
    superior = invite(partner, crew)
    members = [phone.incoming().answer() for phone in (alice, bob)]
    superior.connect()
    # A whole burst, so that no greeting is still on its way.
    superior.send_floor(floor.TAKEN, holder=YURI, sequence=499)
    for leg in members:
        leg.expect_floor(floor.TAKEN, skipping=[floor.IDLE], holder=YURI)
    superior.send_floor(floor.IDLE, sequence=500)
    for leg in members:
        leg.expect_floor(floor.IDLE)
    return superior, *members


def test_invitation_is_passed_on_and_answered_for_the_group(partner, crew, alice, bob):
    superior = invite(partner, crew)
    a, _ = alice.incoming().answer(), bob.incoming().answer()
    assert a.invite.info == {
        "session-type": "prearranged", "mcptt-request-uri": alice.id,
        "mcptt-calling-user-id": XENIA, "mcptt-calling-group-id": THEIR_INCIDENT.id,
        "associated-group-id": crew.id}
    assert partner.host not in a.invite["Contact"]
    answer = superior.connect()
    assert uri_of(answer["P-Asserted-Identity"]) == NON_CONTROLLING_PSI
    assert MCPTT_TAG in parameters(answer["Contact"]) and ICSI_TAG in answer["Contact"]
    assert answer.info == {"mcptt-called-party-id": crew.id, "floor-state": "floor-idle"}
    for response in superior.transaction.responses:
        assert b"alice" not in bytes(response) and b"bob" not in bytes(response)


def test_required_member_is_announced_and_waited_for(partner, crew, alice, bob):
    crew.member(bob, required=True)
    crew.configure(required_timeout="1m")
    superior = invite(partner, crew)
    assert superior.response(183).info == {"required": "true"}
    alice.incoming().answer()
    # An answer that was on its way would come before this refusal.
    invite(partner, Group("sip:nothing@mcptt.example")).refused(404, 113)
    assert not superior.transaction.final
    bob.incoming().answer()
    assert superior.connect().warnings == []


@pytest.mark.parametrize("mutual_aid, options, status, warning", [
    ("none", {}, 403, 128),
    ("untrusted", {"headers": {"Accept-Contact": None}}, 403, "feature tags"),
    ("untrusted", {"edit": {"AMR-WB": "UNHEARD-OF"}}, 488, None),
    ("untrusted", {"control": None}, 488, "floor control section"),
    ("untrusted", {"info": {"mcptt-calling-group-id": None}}, 400, "no temporary group"),
], ids=["no agreement", "no tags", "no codec", "no control section", "no temporary group"])
def test_invitation_is_refused(system, partner, crew, options, status, warning):
    system.configure("controlling", strict=True)
    invite(partner, crew, **options).refused(status, warning)


@trusted
def test_affiliated_members_are_handed_over(partner, crew, alice, bob, carol):
    crew.member(carol, affiliated=False)
    refusal = invite(partner, crew).refused(403)
    assert refusal["P-Refused-URI-List"] == f"<{crew.id}>;members=<cid:{refusal['Content-ID'][1:]}"
    assert (refusal["Content-Type"], refusal.recipients) == (bodies.LIST, [alice.id, bob.id])


def test_floor_messages_go_up_with_track_info_and_come_down_without(merged, alice):
    superior, a, b = merged
    a.send_floor(floor.REQUEST, priority=3)
    hers = expect_tracked(superior, floor.REQUEST, priority=3, user=alice.id)
    b.send_floor(floor.REQUEST, priority=200)
    his = expect_tracked(superior, floor.REQUEST, priority=5)
    assert hers != his and hers[:-4] == his[:-4] == track_info()

    send_tracked(superior, floor.GRANTED, hers, duration=20, priority=3)
    assert TRACK_INFO not in a.expect_floor(floor.GRANTED, duration=20, priority=3).fields
    b.expect_floor(floor.TAKEN, holder=alice.id)
    send_tracked(superior, floor.POSITION, his, queue=(2, 5))
    assert TRACK_INFO not in b.expect_floor(floor.POSITION, queue=(2, 5)).fields
    a.talk_to(superior, b)

    send_tracked(superior, floor.REVOKE, hers, cause=floor.TOO_LONG)
    a.expect_floor(floor.REVOKE, cause=floor.TOO_LONG)
    a.send_floor(floor.RELEASE)
    assert expect_tracked(superior, floor.RELEASE) == hers


def test_announcements_are_renumbered_and_acknowledged_once(merged):
    superior, *members = merged
    superior.send_floor(floor.TAKEN, ack=True, holder=XENIA, sequence=9000)
    superior.expect_floor(floor.ACK, source=3, acknowledged=floor.TAKEN)
    taken = [leg.expect_floor(floor.TAKEN, holder=XENIA) for leg in members]
    superior.talk_to(*members)
    superior.send_floor(floor.IDLE, sequence=9500)
    for leg, earlier in zip(members, taken):
        leg.expect_floor(floor.IDLE, sequence=(earlier.sequence + 1) % 2**16)
    members[0].send_floor(floor.REQUEST)
    superior.expect_floor(floor.REQUEST)


def test_grant_for_an_unknown_reference_is_given_back(merged):
    superior, a, _ = merged
    send_tracked(superior, floor.GRANTED, track_info(7), duration=20)
    assert expect_tracked(superior, floor.RELEASE) == track_info(7)
    superior.send_floor(floor.TAKEN, holder=XENIA)
    a.expect_floor(floor.TAKEN, holder=XENIA)


def test_running_call_reports_its_talker_after_the_ack(partner, crew, alice):
    a, b = alice.call(crew, control=QUEUEING)
    a.take_floor(b, priority=4)
    a.talk_to(b)
    superior = invite(partner, crew)
    assert superior.response(200).info["floor-state"] == "floor-taken"
    a.talk_to(b)
    assert not superior.inbox
    superior.connect()
    transaction = superior.expect("INFO")
    superior.respond(transaction, 200)
    info = transaction.request
    assert (info["Info-Package"], info["Content-Type"]) == (FLOOR_REQUEST_PACKAGE, FLOOR_REQUEST)
    report = {element.tag.removeprefix(f"{{{FLOOR_REQUEST_NAMESPACE}}}"): element.text
              for element in ElementTree.fromstring(info.body).iter()}
    assert list(report) == [
        "mcptt-floor-request", "floor-type", "ssrc", "floor-priority", "user-id", "track-info",
        "queueing-capability", "participant-type", "floor-participant-reference", "floor-indicator"]
    assert [report[name] for name in ("floor-type", "ssrc", "floor-priority", "user-id")] == [
        "general", str(a.ssrc), "4", alice.id]

    reference = int(report["floor-participant-reference"])
    send_tracked(superior, floor.REVOKE, track_info(reference), cause=floor.PRE_EMPTED)
    a.expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED)


def test_members_call_goes_up_as_an_invitation(partner, crew, alice, bob):
    a = alice.dial(THEIR_INCIDENT, info={"associated-group-id": crew.id})
    superior, b = partner.host_call(), bob.incoming().answer()
    a.connect()
    assert_mcptt_invitation(superior.invite, partner.controlling_psi, NON_CONTROLLING_PSI, False)
    assert superior.invite.info == {
        "session-type": "prearranged", "mcptt-request-uri": THEIR_INCIDENT.id,
        "mcptt-calling-user-id": alice.id, "mcptt-calling-group-id": crew.id,
        "floor-state": "floor-idle"}
    superior.send_floor(floor.TAKEN, holder=XENIA)
    for leg in (a, b):
        leg.expect_floor(floor.TAKEN, skipping=[floor.IDLE], holder=XENIA)
    superior.talk_to(a, b)


def test_controlling_functions_refusal_reaches_the_member(partner, crew, alice, bob):
    a = alice.dial(THEIR_INCIDENT, info={"associated-group-id": crew.id})
    b = bob.incoming().ring()
    partner.incoming().reject(403, 120)
    a.refused(403, 120)
    b.expect("CANCEL")


def test_bye_splits_the_call_and_the_passive_queue_is_served(merged, bob):
    superior, a, b = merged
    superior.send_floor(floor.TAKEN, holder=XENIA)
    for leg in (a, b):
        leg.expect_floor(floor.TAKEN)
    b.send_floor(floor.REQUEST)
    send_tracked(superior, floor.POSITION, expect_tracked(superior, floor.REQUEST), queue=(1, 0))
    b.expect_floor(floor.POSITION)
    superior.hang_up()
    granted = b.expect_floor(floor.GRANTED, skipping=[floor.IDLE])
    assert not granted.indicator & floor.Indicator.TEMPORARY_GROUP
    a.expect_floor(floor.TAKEN, skipping=[floor.IDLE], holder=bob.id)
    b.talk_to(a)
    assert not a.inbox and not b.inbox, "their dialogs were touched"


def test_group_leaves_with_its_last_member(merged):
    superior, a, b = merged
    a.hang_up()
    b.send_floor(floor.REQUEST)
    superior.expect_floor(floor.REQUEST)
    b.hang_up()
    superior.expect("BYE")


# Our controlling function

@pytest.fixture
def incident(system, partner, alice):
    return system.temporary_group("incident", system.group("own", alice), THEIR_GROUP)


def answer_as_group(partner, floor_state="floor-idle"):
    leg = partner.incoming()
    leg.remote = leg.offer
    info = {"mcptt-called-party-id": THEIR_GROUP.id, "floor-state": floor_state}
    leg.transaction.respond(200, partner.session_headers() | {"Contact": partner.focus}, [
        (bodies.SDP, leg.adopt(leg.describe_answer(leg.offer))),
        (bodies.INFO, bodies.write_info(info))], leg._tag)
    leg.acknowledged(leg.transaction)
    return leg


def call(alice, incident, partner, floor_state="floor-idle", control=QUEUEING):
    """Returns Alice's leg and the partner's."""
    a = alice.dial(incident, control=control)
    constituent = answer_as_group(partner, floor_state)
    a.connect()
    return a, constituent


def report_talker(leg, reference=77, ssrc=None):
    request = leg.message("INFO", {"Info-Package": FLOOR_REQUEST_PACKAGE,
                                   "Content-Disposition": "Info-Package"})
    request.attach([(FLOOR_REQUEST, f"""<mcptt-floor-request xmlns="{FLOOR_REQUEST_NAMESPACE}">
        <floor-type>general</floor-type><ssrc>{ssrc or leg.ssrc}</ssrc>
        <floor-priority>5</floor-priority><user-id>{XENIA}</user-id>
        <track-info><queueing-capability>1</queueing-capability>
        <participant-type>unknown</participant-type>
        <floor-participant-reference>{reference}</floor-participant-reference></track-info>
        <floor-indicator>32768</floor-indicator></mcptt-floor-request>""")])
    return leg.party.send(request, leg.party.system.back)


def test_constituent_is_invited_at_its_non_controlling_function(system, partner, incident, alice):
    _, constituent = call(alice, incident, partner)
    assert_mcptt_invitation(constituent.invite, THEIR_PSI, CONTROLLING_PSI, True)
    assert constituent.invite.info == {
        "session-type": "prearranged", "mcptt-request-uri": THEIR_GROUP.id,
        "mcptt-calling-user-id": alice.id, "mcptt-calling-group-id": incident.id}
    assert FLOOR_REQUEST_PACKAGE in constituent.invite.items("Recv-Info")
    assert all(map(system.back.owns, constituent.offer.streams))


def test_several_users_share_a_leg_and_their_track_info_is_echoed(partner, incident, alice):
    a, constituent = call(alice, incident, partner)
    hers, his = track_info(1, kind=b"dispatcher"), track_info(2, 9, kind=b"crew")
    send_tracked(constituent, floor.REQUEST, hers, user=XENIA, priority=2)
    assert expect_tracked(constituent, floor.GRANTED, priority=2) == hers
    a.expect_floor(floor.TAKEN, skipping=[floor.IDLE], holder=XENIA)
    constituent.talk_to(a)

    send_tracked(constituent, floor.REQUEST, his, user=YURI, priority=1)
    assert expect_tracked(constituent, floor.POSITION, queue=(1, 1)) == his
    impatient = track_info(3, queueing=0)
    send_tracked(constituent, floor.REQUEST, impatient, priority=1)
    assert expect_tracked(constituent, floor.DENY, cause=floor.ANOTHER_HAS_IT) == impatient

    send_tracked(constituent, floor.RELEASE, hers)
    assert expect_tracked(constituent, floor.GRANTED) == his
    a.expect_floor(floor.TAKEN, holder=YURI)
    constituent.talk_to(a)
    assert constituent.rtp.is_quiet()


def test_reported_talker_keeps_the_floor(system, partner, incident, alice):
    system.configure("sip", t1="2s")
    a, constituent = call(alice, incident, partner, "floor-taken")
    report_talker(constituent).expect(200)
    assert expect_tracked(constituent, floor.GRANTED)[-4:] == struct.pack("!I", 77)
    a.expect_floor(floor.TAKEN, skipping=[floor.IDLE], holder=XENIA, audio_ssrc=constituent.ssrc)
    constituent.talk_to(a)


def test_report_that_never_comes_only_delays_the_floor(system, partner, incident, alice):
    system.configure("sip", t1="200ms")
    system.start()
    with lasting_at_least(0.4):
        a, constituent = call(alice, incident, partner, "floor-taken", "mc_implicit_request")
        a.expect_floor(floor.GRANTED, skipping=[floor.IDLE])
    constituent.expect_floor(floor.TAKEN, skipping=[floor.IDLE], holder=alice.id)
    a.talk_to(constituent)


@pytest.mark.parametrize("fault", [{"ssrc": 2**32}, {"reference": -1}, {"reference": "<"}], ids=str)
def test_malformed_report_is_refused(partner, incident, alice, fault):
    a, constituent = call(alice, incident, partner)
    report_talker(constituent, **fault).refused(400)
    a.send_floor(floor.REQUEST)
    a.expect_floor(floor.GRANTED, skipping=[floor.IDLE])


def hand_over(partner, document):
    leg = partner.incoming()
    leg.transaction.respond(403, {
        "P-Refused-URI-List": f"<{THEIR_GROUP.id}>;members=<cid:list@partner.example>",
        "Content-ID": "<list@partner.example>", "Content-Disposition": "recipient-list",
    }, [(bodies.LIST, document)])
    leg.acknowledged(leg.transaction)


@trusted
def test_members_that_are_handed_over_are_invited_once_each(partner, incident, alice):
    a = alice.dial(incident)
    hand_over(partner, bodies.write_list([XENIA, YURI, XENIA]))
    legs = [partner.incoming().answer() for _ in range(2)]
    a.connect()
    assert sorted((leg.invite.uri, leg.invite.info["mcptt-request-uri"]) for leg in legs) == [
        (partner.participating_psi, XENIA), (partner.participating_psi, YURI)]
    a.send_floor(floor.REQUEST)
    a.expect_floor(floor.GRANTED, skipping=[floor.IDLE])
    expect_taken(legs, a)
    a.talk_to(*legs)


@trusted
def test_our_own_user_may_be_a_member_of_the_partners_group(partner, incident, alice, dave):
    a = alice.dial(incident)
    hand_over(partner, bodies.write_list([alice.id, dave.id]))
    assert dave.incoming().answer().invite.info["associated-group-id"] == THEIR_GROUP.id
    a.connect()
    assert not alice.invitations


def expect_nobody_invited(system, caller):
    """An invitation would also fail the test at its end, as one that nobody expected."""
    caller.refused(480)
    system.back.logged(f"member={THEIR_GROUP.id} did not join")
    system.wait_until_idle()


def test_member_list_of_an_untrusted_partner_is_ignored(system, partner, incident, alice):
    a = alice.dial(incident)
    hand_over(partner, bodies.write_list([XENIA]))
    expect_nobody_invited(system, a)


@trusted
@pytest.mark.parametrize("document", [
    bodies.write_list([]),
    bodies.write_list([XENIA])[:-20],
    bodies.write_list(["not a URI"]),
    bodies.write_list([XENIA]).replace("xenia", "x&#13;&#10;Evil: 1"),
    bodies.write_list(f"sip:{number}@partner.example" for number in range(1001)),
    bodies.write_list(["sip:incident@mcptt.example", "sip:own@mcptt.example"]),
    bodies.write_list(["sip:zoe@unknown.example"]),
], ids=["empty", "cut short", "no URI", "line break", "too long", "our groups", "unknown domain"])
def test_hostile_member_list(system, partner, incident, alice, document):
    a = alice.dial(incident)
    hand_over(partner, document)
    expect_nobody_invited(system, a)
