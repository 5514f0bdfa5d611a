"""The store's file: refusing a bad one, a full disk, and a restart in place."""
import contextlib
import os
import resource
import shutil
import signal
import socket
import sqlite3
import stat

import pytest

from harness import server as servers

pytestmark = pytest.mark.topology("combined")


@pytest.fixture
def server(system):
    system.use_store()
    return system.front


@contextlib.contextmanager
def opened(path):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        yield database


def run_sql(path, sql):
    with opened(path) as database:
        database.executescript(sql)


def overwrite(path, offset, data):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(data)


def change_a_record(path):
    path.write_bytes(path.read_bytes().replace(b"sip:erin@", b"sip:evil@"))


@pytest.mark.parametrize("spoil, said", [
    (lambda path: path.write_text("This is a letter, not a database.\n" * 9), "is damaged"),
    (lambda path: os.truncate(path, 4096), "is damaged"),
    (lambda path: overwrite(path, 4096, b"\xff" * 64), "is damaged"),
    (change_a_record, "is damaged"),
    (lambda path: run_sql(path, "DROP TABLE records"), "is damaged"),
    (lambda path: run_sql(path, "PRAGMA user_version = 99"), "has format 99, from a newer mcpttd"),
    (lambda path: run_sql(path, "PRAGMA application_id = 7"), "is not a store of mcpttd"),
], ids=["text", "cut-short", "page", "record", "table", "newer", "foreign"])
def test_bad_file_is_refused_by_name_and_left_alone(system, server, spoil, said):
    system.handset("erin").sign_on()
    server.stop()
    spoil(server.store_file)
    before = server.store_file.read_bytes()
    result = servers.run("--config", server.config_file)
    assert result.returncode == 1 and f"{server.store_file} {said}" in result.stderr
    assert result.stderr.endswith("cannot start\n")
    assert not servers.SANITIZER_REPORT.search(result.stderr)
    assert server.store_file.read_bytes() == before


@pytest.mark.parametrize("lose", [os.unlink, lambda path: os.truncate(path, 0)],
                         ids=["missing", "empty"])
def test_log_without_its_database_is_refused_and_left_alone(system, server, lose):
    system.handset("erin").sign_on()
    server.stop(signal.SIGKILL)
    log = server.store_file.with_name(server.store_file.name + "-wal")
    before = log.read_bytes()
    lose(server.store_file)
    result = servers.run("--config", server.config_file)
    assert result.returncode == 1 and f"{server.store_file} is damaged" in result.stderr
    assert log.read_bytes() == before


def test_file_is_private_and_held_by_one_server(system, server):
    system.start()
    result = servers.run("--config", server.config_file)
    assert result.returncode == 1 and f"{server.store_file} is in use" in result.stderr
    for path in system.directory.glob(server.store_file.name + "*"):
        assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_check_names_a_missing_folder(system, server):
    system.use_store(file="nowhere/state.db")
    system.write_configuration()
    result = servers.run("--config", server.config_file, "--check")
    assert result.returncode == 1 and "give a file in a folder that exists" in result.stderr


def test_failed_start_keeps_the_calls(system, server, alice, bob):
    a, b = alice.call(bob)
    server.stored()
    server.stop(signal.SIGKILL)
    with socket.create_server((server.host, server.admin_port)):
        assert servers.run("--config", server.config_file).returncode == 1
    server.start_again()
    a.hang_up()
    b.expect("BYE")


def test_call_whose_port_is_taken_ends_cleanly(system, server, alice, bob):
    a, b = alice.call(bob)
    server.stored()
    server.stop(signal.SIGKILL)
    with socket.socket(type=socket.SOCK_DGRAM) as squatter:
        squatter.bind(b.remote.speech.address)
        server.start_again()
    a.expect("BYE")
    b.expect("BYE")
    server.logged("is not restored: its ports are taken")


@contextlib.contextmanager
def full_disk(server):
    """No file may grow, and the log of the store is at its end."""
    limit = server.store_file.with_name(server.store_file.name + "-wal").stat().st_size
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (min(limit, 4000), -1))
    yield
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (-1, -1))


def test_full_disk_raises_the_alarm_and_calls_go_on(system, server, alice, bob, carol, dave):
    erin = system.handset("erin")
    a, b = alice.call(bob)
    server.stored()
    with full_disk(server):
        refusal = erin.register().refused(503, "store")
        server.logged("cannot write the store")
        assert refusal["Retry-After"] and server.metrics()["mcptt_store_failing"] == 1
        assert "store" in server.http("/healthz").text
        c, d = carol.call(dave)
        a.take_floor(b)
        a.talk_to(b)
        server.signal(signal.SIGUSR2)
        server.logged("not restarting: the store cannot be written")
    server.logged("is written again")
    assert server.http("/healthz").status == 200
    server.crash()
    c.hang_up()
    d.expect("BYE")


def test_operator_may_prefer_service_to_the_promise(system, server):
    system.use_store(accept_unstored=True)
    erin = system.handset("erin")
    server.stored()
    with full_disk(server):
        erin.register().expect(200)
        server.logged("cannot write the store")


# Restarting in place

def restart(server):
    starts = server.log.count("is ready")
    server.signal(signal.SIGUSR2)
    server.network.wait(lambda: server.log.count("is ready") > starts, "the restart")


def test_upgrade_keeps_the_process_and_its_calls(system, server, alice, bob, monkeypatch):
    program = system.directory / "mcpttd"
    monkeypatch.setattr(servers, "PROGRAM", shutil.copy(servers.PROGRAM, program))
    a, b = alice.call(bob)
    a.take_floor(b)
    os.replace(shutil.copy(program, system.directory / "new"), program)
    assert os.readlink(f"/proc/{server.process.pid}/exe").endswith("(deleted)")
    restart(server)
    assert os.readlink(f"/proc/{server.process.pid}/exe") == str(program)
    a.talk_to(b)
    b.hang_up()
    a.expect("BYE")
    program.unlink()


def test_no_restart_into_a_bad_configuration(system, server, alice, bob):
    a, b = alice.call(bob)
    server.config_file.write_text("<mcptt-server/>")
    server.signal(signal.SIGUSR2)
    server.logged("not restarting: the program could not start")
    a.take_floor(b)


def test_no_restart_without_a_store(system):
    system.config.stored = False
    system.start()
    system.front.signal(signal.SIGUSR2)
    system.front.logged("not restarting: without <store>")


def test_service_manager_is_told(system, server):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        name = f"mcpttd-test-manager-{os.getpid()}"
        manager.bind("\0" + name)
        manager.settimeout(15)
        system.environment["NOTIFY_SOCKET"] = "@" + name
        system.start()
        server.reload()
        restart(server)
        server.stop()
        states = [manager.recv(99).decode().splitlines()[0] for _ in range(6)]
    assert states == ["READY=1", *["RELOADING=1", "READY=1"] * 2, "STOPPING=1"]
