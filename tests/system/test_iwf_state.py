"""A radio's call across kill -9 and a reload."""
import pytest

from harness import floor
from harness.credentials import Digest
from harness.radio import KEYS, listen, press, say, tone, wait_until_read
from harness.sdp import PCMU

SPEECH = tone(PCMU, 440, 0.06)


@pytest.fixture
def radio(system):
    system.use_store()
    return system.radio("radio", ptt="dtmf")


@pytest.fixture
def crew(system, radio, alice):
    return system.group("crew", radio, alice)


def dialled(radio, alice, target):
    r = radio.dial(target)
    a = alice.incoming().answer(codecs=[PCMU])
    r.connect()
    return r, a


def called(radio, alice, target):
    a = alice.dial(target, codecs=[PCMU])
    r = radio.pick_up()
    a.connect()
    return r, a


def key_up(r, a):
    press(r, "*")
    a.expect_floor(floor.TAKEN, skipping=[floor.IDLE])


def passes(talker, listener):
    say(talker, SPEECH)
    assert listen(listener, len(SPEECH)) == SPEECH


def talk_both_ways(r, a):
    key_up(r, a)
    passes(r, a)
    press(r, "#")
    a.expect_floor(floor.IDLE)
    a.take_floor()
    passes(a, r)
    a.release_floor()


@pytest.mark.parametrize("set_up", [dialled, called])
def test_call_survives_a_crash(system, radio, alice, crew, set_up):
    r, a = set_up(radio, alice, crew)
    talk_both_ways(r, a)
    system.crash()
    talk_both_ways(r, a)
    a.modify(a.describe([PCMU], control="mc_priority=1"))
    r.hang_up()
    a.expect("BYE")


@pytest.mark.topology("combined")
def test_radio_that_was_keyed_talks_on(system, radio, alice):
    r, a = dialled(radio, alice, alice)
    key_up(r, a)
    passes(r, a)
    system.crash()
    passes(r, a)


@pytest.mark.topology("combined")
def test_radio_behind_nat_is_learned_and_remembered(system, alice):
    """Its SDP names a private address, to which nothing is ever sent."""
    system.use_store()
    radio = system.radio("radio", system.untrusted_host, contact=None, password="x", ptt="dtmf")
    radio.agent.digest = Digest("radio", "x")
    radio.register().expect(200)
    r = radio.dial(alice, edit={"c=IN IP4 {host}": "c=IN IP4 10.0.0.7",
                                "audio {rtp}": "audio 4000"})
    a = alice.incoming().answer(codecs=[PCMU])
    r.connect()
    talk_both_ways(r, a)
    system.crash()
    a.send_floor(floor.REQUEST)
    a.expect_floor(floor.GRANTED, skipping=[floor.IDLE])
    passes(a, r)


@pytest.mark.topology("combined")
def test_call_of_a_radio_that_is_gone_is_not_restored(system, radio, alice):
    r, a = dialled(radio, alice, alice)
    system.front.stored()
    system.config.users.remove(radio)
    system.write_configuration()
    system.crash()
    r.expect("BYE")
    a.expect("BYE")


def test_reload_keeps_calls_and_brings_new_radios(system, radio, alice, crew):
    r, a = dialled(radio, alice, crew)
    with system.reconfiguring():
        newcomer = system.radio("newcomer", ptt="dtmf")
    talk_both_ways(r, a)
    talk_both_ways(*dialled(newcomer, alice, alice))


@pytest.mark.topology("combined")
def test_reload_ends_the_calls_of_a_removed_radio(system, radio, alice):
    system.radio("other")
    r, a = dialled(radio, alice, alice)
    with system.reconfiguring():
        system.config.users.remove(radio)
    r.expect("BYE")
    a.expect("BYE")


def test_hold_survives_a_crash(system, radio, alice, crew):
    r, a = dialled(radio, alice, crew)
    key_up(r, a)
    r.modify(r.describe([PCMU, KEYS], ["a=sendonly"], control=None))
    a.expect_floor(floor.IDLE)
    system.crash()
    press(r, "*")
    wait_until_read(r)
    a.send_floor(floor.REQUEST)
    a.expect_floor(floor.GRANTED, skipping=[floor.IDLE])
    r.modify(r.describe([PCMU, KEYS], control=None))
    passes(a, r)  # with no tone before it
