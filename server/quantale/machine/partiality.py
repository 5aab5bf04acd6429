"""Pure programs: a term returns one value, or diverges."""

from __future__ import annotations

from collections.abc import Callable

from quantale.grades.extended import ONE, ZERO, Extended
from quantale.machine.limits import OUT_OF_STATES
from quantale.machine.outcomes import (
    Diverges,
    Lifted,
    Outcome,
    Returns,
    S,
    Transition,
    Unfinished,
    V,
)


class Partiality:
    pure = True

    def collect(
        self, start: S, advance: Callable[[S], Transition[V, S]], max_states: int
    ) -> Outcome[V]:
        state, seen = start, set()
        for _ in range(max_states):
            transition = advance(state)
            if isinstance(transition, Returns):
                return Outcome({transition.value: ONE})
            if isinstance(transition, Diverges):
                return Outcome({}, divergent=ONE, note=transition.argument)
            if isinstance(transition, Unfinished):
                return Outcome({}, unexplored=ONE, note=transition.reason)
            seen.add(state)
            ((_, state),) = transition.successors
            if state in seen:
                return Outcome({}, divergent=ONE, note="evaluation comes back to an earlier state")
        return Outcome({}, unexplored=ONE, note=OUT_OF_STATES)

    def lift_upper(
        self, left: Outcome[V], right: Outcome[V], cost: Callable[[V, V], Extended], far: Extended
    ) -> Lifted[V]:
        return _lift(left, right, cost, ZERO if left.divergent else far)

    def lift_lower(
        self, left: Outcome[V], right: Outcome[V], cost: Callable[[V, V], Extended], far: Extended
    ) -> Lifted[V]:
        return _lift(left, right, cost, far if left.values and right.divergent else ZERO)


def _lift(
    left: Outcome[V], right: Outcome[V], cost: Callable[[V, V], Extended], otherwise: Extended
) -> Lifted[V]:
    first, second = next(iter(left.values), None), next(iter(right.values), None)
    distance = otherwise if first is None or second is None else cost(first, second)
    return Lifted(distance, ((first, second, ONE),))
