"""The round trip of a hover, as a unit for other times."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from statistics import median
from typing import Final

from benchmarks.client import Client
from benchmarks.documents import Document
from benchmarks.timing import seconds

_PROGRAM: Final = "def f ([x] : !3 Int) (y : Int) (z : Bool) : Int = x + x + y\n"


def median_hover_seconds(client: Client, hovers: int = 200) -> float:
    """On a one-line file, which this opens in the client's server."""
    document = Document(client, Path("hover.qtl"), _PROGRAM)
    document.diagnostics()
    hover = partial(document.ask, "hover", document.place(_PROGRAM.index("+ y")))
    return median(seconds(hover) for _ in range(hovers))
