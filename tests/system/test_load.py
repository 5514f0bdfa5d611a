"""mcptt-ua load, on the file that it writes itself. Counts are checked, and never speed."""
import contextlib
import json
import stat

import pytest

from harness import server, ua
from harness.namespace import Namespace, isolated
from harness.network import Network

BRIEF = ("--talk", "200ms", "--pause", "0ms", "--ramp", "0ms")
MEASURES = ("access_time", "end_to_end_access_time", "speech_delay", "late_entry", "sign_on")


class Bench:
    """A server of six users in a group of four and a pair, in a namespace with its usual ports."""

    def __init__(self, folder):
        self.namespace = Namespace()
        self.namespace.ip("link set lo up")
        self.namespace.enter()
        self.directory, self.network = folder, Network()
        self.options, self.environment = [], {}
        self.server = server.Server(self, 0, ["load"])
        self.file = self.server.config_file
        ua.run("load", "--write-config", self.file, "--users", 6, "--groups", 1, "--pairs", 1,
               "--admin", f"{self.server.host}:{self.server.admin_port}").check_returncode()

    def start(self):
        if not self.server.running:
            self.server.spawn()
            self.server.wait_until_serving()

    def edit(self, old, new):
        assert old in self.file.read_text()
        self.file.write_text(self.file.read_text().replace(old, new, 1))

    def load(self, *arguments, status=ua.SUCCESS):
        self.start()
        done = ua.run("--config", self.file, "load", *BRIEF, *arguments)
        assert done.returncode == status, done.stdout + done.stderr + self.server.log
        return done

    def result(self, *arguments, status=ua.SUCCESS):
        return json.loads(self.load("--json", *arguments, status=status).stdout)

    def close(self):
        self.server.kill()
        self.network.close()


@pytest.fixture
def on_bench(tmp_path):
    def run(test):
        def body():
            with contextlib.closing(Bench(tmp_path)) as bench:
                test(bench)
        isolated(body)
    return run


@pytest.mark.parametrize("arguments", [(), ("--pre-established",)], ids=["on-demand", "session"])
def test_every_call_burst_and_packet_is_counted(on_bench, arguments):
    @on_bench
    def _(bench):
        result = bench.result("--calls", 2, "--bursts", 3, *arguments)

        counts = "users", "groups", "pairs", "group_calls", "private_calls", "bursts"
        assert [result[name] for name in counts] == [6, 1, 1, 2, 2, 12]
        packets = result["packets"]
        assert packets["sent"] >= 12 * 10 and packets["lost"] == 0
        assert 2 * 2 * 10 + 2 * 3 * 10 <= packets["received"] <= 3 * packets["sent"]
        assert [result[name]["samples"] for name in MEASURES] == [8, 4, packets["received"], 2, 6]
        for times in map(result.get, MEASURES):
            assert 0 < times["p50_ms"] <= times["p95_ms"] <= times["p99_ms"] <= times["max_ms"]
        assert result["own_delay"]["samples"] > 0
        assert not any(result["failures"].values())
        bench.server.stop()


def test_the_duration_ends_an_endless_call_and_a_part_has_its_share(on_bench):
    @on_bench
    def _(bench):
        done = bench.load("--duration", "500ms", "--bursts", 0, "--parts", 2, "--part", 2)

        assert "users     2; groups 0, pairs 1" in done.stdout
        assert "calls     0 group, 1 private" in done.stdout
        assert ["late", "entry", "0", *"----"] in map(str.split, done.stdout.splitlines())
        assert "signing on: 0 of 2" in done.stderr


def test_lost_speech_is_counted_and_fails_the_run(on_bench):
    @on_bench
    def _(bench):
        # Of the RTP with payload type 96 or 97 that leaves the server, every fifth packet.
        bench.namespace.nft("""table ip loss { chain input { type filter hook input priority 0;
            udp sport 10000-32767 @th,64,8 0x80 @th,73,6 48 numgen inc mod 5 4 drop; }; }""")
        pair = "--calls", 1, "--bursts", 1, "--parts", 2, "--part", 2
        result = bench.result(*pair, status=ua.UNFINISHED)

        assert result["packets"]["lost"] == result["packets"]["sent"] // 5
        assert not any(result["failures"].values())
        bench.load(*pair, "--max-loss", 250000)


def test_a_refused_call_fails_the_run(on_bench):
    @on_bench
    def _(bench):
        bench.edit('id="sip:user5@load.example"', 'id="sip:user5@load.example" deny="private-call"')
        result = bench.result("--calls", 1, "--bursts", 1, status=ua.CALL_REFUSED)

        assert (result["failures"]["call_refused"], result["group_calls"]) == (1, 1)


def test_no_call_is_made_unless_all_sign_on(on_bench):
    @on_bench
    def _(bench):
        bench.start()
        bench.edit('password="', 'password="wrong')
        result = bench.result(status=ua.NOT_SIGNED_ON)

        assert (result["failures"]["not_signed_on"], result["bursts"]) == (1, 0)
        assert result["access_time"]["p50_ms"] is None


def test_a_server_that_dies_fails_the_run_and_does_not_hang_it(on_bench):
    @on_bench
    def _(bench):
        bench.start()
        arguments = "--config", bench.file, "load", *BRIEF, "--patience", "2s", "--bursts", 0
        with contextlib.closing(ua.Ua(bench.network, bench.directory, "load",
                                      [*arguments, "--calls", 1])) as load:
            bench.server.logged("set-up type=private")
            bench.server.kill()
            load.finish(ua.UNFINISHED)
            assert load.events[0]["failures"]["stalled"] == 2


def test_the_file_is_private_valid_and_never_replaced(tmp_path):
    file = tmp_path / "load.xml"
    write = "load", "--write-config", file, "--users", 7, "--groups", 2, "--server", "[::1]:5070"
    assert ua.run(*write).returncode == ua.SUCCESS
    text = file.read_text()

    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert [group.count("<member") for group in text.split("<group")[1:]] == [3, 4]
    assert server.run("--config", file, "--check").returncode == 0
    assert ua.run(*write).returncode == ua.FAILURE and file.read_text() == text


@pytest.mark.parametrize("arguments, words", [
    (("--write-config", "-", "--users", 3, "--groups", 2), "two users to each"),
    (("--users", 10), "go with --write-config"),
    ((), "needs the server's file")])
def test_mistakes_are_explained(arguments, words):
    done = ua.run("load", *arguments)
    assert done.returncode == ua.USAGE and words in done.stderr
