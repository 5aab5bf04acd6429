"""`algebra interval`: at least so many uses, and at most so many."""

from __future__ import annotations

from typing import Final, TypeAlias

from quantale.grades.amounts import Amount
from quantale.grades.extended import INFINITY, Extended
from quantale.grades.protocol import GradeError, Laws
from quantale.grades.single import SingleAlgebra
from quantale.grades.usage import Usage
from quantale.grades.words import Explanation, Violation

Range: TypeAlias = tuple[Amount, Amount]

_ENDS: Final = Usage()


class Interval(SingleAlgebra[Range]):
    name = "interval"
    zero = (0, 0)
    one = (1, 1)
    top = (0, INFINITY)
    counts = True
    laws = Laws(commutative=True)

    def add(self, left: Range, right: Range) -> Range:
        return _ENDS.add(left[0], right[0]), _ENDS.add(left[1], right[1])

    def multiply(self, left: Range, right: Range) -> Range:
        return _ENDS.multiply(left[0], right[0]), _ENDS.multiply(left[1], right[1])

    def join(self, left: Range, right: Range) -> Range:
        return min(left[0], right[0]), max(left[1], right[1])

    def leq(self, left: Range, right: Range) -> bool:
        return right[0] <= left[0] and left[1] <= right[1]

    def residual(self, demand: Range, box: Range) -> Range | None:
        if self.leq(demand, box):
            return self.one
        most = _ENDS.residual(demand[1], box[1])
        if most is None:
            return None
        if box[0] == 0 or isinstance(demand[0], float):
            return most, most
        return (0 if isinstance(box[0], float) else min(most, demand[0] // box[0])), most

    def remaining(self, allowed: Range, used: Range) -> Range | None:
        least = 0 if allowed[0] <= used[0] else _ENDS.remaining(allowed[0], used[0])
        most = _ENDS.remaining(allowed[1], used[1])
        return None if least is None or most is None or most < least else (least, most)

    def widen(self, grade: Range) -> Range:
        return self.top if grade[1] == INFINITY else (grade[0], INFINITY)

    def interval(self, lower: Range, upper: Range) -> Range:
        for end in (lower, upper):
            if end[0] != end[1] and end != self.top:
                raise GradeError(f"`{self.show(end)}` is a range, so it cannot be the end of one")
        if upper[1] < lower[1]:
            raise GradeError(
                f"the range `{self.show(lower)}..{self.show(upper)}` is empty: "
                "the smaller end comes first"
            )
        return lower[1], upper[1]

    def show(self, grade: Range) -> str:
        if grade == self.top:
            return "inf"
        least, most = map(_ENDS.show, grade)
        return least if grade[0] == grade[1] != INFINITY else f"{least}..{most}"

    def weight(self, grade: Range, observer: str | None) -> Extended:
        return _ENDS.weight(grade[1], observer)

    def describe(self, grade: Range) -> str:
        least, most = grade
        if least == INFINITY:
            return "endless uses"
        if most == INFINITY:
            return f"at least {_ENDS.describe(least)}" if least else _ENDS.describe(most)
        start = "exactly" if least == most else f"{_ENDS.show(least)} to" if least else "at most"
        return f"{start} {_ENDS.describe(most)}"

    def explain(self, violation: Violation[Range]) -> Explanation:
        allowance = f"asks for {self.describe(violation.allowed)}"
        unused = violation.needed == self.zero
        fault = "is never used" if unused else f"has {self.describe(violation.needed)}"
        return Explanation(
            f"{violation.subject} {fault}, but {violation.holder} {allowance}", allowance
        )

    def samples(self) -> tuple[Range, ...]:
        return self.zero, self.one, self.top, (0, 1), (2, 2), (1, 3), (1, INFINITY)
