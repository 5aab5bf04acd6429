"""What one evaluation may use. Past a limit its result is unknown, never divergence."""

from __future__ import annotations

import threading
import time
from fractions import Fraction
from typing import Final

# One step of a budget buys this much fuel. A unit of fuel is about one node of a term.
FUEL_PER_STEP: Final = 40
MAX_NUMBER_BITS: Final = 1 << 19
MAX_PROBABILITY_BITS: Final = 1 << 13
MAX_STACK_DEPTH: Final = 500_000
MAX_VALUES: Final = 1_000_000
MAX_LARGE_NUMBER_BYTES: Final = 400_000_000
# Arithmetic on numbers below this takes constant time and space, near enough.
LARGE_NUMBER: Final = 1 << 256
_SLOW_WORDS: Final = 200

OUT_OF_FUEL: Final = "the budget of steps ran out"
OUT_OF_STATES: Final = "the choices lead to more states than were explored"
OUT_OF_TIME: Final = "the budget of seconds ran out"
# More fuel may get past these.
CURED_BY_FUEL: Final = (OUT_OF_FUEL, OUT_OF_STATES)


class StoppedError(Exception):
    """Evaluation cannot go on. The message is the reason, for the user."""


def checked_size(number: int | Fraction) -> int:
    """The bits in a number, which must be within the limit."""
    bits = number.numerator.bit_length() + number.denominator.bit_length()
    if bits > MAX_NUMBER_BITS:
        raise StoppedError(f"a number grew past the limit of {MAX_NUMBER_BITS:,} bits")
    return bits


class Meter:
    """Charges for large numbers, whose cost cannot be read off the program."""

    def __init__(self, deadline: float, interruption: threading.Event | None) -> None:
        self.deadline = deadline
        self.interruption = interruption
        self.allowance = 0
        self.charged = 0
        self.check_interval = 20_000
        """The fuel that may pass between two looks at the clock."""
        self._bytes = 0

    def charge(self, number: int | Fraction, *, quadratic: bool) -> None:
        words = checked_size(number) // 64
        self._bytes += 8 * words
        if words > _SLOW_WORDS:
            # Even to compare or divide such numbers takes long, and that is not charged for.
            self.check_interval = 100
        self.charged += words // 16 + (words * words // 512 if quadratic else 0)
        if self._bytes > MAX_LARGE_NUMBER_BYTES:
            raise StoppedError("large numbers took more memory than the limit allows")
        if self.charged > self.allowance:
            raise StoppedError(OUT_OF_FUEL)
        self.check_clock()

    def check_clock(self) -> None:
        if time.monotonic() > self.deadline:
            raise StoppedError(OUT_OF_TIME)
        if self.interruption is not None and self.interruption.is_set():
            raise StoppedError("it was interrupted")
