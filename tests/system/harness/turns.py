"""Talking in a call that has been restored, whose floor control server says again that it is idle."""
from . import floor


def take_turns(*legs):
    """Each in turn takes the floor, is heard by all the others, and releases it."""
    __tracebackhide__ = True
    for talker in legs:
        listeners = [leg for leg in legs if leg is not talker]
        talker.send_floor(floor.REQUEST)
        talker.expect_floor(floor.GRANTED, skipping=[floor.IDLE])
        for listener in listeners:
            listener.expect_floor(floor.TAKEN, skipping=[floor.IDLE])
        talker.talk_to(*listeners)
        talker.release_floor(*listeners)
