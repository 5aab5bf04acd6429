"""Hints, colours, symbols, folds and formatting edits."""

import pytest

from quantale.ide.folding import comment_folds, declaration_folds
from quantale.ide.formatting import formatting_edits
from quantale.ide.highlighting import highlights
from quantale.ide.hints import hints_of
from quantale.ide.symbols import search, symbol_of
from quantale.syntax.diagnostics import Edit, apply_edits
from quantale.syntax.formatting import format_source
from tests.support.mutations import samples
from tests.support.programs import checked_file


def hinted(source):
    last = checked_file(source).declarations()[-1]
    edits = [Edit(at, at, f"«{label}»") for at, _, label in hints_of(last)]
    return apply_edits(last.source, edits)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("def f ([x] : !3 Int) : Int = x + x", "def f ([x«2 of 3»] : !3 Int) : Int = x + x"),
        ("def f (x : Int) : Int = x + x + (", "def f (x«2 of 1» : Int) : Int = x + x + ("),
        ("def f (x : Int) = x + x", "def f (x«2 of 1» : Int) = x + x"),
        ("def f ([x] : !? a) : a * a = (x, x)", "def f ([x«2 of ?»] : !?«= 2» a) : a * a = (x, x)"),
        ("def f : !2 Int = [1]", "def f : !2 Int = «!2»[1]"),
        ("assert forall (n : Int). n ~ n", "assert forall (n : Int). n ~ n"),
        (
            "algebra security\ndef f (x : a) (y : b) : a = x",
            "def f (x«low, flows to low» : a) (y«low, unused» : b) : a = x",
        ),
        ("algebra unrestricted\ndef f (x : a) : a = x", "def f (x : a) : a = x"),
    ],
)
def test_hints(source, expected):
    assert hinted(source) == expected


def test_names_are_coloured_by_what_they_refer_to():
    (only,) = checked_file(
        "def f {r} ([x] : !r a) : Bool = -- why\n let y = x in f Nil"
    ).declarations()
    found = highlights(only.chunk, only.file.scope)
    assert " ".join(f"{only.source[start:end]}:{role}" for start, end, role, _ in found) == (
        "def:keyword f:function r:decorator x:parameter !:decorator r:decorator a:typeParameter "
        "Bool:type =:operator -- why:comment let:keyword y:variable =:operator x:parameter "
        "in:keyword f:function Nil:enumMember"
    )
    assert [only.source[each.start] for each in found if each.declares] == list("frxay")


def test_symbols_include_a_half_typed_definition():
    file = checked_file(
        "data T = A Int | B\ntype N = Int\ndef f (n : N) : T = B\ndef g (\neval f 1"
    )
    symbols = [symbol_of(each) for each in file.declarations()]
    assert [(each.name, each.kind, each.detail) for each in symbols] == [
        ("T", "data", ""),
        ("N", "alias", "Int"),
        ("f", "function", "(n : N) : T"),
        ("g", "function", ""),
        ("eval f 1", "query", ""),
    ]
    assert [(each.name, each.detail) for each in symbols[0].members] == [("A", "Int"), ("B", "")]


def test_a_search_ranks_prefixes_first():
    file = checked_file("def reset : Int = 1\ndata T = Settled\ndef other : Int = 2")
    assert [each.name for each in search(file, "set", 10)] == ["Settled", "reset"]


def test_folds():
    file = checked_file("-- a\n-- b\ndef f (b : Bool) : Int =\n  case b of\n  | _ -> 1\n  end\n")
    assert declaration_folds(file.declarations()[0]) == [(2, 5, False), (3, 5, False)]
    assert [fold for each in comment_folds(file.text) for fold in each] == [(0, 1, True)]


def test_formatting_edits_touch_only_white_space_and_give_the_formatted_text():
    for source in [each.replace(" = ", "  =").replace("\n", "\r\n") for each in samples()]:
        edits = formatting_edits(source)
        assert apply_edits(source, edits) == format_source(source)
        assert not "".join(edit.text + source[edit.start : edit.end] for edit in edits).strip()
