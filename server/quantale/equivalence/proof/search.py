"""One search for a proof: how far it may go in a round, and what its failures suggest."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Final

from quantale.core.program import Claim
from quantale.equivalence.proof.bounds import Limit
from quantale.equivalence.proof.cycles.lemmas import Lemmas
from quantale.equivalence.proof.cycles.progress import close_cycles
from quantale.equivalence.proof.derivations import Derivation, HopelessError, evident
from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.preparation import prepare
from quantale.equivalence.proof.rules import forms
from quantale.equivalence.proof.rules.auxiliaries import Auxiliaries
from quantale.equivalence.proof.strategy import by_rules
from quantale.equivalence.proof.symbolic.facts import ContradictionError
from quantale.equivalence.proof.symbolic.nodes import (
    APPLY,
    BOTTOM,
    CONSTRUCT,
    LINEAR,
    PRIMITIVE,
    PROJECT,
    subterms,
)
from quantale.equivalence.proof.symbolic.setting import Setting
from quantale.equivalence.proof.wording import show_claim
from quantale.grades.extended import ZERO, Extended

if TYPE_CHECKING:
    from quantale.equivalence.proof.symbolic.solver import Model

_STEPS_PER_GOAL: Final = 8
_LENGTH_PER_ROUND: Final = 100
_MAX_SUGGESTIONS: Final = 12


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
        by_form, final = forms.by_form(self.setting, goal, limit)
        if final:
            return by_form
        try:
            ready, merged = prepare(self.setting, goal)
        except ContradictionError:
            return evident(
                "neither side returns" if goal.symmetric else "the left side never returns"
            )
        if merged and ready.left is ready.right:
            return evident(lambda: f"{show_claim(goal)} holds by the types: {forms.HIDDEN}")
        again, final = forms.by_form(self.setting, ready, limit)
        if final:
            return again
        if again and not (by_form and by_form.bound.constant <= again.bound.constant):
            by_form = again
        if by_form is None:
            return by_rules(self, ready, limit)
        try:
            return by_rules(self, ready, Limit(by_form.bound.constant, strict=True)) or by_form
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
            if certain or all(t.kind in (APPLY, PROJECT, LINEAR, PRIMITIVE) for t in opaque):
                self.note_failure(goal)
                raise HopelessError
