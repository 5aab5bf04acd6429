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
    hover_seconds: float
    """Of a hover on the claim, after the same pause."""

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
            time.sleep(_PAUSE_SECONDS)
            hover = seconds(partial(document.ask, "hover", Place(line, claim.end() + 1)))
            verdict = titles.get(line, "").partition(":")[0]
            verdict = verdict if verdict in _WANTED.values() else "unknown"
            yield Timing(f"{path}:{line + 1}", claim[1], verdict, took, hover)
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
                print(*timing[:3], _shown(timing.seconds), sep="  ")
    counts = Counter(timing.outcome for timing in found)
    print(", ".join(f"{counts[name]} {name}" for name in ("settled", "failed", "unknown")))
    settled = [timing.seconds for timing in found if timing.outcome == "settled"]
    if len(settled) > 1:
        typical, paused = median(settled), median(timing.hover_seconds for timing in found)
        print(
            f"settled: median {_shown(typical)}, 95th percentile {_shown(percentile_95(settled))}"
        )
        for name, hover in (("after the same pause", paused), ("back to back", median(hovers))):
            print(
                f"a hover {name}: {_shown(hover)}; the median is {typical / hover:.1f} times that"
            )


def _shown(duration: float) -> str:
    return f"{duration * 1000:.1f} ms"


if __name__ == "__main__":
    main()
