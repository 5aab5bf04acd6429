"""The servers that are measured, each with a file open and nothing left to do."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

from benchmarks import programs
from benchmarks.client import Client, Json, ServerError
from benchmarks.documents import Document
from benchmarks.rows import Plan

BARE_SERVER: Final = (sys.executable, "-m", "benchmarks.bare_server")
_TY_SERVER: Final = (sys.executable, "-m", "ty", "server")


@contextmanager
def quantale(plan: Plan, text: str) -> Iterator[Document]:
    with Client() as client:
        document = Document(client, plan.folder / "main.qtl", text)
        require_clean(document.diagnostics())
        document.finish_queries()
        yield document


@contextmanager
def bare(plan: Plan, text: str) -> Iterator[Document]:
    with Client(BARE_SERVER) as client:
        document = Document(client, plan.folder / "main.qtl", text)
        document.diagnostics()
        yield document


@contextmanager
def ty(plan: Plan, lines: int) -> Iterator[Document]:
    path, text = plan.folder / "main.py", programs.python(lines)
    path.write_text(text, encoding="ascii")
    with Client(_TY_SERVER, {"logLevel": "error"}, plan.folder) as client:
        document = Document(client, path, text, "python")
        require_clean(document.diagnostics())
        yield document


def require_clean(diagnostics: list[Json]) -> None:
    if diagnostics:
        raise ServerError(f"a generated program has a problem: {diagnostics[0]}")
