"""The search for a proof: which rule to try when, and how far to go in one round."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Final

from quantale.core.program import Claim
from quantale.core.types import Function, Numeric, With
from quantale.equivalence.proof import (
    arithmetic,
    congruence,
    hypotheses,
    lifting,
    linear,
    observation,
    splitting,
)
from quantale.equivalence.proof.auxiliaries import Auxiliaries
from quantale.equivalence.proof.bounds import Bound, Limit
from quantale.equivalence.proof.derivations import Derivation, HopelessError, derive, evident
from quantale.equivalence.proof.facts import ContradictionError, needed_by, with_defined
from quantale.equivalence.proof.gaps import Part, constant_gap, fields_apart
from quantale.equivalence.proof.generalisation import rays, stronger_goals
from quantale.equivalence.proof.goals import Goal, termination
from quantale.equivalence.proof.lemmas import Lemmas
from quantale.equivalence.proof.nodes import (
    AFTER,
    APPLY,
    BOTTOM,
    CONSTRUCT,
    LINEAR,
    PRIMITIVE,
    PROJECT,
    Node,
    subterms,
    unguarded,
)
from quantale.equivalence.proof.preparation import prepare
from quantale.equivalence.proof.progress import close_cycles
from quantale.equivalence.proof.readback import show
from quantale.equivalence.proof.setting import Setting
from quantale.equivalence.proof.wording import show_claim
from quantale.grades.extended import ZERO, Extended, show_distance

if TYPE_CHECKING:
    from quantale.equivalence.proof.solver import Model

_STEPS_PER_GOAL: Final = 8
_LENGTH_PER_ROUND: Final = 40
_MAX_SUGGESTIONS: Final = 12
_HIDDEN: Final = "the sides differ only inside boxes that hide their content"


class Search:
    """Steps that could go on for ever are paid for from an allowance, which each round raises."""

    def __init__(self, setting: Setting, lemmas: Sequence[Claim]) -> None:
        self.setting = setting
        self.lemmas = Lemmas(setting, lemmas)
        self.auxiliaries = Auxiliaries(self)
        self.round = 0
        self.cut = False
        """Whether this round passed over a step for want of allowance."""
        self.goals = 0
        self.lower: Extended = ZERO
        self.suggestions: list[tuple[Goal, Model]] = []
        self.failure: Goal | None = None
        self._side_attempts = 0

    def run_round(self, goal: Goal, limit: Limit, allowance: int) -> tuple[Derivation | None, bool]:
        """A proof, or else whether a larger allowance might find one."""
        outer, self.cut, self.round = self.cut, False, allowance
        try:
            return self.prove(goal._replace(allowance=allowance), limit), self.cut
        except HopelessError:
            return None, False
        finally:
            self.cut = outer

    def prove(self, goal: Goal, limit: Limit) -> Derivation | None:
        """Any proof that is returned is within the limit."""
        self.setting.budget.spend(_STEPS_PER_GOAL)
        self.goals += 1
        if goal.length > _LENGTH_PER_ROUND * (self.round + 1):
            self.cut = True
            return None
        by_form, final = self._by_form(goal, limit)
        if final:
            return by_form
        try:
            ready, merged = prepare(self.setting, goal)
        except ContradictionError:
            return evident(
                "neither side returns" if goal.symmetric else "the left side never returns"
            )
        if merged and ready.left is ready.right:
            return evident(lambda: f"{show_claim(goal)} holds by the types: {_HIDDEN}")
        again, final = self._by_form(ready, limit)
        if final:
            return again
        if again and not (by_form and by_form.bound.constant <= again.bound.constant):
            by_form = again
        if by_form is None:
            return self._by_rules(ready, limit)
        try:
            return self._by_rules(ready, Limit(by_form.bound.constant, strict=True)) or by_form
        except HopelessError:
            return by_form

    def attempt(self, goal: Goal, limit: Limit) -> Derivation | None:
        """For a goal that may be false though the one before it is true."""
        self._side_attempts += 1
        try:
            return self.prove(goal, limit)
        except HopelessError:
            return None
        finally:
            self._side_attempts -= 1

    def afford(self, goal: Goal, cost: int) -> Goal | None:
        if goal.allowance < cost:
            self.cut = True
            return None
        return goal._replace(allowance=goal.allowance - cost)

    def close_frame(self, goal: Goal, limit: Limit, proof: Derivation) -> Derivation | None:
        """`proof` was found with `goal` as the latest hypothesis."""
        closed = close_cycles(proof, len(goal.frames), goal, self.setting.budget)
        return closed if closed and limit.admits(closed.bound.constant) else None

    def suggest(self, goal: Goal, model: Model) -> None:
        if len(self.suggestions) < _MAX_SUGGESTIONS:
            self.suggestions.append((goal, model))

    def note_failure(self, goal: Goal) -> None:
        if self.failure is None and not self._side_attempts and goal.right.kind is not BOTTOM:
            self.failure = goal

    def doubt(self, goal: Goal, model: Model | None, *, certain: bool = False) -> None:
        """The goal fails for these values, unless a call in it does what the solver cannot see."""
        if model is not None:
            self.suggest(goal, model)
            opaque = [t for t in subterms(*goal.terms) if t.args and t.kind is not CONSTRUCT]
            if certain or all(t.kind in (APPLY, PROJECT) or _is_arithmetic(t) for t in opaque):
                self.note_failure(goal)
                raise HopelessError

    def _by_form(self, goal: Goal, limit: Limit) -> tuple[Derivation | None, bool]:
        """A proof from the form of the terms alone, and whether to look no further."""
        if goal.left is goal.right:
            return evident(lambda: f"both sides are `{show(goal.left)}`"), True
        if goal.type is None:
            done = not goal.symmetric and not goal.facts.in_doubt(goal.right)
            return (evident(lambda: show_claim(goal)), True) if done else (None, False)
        whole = Part(goal.left, goal.right, goal.type)
        gap, exact = constant_gap(self.setting, goal.facts, whole, self.setting.metric.observer)
        if gap >= self.setting.metric.far or not limit.admits(gap):
            return None, False

        def says() -> str:
            within = f" within {show_distance(gap)}" if gap else ""
            why = "" if exact and gap else f" by the types: {_HIDDEN}"
            if gap and not exact:
                why = " by the types, which bound how far the shared part can stretch a distance"
            return f"{show_claim(goal)} holds{within}{why}"

        return derive(Bound.of(gap), says), exact or not gap or goal.length <= 1

    def _by_rules(self, goal: Goal, limit: Limit) -> Derivation | None:
        setting, left, right = self.setting, goal.left, goal.right
        if found := hypotheses.close(self, goal, limit):
            return found
        if goal.symmetric and (not goal.pure or goal.facts.in_doubt(left, right)):
            framed = goal.framed(inductive=True)
            found = observation.both_directions(self, framed, limit)
            return found and self.close_frame(goal, limit, found)
        if not goal.pure:
            return self._effectful(goal, limit)
        if goal.type is None:
            return self._termination(goal, limit)
        if right.kind is BOTTOM:
            return observation.impossible(self, goal)
        if right.kind is AFTER:
            return observation.after_returning(
                self, goal, limit, goal.facts.in_doubt(*right.args[1:])
            )
        if left.kind is CONSTRUCT and right.kind is CONSTRUCT:
            return self._constructors(goal, limit)
        if isinstance(goal.type, Function | With) and not goal.facts.in_doubt(right):
            return self._code(goal, limit)
        roots = [left, right]
        if isinstance(goal.type, Numeric) and not goal.facts.in_doubt(right):
            roots = [linear.difference(setting.store, left, right)]
        free = splitting.free_split(setting, goal, roots) or splitting.free_side(setting, goal)
        brief = goal._replace(allowance=0 if free else max(goal.allowance - 1, 0))
        if found := congruence.by_arguments(self, brief, limit):
            return found
        if free is not None:
            return splitting.split(self, goal, limit, free)
        whole = Part(left, right, goal.type)
        found = arithmetic.calculate(self, goal, limit, [whole]) or congruence.by_summands(
            self, brief, limit
        )
        return found or self._by_induction(goal, limit)

    def _constructors(self, goal: Goal, limit: Limit) -> Derivation | None:
        setting = self.setting
        parts = fields_apart(
            setting, Part(goal.left, goal.right, goal.type), setting.metric.observer
        )
        if any(part.clashes for part in parts):
            return observation.impossible(self, goal)
        if limit.value and len(parts) > 1:
            # The worst case of a sum may be far below the sum of the worst cases.
            scalars = [side for part in parts if part.is_scalar for side in part[:2]]
            if free := splitting.free_split(setting, goal, scalars):
                return splitting.split(self, goal, limit, free)
            if found := arithmetic.calculate(self, goal, limit, parts):
                return found
        # A smaller value is progress, but for a term under an effect it need not be smaller.
        deeper = goal._replace(depth=goal.depth + (setting.program.effect is None))
        return observation.add_up(
            self, deeper, limit, parts, "compare the fields" * (len(parts) > 1)
        )

    def _code(self, goal: Goal, limit: Limit) -> Derivation | None:
        assert goal.type is not None
        setting = self.setting
        endless = setting.kinds.is_recursive(goal.type)
        # A machine's state must be worked out before it can be seen to recur.
        if endless and (state := splitting.in_state(setting, goal)):
            return splitting.split(self, goal, limit, state)
        inner = self.afford(goal.framed(inductive=False), int(endless))
        if endless and (found := self.auxiliaries.first_proved(goal, rays(setting, goal), limit)):
            return found
        if inner is None:
            self.note_failure(goal)
            return None
        found = observation.observe(self, inner, limit)
        return found and self.close_frame(goal, limit, found)

    def _termination(self, goal: Goal, limit: Limit) -> Derivation | None:
        setting, right = self.setting, goal.right
        goal = termination(setting, goal, right)
        risks = goal.facts.in_doubt(right)
        if risks != [right]:
            return observation.after_returning(self, goal, limit, risks)
        if free := splitting.free_split(setting, goal, [right]):
            return splitting.split(self, goal, limit, free)
        if right.kind is BOTTOM:
            model: Model | None = {}
            if arithmetic.needs_solver(goal.facts):
                contradictory, model = setting.solver.refutes(goal.facts)
                if contradictory:
                    return evident("by arithmetic this case cannot arise")
            self.doubt(goal, model)
        return self._by_induction(goal, limit)

    def _effectful(self, goal: Goal, limit: Limit) -> Derivation | None:
        setting, sides = self.setting, [goal.left, goal.right]
        if risks := goal.facts.in_doubt(*unguarded(goal.right)[1]):
            return observation.after_returning(self, goal, limit, risks)
        for rule in (lifting.by_running, lifting.by_sharing):
            if found := rule(self, goal, limit):
                return found
        free = splitting.free_split(setting, goal, sides) or splitting.small_choice(setting, goal)
        if free is not None:
            return splitting.split(self, goal, limit, free)
        if found := lifting.by_coupling(self, goal, limit):
            return found
        if goal.left.kind is CONSTRUCT and goal.right.kind is CONSTRUCT:
            whole = Part(goal.left, goal.right, goal.type)
            found = congruence.by_fields(self, goal, limit, whole)
        found = found or congruence.by_arguments(self, goal, limit)
        return found or self._by_induction(goal, limit)

    def _by_induction(self, goal: Goal, limit: Limit) -> Derivation | None:
        """The rules that may be mistakes, and so are tried one after another."""
        setting = self.setting
        brief = goal._replace(allowance=max(goal.allowance - 1, 0))
        found = congruence.by_equal_calls(self, brief, limit)
        if found := found or (hypotheses.use(self, goal, limit) if goal.pure else None):
            return found
        if free := splitting.free_split(setting, goal, goal.facts.terms):
            return splitting.split(self, goal, limit, free)
        if found := self.auxiliaries.first_proved(goal, stronger_goals(setting, goal), limit):
            return found
        if found := self._by_unfolding(goal, limit):
            return found
        choices = splitting.paid_splits(setting, goal)
        for place, term in enumerate(choices):
            if found := splitting.split(self, goal, limit, term, 1 + min(place, 2)):
                return found
        if not choices and (symbol := splitting.finite_symbol(setting, goal.left, goal.right)):
            return splitting.split(self, goal, limit, symbol)
        for term in [] if choices else splitting.last_resorts(setting, goal):
            if found := splitting.split(self, goal, limit, term, 1):
                return found
        if goal.type is not None and (risks := goal.facts.in_doubt(goal.right)):
            return observation.after_returning(self, brief, limit, risks)
        self.note_failure(goal)
        if goal.right.kind is not BOTTOM and not Part(*goal[:3]).is_scalar and goal.pure:
            solved = arithmetic.needs_solver(goal.facts)
            self.doubt(goal, setting.solver.refutes(goal.facts).model if solved else {})
        return None

    def _by_unfolding(self, goal: Goal, limit: Limit) -> Derivation | None:
        """Takes one step of a call that would run on without ever waiting for a symbol."""
        setting = self.setting
        reducer = setting.reducer(goal.facts.equations)
        steps = {
            term: body
            for term in subterms(*goal.terms)
            if term in reducer.runaways and (term.symbols or not term.recurs) and term.pure
            if (body := reducer.unfold(term)) is not None
        }
        inner = self.afford(goal.framed(inductive=True), 1) if steps else None
        if inner is None:
            return None
        left, right, *defined = [
            reducer.normal(setting.store.replace(term, steps))
            for term in (goal.left, goal.right, *goal.facts.defined)
        ]
        try:
            facts = with_defined(
                setting, goal.facts._replace(defined={}), needed_by(reducer, *defined)
            )
        except ContradictionError:
            return evident("a call that would have to return never does")
        found = self.prove(inner._replace(left=left, right=right, facts=facts), limit)
        says = f"unfold `{show(next(iter(steps)))}` once"
        return found and self.close_frame(goal, limit, derive(found.bound, says, [found]))


def _is_arithmetic(node: Node) -> bool:
    return node.kind in (LINEAR, PRIMITIVE)
