"""What a person types, one key at a time, so that most versions of the file have an error."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import cycle
from random import Random
from typing import Final

from benchmarks.documents import Document, Place
from benchmarks.programs import TYPING_SITE

# On the way they make errors of syntax, names, types and grades. One of them inserts a line.
_PHRASES: Final = (" + 0.25 * rate", "\n    - min(base)", " + offset", " * (2 + 1)\n")


def typing_sites(document: Document) -> Iterator[Place]:
    """Endless ends of lines inside definitions, from all over a generated program."""
    lines = enumerate(document.text.split("\n"))
    sites = [Place(number, len(line)) for number, line in lines if line.endswith(TYPING_SITE)]
    Random(0).shuffle(sites)
    return cycle(sites)


def typist(document: Document) -> Callable[[], object]:
    """Each call presses one key, and waits for the diagnostics."""
    keystrokes = _keystrokes(typing_sites(document))
    return lambda: document.replace(*next(keystrokes))


def _keystrokes(sites: Iterator[Place]) -> Iterator[tuple[Place, str, str]]:
    """Types a phrase, deletes it in one go, and moves on to another definition."""
    for site, phrase in zip(sites, cycle(_PHRASES)):
        for typed, key in enumerate(phrase):
            yield site.after(phrase[:typed]), "", key
        yield site, phrase, ""
