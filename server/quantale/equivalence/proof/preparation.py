"""Brings a goal to the form that the rules expect."""

from __future__ import annotations

from typing import Final

from quantale.equivalence.proof.goals import Goal, stripped
from quantale.equivalence.proof.symbolic.facts import Facts, needed_by, with_defined
from quantale.equivalence.proof.symbolic.gaps import Part, constant_gap, return_together
from quantale.equivalence.proof.symbolic.nodes import Node, head_of, subterms, type_of
from quantale.equivalence.proof.symbolic.setting import Setting
from quantale.grades.extended import ZERO

_MAX_COMPARED: Final = 8


def prepare(setting: Setting, goal: Goal) -> tuple[Goal, bool]:
    """Evaluates both sides, and assumes that what must return for them to differ does.

    It says whether the types were used, and raises ContradictionError if the sides cannot differ.
    """
    reducer, facts = setting.reducer(goal.facts.equations), goal.facts
    left, right = reducer.normal(goal.left), reducer.normal(goal.right)
    alike = _indistinguishable(setting, facts, left, right)
    if alike:
        left = reducer.normal(setting.store.replace(left, alike))
        right = reducer.normal(setting.store.replace(right, alike))
    on_left, on_right = needed_by(reducer, left), needed_by(reducer, right)
    shared = [risk for risk in on_left if not goal.symmetric or risk in on_right]
    facts = with_defined(setting, facts, shared)
    if goal.symmetric:
        facts = _with_twins(setting, facts, list(on_left), list(on_right))
        facts = _with_twins(setting, facts, list(on_left), [])
    facts = _with_twins(setting, facts, list(on_right), [])
    ready = goal._replace(
        left=stripped(setting, facts, left),
        right=stripped(setting, facts, right),
        facts=facts,
        length=goal.length + 1,
        scale=ZERO if alike else goal.scale,
    )
    return ready, bool(alike)


def _with_twins(setting: Setting, facts: Facts, risks: list[Node], opposite: list[Node]) -> Facts:
    """Adds each risk that returns together with a defined term, or with one on the other side."""
    reducer = setting.reducer(facts.equations)
    for risk in risks:
        if risk in facts.defined or not risk.is_stuck:
            continue
        head = head_of(risk)
        others = [other for other in (*facts.terms, *opposite) if other.kind is risk.kind]
        for twin in [other for other in others if head_of(other) == head][:_MAX_COMPARED]:
            if return_together(setting, facts, risk, twin):
                both = [risk] if twin in facts.equations else [risk, twin]
                facts = with_defined(setting, facts, needed_by(reducer, *both))
                break
    return facts


def _indistinguishable(setting: Setting, facts: Facts, *sides: Node) -> dict[Node, Node]:
    """Each computation that differs from an earlier one only inside boxes that hide it."""
    algebra = setting.metric.algebra
    if algebra.weight(algebra.zero, None) and not algebra.levels:
        return {}
    groups: dict[object, list[Node]] = {}
    alike: dict[Node, Node] = {}
    for node in subterms(*facts.terms, *sides):
        if not node.is_stuck or (own := type_of(node)) is None:
            continue
        earlier = groups.setdefault(head_of(node), [])
        observers = setting.kinds.observers_alike(own) if earlier else []
        for other in earlier[:_MAX_COMPARED]:
            pair = Part(other, node, own)
            if any(not constant_gap(setting, facts, pair, level)[0] for level in observers):
                alike[node] = other
                break
        else:
            earlier.append(node)
    present = set(subterms(*sides)) if alike else ()
    return {node: other for node, other in alike.items() if node in present}
