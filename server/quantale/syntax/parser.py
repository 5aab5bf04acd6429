"""One declaration's text to a tree and at most one error. Parsing always returns a tree."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Any, Final, NamedTuple, get_args

from quantale.syntax import messages, tree
from quantale.syntax.builders import RejectedError, identifier
from quantale.syntax.diagnostics import Diagnostic, Fix, Label, apply_edits
from quantale.syntax.driver import build_tree
from quantale.syntax.lexer import (
    DECLARATION_KEYWORDS,
    END,
    NAME,
    STRAY,
    SYMBOLS,
    UPPER_NAME,
    Token,
    has_more_tokens,
    tokenize,
)
from quantale.syntax.limits import MAX_NESTING, MAX_TOKENS, MAX_TYPE_NESTING
from quantale.syntax.recovery import Fault, repair
from quantale.syntax.walk import children

QUERY_KEYWORDS: Final = ("assert", "refute", "compare", "eval")
_NAMED_BY: Final = {"def": NAME, "data": UPPER_NAME, "type": UPPER_NAME}
_TYPE_OR_GRADE: Final = (*get_args(tree.Type), *get_args(tree.Grade))
_BRACKET_DEPTHS: Final = {"(": 1, "[": 1, ")": -1, "]": -1}
_LONGEST_RESCUED_SIGNATURE: Final = 10_000
_SPLIT_HINT: Final = "give some of its parts declarations of their own"


class Parsed(NamedTuple):
    tree: tree.Declaration
    diagnostic: Diagnostic | None


class ParsedTerm(NamedTuple):
    tree: tree.Term
    diagnostic: Diagnostic | None


def parse_declaration(source: str) -> Parsed:
    if has_more_tokens(source, MAX_TOKENS):
        tokens = _tokens(source[:_LONGEST_RESCUED_SIGNATURE])
        message = f"this declaration is longer than the limit of {MAX_TOKENS:,} words and symbols"
        too_long = Diagnostic("limit", message, Label(*tokens[0][2:]), hint=_SPLIT_HINT)
        return Parsed(_signature_alone(tokens), too_long)
    tokens = _tokens(source)
    if tokens[0][0] not in DECLARATION_KEYWORDS:
        return Parsed(_unreadable(tokens), messages.not_a_declaration(tokens[0]))
    try:
        node, diagnostic, fault = _parse(source, tokens, "declaration")
    except RejectedError as error:
        return Parsed(_signature_alone(tokens), error.diagnostic)
    if fault is not None and not _repair_is_harmless(tokens[0][0], fault):
        node = _unreadable(tokens)
    return Parsed(node, diagnostic)


def parse_term(source: str) -> ParsedTerm:
    try:
        node, diagnostic, _ = _parse(source, _tokens(source), "term")
    except RejectedError as error:
        return ParsedTerm(tree.Missing(0, len(source)), error.diagnostic)
    return ParsedTerm(node, diagnostic)


def _tokens(source: str) -> list[Token]:
    return _ended(tokenize(source))


def _ended(tokens: list[Token]) -> list[Token]:
    end = tokens[-1][3] if tokens else 0
    tokens.append((END, "", end, end))
    return tokens


def _parse(
    source: str, tokens: list[Token], goal: str
) -> tuple[Any, Diagnostic | None, Fault | None]:
    long = len(tokens) > MAX_TYPE_NESTING
    if long:
        _limit_brackets(tokens)
    node, diagnostic, fault = build_tree(tokens, goal), None, None
    if node is None:
        pasted = [token for token in tokens if token[1] in messages.LOOKALIKES]
        mended, fault = repair([_as_meant(token) for token in tokens], goal)
        node = build_tree(mended, goal)
        if pasted:
            diagnostic = messages.pasted(pasted)
        elif fault is not None:
            diagnostic = messages.explain(fault, mended)
            working = [fix for fix in diagnostic.fixes if _parses_after(fix, source, goal)]
            diagnostic = replace(diagnostic, fixes=tuple(working))
    if long and node is not None:
        _limit_depth(node)
    return node, diagnostic, fault


def _as_meant(token: Token) -> Token:
    kind, text, start, end = token
    meant = messages.LOOKALIKES.get(text) if kind == STRAY else None
    return (meant, meant, start, end) if meant in SYMBOLS else token


def _parses_after(fix: Fix, source: str, goal: str) -> bool:
    return repair(_tokens(apply_edits(source, fix.edits)), goal)[1] is None


def _repair_is_harmless(keyword: str, fault: Fault) -> bool:
    """Whether it guessed nothing that other declarations would be checked against."""
    if keyword != "def":
        return keyword in QUERY_KEYWORDS
    only_equals_missing = fault.stack.accepts("=") and (
        fault.found[0] == END or not fault.repair.skipped
    )
    return only_equals_missing or fault.stack.nearest("=") is not None


def _signature_alone(tokens: list[Token]) -> tree.Declaration:
    """A definition without its body, if that much of it can be read."""
    kinds = [token[0] for token in tokens]
    if kinds[0] == "def" and "=" in kinds[:MAX_TYPE_NESTING]:
        signature = tokens[: kinds.index("=") + 1]
        end = signature[-1][3]
        try:
            node = build_tree(_ended([*signature, ("?", "?", end, end)]), "declaration")
        except RejectedError:
            node = None
        if isinstance(node, tree.Definition):
            return node
    return _unreadable(tokens)


def _unreadable(tokens: list[Token]) -> tree.Unreadable:
    keyword = tokens[0][0] if tokens[0][0] in DECLARATION_KEYWORDS else None
    named = keyword in _NAMED_BY and tokens[1][0] == _NAMED_BY[keyword]
    constructors = [
        identifier(token)
        for before, token in pairwise(tokens if keyword == "data" else ())
        if before[0] in ("=", "|") and token[0] == UPPER_NAME
    ]
    name = identifier(tokens[1]) if named else None
    return tree.Unreadable(tokens[0][2], tokens[-1][3], keyword, name, constructors)


def _limit_brackets(tokens: list[Token]) -> None:
    depth = 0
    for kind, _, start, end in tokens:
        depth += _BRACKET_DEPTHS.get(kind, 0)
        if depth > MAX_NESTING:
            raise _too_deep("brackets nest", MAX_NESTING, start, end)


def _limit_depth(root: tree.Node) -> None:
    level, depth = [(root, 0)], 0
    while level:
        if depth > MAX_NESTING:
            start = level[0][0].start
            raise _too_deep("this expression nests", MAX_NESTING, start, start + 1)
        below = []
        for node, type_depth in level:
            type_depth += isinstance(node, _TYPE_OR_GRADE)
            if type_depth > MAX_TYPE_NESTING:
                raise _too_deep("this type nests", MAX_TYPE_NESTING, node.start, node.start + 1)
            below += [(child, type_depth) for child in children(node)]
        level, depth = below, depth + 1


def _too_deep(subject: str, limit: int, start: int, end: int) -> RejectedError:
    message = f"{subject} deeper than the limit of {limit:,} levels"
    return RejectedError(Diagnostic("limit", message, Label(start, end), hint=_SPLIT_HINT))
