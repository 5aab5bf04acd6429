"""The editor's open documents, and positions in the units that it counts."""

from __future__ import annotations

from collections.abc import AsyncIterator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from lsprotocol import types

from quantale.checker.builtins import PRELUDE_PATH
from quantale.core.types import PRELUDE_MODULE
from quantale.equivalence.results import Json
from quantale.ide.selection import Span
from quantale.ide.verdicts import Verdicts
from quantale.lsp.pacing import in_slices
from quantale.lsp.protocol import ContentModifiedError, RequestFailedError
from quantale.lsp.uris import path_of, uri_of
from quantale.syntax.text import Encoding, Text
from quantale.workspace.files import CheckedFile
from quantale.workspace.workspace import Workspace

T = TypeVar("T")


@dataclass(slots=True, eq=False)
class Buffer:
    """`held` is set while its edits wait for a save before they are checked."""

    uri: str
    path: str
    version: int
    verdicts: Verdicts
    held: bool = False


class Documents:
    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.workspace = Workspace()
        self.buffers: dict[str, Buffer] = {}

    def open(self, item: types.TextDocumentItem) -> Buffer:
        path = path_of(item.uri)
        self.workspace.open(path, item.text)
        verdicts = Verdicts(self.file_at(path))
        self.buffers[path] = Buffer(item.uri, path, item.version, verdicts)
        return self.buffers[path]

    def close(self, buffer: Buffer) -> None:
        del self.buffers[buffer.path]
        buffer.verdicts.close()
        self.workspace.close(buffer.path)

    def buffer(self, uri: str) -> Buffer:
        if (buffer := self.buffers.get(path_of(uri))) is None:
            raise RequestFailedError(f"{uri} is not open.")
        return buffer

    def file(self, uri: str) -> CheckedFile:
        return self.file_at(path_of(uri))

    def file_at(self, path: str) -> CheckedFile:
        """As the editor has it, or else the disk. It is checked only as far as it is read."""
        try:
            return self.workspace.file(path)
        except (OSError, ValueError) as error:
            raise RequestFailedError(
                f"{self.uri(path)} is not open, nor a file to read."
            ) from error

    @contextmanager
    def borrowed(self, path: str) -> Iterator[CheckedFile | None]:
        """A file that is forgotten afterwards, unless it is open. None if it cannot be read."""
        try:
            file = self.workspace.file(path)
        except OSError:
            file = None
        try:
            yield file
        finally:
            if path not in self.buffers:
                self.workspace.close(path)

    def texts(self) -> dict[str, Text]:
        return {path: self.workspace.text(path) for path in self.buffers}

    def require_current(self, file: CheckedFile) -> None:
        if not file.is_current:
            raise ContentModifiedError("The document changed while this was worked out.")

    def paced(self, file: CheckedFile | None, items: Iterable[T]) -> AsyncIterator[T]:
        """The items, with pauses for other messages. If one of those edits `file`, it gives up."""
        on_resume = None if file is None else partial(self.require_current, file)
        return in_slices(items, on_resume)

    def uri(self, path: str) -> str:
        """In the editor's own spelling, if it has given one."""
        if path in self.buffers:
            return self.buffers[path].uri
        return uri_of(str(PRELUDE_PATH) if path == PRELUDE_MODULE else path)

    def offset(self, text: Text, position: types.Position) -> int:
        return text.offset(position.line, position.character, self.encoding)

    def span(self, text: Text, range_: types.Range) -> Span:
        return Span(*sorted((self.offset(text, range_.start), self.offset(text, range_.end))))

    def cursor(self, uri: str, position: types.Position) -> tuple[CheckedFile, int]:
        file = self.file(uri)
        return file, self.offset(file.text, position)

    def position(self, text: Text, offset: int) -> types.Position:
        return types.Position(*text.position(offset, self.encoding))

    def range(self, text: Text, start: int, end: int) -> types.Range:
        return types.Range(self.position(text, start), self.position(text, end))

    def plain_range(self, text: Text, start: int, end: int) -> Json:
        """As JSON, for results with so many ranges that converting them would be slow."""
        first, last = text.position(start, self.encoding), text.position(end, self.encoding)
        return {
            "start": {"line": first[0], "character": first[1]},
            "end": {"line": last[0], "character": last[1]},
        }

    def location(self, file: CheckedFile, span: Span) -> types.Location:
        return types.Location(self.uri(file.path), self.range(file.text, *span))
