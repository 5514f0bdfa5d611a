"""What tests of crashes and reloads ask of a call that is to go on."""
from . import floor
from .incident import ANNOUNCEMENTS, expect_taken


def crash(system, *servers):
    """Kills and starts each in turn, once all is stored. By default the back, then the front.

    A combined server is both, so it is killed twice, and must have stored what it restored.
    """
    __tracebackhide__ = True
    for server in servers or (system.back, system.front):
        server.crash()


def seize_floor(talker, *listeners, **values):
    """As take_floor(), but a server may have said anew who has the floor."""
    __tracebackhide__ = True
    talker.send_floor(floor.REQUEST, **values)
    granted = talker.expect_floor(floor.GRANTED, skipping=ANNOUNCEMENTS)
    expect_taken(listeners, talker)
    return granted


def yield_floor(talker, *listeners):
    __tracebackhide__ = True
    talker.send_floor(floor.RELEASE)
    for leg in (talker, *listeners):
        leg.expect_floor(floor.IDLE, skipping=[floor.TAKEN, floor.GRANTED])


def everyone_talks(*legs):
    """Each in turn gets the floor, and is heard once by all the others."""
    __tracebackhide__ = True
    for talker in legs:
        listeners = [leg for leg in legs if leg is not talker]
        seize_floor(talker, *listeners)
        talker.talk_to(*listeners)
        yield_floor(talker, *listeners)
    assert all(leg.rtp.is_quiet() for leg in legs)


def spread_alert(sender, group, members, info, **options):
    """The sender gets a receipt, and each member a notice. Returns those."""
    __tracebackhide__ = True
    sender.alert(group, info, **options).expect(200)
    assert sender.notice().info["alert-ind-rcvd"] == "true"
    return [member.notice() for member in members]


def expect_roster(subscription, *phones):
    __tracebackhide__ = True
    expected = {phone.id for phone in phones}
    return subscription.settle(lambda notify: notify.roster.users == expected).roster
