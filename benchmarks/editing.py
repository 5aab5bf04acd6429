"""From a keystroke to its diagnostics."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import cycle
from statistics import median
from typing import Final

from benchmarks import programs, servers
from benchmarks.documents import Document
from benchmarks.keystrokes import typist
from benchmarks.rows import Plan, Row, milliseconds
from benchmarks.timing import interleaved, percentile_95

_USERS: Final = 10


def edits(plan: Plan) -> Iterator[Row]:
    for lines, median_goal, tail_goal in ((plan.lines, 2, 4), (10 * plan.lines, 1, 1)):
        text = programs.realistic(lines)
        with servers.quantale(plan, text) as ours, servers.bare(plan, text) as bare:
            times, bare_times = interleaved(plan.edits, typist(ours), typist(bare))
        baseline = "bare server's median", milliseconds(median(bare_times))
        what = f"edit, {lines:,} lines"
        yield Row(f"{what}: median", milliseconds(median(times)), *baseline, median_goal)
        tail = milliseconds(percentile_95(times))
        yield Row(f"{what}: 95th percentile", tail, *baseline, tail_goal)


def signatures(plan: Plan) -> Iterator[Row]:
    """Ten times the file should change nothing, and ten times the users cost ten times at most."""
    with (
        servers.quantale(plan, programs.with_users(plan.lines // 10, _USERS)) as small,
        servers.quantale(plan, programs.with_users(plan.lines, _USERS)) as long,
        servers.quantale(plan, programs.with_users(plan.lines // 10, 10 * _USERS)) as popular,
    ):
        times = interleaved(plan.edits // 4, *map(_regrader, (small, long, popular)))
    small_time, long_time, popular_time = [milliseconds(median(each)) for each in times]
    baseline = f"{_USERS} users in {plan.lines // 10:,} lines", small_time
    yield Row(f"signature, {_USERS} users in {plan.lines:,} lines", long_time, *baseline, 1.2)
    what = f"signature, {10 * _USERS} users in {plan.lines // 10:,} lines"
    yield Row(what, popular_time, *baseline, 10)


def _regrader(document: Document) -> Callable[[], object]:
    """Each call changes the grade in the signature of `shared`."""
    before = "def shared ([x] : !"
    place = document.place(document.text.index(before)).after(before)
    grades = cycle([("2", "3"), ("3", "2")])
    return lambda: servers.require_clean(document.replace(place, *next(grades)))
