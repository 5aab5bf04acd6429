"""The text of each diagnostic, as the terminal shows it. `UPDATE_SNAPSHOTS=1` rewrites them."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

from quantale.cli.excerpts import render
from quantale.cli.terminal import Palette
from quantale.syntax.diagnostics import Code
from tests.support.programs import checked_file

SNAPSHOTS = Path(__file__).with_name("snapshots")


def assert_matches(name, text):
    path = SNAPSHOTS / f"{name}.txt"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(text, encoding="utf-8")
    assert text == path.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", sorted(path.stem for path in SNAPSHOTS.glob("*.qtl")))
def test_snapshot(name):
    command = [sys.executable, "-m", "quantale", "check", f"{name}.qtl"]
    run = subprocess.run(command, cwd=SNAPSHOTS, capture_output=True, encoding="utf-8", timeout=120)
    assert run.returncode == 1, run.stderr
    assert_matches(name, run.stdout)


def test_snapshot_of_an_internal_fault(monkeypatch):
    def failing(*_):
        raise KeyError("lost")

    monkeypatch.setattr("quantale.workspace.modules.check", failing)
    file = checked_file("def one : Int = 1")
    (diagnostic,) = file.diagnostics()
    assert_matches("internal", render(diagnostic, "one.qtl", file.text, Palette(False)) + "\n")


def test_every_code_has_a_snapshot():
    text = "".join(path.read_text(encoding="utf-8") for path in SNAPSHOTS.glob("*.txt"))
    assert set(re.findall(r"^(?:error|warning)\[(\w+)\]", text, re.MULTILINE)) == set(
        get_args(Code)
    )
