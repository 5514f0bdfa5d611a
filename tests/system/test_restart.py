"""A restart in place: what it takes along, and when it is refused."""
import re
import socket

import pytest

from harness.operator import Api, Ctl

pytestmark = pytest.mark.topology("combined")
REFUSED = 1


@pytest.fixture
def server(system):
    system.use_store()
    return system.front


def restart(server, status=0):
    __tracebackhide__ = True
    return Ctl(server.system, "--url", Api(server).url, "restart").finish(status)


def edit(server, pattern, replacement):
    text, count = re.subn(pattern, replacement, server.config_file.read_text(), count=1)
    assert count == 1
    server.config_file.write_text(text)


def add_listener(server, host, port):
    edit(server, "</sip>", f'<listen address="{host}" port="{port}" transports="udp"/></sip>')


def switches(server):
    status = Api(server).get("status")
    return status["draining"], status["log_level"], status["trace"]


def test_switches_stay_as_the_operator_left_them(system, server):
    api = Api(server)
    api.post("drain")
    api.post("logging", log_level="debug", trace=True)
    assert "still draining" in restart(server).out
    assert switches(server) == (True, "debug", True)
    api.post("resume")
    api.post("logging", log_level="info", trace=False)
    restart(server)
    assert switches(server) == (False, "info", False)


def test_bad_file_is_told_to_whoever_asked(system, server):
    system.start()
    edit(server, "<floor ", '<floor t99="1s" ')
    assert re.search(r"combined.xml:\d+: .*t99.*\n.*could not start", restart(server, REFUSED).err)
    server.logged(r"error .*combined.xml:\d+: .*t99")
    assert "t99" in Api(server).get("status")["refused_restart"]["problems"][0]
    edit(server, 't99="1s" ', "")
    restart(server)
    assert Api(server).get("status")["refused_restart"] is None


def test_change_that_would_drop_the_calls_waits_for_their_end(system, server, alice, bob):
    a, b = alice.call(bob, control=None)
    good = server.config_file.read_text()
    for name, pattern, replacement in (
            ("<listen>", r'(<listen [^>]*port=")\d+', r"\g<1>5999"),
            ("<media>", r'ports="(\d+)', lambda found: f'ports="{int(found[1]) + 2}'),
            ("<store>", r"<store [^>]*>", ""),
            ("<store>", r'(<store [^>]*file=")[^"]*', r"\1other.db")):
        server.config_file.write_text(good)
        edit(server, pattern, replacement)
        assert f"would not survive the change of {name}" in restart(server, REFUSED).err
    a.talk_to(b)
    system.hang_up_all()
    system.wait_until_idle()
    restart(server)
    assert (system.directory / "other.db").exists()


def test_new_listener_must_be_free(system, server, alice, bob):
    a, b = alice.call(bob, control=None)
    with socket.socket(type=socket.SOCK_DGRAM) as squatter:
        squatter.bind((server.host, 5999))
        add_listener(server, server.host, 5999)
        assert f"<listen> cannot have {server.host}:5999" in restart(server, REFUSED).err
    assert server.reload() and Api(server).get("status")["needs_restart"] == ["<listen>"]
    assert restart(server).out == "Restarted. Active calls: 1.\n"
    assert Api(server).get("status")["needs_restart"] == []
    a.talk_to(b)
