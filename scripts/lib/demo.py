"""The calls of scripts/demo. The clients are those of the system tests."""

import difflib
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from harness import Call, Phone, System, floor
from harness.leg import Leg
from harness.rtp import Rtp
from harness.sdp import Sdp
from ladder import LEGEND, Ladder

PACKET_SECONDS = 0.02
BURST_PACKETS = 25
PATIENCE_SECONDS = 2  # for late packets; less than the floor timer T1
FLOOR_AT_ONCE = "mc_priority=5;mc_granted;mc_implicit_request"
NO_QUEUEING = ""


@dataclass(frozen=True)
class Burst:
    """One turn at talking: how many of its packets reached each listener intact."""

    talker: str
    heard: dict[str, int]

    @property
    def delivered(self) -> bool:
        return all(count == BURST_PACKETS for count in self.heard.values())

    def __str__(self) -> str:
        heard = ", ".join(f"{name} heard {count}" for name, count in self.heard.items())
        return f"{self.talker} sent {BURST_PACKETS} packets of AMR-WB: {heard}"


def others(call: Call, leg: Leg) -> list[Leg]:
    return [other for other in call if other is not leg]


def payloads(listener: Leg) -> set[bytes]:
    return {Rtp.parse(packet.data).payload for packet in listener.rtp.inbox}


def serve_for(system: System, seconds: float, until: Callable[[], bool] = lambda: False) -> None:
    end = time.monotonic() + seconds
    while not until() and (left := end - time.monotonic()) > 0:
        system.network.serve(left)


def talk(system: System, call: Call, talker: Leg) -> Burst:
    """The holder of the floor talks in real time, and releases it."""
    listeners = others(call, talker)
    sent = set()
    for _ in range(BURST_PACKETS):
        sent.add(talker.talk(1)[0].payload)
        serve_for(system, PACKET_SECONDS)

    def so_far() -> Burst:
        return Burst(talker.name, {leg.name: len(sent & payloads(leg)) for leg in listeners})

    serve_for(system, PATIENCE_SECONDS, until=lambda: so_far().delivered)
    talker.release_floor(*listeners)
    return so_far()


def converse(system: System, call: Call) -> list[Burst]:
    """Everybody talks once, the last callee's first try is too early, and the call ends."""
    call.callees[-1].send_floor(floor.REQUEST)
    call.callees[-1].expect_floor(floor.DENY)
    bursts = [talk(system, call, call.caller)]
    for callee in call.callees:
        callee.take_floor(*others(call, callee))
        bursts.append(talk(system, call, callee))

    *leavers, last = call
    for leg in leavers:
        leg.hang_up()
    last.expect("BYE")
    system.wait_until_idle()
    return bursts


def show(title: str, lines: Iterable[object]) -> None:
    print(f"\n{title}\n")
    for line in lines:
        print(f"    {line}")


def show_rewrite(kind: str, sender: Leg, receiver: Leg) -> None:
    before: Sdp = sender.local
    after: Sdp = receiver.remote
    lines = difflib.ndiff(before.text.splitlines(), after.text.splitlines())
    show(f"The SDP {kind}: - as {sender.name} sent it, + as {receiver.name} received it",
         (line for line in lines if not line.startswith("?")))


def demonstrate(system: System, title: str, caller: Phone, target: object) -> list[Burst]:
    print(f"\n{title}\n{'=' * len(title)}")
    system.network.packets.clear()
    call = caller.call(target, control=FLOOR_AT_ONCE, answer={"control": NO_QUEUEING})
    bursts = converse(system, call)

    columns = {call.caller.host: call.caller.name, system.front.host: "mcpttd"}
    columns |= {callee.host: callee.name for callee in call.callees}
    show(f"The messages    {LEGEND}", Ladder(columns).draw(system.network.packets))
    for callee in call.callees:
        show_rewrite("offer", call.caller, callee)
    for callee in call.callees:
        show_rewrite("answer", callee, call.caller)
    show("Who talked, and who heard", bursts)
    return bursts


def place_calls(system: System) -> list[Burst]:
    alice, bob, carol = map(system.phone, ("alice", "bob", "carol"))
    fire = system.group("fire")
    for member, priority in (alice, 10), (bob, 5), (carol, 1):
        fire.member(member, priority=priority)
    system.start()

    print(f"mcpttd is at {system.front.host}, on SIP port {system.front.sip_port}.")
    print(", ".join(f"{phone.name} is at {phone.host}" for phone in system.parties) + ".")
    return [*demonstrate(system, "A private call: alice calls bob", alice, bob),
            *demonstrate(system, f"A group call: alice calls {fire.id}", alice, fire)]


def main() -> int:
    with tempfile.TemporaryDirectory() as directory:
        system = System(directory)
        try:
            with system:
                bursts = place_calls(system)
        except AssertionError as failure:
            show("The last SIP messages", system.transcript().splitlines())
            print(f"\nThe demo failed: {failure}")
            return 1
        finally:
            show("The server's log", system.front.log.splitlines())

    delivered = sum(burst.delivered for burst in bursts)
    print(f"\n{delivered} of {len(bursts)} talk bursts reached every listener in full.")
    return 0 if delivered == len(bursts) else 1


if __name__ == "__main__":
    sys.exit(main())
