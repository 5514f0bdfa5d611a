"""mcptt-ua when its server goes away without a word."""
import signal

import pytest

from harness import floor, sound, ua
from harness.foreign import ForeignServer

pytest_plugins = ["harness.ua"]
pytestmark = pytest.mark.topology("combined")


@pytest.fixture
def ann(clients):
    return clients.user("ann")


@pytest.fixture
def beep(tmp_path):
    return sound.write_tone(tmp_path / "beep.wav", 440, 0.1)


@pytest.fixture
def member(system, clients, ann):
    """Ann, in a chat group's call. She takes the interval of her probes from the server's file."""
    system.configure("sip", probe_interval="100ms")
    system.group("chat", ann, type="chat")

    def join(*arguments):
        client = clients.start(ann, "group", "chat", *arguments)
        client.expect("started")
        return client

    return join


@pytest.mark.parametrize("how", [(), ("--pre-established",)], ids=["on demand", "pre-established"])
def test_a_server_that_has_forgotten_the_call(system, member, how):
    client = member(*how)
    system.front.stop(signal.SIGKILL)
    system.front.start_again()
    client.finish(ua.UNFINISHED).expect("ended")


def test_a_server_that_comes_back_with_the_call(system, member):
    system.use_store()
    client = member()
    system.crash()
    client.order("emergency").expect("urgency")
    client.quit()


def test_a_sound_that_no_server_was_there_for(system, clients, ann, bob, beep):
    client = clients.start(ann, "private", bob.id, "--no-floor-control")
    leg = bob.incoming().answer()
    client.expect("started")
    system.front.stop(signal.SIGKILL)
    client.order(f"say {beep}", "wait said", "quit")
    assert "the server has gone" in client.finish(ua.NO_SERVER).log
    system.front.start_again()
    leg.request("BYE").expect(481)


def test_a_release_that_nobody_answers(clients, ann, beep):
    server = ForeignServer(clients)
    client = server.start(ann, "private", "ben", "--say", beep)
    leg = server.incoming().answer(control="mc_implicit_request;mc_granted")
    while not (data := leg.control.receive().data):
        pass  # a keep-alive
    assert floor.FloorMessage(data).kind == floor.RELEASE
    assert "the server did not confirm" in client.finish(ua.UNFINISHED).log
