"""The operators and built-in functions. All are total."""

from __future__ import annotations

import operator as python
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Final, TypeAlias

from quantale.core.arithmetic import divide, remainder
from quantale.machine.limits import checked_size

Rational: TypeAlias = int | Fraction


def _divide_reals(left: Rational, right: Rational) -> Rational:
    """The machine keeps a whole `Real` as an `int`, which `divide` would round."""
    return divide(Fraction(left), right)


COMPARISONS: Final[Mapping[str, Callable[[Any, Any], bool]]] = {
    "==": python.eq,
    "!=": python.ne,
    "<": python.lt,
    "<=": python.le,
    ">": python.gt,
    ">=": python.ge,
}

_OPERATIONS: Final[Mapping[str, Callable[..., Rational]]] = {
    "+": python.add,
    "-": python.sub,
    "*": python.mul,
    "%": remainder,
    "negate": python.neg,
    "abs": abs,
    "min": min,
    "max": max,
    "real": Fraction,
}


def operation(operator: str, *, real: bool) -> Callable[..., Rational]:
    """The function behind an operator that yields a number, at `Real` or else at `Int`."""
    if operator == "/":
        return _divide_reals if real else divide
    return _OPERATIONS[operator]


def apply_primitive(operator: str, operands: Sequence[Rational]) -> Rational | bool:
    """Takes a `Fraction` for a `Real`. Raises StoppedError if the result is too large."""
    if operator in COMPARISONS:
        return COMPARISONS[operator](*operands)
    real = any(isinstance(operand, Fraction) for operand in operands)
    result = operation(operator, real=real)(*operands)
    checked_size(result)
    return result
