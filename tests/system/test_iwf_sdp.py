"""The IWF's offers (TR 24.833 106.3.2.1.1.1), as SIPp sees them as a foreign controller."""
import base64
import contextlib

import pytest

from harness.config import DOMAIN, Group
from harness.kms import key_folder
from harness.radio import KEYS
from harness.sdp import PCMU
from harness.sipp import TRACE, Bench

pytestmark = pytest.mark.topology("iwf")

FIRE = f"sip:fire@{DOMAIN}"
CHIEF = f"sip:chief@{DOMAIN}"


@pytest.fixture
def radio(system):
    return system.radio("radio")


def offer_at_sipp(system, radio, target, options="", **choices):
    """The radio dials, is answered and hangs up. Returns the INVITE that SIPp got."""
    host, port = system.network.host(9), system.network.first_port + 70
    system.config.peers.append({"domain": DOMAIN, "address": f"sip:{host}:{port}",
                                "controlling": f"sip:foreign-controlling@{DOMAIN}"})
    with contextlib.closing(Bench(system)) as bench:
        sipp = bench.listen(f"sipp -sf iwf-host.xml -i {host} -p {port} -mi {host} -m 1 "
                            f"{TRACE} {options}")
        r = radio.dial(target, **choices)
        r.connect()
        r.hang_up()
        system.wait(sipp.has_ended, "SIPp to end")
        bench.expect_success()
        return sipp.received("INVITE")


def test_offer_is_the_iwfs_own(system, radio):
    invite = offer_at_sipp(system, radio, FIRE, speech=["a=x-radio"],
                           after=["m=video 9000 RTP/AVP 31"])
    offer = invite.sdp
    assert [stream.kind for stream in offer.streams] == ["audio", "application"]
    assert offer.speech.after("i=") == "speech" and "x-radio" not in offer.text
    assert system.front.owns(offer.speech) and system.front.owns(offer.control)
    assert set(offer.control.parameters) == {"mc_priority"}
    assert offer.speech.codecs[0].name == "AMR-WB" and "key-mgmt" not in offer.text
    assert invite.info["mcptt-calling-user-id"] == radio.id
    assert invite.info["mcptt-request-uri"] == FIRE


def test_offer_names_the_codec_chosen_for_the_group(system, radio):
    fire = Group(FIRE)
    fire.configure(preferred_codecs="EVS PCMA AMR-WB")
    radio.known_groups.append(fire)
    offer = offer_at_sipp(system, radio, fire, "-set codec PCMA", codecs=[PCMU, KEYS]).sdp
    assert [line for line in offer.speech.lines if "rtpmap" in line] == ["a=rtpmap:8 PCMA/8000"]


def test_secured_private_call_has_an_i_message(system, radio):
    system.user("chief").roles.add("iwf")
    system.configure("iwf", keys=key_folder(system.directory / "keys", radio.id))
    radio.configure(secure=True)
    invite = offer_at_sipp(system, radio, CHIEF, "-set secured true")
    message = base64.b64decode(invite.sdp.session.after("a=key-mgmt:mikey "))
    assert message[:2] == bytes([1, 26])  # MIKEY version 1, a SAKKE message (RFC 6509 4.1)
    assert radio.id.encode() in message and CHIEF.encode() in message
    assert invite.recipients == [CHIEF]
