"""The rules that find what two terms share, and compare only the rest."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Final

from quantale.core.types import Function, Numeric, With
from quantale.equivalence.proof.bounds import Limit
from quantale.equivalence.proof.derivations import Derivation, HopelessError, relying_on, worst_of
from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.rules.observation import add_up
from quantale.equivalence.proof.symbolic import linear
from quantale.equivalence.proof.symbolic.gaps import Part, arguments_apart, fields_apart
from quantale.equivalence.proof.symbolic.nodes import (
    CALL,
    PRIMITIVE,
    Node,
    has_stuck,
    head_of,
    subterms,
    type_of,
)
from quantale.equivalence.proof.symbolic.readback import show
from quantale.grades.extended import ONE, ZERO

if TYPE_CHECKING:
    from quantale.equivalence.proof.search import Search

_MAX_PAIRS: Final = 4


def by_arguments(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    parts = arguments_apart(search.setting, goal.left, goal.right)
    if not parts:
        return None
    if (
        goal.left.kind is PRIMITIVE
        and goal.left.head in ("min", "max")
        and limit.value
        and goal.pure
    ):
        return _by_operands(search, goal, limit)
    what = f"`{goal.left.head.name.text}`" if goal.left.kind is CALL else "the same operation"
    says = f"both sides apply {what}, which by its type keeps distances: compare the arguments"
    # Data is quicker to tell apart than code.
    parts.sort(key=lambda part: isinstance(part.type, Function | With))
    return _indirectly(search, goal, limit, parts, says)


def _by_operands(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    """The larger or smaller of two numbers moves no farther than the one that moves most."""
    lefts, rights = [sorted(side.args, key=has_stuck) for side in (goal.left, goal.right)]
    premises = []
    for one, other in zip(lefts, rights, strict=True):
        inner = goal.indirectly().between(one, other, goal.type)
        if (premise := search.attempt(inner, limit)) is None:
            return None
        premises.append(premise)
    return worst_of(f"compare the operands of `{goal.left.head}`", premises)


def by_fields(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    """For constructors whose fields have yet to make their choices."""
    parts = fields_apart(search.setting, goal.whole, search.setting.metric.observer)
    if any(part.clashes for part in parts):
        return None
    return _indirectly(search, goal, limit, parts, "compare the fields")


def by_summands(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    """Cancels what two sums share, or compares two calls apart from what is added to them."""
    if not isinstance(goal.type, Numeric):
        return None
    store, type_ = search.setting.store, goal.type
    (one, lefts), (other, rights) = linear.summands(goal.left), linear.summands(goal.right)
    shared = [(scale, atom) for atom, scale in lefts.items() if rights.get(atom) == scale]
    if goal.facts.in_doubt(*[atom for _, atom in shared]):
        return None
    common = linear.combine(store, type_, shared, one if one == other else 0)
    left, right = [linear.difference(store, side, common) for side in (goal.left, goal.right)]
    parts = []
    calls = [[a for a in linear.summands(side)[1] if a.is_stuck] for side in (left, right)]
    for first, second in zip(*calls, strict=False) if len(calls[0]) == len(calls[1]) else ():
        if lefts[first] == rights[second]:
            measures = search.setting.metric.algebra.measures_numbers
            slope = abs(Fraction(lefts[first])) if measures else ONE
            parts.append(Part(first, second, type_, slope, ZERO))
            left = linear.combine(store, type_, [(1, left), (-lefts[first], first)])
            right = linear.combine(store, type_, [(1, right), (-rights[second], second)])
    if left is not right:
        parts.insert(0, Part(left, right, type_, ONE, ZERO))
    if not parts or any((part.left, part.right) == (goal.left, goal.right) for part in parts):
        return None
    return _indirectly(search, goal, limit, parts, "compare the two sums term by term")


def by_equal_calls(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    """Replaces a call on the right by one on the left whose arguments can be shown to agree."""
    setting = search.setting
    known = [term for term in subterms(goal.left, *goal.facts.terms) if term.is_stuck and term.pure]
    pairs = [
        (one, other, parts)
        for other in subterms(goal.right)
        if other.is_stuck and other.pure and other not in known
        for one in known
        if one.kind is other.kind and head_of(one) == head_of(other)
        if (one, other) != (goal.left, goal.right)
        if (parts := arguments_apart(setting, one, other))
        if not other.recurs or all(isinstance(part.type, Function | With) for part in parts)
    ]
    for one, other, parts in pairs[:_MAX_PAIRS]:
        same = goal.between(one, other, type_of(one))
        if (equal := _indirectly(search, same, Limit(ZERO), parts, "")) is None:
            continue
        right = setting.store.replace(goal.right, {other: one})
        if rest := search.attempt(goal._replace(right=right, scale=ZERO), limit):
            return relying_on("", [equal.as_case(_replacing(other, one))], rest)
    return None


def _replacing(old: Node, new: Node) -> str:
    return f"to replace `{show(old)}` by `{show(new)}`"


def _indirectly(
    search: Search, goal: Goal, limit: Limit, parts: list[Part], says: str
) -> Derivation | None:
    setting, inner = search.setting, goal.indirectly()
    if goal.allowance and goal.pure and goal.left.recurs:
        subgoals = [inner.between(part.left, part.right, part.type) for part in parts]
        if not all(search.auxiliaries.is_plausible(each, limit) for each in subgoals):
            return None
    # Under an effect, depth counts only choices and calls of functions; a first-order part of a
    # term has no more of either than the whole.
    if setting.program.effect is not None and all(
        part.type is not None and setting.kinds.is_first_order(part.type) for part in parts
    ):
        inner = inner._replace(epoch=goal.epoch)
    try:
        return add_up(search, inner, limit, parts, says)
    except HopelessError:
        return None
