"""`algebra affine`: no use, at most one, or many."""

from __future__ import annotations

from quantale.grades.amounts import Amount
from quantale.grades.extended import INFINITY
from quantale.grades.protocol import Laws
from quantale.grades.usage import Usage


class Affine(Usage):
    name = "affine"
    laws = Laws(commutative=True, squares_grow=True, cases=(0, 1, INFINITY))

    def add(self, left: Amount, right: Amount) -> Amount:
        return INFINITY if left and right else left or right

    def whole(self, count: int) -> Amount:
        return count if count <= 1 else INFINITY

    def how_often(self, grade: Amount) -> str:
        return "once" if grade == 1 else "more than once"
