"""A record of the participating function that lacks a value is dropped, and no more than that."""
import contextlib
import signal
import sqlite3
import zlib

import pytest

from harness import alias
from harness.alias import Alias
from harness.continuity import everyone_talks
from harness.regroup import Regroup


def lose_value(server, kind, name):
    """Gives the value another name in each record of that kind, so that it reads as absent."""
    key = bytes([0xa0 + len(name)]) + name.encode()  # a short MessagePack string
    with contextlib.closing(sqlite3.connect(server.store_file)) as store, store:
        found = store.execute("SELECT id, body FROM records WHERE kind = ? AND instr(body, ?)",
                              (kind, key)).fetchall()
        assert found, f"no {kind} has {name}"
        for number, body in found:
            body = body.replace(key, key[:-1] + b"?")
            store.execute("UPDATE records SET body = ?, crc = ? WHERE id = ?",
                          (body, zlib.crc32(kind.encode() + body), number))


def restart_without(server, *values):
    server.stored()
    server.stop(signal.SIGKILL)
    for kind, name in values:
        lose_value(server, kind, name)
    server.start_again()


@pytest.mark.topology("split")
@pytest.mark.parametrize("kind, name", [
    ("relay", "user"), ("relay", "invitation"), ("relay", "callee"), ("relay", "bridge"),
    ("pre-established", "theirs"), ("pre-established", "dock"), ("pre-established", "request")])
def test_call_is_ended_for_all_its_parties(system, alice, bob, kind, name):
    system.use_store()
    session = alice.pre_establish()
    b, = session.call(bob)
    restart_without(system.front, (kind, name))
    b.expect("BYE")
    if kind == "relay":
        session.disconnected()
        everyone_talks(session, *session.call(bob))
    else:
        session.expect("BYE")
        system.wait_until_idle()


@pytest.mark.topology("combined")
@pytest.mark.parametrize("values", [
    [("user-clients", "next-hop")],
    [("user-clients", "user"), ("user-group-lists", "client")],
    [("user-clients", "public-id"), ("user-group", "status"), ("user-regroup", "notice")],
], ids=["clients", "lists", "groups"])
def test_user_starts_afresh(system, alice, values):
    system.use_store()
    bob, boss = system.phone("bob", contact=None), system.phone("boss", allow="regroup")
    crew, driver = system.group("crew", alice), Alias(system, "driver", alice, bob)
    crew.member(bob, affiliated=False)
    regroup = Regroup(system.group("template", preconfigured_only=True), users=(alice, bob))
    bob.sign_on()
    bob.affiliate(crew)
    alias.hold(bob, driver)
    regroup.create(boss)
    restart_without(system.front, *values)
    bob.affiliations.terminated()
    alice.dial(bob).refused(404)
    alias.hold(alice, driver)


@pytest.mark.topology("combined")
def test_alias_is_activated_anew(system, bob):
    system.use_store()
    driver = Alias(system, "driver", bob)
    aliases = alias.hold(bob, driver)
    restart_without(system.front, ("user-aliases", "status"))
    aliases.expect()
    aliases.hold(driver)
