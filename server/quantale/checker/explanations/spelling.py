"""What a name that is not in scope was meant to be."""

from __future__ import annotations

import string
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Final

_LONGEST_NAME: Final = 40
_SHORTLIST: Final = 200
_NAME_CHARACTERS: Final = string.ascii_letters + string.digits + "_'"

# The names of other languages, and of the paper, for what has another name here.
_SYNONYMS: Final = {
    **dict.fromkeys(("Integer", "Nat", "ℤ", "ℕ"), "Int"),
    **dict.fromkeys(("Float", "Double", "Rational", "ℝ", "ℚ"), "Real"),
    **dict.fromkeys(("Boolean", "𝔹"), "Bool"),
    **dict.fromkeys(("ω", "omega", "infinity"), "inf"),
    **dict.fromkeys(("undefined", "loop"), "diverge"),
    "Maybe": "Option",
    "Just": "Some",
    "Nothing": "None",
    "Left": "Inl",
    "Right": "Inr",
    "foldr": "foldRight",
}
FOREIGN_NAMES: Final = {
    **dict.fromkeys(("String", "Char"), "Quantale has no strings or characters"),
    "Either": "a sum is written `A + B`",
    "and": "write `&&`",
    "or": "write `||`",
    "div": "write `/`",
    "mod": "write `%`",
    "return": "the value of a definition is its body, with no `return`",
}


def closest(text: str, known: Iterable[str]) -> str | None:
    """The name that `text` most likely misspells. This runs at every keystroke, on every name."""
    names = set(known) - {text}
    upright = unicodedata.normalize("NFKC", text)  # From the italics of typeset mathematics.
    for meant in (text[0].swapcase() + text[1:], _SYNONYMS.get(text), upright):
        if meant in names:
            return meant
    if text in FOREIGN_NAMES or not 2 < len(text) <= _LONGEST_NAME:
        return None
    shortlist = names.intersection(_one_edit_away(text))
    if not shortlist:
        start, end = text[:2], text[-3:]
        shortlist = {name for name in names if name.startswith(start) or name.endswith(end)}
    matches = get_close_matches(text, sorted(shortlist)[:_SHORTLIST], n=1, cutoff=0.66)
    return matches[0] if matches else None


def _one_edit_away(text: str) -> list[str]:
    edits = []
    for index in range(len(text) + 1):
        head, tail = text[:index], text[index:]
        edits += [head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]]
        edits += [head + letter + rest for letter in _NAME_CHARACTERS for rest in (tail, tail[1:])]
    return edits
