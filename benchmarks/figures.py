"""The rows of the table that a run prints."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

HEADER = "| Work | Target | Median | Spread | Result |\n|---|---|--:|--:|---|"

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

    def markdown(self, judged: bool) -> str:
        low, high = min(self.samples), max(self.samples)
        spread = f"{_number(low)} to {_number(high)}" if len(self.samples) > 1 else ""
        middle = median(self.samples)
        target, met = "", None
        if self.at_least is not None:
            target = f"≥ {self.at_least:g}{self.unit}"
            met = (low if self.every_round else middle) >= self.at_least
        if self.at_most is not None:
            target = f"≤ {self.at_most:g}{self.unit}"
            met = (high if self.every_round else middle) <= self.at_most
        result = "" if met is None or not judged else "met" if met else "**missed**"
        if math.isinf(high):
            result = "a round was too short"
        return f"| {self.work} | {target} | {_number(middle)}{self.unit} | {spread} | {result} |"


def ratios(these: Sequence[float], those: Sequence[float]) -> list[float]:
    """A server that finished nothing in its round is slow, which is not a failure."""
    return [this / that if that else math.inf for this, that in zip(these, those, strict=True)]


def _number(value: float) -> str:
    if value >= 100 or value == int(value):
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 10 else f"{value:.2f}"
