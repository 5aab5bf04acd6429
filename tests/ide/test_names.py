import pytest

from quantale.ide.names import declaration_of, occurrence_at, occurrences_in, suspects
from quantale.ide.rename import RenameError, check_rename
from tests.support.cursors import at, with_spans


def uses_of(origin):
    target = origin.mention.target
    return [use for each in suspects(origin, origin.file) for use in occurrences_in(each, target)]


def rename(marked, new):
    origin = occurrence_at(*at(marked))
    check_rename(origin, new, uses_of(origin), [origin.file])
    return len(uses_of(origin))


@pytest.mark.parametrize(
    "expected",
    [
        "def f («x» : Int) : Int = let x = «x» in x",
        "def «f» (n : Int) : Int = «f» n\neval (\\f. f) («f» 1)",
        "data «T» = T\ndef f (t : «T») : «T» = T",
        "data T = «T»\ndef f (t : T) : T = case t of | «T» -> «T» end",
        "def f (x : «a») : «a» = x\ndef g (x : a) : a = x",
        "def f {«r»} (x : !(«r») a) : !(«r» * 1) a = x",
        "type S = mu «s». Int & «s»",
        "algebra security { «a» < b }\ndef f : !«a» Int = [1]\nassert f ~ f at «a»",
        "data L = N | «Cons» Int L\neval case 1 «::» N of | _ «::» r -> r | N -> N end",
        "assert forall («n» : Int). «n» ~ «n»",
        "def «f» (x : Int : = \ndef g : Int = «f» (1 +",
        "def «é» : Int = 1\neval «e\u0301»",
    ],
)
def test_every_occurrence_leads_to_all_the_others_and_to_the_first(expected):
    file, *offsets = at(expected)
    for offset in offsets:
        origin = occurrence_at(file, offset)
        assert with_spans(file.text.string, [use.span for use in uses_of(origin)]) == expected
        assert list(declaration_of(origin).span) == offsets[:2]


def test_the_prelude_has_declarations_and_built_in_names_have_none():
    home = declaration_of(occurrence_at(*at("eval $Some 1")))
    assert home.declaration.source.startswith("data Option")
    assert declaration_of(occurrence_at(*at("eval $abs 1"))) is None


@pytest.mark.parametrize(
    ("marked", "new", "count"),
    [
        ("def f ($x : Int) : Int = x + (let y = 1 in y)", "y", 2),
        ("def f ($x : Int) : Int = x", "f", 2),
        ("def $f : Int = 1\ndef g (h : Int) : Int = h\neval f", "h", 2),
        ("def $f : Int = 1\neval f", "map", 2),
        ("data $T = A\ndef f : T = A", "A", 2),
        ("def $f : Int = 1\neval f + (", "größe", 2),
        ("def $f : Int = 1", "f", 1),
    ],
)
def test_a_safe_rename(marked, new, count):
    assert rename(marked, new) == count


@pytest.mark.parametrize(
    ("marked", "new", "reason"),
    [
        ("def f ($x : Int) : Int = let y = 1 in x + y", "y", "would be captured"),
        ("def f (y : Int) : Int = let $x = 1 in x + y", "y", "would capture"),
        ("def f ($x : Int) : Int = abs x", "abs", "would capture"),
        ("def $f : Int = 1\ndef g (h : Int) : Int = f + h", "h", "would be captured"),
        ("def $f : Int = 1\neval not True", "not", "would capture"),
        ("def $f : Int = 1\neval abs 1", "abs", "would capture"),
        ("data T = $A\neval 1 :: Nil", "Cons", "would capture"),
        ("def $f : Int = 1\ndef g : Int = 2", "g", "already"),
        ("def f (($x, y) : Int * Int) : Int = 1", "y", "already"),
        ("def f (x : $a) (y : b) : a = x", "b", "capture"),
        ("algebra security\ndef f {$r} (x : !r a) : !low Int = [1]", "low", "capture"),
        ("algebra security { $a < b }", "b", "already"),
        ("data L = N | $Cons Int L\neval 1 :: N", "More", "::"),
        ("def $f : Int = 1\ndef g (x : ) : = f", "h", "syntax error"),
        ("def $f : Int = 1", "let", "keyword"),
        ("def $f : Int = 1", "a b", "not a name"),
        ("def $f : Int = 1", "", "not a name"),
        ("def $f : Int = 1", "F", "lower-case"),
        ("data $T = A", "t", "upper-case"),
        ("eval $map", "each", "prelude"),
        ("eval $abs 1", "size", "built in"),
    ],
)
def test_a_rename_that_would_change_the_meaning_is_refused(marked, new, reason):
    with pytest.raises(RenameError, match=reason):
        rename(marked, new)
