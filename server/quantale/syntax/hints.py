"""What to write instead, for the syntax that newcomers bring from other languages."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from quantale.syntax.lexer import END, NAME, NUMBER, UPPER_NAME, Token
from quantale.syntax.recovery import Fault

CASE_HINT: Final = "a match is written `case x of | A -> ... | B -> ... end`"
COMMENT_HINT: Final = "comments start with `--`"
LET_HINT: Final = "a binding is written `let x = ... in ...`"
_LIST_HINT: Final = "`[ ]` makes a box; a list is written `1 :: 2 :: Nil`"
_FUNCTION_HINT: Final = "a function is written `\\x. ...`"
_DEF_HINT: Final = "a definition starts with `def`, as in `def f (x : Int) : Int = ...`"

# For two tokens in a row, of which the second does not fit.
_PAIRS: Final = {
    **dict.fromkeys([("/", "/"), ("/", "*"), ("(", "*")], COMMENT_HINT),
    **dict.fromkeys([("/", "="), ("<", ">")], "inequality is written `!=`"),
    ("[", "]"): _LIST_HINT,
    ("+", "+"): "lists are joined by `append xs ys`",
    ("*", "*"): "there is no power operator; write the product out",
}
# These are ordinary names, so parsing stops later, at one of these tokens.
_FOREIGN_KEYWORDS: Final = {
    "match": (("|", "{"), CASE_HINT),
    "where": (("=",), LET_HINT),
    "rec": ((NAME,), "a `let` is not recursive; a recursive function is a `def` of its own"),
    **dict.fromkeys(("fun", "fn", "lambda"), (("->", "=>", ".", ":"), _FUNCTION_HINT)),
}


def hint_for(fault: Fault, mended: Sequence[Token]) -> str | None:
    """`mended` are the tokens after every repair."""
    kind, text, start, _ = fault.found
    previous = fault.previous[0] if fault.previous else ""
    if hint := _PAIRS.get((previous, kind)):
        return hint
    for _, word, word_start, _ in mended:
        if word_start < start and word in _FOREIGN_KEYWORDS:
            stops, hint = _FOREIGN_KEYWORDS[word]
            if kind in stops or text in stops:
                return hint
    if kind == "," and _closes_a_type(fault):
        return "the type of a pair is written `A * B`"
    return (
        _in_a_type(fault, previous)
        or _of_a_declaration(fault, mended[0][0], previous)
        or _in_a_term(fault, previous)
    )


def _closes_a_type(fault: Fault) -> bool:
    """Whether the innermost open bracket holds a type and nothing else, so it is no parameter's."""
    opener, colon = fault.stack.nearest("("), fault.stack.nearest(":")
    if opener is None or not (fault.stack.accepts("-o") and fault.stack.accepts(")")):
        return False
    return colon is None or colon[2] < opener[2]


def _in_a_type(fault: Fault, previous: str) -> str | None:
    kind, accepts = fault.found[0], fault.stack.accepts
    if kind == "[" and (accepts("!") or accepts("-o")):
        return "a box type is written `!2 Int`, and a list type `List Int`"
    if previous == "!" and accepts("inf"):
        return "a box states its grade, as in `!2 Int` or `!inf Int`; `!?` infers it"
    if not accepts("!"):
        return None
    if (previous, kind) == ("(", ")"):
        return "the type of `()` is `Unit`"
    if kind == "mu":
        return "a `mu` type needs parentheses as an operand"
    if kind == "forall":
        return "a signature's type variables need no `forall`"
    if kind in ("/", "..") and previous == NUMBER:
        return "a ratio or an interval needs parentheses after `!`, as in `!(1/3)` or `!(1..2)`"
    return None


def _of_a_declaration(fault: Fault, keyword: str, previous: str) -> str | None:
    kind, stack = fault.found[0], fault.stack
    if keyword == "import":
        return "`import a.b` reads the file `a/b.qtl`; each name starts with a small letter"
    if kind == UPPER_NAME and stack.accepts(NAME) and not stack.accepts(UPPER_NAME):
        if keyword == "algebra":
            return "algebras and levels start with a small letter, as in `security { low < high }`"
        return "only types and constructors start with a capital letter"
    if (keyword, kind) == ("type", "|"):
        return "a type with constructors is declared with `data`"
    if (keyword, kind) == ("data", "{"):
        return "there are no records; fields go by position, as in `data Point = Point Int Int`"
    if kind == END and stack.accepts("~"):
        return f"a claim has two sides, as in `{keyword} f 1 ~ 2` or `{keyword} x < y ~ True`"
    if kind == NAME and stack.nearest("forall") and not stack.nearest("."):
        return "each variable has its own type, as in `forall (x : Int) (y : Int). ...`"
    if keyword == "def" and stack.nearest("=") is None:
        if kind == "," and stack.nearest("{") is not None:
            return "grade variables are separated by spaces, as in `{r s}`"
        if kind == NAME and previous == NAME and stack.accepts("::"):
            return "each parameter has its own type, as in `(x : Int) (y : Int)`"
        if kind == "," or stack.accepts(":"):
            return (
                "a definition states all its types, as in `def f (x : Int) (y : Int) : Int = ...`"
            )
    if kind in (":", "=") and previous == NAME and stack.accepts(END):
        return _DEF_HINT
    return None


def _in_a_term(fault: Fault, previous: str) -> str | None:
    kind, accepts = fault.found[0], fault.stack.accepts
    if kind == "," and accepts("]"):
        return _LIST_HINT
    if kind == "!" and accepts("choose"):
        return "`!` belongs in types: a box is written `[x]`, and negation `not b`"
    if kind == "{" and accepts("choose"):
        return f"terms are grouped with `( )`, and {COMMENT_HINT}"
    if kind == "." and previous == NAME and accepts("&&"):
        return "a tuple is taken apart by a pattern: `let (a, b) = ... in`"
    if kind == "." and (previous == NUMBER or accepts("?")):
        return "a decimal point has digits on both sides, as in `0.5` or `1.0`"
    if kind == "&" and accepts("&&"):
        return "a lazy pair is written `(a & b)`, with two sides; `&&` is conjunction"
    if kind == "if" and accepts("->"):
        return "an arm has no guard; put the `if` after its `->`"
    if kind in (NAME, "(", "[") and previous == NAME and accepts("=") and accepts("::"):
        return "a local function is written `let f = \\x. ... in ...`"
    return None


def unfinished_let_hint(fault: Fault, mended: Sequence[Token]) -> str | None:
    """For a `let` that follows a whole declaration and has no `in`."""
    _, _, start, _ = fault.found
    has_in = any(kind == "in" and start < first < last for kind, _, first, last in mended)
    return (
        _DEF_HINT if fault.found[0] == "let" and fault.stack.accepts(END) and not has_in else None
    )
