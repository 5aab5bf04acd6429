"""A file's text as a list of declarations, which an edit changes only where it falls."""

from __future__ import annotations

from bisect import bisect_left
from itertools import islice, takewhile
from operator import attrgetter
from typing import Final, NamedTuple

from quantale.syntax.blocks import Offsets
from quantale.syntax.diagnostics import Diagnostic, Label, internal_fault
from quantale.syntax.lexer import SPACE
from quantale.syntax.limits import (
    FILE_TOO_LARGE,
    MAX_DECLARATIONS,
    MAX_FILE_CHARACTERS,
    TOO_MANY_DECLARATIONS,
)
from quantale.syntax.parser import Parsed, parse_declaration
from quantale.syntax.splitting import Span, split
from quantale.syntax.text import LINE_END, Text
from quantale.syntax.tree import Declaration, Unreadable

_RANK_SPACING: Final = 1 << 64
by_rank: Final = attrgetter("rank")


class Chunk:
    """One declaration's text, parsed on demand. It lives for as long as that text does.

    It does not know its place, so moving it costs nothing; `rank` orders it among its neighbours.
    """

    __slots__ = ("_parsed", "keyword", "rank", "source")

    def __init__(self, source: str, keyword: str | None, parsed: Parsed | None = None) -> None:
        self.source = source
        self.keyword = keyword
        self.rank = 0
        self._parsed = parsed

    @property
    def parsed(self) -> Parsed:
        if self._parsed is None:
            try:
                self._parsed = parse_declaration(self.source)
            except Exception as error:
                unreadable = Unreadable(0, len(self.source), self.keyword, None)
                self._parsed = Parsed(unreadable, internal_fault(error, self.keyword))
        return self._parsed

    @property
    def tree(self) -> Declaration:
        return self.parsed.tree

    @property
    def diagnostic(self) -> Diagnostic | None:
        return self.parsed.diagnostic


class Change(NamedTuple):
    removed: list[Chunk]
    added: list[Chunk]


class Document:
    def __init__(self, string: str = "") -> None:
        self.text = Text("")
        self.chunks: list[Chunk] = []
        self._starts = Offsets()
        self.replace(0, 0, string)

    def start(self, index: int) -> int:
        return self._starts[index]

    def index_at(self, offset: int) -> int:
        """Of the last declaration that starts at or before the offset; -1 if there is none."""
        return self._starts.count_up_to(offset) - 1

    def index_of(self, chunk: Chunk) -> int:
        return bisect_left(self.chunks, chunk.rank, key=by_rank)

    def documentation(self, index: int) -> str:
        """The comment lines directly above a declaration, without their dashes."""
        gap_start = self.start(index - 1) + len(self.chunks[index - 1].source) if index else 0
        *above, _ = LINE_END.split(self.text.slice(gap_start, self.start(index)))
        # The first line of a later gap is the end of a line of code.
        nearest_first = [line.strip(SPACE) for line in reversed(above[1 if index else 0 :])]
        comments = list(takewhile(bool, nearest_first))
        return "\n".join([line.lstrip("-").removeprefix(" ") for line in reversed(comments)]).strip(
            "\n"
        )

    def replace(self, start: int, end: int, new: str) -> Change:
        old = self.text
        self.text = old.replace(start, end, new)
        growth = len(new) - (end - start)
        if self.text.length > MAX_FILE_CHARACTERS:
            return self.refuse(Diagnostic("limit", FILE_TOO_LARGE, Label(0, 0)))
        # The keywords on the lines before and after the edited ones still start declarations.
        before = self._starts.count_up_to(old.line_start(old.line_of(start)) - 1)
        first = max(before - 1, 0)
        last = self._starts.count_up_to(old.line_start(old.line_of(end) + 1) - 1)
        # Text with no keyword joins any declaration that is put before it.
        if not last and self.chunks and self.chunks[0].keyword is None:
            last = 1
        base = self.start(first) if first else 0
        limit = self.start(last) + growth if last < len(self.chunks) else self.text.length
        stretch = self.text.slice(base, limit)
        room = MAX_DECLARATIONS - len(self.chunks) + last - first
        spans = list(islice(split(stretch), room + 1))
        if len(spans) > room:
            return self.refuse(Diagnostic("limit", TOO_MANY_DECLARATIONS, Label(0, 0)))
        chunks, change = _reuse(self.chunks[first:last], stretch, spans)
        starts = [base + span.start for span in spans]
        self._starts = self._starts.splice(first, last, starts, growth)
        self._place(first, last, chunks)
        return change

    def refuse(self, diagnostic: Diagnostic) -> Change:
        """Stands one error in for the whole file, until the next edit."""
        chunk = Chunk("", None, Parsed(Unreadable(0, 0, None, None), diagnostic))
        change = Change(self.chunks, [chunk])
        self.chunks, self._starts = [chunk], Offsets([0], [[0]])
        return change

    def _place(self, first: int, last: int, chunks: list[Chunk]) -> None:
        low = self.chunks[first - 1].rank if first else 0
        step = _RANK_SPACING
        if last < len(self.chunks):
            step = (self.chunks[last].rank - low) // (len(chunks) + 1)
        self.chunks[first:last] = chunks
        if not step:
            chunks, low, step = self.chunks, 0, _RANK_SPACING
        for count, chunk in enumerate(chunks, 1):
            chunk.rank = low + count * step


def _reuse(old: list[Chunk], stretch: str, spans: list[Span]) -> tuple[list[Chunk], Change]:
    spare: dict[str, list[Chunk]] = {}
    for chunk in reversed(old):
        spare.setdefault(chunk.source, []).append(chunk)
    chunks, added = [], []
    for start, end, keyword in spans:
        source = stretch[start:end]
        same = spare.get(source)
        if same and same[-1].keyword == keyword:
            chunks.append(same.pop())
        else:
            chunks.append(Chunk(source, keyword))
            added.append(chunks[-1])
    return chunks, Change([chunk for same in spare.values() for chunk in same], added)
