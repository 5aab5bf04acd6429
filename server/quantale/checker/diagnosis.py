"""All that is wrong with an analysed declaration, in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from quantale.checker.analysis import Analysis
from quantale.checker.grade_errors import (
    describe_overdraft,
    describe_violation,
    distinct_violations,
    overdrafts,
)
from quantale.checker.grade_fixes import GradeFixes
from quantale.checker.holes import grade_holes, term_holes
from quantale.checker.report import label
from quantale.checker.verification import with_verified
from quantale.checker.written import written_types
from quantale.core.program import Fault
from quantale.syntax import tree
from quantale.syntax.diagnostics import Diagnostic

# To find a fix and try it takes several more checks of the declaration.
_MOST_WITH_FIXES: Final = 6


def diagnose(analysis: Analysis) -> list[Diagnostic]:
    found = [*analysis.report.diagnostics, *grade_holes(analysis), *term_holes(analysis)]
    fixable = [index for index, diagnostic in enumerate(found) if diagnostic.fixes]
    for rank, index in enumerate(fixable):
        fixes = found[index].fixes if rank < _MOST_WITH_FIXES else ()
        # The solver has already checked the grade that fills a hole.
        if found[index].code != "hole":
            found[index] = with_verified(found[index], fixes, analysis)
    return found + _grade_errors(analysis, _MOST_WITH_FIXES)


def fault_of(analysis: Analysis, within: tree.Node | None = None) -> Fault | None:
    """Cheaper than `diagnose`. With `within`, it passes over what cannot affect that term."""
    found = []
    if not analysis.is_clean:
        inference = analysis.inference
        holes = [*inference.holes, *[hole for hole, _ in inference.annotations.holes]]
        found += analysis.report.diagnostics
        found += [Diagnostic("hole", "it has a hole", label(hole)) for hole in holes]
        found += _grade_errors(analysis, 0)
    if within is not None:
        found = [each for each in found if within.start <= each.primary.start < within.end]
    return fault_among(found, analysis.report.taint)


def fault_among(diagnostics: Sequence[Diagnostic], taint: str | None) -> Fault | None:
    grave = next((each.message for each in diagnostics if each.code != "grade"), taint)
    if grave is not None:
        return Fault(grave, only_grades=False)
    return Fault(diagnostics[0].message, only_grades=True) if diagnostics else None


def _grade_errors(analysis: Analysis, most_with_fixes: int) -> list[Diagnostic]:
    if analysis.report.malformed or not analysis.grade_faults:
        return []
    written = written_types(analysis.declaration, analysis.inference.references)
    mender, found = GradeFixes(analysis, written), list[Diagnostic]()
    for violation in distinct_violations(analysis):
        fixes = mender.for_violation(violation) if len(found) < most_with_fixes else []
        found.append(with_verified(describe_violation(violation, analysis), fixes, analysis))
    for overdraft in overdrafts(analysis) if analysis.grading.excesses else ():
        fixes = mender.for_overdraft(overdraft) if len(found) < most_with_fixes else []
        diagnostic = describe_overdraft(overdraft, analysis, written)
        found.append(with_verified(diagnostic, fixes, analysis))
    return found
