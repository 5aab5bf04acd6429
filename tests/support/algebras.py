"""Algebras and grades from their source text, without the parser."""

import re
from fractions import Fraction

from quantale.grades.registry import ALGEBRA_NAMES, build_algebra
from quantale.grades.symbolic import with_variables

DIAMOND = "security { low < alice < high, low < bob < high }"

# Every registered algebra is here, so a new one meets the law suite with no change to the tests.
EVERY_ALGEBRA = (
    *ALGEBRA_NAMES,
    DIAMOND,
    "security { low < middle < high }",
    "sensitivity * security",
    "linear * security",
    "usage * sensitivity",
    f"interval * sensitivity * {DIAMOND}",
    "affine * unrestricted",
)


def algebra_of(line):
    factors = []
    for factor in line.split("*"):
        name, _, order = factor.partition("{")
        chains = [re.findall(r"\w+", chain) for chain in order.split(",") if chain]
        factors.append((name.strip(), chains))
    return with_variables(build_algebra(factors))


def _split_outside_parentheses(text, separator):
    depth = 0
    for index, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if depth == 0 and text.startswith(separator, index):
            rest = text[index + len(separator) :]
            return [text[:index], *_split_outside_parentheses(rest, separator)]
    return [text]


def grade_of(algebra, text):
    """A grade as a program writes it, with `∨` too. A name of one letter is a variable."""
    text = text.strip()
    if len(parts := _split_outside_parentheses(text, ",")) > 1:
        return algebra.combine(list(map(grade_of, algebra.factors(), parts)))
    for sign, operation in (
        ("∨", algebra.join),
        ("..", algebra.interval),
        ("+", algebra.add),
        ("*", algebra.multiply),
    ):
        first, *rest = _split_outside_parentheses(text, sign)
        if rest:
            return operation(grade_of(algebra, first), grade_of(algebra, sign.join(rest)))
    if text.startswith("("):
        return grade_of(algebra, text[1:-1])
    if text[0].isdigit():
        return algebra.number(Fraction(text))
    if text == "inf":
        return algebra.top
    return algebra.variable(text) if len(text) == 1 else algebra.level(text)
