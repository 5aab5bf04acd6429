"""The LR loop, which builds the tree as it reduces. It has no recursion, and no recovery."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Final, TypeAlias

from quantale.syntax import builders
from quantale.syntax.lexer import Token
from quantale.syntax.tables import Default, Rule, tables

_Builder: TypeAlias = Callable[..., Any]


def _child(_start: int, _end: int, child: Any) -> Any:
    return child


def _prepend(_start: int, _end: int, first: Any, rest: list[Any]) -> list[Any]:
    return [first, *rest]


def _append(_start: int, _end: int, items: list[Any], *more: Any) -> list[Any]:
    items += more
    return items


_DEFAULTS: Final[dict[Default, _Builder]] = {
    "child": _child,
    "list": lambda _start, _end, *children: list(children),
    "repetition first": _append,
    "repetition last": _prepend,
}


def build_tree(tokens: Sequence[Token], goal: str) -> Any | None:
    """The tree of tokens that finish with `END`, or None if they do not parse."""
    rows, reductions = tables().rows, _reductions()
    state = tables().starts[goal]
    states = [state]
    values: list[Any] = []
    starts: list[int] = []
    end = 0
    for token in tokens:
        kind = token[0]
        while (action := rows[state].get(kind)) is not None and action < 0:
            origin, size, kept, build = reductions[~action]
            if build is not None:
                base = len(values) - size
                start = starts[base] if size else end
                children = values[base:] if kept is None else [values[place] for place in kept]
                values[base:] = (build(start, end, *children),)
                starts[base:] = (start,)
                states[base + 1 :] = (0,)
            state = states[-1] = rows[states[-2]][origin]
        if action is None:
            return None
        state = action
        states.append(state)
        values.append(token)
        starts.append(token[2])
        end = token[3]
    return values[0]


@cache
def _reductions() -> list[tuple[str, int, list[int] | None, _Builder | None]]:
    """Places count back from the top of the stack; None keeps every child."""
    return [
        (
            rule.origin,
            rule.size,
            None if len(rule.kept) == rule.size else [place - rule.size for place in rule.kept],
            _builder(rule),
        )
        for rule in tables().rules
    ]


def _builder(rule: Rule) -> _Builder | None:
    """None where the value on top of the stack is already the rule's."""
    if rule.default == "child" and rule.name == rule.origin and rule.size == 1:
        return None
    return getattr(builders, rule.name, _DEFAULTS[rule.default])
