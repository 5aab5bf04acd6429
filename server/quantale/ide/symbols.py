"""What a file declares."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final, Literal, TypeAlias

from quantale.ide.excerpts import excerpt, heading, one_line
from quantale.ide.selection import Span, source_of, span_of
from quantale.syntax import tree
from quantale.workspace.files import CheckedFile, Placed

Kind: TypeAlias = Literal["function", "constant", "data", "alias", "constructor", "query"]

_KIND_OF_KEYWORD: Final[dict[str | None, Kind]] = {"data": "data", "type": "alias"}


@dataclass(frozen=True, slots=True)
class Symbol:
    name: str
    kind: Kind
    detail: str
    span: Span
    name_span: Span
    members: tuple[Symbol, ...] = ()


def symbol_of(declaration: Placed) -> Symbol | None:
    node, whole = declaration.tree, Span(declaration.start, declaration.end)

    def named(name: tree.Identifier, kind: Kind, detail: str = "", *members: Symbol) -> Symbol:
        return Symbol(name.text, kind, detail, whole, span_of(declaration, name), members)

    match node:
        case tree.Definition(name=name, parameters=parameters):
            detail = heading(declaration).partition(" ")[2].removeprefix(name.text).strip()
            return named(name, "function" if parameters else "constant", detail)
        case tree.AliasDeclaration(name=name):
            return named(name, "alias", one_line(source_of(declaration, node.type)))
        case tree.DataDeclaration(name=name, variants=variants):
            return named(name, "data", "", *[_constructor(declaration, each) for each in variants])
        case tree.Unreadable(name=tree.Identifier() as name):
            return named(name, _KIND_OF_KEYWORD.get(node.keyword, "function"))
        case tree.Comparison() | tree.Evaluation():
            return Symbol(excerpt(declaration.source), "query", "", whole, whole)
    return None


def _constructor(declaration: Placed, variant: tree.Variant) -> Symbol:
    fields = one_line(declaration.source[variant.name.end : variant.end])
    spans = span_of(declaration, variant), span_of(declaration, variant.name)
    return Symbol(variant.name.text, "constructor", fields, *spans)


def search(file: CheckedFile, query: str, most: int) -> list[Symbol]:
    """The file's own names that have the query's characters, in order and in any case."""
    declarers = file.module.source.outline.declarers
    found = [
        (name, chunks[0])
        for declared in declarers.values()
        for name, chunks in declared.items()
        if _matches(query, name)
    ]
    symbols: dict[Symbol, None] = {}
    for name, chunk in sorted(found, key=lambda each: remoteness(query, each[0]))[:most]:
        if (whole := symbol_of(file.place(chunk))) is not None:
            symbols |= {each: None for each in (whole, *whole.members) if each.name == name}
    return list(symbols)


def remoteness(query: str, name: str) -> tuple[bool, int, str]:
    """Sorts the likeliest of the names that match a query first."""
    return not name.casefold().startswith(query.casefold()), len(name), name


def _matches(query: str, name: str) -> bool:
    characters = iter(name.casefold())
    return all(character in characters for character in query.casefold())
