"""What an argument, where running is not enough, shows about a closed term of a pure program."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from quantale.core.terms import Term


@dataclass(frozen=True, slots=True)
class Fate:
    """The term diverges, or else it returns: `value`, if that is known."""

    diverges: bool
    argument: str
    value: Term | None = None


Oracle: TypeAlias = Callable[[Term], Fate | None]
