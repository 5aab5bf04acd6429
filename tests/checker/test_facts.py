"""What an editor is told. In each source, `«...»` marks the node that is asked about."""

import pytest

from quantale.checker.context import context_cells, context_table
from quantale.checker.facts import Facts
from quantale.checker.targets import Level, Local, Parameter, TopLevel
from quantale.core.types import PRELUDE_MODULE, Name
from quantale.syntax import tree
from quantale.syntax.walk import descendants
from tests.checker.marking import marked
from tests.support.programs import checked_file


def ask(source):
    file, ((placed, node),) = marked(source)
    return Facts(placed.tree, placed.source, file.scope), node, file.algebra


def rows(source):
    facts, node, algebra = ask(source)
    return [" | ".join(line) for line in context_cells(facts.judgement(node).rows, algebra)[1:]]


def test_the_judgement_of_a_body():
    facts, node, algebra = ask("def f ([x] : !3 Int) (y : Int) (z : Bool) : Int = «x + x + y»")
    judgement = facts.judgement(node)
    assert facts.show(judgement.type) == "Int"
    assert context_table(judgement.rows, algebra) == [
        "variable  type  allowed  used here  left",
        "x         Int   3        2          1",
        "y         Int   1        1          0",
        "z         Bool  1        0          1",
    ]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("def f ([x] : !5 Int) : Int = x + x + «?»", ["x | Int | 5 | 0 | 3"]),
        ("def f ([x] : !5 Int) : Int = if True then x + x else «x»", ["x | Int | 5 | 1 | 4"]),
        ("def f ([x] : !7 Int) : !2 Int = [x + «?»]", ["x | Int | 7 | 0 | 2"]),
        ("def f (x : Int) : Int = «x + x»", ["x | Int | 1 | 2 | exceeded"]),
        ("def f (x : Int) : Int = «x» + nowhere", ["x | Int | 1 | 1 | 0"]),
        ("def f (x : Int) : Int = («x» +", ["x | Int | 1 | 1 | 0"]),
        ("def f ([x] : !? Int) : Int = «x + x»", ["x | Int | ? | 2 | ?"]),
        ("def f (x : Int) : Bool -o Bool = \\x. «x»", ["x | Bool | 1 | 1 | 0"]),
        ("def f {r} ([x] : !(r + 2) a) : a = «x»", ["x | a | r + 2 | 1 | r + 1"]),
        ("assert forall (n : Int). «n + n» ~ 2 * n", ["n | Int | inf | 2 | inf"]),
        ("algebra sensitivity def f (x : Real) : Real = («x» + x) / 4", ["x | Real | 1 | 1 | 2"]),
        (
            "algebra security def f ([s] : !high Int) : !high Int = [«s»]",
            ["s | Int | high | low | low"],
        ),
        ("algebra linear def f (x : Int) : Int = «?»", ["x | Int | 1 | 0 | 1"]),
        (
            "def f ([x] : !6 Int) : Int = let y = x + x in y + «?»",
            ["x | Int | 6 | 0 | 4", "y | Int | 3 | 0 | 2"],
        ),
        (
            "def f (b : !3 Int) : Int = let [y] = b in «y»",
            ["b | !3 Int | 1 | 0 | 0", "y | Int | 3 | 1 | 2"],
        ),
        ("def f : Int = let k = 2 in «k * k»", ["k | Int | inf | 2 | inf"]),
    ],
)
def test_rows_of_a_term(source, expected):
    assert rows(source) == expected


def test_rows_of_a_pattern_are_its_own_variables():
    source = "def f (z : Int) («[(x, y)]» : !3 (Int * Bool)) : Int = x + x + z"
    assert rows(source) == ["x | Int | 3 | 2 | 1", "y | Bool | 3 | 0 | 3"]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("def f : List Real = «map» [real] Nil", "!inf (Int -o Real) -o List Int -o List Real"),
        ("def «f» {r} (b : !r a) : Int = 0", "!r a -o Int"),
        ("def f : Int = let «xs» = Nil in 0", "List _"),
        ("def f : Real = «1» + 0.5", "Real"),
    ],
)
def test_types(source, expected):
    facts, node, _ = ask(source)
    assert facts.show(facts.type_of(node)) == expected


def test_inferred_box_grades():
    facts, _, algebra = ask("def «f» : !2 (!3 Int) * Int = (dig [1], let [x] = ? [2] in x)")
    assert [algebra.show(grade) for _, grade in facts.box_grades()] == ["6"]


def test_references():
    source = "algebra security def f {r} (x : !r a) (s : !high Int) : List (!r a) = x :: id Nil"
    file = checked_file(source)
    placed = file.declarations()[-1]
    references = Facts(placed.tree, placed.source, file.scope).references
    targets = {
        placed.source[node.start : node.end]: references[node]
        for node in descendants(placed.tree)
        if node in references
    }
    assert targets["high"] == Level("high")
    assert targets["id"] == TopLevel("value", Name(PRELUDE_MODULE, "id"))
    assert targets["List"] == TopLevel("type", Name(PRELUDE_MODULE, "List"))
    assert targets["x :: id Nil"] == TopLevel("constructor", Name(PRELUDE_MODULE, "Cons"))
    assert targets["r"] == Parameter("grade", "r", placed.tree.grade_variables[0])
    assert isinstance(targets["x"], Local)
    assert isinstance(targets["x"].pattern, tree.VariablePattern)


@pytest.mark.parametrize(
    ("before", "names"),
    [("let y = ", ["o"]), ("in ", ["o", "y"]), ("Some n -> ", ["o", "y", "n"])],
)
def test_locals_at_a_cursor(before, names):
    source = "def «f» (o : Option Int) : Int = let y = 1 in case o of | Some n -> n | None -> y end"
    facts, _, _ = ask(source)
    offset = source.index(before) + len(before) - len("«»")
    assert [row.local.name for row in facts.rows_at(offset)] == names


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("algebra security def «f» ([s] : !high Int) : Int = s", [("s", "low")]),
        ("algebra sensitivity def «f» (x : Real) : Real = 2 * x", [("x", None)]),
        ("def «f» (x : Int) : Int = x + x", []),
    ],
)
def test_leaks_are_the_errors_that_two_runs_could_show(source, expected):
    facts, _, _ = ask(source)
    assert [(leak.local.name, leak.observer) for leak in facts.leaks()] == expected
