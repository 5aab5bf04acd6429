"""Writes words as lines, in one pass, with the comments that stood between them.

A group is broken if it is too long, holds a comment, or was broken by the author. Breaking one
also breaks each group around it, so a second run finds just the breaks that the first one made.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import accumulate

from quantale.syntax.formatting.layout import INDENT
from quantale.syntax.formatting.words import Group, Word

WIDTH = 100
# Without a cap, the output for a deep program would be quadratic in its depth.
DEEPEST_INDENT = 60

_LINE_END = re.compile(r"\r\n|\r|\n")
_COMMENT = "--"


class Printer:
    def __init__(self) -> None:
        self._lines: list[str] = []
        self._pieces: list[str] = []
        self._column = 0
        self._indent = 0
        # How far right the current line's text reached as the author wrote it.
        self._written_column = 0

    def write_declaration(self, words: Sequence[Word]) -> None:
        ruler = _Ruler(words)
        places: list[tuple[int, int, int]] = []  # the line, its indent and the column of each word
        broken: dict[Group, bool] = {}
        statement_indent = 0
        for index, word in enumerate(words):
            line_break = word.line_break
            if line_break and line_break.group not in broken:
                group = line_break.group
                already_split = places[group.first][0] != len(self._lines)
                broken[group] = already_split or not ruler.fits(index, group.last, self._column)

            if line_break and broken[line_break.group]:
                _, line_indent, column = places[line_break.anchor]
                base = line_indent if line_break.hanging else column
                statement_indent = min(base + line_break.offset, DEEPEST_INDENT)
                self.end_line(word.written_gap, statement_indent)
            elif _COMMENT in word.written_gap:
                self.end_line(word.written_gap, statement_indent + 2 * INDENT)
            elif index > 0:
                self._write(" " * word.spaced, word.written_gap)
            places.append((len(self._lines), self._indent, self._column))
            self._write(word.text, word.text)

    def end_line(self, gap: str, indent: int) -> None:
        """Starts a new line, after the comments of `gap` and at most one blank line in a row."""
        lines = _LINE_END.split(gap)
        if self._pieces:
            self._write_trailing_comment(lines[0])
            self._lines.append("".join(self._pieces))
            below = lines[1:]
        else:
            below = lines
        for number, line in enumerate(below, 1):
            if _COMMENT in line:
                self._lines.append(" " * indent + line[line.index(_COMMENT) :].rstrip())
            elif number < len(below) and self._lines and self._lines[-1]:
                self._lines.append("")
        self._pieces = []
        self._column = self._indent = indent
        self._follow(gap)

    def finish(self, gap: str, line_end: str) -> str:
        self.end_line(gap, indent=0)
        if self._lines and not self._lines[-1]:
            self._lines.pop()
        return "".join([line + line_end for line in self._lines])

    def _write(self, text: str, as_written: str) -> None:
        if not self._pieces:
            self._pieces.append(" " * self._indent)
        self._pieces.append(text)
        self._column += len(text)
        self._follow(as_written)

    def _follow(self, as_written: str) -> None:
        line_start = max(as_written.rfind("\n"), as_written.rfind("\r")) + 1
        if line_start:
            self._written_column = 0
        self._written_column += len(as_written) - line_start

    def _write_trailing_comment(self, rest_of_line: str) -> None:
        """A comment that was set apart keeps its column, since others may be lined up with it."""
        distance = rest_of_line.find(_COMMENT)
        if distance >= 0:
            column = self._written_column + distance
            room = column - self._column if column <= WIDTH else 0
            spaces = 1 if distance <= 1 else max(2, room)
            self._pieces.append(" " * spaces + rest_of_line[distance:].rstrip())


class _Ruler:
    """Says in constant time whether a run of words can go on the current line."""

    def __init__(self, words: Sequence[Word]) -> None:
        self._width_before = [0, *accumulate([word.spaced + len(word.text) for word in words])]
        self._breaks_before = [0, *accumulate([int(_must_break(word)) for word in words])]
        self._next_break = [len(words)] * (len(words) + 1)
        for index in reversed(range(len(words))):
            self._next_break[index] = (
                index if words[index].line_break else self._next_break[index + 1]
            )

    def fits(self, first: int, last: int, column: int) -> bool:
        if self._breaks_before[last + 1] > self._breaks_before[first]:
            return False
        # Closing brackets and the like have to follow on the same line.
        end = self._next_break[last + 1]
        return column + self._width_before[end] - self._width_before[first] <= WIDTH


def _must_break(word: Word) -> bool:
    if _COMMENT in word.written_gap:
        return True
    return word.line_break is not None and _LINE_END.search(word.written_gap) is not None
