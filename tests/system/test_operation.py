"""What an operator sees: the command line, signals, logs, the trace and HTTP."""
import re
import signal

import pytest

from harness import server
from harness.server import GAUGES, ROOT, SANITIZER_REPORT
from harness.warning_texts import WARNINGS

combined = pytest.mark.topology("combined")


def run(*arguments):
    result = server.run(*arguments)
    assert result.returncode >= 0 and not SANITIZER_REPORT.search(result.stderr), result.stderr
    return result


# The command line

def test_help():
    result = run("--help")
    assert result.returncode == 0
    for option in ("--config", "--check", "--trace", "--log-level", "--version"):
        assert option in result.stdout


def test_version():
    result = run("--version")
    assert result.returncode == 0 and re.fullmatch(r"mcpttd \d+\.\d+\.\d+\n", result.stdout)


@pytest.mark.parametrize("arguments, named", [
    ([], "--config"), (["--frobnicate"], "frobnicate"), (["--config"], "config"),
    (["--config", "missing.xml"], "missing.xml"),
    (["--config", "missing.xml", "--log-level", "loud"], "--log-level"),
])
def test_wrong_command_line(arguments, named):
    result = run(*arguments)
    assert result.returncode != 0 and named in result.stderr


@pytest.mark.parametrize("name", [
    "mcpttd.xml", "split/participating.xml", "split/controlling.xml",
    "temporary/fire.xml", "temporary/police.xml", "temporary/rescue.xml"])
def test_check_accepts_the_samples(name):
    assert run("--config", ROOT / "config" / name, "--check").returncode == 0


@combined
@pytest.mark.parametrize("options", [["--check"], []], ids=["check", "start"])
def test_every_problem_is_listed_with_its_line(system, options):
    system.configure("listen", prot=5060)
    system.configure("floor", t1="4")
    system.write_configuration()
    path = system.front.config_file
    result = run("--config", path, *options)
    assert result.returncode != 0
    lines = path.read_text().splitlines()
    problems = re.findall(rf"{re.escape(str(path))}:(\d+): (.*)", result.stdout + result.stderr)
    assert [lines[int(number) - 1].split()[0] for number, _ in problems] == ["<listen", "<floor"]
    assert "did you mean port" in problems[0][1]


@combined
def test_check_works_beside_a_running_server_but_a_second_start_fails(system):
    system.start()
    assert run("--config", system.front.config_file, "--check").returncode == 0
    second = run("--config", system.front.config_file)
    assert second.returncode != 0 and "in use" in second.stderr
    assert system.front.host in second.stderr


# Signals

@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "SIGINT"])
def test_stopping_ends_every_call(system, alice, bob, fire, number):
    legs = [*alice.call(bob), *alice.call(fire)]
    unanswered, ringing = alice.dial(bob), bob.incoming().ring()
    unanswered.response(180)
    system.back.signal(number)
    for leg in legs:
        leg.expect("BYE")
    ringing.expect("CANCEL")
    assert system.wait(lambda: unanswered.transaction.final, "a refusal").status >= 400
    system.back.check_exit()


@pytest.mark.topology("split")
def test_stopping_the_participating_server_clears_the_controlling_one(system, alice, fire):
    call = alice.call(fire)
    system.front.signal(signal.SIGTERM)
    for leg in call:
        leg.expect("BYE")
    system.wait_until_idle()


@combined
def test_stopping_does_not_wait_long_for_a_silent_party(system, alice, bob):
    _, b = alice.call(bob)
    b.automatic.remove("BYE")
    system.front.signal(signal.SIGTERM)
    b.expect("BYE")
    system.front.check_exit()


@combined
def test_sighup_leaves_calls_alone(system, alice, bob):
    a, b = alice.call(bob, control=None)
    system.front.signal(signal.SIGHUP)
    system.front.logged("(?i)reload")
    a.talk_to(b)


# Logs

def test_server_says_when_it_is_ready(system):
    system.start()
    for each in system.servers:
        each.logged("ready$")


def test_one_call_can_be_followed_through_the_logs(system, alice, bob):
    a, b = alice.call(bob)
    call_id = system.front.logged(rf"call=(\S+) set-up .*{alice.id}.*{bob.id}")[1]
    a.hang_up()
    system.wait_until_idle()
    for each in system.servers:
        each.logged(f"call={call_id} set-up")
        each.logged(f"call={call_id} released")
        assert set(re.findall(r"call=(\S+)", each.log)) == {call_id}
    assert b.invite["P-Charging-Vector"] is None and a.response(200)["P-Charging-Vector"] is None


def test_refusal_is_logged_with_its_reason(system, alice, fire):
    fire.member(alice, affiliated=False)
    alice.dial(fire).refused(403, 120)
    system.back.logged(rf'call=\S+ refused with 403 "{WARNINGS[120]}"')


@combined
def test_malformed_request_is_logged_with_its_source(system, alice, bob):
    why, = alice.dial(bob, edit={"v=0": "v"}).refused(400).warnings
    assert why[:20] in system.front.logged(rf'refused INVITE from \S*{alice.host}.* with 400 .*')[0]


@combined
def test_log_level_error_is_silent_about_calls(system, alice, bob):
    system.options = ["--log-level", "error"]
    alice.call(bob).caller.hang_up()
    system.wait_until_idle()
    assert "call=" not in system.front.log


def test_trace_shows_messages_but_no_secrets(system, alice, bob):
    system.options = ["--trace", "--log-level", "debug"]
    a, _ = alice.call(bob, session=["a=key-mgmt:mikey SECRETmikey"], profile="RTP/SAVP",
                      speech=["a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:SECRETsdes"],
                      info={"mcptt-access-token": "SECRETtoken"},
                      headers={"Authorization": 'Digest username="alice", response="SECRETdigest"'})
    alice.dial(bob, speech=["a=key-mgmt:mikey SECRET\0"], headers={"Contact": None}).refused(400)
    a.hang_up()
    system.wait_until_idle()
    assert f"INVITE {bob.public_id} SIP/2.0" in system.front.log
    for each in system.servers:
        assert "m=audio" in each.log and "SECRET" not in each.log


@combined
def test_sigusr1_toggles_the_trace(system, alice):
    def traced():
        marker = alice.request("OPTIONS").expect(200)["Call-ID"]
        return marker in system.front.log

    assert not traced()
    system.front.signal(signal.SIGUSR1)
    system.wait(traced, "the trace to start")
    system.front.signal(signal.SIGUSR1)
    system.wait(lambda: not traced(), "the trace to stop")


# HTTP

@combined
def test_health(system):
    assert system.front.http("/healthz").status == 200
    assert system.front.http("/nothing").status == 404
    assert system.front.http("/healthz", {"Host": "evil.example"}).status == 403
    assert system.front.http("/metrics", method="POST").status in (405, 501)


@combined
def test_metrics_count_calls_and_packets(system, alice, bob, fire):
    assert [system.metric(name) for name in GAUGES] == [0, 0, 0, 0, 0]
    alice.call(bob)
    a, b, c = alice.call(fire)
    assert [system.metric(name) for name in GAUGES] == [2, 4 + 6, 6 + 3, 2 + 3, 0]
    a.take_floor(b, c)
    a.talk_to(b, c, count=10)
    counters = [f"mcptt_media_packets_{name}_total" for name in ("received", "sent", "dropped")]
    idle, granted_and_taken = 5, 3
    expected = [1 + 10, idle + granted_and_taken + 2 * 10, 0]
    system.wait(lambda: list(map(system.metric, counters)) == expected, expected)


@combined
def test_token(system):
    system.configure("admin", token="open-sesame")
    for header, status in ((None, 401), ("Bearer open", 401), ("Bearer open-sesame!", 401),
                           ("Bearer open-sesame", 200)):
        assert system.front.http("/metrics", header and {"Authorization": header}).status == status
    assert "open-sesame" not in system.front.log
