"""A temporary group's call goes on after kill -9 of any of its servers."""
import pytest

from harness import floor
from harness.config import Group
from harness.continuity import crash, everyone_talks, seize_floor, yield_floor
from harness.incident import ANNOUNCEMENTS, Incident, others
from harness.urgency import EMERGENCY, NO_EMERGENCY

combined = pytest.mark.topology("combined")


@pytest.fixture
def incident(system):
    incident = Incident(system)
    system.use_store()
    return incident


def test_constituents_of_one_server(system, alice, bob, carol, dave):
    system.use_store()
    north, south = system.group("north", alice, bob), system.group("south", carol, dave)
    a = alice.dial(system.temporary_group("both", north, south))
    b, c, d = (phone.incoming().answer() for phone in (bob, carol, dave))
    a.connect()
    seize_floor(c, a, b, d)
    crash(system)
    c.talk_to(a, b, d)
    yield_floor(c, a, b, d)
    everyone_talks(a, b, c, d)


@combined
def test_each_of_three_servers(system, incident):
    legs = incident.call(incident.police.crew)
    talker = legs[incident.rescue.crew]
    seize_floor(talker, *others(legs, talker))
    for agency in incident.agencies:
        crash(system, agency.server)
        talker.talk_to(*others(legs, talker))
    yield_floor(talker, *others(legs, talker))
    everyone_talks(*legs.values())


@combined
def test_restored_constituent_is_split_off_as_ever(system, incident):
    legs = incident.call(incident.fire.chief)
    everyone_talks(*legs.values())
    crash(system, incident.police.server, incident.fire.server)
    for phone in incident.fire.phones + incident.rescue.phones:
        legs.pop(phone).wind_up()
    system.wait(lambda: not incident.fire.server.gauges(), "the end of the temporary group's call")
    incident.police.server.logged(f"member={incident.group.id} left")
    everyone_talks(*legs.values())


@combined
def test_constituent_that_was_ringing_is_invited_again(system, incident):
    rescue = incident.rescue.phones
    legs = incident.call(incident.fire.chief, without=rescue)
    ringing = [phone.incoming().ring() for phone in rescue]
    everyone_talks(*legs.values())
    crash(system, incident.fire.server)
    incident.rescue.server.logged(f"member={incident.group.id} joined")
    everyone_talks(*legs.values(), *(leg.answer() for leg in ringing))


@combined
def test_controlling_function_that_had_not_answered_is_invited_again(system, alice, bob):
    system.use_store()
    foreign = system.peer("foreign.example", mutual_aid="untrusted")
    north, theirs = system.group("north", alice, bob), Group("sip:theirs@foreign.example")
    a = alice.dial(theirs, info={"associated-group-id": north.id} | EMERGENCY)
    foreign.incoming().ring(100)
    b = bob.incoming().answer()
    a.connect()
    crash(system, system.back)
    again = foreign.incoming()
    assert (again.invite.info["mcptt-request-uri"], again.invite.indicators) == (
        theirs.id, EMERGENCY)
    again.reject(480)
    everyone_talks(a, b)


@combined
def test_members_that_a_partner_handed_over(system, incident):
    system.mutual_aid = incident.police.system.mutual_aid = "trusted"
    legs = incident.call(incident.fire.chief)
    everyone_talks(*legs.values())
    incident.fire.server.logged("handed its members over")
    crash(system)
    everyone_talks(*legs.values())


@combined
def test_emergency_is_cancelled_on_all_servers(system, incident):
    legs = incident.call(incident.fire.chief)
    everyone_talks(*legs.values())
    declarer = legs[incident.police.crew]
    declarer.declare(EMERGENCY)
    for leg in others(legs, declarer):
        assert leg.reinvited().indicators == EMERGENCY
    crash(system, *(agency.server for agency in incident.agencies))
    talker = legs[incident.rescue.crew]
    talker.send_floor(floor.REQUEST)
    granted = talker.expect_floor(floor.GRANTED, skipping=ANNOUNCEMENTS)
    assert granted.indicator & floor.Indicator.EMERGENCY
    declarer.declare(NO_EMERGENCY)
    for leg in others(legs, declarer):
        assert leg.reinvited().indicators == NO_EMERGENCY
