"""What a name can refer to."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from quantale.checker.scope import Namespace
from quantale.core.types import Name
from quantale.syntax import tree

LocalKind: TypeAlias = Literal["parameter", "let", "case", "forall"]


@dataclass(slots=True, eq=False)
class Local:
    """A variable that `pattern` binds throughout `body`."""

    name: str
    pattern: tree.VariablePattern
    body: tree.Node
    kind: LocalKind


@dataclass(frozen=True, slots=True)
class TopLevel:
    """A constructor's `name` has the module of its data type."""

    namespace: Namespace
    name: Name


@dataclass(frozen=True, slots=True)
class Parameter:
    """A type or grade variable. `binder` declares it, or is its first occurrence."""

    kind: Literal["type", "grade"]
    name: str
    binder: tree.Node


@dataclass(frozen=True, slots=True)
class Level:
    name: str


Target: TypeAlias = Local | TopLevel | Parameter | Level
