"""Equality, hashes and sizes of types, however deep or shared they are."""

from itertools import combinations

from quantale.core.types import (
    BOOL,
    INT,
    UNIT,
    Bound,
    Box,
    Data,
    Function,
    Mu,
    Sum,
    Tensor,
    With,
    size_of,
)


def nested(wrap, depth, type_=INT):
    for _ in range(depth):
        type_ = wrap(type_)
    return type_


def distinct_types():
    pairs = [kind(INT, BOOL) for kind in (Function, Tensor, With, Sum)]
    data = [UNIT, BOOL, Data(BOOL.name, (INT,)), Data(BOOL.name, (INT, INT))]
    # -1 and -2 have the same hash.
    return [INT, *pairs, Tensor(BOOL, INT), Box(-1, INT), Box(-2, INT), Mu(Bound(0)), *data]


def test_types_are_equal_exactly_when_built_alike():
    assert all(left != right for left, right in combinations(distinct_types(), 2))
    assert set(distinct_types()) == set(distinct_types())
    assert Mu(Bound(0), "s") in {Mu(Bound(0), "t")}


def test_a_type_too_large_to_write_out_is_walked_once():
    first, second, other = [nested(lambda t: Tensor(t, t), 200, leaf) for leaf in (INT, INT, BOOL)]
    assert (first in {second}, first == other) == (True, False)
    assert size_of(first) == 2**201 - 1


def test_depth_takes_no_c_stack():
    first, second = [nested(lambda t: Box(1, t), 100_000) for _ in range(2)]
    assert first in {second}
