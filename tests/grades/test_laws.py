"""The one suite of laws that every algebra must obey."""

import pickle
import random
from fractions import Fraction
from itertools import product

import pytest

from quantale.grades.extended import INFINITY, plus, times
from quantale.grades.words import Violation
from tests.support.algebras import EVERY_ALGEBRA, algebra_of, grade_of


@pytest.fixture(params=EVERY_ALGEBRA)
def algebra(request):
    return algebra_of(request.param).base


def grades_of(algebra):
    """The algebra's samples, and some of what they generate."""
    rng = random.Random(0)
    grades = list(algebra.samples())
    for _ in range(40):
        operation = rng.choice([algebra.add, algebra.multiply, algebra.join])
        grades.append(operation(rng.choice(grades), rng.choice(grades)))
    return list(dict.fromkeys(grades))[:16]


def tuples(algebra, size):
    return product(grades_of(algebra), repeat=size)


def test_semiring(algebra):
    add, multiply, zero, one = algebra.add, algebra.multiply, algebra.zero, algebra.one
    for a, b, c in tuples(algebra, 3):
        assert add(a, zero) == a == multiply(a, one) == multiply(one, a)
        assert multiply(a, zero) == zero == multiply(zero, a)
        assert add(a, b) == add(b, a)
        assert add(add(a, b), c) == add(a, add(b, c))
        assert multiply(multiply(a, b), c) == multiply(a, multiply(b, c))
        assert multiply(a, add(b, c)) == add(multiply(a, b), multiply(a, c))
        assert multiply(add(a, b), c) == add(multiply(a, c), multiply(b, c))


def test_order(algebra):
    leq = algebra.leq
    for a, b, c in tuples(algebra, 3):
        assert leq(a, algebra.top)
        assert (leq(a, b) and leq(b, a)) == (a == b)
        if leq(a, b):
            assert leq(a, c) or not leq(b, c)
            assert leq(algebra.add(a, c), algebra.add(b, c))
            assert leq(algebra.multiply(a, c), algebra.multiply(b, c))
            assert leq(algebra.multiply(c, a), algebra.multiply(c, b))


def test_join(algebra):
    join = algebra.join
    for a, b, c in tuples(algebra, 3):
        assert algebra.leq(join(a, b), c) == (algebra.leq(a, c) and algebra.leq(b, c))
        for operation in (algebra.add, algebra.multiply):
            assert operation(c, join(a, b)) == join(operation(c, a), operation(c, b))
            assert operation(join(a, b), c) == join(operation(a, c), operation(b, c))


def has_fixed_choice(factor, box):
    """Whether the language fixes a residual because there may be no least one."""
    no_bottom = not factor.leq(factor.zero, factor.one)
    return no_bottom or (factor.measures_numbers and box == factor.top)


def test_residual(algebra):
    for demand, box in tuples(algebra, 2):
        found = algebra.residual(demand, box)
        fitting = [i for i in grades_of(algebra) if algebra.leq(demand, algebra.multiply(i, box))]
        if found is None:
            assert not fitting
            continue
        assert algebra.leq(demand, algebra.multiply(found, box))
        if not any(map(has_fixed_choice, algebra.factors(), algebra.split(box))):
            assert all(algebra.leq(found, i) for i in fitting)


def test_remaining_is_the_greatest_that_fits(algebra):
    for allowed, used, more in tuples(algebra, 3):
        left = algebra.remaining(allowed, used)
        fits = algebra.leq(algebra.add(used, more), allowed)
        assert fits == (left is not None and algebra.leq(more, left))


def test_weights_are_a_comonadic_lax_extension(algebra):
    distances = [Fraction(0), INFINITY]
    if algebra.measures_numbers or algebra.counts:
        distances += [Fraction(1, 3), Fraction(1)]
    for observer in (None, *algebra.levels):
        assert algebra.weight(algebra.one, observer) == 1
        for j, k in tuples(algebra, 2):
            of_j, of_k, of_sum, of_product = (
                algebra.weight(grade, observer)
                for grade in (j, k, algebra.add(j, k), algebra.multiply(j, k))
            )
            assert isinstance(of_j, Fraction) or of_j == INFINITY
            assert of_product >= times(of_j, of_k)
            assert of_j <= of_k or not algebra.leq(j, k)
            for d in distances:
                assert times(of_sum, d) >= plus(times(of_j, d), times(of_k, d))


def test_declared_laws_hold(algebra):
    for a, b in tuples(algebra, 2):
        if algebra.laws.commutative:
            assert algebra.multiply(a, b) == algebra.multiply(b, a)
        if algebra.laws.squares_grow:
            assert algebra.leq(a, algebra.multiply(a, a))


def test_series_and_widening_bound_the_iteration(algebra):
    for ratio in grades_of(algebra):
        assert algebra.leq(ratio, algebra.widen(ratio))
        assert algebra.widen(algebra.widen(ratio)) == algebra.top
        if (total := algebra.geometric_sum(ratio)) is not None:
            assert total == algebra.add(algebra.one, algebra.multiply(ratio, total))


def test_a_whole_number_is_a_sum_of_ones(algebra):
    total = algebra.zero
    for count in range(7):
        assert algebra.number(Fraction(count)) == total
        total = algebra.add(total, algebra.one)


def test_grades_survive_printing_splitting_and_pickling(algebra):
    reader = algebra_of(algebra.name)
    assert reader.name == algebra.name
    assert {algebra.zero, algebra.one, algebra.top} <= set(algebra.samples())
    for grade in grades_of(algebra):
        assert grade_of(reader, algebra.show(grade)) == grade
        assert algebra.combine(algebra.split(grade)) == grade
        assert algebra.add(pickle.loads(pickle.dumps(grade)), algebra.zero) == grade


def test_every_violation_is_explained(algebra):
    for needed, allowed in tuples(algebra, 2):
        if not algebra.leq(needed, allowed):
            assert "`x`" in algebra.explain(Violation("`x`", needed, allowed)).message


def test_declassifying_is_what_an_observer_can_newly_see(algebra):
    secrecy = [(i, factor) for i, factor in enumerate(algebra.factors()) if factor.levels]
    for old, new in tuples(algebra, 2):
        newly_seen = any(
            factor.weight(algebra.split(new)[i], level)
            > factor.weight(algebra.split(old)[i], level)
            for i, factor in secrecy
            for level in factor.levels
        )
        assert algebra.declassifies(old, new) == newly_seen
