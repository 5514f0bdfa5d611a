"""Private calls that mcptt-ua secures from end to end, through the real server."""
import base64
import contextlib
import subprocess

import pytest

from harness import System, sound
from harness.kms import key_folder
from harness.namespace import Namespace, isolated
from harness.network import PATIENCE
from harness.rtp import Rtp
from harness.ua import CALL_REFUSED, FAILURE, Clients
from harness.wiretap import Wiretap

pytest_plugins = ["harness.ua"]
pytestmark = pytest.mark.topology("combined")

ALICE, BOB = "sip:alice@mcptt.example", "sip:bob@mcptt.example"
KMS = "kms.mcptt.example"
ATTRIBUTE = "a=key-mgmt:mikey "
PITCH = 440
TAG_SIZE = 16
PRE_ESTABLISHED = ("--pre-established",)


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    return key_folder(tmp_path_factory.mktemp("keys"), ALICE, BOB, uri=KMS)


@pytest.fixture
def alice(system):
    """She and Bob each have a scripted client, and can run a real one."""
    return system.handset("alice")


@pytest.fixture
def bob(system):
    return system.handset("bob")


def i_message(sdp):
    return base64.b64decode(sdp.session.after(ATTRIBUTE), validate=True)


def intercept(clients, alice, bob, keys):
    """The real Alice's offer, as the scripted Bob gets it. Then the scripted Alice takes over."""
    bob.register().expect(200)
    caller = clients.start(alice, "private", BOB, "--keys", keys)
    offer = bob.incoming().reject(486).offer
    caller.finish(CALL_REFUSED)
    bob.register(0).expect(200)
    alice.register().expect(200)
    return offer


def dial(caller, message):
    return caller.dial(BOB, profile="RTP/SAVP",
                       session=[ATTRIBUTE + base64.b64encode(message).decode()])


def assert_refused(leg, callee, reason):
    """The caller learns only that it failed; the callee's user learns why."""
    __tracebackhide__ = True
    leg.refused(488, 136)
    callee.expect("missed")
    assert reason in callee.log


# The offer


def test_u6_tshark_decodes_the_i_message(system, clients, alice, bob, keys):
    offer = intercept(clients, alice, bob, keys)
    assert offer.speech.protocol == "RTP/SAVP"
    expected = {"_ws.malformed": "", "mikey.type": "26",
                "mikey.next_payload": "5,11,14,14,14,14,26,4",
                "mikey.csb_id": "0x1" + i_message(offer)[4:8].hex()[1:], "mikey.rand.len": "16",
                "mikey.id.role": "1,2,6,7", "mikey.id.data": f"{ALICE},{BOB},{KMS},{KMS}",
                "mikey.sakke.params": "1", "mikey.sakke.idscheme": "2", "mikey.sakke.len": "273",
                "mikey.sign.type": "2", "mikey.sign.len": "129"}
    capture = system.directory / "offer.pcap"
    system.network.write_pcap(capture)
    lines = subprocess.run(
        ["tshark", "-n", "-r", capture, f"-dudp.port=={system.front.sip_port},sip", "-Ymikey",
         "-Tfields", *(f"-e{field}" for field in expected)],
        capture_output=True, text=True, check=True, timeout=4 * PATIENCE).stdout.splitlines()
    assert dict(zip(expected, lines[0].split("\t"))) == expected


def test_u6_no_key_sets_up_a_pre_established_session(clients, alice, bob, keys):
    bob.register().expect(200)
    caller = clients.start(alice, "private", BOB, "--keys", keys, *PRE_ESTABLISHED, "--trace")
    assert ALICE.encode() in i_message(bob.incoming().reject(486).offer)
    set_up, refer, _ = caller.finish(CALL_REFUSED).log.partition("REFER sip:")
    assert "m=audio" in set_up and "key-mgmt" not in set_up and refer


def test_a_caller_does_not_fall_back_to_plain_rtp(clients, alice, bob, keys, tmp_path):
    bob.register().expect(200)
    tone = sound.write_tone(tmp_path / "tone.wav", PITCH, 0.2)
    caller = clients.start(alice, "private", BOB, "--keys", keys, "--say", tone)
    callee = bob.incoming().answer(profile="RTP/AVP")
    callee.expect("BYE")
    assert "started" not in caller.finish(CALL_REFUSED).names
    assert not any(packet.data for packet in callee.rtp.inbox)


def test_keys_that_others_can_read_are_not_used(clients, alice, tmp_path):
    folder = key_folder(tmp_path / "keys", ALICE)
    (folder / "alice@mcptt.example.user").chmod(0o644)
    caller = clients.start(alice, "private", BOB, "--keys", folder).finish(FAILURE)
    assert "anyone may read" in caller.log


# The speech


def say(clients, caller, callee, tone, *options):
    """The callee must record the tone in full. Returns how many packets that took."""
    heard = clients.system.directory / "heard.wav"
    listener = clients.listen(callee, *options, "--calls", 1, "--record", heard)
    talker = clients.start(caller, "private", callee.id, *options)
    for party in talker, listener:
        party.expect("started", secured="--keys" in options)
    talker.order(f"say {tone}").expect("said")
    listener.expect("taken")
    listener.expect("idle")
    sent = talker.quit().expect("ended")["sent"]
    listener.finish().expect("ended", received=sent, lost=0, rejected=0)
    assert sound.measure(heard).matches(PITCH, sound.measure(tone).seconds)
    return sent


def speech(packets, source, destination):
    """The RTP payloads between two hosts. Their second octet tells them from RTCP."""
    return [Rtp.parse(packet.data).payload for packet in packets
            if (packet.source[0], packet.destination[0]) == (source, destination)
            and len(packet.data) > 12 and packet.data[0] == 0x80
            and not 192 <= packet.data[1] <= 223]


def overhear(clients, keys):
    """The same tone in a plain call and in a secured one."""
    system = clients.system
    alice, bob = clients.user("alice"), clients.user("bob")
    tone = sound.write_tone(system.directory / "tone.wav", PITCH, 2)
    wiretap = Wiretap(system.network)

    count = say(clients, alice, bob, tone)
    plain = speech(wiretap.take(), system.front.host, bob.host)
    assert say(clients, alice, bob, tone, "--keys", keys) == count
    packets = wiretap.take()
    secured = speech(packets, system.front.host, bob.host)
    assert secured == speech(packets, alice.host, system.front.host)
    assert len(plain) == len(secured) == count >= 100

    invite = next(packet.data for packet in packets if ATTRIBUTE.encode() in packet.data)
    pck_id = base64.b64decode(invite.split(ATTRIBUTE.encode())[1].split()[0])[4:8]
    for clear, hidden in zip(plain, secured):
        assert hidden[len(clear) + TAG_SIZE:] == pck_id
    # Every AMR-WB payload begins alike, and the encoder gave the same frames in both calls.
    assert len({payload[0] for payload in plain}) == 1
    assert len({payload[0] for payload in secured}) > 40
    everything = b"".join(secured)
    assert not any(clear[start:start + 8] in everything
                   for clear in plain for start in range(len(clear) - 7))


def test_a_tone_arrives_and_cannot_be_overheard(tmp_path, keys):
    def body():
        namespace = Namespace()
        namespace.ip("link set lo up")
        namespace.enter()
        with System(tmp_path) as system, contextlib.closing(Clients(system)) as clients:
            overhear(clients, keys)
    isolated(body)


@pytest.mark.topology("split")
@pytest.mark.parametrize("how", [(), PRE_ESTABLISHED], ids=["on demand", "pre-established"])
def test_the_key_crosses_separate_servers(clients, alice, bob, keys, how, tmp_path):
    tone = sound.write_tone(tmp_path / "tone.wav", PITCH, 0.3)
    say(clients, alice, bob, tone, "--keys", keys, *how)


def test_the_callee_talks_back(system, clients, alice, bob, keys, tmp_path):
    tone, heard = sound.write_tone(tmp_path / "tone.wav", PITCH, 0.3), tmp_path / "heard.wav"
    callee = clients.listen(bob, "--keys", keys, "--calls", 1)
    caller = clients.start(alice, "private", BOB, "--keys", keys, "--no-floor-control",
                           "--record", heard)
    for party in caller, callee:
        party.expect("started", secured=True)
    callee.order(f"say {tone}").expect("said")
    system.wait(lambda: sound.measure(heard).matches(PITCH, 0.3), "all of the tone")
    caller.quit().expect("ended", rejected=0)
    callee.finish()


# What the callee refuses


@pytest.mark.topology("combined", "split")
def test_a_bad_signature_and_a_replay(clients, alice, bob, keys):
    genuine = i_message(intercept(clients, alice, bob, keys))
    callee = clients.listen(bob, "--keys", keys)
    forged = bytearray(genuine)
    forged[-100] ^= 1  # in r
    assert_refused(dial(alice, forged), callee, "the signature of the I_MESSAGE is wrong")
    assert_refused(dial(alice, genuine[:-1]), callee, "cut short")

    leg = dial(alice, genuine)
    assert leg.connect().sdp.speech.protocol == "RTP/SAVP"
    callee.expect("started", secured=True)
    leg.modify(leg.local.text)  # a later offer of the same call is no replay
    leg.hang_up()
    callee.expect("ended")

    assert_refused(dial(alice, genuine), callee, "replay")
    callee.quit()


def test_a_key_in_the_call_of_another_user(clients, alice, bob, carol, keys):
    genuine = i_message(intercept(clients, alice, bob, keys))
    callee = clients.listen(bob, "--keys", keys)
    assert_refused(dial(carol, genuine), callee, "not from the user that the signalling names")
    callee.quit()


@pytest.mark.parametrize("how", [(), PRE_ESTABLISHED], ids=["on demand", "pre-established"])
def test_a_foreign_kms(clients, alice, bob, keys, how, tmp_path):
    foreign = key_folder(tmp_path / "foreign", ALICE, uri="kms.elsewhere.example")
    callee = clients.listen(bob, "--keys", keys, *how)
    caller = clients.start(alice, "private", BOB, "--keys", foreign)
    callee.expect("missed")
    assert "a KMS that is not trusted" in callee.log
    if how:  # the server has answered for Bob, whose client then declines the Connect
        caller.expect("ended")
    else:
        assert "136 authentication of the MIKEY-SAKKE" in caller.finish(CALL_REFUSED).log
    assert "started" not in callee.quit().names


@pytest.mark.parametrize("how", [(), PRE_ESTABLISHED], ids=["on demand", "pre-established"])
def test_a_private_call_without_a_key(system, clients, alice, bob, keys, how):
    """Else a server could strip the key, and listen. Group calls never have one."""
    system.group("crew", alice, bob)
    callee = clients.listen(bob, "--keys", keys, *how)
    caller = clients.start(alice, "private", BOB)
    assert "only secured private calls" in callee.expect("missed")["reason"]
    assert "see --allow-unsecured" in callee.log
    if how:  # the server has answered for Bob
        caller.finish()
    else:
        assert "only secured private calls" in caller.finish(CALL_REFUSED).log
    caller = clients.start(alice, "group", "crew")
    callee.expect("started", call="prearranged", secured=False)
    caller.expect("started")
    caller.quit()
    callee.quit()


def test_an_emergency_without_a_key_ends_no_other_call(system, clients, alice, bob, carol, keys):
    crew = system.group("crew", bob, carol)
    callee = clients.listen(bob, "--keys", keys)
    carol.dial(crew).connect()
    callee.expect("started")
    assert "486" in clients.start(alice, "private", BOB, "--emergency").finish(CALL_REFUSED).log
    assert "ended" not in callee.names
    callee.quit()


def test_unsecured_calls_can_be_allowed(clients, bob, carol, keys):
    callee = clients.listen(bob, "--keys", keys, "--allow-unsecured")
    carol.dial(bob).connect()
    callee.expect("started", secured=False)
    callee.quit()


def test_a_callee_without_keys(clients, alice, bob, keys):
    callee = clients.listen(bob)
    clients.start(alice, "private", BOB, "--keys", keys).finish(CALL_REFUSED)
    callee.expect("missed")
    assert "see --keys" in callee.quit().log
