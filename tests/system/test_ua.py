"""mcptt-ua against the real server: each kind of call, and the sound that comes out of it."""
import dataclasses

import pytest

from harness import floor, sound
from harness.rtp import Rtp
from harness.sdp import AMR_WB, AMR_WB_EFFICIENT
from harness.ua import CALL_REFUSED, NO_FLOOR, UNFINISHED

pytest_plugins = ["harness.ua"]
pytestmark = pytest.mark.topology("combined")

PITCH = 440
SHORT = 0.3  # seconds
RECORD = ("--calls", 1, "--record")
PRE_ESTABLISHED = "--pre-established"


@pytest.fixture
def ann(clients):
    return clients.user("ann")


@pytest.fixture
def ben(clients):
    return clients.user("ben")


@pytest.fixture
def crew(system, ann, ben):
    """Nobody is affiliated: that is for the clients to do."""
    group = system.group("crew")
    for member in ann, ben:
        group.member(member, priority=5, affiliated=False)
    return group


@pytest.fixture
def beep(tmp_path):
    return sound.write_tone(tmp_path / "beep.wav", PITCH, SHORT)


@pytest.fixture
def heard(tmp_path):
    return tmp_path / "heard.wav"


def assert_tone(path, pitch=PITCH, seconds=SHORT):
    __tracebackhide__ = True
    tone = sound.measure(path)
    assert tone.matches(pitch, seconds), tone


def test_the_measure_tells_a_wrong_tone(tmp_path):
    tone = sound.measure(sound.write_tone(tmp_path / "tone.wav", PITCH, 1))
    assert tone.matches(PITCH, 1)
    assert not tone.matches(PITCH * 1.02, 1) and not tone.matches(PITCH, 1.06)


@pytest.mark.parametrize("how", [(), (PRE_ESTABLISHED,)], ids=["on demand", "pre-established"])
def test_a_tone_in_a_group_call(system, clients, ann, ben, crew, how, tmp_path):
    """The file is stereo at 44.1 kHz, and the listeners take one packing each."""
    cy = clients.user("cy")
    for listener in ben, cy:  # or the first to answer would start the call without the other
        crew.member(listener, affiliated=False, required=True)
    tone = sound.write_tone(tmp_path / "tone.wav", PITCH, 2, rate=44100, channels=2)
    listeners = {
        packing: clients.listen(user, *how, "--packing", packing, *RECORD, f"{packing}.wav")
        for user, packing in ((ben, "octet-aligned"), (cy, "bandwidth-efficient"))}
    talker = clients.start(ann, "group", "crew", *how, "--say", tone)
    talker.expect("started", call="prearranged", group=crew.id, pre_established=bool(how))
    assert talker.expect("granted")["access_ms"] > 0
    sent = talker.finish().expect("ended")["sent"]
    for packing, listener in listeners.items():
        listener.expect("started", group=crew.id, peer=ann.id, pre_established=bool(how))
        listener.expect("taken", talker=ann.id)
        listener.expect("idle")
        listener.quit().expect("ended", received=sent, lost=0)
        assert_tone(tmp_path / f"{packing}.wav", seconds=2)


@pytest.mark.topology("split")
def test_separate_servers_and_no_file(system, clients, ann, ben, crew, beep, heard):
    system.configure("controlling", speech_buffer="5s")
    listener = clients.spawn("ben", *clients.by_hand(ben), "--affiliate", "crew", "listen",
                             *RECORD, heard)
    listener.expect("ready")
    clients.spawn("ann", *clients.by_hand(ann), "group", crew.id, "--say", beep).finish()
    listener.finish()
    assert_tone(heard)


@pytest.mark.parametrize("how", [(), (PRE_ESTABLISHED,)], ids=["on demand", "pre-established"])
def test_without_floor_control_both_talk_at_once(system, clients, ann, ben, how, beep, tmp_path):
    reply = sound.write_tone(tmp_path / "reply.wav", 700, SHORT)
    callee = clients.listen(ben, *how, *RECORD, "ben.wav")
    caller = clients.start(ann, "private", "ben", *how, "--no-floor-control", "--record", "ann.wav")
    for party in caller, callee:
        party.expect("started", call="private", floor_control=False, pre_established=bool(how))
    caller.order(f"say {beep}")
    callee.order(f"say {reply}")
    for party in caller, callee:
        party.expect("said")
    for name, pitch in ("ben.wav", PITCH), ("ann.wav", 700):
        system.wait(lambda: sound.so_far(tmp_path / name).matches(pitch, SHORT), f"all of {name}")
    caller.quit()
    callee.finish()


@pytest.mark.parametrize("how", [(), (PRE_ESTABLISHED,)], ids=["on demand", "pre-established"])
def test_manual_answer(system, clients, ann, ben, how, beep, heard):
    callee = clients.listen(ben, *how, "--answer", "manual", *RECORD, heard)
    declined = clients.start(ann, "private", "ben")
    callee.expect("incoming", peer=ann.id)
    declined.expect("ringing")
    callee.order("hang-up")
    assert "110 user declined the call invitation" in declined.finish(CALL_REFUSED).log
    callee.expect("missed")

    impatient = clients.start(ann, "private", "ben")
    callee.expect("incoming")
    impatient.quit(UNFINISHED)
    callee.expect("missed", reason="cancelled by the caller")

    caller = clients.start(ann, "private", "ben", "--say", beep)
    callee.expect("incoming")
    callee.order("answer").expect("started", pre_established=bool(how))
    caller.finish()
    callee.finish()
    assert_tone(heard)


def test_the_caller_chooses_the_commencement(system, clients, ann, ben):
    ann.configure(allow="force-auto-answer")
    cy = clients.user("cy", answer_mode="manual")
    for callee, commencement, event in (ben, "manual", "incoming"), (cy, "forced", "started"):
        listener = clients.listen(callee)
        caller = clients.start(ann, "private", callee.id, "--commencement", commencement)
        listener.expect(event)
        assert listener.names[:2] == ["ready", event]
        listener.quit()
        caller.finish(CALL_REFUSED if event == "incoming" else 0)


def test_a_chat_group_is_found_out_without_its_document(system, clients, ann, ben, crew, beep,
                                                        heard):
    crew.configure(type="chat")
    member = clients.start(ben, "group", "crew", "--record", heard)
    member.expect("started", call="chat")
    talker = clients.spawn("ann", *clients.by_hand(ann), "group", "crew", "--say", beep)
    talker.expect("calling", call="prearranged")
    talker.expect("started", call="chat")
    talker.finish()
    member.expect("taken", talker=ann.id)
    member.quit()
    assert_tone(heard)


def test_joining_a_call_that_is_running(system, clients, ann, ben, crew, alice, bob, beep, heard):
    """Affiliating brings an invitation, which `listen` takes, and which crosses `group`'s own."""
    crew.member(alice)
    crew.member(bob)
    alice.call(crew)
    listener = clients.start(ben, "listen", "--record", heard)
    listener.expect("started", group=crew.id)
    clients.start(ann, "group", "crew", "--say", beep).finish()
    listener.quit()
    assert_tone(heard)


def test_a_session_carries_call_after_call(system, clients, ann, ben, crew, beep):
    listener = clients.listen(ben, PRE_ESTABLISHED, "--calls", 3)
    caller = clients.start(ann, "private", "ben")
    listener.expect("started", call="private", pre_established=True)
    listener.order("hang-up")
    caller.finish()
    for command in ("group", "crew"), ("private", "ben"):
        sent = clients.start(ann, *command, "--say", beep).finish().expect("ended")["sent"]
        listener.expect("started", pre_established=True)
        listener.expect("ended", received=sent)
    listener.finish()


@pytest.mark.parametrize("urgency", ["emergency", "imminent-peril"])
@pytest.mark.parametrize("how", [(), (PRE_ESTABLISHED,)], ids=["on demand", "pre-established"])
def test_urgent_calls(system, clients, ann, ben, crew, urgency, how):
    """The urgent invitation replaces the listener's session."""
    listener = clients.listen(ben, *how, "--calls", 1)
    caller = clients.start(ann, "group", "crew", *how, f"--{urgency}")
    for party in caller, listener:
        party.expect("started", urgency=urgency)
    for order, result in ("cancel", "normal"), (urgency, urgency), ("cancel", "normal"):
        caller.order(order)
        for party in caller, listener:
            party.expect("urgency", urgency=result)
    caller.quit()
    listener.finish()


def test_joining_a_group_that_is_in_an_emergency(system, clients, ann, ben, crew):
    crew.configure(type="chat")
    first = clients.start(ben, "group", "crew", "--emergency")
    first.expect("started")
    second = clients.start(ann, "group", "crew")
    second.expect("started", urgency="emergency")
    second.quit()
    first.quit()


def test_an_emergency_that_is_not_allowed(system, clients, ann, ben):
    ann.configure(deny="emergency-private-call")
    listener = clients.listen(ben, "--calls", 1)
    caller = clients.start(ann, "private", "ben")
    caller.expect("started")
    assert caller.order("emergency").expect("declined")["reason"].startswith("403")
    assert "urgency" not in caller.quit().names + listener.finish().names


def test_an_emergency_takes_the_place_of_an_ordinary_call(system, clients, ann, ben, alice):
    listener = clients.listen(ben)
    first = alice.dial(ben)
    first.connect()
    alice.dial(ben).refused(486)
    caller = clients.start(ann, "private", "ben", "--emergency")
    first.expect("BYE")
    listener.expect("ended", peer=alice.id, reason="a more urgent call came")
    listener.expect("started", peer=ann.id, urgency="emergency")
    caller.expect("started")
    caller.quit()
    listener.quit()


def test_an_alert_is_shown(system, clients, ben, crew, alice):
    crew.member(alice)
    listener = clients.listen(ben)
    alice.alert(crew).expect(200)
    alice.notice()
    listener.expect("alert", user=alice.id, group=crew.id, raised=True)
    listener.quit()


@pytest.mark.parametrize("how", [(), (PRE_ESTABLISHED,)], ids=["on demand", "pre-established"])
def test_ambient_listening_by_the_listener(system, clients, ann, ben, how, beep, heard):
    ann.configure(allow="request-remote-initiated-ambient-listening")
    target = clients.listen(ben, "--answer", "manual", "--calls", 1)
    listener = clients.start(ann, "ambient", "ben", *how, "--record", heard)
    target.expect("started", call="ambient-listening")
    listener.expect("taken", talker=ben.id)
    target.order(f"say {beep}").expect("said")
    system.wait(lambda: sound.so_far(heard).matches(PITCH, SHORT), "all of the tone")
    listener.quit()
    target.finish()


def test_ambient_listening_to_a_pre_established_session(system, clients, ann, ben):
    ann.configure(allow="request-remote-initiated-ambient-listening")
    target = clients.listen(ben, PRE_ESTABLISHED, "--calls", 1)
    listener = clients.start(ann, "ambient", "ben")
    target.expect("started", call="ambient-listening")
    listener.expect("taken", talker=ben.id)
    listener.quit()
    target.finish()


def test_ambient_listening_by_the_one_who_is_heard(system, clients, ann, ben, beep, heard):
    ann.configure(allow="request-locally-initiated-ambient-listening")
    listener = clients.listen(ben, *RECORD, heard)
    clients.start(ann, "ambient", "ben", "--listened-to", "--say", beep).finish()
    listener.finish()
    assert_tone(heard)


def test_the_queue_and_pre_emption(system, clients, ann, crew, alice):
    crew.member(alice, priority=20)
    system.configure("floor", pre_empt_from=10)
    client = clients.listen(ann)
    leg = alice.join(crew, control="mc_queueing;mc_priority=20")
    leg.take_floor()
    client.expect("taken", talker=alice.id)
    client.order("press").expect("queued", position=1)
    leg.send_floor(floor.RELEASE)
    client.expect("granted")
    leg.send_floor(floor.REQUEST, priority=20)
    client.expect("revoked", cause=4)
    client.expect("taken", talker=alice.id)
    client.quit()


def test_a_denied_floor(system, clients, ann, crew, alice, beep):
    crew.member(alice)
    crew.member(ann, receive_only=True)
    crew.configure(type="chat")
    alice.join(crew)
    client = clients.start(ann, "group", "crew", "--say", beep).finish(NO_FLOOR)
    client.expect("denied", cause=5)
    assert "the floor was denied" in client.log


def test_a_call_that_ends_too_soon(system, clients, ann, bob, tmp_path):
    speech = sound.write_tone(tmp_path / "speech.wav", PITCH, 25, rate=8000)
    caller = clients.start(ann, "private", bob.id, "--say", speech)
    leg = bob.incoming().answer()
    leg.receive_rtp()
    leg.hang_up()
    assert "the call ended before all was said" in caller.finish(UNFINISHED).log


@pytest.mark.parametrize("codec", [AMR_WB, AMR_WB_EFFICIENT], ids=["octet-aligned", "efficient"])
def test_loss_and_reordering(system, clients, ann, ben, bob, codec, tmp_path, heard):
    """Bob keeps Ann's packets, and sends them on to Ben: three never, some late, one twice."""
    tone = sound.write_tone(tmp_path / "tone.wav", PITCH, 1)
    talker = clients.start(ann, "private", bob.id, "--no-floor-control", "--say", tone)
    leg = bob.incoming()
    leg.answer(codecs=[each for each in leg.offer.speech.codecs
                       if each.octet_aligned == codec.octet_aligned])
    sent = talker.finish().expect("ended")["sent"]
    packets = [dataclasses.replace(Rtp.parse(leg.receive_rtp()), payload_type=codec.payload_type)
               for _ in range(sent)]

    listener = clients.listen(ben, *RECORD, heard)
    leg = bob.dial(ben, codecs=[codec], control=None)
    leg.connect()
    order = [n for n in range(sent) if n not in (10, 30, 31)]
    order[15:18] = order[17], order[15], order[16]
    order[40:42] = order[41], order[40], order[41]
    listener.expect("started")
    with listener.paused():
        for n in order:
            leg.send_rtp(packets[n])
        system.wait(lambda: system.metric("mcptt_media_packets_sent_total")
                    >= sent + len(order), "all to be forwarded")
    system.wait(lambda: sound.so_far(heard).seconds > 0.96, "the end of the tone")
    leg.hang_up()
    listener.finish().expect("ended", lost=3)
    tone = sound.measure(heard)
    assert dataclasses.replace(tone, loud=1).matches(PITCH, 1) and tone.loud > 0.9, tone
