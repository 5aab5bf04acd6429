"""A generator makes its decisions through `Choices`, so that it can be enumerated or sampled."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from random import Random
from typing import Final, TypeVar

T = TypeVar("T")

UNBOUNDED: Final = 1 << 62
_CHANCE_OF_DEFAULT: Final = 0.3


class Choices:
    """Follows `script`, then takes option 0, which must always lead to a finite result."""

    def __init__(self, script: Sequence[int] = ()) -> None:
        self.script = script
        self.counts: list[int] = []

    def pick(self, count: int) -> int:
        position = len(self.counts)
        self.counts.append(count)
        return self.script[position] if position < len(self.script) else 0

    def among(self, options: Sequence[T]) -> T:
        return options[self.pick(len(options))]


class RandomChoices(Choices):
    """Departs from option 0 at random, at most `size` times."""

    def __init__(self, random: Random, size: int) -> None:
        super().__init__()
        self._random = random
        self._size = size

    def pick(self, count: int) -> int:
        self.counts.append(count)
        if count == 1 or self._size <= 0 or self._random.random() < _CHANCE_OF_DEFAULT:
            return 0
        self._size -= 1
        return self._random.randrange(1, 12 if count == UNBOUNDED else count)


class Enumeration:
    """Every script of one generator, once. Fewer and earlier departures from 0 come first."""

    def __init__(self) -> None:
        self._queue: list[tuple[float, int, tuple[int, ...]]] = [(0.0, 0, ())]
        self._offered = 0
        self._cost = 0.0

    def __bool__(self) -> bool:
        return bool(self._queue)

    def next(self) -> Choices | None:
        if not self._queue:
            return None
        self._cost, _, script = heapq.heappop(self._queue)
        return Choices(script)

    def extend(self, choices: Choices) -> None:
        """Learns what else the generator could have done, from its run on the latest script."""
        script, counts = tuple(choices.script), choices.counts
        if script and (last := script[-1]) + 1 < counts[len(script) - 1]:
            self._offer(_cost(last + 1) - _cost(last), (*script[:-1], last + 1))
        for position in range(len(script), len(counts)):
            if counts[position] > 1:
                self._offer(_cost(1), (*script, *[0] * (position - len(script)), 1))

    def _offer(self, extra: float, script: tuple[int, ...]) -> None:
        self._offered += 1
        heapq.heappush(self._queue, (self._cost + extra, self._offered, script))


def _cost(option: int) -> float:
    return 1 + 1.25 * math.log2(option)
