"""The features over the protocol: across files, and in each form that an editor may need."""

import pytest

from tests.support.editor import URI, RefusedError

COPY = "def copy3 ([x] : !2 a) : a * a * a = (x, x, x)\n"
OPTIONS = {"tabSize": 2, "insertSpaces": True}


@pytest.fixture
def project(launch, tmp_path):
    """`lib/numbers.qtl` is imported by an open file and by a closed one."""
    files = {
        "lib/numbers.qtl": "-- The first.\ndef one : Int = 1",
        "closed.qtl": "import lib.numbers\ndef two : Int = one + one",
        "unrelated.qtl": "def one : Bool = True",
        ".hidden/copy.qtl": "def one : Int = 1",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    editor = launch()
    editor.initialize(rootUri=tmp_path.as_uri())
    main = (tmp_path / "main.qtl").as_uri()
    editor.open("import lib.numbers\ndef three : Int = one + 2\neval Some 1", main)
    return editor, main


def file_names(locations):
    return sorted(each["uri"].rpartition("/")[2] for each in locations)


def test_definitions_in_an_import_and_in_the_prelude(project):
    editor, main = project
    found = [editor.ask("definition", near, main) for near in ("one", "numbers", "Some")]
    assert file_names(found) == ["numbers.qtl", "numbers.qtl", "prelude.qtl"]
    assert found[0]["range"]["start"] == {"line": 1, "character": 4}
    assert "The first." in editor.ask("hover", "one", main)["contents"]["value"]


def test_references_reach_closed_files(project):
    editor, main = project
    uses = ["closed.qtl", "closed.qtl", "main.qtl"]
    for included, expected in ((False, uses), (True, [*uses, "numbers.qtl"])):
        found = editor.ask("references", "one", main, context={"includeDeclaration": included})
        assert file_names(found) == expected
    assert len(editor.ask("documentHighlight", "one", main)) == 1


def test_rename_edits_every_file_and_refuses_a_capture_in_any(project):
    editor, main = project
    assert editor.text_in(editor.ask("prepareRename", "one", main), main) == "one"
    changes = editor.ask("rename", "one", main, newName="unit")["documentChanges"]
    edited = {
        file_names([it["textDocument"]])[0]: (it["textDocument"]["version"], len(it["edits"]))
        for it in changes
    }
    assert edited == {"numbers.qtl": (None, 1), "main.qtl": (1, 1), "closed.qtl": (None, 2)}
    with pytest.raises(RefusedError, match=r"already a `two`, on line 2 of closed\.qtl"):
        editor.ask("rename", "one", main, newName="two")
    with pytest.raises(RefusedError, match="prelude"):
        editor.ask("prepareRename", "Some", main)


def test_workspace_symbols_come_from_buffers_and_folders(project, tmp_path):
    editor, _ = project

    def homes(query):
        return file_names(
            it["location"] for it in editor.request("workspace/symbol", {"query": query})
        )

    assert homes("one") == ["numbers.qtl", "unrelated.qtl"]
    assert homes("THR") == ["main.qtl"]
    event = {"added": [], "removed": [{"uri": tmp_path.as_uri(), "name": "project"}]}
    editor.notify("workspace/didChangeWorkspaceFolders", {"event": event})
    assert homes("one") == []


def test_a_quick_fix_mends_its_error(editor):
    editor.open(COPY)
    (fix,) = editor.actions("x]", only=["quickfix"]).values()
    assert fix["isPreferred"] and fix["diagnostics"] == editor.diagnostics(["grade"])
    editor.choose(fix)
    assert editor.texts[URI] == COPY.replace("!2", "!3")
    editor.diagnostics([])


def test_a_quick_fix_is_a_command_for_an_editor_that_knows_only_those(launch):
    editor = launch()
    editor.initialize({"workspace": {"applyEdit": True}})
    editor.open(COPY)
    editor.choose(editor.actions("x]")["Change `!2` to `!3`"])
    assert editor.texts[URI] == COPY.replace("!2", "!3")


def test_the_context_at_a_cursor(editor):
    editor.open(COPY)
    cursor = COPY.index("x)")
    context = editor.run("quantale.context", {"uri": URI, "range": editor.range(cursor, cursor)})
    assert editor.text_in(context.pop("range")) == "x"
    assert context == {
        "expression": "x",
        "type": "a",
        "columns": ["variable", "type", "allowed", "used here", "left"],
        "rows": [["x", "a", "2", "1", "exceeded"]],
    }
    assert editor.run("quantale.context", editor.locate("def")) is None


def test_symbols_nest_only_for_an_editor_that_can_show_that(editor, plain):
    for each in (editor, plain):
        each.open("data T = A | B")
    (nested,) = editor.ask("documentSymbol")
    assert [child["name"] for child in nested["children"]] == ["A", "B"]
    flat = [(it["name"], it.get("containerName")) for it in plain.ask("documentSymbol")]
    assert flat == [("T", None), ("A", "T"), ("B", "T")]


def test_completion_signature_help_and_selection(plain):
    plain.open("-- Adds *one*.\ndef next (n : Int) : Int = n + 1\neval next (nex)")
    cursor = plain.position(len(plain.texts[URI]) - 1)
    item = plain.ask("completion", position=cursor)["items"][0]
    assert (item["detail"], item["documentation"]) == ("Int -o Int", "Adds *one*.")
    (signature,) = plain.ask("signatureHelp", position=cursor)["signatures"]
    assert signature["parameters"] == [{"label": "(n : Int)"}]
    (selection,) = plain.ask("selectionRange", positions=[cursor])
    assert plain.text_in(selection["parent"]["range"]) == "next (nex)"
    plain.apply_edits([item["textEdit"]])
    assert plain.texts[URI].endswith("next (next)")


def test_folding_keeps_to_the_editor_s_limit(launch):
    editor = launch()
    editor.initialize({"textDocument": {"foldingRange": {"rangeLimit": 2}}})
    editor.open("-- a\n-- b\n" + "eval 1 +\n  2\n" * 3)
    assert editor.ask("foldingRange") == [
        {"startLine": 0, "endLine": 1, "kind": "comment"},
        {"startLine": 2, "endLine": 3},
    ]


def test_tokens_of_a_range(editor):
    editor.open("eval 1\n-- two\neval 2 -- too\neval 3")
    data = editor.ask("semanticTokens/range", range=editor.locate("two\neval")["range"])["data"]
    assert [text for text, _, _ in editor.tokens(data)] == ["-- two", "eval", "2", "-- too"]


def test_formatting_keeps_line_ends_and_leaves_what_does_not_parse(editor):
    editor.open("eval   1+2 -- sum\r\n\r\n\r\neval 3")
    editor.apply_edits(editor.ask("formatting", options=OPTIONS))
    assert editor.texts[URI] == "eval 1 + 2 -- sum\r\n\r\neval 3\r\n"
    editor.replace("3", "(3+")
    assert editor.ask("formatting", options=OPTIONS) == []
