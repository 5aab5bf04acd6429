"""How one observer measures: the constants and operations in the equations for `sim`."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from quantale.core.program import Program
from quantale.grades.extended import INFINITY, ONE, ZERO, Extended, plus, times
from quantale.grades.protocol import Algebra


@dataclass(frozen=True, slots=True)
class Metric:
    algebra: Algebra[Any]
    observer: str | None
    far: Extended

    @classmethod
    def of(cls, program: Program, observer: str | None) -> Metric:
        algebra = program.algebra
        cut_off = program.effect == "probability" and algebra.counts
        return cls(algebra, observer, ONE if cut_off and not algebra.measures_numbers else INFINITY)

    def sees(self, level: str) -> bool:
        """Whether the observer is at or above a security level."""
        factor = next(factor for factor in self.algebra.factors() if factor.levels)
        return bool(factor.weight(factor.level(level), self.observer))

    def between_numbers(self, left: int | Fraction, right: int | Fraction) -> Extended:
        if self.algebra.measures_numbers:
            return abs(Fraction(left - right))
        return ZERO if left == right else self.far

    def add(self, left: Extended, right: Extended) -> Extended:
        return min(plus(left, right), self.far)

    def scale(self, weight: Extended, distance: Extended) -> Extended:
        return min(times(weight, distance), self.far)
