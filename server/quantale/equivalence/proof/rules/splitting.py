"""The rule of case analysis."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from quantale.core.types import Type
from quantale.equivalence.proof.bounds import Limit
from quantale.equivalence.proof.derivations import Derivation, worst_of
from quantale.equivalence.proof.goals import Goal, assume, fresh_symbol
from quantale.equivalence.proof.rules.arithmetic import is_contradictory
from quantale.equivalence.proof.rules.blockers import cases_of
from quantale.equivalence.proof.rules.observation import after_returning
from quantale.equivalence.proof.symbolic.facts import ContradictionError
from quantale.equivalence.proof.symbolic.nodes import (
    CONSTRUCT,
    SYMBOL,
    Node,
    has_stuck,
)
from quantale.equivalence.proof.symbolic.readback import show
from quantale.equivalence.proof.wording import show_equation
from quantale.grades.extended import ZERO

if TYPE_CHECKING:
    from quantale.equivalence.proof.search import Search


def split(search: Search, goal: Goal, limit: Limit, term: Node, cost: int = 0) -> Derivation | None:
    if risks := goal.facts.in_doubt(term):
        return after_returning(search, goal, limit, risks)
    if (framed := search.afford(goal.framed(inductive=cost > 0), cost)) is None:
        return None
    setting = search.setting
    cases = []
    for tag, fields in (cases_of(setting, term) or {}).items():
        if case := _case(search, framed, term, tag, fields):
            cases.append(case)
    premises = []
    for value, case_goal in cases:
        if (premise := search.prove(case_goal, limit)) is None:
            return None
        premises.append(premise.as_case(partial(_where, term, value)))
    says = "" if len(cases) == 1 else lambda: f"consider the cases of `{show(term)}`"
    return search.close_frame(
        goal, limit, worst_of(says if cases else "no case can arise", premises)
    )


def _case(
    search: Search, goal: Goal, term: Node, tag: str, fields: tuple[Type, ...]
) -> tuple[Node, Goal] | None:
    setting, symbols = search.setting, []
    inhabited = [setting.kinds.is_inhabited(field) for field in fields]
    if False in inhabited:
        return None
    for field in fields:
        inherits = term.kind is SYMBOL and (field == term.head.type or len(fields) == 1)
        goal, symbol = fresh_symbol(setting, goal, field, term.head.name if inherits else "")
        symbols.append(symbol)
    value = setting.store.make(CONSTRUCT, tag, tuple(symbols))
    if None in inhabited or has_stuck(term):
        goal = goal._replace(scale=ZERO)
    try:
        case = assume(setting, goal, [(term, value)])
    except ContradictionError:
        return None
    changed = case.facts.equations != goal.facts.equations
    return None if changed and is_contradictory(search, case.facts, term) else (value, case)


def _where(term: Node, value: Node) -> str:
    return f"where {show_equation(term, value)}"
