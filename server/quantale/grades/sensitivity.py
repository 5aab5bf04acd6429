"""`algebra sensitivity`: Lipschitz constants, as exact rationals."""

from __future__ import annotations

from fractions import Fraction

from quantale.grades.amounts import Amount, Amounts
from quantale.grades.extended import INFINITY, Extended
from quantale.grades.words import Explanation, Headings, Violation


class Sensitivity(Amounts):
    name = "sensitivity"
    measures_numbers = True
    headings = Headings(used="sensitivity here")

    def divide(self, demand: int | Fraction, box: int | Fraction) -> Amount:
        return self.number(Fraction(demand, box))

    def geometric_sum(self, ratio: Amount) -> Amount | None:
        return None if isinstance(ratio, float) or ratio >= 1 else self.divide(1, 1 - ratio)

    def number(self, value: Fraction) -> Amount:
        return value.numerator if value.denominator == 1 else value

    def slope(self, constant: Extended) -> Amount:
        return INFINITY if isinstance(constant, float) else self.number(constant)

    def samples(self) -> tuple[Amount, ...]:
        return 0, 1, INFINITY, 2, Fraction(1, 2), Fraction(7, 3)

    def describe(self, grade: Amount) -> str:
        return "unbounded sensitivity" if grade == INFINITY else f"sensitivity {self.show(grade)}"

    def summarise(self, used: Amount, allowed: Amount) -> str:
        return f"slope {super().summarise(used, allowed)}"

    def explain(self, violation: Violation[Amount]) -> Explanation:
        allowance = f"allows a slope of {self.show(violation.allowed)}"
        if violation.needed == INFINITY:
            fault = f"the result has no bounded slope in {violation.subject}"
        else:
            fault = f"the result has slope {self.show(violation.needed)} in {violation.subject}"
        return Explanation(
            f"{fault}, but {violation.holder} allows {self.show(violation.allowed)}",
            allowance,
            use="the result depends on it here",
            floor="so what it uses counts with a slope of at least 1",
            branch="to branch on a value takes a slope of at least 1",
            observable=True,
        )
