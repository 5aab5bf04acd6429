"""A proof: its bound, the cycles that it has yet to close, and its steps in words."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Final, NamedTuple, TypeAlias

from quantale.equivalence.proof.bounds import NO_DISTANCE, Bound
from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.symbolic.size_change import Graph

# Most derivations are thrown away, so their words are put together only when read.
Words: TypeAlias = Callable[[], str] | str
# In the words of a step, this stands for the hypothesis that it cites.
CITATION: Final = "\0"


class HopelessError(Exception):
    """The goal seems to be false, so the search gives up every goal that is equivalent to it."""


class Derivation(NamedTuple):
    bound: Bound
    says: Words = ""
    premises: tuple[Derivation, ...] = ()
    links: frozenset[tuple[int, Graph]] = frozenset()
    """For each appeal to an open hypothesis: its frame, and what gets smaller on the way."""
    cites: Goal | None = None
    hypothesis: Goal | None = None
    """This step's goal, if a later step cites it."""
    case: Words = ""
    """What sets this premise apart from its siblings."""

    def as_case(self, case: Words) -> Derivation:
        step = derive(self.bound, "", [self]) if self.case else self
        return step._replace(case=case)


def derive(bound: Bound, says: Words, premises: Iterable[Derivation] = ()) -> Derivation:
    premises = tuple(premises)
    links = frozenset(link for premise in premises for link in premise.links)
    return Derivation(bound, says, premises, links)


def evident(says: Words) -> Derivation:
    return Derivation(NO_DISTANCE, says)


def worst_of(says: Words, premises: Sequence[Derivation]) -> Derivation:
    bound = NO_DISTANCE
    for premise in premises:
        bound = bound.join(premise.bound)
    return derive(bound, says, premises)


def relying_on(says: Words, conditions: Sequence[Derivation], rest: Derivation) -> Derivation:
    """The conditions must hold exactly: any distance in them is magnified without limit."""
    bound = rest.bound
    for condition in conditions:
        bound = bound.plus(condition.bound.magnified())
    return derive(bound, says, [*conditions, rest])
