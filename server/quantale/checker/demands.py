"""A variable's grade together with how it arose, so that an error can show its working."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from quantale.checker.targets import Local
from quantale.grades.protocol import Grade
from quantale.grades.symbolic import SymbolicAlgebra
from quantale.syntax import tree

ScalingKind: TypeAlias = Literal["box", "let", "match", "operand"]


class Scaling(NamedTuple):
    """Why the usage of the term `inner`, a part of `outer`, is multiplied by `factor`."""

    kind: ScalingKind
    outer: tree.Node
    inner: tree.Node
    asked: Grade
    factor: Grade
    """`asked`, or `asked ∨ 1`."""
    computation: tree.Node | None = None
    """What runs in `inner`, if that is why the two differ."""


@dataclass(slots=True, eq=False, repr=False)
class Use:
    grade: Grade
    node: tree.Node


@dataclass(slots=True, eq=False, repr=False)
class Absent:
    """A branch that does not use the variable."""

    grade: Grade
    branch: tree.Node


@dataclass(slots=True, eq=False, repr=False)
class Probe:
    """The place that is being asked about, with the usage there."""

    grade: Grade


@dataclass(slots=True, eq=False, repr=False)
class Scaled:
    grade: Grade
    scaling: Scaling
    inner: Demand


@dataclass(slots=True, eq=False, repr=False)
class Added:
    grade: Grade
    left: Demand
    right: Demand


@dataclass(slots=True, eq=False, repr=False)
class Joined:
    grade: Grade
    left: Demand
    right: Demand


Demand: TypeAlias = Use | Absent | Probe | Scaled | Added | Joined
Usage: TypeAlias = dict[Local, Demand]


class Usages:
    """Arithmetic on usages. It uses up its operands, and moves the smaller into the larger."""

    def __init__(self, algebra: SymbolicAlgebra, traces: bool) -> None:
        self.algebra = algebra
        self.traces = traces
        # `0 <= 1` gives `0 = 0 * g <= 1 * g` for every `g`.
        self.zero_is_bottom = algebra.leq(algebra.zero, algebra.one)

    def add(self, left: Usage, right: Usage) -> Usage:
        if not left or not right:
            return left or right
        add = self.algebra.add
        small, large = (left, right) if len(left) < len(right) else (right, left)
        for local, demand in small.items():
            if local in large:
                first, second = left[local], right[local]
                large[local] = Added(add(first.grade, second.grade), first, second)
            else:
                large[local] = demand
        return large

    def join(self, branches: list[tuple[tree.Node, Usage]]) -> Usage:
        join, zero = self.algebra.join, self.algebra.zero
        absences = [] if self.zero_is_bottom else _absences(branches)
        whole = branches[0][1]
        for _, usage in branches[1:]:
            small, large = (whole, usage) if len(whole) < len(usage) else (usage, whole)
            for local, demand in small.items():
                if local in large:
                    first, second = whole[local], usage[local]
                    large[local] = Joined(join(first.grade, second.grade), first, second)
                else:
                    large[local] = demand
            whole = large
        for local, branch in absences:
            demand = whole[local]
            if (grade := join(demand.grade, zero)) != demand.grade:
                whole[local] = Joined(grade, demand, Absent(zero, branch))
        return whole

    def scale(self, scaling: Scaling, usage: Usage) -> Usage:
        multiply, factor = self.algebra.multiply, scaling.factor
        if self.traces or factor != self.algebra.one:
            for local, demand in usage.items():
                usage[local] = Scaled(multiply(factor, demand.grade), scaling, demand)
        return usage


def _absences(branches: list[tuple[tree.Node, Usage]]) -> list[tuple[Local, tree.Node]]:
    """Each variable that some branches use, with the first branch that does not."""
    absences = []
    for local in {local: None for _, usage in branches for local in usage}:
        for branch, usage in branches:
            if local not in usage:
                absences.append((local, branch))
                break
    return absences
