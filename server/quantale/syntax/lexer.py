"""Text to tokens, in one regular expression: ten times as fast as lark's lexer."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import chain, islice
from typing import Final, TypeAlias

# Kind, text, start and end. The kind of a keyword or symbol is its ASCII spelling.
Token: TypeAlias = tuple[str, str, int, int]

NAME: Final = "NAME"
UPPER_NAME: Final = "UPPER_NAME"
NUMBER: Final = "NUMBER"
COMMENT: Final = "COMMENT"
STRAY: Final = "STRAY"
END: Final = "$END"

DECLARATION_KEYWORDS: Final = frozenset(
    {"algebra", "effect", "import", "type", "data", "def", "assert", "refute", "compare", "eval"}
)
KEYWORDS: Final = DECLARATION_KEYWORDS.union(
    ("forall", "at", "within", "mu", "inf", "let", "in", "if", "then", "else", "case", "of"),
    ("end", "fold", "unfold", "fst", "snd", "flip", "choose"),
)
SYMBOLS: Final = frozenset("()[]{},.:=|&\\!?~+-*/%<>_⊗").union(
    ("->", "-o", "::", "..", "||", "&&", "==", "!=", "<=", ">=", "<~")
)
# With the micro sign, and the italic letters of typeset mathematics.
_LAMBDAS: Final = "λ\U0001d706"
_MUS: Final = "μ\u00b5\U0001d707"
OTHER_SPELLINGS: Final = {
    **dict.fromkeys(_LAMBDAS, "\\"),
    **dict.fromkeys(_MUS, "mu"),
} | {"⊸": "-o", "→": "->", "□": "!", "∞": "inf", "≃": "~", "≼": "<~", "∀": "forall"}
# White space of every width, and the invisible marks that copied text carries.
SPACE: Final = (
    " \t\n\r\f\v\x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009"
    "\u200a\u200b\u200e\u200f\u2028\u2029\u202f\u205f\u2060\u3000\ufeff"
)
COMMENT_PATTERN: Final = r"--[^\r\n]*"

_KINDS: Final = {spelling: spelling for spelling in KEYWORDS | SYMBOLS} | OTHER_SPELLINGS
_LIGATURES: Final = str.maketrans({"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"})
_JOINERS: Final = "\u200c\u200d"


def tokenize(source: str, comments: bool = False) -> list[Token]:
    """Never fails: what is no token of the language has the kind `STRAY`."""
    tokens = []
    for match in _matches(source):
        text = match[0]
        kind = _KINDS.get(text)
        if kind is None:
            if text.startswith("--"):
                if not comments:
                    continue
                kind = COMMENT
            elif "0" <= text[0] <= "9":
                kind = NUMBER
            else:
                kind, text = _classify_word(text)
        start, end = match.span()
        tokens.append((kind, text, start, end))
    return tokens


def has_more_tokens(source: str, most: int) -> bool:
    """Comments count. It builds none of them, so it is safe on any text."""
    return len(source) > most and any(islice(_matches(source), most, None))


def name_kind(text: str) -> str | None:
    """`NAME` or `UPPER_NAME` if all of the text is one, else None."""
    match tokenize(text):
        case [(kind, _, 0, end)] if end == len(text) and kind in (NAME, UPPER_NAME):
            return kind
    return None


def continues_name(character: str) -> bool:
    return (
        character.isalpha()
        or character.isdecimal()
        or character in "_'₀₁₂₃₄₅₆₇₈₉"
        or _is_mark(character)
    )


def _matches(source: str) -> Iterator[re.Match[str]]:
    marked = not source.isascii() and any(map(_is_mark, set(source)))
    return _token_pattern(marked).finditer(source)


@lru_cache(maxsize=4096)
def _classify_word(text: str) -> tuple[str, str]:
    if not text.isascii():
        if not all(map(continues_name, text)):
            return STRAY, text
        text = unicodedata.normalize("NFC", text.translate(_LIGATURES))
        if text in KEYWORDS:
            return text, text
    if not (text[0].isalpha() or text[0] == "_"):
        return STRAY, text
    return UPPER_NAME if unicodedata.category(text[0]) in ("Lu", "Lt") else NAME, text


def _is_mark(character: str) -> bool:
    return unicodedata.category(character)[0] == "M" or character in _JOINERS


@cache
def _token_pattern(with_marks: bool) -> re.Pattern[str]:
    # `\w` leaves out combining marks. Listing them takes a while, so only text that has one pays.
    code_points = chain(range(0x300, 0x20000), range(0xE0100, 0xE01F0)) if with_marks else ()
    rest = rf"[\w'{''.join(filter(_is_mark, map(chr, code_points)))}]"
    return re.compile(
        rf"[^\W\d{_LAMBDAS}{_MUS}]{rest}*|[0-9]+(?:\.[0-9]+)?|{COMMENT_PATTERN}|-o(?!{rest})"
        rf"|[-=]>|::|\.\.|\|\||&&|[=!<>]=|<~|[^{SPACE}]"
    )
