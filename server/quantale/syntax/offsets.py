"""A sorted sequence of offsets that an edit shifts without visiting them."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Sequence


class Offsets:
    """Immutable. Entries from `gap` on are stored `shift` too small, as in a gap buffer.

    An edit does arithmetic only on the entries between it and the edit before.
    """

    __slots__ = ("_gap", "_shift", "_values")

    def __init__(self, values: Sequence[int], gap: int = 0, shift: int = 0) -> None:
        self._values = array("q", values)
        self._gap = gap
        self._shift = shift

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, index: int) -> int:
        return self._values[index] + (self._shift if index >= self._gap else 0)

    def count_up_to(self, offset: int) -> int:
        """How many entries are at most `offset`."""
        count = bisect_right(self._values, offset, 0, self._gap)
        if count < self._gap:
            return count
        return bisect_right(self._values, offset - self._shift, self._gap)

    def splice(self, first: int, last: int, new: Sequence[int], growth: int) -> Offsets:
        """With `new` for the entries in `first:last`, and those after them moved by `growth`."""
        gap, shift = self._gap, self._shift
        values = self._values[:]
        if shift and gap < first:
            values[gap:first] = array("q", [value + shift for value in values[gap:first]])
        elif shift and gap > last:
            values[last:gap] = array("q", [value - shift for value in values[last:gap]])
        values[first:last] = array("q", new)
        return Offsets(values, first + len(new), shift + growth)
