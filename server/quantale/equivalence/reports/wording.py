"""Numbers and outcomes in a sentence."""

from __future__ import annotations

from fractions import Fraction
from typing import Final

from quantale.equivalence.results import DIVERGES, RETURNS, UNEXPLORED, Bounds
from quantale.grades.extended import Extended, show_distance
from quantale.syntax.literals import show_number

_NO_VALUE: Final = {
    DIVERGES: "divergence",
    RETURNS: "a value",
    UNEXPLORED: "unexplored",
    f"{DIVERGES} or {UNEXPLORED}": "divergent or unexplored",
}
_LONGEST_EXACT: Final = 14


def amount(number: Extended) -> str:
    """Exact, unless that is too long to take in. The JSON always has every digit."""
    if isinstance(number, float):
        return show_distance(number)
    if max(number.numerator, number.denominator) < 10**_LONGEST_EXACT:
        for text in (show_number(number), str(number)):
            if len(text) <= _LONGEST_EXACT:
                return text
    return f"about {_rounded(number)}"


def distance(bounds: Bounds) -> str:
    if bounds.lower == bounds.upper:
        return amount(bounds.lower)
    if isinstance(bounds.upper, float):
        return f"at least {amount(bounds.lower)}" if bounds.lower else "not known"
    if not bounds.lower:
        return f"at most {amount(bounds.upper)}"
    return f"between {amount(bounds.lower)} and {amount(bounds.upper)}"


def outcome(text: str) -> str:
    return _NO_VALUE.get(text) or f"`{text}`"


def shortened(text: str, room: int) -> str:
    return text if len(text) <= room else text[: room - 1] + "…"


def sentence(clause: str) -> str:
    return capitalised(clause) + ("" if clause.endswith(".") else ".")


def capitalised(clause: str) -> str:
    return clause[:1].upper() + clause[1:]


def _rounded(number: Fraction) -> str:
    exponent = (number.numerator.bit_length() - number.denominator.bit_length()) * 30103 // 100000
    if abs(exponent) < 300:
        return f"{float(number):.6g}"
    digits, shift = f"{float(number / Fraction(10) ** exponent):.5e}".split("e")
    return f"{digits}e{exponent + int(shift):+}"
