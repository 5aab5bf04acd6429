"""The rule for calls that make unknown choices: let the same call on each side agree."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from quantale.equivalence.proof.bounds import Limit
from quantale.equivalence.proof.derivations import Derivation, derive
from quantale.equivalence.proof.goals import Goal, evaluated, fresh_symbol
from quantale.equivalence.proof.symbolic.branching import next_effect, opened, plugged
from quantale.equivalence.proof.symbolic.nodes import CHOICE, Node, subterms, type_of
from quantale.equivalence.proof.symbolic.readback import show
from quantale.equivalence.proof.symbolic.setting import Setting
from quantale.grades.extended import ZERO

if TYPE_CHECKING:
    from quantale.equivalence.proof.search import Search

_MAX_CALLS: Final = 6


def by_sharing(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    """Effects commute, so the right side may make the left side's calls in another order."""
    setting = search.setting
    unfolded = [opened(setting, goal.facts, side) for side in (goal.left, goal.right)]
    for start in dict.fromkeys([(goal.left, goal.right), (unfolded[0], unfolded[1])]):
        if (shared := _shared(setting, goal.between(*start, goal.type))) is not None:
            inner, results = shared
            if premise := search.attempt(inner._replace(scale=ZERO), limit):
                named = [f"`{z.head.name}` be whatever `{show(c)}` returns" for c, z in results]
                return derive(premise.bound, f"let {' and '.join(named)}", [premise])
    return None


def _shared(setting: Setting, goal: Goal) -> tuple[Goal, list[tuple[Node, Node]]] | None:
    """Names the results of the left side's calls, until the right side has used them all."""
    results: list[tuple[Node, Node]] = []
    unused: list[tuple[Node, Node]] = []
    while not goal.left.pure and len(results) < _MAX_CALLS and (unused or not results):
        on_right = set(subterms(goal.right))
        ready = [t for t in subterms(goal.left) if not t.pure and next_effect(t) is t]
        call = next((t for t in ready if t.kind is not CHOICE and t in on_right), ready[0])
        # Nothing is known of the result afterwards, which is too little for most recursive calls.
        forgets = call.recurs and call not in on_right and not goal.right.pure
        if call.kind is CHOICE or forgets or (own := type_of(call)) is None:
            break
        goal, result = fresh_symbol(setting, goal, own)
        left = plugged(setting, goal.left, call, result) or goal.left
        results.append((call, result))
        unused.append((call, result))
        right = _using(setting, goal, unused)
        goal = goal.between(evaluated(setting, goal.facts, left), right, goal.type)
    return (goal, results) if results else None


def _using(setting: Setting, goal: Goal, unused: list[tuple[Node, Node]]) -> Node:
    """Under probability a result serves one call. Under nondeterminism it may serve many."""
    right, offered = goal.right, list(unused)
    for _ in range(_MAX_CALLS):
        usable = (each for each in offered if each[0] in subterms(right))
        if (pair := next(usable, None)) is None:
            break
        right = evaluated(setting, goal.facts, plugged(setting, right, *pair) or right)
        if pair in unused:
            unused.remove(pair)
        if setting.program.effect == "probability":
            offered.remove(pair)
    return right
