"""What the machine runs: each function body as a graph of instructions over numbered slots."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Final, TypeAlias

from quantale.core.terms import Binder, Term
from quantale.core.types import Name

# The slots of one call: its locals, then what it captured, then its arguments.
Slots: TypeAlias = list[Any]
# A part of a term that neither calls nor branches, so it needs no stack.
Expression: TypeAlias = Callable[[Slots], Any]
# Tests a value against a pattern, and fills the slots of the pattern's variables.
Matcher: TypeAlias = Callable[[Any, Slots], bool]

ASSIGN: Final = 0
MATCH: Final = 1
CALL: Final = 2
RETURN: Final = 3
CHOOSE: Final = 4


@dataclass(slots=True, eq=False, repr=False)
class Arm:
    matches: Matcher
    next: Any = None


@dataclass(slots=True, eq=False, repr=False)
class Instruction:
    """`expression` gives the value to assign, match or return, the call, or the odds of `True`.

    The result goes to the slot `target`. A call or choice with no `next` is in tail position.
    """

    action: int
    expression: Expression
    cost: int
    position: int
    last_reads: dict[int, int]
    """For each slot of the body, the position of the last instruction that reads it."""
    target: int = 0
    next: Any = None
    arms: tuple[Arm, ...] = ()


@dataclass(slots=True, eq=False, repr=False)
class Code:
    """A run of nested lambdas, or with none a delayed term. It is entered on `width` values.

    The code of a definition has its `name`, and is compiled when it is first entered.
    """

    term: Term | None
    width: int
    name: Name | None = None
    captured: list[Binder] = field(default_factory=list)
    blank: tuple[None, ...] = ()
    entry: Instruction | None = None
