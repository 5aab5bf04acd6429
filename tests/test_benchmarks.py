"""The benchmarks run, on tiny inputs. Nothing here looks at a time."""

import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import programs
from benchmarks.speed import GROUPS
from tests.support.programs import checked_file


@pytest.mark.parametrize(
    "text",
    [programs.realistic(500), programs.with_users(100, 3), programs.one_definition(50)],
    ids=["realistic", "with users", "one definition"],
)
def test_a_generated_program_has_no_error(text):
    assert checked_file(text).diagnostics() == []


@pytest.mark.skipif(sys.platform == "win32", reason="peak memory is read from `getrusage`")
@pytest.mark.parametrize("group", GROUPS)
def test_every_group_of_rows_is_measured(group):
    if group == "ty":
        pytest.importorskip("ty", reason="`ty` comes with the `dev` extra")
    tiny = ["--lines", "100", "--edits", "10", "--runs", "1"]
    command = [sys.executable, "-m", "benchmarks.speed", "--only", group, *tiny]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True)
    units = [line.split(" | ")[1].split()[1] for line in printed.splitlines()[2:]]
    assert units and set(units) <= {"ms", "MB"}
