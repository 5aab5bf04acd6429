"""Signature help: the function that is being called at a cursor, and which argument is there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from quantale.checker.facts import Facts
from quantale.checker.targets import TopLevel
from quantale.checker.term_types import spine
from quantale.core.types import Function
from quantale.ide.excerpts import excerpt, one_line
from quantale.ide.names import facts_of
from quantale.ide.selection import declaration_around, in_comment, nodes_covering, source_of
from quantale.ide.sketches import tree_of
from quantale.ide.typing_site import Site
from quantale.syntax import tree
from quantale.syntax.document import Chunk
from quantale.syntax.lexer import SPACE
from quantale.workspace.files import CheckedFile


@dataclass(frozen=True, slots=True)
class SignatureHelp:
    """`parameters` are spans of `label`."""

    label: str
    parameters: list[tuple[int, int]]
    active: int
    documentation: str


def signature_at(file: CheckedFile, offset: int) -> SignatureHelp | None:
    if offset == 0 or in_comment(file.text, offset):
        return None
    before, after = file.text.slice(offset - 1, offset), file.text.slice(offset, offset + 1)
    if before in SPACE + "([," and after in SPACE + ")],":
        site = Site(file, offset, offset)
        if site.accepts("choose") and before not in "\r\n":
            return _help(file, site.chunk, site.facts, site.offset)
    if (declaration := declaration_around(file, offset)) is None:
        return None
    return _help(file, declaration.chunk, facts_of(declaration), offset - declaration.start)


def _help(file: CheckedFile, chunk: Chunk, facts: Facts, cursor: int) -> SignatureHelp | None:
    for node in reversed(nodes_covering(tree_of(chunk), cursor, cursor)):
        if isinstance(node, tree.Apply) and cursor > node.function.end:
            head, applications = spine(node)
            return _signature(file, chunk, facts, head, len(applications) - 1)
    return None


def _signature(
    file: CheckedFile, chunk: Chunk, facts: Facts, head: tree.Term, active: int
) -> SignatureHelp | None:
    name, target = excerpt(chunk.source[head.start : head.end]), facts.references.get(head)
    home = file.locate(target.name, target.namespace) if isinstance(target, TopLevel) else None
    documentation = home.documentation if home else ""
    if home and isinstance(definition := home.tree, tree.Definition):
        written = [
            f"({one_line(source_of(home, each)).removeprefix('(').removesuffix(')')})"
            for each in definition.parameters
        ]
        if active < len(written) and (signature := facts.type_of(head)) is not None:
            for _ in written:
                signature = signature.result if isinstance(signature, Function) else signature
            result = f" : {facts.show(signature)}"
            return _joined(f"{name} ", written, " ", result, active, documentation)
    type_, parameters = facts.type_of(head), []
    while isinstance(type_, Function):
        shown = facts.show(type_.parameter)
        parameters.append(f"({shown})" if " -o " in shown or shown.startswith("mu ") else shown)
        type_ = type_.result
    if type_ is None or active >= len(parameters):
        return None
    result = f" -o {facts.show(type_)}"
    return _joined(f"{name} : ", parameters, " -o ", result, active, documentation)


def _joined(
    opening: str, parts: Sequence[str], separator: str, closing: str, active: int, text: str
) -> SignatureHelp:
    spans, start = [], len(opening)
    for part in parts:
        spans.append((start, start + len(part)))
        start += len(part) + len(separator)
    return SignatureHelp(opening + separator.join(parts) + closing, spans, active, text)
