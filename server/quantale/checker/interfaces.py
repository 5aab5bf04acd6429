"""What other declarations may know of a declaration. None of it depends on a body."""

from __future__ import annotations

from quantale.checker.alias_cycles import mentions
from quantale.checker.annotations import Annotations
from quantale.checker.report import Report
from quantale.checker.scope import UNKNOWN, Scope, Signature, TypeSymbol
from quantale.checker.targets import TopLevel
from quantale.core.program import DataType, Fault
from quantale.core.types import Data, Name, Type, Variable
from quantale.syntax import tree


def signature_of(definition: tree.Definition, scope: Scope) -> Signature:
    return Annotations(scope, Report()).signature(definition)


def type_symbol_of(
    declaration: tree.AliasDeclaration | tree.DataDeclaration, scope: Scope
) -> TypeSymbol:
    if isinstance(declaration, tree.AliasDeclaration):
        return read_alias(declaration, Annotations(scope, Report()))
    name = Name(scope.module, declaration.name.text)
    parameters = tuple(parameter.text for parameter in declaration.parameters)
    return TypeSymbol(name, parameters, Data(name, tuple(map(Variable, parameters))))


def data_type_of(declaration: tree.DataDeclaration, scope: Scope) -> DataType:
    return read_data(declaration, Annotations(scope, Report()))


def read_alias(alias: tree.AliasDeclaration, annotations: Annotations) -> TypeSymbol:
    name, parameters = _read_head(alias, annotations)
    if (mention := _recursive_mention(alias, annotations.scope)) is None:
        expansion = annotations.resolve(alias.type)
        # Or else each alias built on one that is too large would be too large in its turn.
        if annotations.report.taint is not None:
            expansion = UNKNOWN
        return TypeSymbol(name, parameters, expansion, annotations.broken)
    through = "" if mention.text == name.text else f", through `{mention.text}`"
    annotations.report.error(
        "type",
        f"the alias `{name.text}` is defined in terms of itself{through}",
        mention,
        hint="a recursive type is declared with `data`, or written with `mu`",
    )
    return TypeSymbol(name, parameters, UNKNOWN, broken=True)


def read_data(data: tree.DataDeclaration, annotations: Annotations) -> DataType:
    name, parameters = _read_head(data, annotations)
    constructors: dict[str, tuple[Type, ...]] = {}
    for variant in data.variants:
        tag = variant.name.text
        annotations.references[variant.name] = TopLevel("constructor", Name(name.module, tag))
        constructors.setdefault(tag, tuple(map(annotations.resolve, variant.fields)))
    broken = annotations.broken or len(constructors) < len(data.variants)
    fault = Fault(f"the type `{name.text}` has an error", only_grades=False) if broken else None
    return DataType(name, parameters, constructors, fault)


def _read_head(
    declaration: tree.AliasDeclaration | tree.DataDeclaration, annotations: Annotations
) -> tuple[Name, tuple[str, ...]]:
    name = Name(annotations.scope.module, declaration.name.text)
    annotations.references[declaration.name] = TopLevel("type", name)
    annotations.closed_by = f"the parameters of `{name.text}`"
    return name, annotations.declare(declaration.parameters)


def _recursive_mention(alias: tree.AliasDeclaration, scope: Scope) -> tree.Identifier | None:
    """The name in this alias whose expansion leads back to it."""
    own = alias.name.text
    for mention in mentions(alias):
        if mention.text == own:
            return mention
        # A type that is known to be sound leads to no cycle.
        symbol = scope.type(mention.text)
        if (symbol is None or symbol.broken) and scope.own_alias(mention.text) is not None:
            groups = scope.alias_groups()
            if groups.get(own) == groups[mention.text]:
                return mention
    return None
