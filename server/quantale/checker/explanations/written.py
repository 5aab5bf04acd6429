"""Where the type of a pattern is written, so that a message can point at it and a fix change it."""

from __future__ import annotations

from collections.abc import Mapping

from quantale.checker.targets import Local, Target
from quantale.syntax import tree
from quantale.syntax.walk import descendants


def written_types(
    declaration: tree.Declaration, references: Mapping[tree.Node, Target]
) -> dict[tree.Node, tree.Type]:
    """For patterns, and for the terms that an annotation reaches. An alias is not looked into."""
    written: dict[tree.Node, tree.Type] = {}

    def give(node: tree.Node, type_: tree.Type | None) -> None:
        if type_ is not None:
            written[node] = type_

    def source_of(term: tree.Term) -> tree.Type | None:
        if isinstance(local := references.get(term), Local):
            return written.get(local.pattern)
        return term.type if isinstance(term, tree.Annotated) else None

    for node in descendants(declaration):
        type_ = written.get(node)
        match node:
            case tree.Definition():
                give(node.body, node.result)
            case tree.Annotated():
                give(node.term, node.type)
            case tree.AnnotatedPattern():
                give(node.pattern, node.type)
            case tree.BoxPattern() | tree.Box() if isinstance(type_, tree.BoxType):
                give(node.content, type_.content)
            case tree.TuplePattern() | tree.Tuple() if node.parts:
                for part in node.parts[:-1]:
                    left, type_ = _sides(type_, "*")
                    give(part, left)
                give(node.parts[-1], type_)
            case tree.Lambda():
                for parameter in node.parameters:
                    left, type_ = _sides(type_, "-o")
                    give(parameter, left)
                give(node.body, type_)
            case tree.Let():
                give(node.pattern, source_of(node.bound))
                give(node.body, type_)
                if isinstance(node.pattern, tree.AnnotatedPattern):
                    give(node.bound, node.pattern.type)
            case tree.If():
                give(node.then, type_)
                give(node.otherwise, type_)
            case tree.Case():
                for arm in node.arms:
                    give(arm.pattern, source_of(node.scrutinee))
                    give(arm.body, type_)
    return written


def _sides(type_: tree.Type | None, operator: str) -> tuple[tree.Type | None, tree.Type | None]:
    if isinstance(type_, tree.TypeOperation) and type_.operator == operator:
        return type_.left, type_.right
    return None, None


def grade_mark(box: tree.BoxType) -> tree.Node:
    """The `!` and the grade."""
    return tree.Node(box.start, box.grade.end)
