"""The JSON API: calls, users and groups, the controls, and who may ask."""
import contextlib
import signal
import socket

import pytest

from harness.floor import GRANTED, POSITION, RELEASE, REQUEST
from harness.network import PATIENCE
from harness.operator import Api, segment
from harness.urgency import ALERT, EMERGENCY, NO_ALERT

combined = pytest.mark.topology("combined")


@pytest.fixture
def api(system):
    return Api(system.back)


def fields(item, *names):
    return tuple(item[name] for name in names)


# Calls

def test_private_call_from_set_up_to_its_record(system, api, alice, bob):
    a = alice.dial(bob)
    b = bob.incoming().ring()
    a.response(180)
    assert fields(api.call(), "state", "answered", "duration_seconds") == ("setting-up", None, None)
    b.answer()
    a.connect()
    call = api.call()
    assert fields(call, "state", "type", "role", "caller", "callee", "group") == (
        "active", "private", "controlling", alice.id, bob.id, None)
    assert call["started"] <= call["answered"] and call["participant_count"] == 2
    system.back.logged(f"call={call['id']} set-up")
    b.hang_up()
    record, = api.records(1)
    assert fields(record, "id", "started", "outcome", "ended_by", "status") == (
        call["id"], call["started"], "completed", bob.id, None)
    assert sorted(record["joined"]) == [alice.id, bob.id]
    assert api.get(f"calls/{call['id']}") == record and api.items("calls") == []


@pytest.mark.topology("split")
def test_each_part_that_a_server_has_in_a_call_has_an_id_of_its_own(system, api, alice, bob):
    alice.call(bob)
    name = api.call()["id"]
    terminating, originating = Api(system.front).items("calls")
    assert fields(originating, "id", "name", "role") == (name, name, "originating")
    assert fields(terminating, "name", "role") == (name, "terminating")
    assert terminating["id"].startswith(name + "~")


def test_talker_and_queue(system, api, alice, bob, carol, fire):
    def floor_is(*expected):
        system.wait(lambda: fields(api.call(), "talkers", "queue", "talk_bursts") == expected,
                    lambda: f"{expected} in {api.call()}")

    a, b, c = alice.call(fire, control="mc_queueing;mc_priority=5")
    a.take_floor(b, c)
    for leg in (c, b):
        leg.send_floor(REQUEST, priority=5)
        leg.expect_floor(POSITION)
    floor_is([alice.id], [bob.id, carol.id], 1)
    parties = api.get(f"calls/{api.call()['id']}")["participants"]
    assert [fields(party, "id", "talking", "queue_position") for party in parties] == [
        (alice.id, True, None), (bob.id, False, 1), (carol.id, False, 2)]
    a.send_floor(RELEASE)
    b.expect_floor(GRANTED, skipping=[POSITION])
    floor_is([bob.id], [carol.id], 2)


@combined
def test_calls_are_filtered_and_paged_with_the_urgent_first(api, alice, bob, carol, dave, fire):
    def callers(**query):
        return [call["caller"] for call in api.items("calls", **query)]

    alice.call(fire, info=EMERGENCY)
    bob.call(dave)
    dave.call(carol)
    assert callers() == [alice.id, dave.id, bob.id]
    assert callers(offset=1, limit=1) == [dave.id] and callers(offset=3) == []
    assert fields(api.get("calls", limit=0, type="private"), "total", "calls") == (2, [])
    assert callers(urgency="emergency") == callers(group=fire.id) == [alice.id]
    assert callers(user=carol.id) == callers(search="CAROL") == [alice.id, dave.id]
    assert callers(user="sip:car@mcptt.example") == []


@pytest.mark.parametrize("side", ["front", "back"])
def test_release(system, alice, bob, side):
    api = Api(getattr(system, side))
    legs = alice.call(bob)
    path = f"calls/{segment(api.items('calls')[0]['id'])}/release"
    assert fields(api.post(path), "outcome", "cause") == ("completed", "released by the operator")
    for leg in legs:
        leg.expect("BYE")
    system.wait_until_idle()
    assert api.ask("POST", path)[0] == 409
    assert api.ask("POST", "calls/unheard-of/release")[0] == 404


def test_release_of_a_call_that_rings(api, alice, bob):
    a, b = alice.dial(bob), bob.incoming().ring()
    a.response(180)
    api.post(f"calls/{api.call()['id']}/release")
    a.refused(480)
    b.expect("CANCEL")


def test_restored_call_keeps_its_id_and_times(system, alice, fire):
    def calls():
        return [sorted(fields(call, "id", "started", "answered", "urgency", "participant_count")
                       for call in Api(server).items("calls")) for server in system.servers]

    system.use_store()
    alice.call(fire, info=EMERGENCY)
    before = calls()
    system.crash()
    assert calls() == before
    assert Api(system.back).call()["restored"]
    system.hang_up_all()
    record, = Api(system.back).records(1)
    assert fields(record, "outcome", "urgency", "joins") == ("completed", "emergency", 3)


# Users and groups

@combined
def test_users(system, alice, fire):
    def ids(**query):
        return [user["id"] for user in api.items("users", **query)]

    api = Api(system.front)
    erin = system.handset("erin")
    assert len(ids(group=fire.id)) == 3
    assert ids(signed_on="false") == ids(search="ERIN@ims") == [erin.id]
    assert ids(limit=1) == [alice.id] and api.get("users", limit=1)["total"] == 4
    erin.sign_on()
    user = api.get(f"users/{segment(erin.id)}")
    client, = user["clients"]
    assert user["signed_on"] and fields(client, "id", "registered") == (erin.client_id, True)
    assert client["registered_until"] > api.get("status")["started"]
    assert "secret" not in str(user)
    assert api.ask("GET", "users/sip:nobody@mcptt.example")[0] == 404


def test_pre_established_sessions_show_at_their_user(system, alice, bob):
    def shown():
        user = Api(system.front).get(f"users/{segment(alice.id)}")
        return [fields(each, "sip_call_id", "state") for each in user["pre_established_sessions"]]

    system.configure("participating", t55="50ms", c55=1)
    session = alice.pre_establish()
    call_id = session.invite["Call-ID"]
    assert shown() == [(call_id, "idle")]
    bob.dial(alice)
    system.wait(lambda: shown() == [(call_id, "unresponsive")], "the Connect to time out")
    session.start(bob)
    bob.incoming().ring()
    assert shown() == [(call_id, "in-use")]
    session.hang_up()
    system.wait(lambda: not shown(), "the session to go")


def test_affiliation_shows_at_the_user_and_at_the_group(system, api, alice, bob, ops):
    bob.affiliate(ops)
    user, = Api(system.front).items("users", group=ops.id)
    assert fields(user, "id", "affiliations") == (
        bob.id, [{"group": ops.id, "status": "affiliated"}])
    group, = api.items("groups", type="chat")
    assert fields(group, "id", "member_count", "affiliated_count") == (ops.id, 3, 1)
    members = api.get(f"groups/{segment(ops.id)}", limit=2)["members"]
    assert [fields(member, "id", "priority", "affiliated") for member in members] == [
        (alice.id, 10, False), (bob.id, 5, True)]
    assert api.items("groups", search="fire") == []


def test_emergencies_and_alerts(system, api, alice, bob, carol, fire):
    def alert(info):
        carol.alert(fire, info).expect(200)
        for phone in (alice, bob, carol):
            phone.notice()

    def listed(server=api):
        return [fields(each, "kind", "group", "user") for each in server.items("emergencies")]

    alert(ALERT)
    assert listed() == [("alert", fire.id, carol.id)]
    alert(NO_ALERT)
    assert listed() == []
    bob.call(fire, info=EMERGENCY)
    alice.call(carol, info=EMERGENCY)
    assert listed() == [("emergency", fire.id, bob.id), ("emergency", None, alice.id)]
    assert sorted(listed(Api(system.front)), key=str) == sorted(listed(), key=str)
    group, = api.items("groups")
    assert fields(group, "urgency", "call") == (
        "emergency", api.items("calls", group=fire.id)[0]["id"])


# Controls

@combined
def test_drain_and_resume(system, api, alice, bob):
    assert fields(api.post("drain"), "draining", "healthy") == (True, False)
    health = system.front.http("/healthz")
    assert (health.status, health.text) == (503, "draining\n")
    assert system.metric("mcptt_draining") == 1
    alice.dial(bob).refused(503)
    assert fields(api.records(1)[0], "outcome", "status") == ("refused", 503)
    assert api.post("resume")["healthy"] and system.front.http("/healthz").text == "ok\n"
    alice.call(bob)


@combined
def test_log_level_and_trace(system, api, alice):
    def traced():
        return alice.request("OPTIONS").expect(200)["Call-ID"] in system.front.log

    assert fields(api.post("logging", log_level="error", trace=True), "log_level", "trace") == (
        "error", True)
    assert traced()
    system.front.signal(signal.SIGUSR1)
    system.wait(lambda: not api.get("status")["trace"], "SIGUSR1 to flip the same switch")
    assert not traced()
    for body in (None, "[]", '{"trace": 1}', '{"trace": true, "log_level": "loud"}', '{"x": 1}'):
        assert api.ask("POST", "logging", body)[0] == 400
    assert fields(api.get("status"), "log_level", "trace") == ("error", False)


@combined
def test_reload_is_answered_though_others_have_given_up_waiting(system, api):
    system.start()
    for _ in range(3):
        with connect(system.front) as impatient:
            impatient.sendall(b"POST /api/v1/reload HTTP/1.1\r\nContent-Length: 0\r\n\r\n")
    assert fields(api.post("reload"), "applied", "problems") == (True, [])


# Who may ask, and how

def connect(server):
    return socket.create_connection((server.host, server.admin_port), timeout=PATIENCE)


@combined
def test_no_other_origin_may_change_anything(api):
    for headers in ({"Origin": "http://evil.example"}, {"Origin": "null"},
                    {"Origin": api.url + "0"}, {"Sec-Fetch-Site": "cross-site"},
                    {"Sec-Fetch-Site": "same-site", "Origin": api.url},
                    {"Host": "evil.example", "Origin": "http://evil.example"}):
        assert api.ask("POST", "drain", headers=headers)[0] == 403, headers
    assert api.ask("GET", "drain")[0] == 405
    assert not api.get("status")["draining"]
    assert api.ask("POST", "drain", headers={"Origin": api.url})[0] == 200


@combined
def test_only_the_consoles_files_are_served_without_the_token(system, api):
    system.configure("admin", token="open-sesame")
    for path in ("/", "/console/main.js"):
        response = system.front.http(path)
        assert response.status == 200
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    for path in ("/healthz", "/users", "/api/v1/calls", "/api/v1/calls/x/ladder", "/nothing"):
        assert system.front.http(path).status == 401
    assert system.front.http("/api/v1/drain", method="POST").status == 401
    assert system.front.http("/console/..%2fadmin.c").status == 404
    with system.reconfiguring():
        system.configure("admin", token="another")
    assert api.ask("GET", "status", headers={"Authorization": "Bearer open-sesame"})[0] == 401
    assert not api.get("status")["draining"]


@combined
def test_wrong_requests_are_told_why(api):
    for path, status, said in (
            ("calls?limit=1001", 400, "0 to 1000"), ("calls?offset=-1", 400, "offset"),
            ("calls?tpye=chat", 400, "tpye"), ("records?outcome=odd", 400, "refused"),
            ("users?search", 400, "name=value"), ("calls/a%00b", 400, "NUL"),
            ("calls/%ff%1b", 404, "\ufffd\x1b"), ("calls/", 404, "route")):
        got, answer = api.ask("GET", path)
        assert got == status and said in answer["error"], path


@combined
def test_requests_are_bounded(system):
    system.start()
    for request, status in ((b"POST /api/v1/drain HTTP/1.1\r\nContent-Length: 1025\r\n\r\n", 413),
                            (b"GET / HTTP/1.1\r\nX: " + b"x" * 8192 + b"\r\n\r\n", 400)):
        with connect(system.front) as connection:
            connection.sendall(request)
            assert int(connection.recv(100).split()[1]) == status


@combined
def test_idle_connections_make_way_for_new_ones(system, api):
    system.start()
    with contextlib.ExitStack() as stack:
        idle = [stack.enter_context(connect(system.front)) for _ in range(70)]
        assert api.get("status")["healthy"]
        assert [connection.recv(1) for connection in idle[:6]] == [b""] * 6
        idle[-1].sendall(b"HEAD /healthz HTTP/1.0\r\n\r\n")
        response = idle[-1].makefile("rb").read()
        assert response.startswith(b"HTTP/1.0 200") and response.endswith(b"\r\n\r\n")


@combined
def test_many_lists_of_many_users_at_once(system, api):
    """Each takes several turns of the server's loop. Some clients go, and some see it exit."""
    ids = [system.user(f"u{number}").id for number in range(3000)]
    wanted = [each for each in ids if "u29" in each]
    system.start()

    def ask():
        client = socket.create_connection((api.server.host, api.server.admin_port), PATIENCE)
        client.sendall(b"GET /users?signed_on=false HTTP/1.1\r\nHost: localhost\r\n\r\n")
        return client

    for _ in range(8):
        ask().close()
    api.server.signal(signal.SIGHUP)
    page = api.get("users", search="u29", signed_on="false", offset=5)
    assert (page["total"], [user["id"] for user in page["users"]]) == (len(wanted), wanted[5:105])
    with contextlib.ExitStack() as clients:
        for _ in range(32):
            clients.enter_context(ask())
        api.server.stop()
