"""Adds up the test cases of both kinds, for the closing line of scripts/test.

Usage: tally.py MESON-TESTLOG.json PYTEST-JUNIT.xml
"""

import json
import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

Tally = Counter[str]


def count_program(tap: str, exited_well: bool) -> Tally:
    """Counts the cases of one cmocka program, from its TAP output."""
    planned = sum(int(count) for count in re.findall(r"^1\.\.(\d+)$", tap, re.MULTILINE))
    results = re.findall(r"^(ok|not ok) \d+ (# SKIP)?", tap, re.MULTILINE)
    skipped = sum(1 for _, skip in results if skip)
    passed = results.count(("ok", ""))
    # Cases that a crash kept from running have failed too.
    failed = planned - passed - skipped
    # A leak shows only in the exit status, after every case has passed.
    if not exited_well or not planned:
        failed = max(failed, 1)
    return Counter(passed=passed, failed=failed, skipped=skipped)


def count_unit(report: Path) -> Tally:
    tally: Tally = Counter()
    for line in report.read_text().splitlines():
        program = json.loads(line)
        tally += count_program(program["stdout"], program["result"] == "OK")
    return tally


def outcome(case: ElementTree.Element) -> str:
    tags = {child.tag for child in case}
    if tags & {"failure", "error"}:
        return "failed"
    return "skipped" if "skipped" in tags else "passed"


def count_system(report: Path) -> Tally:
    return Counter(outcome(case) for case in ElementTree.parse(report).iter("testcase"))


def main(unit_report: Path, system_report: Path) -> int:
    total: Tally = Counter()
    for count, report in (count_unit, unit_report), (count_system, system_report):
        tally = count(report) if report.exists() else Counter()
        if not tally["passed"] and not tally["failed"]:
            print(f"No test ran for {report}, which counts as a failure.")
            tally["failed"] = 1
        total += tally

    skipped = f", {total['skipped']} skipped" if total["skipped"] else ""
    print(f"{total['passed']} passed, {total['failed']} failed{skipped}")
    return 1 if total["failed"] else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
