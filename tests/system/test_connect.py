"""Connect, Disconnect and Acknowledge, and what passes a pre-established session (TS 24.380 9)."""
import pytest

from harness import floor, mcpc
from harness.network import lasting_at_least

foreign = pytest.mark.topology("participating")
either_way = pytest.mark.parametrize("incoming", [False, True], ids=["outgoing", "incoming"])


def far_end(session, phone, incoming, **choices):
    """Brings a call as far as the session's Connect, which is not read. Returns the other leg."""
    if not incoming:
        session.start(phone)
        return phone.incoming().answer()
    leg = phone.dial(session.party, **choices)
    leg.connect()
    return leg


@either_way
def test_lost_connect_is_repeated_and_floor_messages_wait(system, alice, bob, incoming):
    system.configure("participating", t55="100ms", c55=200)
    a = alice.pre_establish()
    with lasting_at_least(0.2):
        b = far_end(a, bob, incoming)
        b.expect_floor(floor.IDLE)
        b.take_floor()
        copies = {a.expect_mcpc(mcpc.CONNECT).data for _ in range(3)}
    assert len(copies) == 1
    a.send_acknowledge()
    while (data := a.receive_control()) in copies:
        pass
    message = floor.FloorMessage(data)
    if message.kind == floor.IDLE:
        message = a.expect_floor(floor.TAKEN)
    assert (message.kind, message.holder) == (floor.TAKEN, bob.id)
    b.talk_to(a)


@either_way
def test_connect_that_is_never_acknowledged_ends_the_call(system, alice, bob, incoming):
    system.configure("participating", t55="100ms", c55=3)
    a = alice.pre_establish()
    with lasting_at_least(0.3):
        far_end(a, bob, incoming).expect("BYE")
    for _ in range(3):
        a.expect_mcpc(mcpc.CONNECT)
    assert a.control.is_quiet()
    earlier = a.latest.identity
    # Until the client uses the session again, it is called on demand.
    b, on_demand = bob.call(alice)
    b.hang_up()
    on_demand.expect("BYE")
    a.call(bob)[0].hang_up()
    a.disconnected()
    bob.dial(alice)
    assert a.connected().identity != earlier


@either_way
def test_refused_connect_ends_the_call(alice, bob, incoming):
    for code, cause in ((mcpc.BUSY, mcpc.CAUSE_BUSY), (mcpc.NOT_ACCEPTED, None),
                        (mcpc.MIKEY_FAILED, mcpc.CAUSE_MIKEY)):
        a = alice.pre_establish()
        b = far_end(a, bob, incoming)
        connect = a.expect_mcpc(mcpc.CONNECT)
        a.send_acknowledge(code)
        a.disconnected(identity=connect.identity, cause=cause)
        b.expect("BYE")
        b = a.called_by(bob)
        a.take_floor(b)
        a.hang_up()
        b.expect("BYE")


def test_disconnect_is_repeated_and_then_given_up(system, alice, bob):
    system.configure("participating", t56="100ms", c56=3)
    a = alice.pre_establish()
    b, = a.call(bob)
    with lasting_at_least(0.3):
        b.hang_up()
        copies = {a.expect_mcpc(mcpc.DISCONNECT, identity=a.latest.identity).data}
        bob.dial(alice)
        copies |= {a.expect_mcpc(mcpc.DISCONNECT).data for _ in range(2)}
        a.connected(inviting=bob.id)
    assert len(copies) == 1


@foreign
def test_call_waits_for_the_acknowledge_of_disconnect(alice, bob, peer):
    a = alice.pre_establish()
    a.start(bob)
    focus = peer.host_call()
    a.connected()
    focus.send_floor(floor.IDLE)
    a.expect_floor(floor.IDLE)
    focus.hang_up()
    a.expect_mcpc(mcpc.DISCONNECT)
    focus = peer.invite(alice, bob)
    focus.response(100)
    a.request("OPTIONS").expect(200)
    assert a.control.is_quiet() and not focus.transaction.final
    a.send_acknowledge()
    a.connected(inviting=bob.id)
    focus.connect()


def test_messages_have_the_ssrc_that_the_client_asked_for(alice, bob):
    a = alice.pre_establish(control="mc_floor_ssrc=3405691582")
    b, = a.call(bob)
    granted = a.take_floor(b)
    b.hang_up()
    assert {a.latest.ssrc, a.greeting.ssrc, granted.ssrc, a.disconnected().ssrc} == {3405691582}


def test_nothing_passes_an_idle_session_or_reaches_the_next_call(system, alice, bob, carol):
    a = alice.pre_establish()

    def send_in_vain():
        with system.dropping(4):
            a.talk(3)
            a.send_floor(floor.REQUEST)

    send_in_vain()
    b, = a.call(bob)
    assert a.greeting.kind == floor.IDLE
    a.take_floor(b)
    a.talk_to(b)
    b.hang_up()
    a.expect_mcpc(mcpc.DISCONNECT)
    send_in_vain()
    a.send_acknowledge()
    c = a.called_by(carol)
    assert a.greeting.kind == floor.IDLE
    a.take_floor(c)
    a.talk_to(c)
    assert b.rtp.is_quiet() and b.control.is_quiet()


@foreign
def test_last_controlling_function_does_not_reach_the_next_call(system, alice, bob, peer):
    a = alice.pre_establish()
    a.start(bob)
    old = peer.host_call()
    a.connected()
    old.talk_to(a)
    a.leave()
    old.expect("BYE")
    a.start(bob)
    new = peer.host_call()
    a.connected()
    with system.dropping(4):
        old.talk(3)
        old.send_floor(floor.GRANTED)
    new.send_floor(floor.IDLE)
    a.expect_floor(floor.IDLE)
    new.talk_to(a)
    a.talk_to(new)
    assert old.rtp.is_quiet()


@foreign
def test_call_control_stays_between_client_and_participating_function(alice, bob, peer):
    a = alice.pre_establish()
    a.start(bob)
    focus = peer.host_call()
    a.connected()
    focus.send_control(mcpc.encode(mcpc.DISCONNECT, 1, {mcpc.SESSION_IDENTITY: b"\1sip:a@b"}))
    focus.send_control(mcpc.acknowledge(1, mcpc.BUSY))
    focus.send_floor(floor.IDLE)
    a.expect_floor(floor.IDLE)
    a.send_acknowledge()
    a.send_floor(floor.REQUEST)
    focus.expect_floor(floor.REQUEST)


@pytest.mark.topology("combined")
def test_malformed_acknowledge_is_dropped(system, alice, bob):
    a = alice.pre_establish()
    b = far_end(a, bob, incoming=False)
    a.expect_mcpc(mcpc.CONNECT)
    refusal = mcpc.acknowledge(a.ssrc, mcpc.BUSY)
    malformed = [refusal[:-1], refusal[:12], refusal[:13] + b"\xff" + refusal[14:],
                 mcpc.encode(mcpc.ACKNOWLEDGE, a.ssrc, {mcpc.REASON_CODE: b"\1"})]
    with system.dropping(len(malformed)):
        for data in malformed:
            a.send_control(data)
    a.send_acknowledge()
    a.greet(b)
    a.take_floor(b)


def test_disconnect_names_the_time_limit_of_a_private_call(system, alice, bob):
    system.configure("controlling", private_max_duration="2s")
    a = alice.pre_establish()
    a.call(bob)
    a.disconnected(cause=mcpc.PRIVATE_CALL_DURATION)


@pytest.mark.topology("combined")
@pytest.mark.parametrize("settings, cause", [
    ({"hang_time": "1s"}, mcpc.INACTIVITY), ({"max_duration": "2s"}, mcpc.GROUP_CALL_TIMER),
    ({}, mcpc.ALONE)], ids=["inactivity", "time limit", "alone"])
def test_disconnect_names_the_release_policy_of_a_group(system, alice, bob, settings, cause):
    group = system.group("pair", alice, bob, **settings)
    a = alice.pre_establish()
    b, = a.call(group)
    if not settings:
        b.hang_up()
    a.disconnected(cause=cause)
