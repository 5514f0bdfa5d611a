"""One run of the benchmarks: its settings, and the rounds in which the sides take turns."""
import dataclasses
import enum
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")

# RFC 3261 17: a finished UDP transaction is kept for 64 times T1. This has a second to spare.
LINGER = 33


class Size(enum.Enum):
    FULL = "full"
    QUICK = "quick"
    TINY = "tiny"


@dataclasses.dataclass(frozen=True)
class Build:
    """An mcpttd to be measured."""
    name: str
    program: Path


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@dataclasses.dataclass
class Run:
    size: Size
    builds: list[Build]
    tools: Path                  # the build folder that has the load generators
    scratch: Path
    asked_rounds: int | None
    profiles: Path | None
    plot: Path
    cores: list[int] = dataclasses.field(default_factory=lambda: sorted(os.sched_getaffinity(0)))
    clean_rates: dict[Build, float] = dataclasses.field(default_factory=dict)

    @property
    def server_cores(self) -> set[int]:
        return {self.cores[0]}

    @property
    def load_cores(self) -> set[int]:
        return {self.cores[-1]}

    @property
    def linger(self) -> float:
        return self.choose(LINGER, LINGER, 0)

    def choose(self, full: Value, quick: Value, tiny: Value) -> Value:
        return {Size.FULL: full, Size.QUICK: quick, Size.TINY: tiny}[self.size]

    def rounds(self, full: int = 5, quick: int = 3) -> int:
        return self.asked_rounds or self.choose(full, quick, 1)


def interleave(rounds: int, sides: Mapping[Key, Callable[[], Value]]) -> dict[Key, list[Value]]:
    """Each round measures every side once, so that a slow spell of the machine hits them all."""
    samples: dict[Key, list[Value]] = {key: [] for key in sides}
    for _ in range(rounds):
        for key, measure in sides.items():
            samples[key].append(measure())
    return samples
