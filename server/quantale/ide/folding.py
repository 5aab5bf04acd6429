"""Where a file can be folded."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from quantale.ide.selection import span_of
from quantale.syntax import tree
from quantale.syntax.lexer import SPACE
from quantale.syntax.text import Text
from quantale.syntax.walk import descendants
from quantale.workspace.files import Placed

_FOLDED: Final = (tree.Case, tree.Arm, tree.Lambda, tree.If, tree.Tuple, tree.LazyPair)


class Fold(NamedTuple):
    first_line: int
    last_line: int
    comment: bool = False


def declaration_folds(declaration: Placed) -> list[Fold]:
    """The declaration and its longer terms; of those that start on one line, the outermost."""
    text = declaration.file.text
    first, last = text.line_of(declaration.start), text.line_of(declaration.end)
    folds = {first: Fold(first, last)}
    for node in descendants(declaration.tree) if last > first + 1 else ():
        if isinstance(node, _FOLDED):
            start, end = span_of(declaration, node)
            fold = Fold(text.line_of(start), text.line_of(end))
            folds.setdefault(fold.first_line, fold)
    return [fold for fold in folds.values() if fold.last_line > fold.first_line]


def comment_folds(text: Text) -> Iterator[list[Fold]]:
    """For each line, the run of comment lines that ends there, if one does."""
    first = 0
    for line in range(text.line_count + 1):
        if not text.line(line).lstrip(SPACE).startswith("--"):
            yield [Fold(first, line - 1, comment=True)] if line - first > 1 else []
            first = line + 1
