"""What is shown over and beside the code: hover, inlay hints and code lenses."""

from __future__ import annotations

from typing import Final

from lsprotocol import types

from quantale.equivalence.reports.blocks import Listing
from quantale.ide.hints import hints_of
from quantale.ide.hover import Hover, hover_at
from quantale.ide.selection import Span
from quantale.lsp.capabilities import Command
from quantale.lsp.handlers.rendering import markup
from quantale.lsp.session import Session
from quantale.workspace.files import CheckedFile

_LONGEST_LENS: Final = 120


def hover(session: Session, parameters: types.HoverParams) -> types.Hover | None:
    documents = session.documents
    file, offset = documents.cursor(parameters.text_document.uri, parameters.position)
    if (found := _report_at(session, file, offset) or hover_at(file, offset)) is None:
        return None
    contents = markup(session, "textDocument.hover.contentFormat", found.blocks)
    return types.Hover(contents, documents.range(file.text, *found.span))


def _report_at(session: Session, file: CheckedFile, offset: int) -> Hover | None:
    """A query's keyword shows its report, for editors that have no other place for one."""
    query, buffer = file.declaration_at(offset), session.documents.buffers.get(file.path)
    if query is None or buffer is None:
        return None
    keyword = Span(query.start, query.start + len(query.chunk.keyword or ""))
    buffer.verdicts.follow_imports(file)
    verdict = buffer.verdicts.of(query.chunk)
    if offset >= keyword.end or verdict is None or verdict.report is None:
        return None
    return Hover(keyword, [Listing(verdict.report["text"].split("\n"))])


async def inlay_hints(session: Session, parameters: types.InlayHintParams) -> list[types.InlayHint]:
    documents, file = session.documents, session.documents.file(parameters.text_document.uri)
    start, end = documents.span(file.text, parameters.range)
    wanted = {"usage": session.settings.usage_hints, "box": session.settings.box_hints}
    if not any(wanted.values()):
        return []
    return [
        types.InlayHint(
            documents.position(file.text, offset),
            hint.label,
            types.InlayHintKind.Type,
            padding_left=not hint.label.startswith("!") or None,
        )
        async for declaration in documents.paced(file, file.between(start, end))
        for hint in hints_of(declaration)
        if wanted[hint.kind] and start <= (offset := declaration.start + hint.offset) <= end
    ]


async def code_lenses(session: Session, parameters: types.CodeLensParams) -> list[types.CodeLens]:
    documents = session.documents
    file = documents.file(parameters.text_document.uri)
    if not session.settings.code_lens or (buffer := documents.buffers.get(file.path)) is None:
        return []
    buffer.verdicts.follow_imports(file)
    if not session.client.supports("workspace.codeLens.refreshSupport"):
        await session.queries.finish(buffer)  # It cannot be told to ask again.
        documents.require_current(file)
    elif not buffer.held:
        session.queries.start(buffer)
    lenses = []
    async for query in documents.paced(file, file.queries()):
        if (verdict := buffer.verdicts.of(query.chunk)) is None:
            title = "save to run" if buffer.held else "running…"
        elif verdict.report is not None:
            title = verdict.report["summary"]
        else:
            continue
        if len(title) > _LONGEST_LENS:
            title = title[: _LONGEST_LENS - 1] + "…"
        place = documents.location(
            file, Span(query.start, query.start + len(query.chunk.keyword or ""))
        )
        lenses.append(
            types.CodeLens(place.range, types.Command(title, Command.REPORT, arguments=[place]))
        )
    return lenses
