import pytest

from quantale.ide.completion import complete
from quantale.ide.signatures import signature_at
from quantale.workspace.workspace import Workspace
from tests.support.cursors import at


def offered(marked):
    return {each.label: each for each in complete(*at(marked)).candidates}


def signature(marked):
    if (found := signature_at(*at(marked))) is None:
        return None
    start, end = found.parameters[found.active]
    return f"{found.label[:start]}«{found.label[start:end]}»{found.label[end:]}"


def test_locals_come_first_with_their_type_and_the_grade_left():
    candidates = offered("def f ([x] : !3 Int) (y : Bool) : Int = x + $")
    assert [each.detail for each in candidates.values()][:2] == ["Bool (left: 1)", "Int (left: 2)"]


def test_the_word_being_typed_is_not_counted_as_a_use():
    assert offered("def f ([x] : !3 Int) : Int = x + x$")["x"].detail == "Int (left: 2)"


def test_definitions_have_their_type_and_documentation():
    candidate = offered("-- Adds one.\ndef next (n : Int) : Int = n + 1\neval ne$")["next"]
    assert (candidate.detail, candidate.documentation) == ("Int -o Int", "Adds one.")
    assert offered("eval So$")["Some"].detail == "a -o Option a"


@pytest.mark.parametrize(
    ("marked", "wanted", "unwanted"),
    [
        ("eval $", "map Some abs True let case", "Int then def flip choose"),
        ("effect probability\neval $", "flip", "choose"),
        ("def f (abc : Int) = a$", "abc abs", ""),
        ("def f (x : $", "Int mu", "type"),
        ("def f : Int = let y = 1 in $\ndef g (z : Int) : Int = z", "y f g", "z"),
        ("def f : Int = let y = $ in y", "f", "y"),
        ("def f (o : Option Int) : Int = case o of | Some n -> (1 + $", "n o", "end"),
        ("def f (o : Option Int) : Int = case o of | $", "Some None", "map o Int"),
        ("eval if True $", "then", "else def"),
        ("def f (x : $", "Int List mu", "Some map"),
        ("def f (x : Int) : Op$ = None", "Option", "mapOption"),
        ("algebra security\ndef f {r} (x : !$", "low high r inf", "Int"),
        ("algebra security\nassert 1 ~ 1 at $", "low high", "map"),
        ("algebra usage * $", "security", "map"),
        ("effect $", "probability nondeterminism", "usage"),
        ("eval 1\n\nde$", "def", ""),
        ("$", "def data algebra", "map let"),
        ("eval mapO$", "mapOption", "map"),
        ("eval frt$", "foldRight", "map"),
    ],
)
def test_what_is_offered_fits_the_place(marked, wanted, unwanted):
    labels = offered(marked).keys()
    assert labels >= set(wanted.split()) and labels.isdisjoint(unwanted.split())


@pytest.mark.parametrize("marked", ["eval 1 -- ma$", "eval 12$", "def na$"])
def test_nothing_is_offered(marked):
    assert offered(marked) == {}


def test_a_large_file_sends_only_the_best_names():
    source = "".join(f"def value{count} : Int = 1\n" for count in range(300))
    completion = complete(*at(f"{source}eval $"))
    assert len(completion.candidates) < 150 and not completion.is_complete
    assert next(iter(offered(f"{source}eval value299$"))) == "value299"


def test_an_import_offers_the_files_beside_this_one(tmp_path):
    (tmp_path / "lib").mkdir()
    for name in ("lib/sets.qtl", "other.qtl", "notes.txt", "main.qtl"):
        (tmp_path / name).touch()
    workspace, path = Workspace(), str(tmp_path / "main.qtl")
    for source, expected in (("import ", ["lib", "other"]), ("import lib.", ["sets"])):
        workspace.open(path, source)
        candidates = complete(workspace.file(path), len(source)).candidates
        assert [each.label for each in candidates] == expected


ADD = "def add ([x] : !2 Int) (y : Int) : Int = x + y\n"


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        (ADD + "eval add $", "add «([x] : !2 Int)» (y : Int) : Int"),
        (ADD + "eval add [$", "add «([x] : !2 Int)» (y : Int) : Int"),
        (ADD + "eval add [1] $\neval 2", "add ([x] : !2 Int) «(y : Int)» : Int"),
        (ADD + "eval add [1] 2$", "add ([x] : !2 Int) «(y : Int)» : Int"),
        (ADD + "eval add [1] (min 1 $)", "min : Int -o «Int» -o Int"),
        (ADD + "eval add [1] 2 $", None),
        (ADD + "eval add [1] 2 + $", None),
        ("def f (g : (a -o a) -o Bool) : Bool = g $", "g : «(a -o a)» -o Bool"),
        ("def f : Option Int = Some $", "Some : «Int» -o Option Int"),
    ],
)
def test_signature_help(marked, expected):
    assert signature(marked) == expected
