"""Unmodified baresip in a talk group with mcptt-ua: G.711 on one side, AMR-WB on the other."""
import contextlib

import pytest

from harness import sound
from harness.baresip import RATE, Baresip
from harness.radio import RadioUser

pytest_plugins = ["harness.ua"]

PASSWORD = "correct-horse"
SECONDS = 1


def size_of(seconds, rate):
    return 2 * round(seconds * rate)


@pytest.mark.parametrize("ptt", ["vox", "dtmf"])
@pytest.mark.topology("combined")
def test_softphone_dials_a_group_and_both_talk(system, clients, ptt):
    radio = RadioUser(system.config, "radio", password=PASSWORD, ptt=ptt)
    alice = clients.user("alice")
    crew = system.group("crew", alice)
    crew.member(radio, affiliated=False)
    heard = system.directory / "heard.wav"
    member = clients.listen(alice, "--calls", 1, "--record", heard)

    with contextlib.closing(Baresip(system, radio, PASSWORD)) as phone:
        phone.logged(r"200 OK .*\[1 binding\]")
        phone.order("dial", crew.id)
        phone.logged("Call established")
        system.front.logged("radio-codec=PCM[UA] network-codec=AMR-WB")
        if ptt == "dtmf":
            phone.order("sndcode", "*")
            member.expect("taken", talker=radio.id)
        phone.say(sound.write_tone(system.directory / "440.wav", 440, SECONDS, RATE))
        if ptt == "dtmf":
            system.wait(lambda: has_ended(heard), "the tone to end")
            phone.order("sndcode", "#")
        else:
            member.expect("taken", talker=radio.id)
        member.expect("idle")

        member.order(f"say {sound.write_tone(system.directory / '660.wav', 660, SECONDS)}")
        system.wait(lambda: phone.recording.stat().st_size >= size_of(SECONDS + 0.02, RATE),
                    "baresip to hear it all")
        phone.order("hangup")
        member.finish()
        phone.stop()
        assert phone.dns.is_quiet()
    assert sound.measure(heard).matches(440, SECONDS)
    assert sound.measure(phone.recording).matches(660, SECONDS)


def has_ended(recording):
    """Whether something loud is followed by a tenth of a second of quiet."""
    rate, samples = sound.read_samples(recording)
    loud = sound.AMPLITUDE / 4
    return len(samples) > SECONDS * rate and max(samples[-rate // 10:]) < loud < max(samples)
