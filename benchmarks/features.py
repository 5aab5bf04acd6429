"""Hover and completion, on an idle server and beside a comparison."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from statistics import median
from typing import Final

from lsprotocol.types import LSPErrorCodes

from benchmarks import programs, servers
from benchmarks.client import ServerError
from benchmarks.documents import Document, Place
from benchmarks.keystrokes import typing_sites, typist
from benchmarks.rows import Plan, Row, milliseconds
from benchmarks.timing import seconds

# Whether this generator ever yields 0 is not settled in any time that a benchmark takes.
_ENDLESS: Final = """
def search ([n] : !inf Int) : Int =
  if n == 0 then 0
  else search [(n * 6364136223846793005 + 1442695040888963407) % 18446744073709551616]
def endless : Int = search [1]
def nought : Int = 0
"""


def features(plan: Plan) -> Iterator[Row]:
    text = programs.realistic(plan.lines) + _ENDLESS
    with servers.quantale(plan, text) as ours, servers.bare(plan, text) as bare:
        hover, complete = _asker(ours, "hover", " + offset"), _asker(ours, "completion", " + sc")
        key = typist(bare)
        for label, beside in (("", nullcontext()), (", while comparing", _comparing(ours))):
            with beside:
                rounds = [(hover(), complete(), seconds(key)) for _ in range(plan.edits // 2)]
            *times, edit = [milliseconds(median(each)) for each in zip(*rounds, strict=True)]
            for feature, time in zip(("hover", "completion"), times, strict=True):
                what = f"{feature}, {plan.lines:,} lines{label}"
                yield Row(what, time, "bare server's edit", edit, 2)


def _asker(document: Document, feature: str, phrase: str) -> Callable[[], float]:
    """Each call times a request in a definition that has just changed, so no answer is kept."""
    sites = typing_sites(document)

    def ask() -> float:
        site = next(sites)
        document.replace(site, "", phrase)
        elapsed = seconds(partial(_require_answer, document, feature, site.after(phrase)))
        document.replace(site, phrase, "")
        return elapsed

    return ask


def _require_answer(document: Document, feature: str, place: Place) -> None:
    if not document.ask(feature, place):
        raise ServerError(f"there is no {feature} at {place}")


@contextmanager
def _comparing(document: Document) -> Iterator[None]:
    client = document.client
    client.notify("workspace/didChangeConfiguration", {"settings": {"queryBudget": 3600}})
    sides = {"left": document.location("endless"), "right": document.location("nought")}
    command = {"command": "quantale.compare", "arguments": [sides]}
    request = client.send("workspace/executeCommand", command)
    yield
    client.notify("$/cancelRequest", {"id": request})
    reply = client.reply_to(request)
    if reply.get("error", {}).get("code") != LSPErrorCodes.RequestCancelled:
        raise ServerError(f"the comparison did not last: {reply}")
