"""The rows of the table that a run prints."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

# Memory counts as flat if ten times the data takes no more than this much.
FLAT = 1.1
WORKER_MEGABYTES = 250


@dataclass(frozen=True, slots=True)
class Row:
    work: str
    samples: Sequence[float]
    unit: str = ""
    at_least: float | None = None
    at_most: float | None = None
    every_round: bool = False  # the target is a promise, which one bad round breaks

    def markdown(self) -> str:
        low, high = min(self.samples), max(self.samples)
        spread = f"{_number(low)} to {_number(high)}" if low != high else ""
        return f"| {self.work} | {_number(median(self.samples))}{self.unit} | {spread} |"

    def shortfall(self) -> str | None:
        judged = self.samples if self.every_round else [median(self.samples)]
        if self.at_least is not None and min(judged) < self.at_least:
            return f"{self.work}: the aim is {_number(self.at_least)}{self.unit} or more"
        if self.at_most is not None and max(judged) > self.at_most:
            return f"{self.work}: the aim is {_number(self.at_most)}{self.unit} or less"
        return None


def table(rows: Sequence[Row]) -> str:
    rounds = max(len(row.samples) for row in rows)
    head = f"| Work | Median of {rounds} rounds | Range |" if rounds > 1 else "| Work | Result | |"
    return "\n".join([head, "|---|--:|--:|", *map(Row.markdown, rows)])


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def ratios(these: Sequence[float], those: Sequence[float]) -> list[float]:
    """A server that finished nothing in its round is slow, which is not a failure."""
    return [this / that if that else math.inf for this, that in zip(these, those, strict=True)]


def _number(value: float) -> str:
    if value >= 100 or value == int(value):
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 10 else f"{value:.2f}"
