"""`algebra usage`: at most so many uses."""

from __future__ import annotations

from quantale.grades.amounts import Amount, Amounts
from quantale.grades.protocol import Laws
from quantale.grades.words import Explanation, Violation


class Usage(Amounts):
    name = "usage"
    counts = True
    laws = Laws(commutative=True, squares_grow=True)

    def whole(self, count: int) -> Amount:
        return count

    def describe(self, grade: Amount) -> str:
        if grade == self.top:
            return "any number of uses"
        return "1 use" if grade == 1 else f"{self.show(grade)} uses"

    def how_often(self, grade: Amount) -> str:
        if grade == self.top:
            return "an unbounded number of times"
        return "once" if grade == 1 else f"{self.show(grade)} times"

    def explain(self, violation: Violation[Amount]) -> Explanation:
        allowance = f"allows {self.show(violation.allowed)}"
        used = f"{violation.subject} is used {self.how_often(violation.needed)}"
        return Explanation(f"{used}, but {violation.holder} {allowance}", allowance)

    def samples(self) -> tuple[Amount, ...]:
        return self.laws.cases or (0, 1, self.top, 2, 3)
