"""Upper bounds on a distance, which in a cyclic proof depend on the bounds of earlier goals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from quantale.grades.extended import INFINITY, ONE, ZERO, Extended, plus, times

# Past this many alternatives, a bound is loosened to one that is above them all.
_MAX_FORMS: Final = 16


class Limit(NamedTuple):
    """The bounds that are worth proving: up to `value`, or if `strict` only those below it."""

    value: Extended
    strict: bool = False

    def admits(self, distance: Extended) -> bool:
        return distance < self.value or (distance == self.value and not self.strict)

    def share(self, weight: Extended, spent: Extended = ZERO) -> Limit:
        """What is left for a part that counts `weight` times, once `spent` is gone."""
        if weight == INFINITY:
            return Limit(ZERO)
        if self.value == INFINITY:
            return self
        return Limit((self.value - spent) / weight, self.strict)


@dataclass(frozen=True, slots=True)
class _Form:
    """A constant, plus a multiple of the bound of each of some goals."""

    constant: Extended
    multiples: Mapping[int, Extended] = field(default_factory=dict)

    def scaled(self, weight: Extended) -> _Form:
        multiples = {goal: times(weight, factor) for goal, factor in self.multiples.items()}
        return _Form(times(weight, self.constant), multiples if weight else {})

    def plus(self, other: _Form) -> _Form:
        multiples = dict(self.multiples)
        for goal, factor in other.multiples.items():
            multiples[goal] = plus(multiples.get(goal, ZERO), factor)
        return _Form(plus(self.constant, other.constant), multiples)

    def join(self, other: _Form) -> _Form:
        multiples = dict(self.multiples)
        for goal, factor in other.multiples.items():
            multiples[goal] = max(multiples.get(goal, ZERO), factor)
        return _Form(max(self.constant, other.constant), multiples)


@dataclass(frozen=True, slots=True)
class Bound:
    """The largest of some linear forms."""

    forms: tuple[_Form, ...]

    @staticmethod
    def of(distance: Extended) -> Bound:
        return Bound((_Form(distance),))

    @staticmethod
    def of_goal(goal: int) -> Bound:
        return Bound((_Form(ZERO, {goal: ONE}),))

    @property
    def constant(self) -> Extended:
        """The bound, if all the goals that it depends on turn out to be at distance 0."""
        return max(form.constant for form in self.forms)

    def scaled(self, weight: Extended) -> Bound:
        return self if weight == 1 else _largest(form.scaled(weight) for form in self.forms)

    def magnified(self) -> Bound:
        return self.scaled(INFINITY)

    def plus(self, other: Bound) -> Bound:
        return _largest(mine.plus(theirs) for mine in self.forms for theirs in other.forms)

    def join(self, other: Bound) -> Bound:
        return _largest(self.forms + other.forms)

    def solved(self, goal: int) -> Bound:
        """The least `x` for which this bound, with `x` for that of `goal`, is at most `x`."""
        forms, magnified = [], False
        for form in self.forms:
            others = dict(form.multiples)
            ratio = others.pop(goal, ZERO)
            magnified |= ratio > 1
            forms.append(
                _Form(form.constant, others).scaled(1 / (1 - ratio) if ratio < 1 else INFINITY)
            )
        return _largest(forms).scaled(INFINITY if magnified else ONE)


NO_DISTANCE: Final = Bound.of(ZERO)


def _largest(forms: Iterable[_Form]) -> Bound:
    kept: list[_Form] = []
    for form in forms:
        if not any(other.join(form) == other for other in kept):
            kept = [other for other in kept if form.join(other) != form] + [form]
    while len(kept) > _MAX_FORMS:
        kept.append(kept.pop().join(kept.pop()))
    return Bound(tuple(kept))
