"""From a place in the text to the syntax that it stands for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final, NamedTuple

from quantale.ide.sketches import tree_of
from quantale.syntax import tree
from quantale.syntax.lexer import Token, tokenize
from quantale.syntax.text import Text
from quantale.syntax.walk import children
from quantale.workspace.files import CheckedFile, Placed

_CLOSERS: Final = frozenset(")]},.")


class Span(NamedTuple):
    """Offsets from the start of the file."""

    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Expression:
    """A term, or the name of a definition, which stands for the definition."""

    declaration: Placed
    node: tree.Term | tree.Identifier

    @property
    def span(self) -> Span:
        return span_of(self.declaration, self.node)

    @property
    def text(self) -> str:
        return source_of(self.declaration, self.node)


def span_of(declaration: Placed, node: tree.Node) -> Span:
    return Span(declaration.start + node.start, declaration.start + node.end)


def source_of(declaration: Placed, node: tree.Node) -> str:
    return declaration.source[node.start : node.end]


def declaration_around(file: CheckedFile, offset: int) -> Placed | None:
    declaration = file.declaration_at(offset)
    return declaration if declaration is not None and offset <= declaration.end else None


def in_comment(text: Text, offset: int) -> bool:
    # The language has no strings, so two dashes always start one.
    return "--" in text.slice(text.line_start(text.line_of(offset)), offset)


def nodes_covering(root: tree.Node, start: int, end: int) -> list[tree.Node]:
    """`root` and the nodes below it that cover these offsets, outermost first."""
    path = [root]
    while inner := [node for node in children(path[-1]) if node.start <= start <= end <= node.end]:
        path.append(inner[-1])
    return path


def nodes_at(declaration: Placed, offset: int) -> list[tree.Node]:
    """The nodes around the token under a cursor, or else the one that the cursor follows."""
    start = end = offset - declaration.start
    near = [token for token in tokenize(declaration.source) if token[2] <= start <= token[3]]
    if near:
        _, _, start, end = near[0] if near[-1][0] in _CLOSERS else near[-1]
    return nodes_covering(tree_of(declaration.chunk), start, end)


def syntax_at(file: CheckedFile, start: int, end: int) -> tuple[Placed, list[tree.Node]] | None:
    """The one declaration at a cursor or a selection, and its nodes around that place."""
    if start == end:
        declaration = declaration_around(file, start)
        return None if declaration is None else (declaration, nodes_at(declaration, start))
    if len(selected := _overlapping(file, start, end)) != 1:
        return None
    base = selected[0].start
    return selected[0], _nodes_selected(selected[0], start - base, end - base)


def expression_at(file: CheckedFile, start: int, end: int) -> Expression | None:
    """The smallest expression that covers a selection, less its white space and comments."""
    if (found := syntax_at(file, start, end)) is None:
        return None
    declaration, path = found
    for node in reversed(path):
        if isinstance(node, tree.Term) and not isinstance(node, tree.Missing):
            return Expression(declaration, node)
    if isinstance(declaration.tree, tree.Definition):
        return Expression(declaration, declaration.tree.name)
    return None


def definitions_selected(file: CheckedFile, start: int, end: int) -> list[Expression]:
    """The two definitions that a selection spans, if it reaches into those and nothing else."""
    selected = _overlapping(file, start, end)
    definitions = [
        Expression(declaration, declaration.tree.name)
        for declaration in (selected if len(selected) == 2 else ())
        if isinstance(declaration.tree, tree.Definition)
    ]
    return definitions if len(definitions) == 2 else []


def selection_ranges(file: CheckedFile, offset: int) -> list[Span]:
    """Ever larger pieces of syntax around a cursor, each within the next."""
    if (declaration := declaration_around(file, offset)) is None:
        return [Span(offset, offset)]
    spans = [span_of(declaration, node) for node in reversed(nodes_at(declaration, offset)[1:])]
    return list(dict.fromkeys([*spans, Span(declaration.start, declaration.end)]))


def _overlapping(file: CheckedFile, start: int, end: int) -> list[Placed]:
    return [each for each in file.between(start, end) if each.start < end and start < each.end]


def _nodes_selected(declaration: Placed, start: int, end: int) -> list[tree.Node]:
    tokens = [each for each in tokenize(declaration.source) if each[2] < end and start < each[3]]
    if not tokens:
        return nodes_covering(tree_of(declaration.chunk), start, end)
    start, end = tokens[0][2], tokens[-1][3]
    # Grouping parentheses belong to no node of their own, but select the term that they hold.
    first, last = 0, len(tokens) - 1
    closers = _closers(tokens)
    while closers.get(first) == last and first + 1 < last:
        first, last = first + 1, last - 1
    path = nodes_covering(tree_of(declaration.chunk), tokens[first][2], tokens[last][3])
    return (
        path if path[-1].start >= start else nodes_covering(tree_of(declaration.chunk), start, end)
    )


def _closers(tokens: list[Token]) -> dict[int, int]:
    """For the index of each `(`, that of its `)`."""
    closers, unclosed = {}, []
    for index, (kind, _, _, _) in enumerate(tokens):
        if kind == "(":
            unclosed.append(index)
        elif kind == ")" and unclosed:
            closers[unclosed.pop()] = index
    return closers
