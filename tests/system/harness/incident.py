"""Three agencies with a server each, and a temporary group that the first of them hosts."""
from . import floor

ANNOUNCEMENTS = (floor.IDLE, floor.TAKEN)


class Agency:
    """A server, and a group of two: a chief, whose priority pre-empts, and one of the crew."""

    def __init__(self, system, name, chief_priority):
        self.system, self.server = system, system.back
        system.configure("floor", pre_empt_from=8, t3="1m")
        self.phones = self.chief, self.crew = [system.phone(f"{name}-{rank}")
                                               for rank in ("chief", "crew")]
        self.group = system.group(name)
        self.group.member(self.chief, priority=chief_priority)
        self.group.member(self.crew, priority=5)


class Incident:
    def __init__(self, system):
        self.agencies = self.fire, self.police, self.rescue = [
            Agency(system, "fire", 8), Agency(system.partner("police.example"), "police", 9),
            Agency(system.partner("rescue.example"), "rescue", 10)]
        self.group = system.temporary_group("incident", *(each.group for each in self.agencies))
        self.phones = [phone for agency in self.agencies for phone in agency.phones]

    def dial(self, caller, target=None, info=None, **options):
        own = next(agency.group for agency in self.agencies if caller in agency.phones)
        return caller.dial(target or self.group,
                           info={"associated-group-id": own.id} | (info or {}), **options)

    def call(self, caller, target=None, without=(), **options):
        """Everybody answers. Returns {phone: leg}, once each has had a floor message."""
        options.setdefault("control", "mc_queueing;mc_priority=10")
        legs = {caller: self.dial(caller, target, **options)}
        for phone in self.phones:
            if phone is not caller and phone not in without:
                legs[phone] = phone.incoming().answer()
        legs[caller].connect()
        return legs


def others(legs, *excepted):
    return [leg for leg in legs.values() if leg not in excepted]


def expect_talker(legs, talker):
    """The talker is granted the floor, and the others are told; earlier announcements pass."""
    __tracebackhide__ = True
    granted = talker.expect_floor(floor.GRANTED, skipping=[*ANNOUNCEMENTS, floor.POSITION])
    # At a merge it both asks and is reported, and whichever comes second may be granted again.
    talker.may_repeat = {floor.GRANTED}
    expect_taken(others(legs, talker), talker)
    return granted


def expect_taken(listeners, talker):
    __tracebackhide__ = True
    for leg in listeners:
        while leg.expect_floor(floor.TAKEN, skipping=[floor.IDLE]).holder != talker.party.id:
            pass


def take_floor(legs, talker, **values):
    __tracebackhide__ = True
    talker.send_floor(floor.REQUEST, **values)
    return expect_talker(legs, talker)
