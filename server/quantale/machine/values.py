"""Values. A heap builds each once, so equal values are identical and hash in constant time."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Final, TypeAlias

from quantale.core.terms import UNIT_TAG
from quantale.machine.instructions import Code


@dataclass(slots=True, eq=False, repr=False)
class Constructed:
    tag: str
    fields: tuple[Value, ...]


@dataclass(slots=True, eq=False, repr=False)
class Closure:
    """`held` is what the code captured, then the arguments given so far."""

    code: Code
    held: tuple[Value, ...]


@dataclass(slots=True, eq=False, repr=False)
class Lazy:
    sides: tuple[Closure, Closure]


# A whole `Real` is kept as an `int`, which is faster. Only types tell the two apart.
Value: TypeAlias = int | Fraction | Constructed | Closure | Lazy
Call: TypeAlias = tuple[Code, tuple[Value, ...]]

TRUE: Final = Constructed("True", ())
FALSE: Final = Constructed("False", ())
UNIT_VALUE: Final = Constructed(UNIT_TAG, ())


def plain_number(number: int | Fraction) -> int | Fraction:
    return number.numerator if number.denominator == 1 else number


class Heap:
    def __init__(self) -> None:
        self._values: dict[object, Any] = {
            (value.tag, ()): value for value in (TRUE, FALSE, UNIT_VALUE)
        }

    def __len__(self) -> int:
        return len(self._values)

    def construct(self, tag: str, fields: tuple[Value, ...]) -> Constructed:
        key = (tag, fields)
        value: Constructed | None = self._values.get(key)
        if value is None:
            value = self._values[key] = Constructed(tag, fields)
        return value

    def closure(self, call: Call) -> Closure:
        value: Closure | None = self._values.get(call)
        if value is None:
            value = self._values[call] = Closure(call[0], call[1])
        return value

    def lazy(self, first: Closure, second: Closure) -> Lazy:
        key = (first, second)
        value: Lazy | None = self._values.get(key)
        if value is None:
            value = self._values[key] = Lazy(key)
        return value
