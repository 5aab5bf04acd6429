"""Semantic tokens. They are sent relative to each other, so a declaration's own never change."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from functools import cache
from typing import Final, NamedTuple

from lsprotocol import types

from quantale.checker.scope import Scope
from quantale.ide.highlighting import Highlight, comments, highlights
from quantale.lsp.capabilities import TOKEN_TYPES
from quantale.lsp.session import Session
from quantale.syntax.document import Chunk
from quantale.syntax.text import Encoding, Text
from quantale.workspace.files import CheckedFile

_NUMBER_OF_ROLE: Final = {role: number for number, role in enumerate(TOKEN_TYPES)}


class _Run(NamedTuple):
    """Encoded tokens, but for the place of the first. `first` and `last` are where those start."""

    numbers: Sequence[int]
    first: int
    last: int


async def in_file(session: Session, parameters: types.SemanticTokensParams) -> object:
    file = session.documents.file(parameters.text_document.uri)
    return await _tokens(session, file, 0, file.text.length)


async def in_range(session: Session, parameters: types.SemanticTokensRangeParams) -> object:
    file = session.documents.file(parameters.text_document.uri)
    return await _tokens(session, file, *session.documents.span(file.text, parameters.range))


async def _tokens(session: Session, file: CheckedFile, start: int, end: int) -> object:
    """Of the whole declarations and lines that the span touches."""
    text, encoding = file.text, session.documents.encoding
    data: list[int] = []
    previous = 0, 0

    def add(run: _Run, base: int) -> None:
        nonlocal previous
        if run.numbers:
            data.extend(_step(previous, text.position(base + run.first, encoding)))
            data.extend(run.numbers)
            previous = text.position(base + run.last, encoding)

    def add_comments(start: int, end: int) -> None:
        if "--" in (gap := text.slice(start, max(start, end))):
            add(_encode(gap, comments(gap), encoding), start)

    done, end = text.line_start(text.line_of(start)), text.line_start(text.line_of(end) + 1)
    async for declaration in session.documents.paced(file, file.between(done, end - 1)):
        add_comments(done, declaration.start)
        add(declaration.remember(_encoder(encoding)), declaration.start)
        done = declaration.end
    add_comments(done, end)
    return {"data": data}  # As plain JSON, since converting each number would take far longer.


@cache
def _encoder(encoding: Encoding) -> Callable[[Chunk, Scope], _Run]:
    return lambda chunk, scope: _encode(chunk.source, highlights(chunk, scope), encoding)


def _encode(source: str, found: Sequence[Highlight], encoding: Encoding) -> _Run:
    text, numbers = Text(source), array("I")
    line = offset = 0
    for start, end, role, declares in found:
        if numbers:
            lines = text.line_of(start) - line
            since = text.line_start(line + lines) if lines else offset
            numbers.extend((lines, _width(source[since:start], encoding)))
        line, offset = text.line_of(start), start
        numbers.extend((_width(source[start:end], encoding), _NUMBER_OF_ROLE[role], declares))
    return _Run(numbers, found[0].start if found else 0, offset)


def _width(piece: str, encoding: Encoding) -> int:
    return len(piece) if piece.isascii() else Text(piece).position(len(piece), encoding)[1]


def _step(old: tuple[int, int], new: tuple[int, int]) -> tuple[int, int]:
    return (0, new[1] - old[1]) if new[0] == old[0] else (new[0] - old[0], new[1])
