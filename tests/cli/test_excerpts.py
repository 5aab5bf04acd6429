from quantale.cli.excerpts import render
from quantale.cli.terminal import Palette
from quantale.syntax.diagnostics import Diagnostic, Fix, Label
from quantale.syntax.text import Text


def rendered(source, primary, *secondary, **parts):
    diagnostic = Diagnostic("grade", "too many", primary, secondary, **parts)
    return render(diagnostic, "a.qtl", Text(source), Palette(False)).split("\n")


def test_labels_stand_under_their_spans():
    source = "def copy3 ([x] : !2 a) : a * a * a = (x, x, x)"
    uses = [Label(start, start + 1, "used here") for start in (38, 41, 44)]
    fixes = (Fix("Change `!2` to `!3`", ()),)
    assert rendered(source, Label(12, 13), Label(17, 19, "allows 2"), *uses, fixes=fixes) == [
        "error[grade]: too many",
        "  ┌─ a.qtl:1:13",
        "  │",
        "1 │ def copy3 ([x] : !2 a) : a * a * a = (x, x, x)",
        "  │             ^    -- allows 2          -  -  - used here",
        "  = fix: change `!2` to `!3`",
    ]


def test_messages_that_do_not_fit_hang_below():
    labels = [Label(0, 1, "first"), Label(2, 3, "second"), Label(4, 5, "third")]
    assert rendered("a b c", *labels)[4:] == [
        "  │ ^ - - third",
        "  │ │ ╰ second",
        "  │ ╰ first",
    ]


def test_lines_between_labels_are_left_out():
    lines = rendered("a\n" * 9 + "b", Label(0, 1), Label(18, 19))
    assert lines[3:] == [" 1 │ a", "   │ ^", "   ·", "10 │ b", "   │ -"]


def test_tabs_wide_letters_and_accents_keep_the_mark_in_place():
    assert rendered("\t名e\u0301 x", Label(5, 6))[3:] == ["1 │     名e\u0301 x", "  │         ^"]


def test_control_characters_never_reach_the_terminal():
    assert rendered("x -- \x1b[2J", Label(0, 1))[3] == "1 │ x -- \ufffd[2J"


def test_a_very_long_line_is_cut_around_its_labels():
    source = "a" * 5_000 + "X" + "a" * 5_000
    line, marks = rendered(source, Label(5_000, 5_001))[3:]
    assert len(line) < 200
    assert line.index("X") == marks.index("^")
