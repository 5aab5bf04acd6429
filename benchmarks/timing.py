"""Timing calls, and summing up the times."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from statistics import quantiles


def seconds(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def percentile_95(times: Sequence[float]) -> float:
    return quantiles(times, n=20, method="inclusive")[-1]


def interleaved(rounds: int, *calls: Callable[[], object]) -> list[list[float]]:
    """The times of each call. They take turns, so that a change in load falls on all alike."""
    times = [[seconds(call) for call in calls] for _ in range(rounds)]
    return [list(each) for each in zip(*times, strict=True)]
