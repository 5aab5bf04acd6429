"""What gets smaller around a cycle in a proof.

A counterexample to a goal leads to a counterexample to one of its premises. If every way of going
round for ever would shrink one of these measures for ever, there is no counterexample.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Hashable
from typing import Final

from quantale.core.types import Numeric
from quantale.equivalence.budget import Budget
from quantale.equivalence.proof.cycles.matching import Substitution
from quantale.equivalence.proof.derivations import Derivation
from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.symbolic import linear
from quantale.equivalence.proof.symbolic.facts import is_comparison
from quantale.equivalence.proof.symbolic.nodes import (
    CONSTRUCT,
    NUMBER,
    PRIMITIVE,
    Node,
    subterms,
    type_of,
    unguarded,
)
from quantale.equivalence.proof.symbolic.reduction import Reducer
from quantale.equivalence.proof.symbolic.setting import Setting
from quantale.equivalence.proof.symbolic.size_change import Graph, closure, compose, descends

_DEPTH: Final = "depth"
_MAX_RANKED: Final = 6
_MAX_PAIRED: Final = 4
_FUEL_FOR_CALLS: Final = 24

_Arc = tuple[Hashable, Hashable, bool]

_WORDS: Final = {
    "size": "at a smaller argument",
    "steps": "at a shorter computation",
    _DEPTH: "one step further on",
    "rank": "at a number nearer to its bound",
}


def why_smaller(graph: Graph) -> str:
    kinds = {m[0] if isinstance(m, tuple) else m for m, _, strict in graph if strict}
    return next(words for kind, words in _WORDS.items() if kind in kinds)


def close_cycles(
    derivation: Derivation, frame: int, goal: Goal, budget: Budget
) -> Derivation | None:
    """Discharges the appeals to `goal`, the hypothesis of `frame`, if they all make progress."""
    loops = [graph for target, graph in derivation.links if target == frame]
    if not loops:
        return derivation
    rounds = closure(loops, budget)
    if not descends(rounds):
        return None
    onward = {link for link in derivation.links if link[0] != frame}
    budget.spend(len(onward) * len(rounds))
    onward |= {(target, compose(loop, graph)) for target, graph in onward for loop in rounds}
    bound = derivation.bound.solved(frame)
    return Derivation(bound, "", (derivation,), frozenset(onward), hypothesis=goal)


class Progress:
    """Compares a goal with the instances of its ancestors."""

    def __init__(self, setting: Setting, goal: Goal) -> None:
        self._setting = setting
        self._goal = goal
        self._reducer = setting.reducer(goal.facts.equations)
        self._started: dict[Node, set[Node]] = {}

    def graph(self, frame: int, substitution: Substitution, *, same_depth: bool) -> Graph | None:
        """None unless this cycle, repeated on its own, makes progress."""
        goal, ancestor = self._goal, self._goal.frames[frame].goal
        store = self._setting.store
        after = {s: store.replace(value, substitution) for s, value in ancestor.symbols.items()}
        arcs: list[_Arc] = []
        if same_depth and goal.epoch == ancestor.epoch:
            arcs.append((_DEPTH, _DEPTH, goal.depth > ancestor.depth))
        if not arcs and all(value is goal.symbols[symbol] for symbol, value in after.items()):
            return None
        arcs += self._sizes(after) + self._steps(frame, after)
        for thorough in (False, True):
            graph = frozenset(arcs + self._ranks(after, thorough=thorough))
            if any(arc[2] for arc in graph) and descends(closure([graph], self._setting.budget)):
                return graph
        return None

    def _sizes(self, after: Substitution) -> list[_Arc]:
        """The number of constructors in each symbol of an inductive type."""
        sized = [s for s in after if self._setting.kinds.is_inductive(s.head.type)]
        befores = [self._size(self._goal.symbols[symbol]) for symbol in sized]
        afters = [self._size(after[symbol]) for symbol in sized]
        self._setting.budget.spend(len(sized) * (1 + len(sized) // 4))
        arcs: list[_Arc] = []
        for one, (least, unknowns) in zip(sized, befores, strict=True):
            for other, (also, others) in zip(sized, afters, strict=True):
                if also <= least and all(unknowns[atom] >= n for atom, n in others.items()):
                    arcs.append((("size", one), ("size", other), also < least))
        return arcs

    def _size(self, node: Node) -> tuple[int, Counter[Node]]:
        """The least size that it can have, and the parts that may add to that."""
        least, unknowns, pending = 0, Counter[Node](), [node]
        while pending:
            self._setting.budget.spend(len(pending) > 8)
            part = pending.pop()
            if part.kind is CONSTRUCT:
                least += 1
                pending += part.args
            elif (own := type_of(part)) is None or not isinstance(own, Numeric):
                least += own is not None and self._setting.kinds.constructors(own) is not None
                unknowns[part] += 1
        return least, unknowns

    def _steps(self, frame: int, after: Substitution) -> list[_Arc]:
        """The length of each recursive computation that an ancestor assumed to return."""
        frames, store = self._goal.frames[: frame + 1], self._setting.store
        calls = dict.fromkeys(t for each in frames for t in each.goal.facts.defined if t.recurs)
        befores = [self._on_values(store.replace(call, self._goal.symbols)) for call in calls]
        afters = [self._on_values(store.replace(call, after)) for call in calls]
        arcs: list[_Arc] = []
        for one, before in zip(calls, befores, strict=True):
            returns = not self._goal.facts.in_doubt(self._reducer.normal(before))
            for other, later in zip(calls, afters, strict=True):
                if later is before or (returns and later in self._started_by(before)):
                    arcs.append((("steps", one), ("steps", other), later is not before))
        return arcs

    def _on_values(self, call: Node) -> Node:
        args = tuple([unguarded(self._reducer.normal(argument))[0] for argument in call.args])
        return self._setting.store.make(call.kind, call.head, args)

    def _started_by(self, call: Node) -> set[Node]:
        """The computations inside a call, apart from those that give it its arguments."""
        if call not in self._started:
            equations = self._goal.facts.equations
            reducer = Reducer(self._setting, equations.get, _FUEL_FOR_CALLS, use_machine=False)
            for argument in call.args:
                reducer.normal(argument)
            outside = {*reducer.started, *subterms(call)}
            if (body := reducer.unfold(call)) is not None:
                reducer.normal(body)
            self._started[call] = set(reducer.started) - outside
        return self._started[call]

    def _ranks(self, after: Substitution, *, thorough: bool) -> list[_Arc]:
        """Numbers, and differences of two, that fall by at least 1 while above a fixed bound."""
        numbers = [s for s in after if isinstance(s.head.type, Numeric)][:_MAX_RANKED]
        measures: list[tuple[tuple[int, Node], ...]] = [
            ((sign, s),) for s in numbers for sign in (1, -1)
        ]
        pairs = itertools.permutations(numbers[:_MAX_PAIRED], 2)
        measures += [((1, a), (-1, b)) for a, b in pairs if a.head.type == b.head.type]
        store, arcs = self._setting.store, list[_Arc]()
        conditions = [term for term in self._goal.facts.equations if is_comparison(term)]
        constrained = 0
        for condition in conditions:
            constrained |= condition.symbols
        for measure in measures:
            self._setting.budget.spend(2)
            type_ = measure[0][1].head.type
            before, later = [
                linear.combine(
                    store, type_, [(sign, self._value(values[s])) for sign, s in measure]
                )
                for values in (self._goal.symbols, after)
            ]
            fall = linear.difference(store, before, later)
            if fall.kind is NUMBER and fall.head < 0:
                continue
            may_fall = fall.kind is not NUMBER or fall.head >= 1
            bounded = before.symbols and not before.symbols & ~constrained
            if thorough and may_fall and bounded and self._falls(before, fall, conditions):
                arcs.append((("rank", measure), ("rank", measure), True))
                thorough = False
            elif fall.kind is NUMBER:
                arcs.append((("rank", measure), ("rank", measure), False))
        return arcs

    def _value(self, node: Node) -> Node:
        return unguarded(self._reducer.normal(node))[0]

    def _falls(self, before: Node, fall: Node, conditions: list[Node]) -> bool:
        store, type_ = self._setting.store, linear.numeric_type(before)
        floor: linear.Scalar = -1 - sum(
            abs(n.head) for n in subterms(*conditions) if n.kind is NUMBER
        )
        offset = linear.summands(before)[0]
        floor -= max(offset, -offset)
        claims = [(fall, store.number(1, type_)), (before, store.number(floor, type_))]
        for claim in claims:
            condition = self._value(store.make(PRIMITIVE, ">=", claim))
            if condition is store.true:
                continue
            if condition is store.false or self._goal.facts.in_doubt(condition):
                return False
            if not self._setting.solver.entails(self._goal.facts, condition).holds:
                return False
        return True
