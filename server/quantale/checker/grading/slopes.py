"""How far an operator can move its result, where numbers are `|a - b|` apart."""

from __future__ import annotations

from fractions import Fraction
from typing import Final

from quantale.checker.inference import Inference
from quantale.checker.unification import resolve
from quantale.core.types import BOOL, REAL, Data
from quantale.grades.extended import INFINITY, ONE, ZERO, Extended
from quantale.syntax import tree

_COMPARISONS: Final = frozenset({"==", "!=", "<", "<=", ">", ">="})
# Equal to `ONE`, but another object, so that a trace has a step at which to explain it.
_ROUNDED: Final = Fraction(1)


def slope_of(term: tree.Operation, inference: Inference) -> Extended:
    """The operator's Lipschitz constant in each operand that is not itself a constant."""
    operator = term.operator
    if operator in _COMPARISONS:
        operands = resolve(inference.types[term.left])
        return ONE if type(operands) is Data and operands.name == BOOL.name else INFINITY
    if operator not in ("*", "/"):
        return INFINITY if operator == "%" else ONE
    real = resolve(inference.types[term]) == REAL
    constant = inference.constants.value(term.right, real)
    if constant is None and operator == "*":
        constant = inference.constants.value(term.left, real)
    if constant is None:
        return INFINITY
    if operator == "*":
        return abs(Fraction(constant))
    if not real:
        return _ROUNDED
    return 1 / abs(Fraction(constant)) if constant else ZERO
