"""A declaration as the formatter sees it: a row of words, and the places where a line may break."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(slots=True, eq=False)
class Group:
    """Breaks that are taken together, when the words `first` to `last` do not share one line."""

    first: int
    last: int


@dataclass(slots=True)
class Break:
    """A new line here is indented `offset` past the word `anchor`, or its line if `hanging`."""

    group: Group
    anchor: int
    offset: int
    hanging: bool = False


@dataclass(slots=True)
class Word:
    """A token. Every field but `kind` and `text` describes the gap before it."""

    kind: str
    text: str
    written_gap: str
    spaced: bool = True
    line_break: Break | None = None
