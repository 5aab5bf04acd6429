"""The work that is not incremental, and holds up other messages while it runs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks import programs, servers
from benchmarks.keystrokes import typing_sites
from benchmarks.rows import Plan, Row, milliseconds
from benchmarks.timing import interleaved


def slow_paths(plan: Plan) -> Iterator[Row]:
    lines = plan.lines // 10
    with (
        servers.quantale(plan, programs.realistic(plan.lines)) as usual,
        servers.quantale(plan, programs.one_definition(lines)) as long,
    ):
        place = long.place(long.text.index("x + 0")).after("x + 0")
        options = {
            "textDocument": usual.identifier,
            "options": {"tabSize": 2, "insertSpaces": True},
        }
        times = interleaved(
            plan.runs,
            # This leaves no error, at which the formatter would stop.
            partial(usual.replace, next(typing_sites(usual)), "", " "),
            partial(long.replace, place, "", "1"),
            partial(usual.client.request, "textDocument/formatting", options),
        )
    edit, long_edit, formatting = [milliseconds(median(each)) for each in times]
    yield Row(f"edit in one definition of {lines:,} lines", long_edit, "a usual edit", edit)
    yield Row(f"formatting, {plan.lines:,} lines", formatting, "a usual edit", edit)
