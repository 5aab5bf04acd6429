"""The rules that follow the equations for `sim`: one for each way to observe a value."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from quantale.core.terms import BOX_TAG
from quantale.core.types import Box, Function, Type, With
from quantale.equivalence.proof.bounds import Bound, Limit
from quantale.equivalence.proof.derivations import (
    Derivation,
    HopelessError,
    derive,
    evident,
    relying_on,
    worst_of,
)
from quantale.equivalence.proof.goals import Goal, fresh_symbol, termination
from quantale.equivalence.proof.symbolic.facts import ContradictionError, needed_by, with_defined
from quantale.equivalence.proof.symbolic.gaps import Part
from quantale.equivalence.proof.symbolic.nodes import APPLY, CLOSURE, CONSTRUCT, PROJECT, Node
from quantale.equivalence.proof.symbolic.readback import show
from quantale.equivalence.proof.wording import show_claim
from quantale.grades.extended import ZERO, times

if TYPE_CHECKING:
    from quantale.equivalence.proof.search import Search


def both_directions(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    forwards = goal._replace(symmetric=False)
    backwards = forwards._replace(left=goal.right, right=goal.left)
    premises = []
    for direction in (forwards, backwards):
        if (premise := search.prove(direction, limit)) is None:
            return None
        premises.append(premise.as_case(partial(_naming, direction)))
    return worst_of("show each direction on its own", premises)


def after_returning(
    search: Search, goal: Goal, limit: Limit, risks: list[Node]
) -> Derivation | None:
    """Shows that these terms return, and goes on knowing it."""
    setting, conditions = search.setting, []
    reducer = setting.reducer(goal.facts.equations)
    for risk in risks:
        if risk in goal.facts.defined:
            continue
        if (condition := search.prove(termination(setting, goal, risk), Limit(ZERO))) is None:
            return None
        conditions.append(condition.as_case(partial(_returning, risk)))
        try:
            goal = goal._replace(facts=with_defined(setting, goal.facts, needed_by(reducer, risk)))
        except ContradictionError:
            return relying_on("", conditions, evident(""))
    rest = search.prove(goal, limit)
    return rest and relying_on("", conditions, rest)


def impossible(search: Search, goal: Goal) -> Derivation | None:
    """The sides differ, so the case must be one that does not arise."""
    absurd = termination(search.setting, goal, search.setting.store.bottom)
    try:
        premise = search.prove(absurd, Limit(ZERO))
    except HopelessError:
        search.note_failure(goal)
        raise
    if premise is None:
        search.note_failure(goal)
    return premise and relying_on("", [premise], evident(""))


def add_up(
    search: Search, goal: Goal, limit: Limit, parts: list[Part], says: str
) -> Derivation | None:
    """Bounds the distance by the weighted sum of those of the parts."""
    total, premises = Bound.of(ZERO), []
    for part in parts:
        if part.type is None:
            inner = termination(search.setting, goal, part.right)

        else:
            inner = goal.between(part.left, part.right, part.type)
            inner = inner._replace(scale=times(goal.scale, part.least))
        # Once some of the limit is spent, perhaps needlessly, a failure says nothing of the whole.
        prove = search.attempt if total.constant else search.prove
        share = limit.share(part.weight, total.constant) if part.type else Limit(ZERO)
        if (premise := prove(inner, share)) is None:
            return None
        total = total.plus(premise.bound.scaled(part.weight))
        if len(parts) > 1:
            premise = premise.as_case(partial(_naming, inner))
        premises.append(premise)
    return derive(total, says, premises) if limit.admits(total.constant) else None


def observe(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    """Both sides return a function, or both a lazy pair."""
    deeper = goal._replace(depth=goal.depth + 1)
    if isinstance(goal.type, Function):
        return _apply(search, deeper, goal.type, limit)
    assert isinstance(goal.type, With)
    premises = []
    for side, type_ in enumerate((goal.type.left, goal.type.right)):
        left, right = [_begin(search, goal, PROJECT, side, (pair,)) for pair in goal[:2]]
        inner = deeper.between(left, right, type_)._replace(trail=(*goal.trail, side))
        if (premise := search.prove(inner, limit)) is None:
            return None
        premises.append(premise.as_case(f"take `{('fst', 'snd')[side]}`"))
    return worst_of("", premises)


def _apply(search: Search, goal: Goal, type_: Function, limit: Limit) -> Derivation | None:
    inhabited = search.setting.kinds.is_inhabited(type_.parameter)
    if inhabited is False:
        return evident("there is no argument to apply them to")
    names = [
        side.head.names[0][0]
        for side in (goal.left, goal.right)
        if side.kind is CLOSURE and len(side.head.names[0]) == 1
    ]
    goal, argument = _any_argument(search, goal, type_.parameter, next(iter(names), ""))
    left, right = [
        _begin(search, goal, APPLY, None, (f, argument)) for f in (goal.left, goal.right)
    ]
    inner = goal.between(left, right, type_.result)
    inner = inner._replace(trail=(*goal.trail, argument), scale=goal.scale if inhabited else ZERO)
    premise = search.prove(inner, limit)
    return premise and derive(premise.bound, f"apply both to any `{show(argument)}`", [premise])


def _any_argument(search: Search, goal: Goal, type_: Type, name: str) -> tuple[Goal, Node]:
    if not isinstance(type_, Box):
        return fresh_symbol(search.setting, goal, type_, name)
    goal, content = _any_argument(search, goal, type_.content, name)
    return goal, search.setting.store.make(CONSTRUCT, BOX_TAG, (content,))


def _naming(goal: Goal) -> str:
    return f"for {show_claim(goal)}"


def _returning(term: Node) -> str:
    return f"to see that `{show(term)}` returns"


def _begin(search: Search, goal: Goal, kind: str, head: int | None, args: tuple[Node, ...]) -> Node:
    """Takes one step only, so that what the two bodies share can be seen before they run."""
    node = search.setting.store.make(kind, head, args)
    return search.setting.reducer(goal.facts.equations).unfold(node) or node
