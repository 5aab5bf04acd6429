"""The rule for numbers and truth values: ask the solver."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from quantale.core.types import Numeric
from quantale.equivalence.proof.bounds import Bound, Limit
from quantale.equivalence.proof.derivations import Derivation, derive, evident
from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.symbolic.facts import Facts, is_comparison
from quantale.equivalence.proof.symbolic.gaps import Part
from quantale.equivalence.proof.symbolic.kinds import is_scalar
from quantale.equivalence.proof.symbolic.linear import has_huge_number, is_nonlinear, negated
from quantale.equivalence.proof.symbolic.nodes import (
    APPLY,
    LINEAR,
    PRIMITIVE,
    PROJECT,
    Node,
    has_stuck,
    head_of,
    subterms,
    type_of,
)
from quantale.equivalence.proof.wording import show_claim
from quantale.equivalence.reports.wording import amount
from quantale.grades.extended import INFINITY, Extended, times

if TYPE_CHECKING:
    from quantale.equivalence.proof.search import Search
    from quantale.equivalence.proof.symbolic.solver import Model


def needs_solver(facts: Facts, *terms: Node) -> bool:
    """Whether the solver can see more than evaluation has."""
    parts = subterms(*terms, *facts.equations, *facts.equations.values())
    if any(part.kind is PRIMITIVE for part in parts):
        return True
    heads = Counter(
        head_of(part)
        for part in parts
        if part.is_stuck and (part.kind in (APPLY, PROJECT) or any(map(_has_number, part.args)))
    )
    return any(count > 1 for count in heads.values())


def is_contradictory(search: Search, facts: Facts, latest: Node) -> bool:
    """Whether a fact about `latest` has made the facts impossible, as far as the solver sees."""
    latest = negated(search.setting.store, latest) or latest
    others = [term for term in facts.equations if term is not latest]
    linear_alone = is_comparison(latest) and all(
        part is latest or part.kind is LINEAR or not part.args for part in subterms(latest)
    )
    independent = not any(term.symbols & latest.symbols for term in others)
    if latest in facts.equations and linear_alone and independent:
        return False
    return needs_solver(facts) and search.setting.solver.refutes(facts).holds


def calculate(search: Search, goal: Goal, limit: Limit, parts: Sequence[Part]) -> Derivation | None:
    """Applies if the parts are all numbers or truth values that are known to return."""
    if not all(is_scalar(part.type) for part in parts) or goal.facts.in_doubt(goal.right):
        return None
    sides = [side for part in parts for side in (part.left, part.right)]
    if has_stuck(*sides) and not needs_solver(goal.facts, *sides):
        return None
    solver, facts = search.setting.solver, goal.facts
    graded = search.setting.metric.algebra.measures_numbers and limit.value > 0
    sloped = [p for p in parts if graded and isinstance(p.type, Numeric) and p.weight < INFINITY]
    if exact := [part for part in parts if part not in sloped]:
        finding = solver.all_equal(facts, exact)
        if not finding.holds:
            search.doubt(goal, finding.model)
            return None
    if not sloped:
        return evident(lambda: f"{show_claim(goal)} holds by arithmetic")
    distance, model = solver.supremum(facts, sloped)
    if distance is not None and model is not None:
        _note_distance(search, goal, sloped, distance, model)
    if distance is None and not limit.strict and isinstance(limit.value, Fraction):
        finding = solver.at_most(facts, sloped, limit.value)
        distance, model = (limit.value, None) if finding.holds else (None, finding.model)
    if distance is None or not limit.admits(distance):
        search.doubt(goal, model)
        return None
    shown = amount(distance)
    return derive(
        Bound.of(distance), lambda: f"{show_claim(goal)} holds within {shown} by arithmetic"
    )


def _note_distance(
    search: Search, goal: Goal, parts: Sequence[Part], distance: Extended, model: Model
) -> None:
    """Where only numbers are unknown, the solver's supremum is one that real inputs approach."""
    search.suggest(goal, model)
    terms = subterms(
        *[side for part in parts for side in (part.left, part.right)], *goal.facts.terms
    )
    if all(part.least == part.weight for part in parts) and all(map(_is_transparent, terms)):
        search.lower = max(search.lower, times(goal.scale, distance))


def _is_transparent(term: Node) -> bool:
    """Whether the solver's values for it are all ones that a program can have."""
    return not (is_nonlinear(term) or term.is_stuck or has_huge_number(term))


def _has_number(node: Node) -> bool:
    return any(isinstance(type_of(part), Numeric) for part in subterms(node))
