"""Who has the floor when calls merge into a temporary group's (TS 24.380 6.3.4.8, 6.5.2.3).

The grace time is a minute here, so a test that had to wait for it fails.
"""
import signal

import pytest

from harness import floor
from harness.incident import ANNOUNCEMENTS, Incident, expect_taken, expect_talker, others
from harness.urgency import EMERGENCY

pytestmark = pytest.mark.topology("combined")
QUEUEING = "mc_queueing;mc_priority=10"
IMPLICIT = QUEUEING + ";mc_implicit_request"


@pytest.fixture
def incident(system):
    return Incident(system)


def own_call(agency):
    """The chief is talking in the agency's own call. Returns {phone: leg}."""
    chief, crew = agency.chief.call(agency.group, control=QUEUEING)
    chief.take_floor(crew, priority=9)
    for leg in (chief, crew):
        leg.automatic.add("INVITE")
    return {agency.chief: chief, agency.crew: crew}


def expect_only_talker(legs, talker, loser):
    talker.talk_to(*others(legs, talker))
    loser.talk()
    talker.talk_to(*others(legs, talker))
    assert all(leg.rtp.is_quiet() for leg in legs.values())


def test_emergency_talker_of_a_merged_group_displaces_the_holder_at_once(incident):
    police, rescue = own_call(incident.police), incident.rescue
    holder = police[incident.police.chief]
    legs = incident.call(incident.fire.chief, without=[*police, *rescue.phones]) | police
    for phone in rescue.phones:
        phone.incoming().reject(480)
    expect_talker(legs, holder)
    for leg in legs.values():
        leg.automatic.add("INVITE")

    # The host is slow, so the caller has the floor of its own group before the merge.
    incident.fire.server.signal(signal.SIGSTOP)
    try:
        caller = legs[rescue.crew] = incident.dial(rescue.crew, info=EMERGENCY, control=IMPLICIT)
        legs[rescue.chief] = rescue.chief.incoming().answer()
        caller.connect()
        caller.expect_floor(floor.GRANTED, skipping=ANNOUNCEMENTS)
    finally:
        incident.fire.server.signal(signal.SIGCONT)
    holder.expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED, skipping=[floor.GRANTED])
    expect_talker(legs, caller)
    expect_only_talker(legs, caller, holder)


def test_emergency_caller_wins_over_a_talker_of_another_group(incident):
    police = own_call(incident.police)
    loser = police[incident.police.chief]
    # Nobody of its own group answers, so its request can only follow the host's answer.
    legs = incident.call(incident.rescue.crew, without=[*police, incident.rescue.chief],
                         info=EMERGENCY, control=IMPLICIT) | police
    incident.rescue.chief.incoming().reject(480)
    caller = legs[incident.rescue.crew]
    loser.expect_floor(floor.REVOKE, cause=floor.PRE_EMPTED)
    caller.expect_floor(floor.GRANTED, skipping=[*ANNOUNCEMENTS, floor.POSITION])
    expect_taken(others(legs, caller), caller)
    expect_only_talker(legs, caller, loser)


def test_head_of_the_queue_is_still_first_after_a_merge(incident):
    police = own_call(incident.police)
    waiting = police[incident.police.crew]
    waiting.send_floor(floor.REQUEST, priority=1)
    waiting.expect_floor(floor.POSITION, queue=(1, 1))
    incident.call(incident.fire.chief, without=police)
    waiting.expect_floor(floor.POSITION, queue=(1, 1), skipping=ANNOUNCEMENTS)
