"""Numbers to and from source text."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Final

_RATIO: Final = re.compile(r" *([0-9]+(?:\.[0-9]+)?|\.[0-9]+) *(?:/ *([0-9]+(?:\.[0-9]+)?) *)?")


def read_number(text: str) -> int | Fraction:
    """An `int`, unless the digits have a decimal point among them."""
    return Fraction(text) if "." in text else int(text)


def read_ratio(text: str) -> Fraction | None:
    """A distance as a user gives it, such as `2`, `0.25` or `1/3`. None if it is not one."""
    match = _RATIO.fullmatch(text)
    if match is None or not (divisor := read_number(match[2] or "1")):
        return None
    return Fraction(read_number(match[1]), divisor)


def show_number(value: int | Fraction) -> str:
    """A decimal if the value has one, else a ratio such as `1/3`."""
    numerator, denominator = value.numerator, value.denominator
    if denominator == 1:
        return str(numerator)
    # A denominator of twos and fives alone divides this power of ten.
    places = denominator.bit_length()
    scale, remainder = divmod(10**places, denominator)
    if remainder:
        return f"{numerator}/{denominator}"
    digits = str(abs(numerator) * scale).rjust(places + 1, "0")
    sign = "-" if numerator < 0 else ""
    return f"{sign}{digits[:-places]}.{digits[-places:].rstrip('0')}"
