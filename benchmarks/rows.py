"""What every benchmark is given, and what it gives back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Plan:
    """`lines` is the length of a long file. A very long one has ten times as many."""

    folder: Path
    lines: int
    edits: int
    runs: int


class Amount(NamedTuple):
    value: float
    unit: str

    def __str__(self) -> str:
        digits = 0 if self.value >= 100 else 1 if self.value >= 10 else 2
        return f"{self.value:,.{digits}f} {self.unit}"


def milliseconds(seconds: float) -> Amount:
    return Amount(seconds * 1e3, "ms")


def megabytes(count: float) -> Amount:
    return Amount(count / 1e6, "MB")


HEADINGS = "| what | measured | baseline | ratio | goal |\n|---|--:|---|--:|--:|"


class Row(NamedTuple):
    """`goal` is the highest ratio that is wanted. A row without one is for comparison."""

    what: str
    measured: Amount
    baseline_name: str
    baseline: Amount
    goal: float | None = None

    def __str__(self) -> str:
        ratio = self.measured.value / self.baseline.value if self.baseline.value else math.inf
        goal = "" if self.goal is None else f"≤ {self.goal:g}" + ", missed" * (ratio > self.goal)
        baseline = f"{self.baseline_name}: {self.baseline}"
        digits = 2 if ratio >= 0.1 else 3
        return f"| {self.what} | {self.measured} | {baseline} | {ratio:.{digits}f} | {goal} |"
