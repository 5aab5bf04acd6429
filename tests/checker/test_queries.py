"""Claims, witnesses and the core that the checker hands on."""

from fractions import Fraction

import pytest

from quantale.checker.queries import RejectedError, Selection, claim_between
from quantale.core import terms
from quantale.core.printing import show_type
from quantale.core.reach import reached_terms
from quantale.core.types import INT, REAL, Box, Function, Name, Variable
from quantale.machine.evaluator import evaluate
from quantale.machine.printing import show_value
from tests.checker.marking import marked
from tests.support.programs import checked_file, claim_of, codes, program_of, term_of


def between(source):
    file, sides = marked(source)
    return file, claim_between(
        *[Selection(placed.tree, node, file.scope) for placed, node in sides]
    )


def described(claim, algebra):
    variables = [f"({each.name} : {show_type(each.type, algebra)})" for each in claim.variables]
    return " ".join(
        [
            *claim.type_variables,
            *claim.grade_variables,
            *variables,
            "⊢",
            show_type(claim.type, algebra),
        ]
    )


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("assert ([1] : !3 Int) ~ ([1] : !2 Int)", "⊢ !2 Int"),
        ("assert ([1] : !2 Int) ~ ([1] : !3 Int)", "⊢ !2 Int"),
        ("assert (\\(b : !2 Int). 0) ~ \\(b : !3 Int). 0", "⊢ !3 Int -o Int"),
        ("assert 1 ~ 0.5", "⊢ Real"),
        ("assert id ~ \\x. x", "a ⊢ a -o a"),
        ("assert dig ~ \\[x]. [[x]]", "a r s ⊢ !(r * s) a -o !r (!s a)"),
        ("assert merge [1] ~ merge [2]", "a r ⊢ !r a -o !r (Int * a)"),
        ("assert forall (x : a). (x, Nil) ~ (x, Nil)", "a b (x : a) ⊢ a * List b"),
    ],
)
def test_a_comparison_is_made_at_the_common_type(source, expected):
    program, claim = claim_of(source)
    assert described(claim, program.algebra) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("def f ([x] : !3 Int) (y : Int) : Int = «x + x» + («2 * x»)", "(x : Int) ⊢ Int"),
        (
            "def f (x : Int) : Int = «x» def g (x : Int) (y : Int) : Int = «x + y»",
            "(x : Int) (y : Int) ⊢ Int",
        ),
        (
            "def f (x : Int) : Int = «x» def g (x : Bool) : Int = «if x then 1 else 0»",
            "(x : Int) (x' : Bool) ⊢ Int",
        ),
        ("def f : Int = («let y = 1 in y») + «1»", "⊢ Int"),
        ("def «f» (x : a) : a = x def «g» (x : b) : b = x", "a ⊢ a -o a"),
        ("def «f» (x : a) : a = x def «g» (x : Int) : Int = x", "⊢ Int -o Int"),
        ("def f (x : a) : a = «x» def g (x : b) : b = «id x»", "a (x : a) ⊢ a"),
        ("def «f» {r} (b : !r a) : Int = 0 def «g» {s} (b : !s a) : Int = 1", "a r ⊢ !r a -o Int"),
        (
            "def f (a : !3 Int) (b : !2 Int) : !1 Int * !1 Int = («a», «b»)",
            "(a : !3 Int) (b : !2 Int) ⊢ !2 Int",
        ),
        ("def f (x : Int) : Int = «x» + «x» + ?", "(x : Int) ⊢ Int"),
    ],
)
def test_selected_expressions_share_their_free_variables(source, expected):
    file, claim = between(source)
    assert described(claim, file.algebra) == expected
    assert claim.fault is None
    parts = list(reached_terms(file.program, [claim.left, claim.right]))
    assert set(claim.variables) <= {part.binder for part in parts if isinstance(part, terms.Local)}


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def f : Int * Bool = («1», «True»)", "`Int` and `Bool`"),
        ("def f (x : a) (y : b) : a * b = («x», «y»)", "`a` and `b`"),
        (
            "def f (x : mu s. a * s) : Int = let _ = «x» in 0 "
            "def g (x : mu s. s * s) : Int = let _ = «x» in 0",
            "different types",
        ),
        ("def f : Int = «1» + «nowhere»", "unknown name `nowhere`"),
        ("def f : Int = «1» + «?»", "the second expression cannot be compared: it has a hole"),
        ("def «f» (x : Nowhere) : Int = 0 def «g» : Int = 0", "the first expression"),
    ],
)
def test_selections_that_cannot_be_compared(source, words):
    with pytest.raises(RejectedError) as rejection:
        between(source)
    assert words in str(rejection.value)


def test_sides_of_different_shapes_are_shown_with_their_grades():
    (error,) = checked_file("def f (b : !3 Int) : !2 Int = b compare f ~ True").diagnostics()
    assert error.message == "expected `!3 Int -o !2 Int`, but `True` is of type `Bool`"


@pytest.mark.parametrize("query", ["compare [1] ~ [1]", "compare let _ = dig in 1 ~ 1", "eval dig"])
def test_only_the_grade_variables_of_a_compared_type_are_quantified(query):
    assert codes(query) == ["type"]


def test_a_grade_error_inside_a_selection_is_its_fault_even_if_another_error_hides_it():
    _, claim = between("def f : Int = («\\x. x + x») ((«\\x. x») (case 1 of | 1 -> 1 end))")
    assert claim.fault.only_grades


@pytest.mark.parametrize(
    ("source", "expected", "accepted"),
    [
        ("\\[x]. x + x", Function(Box(2, INT), INT), True),
        ("\\[x]. x + x", Function(Box(1, INT), INT), False),
        ("\\0. 1", Function(INT, INT), False),
        ("0.5", INT, False),
        ("?", INT, False),
        ("x", INT, False),
        ("let _ = (Nil : List a) in 1", INT, False),
        ("broken 1", INT, False),
    ],
)
def test_a_witness_passes_the_whole_checker(source, expected, accepted):
    program = program_of("def broken (x : Nowhere) : Int = 0")
    assert (program.check_closed(source, expected) is not None) == accepted


@pytest.mark.parametrize(
    ("body", "runs", "faulty"),
    [("x", True, False), ("x + x", True, True), ("x + ?", False, True), ("True", False, True)],
)
def test_only_a_grade_error_leaves_a_faulty_definition_able_to_run(body, runs, faulty):
    definition = program_of(f"def f (x : Int) : Int = {body}").definition(
        Name("untitled:test", "f")
    )
    assert (definition.body is not None, definition.fault is not None) == (runs, faulty)


def test_a_mention_records_its_instance():
    _, term = term_of("def keep {r} (b : !r a) (x : c) : !r a = b", "keep ([1] : !2 Int) 0.5")
    mention = term.function.function
    assert (mention.type_arguments, mention.grade_arguments) == ((INT, REAL), (2,))
    _, claim = claim_of("assert id ~ id")
    assert claim.left.type_arguments == (Variable("a"),)


def test_a_literal_has_the_representation_of_its_type():
    _, term = term_of("", "(1, (1 : Real))")
    assert [type(field.value) for field in term.fields] == [int, Fraction]


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("map [Some] (map [min 2] (1 :: 3 :: Nil))", "Some 1 :: Some 2 :: Nil"),
        ("let f = Cons diverge in 0", None),
        ("(False && diverge, True || diverge)", "(False, True)"),
        ("unfold (fold 1 : mu s. Int)", "1"),
    ],
)
def test_sugar_keeps_its_meaning(expression, value):
    outcome = evaluate(*term_of("", expression), 10_000)
    assert [show_value(each) for each in outcome.values] == ([value] if value else [])
