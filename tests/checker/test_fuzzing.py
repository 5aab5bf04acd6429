"""Mutated programs get sane answers. For a longer run, set `QUANTALE_FUZZ_SEEDS=1000`."""

import os
import re
from collections import Counter
from pathlib import Path
from random import Random

import pytest

from quantale.checker.declarations import check, lower_definition
from quantale.checker.facts import Facts
from quantale.cli.excerpts import render
from quantale.cli.terminal import Palette
from quantale.syntax import tree
from quantale.syntax.diagnostics import apply_edits
from quantale.syntax.formatting import format_source
from quantale.syntax.parser import parse_declaration
from quantale.syntax.walk import descendants
from tests.checker.core_types import check_core
from tests.checker.mutants import mutate_program
from tests.support.mutations import mutate, samples
from tests.support.programs import checked_file

SEEDS = int(os.environ.get("QUANTALE_FUZZ_SEEDS", "3"))
PROGRAMS_PER_SEED = 12
RULES = sorted(Path(__file__).with_name("rules").glob("*.qtl"))
# The names of unknown grades, the variables of a `mu`, and Python's own words for an object.
INTERNALS = re.compile(r"\?\d|\w@\d|<quantale|Fraction\(|<other>")


def mutants(seed):
    random = Random(seed)
    originals = [*samples(), *[path.read_text(encoding="utf-8") for path in RULES]]
    for source in random.sample(originals, PROGRAMS_PER_SEED):
        for _ in range(random.randrange(4)):
            source = mutate_program(source, random)
        yield mutate(source, random, random.choice([0, 0, 1, 8]))


def check_diagnostic(diagnostic, placed):
    assert diagnostic.code != "internal", diagnostic.message
    for label in (diagnostic.primary, *diagnostic.secondary):
        assert 0 <= label.start <= label.end <= len(placed.source)
    shown = render(diagnostic.moved(placed.start), "a.qtl", placed.file.text, Palette(False))
    assert INTERNALS.search(placed.file.text.string) or not INTERNALS.search(shown), shown
    assert "\n" not in diagnostic.message
    for fix in diagnostic.fixes if diagnostic.code != "syntax" else ():
        source = apply_edits(placed.source, fix.edits)
        declaration, error = parse_declaration(source)
        assert error is None, source
        if diagnostic.fill and len(placed.diagnostics) == 1:
            left = check(declaration, source, placed.file.scope).diagnostics
            # While there is a hole, no other grade is reported as impossible to infer.
            assert all("cannot be inferred" in each.message for each in left), source


def check_declaration(placed):
    """Calls the checker directly, since the workspace would turn an exception into a fault."""
    for diagnostic in placed.diagnostics:
        check_diagnostic(diagnostic, placed)
    declaration, scope = placed.tree, placed.file.scope
    facts = Facts(declaration, placed.source, scope)
    for node in list(descendants(declaration))[:: 1 + len(placed.source) // 50]:
        facts.judgement(node)
    facts.rows_at(len(placed.source) // 2), facts.binders(), facts.box_grades(), facts.leaks()
    if isinstance(declaration, tree.Definition) and not placed.chunk.diagnostic:
        lowered = lower_definition(declaration, scope)
        assert (lowered.fault is None) == (placed.checked.fault is None)
        if lowered.fault is None and not placed.diagnostics:
            check_core(lowered.body, placed.file.program)
    elif isinstance(declaration, tree.Comparison | tree.Evaluation) and not placed.diagnostics:
        placed.file.module.lower_query(placed.chunk)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_mutants(seed):
    seen = Counter()
    for source in mutants(seed):
        file = checked_file(source)
        for placed in file.declarations():
            try:
                check_declaration(placed)
            except Exception as error:
                error.add_note(f"under `algebra {file.algebra.name}`:\n{placed.source}")
                raise
        found = [each.code for each in file.diagnostics()]
        seen.update(found)
        formatted = format_source(source)
        assert format_source(formatted) == formatted
        assert [each.code for each in checked_file(formatted).diagnostics()] == found
    assert len(seen) > 3
