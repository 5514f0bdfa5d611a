"""Fixtures. A test that takes `system` runs combined and split, unless marked with a topology."""
import contextlib
import resource

import pytest

pytest.register_assert_rewrite("harness")

from harness import System  # noqa: E402 (its assertions are to be rewritten)
from harness.server import PROGRAM  # noqa: E402

LOG_LINES_SHOWN = 120


def pytest_configure(config):
    if not PROGRAM.is_file():
        raise pytest.UsageError(f"{PROGRAM} does not exist: build it, or set MCPTTD to its path")
    # Each leg of a large call has three sockets.
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def pytest_generate_tests(metafunc):
    if "system" in metafunc.fixturenames:
        marker = metafunc.definition.get_closest_marker("topology")
        topologies = marker.args if marker else ("combined", "split")
        metafunc.parametrize("system", topologies, indirect=True)


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item):
    """Runs after a test's body has passed, so that a leak counts as that test's failure."""
    if "system" in item.funcargs:
        item.funcargs["system"].finish()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    system = (item.funcargs or {}).get("system")
    if report.failed and system:
        report.sections.append(("SIP", system.transcript()))
        for server in system.servers:
            tail = server.log.splitlines()[-LOG_LINES_SHOWN:]
            report.sections.append((str(server.log_file), "\n".join(tail)))


@pytest.fixture
def system(request, tmp_path):
    with contextlib.closing(System(tmp_path, request.param)) as system:
        yield system


@pytest.fixture
def alice(system):
    return system.phone("alice")


@pytest.fixture
def bob(system):
    return system.phone("bob")


@pytest.fixture
def carol(system):
    return system.phone("carol")


@pytest.fixture
def dave(system):
    return system.phone("dave")


@pytest.fixture
def fire(system, alice, bob, carol):
    """A prearranged group of Alice (priority 10), Bob (5) and Carol (1), all affiliated."""
    group = system.group("fire")
    for member, priority in ((alice, 10), (bob, 5), (carol, 1)):
        group.member(member, priority=priority)
    return group


@pytest.fixture
def ops(system, alice, bob, carol):
    """A chat group of the same three, none of them affiliated."""
    group = system.group("ops", type="chat")
    for member, priority in ((alice, 10), (bob, 5), (carol, 1)):
        group.member(member, priority=priority, affiliated=False)
    return group


@pytest.fixture
def peer(system):
    """The foreign server beside a lone participating or controlling function."""
    return system.peer()
