"""Whether a match is exhaustive, by Maranget's specialisation of a matrix of patterns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Final, TypeAlias, TypeVar

from quantale.checker.explanations.missing_arms import OTHER_NUMBER, Shape, describe_missing
from quantale.checker.inference import Inference
from quantale.checker.limits import MAX_COVERAGE_STEPS
from quantale.checker.scope import UNKNOWN
from quantale.checker.unification import resolve
from quantale.core.operations import constructors_of
from quantale.core.terms import BOX_TAG, FOLD_TAG, PAIR_TAG
from quantale.core.types import Data, Mu, Type
from quantale.syntax import tree

_MAX_CASES: Final = 20
_EMPTINESS_DEPTH: Final = 8

T = TypeVar("T")
# Columns are linked lists, so that a step costs the same however many of them there are.
Stack: TypeAlias = "tuple[T, Stack[T]] | None"


# How many columns of the row test something, and the columns.
_Row: TypeAlias = "tuple[int, Stack[Shape | None]]"
_Case: TypeAlias = "Stack[Shape | None]"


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
            inference.report.diagnostics.append(
                describe_missing(inference.report.source, match, shapes)
            )


def _simplify(pattern: tree.Pattern) -> Shape | None:
    if isinstance(pattern, tree.ConstructorPattern):
        return Shape(pattern.name.text, [_simplify(field) for field in pattern.fields])
    if isinstance(pattern, tree.NumberPattern):
        return Shape(pattern.value)
    if isinstance(pattern, tree.AnnotatedPattern):
        return _simplify(pattern.pattern)
    if isinstance(pattern, (tree.BoxPattern, tree.FoldPattern)):
        tag = BOX_TAG if isinstance(pattern, tree.BoxPattern) else FOLD_TAG
        content = _simplify(pattern.content)
        return content and Shape(tag, [content])
    rest = None
    if isinstance(pattern, tree.TuplePattern) and pattern.parts:
        rest = _simplify(pattern.parts[-1])
        for part in reversed(pattern.parts[:-1]):
            first = _simplify(part)
            rest = (first or rest) and Shape(PAIR_TAG, [first, rest])
    return rest


def _push(items: Sequence[T], stack: Stack[T]) -> Stack[T]:
    for item in reversed(items):
        stack = item, stack
    return stack


def _push_row(shapes: Sequence[Shape | None], tests: int, rest: _Case) -> _Row:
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
        other = Shape(OTHER_NUMBER, [Shape(next(n for n in count() if n not in tested))])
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
            Shape(tag, [None] * len(fields))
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
                    cases.append((Shape(tag, shapes), case))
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
