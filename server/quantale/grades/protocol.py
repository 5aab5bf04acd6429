"""What the checker and the engine may know about a grade algebra."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal, Protocol, TypeAlias, TypeVar

from quantale.grades.extended import Extended

# An immutable, hashable value that only its own algebra can interpret.
Grade: TypeAlias = Any
G = TypeVar("G")


class GradeError(Exception):
    """A bad `algebra` line, or a grade that the algebra lacks. The message is for the user."""

    def __init__(self, message: str, code: Literal["algebra", "name", "limit"] = "algebra") -> None:
        super().__init__(message)
        self.code = code


class Algebra(Protocol[G]):
    """An ordered semiring with joins and a top. `*` need not commute, nor 0 be the bottom."""

    name: str
    zero: G
    one: G
    top: G
    levels: tuple[str, ...]
    """The security levels, each after all that are below it; empty if there are none."""
    measures_numbers: bool
    """Whether numbers are `|a - b|` apart."""
    counts: bool
    """Whether a factor counts uses."""

    def add(self, left: G, right: G) -> G: ...

    def multiply(self, left: G, right: G) -> G: ...

    def join(self, left: G, right: G) -> G: ...

    def leq(self, left: G, right: G) -> bool: ...

    def residual(self, demand: G, box: G) -> G | None:
        """The least `i` with `demand <= i * box`, or the language's fixed choice; else None."""

    def remaining(self, allowed: G, used: G) -> G | None:
        """The greatest `r` with `used + r <= allowed`, or None."""

    def slope(self, constant: Extended) -> G:
        """The grade of an operand whose operator has this Lipschitz constant."""

    def number(self, value: Fraction) -> G:
        """The grade written as this number. Like the next three, it may raise GradeError."""

    def level(self, name: str) -> G: ...

    def interval(self, lower: G, upper: G) -> G: ...

    def factors(self) -> Sequence[Algebra[Any]]:
        """The algebras of the parts of a tuple grade; only this one, unless it is a product."""

    def combine(self, parts: Sequence[G]) -> G:
        """The grade with one part from each of `factors()`."""

    def split(self, grade: G) -> Sequence[G]:
        """The inverse of `combine`."""

    def show(self, grade: G) -> str:
        """Source text without outer parentheses for a fraction or interval: `1/3`, `1..2`."""

    def weight(self, grade: G, observer: str | None) -> Extended:
        """What a box of this grade multiplies a distance by. None observes at the highest level."""

    def samples(self) -> Sequence[G]:
        """A few varied grades, 0, 1 and the top among them."""
