"""Formatting as small edits, which leave the editor's cursor and marks where they were."""

from __future__ import annotations

import re
from typing import Final

from quantale.syntax.diagnostics import Edit
from quantale.syntax.formatting import format_source
from quantale.syntax.lexer import SPACE

_GAP: Final = re.compile(f"[{SPACE}]+")


def formatting_edits(source: str) -> list[Edit]:
    """The formatter changes only white space, so the gaps of both texts can be paired."""
    old, new = _gaps(source), _gaps(format_source(source))
    edits, skipped = [], 0
    for visible in sorted(old.keys() | new.keys()):
        before, after = old.get(visible, ""), new.get(visible, "")
        if before != after:
            edits.append(Edit(visible + skipped, visible + skipped + len(before), after))
        skipped += len(before)
    return edits


def _gaps(text: str) -> dict[int, str]:
    """Each run of white space, by the number of other characters before it."""
    gaps, skipped = {}, 0
    for gap in _GAP.finditer(text):
        gaps[gap.start() - skipped] = gap[0]
        skipped += len(gap[0])
    return gaps
