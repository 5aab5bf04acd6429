import pytest

from quantale.checker.queries import Selection, claim_between
from quantale.ide.pinning import assertion, insertion
from quantale.ide.selection import expression_at
from quantale.syntax.diagnostics import apply_edits
from tests.support.cursors import at


def selected(marked):
    file, *offsets = at(marked)
    return expression_at(file, *offsets[:2]), expression_at(file, *offsets[2:])


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("def «f» : Int = 1\ndef «g» : Int = 1", "assert f ~ g"),
        (
            "def f (n : Int) : Int = «n -- all\n + 0»\ndef g (n : Int) : Int = «n»",
            "assert forall (n : Int). n + 0 ~ n",
        ),
        ("def f : Real = «1 / 2»\ndef g : Real = «2 / 4»", "assert (1 / 2 : Real) ~ 2 / 4"),
        ("def f : Int = 1\ndef g : Int = «f»\ndef h (f : Int) : Int = «f»", None),
        ("def f (n : Int) : Bool = «n > 0»\ndef g (n : Real) : Bool = «n > 0»", None),
    ],
)
def test_an_assertion_is_written_only_if_it_means_the_same(marked, expected):
    sides = selected(marked)
    claim = claim_between(
        *[
            Selection(each.declaration.tree, each.node, each.declaration.file.scope)
            for each in sides
        ]
    )
    assert assertion(*sides, claim, holds=True) == expected


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("eval «1»\neval «2» -- two\neval 3", "eval 1\neval 2 -- two\n\nNEW\neval 3"),
        ("eval «1»\neval «2» eval\n3", "eval 1\neval 2\n\nNEW\n\n eval\n3"),
    ],
)
def test_it_goes_between_declarations(marked, expected):
    left, right = selected(marked)
    file = left.declaration.file
    edit = insertion(file, [right.declaration, left.declaration], "NEW")
    assert apply_edits(file.text.string, [edit]) == expected
