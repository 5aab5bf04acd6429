"""`algebra unrestricted`: one grade, and so the ordinary lambda calculus."""

from __future__ import annotations

from typing import Final

from quantale.grades.extended import ONE, Extended
from quantale.grades.protocol import Laws
from quantale.grades.single import SingleAlgebra

_ONLY: Final = "inf"


class Unrestricted(SingleAlgebra[str]):
    name = "unrestricted"
    zero = one = top = _ONLY
    laws = Laws(commutative=True, squares_grow=True, cases=(_ONLY,))

    def add(self, left: str, right: str) -> str:
        return _ONLY

    multiply = join = add

    def leq(self, left: str, right: str) -> bool:
        return True

    def residual(self, demand: str, box: str) -> str:
        return _ONLY

    def remaining(self, allowed: str, used: str) -> str:
        return _ONLY

    def show(self, grade: str) -> str:
        return grade

    def weight(self, grade: str, observer: str | None) -> Extended:
        return ONE

    def describe(self, grade: str) -> str:
        return "unrestricted use"

    def summarise(self, used: str, allowed: str) -> str:
        return "unrestricted"

    def samples(self) -> tuple[str, ...]:
        return (_ONLY,)
