"""Goals in words."""

from __future__ import annotations

from typing import Final

from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.symbolic.facts import NO_FACTS, is_comparison
from quantale.equivalence.proof.symbolic.nodes import BOTTOM, Node
from quantale.equivalence.proof.symbolic.readback import show, show_comparison

_MAX_FACTS_SHOWN: Final = 4


def show_claim(goal: Goal) -> str:
    left, right = goal.left, goal.right
    if goal.type is None:
        return f"`{show(right)}` returns"
    if left.made_by and right.made_by:
        left, right = left.made_by, right.made_by
    return f"`{show(left)} {'~' if goal.symmetric else '<~'} {show(right)}`"


def show_equation(term: Node, value: Node) -> str:
    if is_comparison(term) and not value.args and not value.symbols:
        return f"`{show_comparison(term, holds=value.head == 'True')}`"
    return f"`{show(term)}` is `{show(value)}`"


def show_goal(goal: Goal) -> str:
    facts = goal.facts
    implied = NO_FACTS.in_doubt(goal.left, *facts.equations)
    implied += [part for term in facts.defined for part in NO_FACTS.in_doubt(*term.args)]
    returning = [term for term in facts.defined if term not in implied]
    conditions = [show_equation(*equation) for equation in facts.equations.items()]
    if goal.type is not None or goal.right.kind is not BOTTOM:
        claim = show_claim(goal)
    elif returning:
        claim = f"`{show(returning.pop())}` never returns"
    else:
        return f"it cannot be that {_listed(conditions)}"
    conditions += [f"`{show(term)}` returns" for term in returning]
    return f"{claim}, where {_listed(conditions)}" if conditions else claim


def _listed(conditions: list[str]) -> str:
    more = len(conditions) - _MAX_FACTS_SHOWN
    return " and ".join(conditions[:_MAX_FACTS_SHOWN] + [f"{more} more"] * (more > 0))
