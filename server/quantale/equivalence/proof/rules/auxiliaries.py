"""Lemmas that the search sets itself. Each is proved on its own, once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from quantale.equivalence.proof.bounds import Limit
from quantale.equivalence.proof.derivations import Derivation, derive
from quantale.equivalence.proof.goals import Goal, assume
from quantale.equivalence.proof.symbolic.facts import ContradictionError, Facts
from quantale.equivalence.proof.symbolic.nodes import SYMBOL, Node, Symbol
from quantale.equivalence.proof.symbolic.sampling import Sampler
from quantale.equivalence.proof.wording import show_goal

if TYPE_CHECKING:
    from quantale.equivalence.proof.search import Search


@dataclass(slots=True)
class _Attempt:
    """`allowance` is the largest with which it has been tried."""

    plausible: bool
    worthwhile: bool
    allowance: int = 0
    active: bool = False
    proof: Derivation | None = None


class Auxiliaries:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._setting = search.setting
        self._sampler = Sampler(search.setting)
        self._attempts: dict[object, _Attempt] = {}

    def forget_failures(self) -> None:
        self._attempts = {key: each for key, each in self._attempts.items() if each.proof}

    def first_proved(self, goal: Goal, stronger: Iterable[Goal], limit: Limit) -> Derivation | None:
        if self._search.afford(goal, 1) is None:
            return None
        for candidate in stronger:
            if proof := self.prove(goal, candidate, limit):
                return derive(proof.bound, partial(_announce, candidate), [proof])
        return None

    def prove(self, goal: Goal, candidate: Goal, limit: Limit) -> Derivation | None:
        search, lemma = self._search, self._on_its_own(candidate)

        attempt = self._attempt(lemma, limit)
        if any(self._restates(lemma, frame.goal) for frame in goal.frames[:2]):
            return None
        if attempt.proof or attempt.active or not attempt.worthwhile:
            return attempt.proof
        outer, most = search.round, min(goal.allowance + 1, search.round - 1)
        attempt.active = True
        try:
            settled = self._settled(lemma)
            while attempt.worthwhile and not attempt.proof and attempt.allowance < most:
                allowance = min(max(attempt.allowance + 1, attempt.allowance * 3 // 2), most)
                attempt.proof, attempt.worthwhile = search.run_round(settled, limit, allowance)
                attempt.allowance = allowance
        except ContradictionError:
            attempt.worthwhile = False
        finally:
            attempt.active, search.round = False, outer
        search.cut |= attempt.worthwhile and not attempt.proof
        return attempt.proof

    def is_plausible(self, goal: Goal, limit: Limit) -> bool:
        return self._attempt(self._on_its_own(goal), limit).plausible

    def _attempt(self, lemma: Goal, limit: Limit) -> _Attempt:
        key = (self._up_to_names(lemma), lemma.type, lemma.symmetric, limit)
        if key not in self._attempts:
            plausible = self._sampler.seems_true(lemma, limit)
            self._attempts[key] = _Attempt(plausible, worthwhile=plausible)
        return self._attempts[key]

    def _restates(self, lemma: Goal, ancestor: Goal) -> bool:
        if ancestor.facts.equations or lemma.type is None or ancestor.left.size != lemma.left.size:
            return False
        return self._up_to_names(ancestor)[:2] == self._up_to_names(lemma)[:2]

    def _on_its_own(self, goal: Goal) -> Goal:
        """With only the symbols that it mentions, numbered afresh."""
        names = self._renaming(goal, keep_names=True)
        left, right, equations, defined = self._renamed(goal, names)
        facts = Facts(dict(equations), dict.fromkeys(defined))
        symbols = {symbol: symbol for symbol in names.values()}
        self._setting.budget.spend(4 + (left.size + right.size) // 4)
        return Goal(left, right, goal.type, goal.symmetric, facts, symbols)

    def _up_to_names(self, goal: Goal) -> tuple[object, ...]:
        return self._renamed(goal, self._renaming(goal, keep_names=False))

    def _renaming(self, goal: Goal, *, keep_names: bool) -> dict[Node, Node]:
        make = self._setting.store.make
        return {
            old: make(SYMBOL, Symbol(number, old.head.name if keep_names else "", old.head.type))
            for number, old in enumerate(goal.live_symbols)
        }

    def _renamed(
        self, goal: Goal, names: dict[Node, Node]
    ) -> tuple[Node, Node, tuple[tuple[Node, Node], ...], tuple[Node, ...]]:
        def put(node: Node) -> Node:
            return self._setting.store.replace(node, names)

        equations = tuple((put(term), put(value)) for term, value in goal.facts.equations.items())
        return put(goal.left), put(goal.right), equations, tuple(map(put, goal.facts.defined))

    def _settled(self, goal: Goal) -> Goal:
        """Replacing parts of the facts may have left them out of solved form."""
        equations = goal.facts.equations
        kept = {t: value for t, value in equations.items() if t.kind is not SYMBOL}
        solved = [(t, value) for t, value in equations.items() if t.kind is SYMBOL]
        return assume(self._setting, goal._replace(facts=Facts(kept, goal.facts.defined)), solved)


def _announce(lemma: Goal) -> str:
    return f"show more generally that {show_goal(lemma)}"
