"""Files that import each other, as an editor meets them."""

import pytest

from tests.support.editor import RefusedError

CREATED, CHANGED, DELETED = 1, 2, 3


class Project:
    def __init__(self, editor, folder):
        self.editor, self.folder = editor, folder

    def uri(self, name):
        return (self.folder / f"{name}.qtl").as_uri()

    def save(self, name, text, encoding="utf-8"):
        path = self.folder / f"{name}.qtl"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding=encoding)

    def open(self, name, text):
        self.editor.open(text, self.uri(name))

    def announce(self, name, kind):
        changes = [{"uri": self.uri(name), "type": kind}]
        self.editor.notify("workspace/didChangeWatchedFiles", {"changes": changes})

    def problems(self, name, *codes):
        found = self.editor.diagnostics(list(codes), self.uri(name))
        return [each["message"] for each in found]


@pytest.fixture
def project(editor, tmp_path):
    folder = tmp_path / "a b#é"
    folder.mkdir()
    return Project(editor, folder)


def test_importers_follow_the_buffer_and_then_the_disk(project, editor):
    project.save("lib", "def one : Int = 2")
    project.open("main", "import lib\nassert one ~ 1")
    project.problems("main", "assertion")
    project.open("lib", "def one : Int = 1")
    assert editor.lenses(project.uri("main"))[0].startswith("proved")
    editor.replace("one", "two", project.uri("lib"))
    project.problems("main", "name")
    editor.forget()
    editor.tell("didClose", project.uri("lib"))
    project.problems("main", "assertion")


def test_an_import_follows_a_file_that_comes_changes_and_goes(project):
    project.open("main", "import lib\neval one + 1")
    assert "there is no file `lib.qtl`" in project.problems("main", "import")[0]
    project.save("lib", "def one : Int = 1", "utf-16")
    project.announce("lib", CREATED)
    project.problems("main")
    project.save("lib", "def one : Bool = True")
    project.announce("lib", CHANGED)
    project.problems("main", "type")
    (project.folder / "lib.qtl").unlink()
    project.announce("lib", DELETED)
    project.problems("main", "import")


def test_an_import_follows_a_folder_that_is_renamed(project, editor):
    project.save("old/lib", "def one : Int = 1")
    project.open("main", "import old.lib\neval one")
    project.problems("main")
    old = project.folder / "old"
    old.rename(project.folder / "new")
    changes = [{"uri": old.as_uri(), "type": DELETED}]
    editor.notify("workspace/didChangeWatchedFiles", {"changes": changes})
    project.problems("main", "import")


def test_a_buffer_that_was_never_saved_can_be_imported(project, editor):
    project.open("main", "import lib\neval one")
    project.problems("main", "import")
    project.open("lib", "def one : Int = 1")
    project.problems("main")
    assert editor.lenses(project.uri("main")) == ["1"]
    editor.tell("didClose", project.uri("lib"))
    project.problems("main", "import")


def test_an_edit_reaches_through_a_file_that_is_not_open(project, editor):
    project.save("middle", "import base\ndef two : Int = one + one")
    project.open("base", "def one : Int = 1")
    project.open("main", "import middle\neval two")
    assert editor.lenses(project.uri("main")) == ["2"]
    editor.replace("= 1", "= 4", project.uri("base"))
    assert editor.lenses(project.uri("main")) == ["8"]
    editor.replace("one", "uno", project.uri("base"))
    assert "on line 2: unknown name `one`" in project.problems("main", "import")[0]


def test_a_cycle_is_shown_in_each_file_until_it_is_broken(project, editor):
    project.open("a", "import b\ndef x : Int = y")
    project.open("b", "import a\ndef y : Int = 1")
    assert "b.qtl → a.qtl → b.qtl" in project.problems("b", "import")[0]
    editor.notified("textDocument/publishDiagnostics", lambda it: "a.qtl → b.qtl → a" in str(it))
    editor.forget()
    editor.replace("import a", "", project.uri("b"))
    project.problems("a")
    project.problems("b")


def test_without_a_watcher_the_disk_is_read_again_at_the_next_edit(project, editor):
    project.save("lib", "def one : Int = 1")
    project.open("main", "import lib\neval one")
    assert editor.lenses(project.uri("main")) == ["1"]
    project.save("lib", "def one : Int = 1000")
    editor.edit(0, 0, "\n", project.uri("main"))
    assert editor.lenses(project.uri("main")) == ["1000"]


def test_a_file_is_one_file_by_whichever_link_it_is_reached(project, editor):
    project.save("real/lib", "def one : Int = 1")
    (project.folder / "linked").symlink_to("real")
    project.open("main", "import linked.lib\neval one")
    project.problems("main")
    project.open("real/lib", "def two : Int = 1")
    project.problems("main", "name")
    editor.replace("two", "one", project.uri("real/lib"))
    assert editor.lenses(project.uri("main")) == ["1"]
    editor.replace("one", "three", project.uri("real/lib"))
    project.problems("main", "name")
    editor.forget()
    editor.tell("didClose", project.uri("real/lib"))
    project.problems("main")


@pytest.mark.parametrize("event", ["closed", "import edited"])
def test_a_long_request_gives_up_when_what_it_reads_has_gone(project, editor, event):
    project.open("lib", "def one : Int = 1")
    project.open("main", "import lib\n" + "".join(f"def f{n} : Int = one\n" for n in range(20_000)))
    document = {"textDocument": {"uri": project.uri("main")}}
    request = editor.send("textDocument/semanticTokens/full", document)
    if event == "closed":
        editor.tell("didClose", project.uri("main"))
    else:
        editor.replace("1", "2", project.uri("lib"))
    with pytest.raises(RefusedError, match="changed"):
        editor.reply_to(request)
