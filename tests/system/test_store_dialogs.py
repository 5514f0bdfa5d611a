"""SIP dialogs across kill -9, with whatever was under way at that moment."""
import contextlib
import copy
import signal
import sqlite3
import zlib

import pytest

from harness import bodies, events, floor
from harness.sip import parameters, token
from harness.subscription import Subscriber
from harness.tls import TlsSystem
from harness.urgency import EMERGENCY

pytestmark = pytest.mark.topology("combined")
HOLD = {"speech": ["a=sendonly"]}


@pytest.fixture(autouse=True)
def store(system):
    system.use_store()


def kill(server):
    server.stored()
    server.stop(signal.SIGKILL)


def answers(transaction):
    return [response for response in transaction.responses if response.status == 200]


def reconnect(system, phone):
    system.wait(lambda: all(each.closed for each in phone.agent._connections.values()),
                "the connection to close")
    phone.register().expect(200)


@pytest.mark.topology("combined", "split")
@pytest.mark.parametrize("leaver", [0, 1])
def test_call_ends_by_bye_from_either_side(system, alice, bob, leaver):
    call = alice.call(bob)
    system.crash()
    call[leaver].hang_up()
    call[1 - leaver].expect("BYE")
    system.wait_until_idle()


def test_route_set_and_refreshed_target_are_kept(system, alice, bob):
    routes = [f"<{alice.contact};lr>", "<sip:proxy.invalid;lr>;x=1"]
    a, b = alice.call(bob, headers={"Record-Route": routes})
    a.modify(None, "UPDATE", {"Contact": "<sip:moved@192.0.2.1>"})
    system.crash()
    b.hang_up()
    bye = a.expect("BYE").request
    assert (bye.uri, bye.items("Route")) == ("sip:moved@192.0.2.1", routes)
    assert (bye["From"], bye["To"]) == (a.response(200)["To"], a.invite["From"])


def test_our_cseq_rises_however_soon_the_next_crash_comes(system, alice, bob):
    system.configure("sip", t1="50ms", probe_interval="1m")
    call = alice.call(bob)
    system.front.stored()
    numbers = [[0], [call[1].invite.cseq]]
    for _ in range(3):
        system.front.stop(signal.SIGKILL)
        system.front.start_again()
        for leg, seen in zip(call, numbers):
            probe = leg.expect("OPTIONS")
            leg.respond(probe, 200)
            assert probe.request.cseq > seen[-1]
            seen.append(probe.request.cseq)


def test_the_peers_cseq_is_remembered(system, alice, bob):
    a, _ = alice.call(bob)
    a.request("OPTIONS").expect(200)
    system.crash()
    a.request("BYE", cseq=a.invite.cseq).refused(500, "CSeq is lower")


def test_origin_version_and_order_of_m_lines_go_on(system, alice, bob):
    video = {"before": ["m=video 4000 RTP/AVP 31"]}
    a, b = alice.call(bob, **video)
    answer, offer = a.remote, b.offer
    system.crash()
    assert a.modify(a.local.text).sdp == answer

    hold = a.request("INVITE", sdp=a.describe(**video, **HOLD))
    for before, now in ((offer, b.reinvited().sdp), (answer, a.modified(hold).sdp)):
        assert (now.origin, now.version) == (before.origin, before.version + 1)
    assert a.remote.text.index("m=video 0 ") < a.remote.text.index("m=audio")


def test_session_timers_go_on(system, alice, bob):
    system.configure("sip", min_se="1s", session_expires="1800s")
    timer = {"Session-Expires": "6;refresher=uac"}
    a, b = alice.call(bob, headers=timer, answer={"headers": timer})
    b.automatic.add("UPDATE")
    system.crash()
    assert b.expect("UPDATE").request["Session-Expires"] == "6;refresher=uac"
    a.expect("BYE")
    system.front.logged("the session was not refreshed")


def test_answer_without_ack_is_repeated_and_its_invite_starts_no_second_call(system, alice, bob):
    a = alice.dial(bob)
    b = bob.incoming().answer()
    first = a.response(200)
    kill(system.front)
    system.network.serve()
    a.transaction.responses.clear()
    system.front.start_again()
    a.transaction.send()
    assert bytes(a.connect()) == bytes(first)
    a.request("OPTIONS").expect(200)
    assert a.transaction.statuses == [200] and not bob.invitations
    b.hang_up()
    a.expect("BYE")


def test_call_goes_on_though_its_ack_came_while_we_were_down(system, alice, bob):
    a = alice.dial(bob)
    b = bob.incoming().answer()
    a.response(200)
    kill(system.front)
    a.connect()
    a.transaction.on_response = lambda response: None
    system.config.settings["sip"]["t1"] = "20ms"
    system.write_configuration()
    system.front.start_again()
    system.wait(lambda: len(answers(a.transaction)) >= 5, "the 200 to be repeated")
    a.request("OPTIONS").expect(200)
    b.hang_up()
    a.expect("BYE")


def test_repeated_answer_is_acknowledged_again(system, alice, bob):
    a, b = alice.call(bob)
    system.crash()
    b.transaction.repeat()
    system.wait(lambda: len(b.transaction.acks) > 1, "another ACK")
    a.request("OPTIONS").expect(200)
    assert not b.ended


@pytest.mark.parametrize("kind", ["phone", "handset"])
def test_answer_to_a_forgotten_invitation_is_hung_up_on(system, alice, kind):
    bob = getattr(system, kind)("bob")
    if kind == "handset":
        bob.sign_on()
    alice.dial(bob)
    b = bob.incoming().ring()
    system.crash()
    alice.legs.clear()
    b.answer()
    assert b.expect("BYE").request.cseq > b.invite.cseq
    system.wait_until_idle()


def test_answer_to_no_invitation_of_ours_gets_nothing(system, alice):
    bob, eve = system.handset("bob"), system.handset("eve")
    bob.sign_on()
    alice.dial(bob)
    b = bob.incoming().ring()
    system.crash()
    alice.legs.clear()
    bob.legs.clear()
    answer = copy.copy(b.transaction.response)
    answer.start = "SIP/2.0 200 OK"
    before = len(system.network.packets)
    eve.agent.send(answer, system.front.sip_address())
    answer["Call-ID"] = token()
    bob.agent.send(answer, system.front.sip_address())
    bob.request("OPTIONS").expect(200)
    assert not any(packet.data.startswith((b"ACK", b"BYE"))
                   for packet in system.network.packets[before:])
    assert system.metric("mcptt_sip_dialogs_active") == 0


def test_open_offers_are_closed_and_the_old_descriptions_offered_again(system, alice, bob):
    system.configure("sip", t1="100ms")
    a, b = alice.call(bob)
    hold = a.request("INVITE", sdp=a.describe(**HOLD))
    passed_on = b.expect("INVITE")
    b.respond(passed_on, 100)
    hold.expect(100)
    system.crash()

    assert hold.refused(500, "restarted")["Retry-After"]
    assert b.expect("CANCEL").request.branch == passed_on.request.branch
    assert b.acknowledged(passed_on).branch == passed_on.request.branch
    again = b.reinvited().sdp
    assert again.speech.direction == "sendrecv"
    assert again.version == passed_on.request.sdp.version + 1
    assert a.reinvited().sdp == a.response(200).sdp
    for leg in (a, b):
        leg.expect_floor(floor.IDLE)
    a.take_floor(b)
    a.talk_to(b)


def test_offer_that_was_accepted_while_we_were_down_is_taken_back(system, alice, bob):
    system.configure("sip", t1="100ms")
    a, b = alice.call(bob)
    a.automatic.add("INVITE")
    a.request("INVITE", sdp=a.describe(**HOLD))
    passed_on = b.expect("INVITE")
    kill(system.front)
    b.accept(passed_on)
    system.front.start_again()
    passed_on.repeat()
    assert b.acknowledged(passed_on).branch != passed_on.request.branch
    assert b.reinvited().sdp.speech.direction == "sendrecv"


def test_bye_that_came_while_we_were_down_counts_when_it_is_repeated(system, alice, bob):
    system.configure("sip", probe_interval=0)
    a, b = alice.call(bob)
    kill(system.front)
    a.ended = True
    bye = a.request("BYE")
    system.front.start_again()
    bye.send().expect(200)
    b.expect("BYE")


def test_party_that_left_while_we_were_down_is_found_out(system, alice, bob):
    a, b = alice.call(bob)
    a.ended = True
    system.crash()
    b.expect("BYE")
    system.wait_until_idle()


def test_only_the_proven_user_may_move_a_restored_dialog(system, bob):
    alice, eve = system.handset("alice"), system.handset("eve")
    alice.sign_on()
    a, b = alice.call(bob)
    system.crash()
    eve.send(a.message("BYE", {"Via": eve.agent.via()})).refused(403, "another user's")
    moved = system.client(alice)
    a.ended = True
    moved.send(a.message("BYE", {"Via": moved.agent.via()})).expect(200)
    b.expect("BYE")


def test_nonce_from_before_is_stale(system):
    alice = system.handset("alice")
    alice.sign_on()
    system.crash()
    challenge = alice.send(alice.agent.digest.sign(alice.register_message())).expect(401)
    assert "stale=true" in challenge["WWW-Authenticate"]


@pytest.mark.parametrize("kind", ["phone", "handset"])
def test_bye_and_notify_wait_until_a_client_has_connected_again(system, alice, kind):
    bob = getattr(system, kind)("bob", transport="tcp", contact=None)
    bob.sign_on()
    subscription = bob.subscribe("poc-settings").accepted()
    before = subscription.next()
    a, b = alice.call(bob)
    system.crash()
    a.hang_up()
    reconnect(system, bob)
    b.expect("BYE")
    assert subscription.next().body == before.body


def test_client_goes_on_with_its_call_over_a_new_connection(system, bob):
    alice = system.handset("alice", transport="tcp")
    alice.sign_on()
    a, b = alice.call(bob)
    system.crash()
    a.request("OPTIONS").expect(200)
    b.hang_up()
    a.expect("BYE")


def test_client_that_never_connects_again_is_given_up(system, bob):
    system.configure("sip", t1="10ms")
    alice = system.handset("alice", transport="tcp")
    alice.sign_on()
    _, b = alice.call(bob)
    system.crash()
    alice.vanish()
    b.hang_up()
    system.wait_until_idle()


def test_fork_to_one_of_two_clients_is_kept(system, alice):
    bob = system.handset("bob")
    other = system.client(bob)
    for client in (bob, other):
        client.sign_on()
    a = alice.dial(bob)
    loser = other.incoming().ring()
    b = bob.incoming().answer()
    a.connect()
    loser.expect("CANCEL")
    system.crash()
    a.hang_up()
    b.expect("BYE")


def test_subscription_hears_the_state_and_can_be_refreshed_and_ended(system, alice):
    subscription = alice.subscribe("presence").accepted()
    before = subscription.next()
    system.crash()
    after = subscription.next()
    assert (after.body, after["From"]) == (before.body, before["From"])
    assert after.cseq > before.cseq
    subscription.refresh(60).expect(200)
    assert parameters(subscription.next()["Subscription-State"])["expires"] in ("59", "60")
    subscription.refresh(0).expect(200)
    subscription.terminated()


def test_subscription_expires_at_its_old_time(system, alice):
    subscription = alice.subscribe("presence", expires=3).accepted()
    system.crash()
    assert "timeout" in subscription.terminated()["Subscription-State"]


@pytest.mark.topology("participating")
def test_subscription_that_is_relayed_to_a_foreign_focus_goes_on(system, alice, fire, peer):
    a = alice.dial(fire)
    peer.host_call()
    a.connect()
    subscription = alice.watch_roster(fire, a.session_identity)
    subscriber = Subscriber(peer, peer.expect("SUBSCRIBE"))
    state = f'<conference-info xmlns="{events.CONFERENCE_NAMESPACE}" version="%d"/>'.encode()
    info = bodies.INFO, bodies.write_info({"mcptt-request-uri": alice.id})
    subscriber.notify([info, (events.CONFERENCE, state % 1)]).expect(200)
    subscription.next()
    system.crash()
    refresh = system.wait(lambda: subscriber.refreshes, "a refresh")[0]
    assert refresh.body == subscriber.request.body
    subscriber.notify([info, (events.CONFERENCE, state % 2)]).expect(200)
    assert subscription.next().parts[events.CONFERENCE] == state % 2
    subscriber.notify(state="terminated;reason=noresource").expect(200)
    subscription.terminated()


def test_clients_on_tls_come_back(tmp_path):
    with TlsSystem(tmp_path, "combined") as system:
        system.use_store()
        alice, bob = system.handset("alice"), system.handset("bob")
        for phone in (alice, bob):
            phone.sign_on()
        a, b = alice.call(bob)
        system.crash()
        a.hang_up()
        reconnect(system, bob)
        b.expect("BYE")


@pytest.mark.topology("participating")
def test_info_that_waited_for_an_ack_still_follows_it(system, alice, bob, peer):
    a = alice.dial(bob, info=EMERGENCY)
    peer.host_call().inform(EMERGENCY).expect(200)
    a.response(200)
    system.crash()
    a.connect()
    assert a.informed().indicators == EMERGENCY


@pytest.mark.topology("split")
def test_server_that_is_still_down_is_waited_for(system, alice, bob, fire):
    """Alice's offer, the probes and the roster's refresh all meet a closed port."""
    a, b, c = alice.call(fire)
    roster = alice.watch_roster(fire, a.session_identity).accepted()
    system.front.stored()
    kill(system.back)
    system.front.crash()
    hold = a.request("INVITE", sdp=a.describe(**HOLD))
    packets = system.network.packets
    system.wait(lambda: any(each.data.startswith(b"OPTIONS") for each in packets), "the probes")
    system.back.start_again()
    a.modified(hold)
    c.hang_up()
    roster.until(lambda notify: notify.roster.users == {alice.id, bob.id})
    assert not (a.ended or b.ended)


def lose_value(server, kind, name):
    """Renames it in every record of that kind, so that it reads as absent."""
    key = bytes([0xA0 + len(name)]) + name.encode()  # a fixstr of MessagePack
    with contextlib.closing(sqlite3.connect(server.store_file)) as database, database:
        rows = database.execute("SELECT id, body FROM records WHERE kind = ?", [kind]).fetchall()
        assert any(key in body for _, body in rows)
        for row, body in rows:
            body = body.replace(key, key.upper())
            database.execute("UPDATE records SET body = ?, crc = ? WHERE id = ?",
                             [body, zlib.crc32(kind.encode() + body), row])


@pytest.mark.parametrize("name, hears_bye", [
    ("listener", False), ("target", False), ("session-expires", False), ("sdp", True),
    ("leg", True)])
def test_call_whose_record_is_damaged_is_ended(system, alice, bob, name, hears_bye):
    call = alice.call(bob)
    kill(system.front)
    lose_value(system.front, "sip-call", name)
    system.front.start_again()
    system.wait_until_idle()
    assert [leg.ended for leg in call] == [hears_bye] * 2
