"""Which declarations of a file declare which names, and which are headers, imports or queries."""

from __future__ import annotations

import re
from typing import Final, NamedTuple, TypeAlias, get_args

from quantale.checker.scope import Namespace
from quantale.syntax import tree
from quantale.syntax.document import Change, Chunk, by_rank
from quantale.syntax.lexer import COMMENT_PATTERN, KEYWORDS

NAMESPACES: Final[tuple[Namespace, ...]] = get_args(Namespace)
Key: TypeAlias = tuple[Namespace, str]

# The usual cases, read without parsing so that a large file's names are known at once.
_PLAIN_DEFINITION: Final = re.compile(r"def +([a-z][A-Za-z0-9_']*)[ (:{]")
_PLAIN_TYPE: Final = re.compile(r"(?:data|type) +([A-Z][A-Za-z0-9_']*)[ =\r\n]")
_PLAIN_CONSTRUCTOR: Final = re.compile(r"[=|][ \t\r\n\f\v]*([A-Z][A-Za-z0-9_']*)")
_COMMENT: Final = re.compile(COMMENT_PATTERN)


class Update(NamedTuple):
    """`touched` names may have another declaration; `resized` namespaces gained or lost one."""

    change: Change
    touched: set[Key]
    resized: set[Namespace]


class Outline:
    def __init__(self) -> None:
        self.declarers: dict[Namespace, dict[str, list[Chunk]]] = {each: {} for each in NAMESPACES}
        self.duplicated: set[Key] = set()
        self._by_keyword: dict[str | None, set[Chunk]] = {}

    def first(self, namespace: Namespace, text: str) -> Chunk | None:
        chunks = self.declarers[namespace].get(text)
        return chunks[0] if chunks else None

    def with_keyword(self, *keywords: str) -> list[Chunk]:
        found = [chunk for keyword in keywords for chunk in self._by_keyword.get(keyword, ())]
        return sorted(found, key=by_rank)

    def update(self, change: Change) -> Update:
        touched: set[Key] = set()
        resized: set[Namespace] = set()
        # Adding first means that a name which is merely declared anew is never absent.
        for chunk in change.added:
            self._by_keyword.setdefault(chunk.keyword, set()).add(chunk)
            for key in _keys(chunk):
                chunks = self.declarers[key[0]].setdefault(key[1], [])
                chunks.append(chunk)
                touched.add(key)
                if len(chunks) == 1:
                    resized.add(key[0])
                else:
                    self.duplicated.add(key)
        for chunk in change.removed:
            self._by_keyword[chunk.keyword].remove(chunk)
            for key in _keys(chunk):
                chunks = self.declarers[key[0]][key[1]]
                chunks.remove(chunk)
                touched.add(key)
                if len(chunks) < 2:
                    self.duplicated.discard(key)
                if not chunks:
                    del self.declarers[key[0]][key[1]]
                    resized.add(key[0])
        # Declarations may have changed places, which decides between duplicates.
        for key in self.duplicated:
            chunks = self.declarers[key[0]][key[1]]
            first = chunks[0]
            chunks.sort(key=by_rank)
            if chunks[0] is not first:
                touched.add(key)
        return Update(change, touched, resized)


def declared_names(declaration: tree.Declaration) -> list[tuple[Namespace, tree.Identifier]]:
    """In the order of the source."""
    match declaration:
        case tree.Definition(name=name):
            return [("value", name)]
        case tree.AliasDeclaration(name=name):
            return [("type", name)]
        case tree.DataDeclaration(name=name, variants=variants):
            return [("type", name), *[("constructor", variant.name) for variant in variants]]
        case tree.Unreadable(keyword=keyword, name=readable, constructors=constructors):
            names: list[tuple[Namespace, tree.Identifier]] = []
            if readable is not None:
                names.append(("value" if keyword == "def" else "type", readable))
            return [*names, *[("constructor", constructor) for constructor in constructors]]
    return []


def _keys(chunk: Chunk) -> list[Key]:
    if chunk.keyword not in ("def", "data", "type"):
        return []
    plain = _PLAIN_DEFINITION.match(chunk.source)
    if plain and plain[1] not in KEYWORDS:
        return [("value", plain[1])]
    if plain := _PLAIN_TYPE.match(chunk.source):
        variants = _COMMENT.sub("", chunk.source) if chunk.keyword == "data" else ""
        if variants.isascii():
            constructors = _PLAIN_CONSTRUCTOR.findall(variants)
            return [("type", plain[1]), *[("constructor", text) for text in constructors]]
    return [(namespace, name.text) for namespace, name in declared_names(chunk.tree)]
