"""Figures, their targets, and the table that shows them."""
import dataclasses
import math
import operator
import statistics
from collections.abc import Iterable, Sequence
from typing import Any

RELATIONS = {"≤": operator.le, "<": operator.lt, "≥": operator.ge}


def percentile(samples: Sequence[float], percent: float) -> float:
    return sorted(samples)[math.ceil(len(samples) * percent / 100) - 1]


def number(value: float) -> str:
    """To three digits, or all that are before the point."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


@dataclasses.dataclass
class Figure:
    """A sample from each round."""
    name: str
    samples: list[float]
    at_least: bool = False  # the load ran out before the server did

    @property
    def median(self) -> float:
        return statistics.median(self.samples)

    def text(self, unit: str) -> str:
        text = f"{'at least ' if self.at_least else ''}{number(self.median)} {unit}"
        if min(self.samples) == max(self.samples):
            return text
        return f"{text} ({number(min(self.samples))}–{number(max(self.samples))})"


@dataclasses.dataclass
class Row:
    """The target is for the ratio, or for our figure if there is nothing to compare it with."""
    work: str
    unit: str
    ours: Figure
    other: Figure | None = None
    target: tuple[str, float] | None = None

    @property
    def ratio(self) -> Figure | None:
        """Taken round by round."""
        if not self.other or not all(self.other.samples):
            return None
        return Figure("ratio", [ours / other for ours, other
                                in zip(self.ours.samples, self.other.samples, strict=True)])

    @property
    def verdict(self) -> str:
        if not self.target:
            return ""
        judged = self.ratio if self.other else self.ours
        if not judged or (self.other and self.other.at_least):
            return "not known"
        if RELATIONS[self.target[0]](judged.median, self.target[1]):
            return "met"
        return "not known" if self.ours.at_least else "**missed**"

    def cells(self, with_build: bool) -> list[str]:
        target = f"{self.target[0]} {number(self.target[1])}" if self.target else ""
        return [
            f"{self.work} [{self.ours.name}]" if with_build else self.work,
            self.ours.text(self.unit),
            f"{self.other.name}: {self.other.text(self.unit)}" if self.other else "",
            self.ratio.text("×") if self.ratio else "",
            target and f"{target} {'×' if self.other else self.unit}",
            self.verdict,
        ]

    def as_json(self) -> dict[str, Any]:
        return {**dataclasses.asdict(self), "median": self.ours.median,
                "ratio": self.ratio.median if self.ratio else None,
                "verdict": self.verdict.strip("*")}


def table(rows: Iterable[Row], with_build: bool) -> str:
    heading = ["Work", "mcpttd", "Beside", "Ratio", "Target", "Verdict"]
    lines = [f"| {' | '.join(cells)} |"
             for cells in [heading, *(row.cells(with_build) for row in rows)]]
    return "\n".join([lines[0], "|---" * len(heading) + "|", *lines[1:]])
