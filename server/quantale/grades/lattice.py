"""Finite distributive lattices, built from chains and checked."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise
from typing import Final

from quantale.grades.protocol import GradeError
from quantale.grades.single import Chains

MAX_LEVELS: Final = 256


class Lattice:
    """Each level's upper and lower bounds are bit sets, so a join or meet is one look-up."""

    def __init__(self, chains: Chains) -> None:
        directly_below: dict[str, list[str]] = {level: [] for chain in chains for level in chain}
        if len(directly_below) > MAX_LEVELS:
            raise GradeError(
                f"this order has {len(directly_below)} levels, and the limit is {MAX_LEVELS}",
                "limit",
            )
        for chain in chains:
            for lower, higher in pairwise(chain):
                directly_below[higher].append(lower)
        try:
            self.levels = tuple(TopologicalSorter(directly_below).static_order())
        except CycleError as error:
            cycle = " < ".join(error.args[1])
            raise GradeError(f"these levels form a cycle: `{cycle}`") from None

        self._bit = {level: 1 << index for index, level in enumerate(self.levels)}
        self._down = dict(self._bit)
        self._up = dict(self._bit)
        for level in self.levels:
            for lower in directly_below[level]:
                self._down[level] |= self._down[lower]
        for level in reversed(self.levels):
            for lower in directly_below[level]:
                self._up[lower] |= self._up[level]
        self._with_down = {bits: level for level, bits in self._down.items()}
        self._with_up = {bits: level for level, bits in self._up.items()}
        self._require_bounds()
        self._require_distributive()

    def __contains__(self, level: str) -> bool:
        return level in self._bit

    def at_or_below(self, lower: str, higher: str) -> bool:
        return bool(self._bit[lower] & self._down[higher])

    def join(self, left: str, right: str) -> str:
        return self._with_up[self._up[left] & self._up[right]]

    def meet(self, left: str, right: str) -> str:
        return self._with_down[self._down[left] & self._down[right]]

    def covers(self) -> list[tuple[str, str]]:
        """The pairs `lower < higher` with nothing between them."""
        return sorted(
            (lower, higher)
            for lower, higher in combinations(self.levels, 2)
            if (self._up[lower] & self._down[higher]).bit_count() == 2
        )

    def _members(self, bits: int) -> list[str]:
        return [level for level in self.levels if self._bit[level] & bits]

    def _require_bounds(self) -> None:
        for side, best, bounds, inward, known in (
            ("above", "lowest", self._up, self._down, self._with_up),
            ("below", "highest", self._down, self._up, self._with_down),
        ):
            for left, right in combinations(self.levels, 2):
                common = bounds[left] & bounds[right]
                if common in known:
                    continue
                both = f"{side} both `{left}` and `{right}`"
                if not common:
                    raise GradeError(f"no level is {both}; add one")
                rivals = [x for x in self._members(common) if inward[x] & common == self._bit[x]]
                raise GradeError(
                    f"`{rivals[0]}` and `{rivals[1]}` are each {both}, "
                    f"and one such level must be the {best}"
                )

    def _require_distributive(self) -> None:
        # Birkhoff: it is enough that a level with one lower neighbour is below a join only when
        # it is below one of the two sides.
        irreducible = sum(
            bit for level, bit in self._bit.items() if self._down[level] ^ bit in self._with_down
        )
        for left, right in combinations(self.levels, 2):
            gained = self._down[self.join(left, right)] & ~(self._down[left] | self._down[right])
            if gained & irreducible:
                level = self._members(gained & irreducible)[0]
                parts = self.join(self.meet(level, left), self.meet(level, right))
                raise GradeError(
                    f"the order is not distributive: `{level}` is below the join of `{left}` and "
                    f"`{right}`, but its meets with them join to `{parts}`, not `{level}`"
                )
