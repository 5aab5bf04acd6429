"""The two things that keep a cyclic proof honest: progress, and the fixed point of its bound."""

from fractions import Fraction

import pytest

from quantale.equivalence.budget import Budget
from quantale.equivalence.proof.bounds import Bound
from quantale.equivalence.proof.symbolic.behaviour import Behaviours
from quantale.equivalence.proof.symbolic.size_change import closure, descends
from quantale.grades.extended import INFINITY
from tests.support.programs import term_of

PLENTY = 100_000


@pytest.mark.parametrize(
    ("loops", "expected"),
    [
        ([{("x", "x", True)}], True),
        ([{("x", "x", False)}], False),
        ([{("x", "y", True), ("y", "x", False)}], True),
        ([{("x", "x", True)}, {("x", "x", False), ("y", "y", True)}], True),
        ([{("x", "x", True)}, {("y", "y", True)}], False),
        ([{("x", "y", True)}], False),
    ],
    ids=["shrinks", "stays", "swaps", "lexicographic", "each undoes the other", "never returns"],
)
def test_loops_descend(loops, expected):
    assert descends(closure(map(frozenset, loops), Budget(PLENTY, INFINITY))) is expected


@pytest.mark.parametrize(
    ("constant", "ratio", "solution"),
    [(1, "1/2", 2), (0, "1", 0), (0, "3", 0), (1, "1", INFINITY), (1, "2", INFINITY)],
)
def test_a_bound_survives_one_more_unfolding(constant, ratio, solution):
    bound = Bound.of(Fraction(constant)).plus(Bound.of_goal(0).scaled(Fraction(ratio)))
    assert bound.solved(0).constant == solution


@pytest.mark.parametrize(("ratio", "solution"), [(1, 3), (2, INFINITY)])
def test_the_larger_of_a_constant_and_a_later_distance(ratio, solution):
    bound = Bound.of(Fraction(3)).join(Bound.of_goal(0).scaled(Fraction(ratio)))
    assert bound.solved(0).constant == solution


@pytest.mark.parametrize(
    ("body", "total"),
    [
        ("case xs of | Nil -> 0 | _ :: r -> f r ys end", True),
        ("case (xs, ys) of | (_ :: r, _ :: s) -> f s r | _ -> 0 end", True),
        ("case xs of | _ :: y :: r -> f (y :: r) ys | _ -> 0 end", True),
        ("case xs of | y :: r -> f (y :: r) ys | _ -> 0 end", False),
        ("case xs of | y :: r -> f ys (y :: xs) | _ -> 0 end", False),
        ("case (ys, xs) of | (_ :: r, _) -> f r ys | _ -> 0 end", False),
        ("case xs of | Nil -> f Nil ys | _ :: Nil -> 0 | _ -> 1 end", False),
    ],
)
def test_only_recursion_on_smaller_data_counts_as_total(body, total):
    source = f"algebra unrestricted\ndef f (xs : List Int) (ys : List Int) : Int = {body}"
    program, term = term_of(source, "f")
    budget = Budget(PLENTY, INFINITY)
    assert Behaviours(program, lambda: budget).of(term.name).total is total
