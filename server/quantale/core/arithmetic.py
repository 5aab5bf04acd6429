"""The language's division, which is total. An `int` is an `Int`; a `Fraction` is a `Real`."""

from __future__ import annotations

from fractions import Fraction


def divide(left: int | Fraction, right: int | Fraction) -> int | Fraction:
    """Euclidean on two `Int`s and exact otherwise; `x / 0` is 0."""
    if isinstance(left, int) and isinstance(right, int):
        return (left - left % abs(right)) // right if right else 0
    return Fraction(left) / right if right else Fraction(0)


def remainder(left: int | Fraction, right: int | Fraction) -> int | Fraction:
    """Never negative, but that `x % 0` is `x`."""
    return left % max(right, -right) if right else left
