"""Push to talk for radios, and what becomes of their speech."""
import contextlib
import signal
import time

import pytest

from harness import floor, rtp
from harness.radio import (DENIED, KEYS, REVOKED, SILENCE, listen, measure, packets, press, say,
                           tone, wait_until_read)
from harness.sdp import AMR_WB, AMR_WB_EFFICIENT, PCMA, PCMU, Codec

pytestmark = pytest.mark.topology("combined")

LEAD_IN = 0.2


def patched(system, alice, theirs=PCMU, codecs=(PCMU, KEYS), speech=(), **attributes):
    """The legs of a radio and of Alice, who has the higher priority, in a group call."""
    system.configure("floor", pre_empt_from=10)
    radio = system.radio("radio", **attributes)
    crew = system.group("crew", radio)
    crew.member(alice, priority=10)
    a = alice.dial(crew, codecs=[theirs], control="mc_priority=10")
    r = radio.pick_up(codecs, speech=speech)
    a.connect()
    a.expect_floor(floor.IDLE)
    return r, a


@contextlib.contextmanager
def paused(server):
    """What is sent to it in the block is all there at once, however busy the machine is."""
    server.process.send_signal(signal.SIGSTOP)
    yield
    server.process.send_signal(signal.SIGCONT)


def silence(seconds):
    return SILENCE * round(8000 * seconds)


def all_heard(leg):
    """After Floor Idle, which the last of it came before."""
    assert not leg.rtp.is_quiet()
    return b"".join(packet.payload for packet in packets(leg, len(leg.rtp.inbox)))


def test_voice_takes_the_floor_with_what_came_just_before(system, alice):
    r, a = patched(system, alice, vox_hang_time="1s")
    soft, loud = tone(PCMU, 440, 0.1, amplitude=300), tone(PCMU, 440, 0.2)
    say(r, silence(0.5) + soft + loud)
    a.expect_floor(floor.TAKEN, holder=r.party.id)
    a.expect_floor(floor.IDLE)
    heard = all_heard(a)
    assert heard.endswith(soft + loud) and len(heard) <= len(silence(LEAD_IN) + loud)


def test_floor_is_kept_for_the_hang_time(system, alice):
    system.configure("iwf", vox_hang_time="900ms")
    r, a = patched(system, alice)
    start = time.monotonic()
    say(r, tone(PCMU, 440, 0.06))
    a.expect_floor(floor.TAKEN)
    a.expect_floor(floor.IDLE)
    assert time.monotonic() - start > 0.85


def test_sound_below_the_threshold_and_clicks_are_not_heard(system, alice):
    r, a = patched(system, alice, vox_threshold="-20dB")
    say(r, tone(PCMU, 440, 0.3, amplitude=3000) + tone(PCMU, 440, 0.01) + silence(0.29))
    say(r, loud := tone(PCMU, 440, 0.1, amplitude=6000))
    a.expect_floor(floor.TAKEN)
    a.expect_floor(floor.IDLE)
    assert all_heard(a).lstrip(SILENCE) == loud.lstrip(SILENCE)


def test_log_has_the_levels_of_a_radio_that_is_too_quiet(system, alice):
    r, a = patched(system, alice)
    say(r, silence(0.2) + tone(PCMU, 440, 0.3, amplitude=463))
    r.hang_up()
    system.front.logged("sent sound: quietest=-90dB loudest=-40dB vox-threshold=-35dB")


@pytest.mark.parametrize("ptt", ["vox", "dtmf"])
@pytest.mark.parametrize("hold", [
    {"speech": ["a=sendonly"]}, {"speech": ["a=inactive"]},
    {"edit": {"c=IN IP4 {host}": "c=IN IP4 0.0.0.0"}}], ids=["sendonly", "inactive", "0.0.0.0"])
def test_hold_gives_the_floor_back_and_its_music_is_not_heard(system, alice, ptt, hold):
    system.configure("floor", t1="6s")
    r, a = patched(system, alice, ptt=ptt, vox_hang_time="1m")
    press(r, "*")
    say(r, speech := tone(PCMU, 440, 0.1))
    a.expect_floor(floor.TAKEN)
    assert listen(a, len(speech)) == speech
    r.modify(r.describe([PCMU, KEYS], control=None, **hold))
    a.expect_floor(floor.IDLE)
    press(r, "*")
    say(r, tone(PCMU, 1000, 0.1))
    wait_until_read(r)
    a.take_floor()
    r.modify(r.describe([PCMU, KEYS], control=None))
    say(a, speech)
    assert listen(r, len(speech)) == speech  # and no tone: it has not asked
    assert a.rtp.is_quiet()

    a.release_floor()
    press(r, "*")
    say(r, speech)
    assert listen(a, len(speech)) == speech


def test_radio_that_never_listens_is_heard(system, alice):
    r, a = patched(system, alice, speech=["a=sendonly"])
    r.modify(r.describe([PCMU, PCMA], ["a=sendonly"], control=None))
    say(r, speech := tone(PCMU, 440, 0.1))
    assert listen(a, len(speech)) == speech


def test_new_offer_loses_no_speech(system, alice):
    r, a = patched(system, alice, ptt="dtmf")
    press(r, "*")
    speech = tone(PCMU, 440, 0.03)
    say(r, speech, 30)
    first = listen(a, 160)
    r.modify(r.describe([PCMU, PCMA, KEYS], control=None))
    assert first + listen(a, 80) == speech


def test_only_what_is_between_star_and_hash_is_heard(system, alice):
    r, a = patched(system, alice, ptt="dtmf")
    for pitch in (440, 660):
        say(r, tone(PCMU, 1000, 0.1))
        press(r, "5")
        press(r, "*")
        say(r, speech := tone(PCMU, pitch, 0.1))
        press(r, "#")
        a.expect_floor(floor.TAKEN)
        assert listen(a, len(speech)) == speech
        a.expect_floor(floor.IDLE)
    assert a.rtp.is_quiet()


@pytest.mark.topology("participating")
@pytest.mark.parametrize("ptt", ["vox", "dtmf"])
def test_speech_waits_for_a_late_grant(system, peer, ptt):
    r = system.radio("radio", ptt=ptt).dial("sip:fire@mcptt.example")
    p = peer.host_call(codecs=[PCMU])
    r.connect()
    press(r, "*")
    say(r, speech := tone(PCMU, 440, 0.3))
    press(r, "#")
    p.expect_floor(floor.REQUEST)
    p.expect_floor(floor.REQUEST)  # T101 has run out, and the hang time too
    assert p.rtp.is_quiet()
    p.send_floor(floor.GRANTED, duration=30)
    assert listen(p, len(speech)) == speech
    p.expect_floor(floor.RELEASE, skipping=[floor.REQUEST])


@pytest.mark.parametrize("ptt", ["vox", "dtmf"])
def test_denied_radio_hears_a_tone_and_is_not_heard(system, alice, ptt):
    r, a = patched(system, alice, ptt=ptt, vox_hang_time="1m")
    a.take_floor()
    press(r, "*")
    say(r, tone(PCMU, 1000, 0.1))
    assert measure(r, 0.42).matches(*DENIED)
    a.release_floor()
    say(r, tone(PCMU, 1000, 0.1))  # it talks on, with the floor free

    a.take_floor()
    say(a, speech := tone(PCMU, 440, 0.1))
    assert listen(r, len(speech)) == speech
    assert a.rtp.is_quiet()


@pytest.mark.parametrize("ptt", ["vox", "dtmf"])
def test_revoked_radio_hears_a_tone_and_is_heard_no_more(system, alice, ptt):
    r, a = patched(system, alice, ptt=ptt, vox_hang_time="1m")
    press(r, "*")
    say(r, speech := tone(PCMU, 1000, 0.1))
    a.expect_floor(floor.TAKEN)
    assert listen(a, len(speech)) == speech
    a.take_floor(priority=10)
    heard = measure(r, 0.42)
    assert abs(heard.pitch - REVOKED[0]) < 8 and 0.7 < heard.loud < 0.9
    a.release_floor()
    say(r, speech)

    a.take_floor()
    say(a, speech)
    assert listen(r, len(speech)) == speech
    assert a.rtp.is_quiet()


def test_radio_may_ask_again_after_a_denial(system, alice):
    r, a = patched(system, alice, vox_hang_time="100ms")
    a.take_floor()
    say(r, tone(PCMU, 1000, 0.06))
    assert measure(r, 0.42).matches(*DENIED)
    a.release_floor()
    say(r, speech := tone(PCMU, 440, 0.06))
    a.expect_floor(floor.TAKEN)
    assert listen(a, len(speech)) == speech


@pytest.mark.parametrize("packet_time", [10, 30, 60])
@pytest.mark.parametrize("theirs", [PCMU, PCMA], ids=["same", "transcoded"])
def test_radio_has_a_packet_time_of_its_own(system, alice, packet_time, theirs):
    r, a = patched(system, alice, theirs, speech=[f"a=ptime:{packet_time}"], ptt="dtmf")
    press(r, "*")
    say(r, tone(PCMU, 440, 0.3), packet_time)
    press(r, "#")
    a.expect_floor(floor.TAKEN)
    a.expect_floor(floor.IDLE)
    assert {len(packet.data) - 12 for packet in a.rtp.inbox} == {160}
    assert measure(a, 0.3).matches(440, 0.3)

    a.take_floor()
    say(a, tone(theirs, 660, 0.36))
    first, second = packets(r, 2)
    assert len(first.payload) == 8 * packet_time == (second.timestamp - first.timestamp) % 2**32
    rest = 0.36 - 2 * packet_time / 1000
    assert measure(r, rest).matches(660, rest)


def test_amr_wb_is_repacked_and_not_transcoded(system, alice):
    r, a = patched(system, alice, AMR_WB, (AMR_WB_EFFICIENT, KEYS), ptt="dtmf")
    a.take_floor()
    sent = a.talk(4)
    assert [packet.payload for packet in packets(r, 4)] == [
        rtp.payload(AMR_WB_EFFICIENT, packet.timestamp) for packet in sent]


def test_mode_set_of_the_call_is_kept(system, alice):
    narrow = Codec(96, "AMR-WB/16000", "octet-align=1; mode-set=0,1,2")
    r, a = patched(system, alice, narrow, ptt="dtmf")
    press(r, "*")
    say(r, tone(PCMU, 440, 0.1))
    assert {packet.payload[1] >> 3 for packet in packets(a, 5)} == {2}


def test_neither_side_is_cut_off_when_the_other_hangs_up(system, alice):
    r, a = patched(system, alice, ptt="dtmf")
    speech = tone(PCMU, 440, 0.4)
    press(r, "*")
    say(r, speech)
    r.hang_up()
    assert listen(a, len(speech)) == speech
    a.expect("BYE")

    a = alice.dial(r.party, codecs=[PCMU])
    r = r.party.pick_up()
    a.connect()
    a.expect_floor(floor.IDLE)
    a.take_floor()
    received = "mcptt_media_packets_received_total"
    all_of_it = system.metric(received) + 20
    say(a, speech)
    system.wait(lambda: system.metric(received) >= all_of_it, "the bridge to pass it on")
    a.hang_up()
    assert listen(r, len(speech)) == speech
    r.expect("BYE")


def test_buffered_speech_reaches_a_radio_that_answers_late(system, alice):
    system.configure("controlling", speech_buffer="10s", unconfirmed_after=0)
    radio = system.radio("radio")
    a = alice.join(system.group("crew", radio, alice), codecs=[PCMU])
    a.take_floor()
    say(a, speech := tone(PCMU, 440, 0.4))
    assert listen(radio.pick_up(), len(speech)) == speech


def test_silence_follows_a_talk_burst(system, alice):
    r, a = patched(system, alice)
    a.take_floor()
    say(a, speech := tone(PCMU, 440, 0.06))
    assert listen(r, len(speech)) == speech
    a.release_floor()
    assert b"".join(packet.payload for packet in packets(r, 10)) == silence(0.2)


def test_radios_packets_are_put_in_order(system, alice):
    r, a = patched(system, alice, ptt="dtmf")
    press(r, "*")
    held = []
    r.send_rtp, send = held.append, r.send_rtp
    say(r, speech := tone(PCMU, 441, 0.08))
    with paused(system.front):
        for index in (1, 0, 0, 3, 2):
            send(held[index])
    assert listen(a, len(speech)) == speech


def test_stranger_cannot_talk_for_a_radio(system, alice):
    r, a = patched(system, alice, ptt="dtmf")
    press(r, "*")
    own_port, position = r.rtp, r.position
    r.open_ports(r.host)
    say(r, tone(PCMU, 1000, 0.1))
    r.rtp, r.position = own_port, position
    say(r, speech := tone(PCMU, 440, 0.1))
    assert listen(a, len(speech)) == speech
