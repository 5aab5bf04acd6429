"""Arithmetic on literals alone, which `flip` takes and which gives a product its slope."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Final, TypeAlias

from quantale.core.arithmetic import divide, remainder
from quantale.grades.amounts import is_too_large
from quantale.syntax import tree

Number: TypeAlias = int | Fraction

ARITHMETIC: Final[Mapping[str, Callable[[Number, Number], Number]]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": divide,
    "%": remainder,
}


class Constants:
    """Remembers its answers, since each level of a long product asks about the level below."""

    def __init__(self) -> None:
        self._known: dict[tree.Term, Number | None] = {}

    def value(self, term: tree.Term, real: bool) -> Number | None:
        """None if `term` is not constant, or is too large to be a grade.

        A hole counts as 0, so that it causes no error.
        """
        if isinstance(term, tree.Number):
            return Fraction(term.value) if real else term.value
        if isinstance(term, (tree.Hole, tree.Missing)):
            return 0
        if isinstance(term, tree.Annotated):
            return self.value(term.term, real)
        if isinstance(term, tree.Prefix) and term.operator == "-":
            operand = self.value(term.operand, real)
            return None if operand is None else -operand
        if not isinstance(term, tree.Operation) or term.operator not in ARITHMETIC:
            return None
        if term not in self._known:
            right = self.value(term.right, real)
            left = None if right is None else self.value(term.left, real)
            constant = None
            if left is not None and right is not None:
                constant = ARITHMETIC[term.operator](left, right)
            self._known[term] = None if constant is None or is_too_large(constant) else constant
        return self._known[term]
