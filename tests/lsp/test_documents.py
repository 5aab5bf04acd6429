"""The server's copy of a text, and positions in it."""

import pytest

from quantale.lsp.uris import path_of, uri_of
from tests.support.editor import URI

ASTRAL = "-- 😀\ndef f (𝑥 : Int) (é : Int) : Int = 𝑥 + é + oops\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_positions_come_and_go_in_the_negotiated_encoding(launch, encoding):
    editor = launch()
    offered = editor.initialize({"general": {"positionEncodings": [encoding, "utf-16"]}})
    assert offered["positionEncoding"] == encoding
    editor.open(ASTRAL)
    assert editor.text_in(editor.diagnostics(["name"])[0]["range"]) == "oops"
    editor.replace("oops", "1")
    editor.diagnostics([])
    assert editor.text_in(editor.ask("hover", "é + 1")["range"]) == "é"
    texts = [text for text, _, _ in editor.tokens(editor.ask("semanticTokens/full")["data"])]
    assert " ".join(texts) == "-- 😀 def f 𝑥 Int é Int Int = 𝑥 + é + 1"
    editor.apply(editor.ask("rename", "𝑥 +", newName="𝑦𝑦"))
    assert editor.texts[URI] == ASTRAL.replace("oops", "1").replace("𝑥", "𝑦𝑦")
    editor.diagnostics([])


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_only_these_end_a_line(editor, end):
    editor.open(f"-- a\fb\u2028c\x85d{end}def f :\f Int =\u2028 1{end}def g : Int = 2{end}")
    editor.replace("2", "oops")
    (problem,) = editor.diagnostics(["name"])
    assert problem["range"]["start"] == {"line": 2, "character": 14}


def test_an_edit_can_join_a_carriage_return_to_a_line_feed(editor):
    editor.open("\rx\ndef g : Int = oops")
    editor.replace("x", "")
    assert editor.diagnostics(["name"])[0]["range"]["start"]["line"] == 1


def test_a_position_past_the_end_means_the_end(editor):
    editor.open("def f : Int = 1\r\ndef g : Int = 2")
    far, beyond = {"line": 0, "character": 2**31 - 1}, {"line": 2**31 - 1, "character": 5}
    assert editor.text_in(editor.ask("hover", position=far)["range"]) == "1"
    editor.change(
        {"range": {"start": far, "end": far}, "text": " + a"},
        {"range": {"start": beyond, "end": beyond}, "text": " + b"},
    )
    starts = [each["range"]["start"] for each in editor.diagnostics(["name", "name"])]
    assert starts == [{"line": 0, "character": 18}, {"line": 1, "character": 18}]


def test_a_change_without_a_range_is_the_whole_text(editor):
    editor.open("def f : Int = oops")
    editor.change({"text": "def f : Int = True"})
    editor.diagnostics(["type"])


@pytest.mark.parametrize(
    "uri",
    [
        "untitled:Untitled-1",
        "file:///a%20b/%C3%A9%23.qtl",
        "file:///c%3A/Users/me/a.qtl",
        "file:///C:/Users/me/a.qtl",
        "file://host/share/a.qtl",
        "file:///%FF/\ud800%00.qtl",
        "file:///%FF/\ud800.qtl",
        "git:/a.qtl?%7B%7D",
    ],
)
def test_a_document_is_answered_about_in_the_editor_s_own_spelling(editor, uri):
    editor.open("def f : Int = 1\nassert f ~ 2", uri)
    editor.diagnostics(["assertion"], uri)
    assert editor.ask("definition", "f ~", uri)["uri"] == uri


def test_spellings_of_one_file_agree():
    assert path_of("file:///c%3A/a%20b/x.qtl") == path_of("file:///C:/a b/x.qtl")
    assert path_of("file://localhost/a/./%C3%A9.qtl") == path_of("file:/a/é.qtl")
    assert uri_of(path_of("file:///a%20b/100%25%23.qtl")) == "file:///a%20b/100%25%23.qtl"


def test_text_as_people_save_it(editor):
    editor.open("\ufeffdef\u00a0f : Int =\t1 \ud800")
    (problem,) = editor.diagnostics(["syntax"])
    assert problem["range"]["start"] == {"line": 0, "character": 17}
    editor.change({"text": ""})
    editor.diagnostics([])
