"""The LALR tables that lark derives from the grammar.

Importing lark and deriving them takes longer than checking most files, so they are kept as JSON
beside the package's bytecode.
"""

from __future__ import annotations

import contextlib
import json
import os
import zlib
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Final, Literal, NamedTuple, TypeAlias

from quantale.syntax.lexer import END

if TYPE_CHECKING:
    import lark.grammar

_HERE: Final = Path(__file__).resolve()
_PACKAGED: Final = _HERE.with_name("quantale.lark")
GRAMMAR_PATH: Final = (
    _PACKAGED if _PACKAGED.exists() else _HERE.parents[3] / "grammar" / _PACKAGED.name
)
# How lark names the rules that it adds for `*` and `+`.
_REPETITION: Final = "__"

# A rule's value if no builder has its name: its one child, or the list of its children, into which
# the items of a repetition are spliced.
Default: TypeAlias = Literal["child", "list", "repetition first", "repetition last"]


class Rule(NamedTuple):
    """`kept` are the places of the children, which leave out punctuation."""

    origin: str
    size: int
    kept: list[int]
    name: str
    default: Default


class Tables(NamedTuple):
    """A row maps a token kind or a rule's origin to the next state, or to `~index` of a rule."""

    rows: list[dict[str, int]]
    rules: list[Rule]
    starts: dict[str, int]


@cache
def tables() -> Tables:
    return load_tables(_HERE.with_name("__pycache__") / "quantale.lark.json")


def load_tables(cache_path: Path) -> Tables:
    grammar = GRAMMAR_PATH.read_bytes()
    stamp = zlib.crc32(grammar + _HERE.read_bytes())
    with contextlib.suppress(OSError, ValueError, TypeError):
        kept_stamp, rows, rules, starts = json.loads(cache_path.read_bytes())
        if kept_stamp == stamp:
            return Tables(rows, [Rule(*rule) for rule in rules], starts)
    derived = _derive(grammar.decode())
    # A read-only installation derives them on each run.
    with contextlib.suppress(OSError):
        cache_path.parent.mkdir(exist_ok=True)
        partial = cache_path.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps([stamp, *derived]), encoding="ascii")
        partial.replace(cache_path)
    return derived


def _derive(grammar: str) -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    parser = Lark(grammar, parser="lalr", lexer="basic", start=["declaration", "term"])
    table = parser.parse_interactive("", "term").parser_state.parse_conf.parse_table
    spellings = {t.name: t.pattern.value for t in parser.terminals if t.pattern.type == "str"}
    numbers = {rule: index for index, rule in enumerate(parser.rules)}
    rows = [
        {
            spellings.get(symbol, str(symbol)): target if action is Shift else ~numbers[target]
            for symbol, (action, target) in table.states[state].items()
        }
        for state in range(len(table.states))
    ]
    # To accept is to shift the end of the input.
    for state in table.end_states.values():
        rows[state][END] = state
    return Tables(rows, [_describe(rule) for rule in parser.rules], dict(table.start_states))


def _describe(rule: lark.grammar.Rule) -> Rule:
    symbols = rule.expansion
    kept = [
        place
        for place, symbol in enumerate(symbols)
        if rule.options.keep_all_tokens or not getattr(symbol, "filter_out", False)
    ]
    default: Default = "list"
    if rule.options.expand1 and len(kept) == 1:
        default = "child"
    elif kept and symbols[kept[0]].name.startswith(_REPETITION):
        default = "repetition first"
    elif kept and symbols[kept[-1]].name.startswith(_REPETITION):
        default = "repetition last"
    origin = str(rule.origin.name)
    return Rule(origin, len(symbols), kept, str(rule.alias or origin), default)
