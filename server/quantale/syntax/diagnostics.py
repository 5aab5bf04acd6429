"""The one diagnostic record, which the terminal and the server both render.

Offsets are relative to the declaration that the diagnostic belongs to, as in the syntax tree.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

Code: TypeAlias = Literal[
    "syntax",
    "name",
    "type",
    "grade",
    "coverage",
    "algebra",
    "import",
    "hole",
    "assertion",
    "undecided",
    "limit",
    "internal",
]


@dataclass(frozen=True, slots=True)
class Label:
    start: int
    end: int
    message: str = ""


@dataclass(frozen=True, slots=True)
class Edit:
    start: int
    end: int
    text: str


@dataclass(frozen=True, slots=True)
class Fix:
    title: str
    edits: tuple[Edit, ...]
    preferred: bool = False


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """`message` is one line; `notes` explain; `hint` says what to do; `fill` answers a `!?`."""

    code: Code
    message: str
    primary: Label
    secondary: tuple[Label, ...] = ()
    notes: tuple[str, ...] = ()
    hint: str | None = None
    fixes: tuple[Fix, ...] = ()
    fill: str | None = None

    @property
    def severity(self) -> Literal["error", "warning"]:
        return "warning" if self.code == "undecided" else "error"
