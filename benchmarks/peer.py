"""Beside `ty`, a server for Python that is written in Rust, on a file of the same length."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import median

from benchmarks import programs, servers
from benchmarks.keystrokes import typist
from benchmarks.rows import Plan, Row, milliseconds
from benchmarks.timing import interleaved


def peer(plan: Plan) -> Iterator[Row]:
    for lines in (plan.lines, 10 * plan.lines):
        text = programs.realistic(lines)
        with servers.quantale(plan, text) as ours, servers.ty(plan, lines) as theirs:
            times = interleaved(plan.edits // 10, typist(ours), typist(theirs))
        own, other = [milliseconds(median(each)) for each in times]
        yield Row(f"edit, {lines:,} lines: median", own, "`ty`, on Python", other)
