"""Which of a file's errors bear on a question that is asked in its scope."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, get_args

from quantale.checker.scope import Namespace
from quantale.syntax.diagnostics import Diagnostic
from quantale.syntax.lexer import tokenize
from quantale.workspace.files import CheckedFile

_ALWAYS_IN_THE_WAY: Final = ("algebra", "effect", "import")


def errors_in_the_way(file: CheckedFile, expressions: Sequence[str]) -> list[Diagnostic]:
    """Those of the file's heading, and of the declarations that the expressions lead to."""
    declarations = file.declarations()
    reached = {each.index for each in declarations if each.chunk.keyword in _ALWAYS_IN_THE_WAY}
    sources, seen = list(expressions), set[str]()
    for source in sources:
        words = {"Cons" if token[0] == "::" else token[1] for token in tokenize(source)} - seen
        seen |= words
        for placed in [file.find(word, space) for word in words for space in get_args(Namespace)]:
            if placed and placed.file.path == file.path and placed.index not in reached:
                reached.add(placed.index)
                sources.append(placed.source)
    return [
        diagnostic.moved(declarations[index].start)
        for index in sorted(reached)
        for diagnostic in declarations[index].diagnostics
    ]
