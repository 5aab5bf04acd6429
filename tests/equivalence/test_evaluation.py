from fractions import Fraction

import pytest

from quantale.equivalence.budget import Budget
from quantale.equivalence.evaluation import evaluate_query
from quantale.equivalence.results import to_json
from quantale.grades.extended import INFINITY
from quantale.machine.fate import Fate
from tests.support.programs import term_of

PURE = """algebra unrestricted
data Tree = Leaf | Node Tree Tree
def climb (n : Int) : Int = climb (n + 1)
def full (n : Int) : Tree = if n == 0 then Leaf else let t = full (n - 1) in Node t t
"""
RANDOM = "effect probability def tosses : Int = if flip 0.5 then 1 else 1 + tosses"
CHOOSING = "effect nondeterminism def any : Int = if choose then 0 else 1 + any"


def evaluated(source, expression, oracle=None):
    return evaluate_query(*term_of(source, expression), Budget(10_000, INFINITY), oracle)


@pytest.mark.parametrize(
    ("source", "expression", "text"),
    [
        (PURE, "(1 / 3 : Real)", "1/3"),
        (RANDOM, "flip 0.25", "{False: 3/4, True: 1/4}"),
        (
            RANDOM,
            "if flip 0.5 then 10 else if flip 0.5 then 9 else diverge",
            "{9: 1/4, 10: 1/2, diverges: 1/4}",
        ),
        (CHOOSING, "if choose then 2 else if choose then 1 else diverge", "{1, 2, diverges}"),
    ],
)
def test_what_is_printed(source, expression, text):
    assert evaluated(source, expression).value == text


def test_an_endless_distribution_keeps_its_unexplored_mass():
    found = evaluated(RANDOM, "tosses").distribution
    assert found.values[:2] == (("1", Fraction(1, 2)), ("2", Fraction(1, 4)))
    assert 0 < found.unexplored == 1 - sum(mass for _, mass in found.values) < Fraction(1, 10**6)


def test_an_endless_set_says_that_it_is_incomplete():
    result = evaluated(CHOOSING, "any")
    assert result.value.startswith("{0, 1, 2, ") and result.value.endswith(", unexplored}")
    assert to_json(result)["distribution"]["incomplete"]


def test_divergence_is_claimed_only_with_an_argument():
    assert evaluated(PURE, "(diverge : Int)").diverges
    assert to_json(evaluated(PURE, "climb 0")) == {
        "kind": "eval",
        "reason": "the budget of steps ran out",
    }
    argued = evaluated(PURE, "climb 0", lambda _: Fate(diverges=True, argument="no way out"))
    assert (argued.diverges, argued.reason) == (True, "no way out")


def test_a_value_too_long_to_print_is_not_printed_in_part():
    result = evaluated(PURE, "full 100")
    assert result.value is None and "longer than the limit" in result.reason
