"""`algebra linear`: no use, exactly one, or any number."""

from __future__ import annotations

from quantale.grades.affine import Affine
from quantale.grades.amounts import Amount
from quantale.grades.extended import INFINITY
from quantale.grades.words import Explanation, Violation


class Linear(Affine):
    """The arithmetic of `affine`, with 0 and 1 incomparable."""

    name = "linear"

    def join(self, left: Amount, right: Amount) -> Amount:
        return left if left == right else INFINITY

    def leq(self, left: Amount, right: Amount) -> bool:
        return left == right or right == INFINITY

    def residual(self, demand: Amount, box: Amount) -> Amount | None:
        for openings in (1, 0, INFINITY):
            if self.leq(demand, self.multiply(openings, box)):
                return openings
        return None

    def describe(self, grade: Amount) -> str:
        return "exactly 1 use" if grade == 1 else super().describe(grade)

    def explain(self, violation: Violation[Amount]) -> Explanation:
        if violation.allowed == 0:
            allowance = "allows no use"
            fault = "is used"
        else:
            allowance = "needs exactly 1 use"
            fault = "may be dropped" if violation.skipped else "may be used more than once"
            fault = "is never used" if violation.needed == 0 else fault
        return Explanation(
            f"{violation.subject} {fault}, but {violation.holder} {allowance}", allowance
        )
