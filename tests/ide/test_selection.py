import pytest

from quantale.ide.selection import (
    Span,
    definitions_selected,
    expression_at,
    selection_ranges,
)
from quantale.ide.tracking import followed
from tests.support.cursors import at, unmark


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("eval 1 +«  2 * 3 » + 4", "2 * 3"),
        ("eval «1 + 2» * 3", "1 + 2 * 3"),
        ("eval «(1 + 2)» * 3", "1 + 2"),
        ("eval «(1 + 2) * (3)»", "(1 + 2) * (3)"),
        ("eval 1 + «2 -- two\n» + 3", "2"),
        ("eval ab«»s 1", "abs"),
        ("def «f» (x : Int) : Int = x", "f"),
        ("«def f (x : Int) : Int = x\n»eval 1", "f"),
        ("«eval 1\neval 2»", None),
        ("data «T» = A", None),
        ("eval 1\n«»\n", None),
    ],
)
def test_the_expression_that_a_selection_stands_for(marked, expected):
    expression = expression_at(*at(marked))
    assert (expression and expression.text) == expected


def test_a_selection_of_exactly_two_definitions():
    source = "{}def f : Int = 1\n{}def g : Int = 2\ndef h : Int = 3»"
    assert [each.text for each in definitions_selected(*at(source.format("", "«")))] == ["g", "h"]
    assert definitions_selected(*at(source.format("«", ""))) == []


def test_selection_ranges_grow_one_expression_at_a_time():
    file, offset = at("eval 1 + $2 * 3")
    texts = [file.text.slice(*span) for span in selection_ranges(file, offset)]
    assert texts == ["2", "2 * 3", "1 + 2 * 3", "eval 1 + 2 * 3"]


@pytest.mark.parametrize(
    ("marked", "old", "new", "expected"),
    [
        ("a «b + c» d", "a", "long", "b + c"),
        ("a «b + c» d", "d", "", "b + c"),
        ("a «b + c» d", "+", "+ x +", "b + x + c"),
        ("a «b + c» d", "a ", "a (", "b + c"),
        ("a «b + c» d", "c", "other", "b + other"),
        ("a «b + c» d", "a b + c d", "aa b + c d", "b + c"),
        ("a «b + c» d", "a b + c d", "(a b + c d)", "b + c"),
        ("a «b + c» d", "b + c", "", None),
        ("a «b + c» d", "a b + c d", "e", None),
        ("«b» + b", "b", "", None),
    ],
)
def test_a_span_follows_an_edit(marked, old, new, expected):
    source, offsets = unmark(marked)
    span = followed(Span(*offsets), source.index(old), old, new)
    assert (span and source.replace(old, new, 1)[slice(*span)]) == expected
