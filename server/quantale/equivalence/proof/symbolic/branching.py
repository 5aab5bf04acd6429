"""Runs a symbolic term through its choices, as far as that needs nothing unknown."""

from __future__ import annotations

from fractions import Fraction
from typing import Final

from quantale.equivalence.proof.goals import evaluated
from quantale.equivalence.proof.symbolic.facts import Facts
from quantale.equivalence.proof.symbolic.nodes import CALL, CHOICE, MATCH, Node
from quantale.equivalence.proof.symbolic.setting import Setting
from quantale.grades.extended import ONE
from quantale.machine.effects import effect_of
from quantale.machine.outcomes import Branches, Diverges, Outcome, Returns, Transition

_EVEN: Final = Fraction(1, 2)
_STEPS_PER_STATE: Final = 6


def next_effect(term: Node) -> Node:
    """The first part of an impure term that runs: all of its own arguments are pure."""
    while inner := next((argument for argument in term.args if not argument.pure), None):
        term = inner
    return term


def plugged(setting: Setting, term: Node, hole: Node, value: Node) -> Node | None:
    """With one occurrence of `hole` replaced. Two runs of a computation are not the same."""
    if term is hole:
        return value
    for index, argument in enumerate(term.args):
        if not argument.pure and (inner := plugged(setting, argument, hole, value)):
            args = (*term.args[:index], inner, *term.args[index + 1 :])
            return setting.store.make(term.kind, term.head, args)
    return None


def opened(setting: Setting, facts: Facts, term: Node) -> Node:
    """Unfolds the calls that stayed folded only because they wait for an effect of their own."""
    bodies = setting.reducer(facts.equations).bodies
    while not term.pure and (call := next_effect(term)) in bodies:
        setting.budget.spend()
        if bodies[call].pure or next_effect(bodies[call]).kind is MATCH:
            break
        term = evaluated(setting, facts, plugged(setting, term, call, bodies[call]) or term)
    return term


class Unrolling:
    """Makes up to `choices` choices, and after the first enters up to `calls` recursive calls."""

    def __init__(self, setting: Setting, facts: Facts, choices: int, calls: int) -> None:
        self._setting = setting
        self._facts = facts
        self._choices = choices
        self._calls = calls
        self.made_a_choice = False
        self.stopped_short = False

    def outcome(self, start: Node) -> Outcome[Node]:
        """Its values are terms. Those that are still impure have been left to run later."""
        effect = effect_of(self._setting.program.effect)
        return effect.collect(start, self._advance, 4 * self._choices + 4)

    def _advance(self, term: Node) -> Transition[Node, Node]:
        setting = self._setting
        setting.budget.spend(_STEPS_PER_STATE)
        if term is setting.store.bottom:
            return Diverges("evaluation comes back to an earlier state")
        if term.pure:
            return Returns(term)
        self._calls -= self.made_a_choice and _enters_recursion(term)
        if self._choices <= 0 or (self._calls < 0 and _enters_recursion(term)):
            self.stopped_short = True
            return Returns(term)
        ready = opened(setting, self._facts, term)
        if (choice := next_effect(ready)).kind is not CHOICE:
            return Returns(term)
        self._choices -= 1
        self.made_a_choice = True
        chance = _EVEN if choice.head is None else choice.head
        successors = [
            (mass, evaluated(setting, self._facts, after))
            for mass, truth in ((chance, True), (ONE - chance, False))
            if mass and (after := plugged(setting, ready, choice, setting.store.truth(truth)))
        ]
        return Branches(tuple(successors))


def _enters_recursion(term: Node) -> bool:
    call = next_effect(term)
    return call.kind is CALL and call.recurs
