"""Help with typing: completion, signature help and formatting."""

from __future__ import annotations

from functools import lru_cache
from typing import Final

from lsprotocol import types

from quantale.equivalence.reports.blocks import as_markdown
from quantale.ide.completion import Kind, complete
from quantale.ide.formatting import formatting_edits
from quantale.ide.hover import documentation
from quantale.ide.signatures import signature_at
from quantale.lsp.handlers.rendering import markup, text_edits
from quantale.lsp.session import Session

# Each is in the protocol's first version, so every editor knows it.
_KINDS: Final[dict[Kind, types.CompletionItemKind]] = {
    "variable": types.CompletionItemKind.Variable,
    "value": types.CompletionItemKind.Function,
    "constructor": types.CompletionItemKind.Constructor,
    "type": types.CompletionItemKind.Class,
    "grade": types.CompletionItemKind.Value,
    "keyword": types.CompletionItemKind.Keyword,
    "module": types.CompletionItemKind.Module,
}
_SIGNATURE: Final = "textDocument.signatureHelp.signatureInformation"


def completion(session: Session, parameters: types.CompletionParams) -> object:
    """As plain JSON, since converting the items would take longer than finding them."""
    file, offset = session.documents.cursor(parameters.text_document.uri, parameters.position)
    found = complete(file, offset)
    range_ = session.client.protocol.unstructure(session.documents.range(file.text, *found.span))
    formats, items = "textDocument.completion.completionItem.documentationFormat", []
    takes_markdown = session.client.prefers_markdown(formats)
    for rank, candidate in enumerate(found.candidates):
        item: dict[str, object] = {
            "label": candidate.label,
            "kind": _KINDS[candidate.kind].value,
            "sortText": f"{rank:03}",
            "textEdit": {"range": range_, "newText": candidate.label},
        }
        if candidate.detail:
            item["detail"] = candidate.detail
        if candidate.documentation:
            text = candidate.documentation
            item["documentation"] = _markdown(text) if takes_markdown else text
        items.append(item)
    return {"isIncomplete": not found.is_complete, "items": items}


def signature_help(
    session: Session, parameters: types.SignatureHelpParams
) -> types.SignatureHelp | None:
    found = signature_at(
        *session.documents.cursor(parameters.text_document.uri, parameters.position)
    )
    if found is None:
        return None
    # Editors disagree on the units of these offsets, which matters only outside ASCII.
    by_offsets = found.label.isascii() and session.client.supports(
        f"{_SIGNATURE}.parameterInformation.labelOffsetSupport"
    )
    signature = types.SignatureInformation(
        found.label,
        _documentation(session, f"{_SIGNATURE}.documentationFormat", found.documentation),
        [
            types.ParameterInformation((start, end) if by_offsets else found.label[start:end])
            for start, end in found.parameters
        ],
        found.active,
    )
    return types.SignatureHelp([signature], 0, found.active)


def formatting(
    session: Session, parameters: types.DocumentFormattingParams
) -> list[types.TextEdit]:
    text = session.documents.file(parameters.text_document.uri).text
    return text_edits(session, text, formatting_edits(text.string))


@lru_cache(maxsize=512)
def _markdown(comment: str) -> object:
    """Kept, since the same names are offered again at each key."""
    return {"kind": types.MarkupKind.Markdown.value, "value": as_markdown(documentation(comment))}


def _documentation(session: Session, formats: str, text: str) -> types.MarkupContent | str | None:
    if text and session.client.prefers_markdown(formats):
        return markup(session, formats, documentation(text))
    return text or None
