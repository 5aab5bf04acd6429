"""A file's text with its line index. Only LF, CRLF and a lone CR end a line."""

from __future__ import annotations

import re
from typing import Final, Literal, TypeAlias

from quantale.syntax.offsets import Offsets

Encoding: TypeAlias = Literal["utf-8", "utf-16", "utf-32"]

_LINE_END: Final = re.compile(r"\r\n?|\n")
_CODEC_AND_UNIT_SIZE: Final = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}
_COMPARED_AT_ONCE: Final = 4096


class Text:
    """Immutable. Offsets count code points; lines and columns count from 0."""

    __slots__ = ("_starts", "string")

    def __init__(self, string: str, starts: Offsets | None = None) -> None:
        self.string = string
        self._starts = starts or Offsets([0, *[end.end() for end in _LINE_END.finditer(string)]])

    @property
    def line_count(self) -> int:
        return len(self._starts)

    @property
    def line_end(self) -> str:
        """The line end that the file uses first."""
        return self.string[len(self.line(0)) : self.line_start(1)] or "\n"

    def line_start(self, line: int) -> int:
        return self._starts[line] if line < len(self._starts) else len(self.string)

    def line_of(self, offset: int) -> int:
        return self._starts.count_up_to(offset) - 1

    def line(self, line: int) -> str:
        """Without its line end."""
        return self.string[self.line_start(line) : self.line_start(line + 1)].rstrip("\r\n")

    def position(self, offset: int, encoding: Encoding = "utf-32") -> tuple[int, int]:
        offset = min(offset, len(self.string))
        line = self.line_of(offset)
        start = self._starts[line]
        if encoding == "utf-32" or self.string.isascii():
            return line, offset - start
        return line, _units(self.string[start:offset], encoding)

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
        string = "".join((self.string[:start], new, self.string[end:]))
        new_end = start + len(new)
        # One character either side, since the edit may join or part a CR and an LF.
        line_ends = _LINE_END.finditer(string, max(start - 1, 0), new_end + 1)
        starts = [line_end.end() for line_end in line_ends if line_end.end() <= new_end]
        first = max(self._starts.count_up_to(start - 1), 1)
        last = self._starts.count_up_to(end)
        return Text(string, self._starts.splice(first, last, starts, new_end - end))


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
    codec, size = _CODEC_AND_UNIT_SIZE[encoding]
    return len(string.encode(codec, "surrogatepass")) // size
