"""mcptt-ua off-network: group calls over multicast, between hosts in network namespaces."""
import contextlib
import functools
import hashlib
import inspect
import time
import wave

import pytest

from harness import floor
from harness.air import EMERGENCY_CALL, PROBE, Air, announcement, probe
from harness.namespace import isolated
from harness.sound import measure, read_samples, write_tone
from harness.ua import FAILURE, USAGE

FIRE = "sip:fire@x.example"
HASH = hashlib.sha256(FIRE.encode()).digest()
IPV4 = f"239.255.{HASH[0] % 128}.{HASH[1]}"
IPV6 = f"ff15::{int.from_bytes(HASH[:2], 'big'):x}:{int.from_bytes(HASH[2:4], 'big'):x}"
SPEECH_PORT = 16384 + 4 * HASH[4]

CONFIG = """<mcptt-server version="1" domain="x.example">
  <sip><listen address="127.0.0.1" port="5060"/></sip>
  <media address="127.0.0.1" ports="20000-29999"/>
  <controlling psi="sip:controlling@x.example"/>
  <group id="sip:fire@x.example" preferred-codecs="EVS PCMA AMR-WB" multicast="239.1.2.3"
         multicast-speech-port="5000" multicast-floor-port="5001">
    <member id="sip:alice@x.example"/>
  </group>
</mcptt-server>
"""


def on_the_air(test):
    """Runs the test in namespaces of its own, with an Air as its first argument."""
    @functools.wraps(test)
    def run(tmp_path, **parameters):
        def body():
            with contextlib.closing(Air(tmp_path)) as air:
                test(air, **parameters)
        isolated(body)

    first, *others = inspect.signature(test).parameters.values()
    run.__signature__ = inspect.Signature([first.replace(name="tmp_path"), *others])
    return run


def in_call(air, name, *arguments, host=None):
    client = air.start(name, FIRE, *arguments, host=host)
    client.started = client.expect("started")
    return client


def waiting(air, name, *arguments):
    """Cannot miss the first announcement, and so cannot start a call of its own."""
    client = air.start(name, FIRE, "--wait", *arguments)
    client.expect("ready")
    return client


def call_of(air, *names, arguments=()):
    """The first starts it. Each records into NAME.wav."""
    others = [waiting(air, name, "--record", f"{name}.wav", *arguments) for name in names[1:]]
    first = in_call(air, names[0], "--record", f"{names[0]}.wav", *arguments)
    for other in others:
        other.expect("started", call="off-network", group=FIRE, peer=f"sip:{names[0]}@x.example")
    return first, *others


def has_floor(client):
    changes = [name for name in client.names if name in ("granted", "revoked", "said")]
    return changes[-1:] == ["granted"]


@pytest.mark.parametrize("arguments, group, origin, connection", [
    ((), IPV4, ("IP4", "192.0.2.2"), f"IN IP4 {IPV4}/255"),
    (("--ipv6",), IPV6, ("IP6", "2001:db8::2"), f"IN IP6 {IPV6}")], ids=["ipv4", "ipv6"])
@on_the_air
def test_u9_the_sdp_of_a_call_that_needs_no_set_up(air, arguments, group, origin, connection):
    ear = air.ear(group)
    before = int(time.time())
    alice = in_call(air, "alice", *arguments)
    call = ear.announcement()

    assert ear.heard[0].data == probe(FIRE)
    assert (call.group, call.originator, call.refresh) == (FIRE, "sip:alice@x.example", 10000)
    assert (call.ttl, call.options) == (255, b"")
    assert before - 1 <= call.started <= time.time()
    user, _, _, *address = call.sdp.origin
    assert (user, tuple(address)) == ("-", origin)
    assert (call.sdp.session.after("s="), call.sdp.session.after("c=")) == ("-", connection)
    speech, control = call.sdp.streams
    assert speech.lines[:3] == [f"m=audio {SPEECH_PORT} RTP/AVP 97", "i=speech",
                                "a=rtpmap:97 AMR-WB/16000"]
    assert speech.after("c=") is speech.after("a=rtcp:") is None
    assert control.lines == [f"m=application {SPEECH_PORT + 2} udp MCPTT",
                             "a=fmtp:MCPTT mc_queueing"]
    alice.quit()


@pytest.mark.parametrize("target, arguments", [
    ("fire", ()), ("incident", ("--preconfigured", "fire"))], ids=["u9", "u10"])
@on_the_air
def test_the_groups_document_gives_the_address_the_ports_and_the_codec(air, target, arguments):
    (air.folder / "server.xml").write_text(CONFIG)
    ear, speech_ear = air.ear("239.1.2.3"), air.ear("239.1.2.3", 5000)
    alice = air.start("alice", target, "--config", "server.xml", *arguments,
                      "--say", write_tone(air.folder / "tone.wav", 440, 0.1))
    call = ear.announcement()

    assert call.group == f"sip:{target}@x.example"
    assert call.sdp.session.after("c=") == "IN IP4 239.1.2.3/255"
    assert [codec.name for codec in call.sdp.speech.codecs] == ["PCMA"]
    assert (call.sdp.speech.port, call.sdp.control.port) == (5000, 5001)
    assert call.sdp.speech.after("a=rtcp:") == "5002"
    assert speech_ear.first(bool, "speech").data[1] & 0x7F == 8
    alice.finish()


@on_the_air
def test_flags_choose_the_address_the_ports_and_the_reach(air):
    ear, floor_ear = air.ear("239.9.9.9"), air.ear("239.9.9.9", 7010)
    alice = in_call(air, "alice", "--multicast", "239.9.9.9", "--speech-port", 7000,
                    "--floor-port", 7010, "--ttl", 3, "--interface", "air", "--no-queueing",
                    "--packing", "octet-aligned", "--emergency").order("press")
    call = ear.announcement()
    taken = floor_ear.first(lambda heard: floor.FloorMessage(heard.data).kind == floor.TAKEN,
                            "Floor Taken")

    assert (call.ttl, taken.ttl, call.call_type) == (3, 3, EMERGENCY_CALL)
    assert call.sdp.speech.port == 7000 and call.sdp.speech.codecs[0].octet_aligned
    assert call.sdp.control.lines == ["m=application 7010 udp MCPTT", "a=fmtp:MCPTT"]
    messages = [floor.FloorMessage(heard.data) for heard in floor_ear.heard]
    assert [message.kind for message in messages] == 3 * [floor.REQUEST] + [floor.TAKEN]
    assert {(message.user, message.indicator) for message in messages} == {
        ("sip:alice@x.example", floor.Indicator.EMERGENCY)}
    alice.quit()


@pytest.mark.parametrize("arguments", [(), ("--ipv6",)], ids=["ipv4", "ipv6"])
@on_the_air
def test_three_take_turns(air, arguments):
    pitches, seconds = {"alice": 440, "bob": 600, "carol": 800}, 0.6
    clients = call_of(air, *pitches, arguments=arguments)
    for talker in clients:
        listeners = [client for client in clients if client is not talker]
        talker.order(f"say {write_tone(air.folder / 'tone.wav', pitches[talker.name], seconds)}")
        talker.expect("granted")
        for listener in listeners:
            air.network.wait(lambda: listener.expect("taken").get("talker")
                             == f"sip:{talker.name}@x.example", "the talker's name")
            listener.expect("idle")
        talker.expect("said")
    for client in clients:
        client.quit()

    for name in pitches:
        tones = list(measure_halves(air.folder / f"{name}.wav"))
        others = [pitch for other, pitch in pitches.items() if other != name]
        assert all(tone.matches(pitch, seconds) for tone, pitch in zip(tones, others)), tones


def measure_halves(path):
    """A recording has no gaps between talk bursts, and these two are equally long."""
    rate, samples = read_samples(path)
    middle = len(samples) // 2
    for half in (samples[:middle], samples[middle:]):
        with wave.open(str(path.with_suffix(".half")), "wb") as file:
            file.setparams((1, 2, rate, 0, "NONE", ""))
            file.writeframes(half.tobytes())
        yield measure(path.with_suffix(".half"))


@on_the_air
def test_say_starts_a_call_with_the_floor_and_leaves(air):
    bob = waiting(air, "bob", "--record", "heard.wav")
    alice = air.start("alice", FIRE, "--confirm", "--stay",
                      "--say", write_tone(air.folder / "tone.wav", 440, 2))
    alice.expect("accepted", user="sip:bob@x.example")
    alice.expect("said")
    alice.quit()
    bob.quit()
    assert measure(air.folder / "heard.wav").matches(440, 2)


@on_the_air
def test_two_that_ask_at_once_end_with_one_talker(air):
    tone = write_tone(air.folder / "tone.wav", 440, 60, rate=1000)
    alice, bob, carol = call_of(air, "alice", "bob", "carol")
    with alice.paused(), bob.paused():
        alice.order(f"say {tone}")
        bob.order(f"say {tone}")

    # If the machine holds one of them up, both take the floor, and then one gives way.
    loser = air.network.wait(lambda: next((client for client in (alice, bob) if
                                           {"queued", "revoked"} & set(client.names)), None),
                             "one of them to lose")
    winner = bob if loser is alice else alice
    winner.expect("granted")
    assert has_floor(winner) and not has_floor(loser)
    air.network.wait(lambda: carol.events[-1]["event"] == "taken", "Carol to hear the winner")


@on_the_air
def test_the_floor_is_handed_to_the_queue_and_a_higher_priority_pre_empts(air):
    patient = "--request-interval", "5s"  # or a talker that is held up would seem to be gone
    bob, carol = waiting(air, "bob", *patient), waiting(air, "carol", "--priority", 5, *patient)
    alice = in_call(air, "alice")
    tone = write_tone(air.folder / "tone.wav", 440, 60, rate=1000)
    alice.order(f"say {tone}").expect("granted")
    bob.expect("taken")
    bob.order(f"say {tone}").expect("queued", position=1)
    alice.order("release")
    bob.expect("granted")
    air.network.wait(lambda: carol.expect("taken").get("talker") == "sip:bob@x.example", "Bob")
    carol.order(f"say {tone}").expect("granted")
    bob.expect("revoked", cause=floor.PRE_EMPTED)


@on_the_air
def test_two_calls_merge_when_they_come_within_range(air):
    ear, far_host = air.ear(IPV4), air.add_host()
    air.put_out_of_range(far_host)
    alice = in_call(air, "alice", "--record", "heard.wav")
    bob = in_call(air, "bob", "--emergency", "--codec", "PCMU", host=far_host)
    assert "peer" not in alice.started and "peer" not in bob.started

    air.bring_in_range(far_host)
    ear.send(probe(FIRE))  # or else they would meet at the next announcement
    alice.expect("merged", peer="sip:bob@x.example", urgency="emergency")
    bob.order(f"say {write_tone(air.folder / 'tone.wav', 600, 0.5)}").expect("said")
    alice.quit()
    bob.quit()
    assert "merged" not in bob.names
    assert measure(air.folder / "heard.wav").matches(600, 0.5)


@on_the_air
def test_a_call_is_found_by_probing_and_clients_can_share_a_host(air):
    host = air.add_host()
    alice = in_call(air, "alice", "--interface", "lo", "--emergency", host=host)
    bob = in_call(air, "bob", "--interface", "lo", host=host)
    air.network.wait(lambda: "sip:alice@x.example" in (event.get("peer") for event in bob.events),
                     "Bob to be in Alice's call")
    bob.quit()
    alice.quit()


@on_the_air
def test_the_user_answers_leaves_and_comes_back(air):
    bob = waiting(air, "bob", "--answer", "manual")
    alice = in_call(air, "alice", "--confirm")
    bob.expect("incoming", peer="sip:alice@x.example")
    bob.order("answer").expect("started")
    alice.expect("accepted", user="sip:bob@x.example")
    bob.order("hang-up").expect("ended")
    bob.order("answer").expect("started", peer="sip:alice@x.example")
    bob.quit()
    alice.quit()


@on_the_air
def test_what_is_malformed_or_leads_away_from_the_group_is_ignored(air):
    def call(originator, group=FIRE, host=IPV4, codec=0):
        sdp = (f"v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 {host}\r\nt=0 0\r\n"
               f"m=audio {SPEECH_PORT} RTP/AVP {codec}\r\n"
               f"m=application {SPEECH_PORT + 2} udp MCPTT\r\n")
        return announcement(group, sdp, originator, int(time.time()))

    ear, bob = air.ear(IPV4), waiting(air, "bob")
    for message in (b"", bytes([PROBE, 255, 255]), call("sip:cut@x")[:-1], bytes(5000),
                    call("sip:other@x", group="sip:police@x.example"),
                    announcement(FIRE, "no SDP", "sip:noise@x", 1),
                    call("sip:unicast@x", host="192.0.2.1"), call("sip:g729@x", codec=18),
                    call("sip:good@x")):
        ear.send(message)
    bob.expect("started", peer="sip:good@x", codec="PCMU")
    assert "sip:unicast@x: its address or ports are not the group's" in bob.quit().log


@on_the_air
def test_mistakes_are_explained(air):
    host = air.add_host()
    for arguments, status, words in [
            (("--multicast", "192.0.2.1"), USAGE, "multicast address"),
            (("--multicast", "239.1.1.1", "--ipv6"), USAGE, "239.1.1.1"),
            (("--speech-port", 5000, "--floor-port", 5000), USAGE, "a port of their own"),
            (("--speech-port", 65535), USAGE, "a port of their own"),
            (("--interface", "nowhere"), FAILURE, "no interface named nowhere")]:
        assert words in air.start("alice", FIRE, *arguments, host=host).finish(status).log
