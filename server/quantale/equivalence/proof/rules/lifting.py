"""The rules for terms that make choices: couple their outcomes."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Final

from quantale.core.types import Numeric
from quantale.equivalence.proof.bounds import NO_DISTANCE, Bound, Limit
from quantale.equivalence.proof.derivations import Derivation, derive
from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.symbolic.branching import Unrolling
from quantale.equivalence.proof.symbolic.gaps import Part, constant_gap
from quantale.equivalence.proof.symbolic.linear import summands
from quantale.equivalence.proof.symbolic.nodes import CONSTRUCT, NUMBER, SYMBOL, Node, subterms
from quantale.equivalence.proof.symbolic.readback import can_run, show
from quantale.equivalence.reports.wording import amount
from quantale.grades.extended import INFINITY, ZERO, Extended, times
from quantale.machine.effects import effect_of
from quantale.machine.outcomes import Outcome

if TYPE_CHECKING:
    from quantale.equivalence.proof.search import Search

_CHOICES_PER_ROUND: Final = 12
_MAX_SEARCHED_PAIRS: Final = 400
_MAX_PAIRS_SHOWN: Final = 6


def by_running(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    """Closed terms of a first-order type run on the machine, which also solves their loops."""
    setting, sides = search.setting, (goal.left, goal.right)
    if goal.type is None or not setting.kinds.is_first_order(goal.type):
        return None
    if not all(can_run(side) for side in sides):
        return None
    left = setting.concrete.outcome_of(goal.left, goal.type)
    if not limit.admits(times(left.unexplored, setting.metric.far)):
        return None
    right = setting.concrete.outcome_of(goal.right, goal.type)
    found = _couple(search, goal._replace(scale=ZERO), limit, left, right)
    if found is None and not left.unexplored and not right.unexplored:
        search.doubt(goal, {}, certain=not goal.facts.terms)
    return found


def by_coupling(search: Search, goal: Goal, limit: Limit) -> Derivation | None:
    """A mixture is as near to another as the terms that are mixed, under any coupling."""
    choices = _CHOICES_PER_ROUND * (1 + search.round) ** 2
    # How many recursive calls each side enters. None leaves a side as it is.
    plans = [(0, 0), (choices, choices), (None, 0), (0, 1), (1, 0), (0, 2), (1, 1)]
    seen = []
    for plan in plans[: 2 + 2 * goal.allowance]:
        runs = [
            Unrolling(search.setting, goal.facts, 0 if calls is None else choices, calls or 0)
            for calls in plan
        ]
        left, right = runs[0].outcome(goal.left), runs[1].outcome(goal.right)
        if not any(run.made_a_choice for run in runs) or (left, right) in seen:
            continue
        seen.append((left, right))
        search.cut |= any(run.stopped_short for run in runs)
        if _drift_apart(search, goal, left, right):
            search.lower = INFINITY
        approximates = plan[0] == choices and runs[0].stopped_short
        if approximates and not limit.value:
            continue
        inner = goal.framed(inductive=False)
        inner = inner._replace(depth=goal.depth + runs[0].made_a_choice, scale=ZERO)
        rests = any(not value.pure for value in (*left.values, *right.values))
        afforded = search.afford(inner, int(rests))
        if approximates and afforded:
            afforded = afforded._replace(allowance=0)
        found = afforded and _couple(search, afforded, limit, left, right)
        if found and (closed := search.close_frame(goal, limit, found)):
            return closed
        if not any(run.stopped_short for run in runs):
            break
    return None


def _couple(
    search: Search, goal: Goal, limit: Limit, left: Outcome[Node], right: Outcome[Node]
) -> Derivation | None:
    setting, far = search.setting, search.setting.metric.far
    mixes = setting.program.effect == "probability"
    each = Limit(far, strict=True) if mixes and limit.value else limit
    proofs: dict[tuple[Node, Node], Derivation | None] = {}

    plain = goal.type is not None and setting.kinds.is_plain(goal.type)
    measures = setting.metric.algebra.measures_numbers
    data = {value for value in (*left.values, *right.values) if _is_data(value)}

    def cost(one: Node, other: Node) -> Extended:
        if one in data and other in data:
            if plain and (one is other or not each.value or not measures):
                return ZERO if one is other else far
            pair = Part(one, other, goal.type)
            return min(constant_gap(setting, goal.facts, pair, setting.metric.observer)[0], far)
        if (one, other) not in proofs:
            searched = len(proofs) < _MAX_SEARCHED_PAIRS or one is other
            inner = goal.between(one, other, goal.type)
            proofs[one, other] = search.attempt(inner, each) if searched else None
        proof = proofs[one, other]
        return far if proof is None else min(proof.bound.constant, far)

    lifted = effect_of(setting.program.effect).lift_upper(left, right, cost, far)
    if lifted.distance == INFINITY or not limit.admits(lifted.distance):
        return None
    bound, rest, premises, pairs = NO_DISTANCE, Fraction(lifted.distance), [], []
    for one, other, mass in lifted.coupling:
        if one is None or other is None:
            continue
        pairs.append((one, other, mass))
        if (proof := proofs.get((one, other))) is None or proof.bound.constant >= far:
            continue
        if mixes:
            rest -= Fraction(times(mass, proof.bound.constant))
        bound = bound.plus(proof.bound.scaled(mass)) if mixes else bound.join(proof.bound)
        if one is not other:
            premises.append(proof.as_case(f"for `{show(one)}` and `{show(other)}`"))
    bound = bound.plus(Bound.of(rest)) if mixes else bound.join(Bound.of(rest))
    return derive(bound, lambda: _describe(pairs, lifted.distance, mixes=mixes), premises)


def _drift_apart(search: Search, goal: Goal, left: Outcome[Node], right: Outcome[Node]) -> bool:
    """Whether, as one symbol grows, every coupling pairs numbers that move ever farther apart."""
    setting, values = search.setting, [*left.values, *right.values]
    if not (goal.scale and setting.metric.algebra.measures_numbers) or goal.facts.terms:
        return False
    if not isinstance(goal.type, Numeric) or not all(value.pure for value in values):
        return False
    slopes = {value: summands(value)[1] for value in values}
    symbols = dict.fromkeys(atom for atoms in slopes.values() for atom in atoms)
    if any(atom.kind is not SYMBOL for atom in symbols):
        return False

    def drift(symbol: Node, one: Node, other: Node) -> Extended:
        return ZERO if slopes[one].get(symbol) == slopes[other].get(symbol) else INFINITY

    lift = effect_of(setting.program.effect).lift_lower
    return any(lift(left, right, partial(drift, each), INFINITY).distance for each in symbols)


def _is_data(node: Node) -> bool:
    return not node.symbols and all(part.kind in (CONSTRUCT, NUMBER) for part in subterms(node))


def _describe(pairs: list[tuple[Node, Node, Fraction]], distance: Extended, *, mixes: bool) -> str:
    shown = [
        f"`{show(one)}` with `{show(other)}`" + (f" ({mass})" if mixes else "")
        for one, other, mass in pairs[:_MAX_PAIRS_SHOWN]
    ]
    if len(pairs) > _MAX_PAIRS_SHOWN:
        shown.append(f"{len(pairs) - _MAX_PAIRS_SHOWN} more")
    cost = f", at a cost of {amount(distance)}" if distance else ""
    return (
        f"pair the outcomes{cost}: {', '.join(shown)}" if shown else "the left side never returns"
    )
