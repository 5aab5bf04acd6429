"""Finds declarations without parsing them: each of their keywords starts one.

Whether a word starts a declaration depends on its own line alone, so an edit is split locally.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final, NamedTuple

from quantale.syntax.lexer import COMMENT_PATTERN, DECLARATION_KEYWORDS, SPACE, continues_name

_LANDMARK: Final = re.compile(
    rf"{COMMENT_PATTERN}|(?<![\w'])({'|'.join(sorted(DECLARATION_KEYWORDS))})(?![\w'])"
)
_BLANK: Final = re.compile(rf"(?:[{SPACE}]+|{COMMENT_PATTERN})*+")
# No declaration ends with the first of these, or goes on from its keyword with the second.
_BEFORE_A_NAME: Final = re.compile(
    r"(?:[-(\[{\\,.:=+*/%<>|&~]|(?<![\w'])(?:def|let|in|if|then|else|case)) ?\Z"
)
_AFTER_A_NAME: Final = re.compile(r" ?(?:[)\]},.:=+*/%<>|&~]|(?:in|then|else|of|end)(?![\w']))")
_LONGEST_BEFORE: Final = len("then ")


class Span(NamedTuple):
    """From a declaration's keyword to its last token. Text before the first has no keyword."""

    start: int
    end: int
    keyword: str | None


def split(string: str) -> Iterator[Span]:
    """The declarations in a file, or in a stretch of it from one declaration up to another."""
    blank = _BLANK.match(string)
    current, keyword = blank.end() if blank else 0, None
    comments: list[tuple[int, int]] = []
    for match in _LANDMARK.finditer(string, current):
        if match[1] is None:
            comments.append(match.span())
        elif _starts_declaration(string, match):
            if match.start() > current:
                yield Span(current, _trim(string, match.start(), comments), keyword)
            current, keyword = match.start(), match[1]
            comments.clear()
    if current < len(string):
        yield Span(current, _trim(string, len(string), comments), keyword)


def _starts_declaration(string: str, match: re.Match[str]) -> bool:
    start, end = match.span()
    if end < len(string) and continues_name(string[end]):
        return False
    if start == 0 or string[start - 1] in "\r\n":
        return True
    if continues_name(string[start - 1]):
        return False
    # In `def compare` or `(data : Int)` a keyword was meant as a name. Splitting there would give
    # two errors for one slip, and neither would name it.
    return match[1] == "def" or not (
        _BEFORE_A_NAME.search(string, max(start - _LONGEST_BEFORE, 0), start)
        or _AFTER_A_NAME.match(string, end)
    )


def _trim(string: str, end: int, comments: list[tuple[int, int]]) -> int:
    while True:
        while string[end - 1] in SPACE:
            end -= 1
        if not comments or comments[-1][1] < end:
            return end
        end = comments.pop()[0]
