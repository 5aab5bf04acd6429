"""A term yields the set of values that it may return. Sets are compared as Hausdorff does."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from quantale.grades.extended import ONE, ZERO, Extended
from quantale.machine.exploration import explain, explore
from quantale.machine.outcomes import (
    Branches,
    Diverges,
    Lifted,
    Outcome,
    Returns,
    S,
    Transition,
    Unfinished,
    V,
)


class Nondeterminism:
    pure = False

    def collect(
        self, start: S, advance: Callable[[S], Transition[V, S]], max_states: int
    ) -> Outcome[V]:
        graph = explore(start, advance, max_states)
        divergent = any(isinstance(step, Diverges) for step in graph) or _has_cycle(graph)
        return Outcome(
            {step.value: ONE for step in graph if isinstance(step, Returns)},
            divergent=Fraction(divergent),
            unexplored=Fraction(any(isinstance(step, Unfinished) for step in graph)),
            note=explain(graph, divergent=divergent),
        )

    def lift_upper(
        self, left: Outcome[V], right: Outcome[V], cost: Callable[[V, V], Extended], far: Extended
    ) -> Lifted[V]:
        known = _hausdorff(left, right, cost, far)
        return Lifted(far, (*known.coupling, (None, None, ONE))) if left.unexplored else known

    def lift_lower(
        self, left: Outcome[V], right: Outcome[V], cost: Callable[[V, V], Extended], far: Extended
    ) -> Lifted[V]:
        # What the right side has yet to return may be close to anything.
        return Lifted(ZERO) if right.unexplored else _hausdorff(left, right, cost, far)


def _hausdorff(
    left: Outcome[V], right: Outcome[V], cost: Callable[[V, V], Extended], far: Extended
) -> Lifted[V]:
    """Pairs each value on the left with the nearest on the right."""
    distance: Extended = ZERO
    coupling = []
    for value in left.values:
        nearest, least = None, far
        for other in right.values:
            apart = cost(value, other)
            if nearest is None or apart < least:
                nearest, least = other, apart
            if not least:
                break
        coupling.append((value, nearest, ONE))
        distance = max(distance, least)
    return Lifted(distance, tuple(coupling))


def _has_cycle(graph: Sequence[Transition[V, int]]) -> bool:
    """Whether states remain after taking away, again and again, those that nothing leads to."""
    edges = [step.successors if isinstance(step, Branches) else () for step in graph]
    incoming = Counter(target for successors in edges for _, target in successors)
    removed = [] if incoming[0] else [0]
    for state in removed:
        for _, target in edges[state]:
            incoming[target] -= 1
            if not incoming[target]:
                removed.append(target)
    return len(removed) < len(graph)
