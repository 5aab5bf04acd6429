"""The graph of the states that a term's choices lead to."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from quantale.machine.limits import OUT_OF_STATES
from quantale.machine.outcomes import Branches, Diverges, S, Transition, Unfinished, V


def explore(
    start: S, advance: Callable[[S], Transition[V, S]], max_states: int
) -> list[Transition[V, int]]:
    """What each state does, with states numbered breadth first from 0 for `start`."""
    states, numbers = [start], {start: 0}
    graph: list[Transition[V, int]] = []
    for state in states:
        transition = advance(state) if len(graph) < max_states else Unfinished(OUT_OF_STATES)
        if not isinstance(transition, Branches):
            graph.append(transition)
            continue
        successors = []
        for mass, successor in transition.successors:
            number = numbers.setdefault(successor, len(states))
            if number == len(states):
                states.append(successor)
            successors.append((mass, number))
        graph.append(Branches(tuple(successors)))
    return graph


def explain(graph: Iterable[Transition[V, int]], *, divergent: bool) -> str:
    """Why exploring stopped or, if it did not, why some runs diverge."""
    argument = "the choices can lead back to an earlier state for ever" if divergent else ""
    for transition in graph:
        if isinstance(transition, Unfinished):
            return transition.reason
        if isinstance(transition, Diverges):
            argument = transition.argument
    return argument
