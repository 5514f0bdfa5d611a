"""The calls of scripts/demo: mcptt-ua says a tone, others record it, and it is measured."""

import contextlib
import difflib
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass

from harness import System, sound
from harness.config import User
from harness.ua_process import Clients
from ladder import LEGEND, SERVER, Arrow, Ladder, media_arrows, sip_arrows

PITCH = 440
SECONDS = 1
CALL_METHODS = ("INVITE", "ACK", "BYE")


@dataclass(frozen=True)
class Recording:
    listener: str
    tone: sound.Tone

    @property
    def is_whole(self) -> bool:
        return bool(self.tone.matches(PITCH, SECONDS))

    def __str__(self) -> str:
        return f"{self.listener} recorded {self.tone.pitch:.0f} Hz for {self.tone.seconds:.2f} s"


def show(title: str, lines: Iterable[object]) -> None:
    print(f"\n{title}\n")
    for line in lines:
        print(f"    {line}")


def show_rewrite(kind: str, arrows: list[Arrow], sender: str, receiver: str) -> None:
    described = [(arrow, arrow.message.sdp) for arrow in arrows
                 if arrow.message and arrow.message.sdp]
    before = next(sdp for arrow, sdp in described if arrow.source == sender)
    after = next(sdp for arrow, sdp in described if arrow.destination == receiver)
    lines = difflib.ndiff(before.text.strip().splitlines(), after.text.strip().splitlines())
    show(f"The SDP {kind}: - as {sender} sent it, + as {receiver} received it",
         (line for line in lines if not line.startswith("?")))


class Demo:
    def __init__(self, system: System, clients: Clients) -> None:
        self.system = system
        self.clients = clients
        self.tone = sound.write_tone(system.directory / "tone.wav", PITCH, SECONDS)
        self.users: dict[str, User] = {}
        self.names: dict[str, str] = {}  # by host
        fire = system.group("fire")
        for number, (name, priority) in enumerate((("alice", 9), ("bob", 5), ("carol", 1)), 10):
            # A trusted address, so that no digest challenge lengthens the ladder.
            host = system.network.host(number)
            self.users[name] = clients.user(name, host)
            self.names[host] = name
            # The call waits for the required, so that nobody misses the first words.
            fire.member(self.users[name], priority=priority, affiliated=False, required=True)
        system.options.append("--trace")
        system.start()
        print(f"{SERVER} is at {system.front.host}, on SIP port {system.front.sip_port}.")
        print(", ".join(f"{name} is at {host}" for host, name in self.names.items()) + ".")

    def call(self, command: str, target: str, *callees: str) -> list[Recording]:
        title = f"A {command} call: mcptt-ua --as alice {command} {target} --say tone.wav"
        print(f"\n{title}\n{'=' * len(title)}")
        earlier = len(self.system.front.log)
        parties = {name: self.clients.listen(self.users[name], "--record", f"{name}.wav")
                   for name in callees}
        talker = self.clients.start(self.users["alice"], command, target, "--say", self.tone)
        access = talker.finish().expect("granted")["access_ms"]
        for listener in parties.values():
            listener.quit()

        arrows = [arrow for arrow in sip_arrows(self.system.front.log[earlier:], self.names)
                  if arrow.message and arrow.message.method in CALL_METHODS]
        for name, client in {"alice": talker, **parties}.items():
            arrows += media_arrows(name, client)
        show(f"The messages    {LEGEND}", Ladder(["alice", SERVER, *callees]).draw(arrows))
        for name in callees:
            show_rewrite("offer", arrows, "alice", name)
        for name in callees:
            show_rewrite("answer", arrows, name, "alice")

        recordings = [Recording(name, sound.measure(self.system.directory / f"{name}.wav"))
                      for name in callees]
        show("Who talked, and who heard", [
            f"alice had the floor {access:.1f} ms after calling, and said {PITCH} Hz for "
            f"{SECONDS:.2f} s in AMR-WB", *recordings])
        return recordings


def main() -> int:
    with tempfile.TemporaryDirectory() as directory:
        system = System(directory)
        try:
            with system, contextlib.closing(Clients(system)) as clients:
                demo = Demo(system, clients)
                recordings = [*demo.call("private", "bob", "bob"),
                              *demo.call("group", "fire", "bob", "carol")]
        except AssertionError as failure:
            print(f"\nThe demo failed: {failure}")
            return 1
        finally:
            show("The server's log",
                 (line for line in system.front.log.splitlines() if " trace " not in line))

    whole = sum(recording.is_whole for recording in recordings)
    print(f"\n{whole} of {len(recordings)} recordings have the right pitch and the full length.")
    return 0 if whole == len(recordings) else 1


if __name__ == "__main__":
    sys.exit(main())
