"""Each `quantale` block in the manual is a whole file, held to its markers."""

import re

import pytest

from tests.support.markers import REPOSITORY, assert_markers_hold, run_quantale

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]


def programs():
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for block in re.finditer(r"^```quantale\n(.*?)^```$", text, re.MULTILINE | re.DOTALL):
            line = text.count("\n", 0, block.start()) + 1
            yield pytest.param(block[1], id=f"{page.name}:{line}")


def test_the_manual_has_programs():
    assert any(program.id.startswith("tutorial.md") for program in programs())


@pytest.mark.parametrize("source", list(programs()))
def test_program(source, tmp_path):
    path = tmp_path / "block.qtl"
    path.write_text(source, encoding="utf-8")
    assert_markers_hold(path)


def test_the_tutorial_quotes_real_output(tmp_path):
    text = (REPOSITORY / "docs" / "tutorial.md").read_text(encoding="utf-8")
    shown = re.findall(r"```quantale\n([^`]*)```\n\n```text\n(.*?)```", text, re.DOTALL)
    assert len(shown) == text.count("```text")
    for source, output in shown:
        (tmp_path / "try.qtl").write_text(source, encoding="utf-8")
        assert output in run_quantale("check", tmp_path / "try.qtl")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
