"""One line of JSON for each call that is over."""
import json
import re
import resource
import signal

import pytest

from harness.operator import Api
from harness.warning_texts import WARNINGS

combined = pytest.mark.topology("combined")


@pytest.fixture
def file(system):
    system.configure("call-records", file="calls.jsonl")
    return system.directory / "calls.jsonl"


def written(system, file, count):
    __tracebackhide__ = True
    system.wait(lambda: file.exists() and file.read_text().count("\n") >= count, "call records")
    records = [json.loads(line) for line in file.read_text().splitlines()]
    assert len(records) == count
    return records


@combined
def test_each_call_has_one_record_however_it_ends(system, file, alice, bob, dave, fire):
    absent = system.user("absent")
    a, b, c = alice.call(fire)
    a.take_floor(b, c)
    system.wait(lambda: Api(system.front).call()["talkers"], "news of the floor")
    system.hang_up_all()
    dave.dial(fire).refused(403, 116)
    busy = alice.dial(bob)
    bob.incoming().reject(486)
    busy.refused(486)
    alice.dial(absent).refused(404)
    impatient, ringing = alice.dial(bob), bob.incoming().ring()
    impatient.response(180)
    impatient.cancel()
    ringing.expect("CANCEL")
    records = written(system, file, 5)
    assert records == Api(system.front).records(5)
    assert [(each["outcome"], each["status"], each["warning"]) for each in records] == [
        ("completed", None, None), ("refused", 403, 116), ("refused", 486, None),
        ("refused", 404, None), ("cancelled", 487, None)]
    assert (records[0]["talk_bursts"], records[0]["joins"], records[0]["group"]) == (1, 3, fire.id)
    assert (records[1]["caller"], records[1]["cause"]) == (dave.id, WARNINGS[116])


@combined
def test_a_peers_words_stay_within_one_string(system, file, alice, bob):
    a = alice.dial(bob)
    bob.incoming().reject(486, 'busy \\"}, {\\"id\\": é')
    a.refused(486)
    record, = written(system, file, 1)
    assert '"}, {"id": é' in record["cause"] and file.read_bytes().isascii()


@combined
def test_reload_opens_the_file_anew(system, file, alice, bob):
    alice.call(bob).caller.hang_up()
    written(system, file, 1)
    rotated = file.rename(file.with_suffix(".1"))
    system.reload()
    alice.call(bob).caller.hang_up()
    assert written(system, file, 1) != written(system, rotated, 1)


@combined
def test_calls_that_the_exit_ends_are_written_without_admin_too(system, file, alice, bob):
    server = system.front
    system.start()
    server.stop()
    server.config_file.write_text(re.sub(r"<admin .*", "", server.config_file.read_text()))
    server.spawn()
    system.wait(lambda: server.log.count("is ready") == 2, "the second start")
    alice.call(bob)
    server.stop(signal.SIGTERM)
    assert server.log.count("listening for HTTP") == 1
    record, = written(system, file, 1)
    assert (record["outcome"], record["ended_by"]) == ("completed", None)


@combined
def test_calls_go_on_when_the_file_cannot_be_written(system, file, alice, bob):
    file.symlink_to("/dev/full")
    alice.call(bob).caller.hang_up()
    system.front.logged("cannot write call records to .*calls.jsonl: No space")
    system.reload()
    assert "No space" in Api(system.front).get("status")["call_records"]["failure"]
    bob.call(alice).caller.hang_up()
    file.unlink()
    system.reload()
    assert [each["caller"] for each in written(system, file, 2)] == [alice.id, bob.id]
    system.front.logged("call records are written to .* again")
    assert system.metric("mcptt_call_records_lost_total") == 0


@combined
def test_full_disk_leaves_no_part_of_a_line(system, file, alice, bob):
    """The file is longer than the log and the store, so the limit stops it alone."""
    padding = json.dumps({"padding": "x" * 2**20}) + "\n"
    file.write_text(padding)
    system.start()
    resource.prlimit(system.front.process.pid, resource.RLIMIT_FSIZE, (len(padding) + 99, -1))
    alice.call(bob).caller.hang_up()
    system.front.logged("cannot write call records")
    resource.prlimit(system.front.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
    assert written(system, file, 2)[1]["caller"] == alice.id


@combined
def test_records_that_still_wait_at_the_exit_are_told_of(system, file, alice, bob):
    file.symlink_to("/dev/full")
    alice.call(bob)
    system.front.stop()
    system.front.logged("call records that are lost: 1")
    assert "again" not in system.front.log
