"""The operators and built-in functions. All are total."""

from __future__ import annotations

import operator as python
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Final, TypeAlias

from quantale.machine.limits import checked_size

Rational: TypeAlias = int | Fraction


def remainder(left: Rational, right: Rational) -> Rational:
    return left % max(right, -right) if right else left


def euclidean_quotient(left: int, right: int) -> int:
    return (left - left % abs(right)) // right if right else 0


def exact_quotient(left: Rational, right: Rational) -> Fraction:
    return Fraction(left, right) if right else Fraction(0)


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
        return exact_quotient if real else euclidean_quotient
    return _OPERATIONS[operator]


def apply_primitive(operator: str, operands: Sequence[Rational]) -> Rational | bool:
    """Takes a `Fraction` for a `Real`. Raises StoppedError if the result is too large."""
    if operator in COMPARISONS:
        return COMPARISONS[operator](*operands)
    real = any(isinstance(operand, Fraction) for operand in operands)
    result = operation(operator, real=real)(*operands)
    checked_size(result)
    return result
