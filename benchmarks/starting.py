"""Starting the server, and opening a very long file in it."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from functools import partial
from statistics import median

from benchmarks import programs, servers
from benchmarks.client import QUANTALE_SERVER, Client
from benchmarks.documents import Document
from benchmarks.keystrokes import typing_sites
from benchmarks.rows import Plan, Row, milliseconds
from benchmarks.timing import seconds

_SECONDS_BETWEEN_HOVERS = 0.02


def start(plan: Plan) -> Iterator[Row]:
    commands = QUANTALE_SERVER, servers.BARE_SERVER
    runs = [[_start_seconds(command) for command in commands] for _ in range(3 * plan.runs)]
    ours, bare = [milliseconds(median(each)) for each in zip(*runs, strict=True)]
    yield Row("start, to the reply to `initialize`", ours, "bare server", bare, 1.3)


def opening(plan: Plan) -> Iterator[Row]:
    """Hovers are sent from the moment that the file is opened until its diagnostics come."""
    text = programs.realistic(10 * plan.lines)
    with Client() as client:
        client.request("workspace/symbol", {"query": ""})  # It has loaded all its modules.
        opened = time.perf_counter()
        document = Document(client, plan.folder / "main.qtl", text)
        sites = typing_sites(document)
        document.ask("hover", next(sites))
        first = time.perf_counter() - opened
        waits: list[float] = []
        while not waits or client.take(document.is_published) is None:
            time.sleep(_SECONDS_BETWEEN_HOVERS)
            waits.append(seconds(partial(document.ask, "hover", next(sites))))
        whole = milliseconds(time.perf_counter() - opened)
        baseline = f"until diagnostics, with {client.progress_reports} progress reports", whole
    what = f"opening {10 * plan.lines:,} lines"
    yield Row(f"{what}: first hover", milliseconds(first), *baseline)
    yield Row(f"{what}: later hovers, median", milliseconds(median(waits)), *baseline)
    yield Row(f"{what}: later hovers, slowest", milliseconds(max(waits)), *baseline)


def _start_seconds(command: Sequence[str]) -> float:
    with Client(command) as client:
        return client.start_seconds
