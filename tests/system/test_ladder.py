"""A call's SIP messages in the API, and which SDP was made from which."""
import base64
import re

import pytest

from harness.operator import Api

combined = pytest.mark.topology("combined")


def steps(ladder):
    """Without what depends on timing: retransmissions and 100."""
    return [(each["dialog"], each["direction"], name(each)) for each in ladder["messages"]
            if not each["retransmission"] and name(each) != "100 INVITE"]


def name(message):
    if message["standing"]:
        return "session"
    first, second = message["start_line"].split()[:2]
    return f"{second} {message['cseq'].split()[1]}" if first == "SIP/2.0" else first


def rewrites(ladder):
    messages = ladder["messages"]
    return [(messages[each["sdp_made_from"]]["sdp"], each["sdp"]) for each in messages
            if each["sdp_made_from"] is not None]


def text(sdp):
    return sdp.text.replace("\r\n", "\n")


def rewrite(writer, reader):
    return text(writer.local), text(reader.remote)


@combined
@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_private_call(system, transport):
    system.configure("listen", transports="udp tcp")
    alice, bob = (system.phone(each, transport=transport) for each in ("alice", "bob"))
    api = Api(system.front)
    a, b = alice.call(bob)
    a.hang_up()
    system.wait_until_idle()
    ladder = api.ladder(api.records(1)[0])
    assert [step[1:] for step in steps(ladder) if step[0] == 0] == [
        ("received", "INVITE"), ("sent", "200 INVITE"), ("received", "ACK"),
        ("received", "BYE"), ("sent", "200 BYE")]
    assert [step[1:] for step in steps(ladder) if step[0] == 1] == [
        ("sent", "INVITE"), ("received", "200 INVITE"), ("sent", "ACK"),
        ("sent", "BYE"), ("received", "200 BYE")]
    assert rewrites(ladder) == [rewrite(a, b), rewrite(b, a)]
    assert [each["sip_call_id"] for each in ladder["dialogs"]] == [
        leg.invite["Call-ID"] for leg in (a, b)]
    assert ladder["messages"][0]["text"] == bytes(a.invite).decode().replace("\r\n", "\n")
    assert {(each["dialog"], each["peer"].split(":")[0], each["transport"])
            for each in ladder["messages"]} == {(0, alice.host, transport),
                                                (1, bob.host, transport)}


@combined
def test_group_call_with_a_member_that_calls_in(system, alice, dave, fire):
    fire.member(dave, affiliated=False)
    api = Api(system.front)
    a, b, c = alice.call(fire)
    dave.affiliate(fire)
    dave.incoming().reject(486)
    d = dave.join(fire)
    ladder = api.ladder(api.call())
    assert len(ladder["dialogs"]) == 5
    assert {rewrite(a, b), rewrite(a, c), rewrite(a, a), rewrite(d, d)} < set(rewrites(ladder))


@pytest.mark.topology("split")
def test_participating_server_shows_both_its_parts_on_one_ladder(system, alice, bob):
    front, back = Api(system.front), Api(system.back)
    a, b = alice.call(bob)
    ladder = front.ladder(front.items("calls")[0])
    assert len(ladder["dialogs"]) == 4
    to_back, to_bob, answer_to_back, to_alice = rewrites(ladder)
    assert (to_back[0], to_bob[1]) == rewrite(a, b)
    assert (answer_to_back[0], to_alice[1]) == rewrite(b, a)
    assert rewrites(back.ladder(back.call())) == [
        (to_back[1], to_bob[0]), (answer_to_back[1], to_alice[0])]


@combined
def test_refused_call_with_its_challenge(system, fire):
    erin = system.handset("erin")
    api = Api(system.front)
    erin.sign_on()
    erin.agent.digest = type(erin.agent.digest)("erin", "erin's secret")
    erin.dial(fire).refused(403)
    ladder = api.ladder(api.records(1)[0])
    assert [step[2] for step in steps(ladder) if step[2] != "ACK"] == [
        "INVITE", "401 INVITE", "INVITE", "403 INVITE"]
    # The parser has changed this header, so it has no bytes of its own.
    assert "rport=" in ladder["messages"][0]["text"]
    assert "Authorization [hidden]" in str(ladder) and "response=" not in str(ladder)


@combined
@pytest.mark.parametrize("inside", [False, True], ids=["outside", "inside"])
def test_each_call_of_a_pre_established_session_has_its_own(system, alice, bob, inside):
    api = Api(system.front)
    session = alice.pre_establish()
    for _ in range(2):
        b, = session.call(bob, inside=inside)
        b.hang_up()
        session.disconnected()
    for record in api.records(2):
        ladder = api.ladder(record)
        names = [step[2] for step in steps(ladder)]
        assert (names.count("REFER"), names.count("BYE")) == (1, 1)
        assert "body=" in str(ladder) and "[hidden]" not in str(ladder)


def ports(sdp):
    return re.findall(r"(?m)^m=\w+ (\d+)", sdp)


@combined
def test_descriptions_of_pre_established_sessions_stand_in_for_messages(system, alice, bob):
    api = Api(system.front)
    session = alice.pre_establish()
    b, = session.call(bob)
    ladder = api.ladder(api.call())
    assert steps(ladder)[:3] == [
        (0, "received", "session"), (0, "sent", "session"), (0, "received", "REFER")]
    assert [list(map(ports, pair)) for pair in rewrites(ladder)] == [
        list(map(ports, rewrite(session, each))) for each in (session, b)]
    b.hang_up()
    session.disconnected()

    b = session.called_by(bob)
    ladder = api.ladder(api.call())
    assert [step for step in steps(ladder) if step[0] == 1] == [
        (1, "received", "session"), (1, "sent", "session")]
    assert ladder["dialogs"][1]["party"] == f"<{alice.public_id}>"
    assert [list(map(ports, pair)) for pair in rewrites(ladder)] == [
        list(map(ports, rewrite(each, each))) for each in (session, b)]


@combined
def test_secrets_are_hidden(system, alice, bob):
    api = Api(system.front)
    encoded = base64.b64encode(b"SECRETencoded")
    alice.call(bob, session=["a=key-mgmt:mikey SECRETmikey"], profile="RTP/SAVP",
               speech=["a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:SECRETsdes"],
               info={"mcptt-access-token": "SECRETtoken"},
               parts=[("application/mikey", b"\0\xffSECRETpart")],
               headers={"Authorization": 'Digest username="alice", response="SECRETdigest"'})
    alice.dial("sip:nobody@mcptt.example",
               parts=[("text/plain\r\nContent-Transfer-Encoding: base64", encoded)],
               headers={"Refer-To": "<sip:a@b?body=a%3Dcrypto%3ASECRETrefer>"}).refused(404)
    shown = str([api.ladder(api.call()), api.ladder(api.records(1)[0])])
    assert "a=crypto [hidden]" in shown and "m=application" in shown
    assert "SECRET" not in shown and encoded.decode() not in shown


@combined
def test_long_call_keeps_its_beginning_and_its_end(system, alice, bob):
    api = Api(system.front)
    a, _ = alice.call(bob)
    for _ in range(16):
        a.request("OPTIONS", {"Subject": "x" * 20000}).expect(200)
    a.hang_up()
    system.wait_until_idle()
    ladder = api.ladder(api.records(1)[0])
    assert ladder["omitted"] > 0 and any(each["cut"] for each in ladder["messages"])
    names = [step[2] for step in steps(ladder)]
    assert (names[0], names[-1]) == ("INVITE", "200 BYE")
    assert system.metric("mcptt_ladder_bytes") <= 256 * 1024
