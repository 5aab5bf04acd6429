"""Long immutable sequences, kept in blocks so that an edit copies only the blocks that it is in."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Final

_CHARACTERS_PER_BLOCK: Final = 32_768
_OFFSETS_PER_BLOCK: Final = 256


class Rope:
    """A string."""

    __slots__ = ("_blocks", "_starts")

    def __init__(self, blocks: Sequence[str] = ()) -> None:
        self._blocks = blocks
        self._starts = list(accumulate(map(len, blocks), initial=0))

    def __len__(self) -> int:
        return self._starts[-1]

    def slice(self, start: int, end: int) -> str:
        block = bisect_right(self._starts, start, 1) - 1
        if block < len(self._blocks) and 0 <= start <= end <= self._starts[block + 1]:
            base = self._starts[block]
            return self._blocks[block][start - base : end - base]
        first, last = _covering(self._starts, start, end)
        base = self._starts[first]
        return "".join(self._blocks[first:last])[start - base : end - base]

    def replace(self, start: int, end: int, new: str) -> Rope:
        first, last = _covering(self._starts, start, end)
        head, tail = self.slice(self._starts[first], start), self.slice(end, self._starts[last])
        string = head + new + tail
        blocks = [string[low:high] for low, high in _cuts(len(string), _CHARACTERS_PER_BLOCK)]
        return Rope([*self._blocks[:first], *blocks, *self._blocks[last:]])


class Offsets:
    """A sorted sequence of offsets. Those of a block count from its base, so they move together."""

    __slots__ = ("_bases", "_blocks", "_starts")

    def __init__(self, bases: Sequence[int] = (), blocks: Sequence[Sequence[int]] = ()) -> None:
        self._bases = bases
        self._blocks = blocks
        self._starts = list(accumulate(map(len, blocks), initial=0))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: int) -> int:
        block = bisect_right(self._starts, index) - 1
        return self._bases[block] + self._blocks[block][index - self._starts[block]]

    def count_up_to(self, offset: int) -> int:
        """How many entries are at most `offset`."""
        block = bisect_right(self._bases, offset) - 1
        if block < 0:
            return 0
        return self._starts[block] + bisect_right(self._blocks[block], offset - self._bases[block])

    def last_up_to(self, offset: int) -> tuple[int, int]:
        """The index and the value of the last entry that is at most `offset`. There must be one."""
        block = bisect_right(self._bases, offset) - 1
        base, entries = self._bases[block], self._blocks[block]
        index = bisect_right(entries, offset - base) - 1
        return self._starts[block] + index, base + entries[index]

    def splice(self, start: int, end: int, new: Iterable[int], growth: int) -> Offsets:
        """With `new` for the entries in `start:end`, and those after them moved by `growth`."""
        first, last = _covering(self._starts, start, end)
        skipped = self._starts[first]
        old = [
            base + offset
            for base, block in zip(self._bases[first:last], self._blocks[first:last], strict=True)
            for offset in block
        ]
        values = array("i", old[: start - skipped])
        values.extend(new)
        values.extend([offset + growth for offset in old[end - skipped :]])
        bases, blocks = [*self._bases[:first]], [*self._blocks[:first]]
        for low, high in _cuts(len(values), _OFFSETS_PER_BLOCK):
            bases.append(base := values[low])
            blocks.append(array("i", [value - base for value in values[low:high]]))
        bases += [base + growth for base in self._bases[last:]]
        return Offsets(bases, [*blocks, *self._blocks[last:]])


def _covering(starts: list[int], start: int, end: int) -> tuple[int, int]:
    """The range of blocks that hold a span. `starts` finishes with the length of them all."""
    count = len(starts) - 1
    return max(bisect_right(starts, start, 0, count) - 1, 0), bisect_right(starts, end, 0, count)


def _cuts(length: int, most: int) -> list[tuple[int, int]]:
    """Even parts, so that typing in a full block does not shed a tiny one at each key."""
    parts = -(-length // most)
    return list(pairwise(length * part // (parts or 1) for part in range(parts + 1)))
