import pytest

from quantale.ide.dependencies import dependencies_of
from quantale.ide.verdicts import Verdict, Verdicts
from quantale.workspace.workspace import Workspace

PATH = "untitled:test"
SOURCE = """
data T = A | B
def inner : Int = 1
def outer : Int = inner
def other : T = A
assert outer ~ 1
compare other ~ other
eval later
compare inner ~ outer
"""


class Bench:
    def __init__(self):
        self.workspace = Workspace()
        self.workspace.open(PATH, SOURCE)
        self.verdicts = Verdicts(self.file())

    def file(self):
        return self.workspace.file(PATH)

    def replace(self, old, new):
        start = self.file().text.string.index(old)
        self.workspace.edit(PATH, start, start + len(old), new)

    def settle(self, word="proved"):
        while self.verdicts.pending:
            self.finish(self.verdicts.begin(), word)

    def finish(self, run, word="proved"):
        self.verdicts.learn(run, dependencies_of(self.file().place(run.chunk)))
        is_lemma = run.chunk.keyword == "assert" and word == "proved"
        self.verdicts.finish(run, Verdict({"verdict": word}, is_lemma=is_lemma))

    def pending(self):
        return [
            n for n, each in enumerate(self.file().queries()) if each.chunk in self.verdicts.pending
        ]


@pytest.mark.parametrize(
    ("old", "new", "pending"),
    [
        ("data T", "\n\n-- Moved.\ndata T", []),
        ("def other", "def unrelated : Int = 1\ndef other", []),
        ("Int = 1", "Int = 2", [0, 3]),
        ("A | B", "A | B | C", [1]),
        ("def other", "def later : Int = 1\ndef other", [2]),
        ("other ~ other", "other ~ A", [1]),
        ("data T", "algebra linear\ndata T", [0, 1, 2, 3]),
    ],
)
def test_an_edit_drops_only_the_verdicts_that_it_reaches(old, new, pending):
    bench = Bench()
    bench.settle()
    bench.replace(old, new)
    assert bench.pending() == pending
    queries = bench.file().queries()
    assert [n for n, each in enumerate(queries) if not bench.verdicts.of(each.chunk)] == pending


@pytest.mark.parametrize(("old", "kept"), [("Int = 1", False), ("T = A\n", True)])
def test_a_result_is_dropped_if_an_edit_reached_it_on_its_way(old, kept):
    bench = Bench()
    run = bench.verdicts.begin()
    bench.replace(old, old.replace("= ", "=  "))
    bench.finish(run)
    assert (bench.verdicts.of(run.chunk) is not None) == kept


def test_proved_assertions_are_lemmas_for_later_queries_only():
    bench = Bench()
    bench.settle()
    assert [bench.verdicts.plan(each.chunk).lemmas for each in bench.file().queries()[:2]] == [
        [],
        [0],
    ]


def test_a_lemma_lost_or_gained_has_related_queries_run_again():
    bench = Bench()
    bench.settle()
    bench.replace("assert outer ~ 1\n", "")
    assert bench.pending() == [2]
    bench.settle("unknown")
    bench.replace("compare other", "assert outer ~ 1\ncompare other")
    bench.finish(bench.verdicts.begin())
    assert bench.pending() == [3]
