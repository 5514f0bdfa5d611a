"""Private calls that are secured between the IWF and mcptt-ua, and clear towards the radio."""
import pytest

from harness import sound
from harness.kms import key_folder
from harness.radio import listen, measure, press, say, tone
from harness.sdp import PCMU
from harness.server import run

pytest_plugins = ["harness.ua"]
pytestmark = pytest.mark.topology("combined")


@pytest.fixture
def radio(system):
    return system.radio("radio", ptt="dtmf", secure=True)


@pytest.fixture
def chief(clients):
    return clients.user("chief")


@pytest.fixture
def keys(system, radio, chief):
    folder = key_folder(system.directory / "keys", radio.id, chief.id)
    system.configure("iwf", keys=folder)
    return folder


def talk_both_ways(system, r, client):
    press(r, "*")
    say(r, tone(PCMU, 440, 0.3))
    press(r, "#")
    client.expect("taken")
    client.expect("idle")
    client.order(f"say {sound.write_tone(system.directory / 'said.wav', 660, 0.3)}")
    assert measure(r, 0.32).matches(660, 0.3)
    client.expect("idle")


def check_secured(system, r, client):
    system.front.logged("is patched in: .* secured")
    assert r.remote.speech.protocol == "RTP/AVP" and "key-mgmt" not in r.remote.text
    talk_both_ways(system, r, client)
    r.hang_up()
    client.finish()
    assert sound.measure(system.directory / "heard.wav").matches(440, 0.3)


@pytest.mark.topology("combined", "split")
def test_radio_places_a_secured_call(system, clients, radio, chief, keys):
    client = clients.listen(chief, "--calls", 1, "--keys", keys, "--record", "heard.wav")
    r = radio.dial(chief)
    r.connect()
    check_secured(system, r, client)


def test_radio_takes_a_secured_call(system, clients, radio, chief, keys):
    client = clients.start(chief, "private", radio.id, "--keys", keys, "--record", "heard.wav")
    check_secured(system, radio.pick_up(), client)


def test_secured_call_survives_a_crash(system, clients, radio, chief, keys):
    system.use_store()
    client = clients.listen(chief, "--calls", 1, "--keys", keys)
    r = radio.dial(chief)
    r.connect()
    talk_both_ways(system, r, client)
    system.crash()
    talk_both_ways(system, r, client)


def test_relayed_speech_is_unreadable(system, radio, alice):
    system.configure("iwf", keys=key_folder(system.directory / "keys", radio.id))
    r = radio.dial(alice)
    a = alice.incoming().answer(codecs=[PCMU])
    r.connect()
    press(r, "*")
    say(r, speech := tone(PCMU, 440, 0.02))
    protected = listen(a, 1)
    assert len(protected) == len(speech) + 16 + 4  # with the tag and the MKI
    assert sum(one == other for one, other in zip(protected, speech)) < 16


def test_clear_answer_to_a_secured_offer_ends_the_call(system, radio, alice):
    system.configure("iwf", keys=key_folder(system.directory / "keys", radio.id))
    r = radio.dial(alice)
    a = alice.incoming().answer(profile="RTP/AVP")
    r.refused(488)
    a.expect("BYE")


def test_message_that_does_not_open_is_refused(system, radio, alice, keys):
    alice.dial(radio, profile="RTP/SAVP", session=["a=key-mgmt:mikey AQIDBA=="]).refused(
        488, "^136 ")
    alice.dial(radio, profile="RTP/SAVP").refused(488, "no key")
    assert not radio.invitations


def test_radio_without_keys_places_no_clear_call_instead(system, radio, alice):
    system.configure("iwf", keys=key_folder(system.directory / "keys", alice.id))
    radio.dial(alice).refused(500, "could not make a key")
    system.front.logged(f"radio={radio.id} has no key: .*keys")


def test_secure_radio_needs_a_folder_of_keys(system, radio):
    system.write_configuration()
    assert "<radio> is secure, but <iwf> has no keys" in run(
        "--config", system.front.config_file, "--check").stderr
