"""The variables of a function that is being written, with what is left of their grades."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from quantale.equivalence.refutation.shapes import Shape
from quantale.grades.protocol import Algebra, Grade


@dataclass(slots=True, eq=False)
class Resource:
    """`scale` is the product of the boxes opened around the place being written."""

    algebra: Algebra[Any]
    name: str
    shape: Shape
    left: Grade
    scale: Grade
    examined: bool = False

    def allows(self, use: Grade) -> bool:
        return self._after(use) is not None

    def spend(self, use: Grade) -> None:
        after = self._after(use)
        self.left = self.algebra.zero if after is None else after

    @property
    def is_usable(self) -> bool:
        return self.allows(self.algebra.one)

    @property
    def is_reusable(self) -> bool:
        return bool(self._after(self.algebra.one) == self.left)

    @property
    def is_owed(self) -> bool:
        """Whether it must still be used, as a linear variable must."""
        algebra = self.algebra
        unpaid = self.scale == algebra.one and not algebra.leq(algebra.zero, self.left)
        return unpaid and self.is_usable

    def _after(self, use: Grade) -> Grade | None:
        return self.algebra.remaining(self.left, self.algebra.multiply(self.scale, use))
