"""Arithmetic on usages, in time that does not grow with the variables that it leaves alone."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final, TypeAlias

from quantale.checker.grading.demands import (
    Absent,
    Added,
    Demand,
    Joined,
    Multiplied,
    Scaled,
    Scaling,
)
from quantale.checker.targets import Local
from quantale.grades.protocol import Grade
from quantale.grades.symbolic import SymbolicAlgebra
from quantale.syntax import tree

Usage: TypeAlias = dict[Local, Demand]

# A usage of more variables than this is scaled lazily, once a trace has spent its steps.
_FEW_VARIABLES: Final = 8
_TRACED_STEPS: Final = 100_000


@dataclass(slots=True, eq=False, repr=False)
class _Moment:
    """Between this moment and the `later` one, a whole usage was multiplied by `factor`."""

    factor: Grade = None
    later: _Moment | None = None


class _Deferred(Usage):
    """Each demand is as it was at its moment in `since`, or else at `start`."""

    def __init__(self, usage: Usage) -> None:
        super().__init__(usage)
        self.start = self.now = _Moment()
        self.since: dict[Local, _Moment] = {}


class Usages:
    """It uses up its operands, and moves the smaller into the larger.

    `settle` must be called on a variable before its demand is read or written from outside.
    """

    def __init__(self, algebra: SymbolicAlgebra, traces: bool) -> None:
        self.algebra = algebra
        self._traces = traces
        self._steps_left = _TRACED_STEPS if traces else 0

    def add(self, left: Usage, right: Usage) -> Usage:
        if not left or not right:
            return left or right
        small, large = (left, right) if len(left) < len(right) else (right, left)
        if type(left) is _Deferred or type(right) is _Deferred:
            self.settle(small, small)
            self.settle(large, small)
        for local, demand in small.items():
            if local in large:
                first, second = left[local], right[local]
                large[local] = Added(self.algebra.add(first.grade, second.grade), first, second)
            else:
                large[local] = demand
        return large

    def join(self, branches: list[tuple[tree.Node, Usage]]) -> Usage:
        first, whole = branches[0]
        for branch, usage in branches[1:]:
            whole = self._join(whole, first, usage, branch)
        return whole

    def _join(self, left: Usage, first: tree.Node, right: Usage, second: tree.Node) -> Usage:
        algebra = self.algebra
        swapped = len(left) < len(right)
        small, large = (left, right) if swapped else (right, left)
        if type(left) is _Deferred or type(right) is _Deferred:
            self.settle(small, small)
            self.settle(large, small)
        for local, demand in small.items():
            if local in large:
                a, b = left[local], right[local]
                small[local] = Joined(algebra.join(a.grade, b.grade), a, b)
                del large[local]
            elif not algebra.zero_is_bottom:
                small[local] = self._or_unused(demand, second if swapped else first)
        if not algebra.zero_is_bottom:
            large = self._all_or_unused(large, first if swapped else second)
            self.settle(large, small)
        large.update(small)
        return large

    def _or_unused(self, demand: Demand, branch: tree.Node) -> Demand:
        grade = self.algebra.join(demand.grade, self.algebra.zero)
        if grade == demand.grade:
            return demand
        return Joined(grade, demand, Absent(self.algebra.zero, branch))

    def _all_or_unused(self, usage: Usage, branch: tree.Node) -> Usage:
        if self._defers(usage):
            return self._defer(self.algebra.join(self.algebra.one, self.algebra.zero), usage)
        return {local: self._or_unused(demand, branch) for local, demand in usage.items()}

    def scale(self, scaling: Scaling, usage: Usage) -> Usage:
        multiply, factor = self.algebra.multiply, scaling.factor
        if factor == self.algebra.one and not self._traces:
            return usage
        if self._defers(usage):
            return self._defer(factor, usage)
        for local, demand in usage.items():
            usage[local] = Scaled(multiply(factor, demand.grade), scaling, demand)
        return usage

    def _defers(self, usage: Usage) -> bool:
        self._steps_left -= len(usage)
        return type(usage) is _Deferred or (len(usage) > _FEW_VARIABLES and self._steps_left < 0)

    def _defer(self, factor: Grade, usage: Usage) -> Usage:
        deferred = usage if type(usage) is _Deferred else _Deferred(usage)
        before, deferred.now = deferred.now, _Moment()
        before.factor, before.later = factor, deferred.now
        return deferred

    def settle(self, usage: Usage, locals_: Iterable[Local]) -> None:
        """Applies to these variables the scalings that were put off."""
        if type(usage) is not _Deferred:
            return
        for local in locals_:
            moment, usage.since[local] = usage.since.get(local, usage.start), usage.now
            if moment is not usage.now and local in usage:
                factor, demand = self._factor_since(moment, usage.now), usage[local]
                usage[local] = Multiplied(
                    self.algebra.multiply(factor, demand.grade), factor, demand
                )

    def _factor_since(self, moment: _Moment, now: _Moment) -> Grade:
        """Shortens the path as it goes, as union-find does."""
        if moment.later is not None and moment.later is not now:
            moment.factor = self.algebra.multiply(
                self._factor_since(moment.later, now), moment.factor
            )
            moment.later = now
        return moment.factor
