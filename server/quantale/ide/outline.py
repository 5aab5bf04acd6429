"""What a file declares, and where it can be folded."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final, Literal, NamedTuple, TypeAlias

from quantale.ide.selection import Span, source_of, span_of
from quantale.syntax import tree
from quantale.syntax.lexer import SPACE, tokenize
from quantale.syntax.text import Text
from quantale.syntax.walk import descendants
from quantale.workspace.files import CheckedFile, Placed

Kind: TypeAlias = Literal["function", "constant", "data", "alias", "constructor", "query"]

_FOLDED: Final = (tree.Case, tree.Arm, tree.Lambda, tree.If, tree.Tuple, tree.LazyPair)
_KIND_OF_KEYWORD: Final[dict[str | None, Kind]] = {"data": "data", "type": "alias"}
_EXCERPT_LENGTH: Final = 60


@dataclass(frozen=True, slots=True)
class Symbol:
    name: str
    kind: Kind
    detail: str
    span: Span
    name_span: Span
    members: tuple[Symbol, ...] = ()


class Fold(NamedTuple):
    first_line: int
    last_line: int
    comment: bool = False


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
