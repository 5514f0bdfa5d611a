"""Ambient listening (TS 24.379 11.1.6, TS 24.380 6.3.4)."""
import pytest

from harness import floor, mcpc

combined = pytest.mark.topology("combined")
either = pytest.mark.parametrize("kind", ["remote-init", "local-init"])
RIGHTS = {"remote-init": "request-remote-initiated-ambient-listening",
          "local-init": "request-locally-initiated-ambient-listening"}
CALLERS_DIRECTION = {"remote-init": "recvonly", "local-init": "sendonly"}
OTHER = {"remote-init": "local-init", "local-init": "remote-init"}
MAY_RELEASE = "+g.3gpp.mcptt.ambient-listening-call-release"


def info(kind):
    return {"session-type": "ambient-listening", "ambient-listening-type": kind}


def options(kind, **changes):
    return {"info": info(kind), "headers": {"Priv-Answer-Mode": "Auto"},
            "speech": [f"a={CALLERS_DIRECTION[kind]}"]} | changes


def by_role(kind, caller, callee):
    """The listener and the one who is listened to."""
    return (caller, callee) if kind == "remote-init" else (callee, caller)


def may_release(message):
    return MAY_RELEASE in (message["Feature-Caps"] or "")


def assert_one_way(listener, heard):
    assert heard.greeting.kind == floor.GRANTED
    assert (listener.greeting.kind, listener.greeting.permission) == (floor.TAKEN, 0)
    listener.send_floor(floor.REQUEST)
    listener.expect_floor(floor.DENY, cause=floor.RECEIVE_ONLY)
    with listener.party.system.dropping(3):
        listener.talk(3)
    heard.talk_to(listener)
    assert heard.rtp.is_quiet()


@either
def test_speech_goes_one_way(alice, bob, kind):
    alice.configure(allow=RIGHTS[kind])
    bob.configure(answer_mode="manual")
    a, b = alice.call(bob, **options(kind))
    assert info(kind).items() <= b.invite.info.items()
    assert (b.invite["Priv-Answer-Mode"], b.invite["Answer-Mode"]) == ("Auto", None)
    assert b.offer.speech.direction == CALLERS_DIRECTION[kind]
    assert a.remote.speech.direction == CALLERS_DIRECTION[OTHER[kind]]
    assert b.invite["Alert-Info"] == ("<file:///dev/null>" if kind == "remote-init" else None)
    assert may_release(a.response(200)) and may_release(b.invite) == (kind == "local-init")
    assert_one_way(*by_role(kind, a, b))
    a.hang_up()
    b.expect("BYE")


@either
def test_by_refer(alice, bob, kind):
    alice.configure(allow=RIGHTS[kind])
    a = alice.pre_establish()
    b, = a.call(bob, info=info(kind), fields={"Priv-Answer-Mode": "Auto"},
                offer={"speech": [f"a={CALLERS_DIRECTION[kind]}"]})
    assert a.latest.type == mcpc.PRIVATE
    assert b.offer.speech.direction == CALLERS_DIRECTION[kind]
    assert_one_way(*by_role(kind, a, b))
    a.leave()
    b.expect("BYE")
    # The direction was that call's alone.
    b, = a.call(bob, offer={"control": None})
    a.talk_to(b)
    b.talk_to(a)


@either
def test_off_unless_the_profile_allows_it(alice, bob, carol, kind):
    carol.configure(allow=f"{RIGHTS[OTHER[kind]]} force-auto-answer")
    alice.dial(bob, **options(kind)).refused(403, 154)
    carol.dial(bob, **options(kind)).refused(403, 154)
    alice.pre_establish().refer(bob, info=info(kind)).refused(403, 154)


@combined
def test_other_checks(alice, bob, carol, dave):
    alice.configure(allow=RIGHTS["remote-init"], may_call=[bob, dave])
    dave.configure(deny="private-call-participation")
    alice.dial(carol, **options("remote-init")).refused(403, 144)
    alice.dial(dave, **options("remote-init")).refused(403, 127)
    alice.dial(bob, **options("remote-init", speech=["a=sendonly"])).refused(488, "direction")
    for kind in (None, "sideways"):
        alice.dial(bob, **options("remote-init", info=info(kind))).refused(403, "listening-type")


@combined
def test_listener_cannot_turn_the_call_round(system, alice, bob):
    alice.configure(allow=RIGHTS["remote-init"])
    a, b = alice.call(bob, **options("remote-init", speech=["a=sendrecv"], control=None))
    with system.dropping(3):
        a.talk(3)
    b.talk_to(a)
    assert b.rtp.is_quiet()


def test_no_floor_timer_runs_but_the_limit_on_the_call(system, alice, bob):
    system.configure("floor", t1="100ms", t2="200ms", t3="100ms", t4="200ms")
    system.configure("controlling", private_max_duration="1s")
    alice.configure(allow=RIGHTS["remote-init"])
    a, b = alice.call(bob, **options("remote-init"))
    b.talk_to(a)
    assert a.expect("BYE").request.info["release-reason"] == "private-call-expiry"
    assert b.expect("BYE").request.body == b""
    assert a.control.is_quiet() and b.control.is_quiet()


@either
@pytest.mark.parametrize("calls, reason", [
    (True, "call-request-initiated-by-listened-to-client"),
    (False, "call-request-for-listened-to-client")], ids=["by", "to"])
def test_another_call_of_the_user_ends_the_listening(alice, bob, carol, kind, calls, reason):
    alice.configure(allow=RIGHTS[kind])
    listener, heard = by_role(kind, *alice.call(bob, **options(kind)))
    listener.party.call(carol)
    heard.talk_to(listener)
    caller, callee = heard.party.call(carol) if calls else carol.call(heard.party)
    assert heard.expect("BYE").request.body == b""
    assert listener.expect("BYE").request.info["release-reason"] == reason
    caller.take_floor(callee)
    caller.talk_to(callee)
    assert listener.rtp.is_quiet()


def test_user_who_is_listened_to_over_its_session_can_still_call(alice, bob, carol):
    alice.configure(allow=RIGHTS["local-init"])
    a = alice.pre_establish()
    listener, = a.call(bob, info=info("local-init"), offer={"speech": ["a=sendonly"]})
    c, = a.call(carol)
    assert "release-reason" in listener.expect("BYE").request.info
    a.take_floor(c)
    a.talk_to(c)
    assert listener.rtp.is_quiet()
