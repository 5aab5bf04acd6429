"""The one diagnostic record, which the terminal and the server both render.

Offsets are relative to the declaration that the diagnostic belongs to, as in the syntax tree.
"""

from __future__ import annotations

from collections.abc import Iterable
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

    def moved(self, offset: int) -> Label:
        return Label(self.start + offset, self.end + offset, self.message)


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

    def moved(self, offset: int) -> Fix:
        edits = [Edit(edit.start + offset, edit.end + offset, edit.text) for edit in self.edits]
        return Fix(self.title, tuple(edits), self.preferred)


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

    def moved(self, offset: int) -> Diagnostic:
        """With every span moved, from its declaration's offsets to its file's, say."""
        return Diagnostic(
            self.code,
            self.message,
            self.primary.moved(offset),
            tuple([label.moved(offset) for label in self.secondary]),
            self.notes,
            self.hint,
            tuple([fix.moved(offset) for fix in self.fixes]),
            self.fill,
        )


def internal_fault(error: Exception, keyword: str | None) -> Diagnostic:
    """Reports a failure of our own on the keyword of the declaration that met it."""
    label = Label(0, len(keyword or ""))
    if isinstance(error, RecursionError | MemoryError):
        return Diagnostic("limit", "this declaration needs more memory than there is", label)
    message = f"Quantale failed on this declaration: {type(error).__name__}: {error}"
    hint = "this is a bug in Quantale, not in the program; other declarations are not affected"
    return Diagnostic("internal", message.splitlines()[0], label, hint=hint)


def apply_edits(source: str, edits: Iterable[Edit]) -> str:
    """The edits do not overlap, and all refer to `source` as it is."""
    pieces, position = [], 0
    for edit in sorted(edits, key=lambda edit: edit.start):
        pieces += [source[position : edit.start], edit.text]
        position = edit.end
    return "".join([*pieces, source[position:]])
