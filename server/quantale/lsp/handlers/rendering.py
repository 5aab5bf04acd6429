"""Text and edits in the forms that the editor has said it understands."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from lsprotocol import types

from quantale.equivalence.reports.blocks import Block, Listing, as_markdown, as_text
from quantale.lsp.session import Session
from quantale.syntax.diagnostics import Edit
from quantale.syntax.text import Text
from quantale.workspace.files import CheckedFile


def markup(session: Session, formats: str, blocks: Sequence[Block]) -> types.MarkupContent:
    """`formats` is the capability that lists the kinds of markup for this feature."""
    if session.client.prefers_markdown(formats):
        return types.MarkupContent(types.MarkupKind.Markdown, as_markdown(blocks))
    parts = ["\n".join(x.lines) if isinstance(x, Listing) else as_text([x]) for x in blocks]
    return types.MarkupContent(types.MarkupKind.PlainText, "\n\n".join(parts))


def text_edits(session: Session, text: Text, edits: Iterable[Edit]) -> list[types.TextEdit]:
    range_ = session.documents.range
    return [types.TextEdit(range_(text, edit.start, edit.end), edit.text) for edit in edits]


def workspace_edit(
    session: Session, changes: Iterable[tuple[CheckedFile, Iterable[Edit]]]
) -> types.WorkspaceEdit:
    """New lines take their file's kind of line end. With versions, a stale edit is refused."""
    documents, converted = session.documents, {}
    for file, edits in changes:
        fitted = [replace(e, text=e.text.replace("\n", file.text.line_end)) for e in edits]
        converted[file.path] = text_edits(session, file.text, fitted)
    if not session.client.supports("workspace.workspaceEdit.documentChanges"):
        return types.WorkspaceEdit({documents.uri(path): it for path, it in converted.items()})
    versioned = []
    for path, each in converted.items():
        version = documents.buffers[path].version if path in documents.buffers else None
        identifier = types.OptionalVersionedTextDocumentIdentifier(documents.uri(path), version)
        versioned.append(types.TextDocumentEdit(identifier, each))
    return types.WorkspaceEdit(document_changes=versioned)
