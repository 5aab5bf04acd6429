"""From a place in the text to the syntax that it stands for."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Final, NamedTuple

from quantale.syntax import tree
from quantale.syntax.lexer import Token, tokenize
from quantale.syntax.text import Text, difference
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
    return nodes_covering(declaration.tree, start, end)


def expression_at(file: CheckedFile, start: int, end: int) -> Expression | None:
    """The smallest expression that covers a selection, less its white space and comments."""
    if start == end:
        if (declaration := declaration_around(file, start)) is None:
            return None
        path = nodes_at(declaration, start)
    elif len(selected := _overlapping(file, start, end)) == 1:
        declaration = selected[0]
        path = _nodes_selected(declaration, start - declaration.start, end - declaration.start)
    else:
        return None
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


def followed(span: Span, start: int, old: str, new: str) -> Span | None:
    """Where a span is after `old`, at `start`, has become `new`. None if nothing of it is left."""
    end, growth = start + len(old), len(new) - len(old)
    if start < span.end and span.start < end:
        # Editors often send whole lines, or whole files, in which little has changed.
        marked = old[span.start - start : span.end - start] if start <= span.start else ""
        inner_start, inner_end, inserted = difference(old, new)
        first, end = start + inner_start, start + inner_end
        if first <= span.start and span.end <= end:
            return _found_again(marked, span.start - start, old, new, start)
        start, new = first, inserted
    if end <= span.start:
        return Span(span.start + growth, span.end + growth)
    if start >= span.end:
        return span
    return Span(min(span.start, start), max(span.end + growth, start + len(new)))


def _found_again(marked: str, offset: int, old: str, new: str, start: int) -> Span | None:
    """The occurrence in `new` that matches the one in `old`, if both have as many."""
    before, after = ([m.start() for m in re.finditer(re.escape(marked), t)] for t in (old, new))
    if len(before) != len(after) or offset not in before:
        return None
    found = start + after[before.index(offset)]
    return Span(found, found + len(marked))


def _overlapping(file: CheckedFile, start: int, end: int) -> list[Placed]:
    return [each for each in file.between(start, end) if each.start < end and start < each.end]


def _nodes_selected(declaration: Placed, start: int, end: int) -> list[tree.Node]:
    tokens = [each for each in tokenize(declaration.source) if each[2] < end and start < each[3]]
    if not tokens:
        return nodes_covering(declaration.tree, start, end)
    start, end = tokens[0][2], tokens[-1][3]
    # Grouping parentheses belong to no node of their own, but select the term that they hold.
    first, last = 0, len(tokens) - 1
    closers = _closers(tokens)
    while closers.get(first) == last and first + 1 < last:
        first, last = first + 1, last - 1
    path = nodes_covering(declaration.tree, tokens[first][2], tokens[last][3])
    return path if path[-1].start >= start else nodes_covering(declaration.tree, start, end)


def _closers(tokens: list[Token]) -> dict[int, int]:
    """For the index of each `(`, that of its `)`."""
    closers, unclosed = {}, []
    for index, (kind, _, _, _) in enumerate(tokens):
        if kind == "(":
            unclosed.append(index)
        elif kind == ")" and unclosed:
            closers[unclosed.pop()] = index
    return closers
