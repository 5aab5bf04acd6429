"""Walking a tree without knowing its kinds of node."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from functools import cache

from quantale.syntax.tree import Node


def children(node: Node) -> list[Node]:
    """In the order of the source."""
    found: list[Node] = []
    kind: type = type(node)
    for name in _field_names(kind):
        _gather(getattr(node, name), found)
    # Only the name of a `::` pattern is stored out of place.
    if len(found) > 1 and found[0].start > found[1].start:
        found[0], found[1] = found[1], found[0]
    return found


def descendants(node: Node) -> Iterator[Node]:
    """The node and all that are below it, each before its children."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(children(node))


def _gather(value: object, found: list[Node]) -> None:
    if isinstance(value, Node):
        found.append(value)
    elif isinstance(value, list):
        for item in value:
            _gather(item, found)


@cache
def _field_names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind) if field.type not in ("int", "str", "bool"))
