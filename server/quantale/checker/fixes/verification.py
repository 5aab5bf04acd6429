"""A fix is offered only if the declaration checks better after it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from quantale.checker.analysis import Analysis
from quantale.syntax.diagnostics import Diagnostic, Edit, Fix, apply_edits
from quantale.syntax.parser import parse_declaration


def after(analysis: Analysis, edits: Iterable[Edit]) -> Analysis | None:
    """The analysis of the edited declaration, if that parses."""
    source = apply_edits(analysis.report.source, edits)
    declaration, error = parse_declaration(source)
    return None if error else Analysis(declaration, analysis.inference.scope, source).run()


def with_verified(diagnostic: Diagnostic, fixes: Sequence[Fix], analysis: Analysis) -> Diagnostic:
    """With those of `fixes` that help. At most one is preferred, and it comes first."""
    helpful = [fix for fix in dict.fromkeys(fixes) if _helps(fix, diagnostic, analysis)]
    helpful.sort(key=lambda fix: not fix.preferred)
    helpful[1:] = [replace(fix, preferred=False) for fix in helpful[1:]]
    return replace(diagnostic, fixes=tuple(helpful))


def _helps(fix: Fix, diagnostic: Diagnostic, before: Analysis) -> bool:
    mended = after(before, fix.edits)
    if mended is None:
        return False
    old, new = before.report.diagnostics, mended.report.diagnostics
    if before.report.malformed:
        if diagnostic.code == "coverage" or len(new) != len(old):
            return len(new) < len(old) or not mended.report.malformed
        # One fault of form hides later ones, so it is progress if the same number are further on.
        growth = sum(len(edit.text) - (edit.end - edit.start) for edit in fix.edits)
        known = {each.message for each in old if each is not diagnostic}
        fresh = [each for each in new if each.message not in known]
        end = diagnostic.primary.end + growth
        return not mended.report.malformed or all(each.primary.start >= end for each in fresh)
    if mended.report.malformed:
        return False
    if diagnostic.code == "coverage":
        return len(new) < len(old)
    if diagnostic.code == "hole":
        return mended.grade_faults <= before.grade_faults
    return mended.grade_faults < before.grade_faults
