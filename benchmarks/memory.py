"""The resident memory of the server and its worker together."""

from __future__ import annotations

from collections.abc import Iterator

import psutil

from benchmarks import programs, servers
from benchmarks.documents import Document
from benchmarks.keystrokes import typist
from benchmarks.rows import Amount, Plan, Row, megabytes


def memory(plan: Plan) -> Iterator[Row]:
    lines = 10 * plan.lines
    with servers.quantale(plan, programs.realistic(lines)) as document:
        yield Row(f"memory, {lines:,} lines", _resident(document), "limit", Amount(600, "MB"), 1)
    with servers.quantale(plan, programs.realistic(plan.lines)) as document:
        key, sizes = typist(document), []
        for edits in (plan.lines // 10, plan.lines):
            for _ in range(edits):
                key()
            document.finish_queries()
            sizes.append(_resident(document))
    what = f"memory, {plan.lines:,} lines, after {plan.lines:,} more edits"
    yield Row(what, sizes[1], f"after {plan.lines // 10:,} edits", sizes[0], 1.05)


def _resident(document: Document) -> Amount:
    server = psutil.Process(document.client.process.pid)
    return megabytes(sum(each.memory_info().rss for each in (server, *server.children())))
