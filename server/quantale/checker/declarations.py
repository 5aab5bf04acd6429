"""The checker's entry points: a declaration in; diagnostics or core out."""

from __future__ import annotations

from typing import NamedTuple

from quantale.checker.analysis import Analysis
from quantale.checker.explanations.diagnosis import diagnose, fault_among, fault_of
from quantale.checker.grading.inertness import Inertness
from quantale.checker.lowering import Lowering
from quantale.checker.scope import Scope, Signature
from quantale.core.program import Definition, Fault
from quantale.syntax import tree
from quantale.syntax.diagnostics import Diagnostic


class Checked(NamedTuple):
    """There may be a fault and no diagnostic, if the error is another declaration's."""

    diagnostics: tuple[Diagnostic, ...]
    fault: Fault | None


def check(declaration: tree.Declaration, source: str, scope: Scope) -> Checked:
    analysis = Analysis(declaration, scope, source).run()
    diagnostics = () if analysis.is_clean else tuple(diagnose(analysis))
    return Checked(diagnostics, fault_among(diagnostics, analysis.report.taint))


def lower_definition(definition: tree.Definition, scope: Scope) -> Definition:
    analysis = Analysis(definition, scope).run()
    signature, fault, body = analysis.signature, fault_of(analysis), None
    assert signature is not None
    if fault is None or fault.only_grades:
        lowering = Lowering(analysis.inference)
        body = lowering.function(signature.type, definition.parameters, definition.body)
    variables = signature.type_variables, signature.grade_variables
    return Definition(signature.name, *variables, signature.type, body, fault)


def faulty_definition(signature: Signature, message: str) -> Definition:
    variables = signature.type_variables, signature.grade_variables
    fault = Fault(message, only_grades=False)
    return Definition(signature.name, *variables, signature.type, None, fault)


def body_is_inert(definition: tree.Definition, scope: Scope) -> bool:
    """Whether the body is inert or faulty."""
    # Looking for faults without asking about other bodies first means that, in a cycle of
    # definitions, the answer does not depend on which of them was asked about first.
    hopeful = Analysis(definition, scope)
    hopeful.grading.inertness.trusts_names = True
    hopeful.run()
    if not hopeful.is_clean and not Analysis(definition, scope).run().is_clean:
        return True
    return Inertness(hopeful.inference).computation_in(definition.body) is None
