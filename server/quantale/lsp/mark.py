"""The expression that is marked for comparison."""

from __future__ import annotations

from typing import Final

from lsprotocol import types

from quantale.ide.selection import Expression, Span, expression_at
from quantale.ide.tracking import followed
from quantale.lsp.client import Client
from quantale.lsp.documents import Documents

MARK_CHANGED: Final = "quantale/markChanged"


class Mark:
    def __init__(self, client: Client, documents: Documents) -> None:
        self._client = client
        self._documents = documents
        self._place: tuple[str, Span] | None = None
        self._announced: tuple[types.Location | None, str | None] = None, None

    def expression(self) -> Expression | None:
        if self._place is None:
            return None
        path, span = self._place
        return expression_at(self._documents.file_at(path), *span)

    def set(self, expression: Expression) -> None:
        self._place = expression.declaration.file.path, expression.span
        self._announced = None, None
        self.announce()

    def follow(self, path: str, start: int, old: str, new: str) -> None:
        """At `start`, `old` has become `new`."""
        if self._place is not None and self._place[0] == path:
            span = followed(self._place[1], start, old, new)
            self._place = None if span is None else (path, span)

    def forget(self, path: str) -> None:
        if self._place is not None and self._place[0] == path:
            self._place = None
            self.announce()

    def announce(self) -> None:
        """Tells an editor that draws the mark, if there is news."""
        if not self._client.supports("experimental.quantaleMark"):
            return
        location = marked = None
        if self._place is not None:
            path, (start, end) = self._place
            text = self._documents.workspace.text(path)
            range_ = self._documents.range(text, start, end)
            location = types.Location(self._documents.uri(path), range_)
            marked = text.slice(start, end)
        if (location, marked) != self._announced:
            self._announced = location, marked
            plain = location and self._client.protocol.unstructure(location)
            self._client.protocol.notify(MARK_CHANGED, {"location": plain, "text": marked})
