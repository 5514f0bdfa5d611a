"""/metrics, and the history behind the console's charts."""
import re
import subprocess

import pytest

from harness.network import PATIENCE
from harness.operator import Api
from harness.program import installed
from harness.server import ROOT
from harness.urgency import EMERGENCY

pytestmark = pytest.mark.topology("combined")


def series(system, name):
    """{labels: value} of those that are not zero."""
    return {key.removeprefix(name): value for key, value in system.front.metrics().items()
            if value and key.startswith(name + "{")}


def test_calls_refusals_and_latencies(system, alice, bob, dave, fire):
    alice.call(bob).caller.hang_up()
    a, b, c = alice.call(fire, info=EMERGENCY)
    a.take_floor(b, c)
    dave.dial(fire).refused(403, 116)
    dave.alert(fire).expect(403)
    assert series(system, "mcptt_calls_in_progress") == {
        '{type="prearranged",urgency="emergency"}': 1}
    assert series(system, "mcptt_calls_answered_total") == {
        '{type="private"}': 1, '{type="prearranged"}': 1}
    assert series(system, "mcptt_calls_finished_total") == {
        '{type="private",outcome="completed"}': 1, '{type="prearranged",outcome="refused"}': 1}
    assert series(system, "mcptt_refusals_total")['{request="call",warning="116"}'] == 1
    assert series(system, "mcptt_refusals_by_status_total") == {
        '{request="call",status="403"}': 1, '{request="other",status="403"}': 1}
    assert system.metric("mcptt_call_set_up_seconds_count") == 2
    assert system.metric("mcptt_call_set_up_seconds_sum") > 0
    system.wait(lambda: system.metric("mcptt_floor_grant_seconds_count") == 1, "the grant's time")

    response = system.front.http("/metrics")
    assert response.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    check = subprocess.run([installed("promtool"), "check", "metrics"], input=response.text,
                           capture_output=True, text=True, timeout=4 * PATIENCE)
    assert (check.returncode, check.stdout + check.stderr) == (0, "")


def test_requests_that_no_role_sees(system, alice, bob):
    erin = system.handset("erin")
    erin.sign_on()
    assert series(system, "mcptt_sip_refusals_total") == {}
    alice.dial(bob, headers={"Session-Expires": "soon"}).refused(400)
    erin.agent.digest = type(erin.agent.digest)("erin", "a guess")
    erin.dial(bob).refused(403)
    Api(system.front).post("drain")
    alice.dial(bob).refused(503)
    assert series(system, "mcptt_sip_refusals_total") == {
        '{status="400"}': 1, '{status="403"}': 1, '{status="503"}': 1}


def test_a_peer_cannot_add_series(system, alice, bob):
    before = set(system.front.metrics())
    for status, warning in ((499, "999 made up"), (498, 'x\\"} 1'), (497, "1200 too long")):
        a = alice.dial(bob)
        bob.incoming().reject(status, warning)
        a.refused(status)
    alice.dial(bob, info={"session-type": "made-up"}).refused(403)
    assert set(system.front.metrics()) - before == {
        'mcptt_refusals_by_status_total{request="call",status="403"}',
        'mcptt_refusals_total{request="call",warning="100"}'}
    assert series(system, "mcptt_refusals_by_status_total")['{request="call",status="other"}'] == 3


def test_history_follows_the_calls(system, alice, bob):
    api = Api(system.front)
    alice.call(bob)
    system.wait(lambda: api.get("history")["calls_active"][-1:] == [1], "a sample")
    history = api.get("history")
    assert sum(rate > 0 for rate in history["answered_per_second"]) == 1
    mean, = filter(None, history["mean_set_up_seconds"])
    assert mean == pytest.approx(api.call()["set_up_seconds"])


def test_the_manual_lists_every_metric(system):
    served = re.findall(r"# TYPE (\S+)", system.front.http("/metrics").text)
    listed = re.findall(r"`(mcptt_\w+)", (ROOT / "docs/http.md").read_text())
    assert set(served) == set(listed)
