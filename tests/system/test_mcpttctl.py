"""mcpttctl against a running server."""
import json
import re

import pytest

from harness import System
from harness.namespace import Namespace, isolated
from harness.operator import Api, Ctl
from harness.server import ROOT
from harness.urgency import EMERGENCY

pytestmark = pytest.mark.topology("combined")
REFUSED, MISUSE, UNREACHABLE = 1, 2, 3


@pytest.fixture
def ctl(system):
    def run(*arguments, status=0, **environment):
        __tracebackhide__ = True
        system.start()
        return Ctl(system, "--config", system.front.config_file, *arguments,
                   **environment).finish(status)

    return run


def cells(table):
    return [re.split(r"  +", line) for line in table.splitlines()]


def test_help_version_and_manual_page(ctl):
    assert re.fullmatch(r"mcpttctl \d+\.\d+\.\d+\n", ctl("--version").out)
    usage = ctl("--help").out
    page = (ROOT / "docs/mcpttctl.1").read_text().replace("\\-", "-")
    words = re.findall(r"--[a-z-]+", usage) + re.findall(r"(?m)^  ([a-z][a-z-]+) ", usage)
    assert "release" in words and [word for word in words if word not in page] == []


def test_tables_and_release(system, ctl, alice, bob, carol, fire):
    legs = a, b, c = alice.call(fire, info=EMERGENCY)
    b.take_floor(a, c)
    api = Api(system.front)
    system.wait(lambda: api.call()["talkers"], "the talker")
    call_id = api.call()["id"]
    headings, row = cells(ctl("calls").out)
    assert dict(zip(headings, row)) | {"TIME": ""} == {
        "ID": call_id, "TYPE": "prearranged", "STATE": "active", "URGENCY": "EMERGENCY",
        "CALLER": alice.id, "CALLED": fire.id, "TIME": "", "IN": "3", "TALKING": bob.id,
        "QUEUED": "0"}
    assert ["Active calls", "1"] in cells(ctl("status").out)
    assert [bob.id, "yes", "yes", "-", "-"] in cells(ctl("call", call_id).out)
    assert cells(ctl("users", "--search", "carol").out)[1:] == [
        [carol.id, "yes", "1", fire.id, "-"]]
    session = bob.pre_establish()
    shown = cells(ctl("user", bob.id).out)
    assert ["Public ID", bob.public_id] in shown
    assert shown[-1][1:] == [session.invite["Call-ID"], "idle"]
    session.hang_up()
    assert cells(ctl("groups").out)[1] == [
        fire.id, "prearranged", "3", "3", "EMERGENCY", "0", call_id]
    assert [alice.id, "10", "yes", "EMERGENCY", "no"] in cells(ctl("group", fire.id).out)
    assert cells(ctl("emergencies").out)[1] == ["emergency", fire.id, alice.id, call_id]
    assert f"    INVITE {bob.public_id} SIP/2.0\n" in ctl("ladder", call_id).out
    assert ctl("release", call_id).out == f"Released {call_id}\n"
    for leg in legs:
        leg.expect("BYE")
    assert cells(ctl("records").out)[1][-1] == "released by the operator"
    assert "is over already" in ctl("release", call_id, status=REFUSED).err


def test_json_has_every_page_unless_a_limit_is_given(system, ctl):
    ids = [system.user(f"u{number}").id for number in range(1003)]
    assert [user["id"] for user in json.loads(ctl("users", "--json").out)["users"]] == ids
    assert ctl("users", "--limit", "1", "--offset", "7").out.splitlines()[1:] == [
        f"{ids[7]}  no         0        -             -", "(1 of 1003)"]


def test_short_names_are_of_the_servers_domain(ctl, alice, bob, dave, fire):
    alice.call(fire)
    assert ["ID", bob.id] in cells(ctl("user", "bob").out)
    assert ["ID", fire.id] in cells(ctl("group", "fire").out)
    assert [len(cells(ctl(*arguments).out)) - 1 for arguments in (
        ["calls", "--user", "bob"], ["calls", "--user", "dave"], ["calls", "--group", "fire"],
        ["users", "--group", "fire"])] == [1, 0, 1, 3]


def test_a_peer_cannot_steer_the_terminal(ctl, alice, bob):
    a = alice.dial(bob, headers={"Subject": "a\x1b[2Jb\u009bc\u202ed é"})
    bob.incoming().reject(486)
    a.refused(486)
    call_id = json.loads(ctl("records", "--json").out)["records"][0]["id"]
    assert r"Subject: a\x1b[2Jb\xc2\x9bc\xe2\x80\xaed é" in ctl(
        "ladder", call_id, LC_ALL="C.UTF-8").out
    assert ctl("ladder", call_id, "--json").out.isascii()


def test_reload(system, ctl):
    system.start()
    file = system.front.config_file
    good = file.read_text()
    file.write_text(good.replace("<floor ", '<floor t99="1s" '))
    refused = ctl("reload", status=REFUSED)
    assert re.search(r"combined.xml:\d+: .*t99", refused.err) and refused.out == ""
    assert "REFUSED" in ctl("status").out and system.metric("mcptt_last_reload_failed") == 1
    file.write_text(good.replace('workers="2"', 'workers="1"'))
    assert re.fullmatch(r"Reloaded.\nNeeds a restart: .*workers.*\n", ctl("reload").out)
    assert ["Needs a restart", "<media> workers"] in cells(ctl("status").out)
    assert [system.metric(f'mcptt_reloads_total{{outcome="{outcome}"}}')
            for outcome in ("applied", "refused")] == [1, 1]


def test_restart_keeps_the_calls(system, ctl, alice, bob):
    system.use_store()
    a, b = alice.call(bob, control=None)
    assert ctl("restart").out == "Restarted. Active calls: 1.\n"
    assert Api(system.front).call()["restored"]
    a.talk_to(b)


def test_restart_without_a_store_is_refused(ctl):
    assert "<store>" in ctl("restart", status=REFUSED).err


def test_drain_waits_for_the_last_call(system, ctl, alice, bob):
    a, _ = alice.call(bob)
    waiting = Ctl(system, "--config", system.front.config_file, "drain", "--wait")
    system.front.logged("draining")
    assert ctl("health", status=REFUSED).out == "draining\n"
    assert waiting.process.poll() is None
    a.hang_up()
    assert "Active calls: 0" in waiting.finish().out
    ctl("resume")
    assert ctl("health").out == "ok\n"


def test_logging(ctl):
    assert cells(ctl("log-level", "debug").out) == [["Log level", "debug"], ["SIP trace", "off"]]
    assert cells(ctl("trace", "on").out) == [["Log level", "debug"], ["SIP trace", "on"]]


def test_where_the_token_comes_from(system, ctl):
    system.configure("admin", token="open-sesame")
    ctl("status")
    by_url = ("--url", Api(system.front).url, "status")
    token_file = system.directory / "token"
    token_file.write_text("open-sesame\n")
    Ctl(system, *by_url, "--token-file", token_file).finish()
    Ctl(system, *by_url, MCPTTCTL_TOKEN="open-sesame").finish()
    assert "token" in Ctl(system, *by_url).finish(REFUSED).err


def test_wrong_command_lines(ctl):
    for arguments, named in (
            ([], "command"), (["frobnicate"], "frobnicate"), (["release"], "ID"),
            (["status", "now"], "no argument"), (["trace", "maybe"], "on or off"),
            (["status", "--limit", "1"], "no filter"), (["calls", "--wait"], "drain"),
            (["calls", "--type", "odd"], "prearranged"), (["log-level", "loud"], "log-level takes"),
            (["status", "--url", "ftp://localhost"], "--url"),
            (["status", "--config", "missing.xml"], "missing.xml")):
        assert named in ctl(*arguments, status=MISUSE).err


def test_server_that_is_not_running(system, ctl):
    system.start()
    system.front.stop()
    result = ctl("status", "--json", status=UNREACHABLE)
    assert system.front.host in result.err and result.out == ""


def test_ipv4_loopback_on_a_machine_that_has_only_ipv6_besides(tmp_path):
    def body():
        machine = Namespace()
        machine.ip("link set lo up", "link add near type veth peer name far",
                   "address add fd00::1/64 dev near nodad", "link set near up")
        machine.enter()
        with System(tmp_path) as system:
            system.start()
            Ctl(system, "--config", system.front.config_file, "health").finish()

    isolated(body)
