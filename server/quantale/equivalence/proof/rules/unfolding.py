"""The rule for calls that evaluation gave up on."""

from __future__ import annotations

from typing import TYPE_CHECKING

from quantale.equivalence.proof.bounds import Limit
from quantale.equivalence.proof.derivations import Derivation, derive, evident
from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.symbolic.facts import ContradictionError, needed_by, with_defined
from quantale.equivalence.proof.symbolic.nodes import (
    subterms,
)
from quantale.equivalence.proof.symbolic.readback import show

if TYPE_CHECKING:
    from quantale.equivalence.proof.search import Search


def by_one_step(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    """Takes one step of a call that would run on without ever waiting for a symbol."""
    setting = search.setting
    reducer = setting.reducer(goal.facts.equations)
    steps = {
        term: body
        for term in subterms(*goal.terms)
        if term in reducer.runaways and (term.symbols or not term.recurs) and term.pure
        if (body := reducer.unfold(term)) is not None
    }
    inner = search.afford(goal.framed(inductive=True), 1) if steps else None
    if inner is None:
        return None
    left, right, *defined = [
        reducer.normal(setting.store.replace(term, steps))
        for term in (goal.left, goal.right, *goal.facts.defined)
    ]
    try:
        facts = with_defined(setting, goal.facts, needed_by(reducer, *defined))
    except ContradictionError:
        return evident("a call that would have to return never does")
    found = search.prove(inner._replace(left=left, right=right, facts=facts), limit)
    if found is None:
        return None
    proof = derive(found.bound, lambda: f"unfold `{show(next(iter(steps)))}` once", [found])
    return search.close_frame(goal, limit, proof)
