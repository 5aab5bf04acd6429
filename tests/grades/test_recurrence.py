import pytest

from quantale.grades.recurrence import least_grades
from tests.support.algebras import algebra_of, grade_of


@pytest.mark.parametrize(
    ("line", "demands", "expected"),
    [
        ("sensitivity", {"j": "5.5"}, ["5.5"]),
        ("sensitivity", {"j": "1 + 0.5 * j"}, ["2"]),
        ("sensitivity", {"j": "1 + 0.999 * j"}, ["1000"]),
        ("sensitivity", {"j": "3 ∨ 1 + 0.5 * j"}, ["3"]),
        ("sensitivity", {"j": "1 ∨ 3 ∨ j"}, ["3"]),
        ("sensitivity", {"j": "1 + j"}, ["inf"]),
        ("sensitivity", {"j": "2 * j"}, ["0"]),
        ("sensitivity", {"j": "1 ∨ 2 * j"}, ["inf"]),
        ("sensitivity", {"j": "1 + 0.5 * k", "k": "2 + 0.5 * j"}, ["8/3", "10/3"]),
        ("sensitivity", {"j": "1 + j", "k": "1 + 0.5 * k"}, ["inf", "2"]),
        ("sensitivity", {"j": "r + 0.5 * j"}, ["2 * r"]),
        ("usage", {"j": "1 + j * j"}, ["inf"]),
        ("usage", {"j": "2 ∨ k", "k": "j"}, ["2", "2"]),
        ("usage", {"j": "r ∨ 1"}, ["r + 1"]),
        ("usage", {"j": "r + j"}, ["inf * r"]),
        ("usage", {"j": "1 + r * j * j"}, ["inf"]),
        ("linear", {"j": "1 ∨ j"}, ["1"]),
        ("linear", {"j": "0 ∨ 1 + j"}, ["inf"]),
        ("interval", {"j": "2 ∨ 1 + j"}, ["2..inf"]),
        ("interval", {"j": "1 ∨ 3 ∨ j"}, ["1..3"]),
        ("security", {"j": "high + j"}, ["high"]),
        ("sensitivity * security", {"j": "(1, high) + (0.5, low) * j"}, ["(2, high)"]),
    ],
)
def test_least_grades(line, demands, expected):
    algebra = algebra_of(line)
    asked = {hole: grade_of(algebra, text) for hole, text in demands.items()}
    found = least_grades(algebra, asked)
    assert [algebra.show(grade) for grade in found.values()] == expected
    assert all(algebra.leq(algebra.substitute(asked[hole], found), found[hole]) for hole in asked)
