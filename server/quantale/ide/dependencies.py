"""Which edits can change a query's result: those that touch a spelling that it depends on."""

from __future__ import annotations

from typing import Final, NamedTuple

from quantale.syntax.lexer import NAME, UPPER_NAME, tokenize
from quantale.workspace.files import Placed
from quantale.workspace.outline import NAMESPACES

# Past this many, to list a query's dependencies would cost more than to run it again.
_MOST_SPELLINGS: Final = 1_000


class Dependencies(NamedTuple):
    """Every name in the declarations that a query reaches, and which of them are definitions."""

    spellings: frozenset[str]
    definitions: frozenset[str]


def dependencies_of(query: Placed) -> Dependencies | None:
    """None stands for everything."""
    spellings: set[str] = set()
    definitions: set[str] = set()
    followed = set()
    pending = [query]
    while pending:
        declaration = pending.pop()
        for kind, text, _, _ in tokenize(declaration.source):
            spelling = "Cons" if kind == "::" else text
            key = declaration.file.path, spelling
            if kind not in (NAME, UPPER_NAME, "::") or key in followed:
                continue
            followed.add(key)
            spellings.add(spelling)
            for namespace in NAMESPACES:
                if (found := declaration.file.find(spelling, namespace)) is not None:
                    pending.append(found)
                    if namespace == "value":
                        definitions.add(spelling)
        if len(spellings) > _MOST_SPELLINGS:
            return None
    return Dependencies(frozenset(spellings), frozenset(definitions))
