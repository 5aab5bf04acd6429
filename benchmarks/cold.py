"""`quantale check --no-queries`, from the start of its process to the end."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import programs
from benchmarks.client import QUANTALE
from benchmarks.rows import Plan, Row, megabytes, milliseconds


class _Usage(NamedTuple):
    time: float
    memory: float


def cold_check(plan: Plan) -> Iterator[Row]:
    path = _saved(plan, "long", programs.realistic(plan.lines))
    runs = [(_check(path).time, *_figures("lark_tree", str(path))) for _ in range(plan.runs)]
    ours, lark = [milliseconds(median(each)) for each in zip(*runs, strict=True)]
    yield Row(f"cold check, {plan.lines:,} lines", ours, "lark's tree alone", lark, 1.5)


def scaling(plan: Plan) -> Iterator[Row]:
    """What an empty file costs is taken off both sides, since it would flatter the ratio."""
    empty = _saved(plan, "empty", "")
    for shape, generate, lines in (
        ("many definitions", programs.realistic, plan.lines),
        ("one definition", programs.one_definition, plan.lines // 4),
    ):
        short = _saved(plan, "short", generate(lines))
        long = _saved(plan, "long", generate(10 * lines))
        runs = [[_check(path) for path in (empty, short, long)] for _ in range(plan.runs)]
        for resource, amount in (("time", milliseconds), ("memory", megabytes)):
            fixed, small, large = [
                median(getattr(usage, resource) for usage in each)
                for each in zip(*runs, strict=True)
            ]
            what = f"{shape}, {10 * lines:,} lines: {resource}"
            yield Row(what, amount(large - fixed), f"{lines:,} lines", amount(small - fixed), 12)


def _saved(plan: Plan, name: str, text: str) -> Path:
    path = plan.folder / f"{name}.qtl"
    path.write_text(text, encoding="ascii")
    return path


def _check(path: Path) -> _Usage:
    return _Usage(*_figures("usage", *QUANTALE, "check", "--no-queries", str(path)))


def _figures(module: str, *arguments: str) -> list[float]:
    printed = subprocess.check_output([sys.executable, "-m", f"benchmarks.{module}", *arguments])
    return [float(word) for word in printed.split()]
