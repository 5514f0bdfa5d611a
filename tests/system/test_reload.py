"""Reloading as such. What it does to users and groups is tested beside them."""
import signal

import pytest

pytestmark = pytest.mark.topology("combined")


def edit(server, old, new):
    text = server.config_file.read_text()
    assert old in text
    server.config_file.write_text(text.replace(old, new, 1))


def test_bad_file_changes_nothing_and_says_why(system, alice, bob):
    server = system.front
    system.start()
    edit(server, 'id="sip:bob@', 'deny="private-call-participation" colour="red" id="sip:bob@')
    assert not server.reload()
    server.logged(r'combined\.xml:\d+: .*"colour"')
    server.config_file.unlink()
    assert not server.reload()
    alice.call(bob)


@pytest.mark.parametrize("old, new, name", [
    ("<listen ", '<listen transports="udp" ', "<listen>"),
    ('ports="20000-29999"', 'ports="30000-30999"', "<media> ports"),
    ('workers="2"', 'workers="1"', "<media> workers"),
    ("<sip", '<store file="other.db"/><sip', "<store> file"),
])
def test_what_needs_a_restart_is_named_and_the_rest_applies(system, alice, bob, carol, old, new,
                                                            name):
    server = system.front
    system.config.stored = False
    system.start()
    edit(server, old, new)
    edit(server, 'id="sip:carol@', 'deny="private-call" id="sip:carol@')
    for count in (1, 2):
        assert server.reload()
        assert server.log.count(f"this change needs a restart: {name}\n") == count
    carol.dial(bob).refused(403, 107)
    a, _ = alice.call(bob)
    assert server.owns(a.remote.speech)


def test_another_domain_is_refused_whole(system, alice, bob):
    server = system.front
    system.start()
    edit(server, 'domain="mcptt.example"', 'domain="other.example"')
    assert not server.reload()
    server.logged("this change needs a restart: <mcptt-server> domain")
    alice.call(bob)


def test_last_of_many_signals_finds_the_last_file(system, alice, bob):
    server = system.front
    system.start()
    for _ in range(20):
        server.signal(signal.SIGHUP)
    edit(server, "<user ", '<user id="sip:new@mcptt.example"/><user ')
    server.signal(signal.SIGHUP)
    server.logged(r"reloaded .*users: 3")
    server.signal(signal.SIGHUP)
