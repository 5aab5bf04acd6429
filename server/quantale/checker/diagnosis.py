"""All that is wrong with an analysed declaration, in words."""

from __future__ import annotations

from quantale.checker.analysis import Analysis
from quantale.checker.report import label
from quantale.core.program import Fault
from quantale.syntax.diagnostics import Diagnostic


def diagnose(analysis: Analysis) -> list[Diagnostic]:
    found = list(analysis.report.diagnostics)
    for hole in [*analysis.inference.holes, *[h for h, _ in analysis.inference.annotations.holes]]:
        found.append(Diagnostic("hole", "a hole", label(hole)))
    if not analysis.report.malformed:
        for violation in analysis.violations[:1]:
            found.append(Diagnostic("grade", "the grades differ", label(violation.site.node)))
        for excess in analysis.grading.excesses[:1]:
            found.append(Diagnostic("grade", "this is used too much", label(excess.pattern)))
    return found


def fault_of(analysis: Analysis, within: object = None) -> Fault | None:
    if analysis.is_clean and analysis.report.taint is None:
        return None
    found = diagnose(analysis)
    grave = [each.message for each in found if each.code != "grade"]
    if grave or analysis.report.taint:
        return Fault(grave[0] if grave else analysis.report.taint or "", only_grades=False)
    return Fault(found[0].message, only_grades=True)
