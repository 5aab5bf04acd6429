"""Following a span through edits."""

from __future__ import annotations

import re

from quantale.ide.selection import Span
from quantale.syntax.text import difference


def followed(span: Span, start: int, old: str, new: str) -> Span | None:
    """Where a span is after `old`, at `start`, has become `new`. None if nothing of it is left."""
    end, growth = start + len(old), len(new) - len(old)
    if start < span.end and span.start < end:
        # Editors often send whole lines, or whole files, in which little has changed.
        marked = old[span.start - start : span.end - start] if start <= span.start else ""
        inner_start, inner_end, inserted = difference(old, new)
        first, end = start + inner_start, start + inner_end
        if first <= span.start and span.end <= end:
            return _found_again(marked, span.start - start, old, new, start)
        start, new = first, inserted
    if end <= span.start:
        return Span(span.start + growth, span.end + growth)
    if start >= span.end:
        return span
    return Span(min(span.start, start), max(span.end + growth, start + len(new)))


def _found_again(marked: str, offset: int, old: str, new: str, start: int) -> Span | None:
    """The occurrence in `new` that matches the one in `old`, if both have as many."""
    before, after = ([m.start() for m in re.finditer(re.escape(marked), t)] for t in (old, new))
    if len(before) != len(after) or offset not in before:
        return None
    found = start + after[before.index(offset)]
    return Span(found, found + len(marked))
