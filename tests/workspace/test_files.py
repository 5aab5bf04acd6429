import pytest

from quantale.core.types import PRELUDE_MODULE, Name
from quantale.syntax import document
from quantale.workspace import modules, scopes
from tests.support.programs import Buffer, checked_file, codes


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("effect probability algebra linear eval flip 0.5", []),
        ("algebra linear algebra affine", ["algebra"]),
        ("effect probability effect probability", ["algebra"]),
        ("eval 1 algebra linear", ["algebra"]),
        ("effect chance eval flip 0.5", ["algebra"]),
        ("algebra securty def f ([x] : !high Int) : !0.5 Int = [x + x]", ["algebra"]),
        ("algebra security { a < } def f ([x] : !a Int) : Int = x + x", ["syntax"]),
        ("algebra nope eval 1 + True", ["algebra", "type"]),
    ],
)
def test_a_bad_header_line_is_one_error(source, expected):
    assert codes(source) == expected


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def a : Int = 1\ndef a : Bool = True\neval a + 1", "definition `a`, on line 1"),
        ("\ndata T = A\ntype T = Int", "type `T`, on line 2"),
        ("data T = A\ndata U = A", "constructor `A`, on line 1"),
        ("data T = A | A", "constructor `A`, on line 1"),
        ("def é : Int = 1\ndef e\u0301 : Int = 1", "definition `é`, on line 1"),
    ],
)
def test_the_second_declaration_of_a_name_is_the_error(source, message):
    assert Buffer(source).messages == [f"there is already a {message}"]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("def f (x : Int) : Int = (x +\neval f 1", ["syntax"]),
        ("def f (x : Int) : Int = (x +\neval f True", ["syntax", "type"]),
        ("def f (x : ) : Int = x\neval f True 2", ["syntax"]),
        ("data T = A ( | B\ndef f (t : T) : Int = case t of | A x -> 1 | B -> 2 end", ["syntax"]),
        ("type T =\ndef f (t : T) : Int = t", ["syntax"]),
    ],
)
def test_users_are_checked_against_as_much_as_can_be_read(source, expected):
    assert codes(source) == expected


@pytest.mark.parametrize(
    ("module", "function"),
    [(document, "parse_declaration"), (modules, "check")],
)
def test_an_internal_fault_spares_the_other_declarations(monkeypatch, module, function):
    real = getattr(module, function)

    def failing(*arguments):
        if any(isinstance(each, str) and "unlucky" in each for each in arguments):
            raise KeyError("planted")
        return real(*arguments)

    monkeypatch.setattr(module, function, failing)
    buffer = Buffer("def f : Int = unlucky\neval f + 1\neval 1 + True")
    assert buffer.codes == ["internal", "type"]
    assert "KeyError: 'planted'" in buffer.messages[0]
    assert buffer.replace("unlucky", "1") == ["type"]


@pytest.mark.parametrize(
    ("module", "function"), [(scopes, "signature_of"), (modules, "lower_definition")]
)
def test_nothing_runs_that_met_an_internal_fault(monkeypatch, module, function):
    monkeypatch.setattr(module, function, lambda *_: 1 // 0)
    file = checked_file("def f : Int = g\ndef g : Int = 1")
    assert file.program.definition(Name(file.path, "f")).body is None


def test_declarations_are_found_by_place_and_by_name():
    file = checked_file("\n-- One.\ndef one : Int = 1\n\neval one :: Nil -- two\neval 3")
    one, uses, other = file.declarations()
    assert file.declaration_at(0) is None
    assert file.declaration_at(uses.start) == uses
    assert file.between(one.end + 1, other.start) == file.queries() == [uses, other]
    assert file.find("one", "value") == one
    assert (one.line, one.documentation) == (3, "One.")
    assert file.find("Nil", "constructor").file.path == PRELUDE_MODULE
    assert file.find("abs", "value") is None
    assert (file.users("one"), file.users("Cons"), file.users("two")) == ([one, uses], [uses], [])
    assert next(iter(file.scope.names("value"))) == "one"
