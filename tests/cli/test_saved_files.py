"""However a file was saved, it gives the report of a clean one."""

import unicodedata

import pytest

CLEAN = """\
-- Größe, in Köln
algebra sensitivity
def größe ([x] : !1 Real) : Real =
 x + x
def façade (α : Real) : Real = α
eval façade 2
assert größe [1] ~ 3
"""

VARIANTS = {
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16, big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r", 2).replace("\n", "\r\n", 2),
    "tabs": CLEAN.replace(" ", "\t"),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "no final newline": CLEAN.rstrip(),
    "trailing spaces": CLEAN.replace("\n", "  \n"),
    "one use decomposed": CLEAN.replace("eval façade", unicodedata.normalize("NFD", "eval façade")),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_report_is_the_same(run, variant):
    clean = run("check", "a.qtl", "--format=json", a=CLEAN)
    assert [each["code"] for each in clean.files[0]["diagnostics"]] == ["grade", "assertion"]
    assert run("check", "a.qtl", "--format=json", a=VARIANTS[variant]) == clean


def test_ligatures_from_a_pdf_are_their_letters(run):
    assert run("eval", "a.qtl", "first", a="def ﬁrst : Int = 1").out == "1\n"


def test_an_italic_letter_from_a_pdf_suggests_the_upright_one(run):
    assert "did you mean `x`?" in run("check", "a.qtl", a="def f (x : Int) : Int = 𝑥").out


@pytest.mark.parametrize(
    ("data", "cause"), [(CLEAN.encode("cp1252", "replace"), "code page"), (b"PK\3\4\0\0", "binary")]
)
def test_other_bytes_get_one_error_that_names_the_cause(run, data, cause):
    status, out, _ = run("check", "a.qtl", a=data)
    assert status == 1
    assert cause in out.splitlines()[0]
    assert out.endswith("Checked 1 file: 1 error.\n")
