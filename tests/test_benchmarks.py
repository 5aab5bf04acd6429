"""The benchmarks run, on tiny inputs. Nothing here looks at a time."""

import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import programs
from tests.support.programs import checked_file


@pytest.mark.parametrize(
    "text",
    [programs.realistic(500), programs.with_users(100, 3), programs.one_definition(50)],
    ids=["realistic", "with users", "one definition"],
)
def test_a_generated_program_has_no_error(text):
    assert checked_file(text).diagnostics() == []


@pytest.mark.skipif(sys.platform == "win32", reason="peak memory is read from `getrusage`")
def test_every_row_is_measured():
    tiny = ["--lines", "100", "--edits", "10", "--runs", "1"]
    command = [sys.executable, "-m", "benchmarks.speed", *tiny]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True)
    rows = [line.split(" | ") for line in printed.splitlines()[2:]]
    assert len(rows) == 25
    assert all(row[1].endswith((" ms", " MB")) for row in rows)


def test_the_verdict_of_each_claim_is_reported(tmp_path):
    source = "def one : Int = 1\nassert one ~ 1\nrefute one ~ 1\ncompare one\n  ~ 2\n"
    (tmp_path / "claims.qtl").write_text(source, encoding="utf-8")
    command = [sys.executable, "-m", "benchmarks.queries", str(tmp_path)]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True)
    verdicts = [line.split("  ")[1:3] for line in printed.splitlines()[:3]]
    assert verdicts == [["assert", "proved"], ["refute", "proved"], ["compare", "refuted"]]
    assert "2 settled, 1 failed, 0 unknown" in printed
