"""Source text, cut down for titles and labels."""

from __future__ import annotations

from typing import Final

from quantale.syntax import tree
from quantale.syntax.lexer import tokenize
from quantale.workspace.files import Placed

_EXCERPT_LENGTH: Final = 60


def one_line(source: str) -> str:
    """Source text without its comments and line breaks."""
    pieces: list[str] = []
    previous_end = 0
    for _, _, start, end in tokenize(source):
        pieces.append((" " if pieces and start > previous_end else "") + source[start:end])
        previous_end = end
    return "".join(pieces)


def excerpt(source: str, length: int = _EXCERPT_LENGTH) -> str:
    """The start of some source text, short enough for a title."""
    line = one_line(source[: length * 20])
    return line if len(line) <= length else line[: length - 1].rstrip() + "…"


def heading(declaration: Placed) -> str:
    """A definition up to its `=`, or all of any other declaration."""
    if not isinstance(definition := declaration.tree, tree.Definition):
        return declaration.source
    return one_line(declaration.source[: definition.body.start]).rstrip("( ").removesuffix("=")
