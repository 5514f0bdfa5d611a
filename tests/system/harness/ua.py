"""The real client, mcptt-ua, beside a System's servers.

    def test_call(system, clients):
        alice, bob = clients.user("alice"), clients.user("bob")
        listener = clients.listen(bob, "--calls", 1, "--record", "heard.wav")
        clients.start(alice, "private", bob.id, "--say", tone).finish()
        listener.finish()

A test module gets the fixture by `pytest_plugins = ["harness.ua"]`.
"""
import contextlib
import subprocess

import pytest

from .network import PATIENCE
from .server import SANITIZER_REPORT
from .ua_process import (CALL_REFUSED, ENVIRONMENT, FAILURE, NO_FLOOR, NO_SERVER, NOT_SIGNED_ON,
                         PROGRAM, SUCCESS, UNFINISHED, USAGE, Clients, Ua)

__all__ = ["CALL_REFUSED", "ENVIRONMENT", "FAILURE", "NO_FLOOR", "NO_SERVER", "NOT_SIGNED_ON",
           "PROGRAM", "SUCCESS", "UNFINISHED", "USAGE", "Clients", "Ua", "clients", "run"]


def run(*arguments, given="", **options):
    """Runs it to its end. No scripted party is served meanwhile."""
    done = subprocess.run([PROGRAM, *map(str, arguments)], input=given, capture_output=True,
                          text=True, timeout=2 * PATIENCE, **{"env": ENVIRONMENT} | options)
    assert not SANITIZER_REPORT.search(done.stderr), done.stderr
    return done


@pytest.fixture
def clients(system):
    with contextlib.closing(Clients(system)) as made:
        yield made
    print(*made.all, sep="\n")  # pytest shows it if the test failed
