"""`python -m benchmarks.queries FOLDER...`: the verdict of each claim, and the time to get it."""

from __future__ import annotations

import argparse
import re
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Final, NamedTuple

from benchmarks.client import Client
from benchmarks.documents import Document, Place
from benchmarks.hover import median_hover_seconds
from benchmarks.timing import percentile_95, seconds

_DECLARATION: Final = re.compile(
    r"^(?=(?:algebra|effect|import|type|data|def|assert|refute|compare|eval)\b)", re.MULTILINE
)
_CLAIM: Final = re.compile(r"(assert|refute|compare)\b")
_WANTED: Final = {"assert": "proved", "refute": "refuted"}
# The server starts no query until typing has paused.
_PAUSE_SECONDS: Final = 0.15
# It needs the solver and the transport, so that the worker has loaded both.
_WARM_UP: Final = """algebra sensitivity effect probability
compare forall (x : Int). (if flip 0.5 then abs x else 0) ~ (if flip 0.4 then max x (-x) else 3)
compare (if flip 0.5 then 0 else 10) ~ (if flip 0.6 then 0 else 10)
"""


class Timing(NamedTuple):
    place: str
    keyword: str
    verdict: str
    seconds: float

    @property
    def outcome(self) -> str:
        if self.verdict == "unknown":
            return self.verdict
        return "settled" if _WANTED.get(self.keyword, self.verdict) == self.verdict else "failed"


def timings(client: Client, path: Path) -> Iterator[Timing]:
    """Opens the file without its claims, adds each in turn, and times from save to verdict."""
    declarations = _DECLARATION.split(path.read_text(encoding="utf-8").rstrip() + "\n")
    blanked = ["\n" * text.count("\n") if _CLAIM.match(text) else text for text in declarations]
    document = Document(client, path, "".join(blanked))
    document.finish_queries()
    line = 0
    for version, text in enumerate(declarations, 2):
        end = line + text.count("\n")
        if claim := _CLAIM.match(text):
            lines = {"start": Place(line, 0)._asdict(), "end": Place(end, 0)._asdict()}
            change = {
                "textDocument": {**document.identifier, "version": version},
                "contentChanges": [{"range": lines, "text": text}],
            }
            client.notify("textDocument/didChange", change)
            time.sleep(_PAUSE_SECONDS)
            titles: dict[int, str] = {}
            took = seconds(partial(_save, document, titles))
            verdict = titles.get(line, "").partition(":")[0]
            settled = verdict in _WANTED.values()
            yield Timing(f"{path}:{line + 1}", claim[1], verdict if settled else "unknown", took)
        line = end
    client.notify("textDocument/didClose", {"textDocument": document.identifier})


def _save(document: Document, titles: dict[int, str]) -> None:
    named = {"textDocument": document.identifier}
    document.client.notify("textDocument/didSave", named)
    for lens in document.client.request("textDocument/codeLens", named):
        titles[lens["range"]["start"]["line"]] = lens["command"]["title"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.queries", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--budget", type=float, default=10, help="seconds for each query")
    options = parser.parse_args()
    paths = [path for folder in options.folders for path in sorted(folder.rglob("*.qtl"))]
    if not paths:
        parser.error("there is no .qtl file in these folders")
    found, hovers = [], []
    with Client(settings={"queryBudget": options.budget, "checkOn": "save"}) as client:
        Document(client, Path("warm_up.qtl"), _WARM_UP).finish_queries()
        for path in paths:
            hovers.append(median_hover_seconds(client, 20))
            for timing in timings(client, path):
                found.append(timing)
                print(*timing[:3], f"{timing.seconds * 1000:.1f} ms", sep="  ")
    counts = Counter(timing.outcome for timing in found)
    print(", ".join(f"{counts[name]} {name}" for name in ("settled", "failed", "unknown")))
    settled = [timing.seconds for timing in found if timing.outcome == "settled"]
    if len(settled) > 1:
        hover = median(hovers)
        print(f"hover: {hover * 1000:.2f} ms")
        for name, took in (
            ("median", median(settled)),
            ("95th percentile", percentile_95(settled)),
        ):
            print(f"{name} of the settled: {took * 1000:.1f} ms, {took / hover:.1f} hovers")


if __name__ == "__main__":
    main()
