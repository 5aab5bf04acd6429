"""What an argument, where running is not enough, shows about a closed term that makes no choice."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from quantale.core.terms import Term


@dataclass(frozen=True, slots=True)
class Fate:
    """The term diverges, or else it returns."""

    diverges: bool
    argument: str


Oracle: TypeAlias = Callable[[Term], Fate | None]
