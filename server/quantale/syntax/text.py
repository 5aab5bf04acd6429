"""A file's text with its line index. Only LF, CRLF and a lone CR end a line."""

from __future__ import annotations

import re
from itertools import chain
from typing import Final, Literal, TypeAlias

from quantale.syntax.blocks import Offsets, Rope

Encoding: TypeAlias = Literal["utf-8", "utf-16", "utf-32"]

LINE_END: Final = re.compile(r"\r\n?|\n")
_CODEC_AND_UNIT_SIZE: Final = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}
_COMPARED_AT_ONCE: Final = 4096


class Text:
    """Immutable. Offsets count code points; lines and columns count from 0."""

    __slots__ = ("_rope", "_starts", "_string")

    def __init__(self, string: str) -> None:
        self._string: str | None = string
        self._rope = Rope().replace(0, 0, string)
        starts = map(re.Match.end, LINE_END.finditer(string))
        self._starts = Offsets().splice(0, 0, chain([0], starts), 0)

    @property
    def string(self) -> str:
        """All of it. After an edit this copies the file once, which `slice` and `length` do not."""
        if self._string is None:
            self._string = self.slice(0, self.length)
        return self._string

    @property
    def length(self) -> int:
        return len(self._rope)

    @property
    def line_count(self) -> int:
        return len(self._starts)

    @property
    def line_end(self) -> str:
        """The line end that the file uses first."""
        return self.slice(len(self.line(0)), self.line_start(1)) or "\n"

    def slice(self, start: int, end: int) -> str:
        return self._rope.slice(start, end)

    def line_start(self, line: int) -> int:
        return self._starts[line] if line < len(self._starts) else self.length

    def line_of(self, offset: int) -> int:
        return self._starts.count_up_to(offset) - 1

    def line(self, line: int) -> str:
        """Without its line end."""
        return self.slice(self.line_start(line), self.line_start(line + 1)).rstrip("\r\n")

    def position(self, offset: int, encoding: Encoding = "utf-32") -> tuple[int, int]:
        offset = min(offset, self.length)
        line, start = self._starts.last_up_to(offset)
        if encoding == "utf-32":
            return line, offset - start
        return line, _units(self.slice(start, offset), encoding)

    def offset(self, line: int, column: int, encoding: Encoding = "utf-32") -> int:
        """A position past the end means the end, and one inside a character means its start."""
        content = self.line(line)
        if encoding == "utf-32" or content.isascii():
            return self.line_start(line) + min(column, len(content))
        for index, character in enumerate(content):
            column -= _units(character, encoding)
            if column < 0:
                return self.line_start(line) + index
        return self.line_start(line) + len(content)

    def replace(self, start: int, end: int, new: str) -> Text:
        edited = Text.__new__(Text)
        edited._string, edited._rope = None, self._rope.replace(start, end, new)
        # One character either side, since the edit may join or part a CR and an LF.
        base, new_end = max(start - 1, 0), start + len(new)
        line_ends = LINE_END.finditer(edited.slice(base, new_end + 1))
        starts = (after for line_end in line_ends if (after := base + line_end.end()) <= new_end)
        first = max(self._starts.count_up_to(start - 1), 1)
        last = self._starts.count_up_to(end)
        edited._starts = self._starts.splice(first, last, starts, new_end - end)
        return edited


def difference(old: str, new: str) -> tuple[int, int, str]:
    """The smallest single replacement, as start, end and text, that turns `old` into `new`."""
    prefix = _shared_prefix(old, new)
    suffix = _shared_prefix(old[prefix:][::-1], new[prefix:][::-1])
    return prefix, len(old) - suffix, new[prefix : len(new) - suffix]


def _shared_prefix(left: str, right: str) -> int:
    length, limit = 0, min(len(left), len(right))
    for step in (_COMPARED_AT_ONCE, 1):
        while length + step <= limit and left.startswith(right[length : length + step], length):
            length += step
    return length


def _units(string: str, encoding: Encoding) -> int:
    if string.isascii():
        return len(string)
    codec, size = _CODEC_AND_UNIT_SIZE[encoding]
    return len(string.encode(codec, "surrogatepass")) // size
