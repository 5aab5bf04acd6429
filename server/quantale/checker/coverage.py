"""Whether a match is exhaustive, by Maranget's specialisation of a matrix of patterns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Final, TypeAlias, TypeVar

from quantale.checker.inference import Inference
from quantale.checker.limits import MAX_COVERAGE_STEPS
from quantale.checker.report import label
from quantale.checker.scope import UNKNOWN
from quantale.checker.unification import resolve
from quantale.core.operations import constructors_of
from quantale.core.terms import BOX_TAG, FOLD_TAG, PAIR_TAG
from quantale.core.types import Data, Mu, Type
from quantale.syntax import tree
from quantale.syntax.diagnostics import Diagnostic, Edit, Fix

_MAX_CASES: Final = 20
_EMPTINESS_DEPTH: Final = 8
_OTHER_NUMBER: Final = "<other>"

T = TypeVar("T")
# Columns are linked lists, so that a step costs the same however many of them there are.
Stack: TypeAlias = "tuple[T, Stack[T]] | None"


@dataclass(slots=True, eq=False)
class _Shape:
    """A pattern that tests something. Where a `_Shape` may be None, that matches everything."""

    tag: object
    fields: Sequence[_Shape | None] = ()


# How many columns of the row test something, and the columns.
_Row: TypeAlias = "tuple[int, Stack[_Shape | None]]"
_Case: TypeAlias = "Stack[_Shape | None]"


class _TooComplexError(Exception):
    pass


def check_coverage(inference: Inference) -> None:
    for match in inference.matches:
        subject: tree.Node = match
        if isinstance(match, tree.Case):
            patterns, subject = [arm.pattern for arm in match.arms], match.scrutinee
        else:
            patterns = [match]
        rows = [_push_row([_simplify(pattern)], 0, None) for pattern in patterns]
        try:
            cases = _Search(inference).missing(rows, (inference.types[subject], None))
        except _TooComplexError:
            message = (
                f"it takes more than {MAX_COVERAGE_STEPS:,} steps to see whether this match "
                "misses a case, which is the limit"
            )
            hint = "match on a few parts at a time, or end with the arm `| _ -> ...`"
            inference.report.error("limit", message, subject, hint=hint)
            return
        if cases:
            shapes = [case[0] for case in cases if case is not None]
            inference.report.diagnostics.append(_diagnostic(inference, match, shapes))


def _simplify(pattern: tree.Pattern) -> _Shape | None:
    if isinstance(pattern, tree.ConstructorPattern):
        return _Shape(pattern.name.text, [_simplify(field) for field in pattern.fields])
    if isinstance(pattern, tree.NumberPattern):
        return _Shape(pattern.value)
    if isinstance(pattern, tree.AnnotatedPattern):
        return _simplify(pattern.pattern)
    if isinstance(pattern, (tree.BoxPattern, tree.FoldPattern)):
        tag = BOX_TAG if isinstance(pattern, tree.BoxPattern) else FOLD_TAG
        content = _simplify(pattern.content)
        return content and _Shape(tag, [content])
    rest = None
    if isinstance(pattern, tree.TuplePattern) and pattern.parts:
        rest = _simplify(pattern.parts[-1])
        for part in reversed(pattern.parts[:-1]):
            first = _simplify(part)
            rest = (first or rest) and _Shape(PAIR_TAG, [first, rest])
    return rest


def _push(items: Sequence[T], stack: Stack[T]) -> Stack[T]:
    for item in reversed(items):
        stack = item, stack
    return stack


def _push_row(shapes: Sequence[_Shape | None], tests: int, rest: _Case) -> _Row:
    return tests + len(shapes) - shapes.count(None), _push(shapes, rest)


class _Search:
    def __init__(self, inference: Inference) -> None:
        self.scope = inference.scope
        self.steps = 0

    def missing(self, rows: list[_Row], types: Stack[Type]) -> list[_Case]:
        """Some of the values of these types that no row matches."""
        for tests, _ in rows:
            if not tests:
                return []
        if types is None:
            return [None]
        self._spend(len(rows) + 1)
        type_, later = resolve(types[0]), types[1]
        tested: dict[object, list[_Row]] = {}
        untested: list[_Row] = []
        for tests, columns in rows:
            assert columns is not None
            shape, rest = columns
            if shape is None:
                untested.append((tests, rest))
            else:
                tested.setdefault(shape.tag, []).append(_push_row(shape.fields, tests - 1, rest))
        if type_ is UNKNOWN or (not tested and not untested and self._is_empty(type_)):
            return []
        constructors = self._constructors(type_) if tested else None
        if constructors is not None:
            return self._by_constructor(constructors, tested, untested, later)
        cases = self.missing(untested, later)
        if not cases or (not tested and self._is_empty(type_)):
            return []
        other = _Shape(_OTHER_NUMBER, [_Shape(next(n for n in count() if n not in tested))])
        return [(other if tested else None, case) for case in cases]

    def _by_constructor(
        self,
        constructors: Mapping[str, tuple[Type, ...]],
        tested: Mapping[object, list[_Row]],
        untested: list[_Row],
        later: Stack[Type],
    ) -> list[_Case]:
        cases: list[_Case] = []
        absent = [
            _Shape(tag, [None] * len(fields))
            for tag, fields in constructors.items()
            if tag not in tested and not any(map(self._is_empty, fields))
        ]
        if absent:
            rests = self.missing(untested, later)
            if not rests:
                return []  # The rows that ignore this column cover everything by themselves.
            cases += [(shape, rest) for shape in absent for rest in rests]
        for tag, fields in constructors.items():
            if tag in tested and len(cases) < _MAX_CASES:
                blanks = [None] * len(fields)
                rows = tested[tag] + [(tests, _push(blanks, rest)) for tests, rest in untested]
                self._spend(len(untested))
                for case in self.missing(rows, _push(fields, later)):
                    shapes = []
                    for _ in fields:
                        assert case is not None
                        shape, case = case
                        shapes.append(shape)
                    cases.append((_Shape(tag, shapes), case))
        return cases[:_MAX_CASES]

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MAX_COVERAGE_STEPS:
            raise _TooComplexError

    def _constructors(self, type_: Type) -> Mapping[str, tuple[Type, ...]] | None:
        return constructors_of(type_, self.scope)

    def _is_empty(self, type_: Type, within: tuple[object, ...] = ()) -> bool:
        """Whether it plainly has no values, as `Void` and `Int * Void` have none."""
        type_ = resolve(type_)
        if isinstance(type_, Data) and self.scope.data_type(type_.name).fault is not None:
            return not self.scope.data_type(type_.name).constructors
        key = type_.name if isinstance(type_, Data) else Mu if isinstance(type_, Mu) else None
        if (key is not None and key in within) or len(within) > _EMPTINESS_DEPTH:
            return False
        constructors = self._constructors(type_)
        if constructors is None:
            return False
        self._spend(1)
        return all(
            any(self._is_empty(field, (*within, key)) for field in fields)
            for fields in constructors.values()
        )


def _diagnostic(
    inference: Inference, match: tree.Case | tree.Pattern, shapes: list[_Shape | None]
) -> Diagnostic:
    examples = [f"`{_show(shape, examples=True)}`" for shape in shapes[:4]]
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
        fixes=(Fix(title, (_adding_arms(inference.report.source, match, arms),), preferred=True),),
    )


def _adding_arms(source: str, match: tree.Case, patterns: list[str]) -> Edit:
    """Put the arms before `end`: each on a line of its own, if `end` has one."""
    end = match.end - len("end")
    before = source[:end].rstrip(" \t")
    separator = " "
    if before.endswith(("\n", "\r")):
        separator = ("\r\n" if before.endswith("\r\n") else before[-1]) + source[len(before) : end]
    return Edit(end, end, "".join(f"| {pattern} -> ?{separator}" for pattern in patterns))


def _show(whole: _Shape | None, *, examples: bool) -> str:
    """With `examples`, one number stands for all those that have no arm."""
    out: list[str] = []

    def write(shape: _Shape | None, context: int) -> None:
        """`context` is 0 at the top, 1 left of `::` and 2 for a field."""
        if shape is None or (shape.tag == _OTHER_NUMBER and not examples):
            out.append("_")
        elif shape.tag == _OTHER_NUMBER:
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
