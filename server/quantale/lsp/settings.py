"""The `quantale` section of the editor's settings."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Final, Literal

from quantale.equivalence.budget import DEFAULT_SECONDS

SECTION: Final = "quantale"
_MOST_SECONDS: Final = 86_400


@dataclass(frozen=True, slots=True)
class Settings:
    check_on: Literal["type", "save"] = "type"
    query_budget: float = DEFAULT_SECONDS
    usage_hints: bool = True
    box_hints: bool = True
    code_lens: bool = True


@dataclass(frozen=True, slots=True)
class _Option:
    field: str
    expected: str
    accepts: Callable[[Any], bool]


def _switch(field: str) -> _Option:
    return _Option(field, "true or false", lambda value: isinstance(value, bool))


_OPTIONS: Final = {
    "checkOn": _Option("check_on", '"type" or "save"', lambda value: value in ("type", "save")),
    "queryBudget": _Option(
        "query_budget",
        f"a number of seconds above 0, up to {_MOST_SECONDS}",
        lambda value: type(value) in (int, float) and 0 < value <= _MOST_SECONDS,
    ),
    "inlayHints.usage": _switch("usage_hints"),
    "inlayHints.boxGrades": _switch("box_hints"),
    "codeLens": _switch("code_lens"),
}
# These belong to the editor's own client.
_CLIENT_GROUPS: Final = ("server", "trace")


def read_settings(section: object) -> tuple[Settings, list[str]]:
    """The settings, and a message for each bad one, which takes its default.

    `section` may be wrapped in `{"quantale": ...}`, and its keys may be nested or dotted.
    """
    if section is None or section == []:  # Lua's empty table arrives as an array.
        return Settings(), []
    if not isinstance(section, dict):
        return Settings(), [f"The `{SECTION}` settings must be an object. Using the defaults."]
    if SECTION in section:
        return read_settings(section[SECTION])
    values: dict[str, Any] = {}
    problems = []
    for key, value in _flatten(section).items():
        if key.partition(".")[0] in _CLIENT_GROUPS:
            continue
        if (option := _OPTIONS.get(key)) is None:
            problems.append(f"`{SECTION}.{key}` is no setting. There are: {', '.join(_OPTIONS)}.")
        elif option.accepts(value):
            values[option.field] = value
        else:
            default = json.dumps(getattr(Settings(), option.field)).removesuffix(".0")
            problems.append(
                f"`{SECTION}.{key}` must be {option.expected}, not {json.dumps(value)}. "
                f"Using {default}."
            )
    return Settings(**values), problems


def mentions_settings(sent: object) -> bool:
    """Whether a notice of new settings brings ours. Some editors send none, or another server's."""
    ours = {SECTION, *[key.partition(".")[0] for key in _OPTIONS]}
    return isinstance(sent, dict) and any(key.partition(".")[0] in ours for key in sent)


def _flatten(section: dict[str, Any]) -> dict[str, Any]:
    flat = {}
    for key, value in section.items():
        key = key.removeprefix(f"{SECTION}.")
        if key not in _OPTIONS and (isinstance(value, dict) or value == []):
            flat.update({f"{key}.{inner}": part for inner, part in _flatten(dict(value)).items()})
        elif value is not None:
            flat[key] = value
    return flat
