"""The graph of experiments: pairs of values that wait for a move, and what came of each move."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from quantale.equivalence.refutation.shapes import Shape
from quantale.grades.extended import Extended
from quantale.machine.fate import Fate
from quantale.machine.outcomes import Lifted, Outcome
from quantale.machine.values import Value

# The argument for a pair of functions, or the side, 0 or 1, for a pair of lazy pairs.
Move: TypeAlias = Value
Fates: TypeAlias = tuple[Fate | None, Fate | None]


@dataclass(slots=True, eq=False, repr=False)
class Pair:
    """Two functions, or two lazy pairs. `best` is indexed by whether it goes backwards."""

    left: Value
    right: Value
    shape: Shape
    depth: int
    trials: dict[Move, Trial] = field(default_factory=dict)
    users: list[Trial] = field(default_factory=list)
    """The trials that led here, the first to do so first."""
    best: list[Evidence | None] = field(default_factory=lambda: [None, None])

    def result(self, move: Move) -> Shape:
        return self.shape.parts[1 if self.shape.is_function or move else 0]


@dataclass(slots=True, eq=False, repr=False)
class Difference:
    """Two values are at least `known` apart, plus each pair's weight times its distance."""

    left: Value
    right: Value
    shape: Shape
    known: Extended
    pairs: Mapping[Pair, Extended]
    fields: Mapping[int, Difference]
    """The fields that may differ, when the constructors are the same."""


@dataclass(slots=True, eq=False, repr=False)
class Trial:
    """One move, made on both sides. `fates` stand in where running did not finish."""

    pair: Pair
    move: Move
    fuel: int
    outcomes: tuple[Outcome[Value], Outcome[Value]]
    fates: Fates
    differences: dict[tuple[Value, Value], Difference]
    pairs: list[Pair]


@dataclass(slots=True, eq=False, repr=False)
class Evidence:
    """A finite experiment, which starts with `trial` and goes on with `inner`."""

    trial: Trial
    backwards: bool
    lifted: Lifted[Value]
    inner: Mapping[Pair, Evidence]
    size: int

    @property
    def distance(self) -> Extended:
        return self.lifted.distance
