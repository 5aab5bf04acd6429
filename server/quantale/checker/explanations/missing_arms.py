"""Words for the cases that a match misses, and the arms to add for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from quantale.checker.report import label, quoted
from quantale.core.terms import BOX_TAG, PAIR_TAG
from quantale.syntax import tree
from quantale.syntax.diagnostics import Diagnostic, Edit, Fix

OTHER_NUMBER: Final = "<other>"
"""The tag for all the numbers that have no arm. Its one field is an example."""


@dataclass(slots=True, eq=False)
class Shape:
    """A pattern that tests something. Where a `Shape` may be None, that matches everything."""

    tag: object
    fields: Sequence[Shape | None] = ()


def describe_missing(
    source: str, match: tree.Case | tree.Pattern, shapes: list[Shape | None]
) -> Diagnostic:
    examples = [quoted(_show(shape, examples=True)) for shape in shapes[:4]]
    if not isinstance(match, tree.Case):
        return Diagnostic(
            "coverage",
            f"this pattern does not match {examples[0]}",
            label(match),
            hint="a parameter or a `let` must match every value; use `case` to tell them apart",
        )
    more = ", ..." if len(shapes) > len(examples) else ""
    arms = list(dict.fromkeys(_show(shape, examples=False) for shape in shapes))
    title = "add the missing arm" if len(arms) == 1 else "add the missing arms"
    return Diagnostic(
        "coverage",
        f"this `case` has no arm for {examples[0]}",
        label(tree.Node(match.start, match.scrutinee.end)),
        notes=(f"also missing: {', '.join(examples[1:])}{more}",) if examples[1:] else (),
        fixes=(Fix(title, (_adding_arms(source, match, arms),), preferred=True),),
    )


def _adding_arms(source: str, match: tree.Case, patterns: list[str]) -> Edit:
    """Put the arms before `end`: each on a line of its own, if `end` has one."""
    end = match.end - len("end")
    before = source[:end].rstrip(" \t")
    separator = " "
    if before.endswith(("\n", "\r")):
        separator = ("\r\n" if before.endswith("\r\n") else before[-1]) + source[len(before) : end]
    return Edit(end, end, "".join(f"| {pattern} -> ?{separator}" for pattern in patterns))


def _show(whole: Shape | None, *, examples: bool) -> str:
    """With `examples`, one number stands for all those that have no arm."""
    out: list[str] = []

    def write(shape: Shape | None, context: int) -> None:
        """`context` is 0 at the top, 1 left of `::` and 2 for a field."""
        if shape is None or (shape.tag == OTHER_NUMBER and not examples):
            out.append("_")
        elif shape.tag == OTHER_NUMBER:
            write(shape.fields[0], context)
        elif shape.tag == BOX_TAG:
            out.append("[")
            write(shape.fields[0], 0)
            out.append("]")
        elif shape.tag == PAIR_TAG:
            out.append("(")
            while shape is not None and shape.tag == PAIR_TAG:
                write(shape.fields[0], 0)
                out.append(", ")
                shape = shape.fields[1]
            write(shape, 0)
            out.append(")")
        elif shape.tag == "Cons" and len(shape.fields) == 2:
            out.append("(" * (context > 0))
            write(shape.fields[0], 1)
            out.append(" :: ")
            write(shape.fields[1], 0)
            out.append(")" * (context > 0))
        else:
            parenthesised = context > 1 and bool(shape.fields)
            out.append("(" * parenthesised + str(shape.tag))
            for field in shape.fields:
                out.append(" ")
                write(field, 2)
            out.append(")" * parenthesised)

    write(whole, 0)
    return "".join(out)
