"""Checking open documents, and getting their diagnostics to the editor by push or by pull."""

from __future__ import annotations

import asyncio
import itertools
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final

from lsprotocol import types

from quantale.lsp.client import Client
from quantale.lsp.documents import SLICE_SECONDS, Buffer, Documents
from quantale.lsp.progress import Progress, Status
from quantale.syntax.diagnostics import Diagnostic, Label
from quantale.workspace.files import CheckedFile

_MOST_SHOWN: Final = 500
_SEVERITIES: Final = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
}


@dataclass(slots=True)
class _State:
    items: list[types.Diagnostic] = field(default_factory=list)
    result_id: str = ""
    checking: asyncio.Task[None] | None = None
    # Whether the editor has its own reason to pull: it has just edited or opened the document.
    expected: bool = True


class Diagnostics:
    def __init__(
        self,
        client: Client,
        documents: Documents,
        progress: Progress,
        on_checked: Callable[[Buffer], None],
    ) -> None:
        self._client = client
        self._documents = documents
        self._progress = progress
        self._on_checked = on_checked
        self._states: dict[Buffer, _State] = {}
        self._result_ids = itertools.count(1)
        self._has_related = client.supports(
            "textDocument.publishDiagnostics.relatedInformation"
        ) or client.supports("textDocument.diagnostic.relatedInformation")

    def check(self, buffer: Buffer, *, expected: bool = False) -> None:
        """At once, though after any messages that have already come."""
        buffer.held = False
        state = self._states.setdefault(buffer, _State())
        state.expected = expected
        if state.checking is None or state.checking.done():
            state.checking = self._client.protocol.spawn(self._check(buffer))

    def add_verdicts(self, buffer: Buffer) -> None:
        """A query has failed, or has ceased to."""
        state = self._states[buffer]
        if not buffer.held and (state.checking is None or state.checking.done()):
            state.expected = False
            self._publish(buffer)

    def clear(self, buffer: Buffer) -> None:
        if (checking := self._states.pop(buffer).checking) is not None:
            checking.cancel()
        if not self._client.pulls:
            self._push(types.PublishDiagnosticsParams(buffer.uri, []))

    async def pull(self, parameters: types.DocumentDiagnosticParams) -> object:
        buffer = self._documents.buffer(parameters.text_document.uri)
        state = self._states[buffer]
        while state.checking is not None and not state.checking.done():
            await asyncio.wait([state.checking])
        if parameters.previous_result_id == state.result_id:
            return types.RelatedUnchangedDocumentDiagnosticReport(result_id=state.result_id)
        return types.RelatedFullDocumentDiagnosticReport(state.items, result_id=state.result_id)

    def convert(self, file: CheckedFile, diagnostic: Diagnostic) -> types.Diagnostic:
        documents, text, primary = self._documents, file.text, diagnostic.primary
        lines = [diagnostic.message, *diagnostic.notes]
        related = []
        for label in diagnostic.secondary[:_MOST_SHOWN]:
            range_ = documents.range(text, label.start, label.end)
            if self._has_related:
                location = types.Location(documents.uri(file.path), range_)
                related.append(types.DiagnosticRelatedInformation(location, label.message))
            else:
                line, column = text.position(label.start)
                lines.append(f"{line + 1}:{column + 1}: {label.message}")
        if diagnostic.hint:
            lines.append(f"hint: {diagnostic.hint}")
        return types.Diagnostic(
            documents.range(text, primary.start, primary.end),
            "\n".join(lines),
            _SEVERITIES[diagnostic.severity],
            code=diagnostic.code,
            source="quantale",
            related_information=related or None,
        )

    async def _check(self, buffer: Buffer) -> None:
        advance = self._documents.workspace.advance
        if advance(buffer.path, SLICE_SECONDS) < 1:
            status = Status(percentage=0)
            with self._progress.show(f"Checking {os.path.basename(buffer.path)}", status):
                while (done := advance(buffer.path, SLICE_SECONDS)) < 1:
                    status.percentage = max(status.percentage or 0, int(done * 100))
                    await asyncio.sleep(0)
        self._publish(buffer)
        self._on_checked(buffer)

    def _publish(self, buffer: Buffer) -> None:
        file, state = self._documents.file_at(buffer.path), self._states[buffer]
        buffer.verdicts.follow_imports(file)
        found = [*file.diagnostics(), *buffer.verdicts.diagnostics(file)]
        found.sort(key=lambda diagnostic: diagnostic.primary.start)
        if len(found) > _MOST_SHOWN:
            first = found[_MOST_SHOWN].primary
            message = f"{len(found) - _MOST_SHOWN:,} more problems, from here on, are not shown"
            found[_MOST_SHOWN:] = [Diagnostic("limit", message, Label(first.start, first.end))]
        items = [self.convert(file, diagnostic) for diagnostic in found]
        changed = items != state.items
        state.items, state.result_id = items, str(next(self._result_ids))
        if not self._client.pulls:
            self._push(types.PublishDiagnosticsParams(buffer.uri, items, buffer.version))
        elif changed and not state.expected:
            self._client.refresh("diagnostics")

    def _push(self, parameters: types.PublishDiagnosticsParams) -> None:
        self._client.protocol.notify(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, parameters)
