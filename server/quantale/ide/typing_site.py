"""A declaration that is being typed: what may come next, and the term that a hole would be in."""

from __future__ import annotations

from functools import cached_property

from quantale.checker.facts import Facts
from quantale.ide.names import analyse
from quantale.syntax.document import Chunk
from quantale.syntax.lexer import DECLARATION_KEYWORDS, END, Token, tokenize
from quantale.syntax.recovery import Stack, repair
from quantale.syntax.tables import tables
from quantale.workspace.files import CheckedFile


class Site:
    """The text from `start` to `end` is taken to be missing. `tokens` are those before it."""

    def __init__(self, file: CheckedFile, start: int, end: int) -> None:
        self.file = file
        declaration = file.declaration_at(start - 1)
        self._keyword = declaration.chunk.keyword if declaration else None
        self._before = file.text.slice(declaration.start, start) if declaration else ""
        self._after = file.text.slice(end, max(end, declaration.end)) if declaration else ""
        self.offset = len(self._before)
        self.tokens = tokenize(self._before)
        self._stack = _state_after(self.tokens)

    def accepts(self, kind: str) -> bool:
        """Whether a token of this kind could come here."""
        return kind == END if self._stack is None else self._stack.accepts(kind)

    @cached_property
    def chunk(self) -> Chunk:
        """The declaration with a hole here, at `offset`."""
        return Chunk(f"{self._before}?{self._after}", self._keyword)

    @cached_property
    def facts(self) -> Facts:
        return analyse(self.chunk, self.file.scope)


def _state_after(tokens: list[Token]) -> Stack | None:
    if not tokens or tokens[0][0] not in DECLARATION_KEYWORDS:
        return None
    end = tokens[-1][3]
    # With nothing after it, recovery would rather drop the `=` of a signature that lacks its type.
    body = [("?", "?", end, end)] if (tokens[0][0], tokens[-1][0]) == ("def", "=") else []
    mended, _ = repair([*tokens, *body, (END, "", end, end)], "declaration")
    while mended and mended[-1][2] == mended[-1][3]:
        mended.pop()
    stack = Stack(tables().starts["declaration"])
    for token in mended:
        stack = stack.feed(token) or stack
    return stack
