"""A module as the evaluator and the engine see it. A definition is lowered when first reached."""

from __future__ import annotations

from quantale.checker.queries import check_closed
from quantale.core.program import DataType, Definition
from quantale.core.terms import Term
from quantale.core.types import Name, Type
from quantale.syntax.parser import parse_term
from quantale.workspace.modules import Module


class ModuleProgram:
    """Implements `core.program.Program`."""

    def __init__(self, module: Module) -> None:
        self.algebra = module.scope.algebra
        self.effect = module.scope.effect
        self._module = module

    def definition(self, name: Name) -> Definition:
        return self._module.family.modules[name.module].definition(name.text)

    def data_type(self, name: Name) -> DataType:
        return self._module.scope.data_type(name)

    def check_closed(self, source: str, expected: Type) -> Term | None:
        term, diagnostic = parse_term(source)
        return None if diagnostic else check_closed(term, expected, self._module.scope)
