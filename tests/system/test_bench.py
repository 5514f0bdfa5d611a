"""A tiny run of the benchmarks. They check their own work; no figure is judged here."""
import json
import os
import subprocess
import sys
from xml.etree import ElementTree

from harness.server import PROGRAM, ROOT

BENCHMARKS = ["call-cpu", "call-rate", "overload", "relay", "fan-out", "workers", "floor",
              "group-setup", "scale", "memory", "kpi"]


def test_a_tiny_run_does_all_the_work(tmp_path):
    figures, plot = tmp_path / "figures.json", tmp_path / "plot.svg"
    done = subprocess.run(
        [sys.executable, "-m", "bench", "--tiny", "--build", PROGRAM.parent, "--json", figures,
         "--plot", plot],
        env={**os.environ, "PYTHONPATH": ROOT / "tests", "TMPDIR": tmp_path},
        capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    results = json.loads(figures.read_text())["results"]
    assert list(results) == BENCHMARKS
    for name, rows in results.items():
        assert rows[0]["median"] > 0 or name == "memory", name  # a few calls may fit in free space
        assert all(f"\n| {row['work']} | " in done.stdout for row in rows)
    assert "bare sendmmsg loop" in "".join(ElementTree.parse(plot).getroot().itertext())
