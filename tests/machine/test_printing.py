import pytest

from quantale.machine.evaluator import evaluate
from quantale.machine.printing import ELLIPSIS, show_value
from tests.support.programs import term_of

LIBRARY = """
algebra unrestricted
type Stream = mu s. Int & s
data Tree = Leaf | Node Tree Real Tree
def add (x : Int) (y : Int) : Int = x + y
def from (n : Int) : Stream = fold (n & from (n + 1))
def full (n : Int) : Tree = if n == 0 then Leaf else let t = full (n - 1) in Node t 0 t
"""


def shown(expression, type_, **options):
    (value,) = evaluate(*term_of(LIBRARY, f"({expression} : {type_})"), 100_000).values
    return show_value(value, **options)


@pytest.mark.parametrize(
    ("expression", "type_", "expected"),
    [
        ("(1, (True, ()))", "Int * Bool * Unit", "(1, True, ())"),
        ("((1, 2), 3)", "(Int * Int) * Int", "((1, 2), 3)"),
        ("Node Leaf (1 / 3) Leaf", "Tree", "Node Leaf (1/3) Leaf"),
        ("Some (Inl (0 - 1 / 4))", "Option (Real + Unit)", "Some (Inl (-0.25))"),
        ("Cons (Cons (-1) Nil) Nil", "List (List Int)", "(-1 :: Nil) :: Nil"),
        ("[[0 - 2]]", "!1 (!1 Int)", "[[-2]]"),
        ("add (1 - 3)", "Int -o Int", "add (-2)"),
        ("Some add", "Option (Int -o Int -o Int)", "Some add"),
        ("let k = 0 - 2 in \\x. x - k * (x + 1)", "Int -o Int", "\\x. x - -2 * (x + 1)"),
        ("(\\(x : Int) (y : Int). x / y) 6", "Int -o Int", "\\y. 6 / y"),
        ("\\x. \\x. x", "Int -o Int -o Int", "\\x. \\x1. x1"),
        ("from 2", "Stream", "fold (2 & from (2 + 1))"),
        ("\\s. fst (unfold s)", "Stream -o Int", "\\s. fst (unfold s)"),
        ("\\b. if b then 1 else 2", "Bool -o Int", "\\b. if b then 1 else 2"),
        (
            "\\xs. case xs of | -1 :: _ -> 0 | _ -> 1 end",
            "List Int -o Int",
            "\\xs. case xs of | -1 :: _ -> 0 | _ -> 1 end",
        ),
    ],
)
def test_a_value_prints_as_source_for_itself(expression, type_, expected):
    assert shown(expression, type_) == expected
    assert shown(expected, type_) == expected


def test_a_value_with_much_sharing_is_cut_short():
    text = shown("full 200", "Tree", limit=50)
    assert text.startswith("Node (Node ") and text.endswith(ELLIPSIS) and len(text) <= 51
