"""Unification of the shapes of types. Their grades are handed to the grade solver."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import IntEnum

from quantale.checker.grade_solver import GradeSolver, Site, follow
from quantale.checker.limits import MAX_TYPE_SIZE, MAX_UNIFICATION_STEPS, TypeTooLargeError
from quantale.checker.scope import UNKNOWN, UNKNOWN_NAME
from quantale.core.operations import parts_of, same_head, with_parts
from quantale.core.types import BOOL, INT, Bound, Box, Data, Function, Mu, Numeric, Type
from quantale.grades.protocol import Grade, GradeError
from quantale.syntax import tree


class Kind(IntEnum):
    """What a meta may become. Each kind is narrower than the one before."""

    ANY = 0
    EQUATABLE = 1
    NUMERIC = 2


class Meta(Type):
    """A type to be found."""

    __slots__ = ("kind", "solution")

    def __init__(self, kind: Kind) -> None:
        self.kind = kind
        self.solution: Type | None = None


def resolve(type_: Type) -> Type:
    """What a type has been solved to so far, at its head."""
    if type(type_) is not Meta or type_.solution is None:
        return type_
    type_.solution = resolve(type_.solution)
    return type_.solution


def grades_in(type_: Type) -> list[Grade]:
    """Those on the boxes of a type, as far as it has been solved."""
    parts: dict[int, Type] = {}
    pending = [type_]
    while pending:
        part = resolve(pending.pop())
        if id(part) not in parts:
            parts[id(part)] = part
            pending += parts_of(part)
    return [part.grade for part in parts.values() if type(part) is Box]


class Unifier:
    def __init__(self, grades: GradeSolver) -> None:
        self.grades = grades
        self.metas: list[Meta] = []
        self.circular = False
        """Whether a comparison failed because a type would have had to contain itself."""
        self._steps = 0
        self._last_step = 0
        # Types that hold no box, no variable of a `mu`, and no meta but of numbers.
        # They are kept so that ids stay theirs.
        self._plain: dict[int, Type] = {}

    def fresh(self, kind: Kind = Kind.ANY) -> Meta:
        meta = Meta(kind)
        self.metas.append(meta)
        return meta

    def narrow(self, type_: Type, kind: Kind) -> bool:
        """Whether a resolved type is of this kind, or can be made so."""
        if type(type_) is Meta:
            type_.kind = max(type_.kind, kind)
            return True
        if type(type_) is Numeric or kind is Kind.ANY or type_ is UNKNOWN:
            return True
        return kind is Kind.EQUATABLE and type(type_) is Data and type_.name == BOOL.name

    def fit(self, actual: Type, expected: Type, node: tree.Node) -> bool:
        """Make `actual` stand for `expected`, and say whether their shapes allow it."""
        # Solving a meta walks its solution twice.
        self._last_step = self._steps + 2 * MAX_TYPE_SIZE
        return self._relate(actual, expected, False, Site(node, actual, expected))

    def _step(self) -> None:
        self._steps += 1
        if self._steps > self._last_step:
            raise TypeTooLargeError
        if self._steps > MAX_UNIFICATION_STEPS:
            raise TypeTooLargeError(
                f"it takes more than {MAX_UNIFICATION_STEPS:,} steps to compare the types "
                "of this declaration, which is the limit"
            )

    def _relate(self, actual: Type, expected: Type, exactly: bool, site: Site) -> bool:
        actual, expected = resolve(actual), resolve(expected)
        if actual is expected:
            return True
        self._step()
        if type(actual) is Meta:
            solution = self._solve(actual, expected, exactly, site)
            return solution is not None and self._relate(solution, expected, exactly, site)
        if type(expected) is Meta:
            solution = self._solve(expected, actual, exactly, site)
            return solution is not None and self._relate(actual, solution, exactly, site)
        if not same_head(actual, expected):
            return actual is UNKNOWN or expected is UNKNOWN
        if type(actual) is Function and type(expected) is Function:
            return self._relate(
                expected.parameter, actual.parameter, exactly, site
            ) and self._relate(actual.result, expected.result, exactly, site)
        if type(actual) is Box and type(expected) is Box:
            self.grades.require(expected.grade, actual.grade, exactly, site)
        exactly = exactly or isinstance(actual, (Data, Mu))
        for left, right in zip(parts_of(actual), parts_of(expected), strict=True):
            if not self._relate(left, right, exactly, site):
                return False
        return True

    def _solve(self, meta: Meta, other: Type, exactly: bool, site: Site) -> Type | None:
        if self.narrow(other, meta.kind):
            meta.solution = self._shape(other, meta, exactly, 0, site.node)
        return meta.solution

    def _shape(
        self, type_: Type, meta: Meta, exactly: bool, depth: int, origin: tree.Node
    ) -> Type | None:
        """`type_` with a fresh grade wherever subtyping may change one.

        None if it cannot solve `meta`: it contains it, or the variable of a `mu` outside itself.
        """
        type_ = resolve(type_)
        if type_ is meta:
            self.circular = True
            return None
        if type(type_) is Numeric or id(type_) in self._plain:
            return type_
        self._step()
        if type(type_) is Bound and type_.index >= depth:
            return None
        parts = []
        for part in parts_of(type_):
            rigid = exactly or isinstance(type_, (Data, Mu))
            shape = self._shape(part, meta, rigid, depth + (type(type_) is Mu), origin)
            if shape is None:
                return None
            parts.append(shape)
        if type(type_) is Box and not exactly:
            return Box(self.grades.fresh(origin), parts[0])
        shape = with_parts(type_, parts) if parts else type_
        if self._is_plain(shape, parts):
            self._plain[id(shape)] = shape
        return shape

    def _is_plain(self, type_: Type, parts: list[Type]) -> bool:
        if type(type_) is Meta:
            return type_.kind is not Kind.ANY
        for part in parts:
            if type(part) is not Numeric and id(part) not in self._plain:
                return False
        return type(type_) is not Box and type(type_) is not Bound


class Solution:
    """Writes types out without metas. Shared parts stay shared, so the work is linear."""

    def __init__(
        self,
        grades: GradeSolver,
        unsolved: Callable[[Meta], Type],
        likely: Mapping[Grade, Grade] | None = None,
    ) -> None:
        """`likely` gives what to write for some of the grades that are still to be found."""
        self._grades = grades
        self._likely = likely or {}
        self._unsolved = unsolved
        # The key's own type is kept, so that its id is not given to another.
        self._done: dict[int, tuple[Type, int, Type]] = {}

    def of(self, type_: Type) -> Type:
        """Raises TypeTooLargeError, so that nothing later meets a type that it cannot walk."""
        return self._sized(type_)[0]

    def shown(self, type_: Type) -> Type:
        """For display, where a type past the limit is unknown."""
        try:
            return self.of(type_)
        except (TypeTooLargeError, GradeError):
            return UNKNOWN

    def _sized(self, type_: Type) -> tuple[Type, int, Type]:
        type_ = resolve(type_)
        done = self._done.get(id(type_))
        if done is not None:
            return done
        parts = [self._sized(part) for part in parts_of(type_)]
        size = 1 + sum([part[1] for part in parts])
        if size > MAX_TYPE_SIZE:
            raise TypeTooLargeError
        if type(type_) is Meta:
            solved = self._unsolved(type_) if type_.kind is Kind.ANY else INT
        elif type(type_) is Box:
            grade = self._grades.value(type_.grade)
            if grade is None:
                unknown = self._grades.algebra.variable(UNKNOWN_NAME)
                grade = self._likely.get(follow(type_.grade), unknown)
            solved = Box(grade, parts[0][0])
        else:
            solved = with_parts(type_, [part[0] for part in parts])
        done = self._done[id(type_)] = solved, size, type_
        return done
