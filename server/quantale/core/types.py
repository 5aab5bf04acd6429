"""Types, with aliases expanded. They compare structurally and are never changed once built."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from quantale.grades.protocol import Grade


class Name(NamedTuple):
    """A top-level definition or data type, with the module that declares it."""

    module: str
    text: str


class Type:
    __slots__ = ()


@dataclass(slots=True, unsafe_hash=True)
class Numeric(Type):
    name: str


@dataclass(slots=True, unsafe_hash=True)
class Variable(Type):
    """A quantified type variable."""

    name: str


@dataclass(slots=True, unsafe_hash=True)
class Function(Type):
    parameter: Type
    result: Type


@dataclass(slots=True, unsafe_hash=True)
class Tensor(Type):
    left: Type
    right: Type


@dataclass(slots=True, unsafe_hash=True)
class With(Type):
    left: Type
    right: Type


@dataclass(slots=True, unsafe_hash=True)
class Sum(Type):
    left: Type
    right: Type


@dataclass(slots=True, unsafe_hash=True)
class Box(Type):
    grade: Grade
    content: Type


@dataclass(slots=True, unsafe_hash=True)
class Mu(Type):
    """`body` refers to the whole type by `Bound`; `variable` is only for printing."""

    body: Type
    variable: str = field(default="s", compare=False)


@dataclass(slots=True, unsafe_hash=True)
class Bound(Type):
    """The variable of an enclosing `Mu`: 0 is the nearest."""

    index: int


@dataclass(slots=True, unsafe_hash=True)
class Data(Type):
    name: Name
    arguments: tuple[Type, ...] = ()


BUILTIN_MODULE: Final = "<builtin>"
PRELUDE_MODULE: Final = "<prelude>"

INT: Final = Numeric("Int")
REAL: Final = Numeric("Real")
UNIT: Final = Data(Name(BUILTIN_MODULE, "Unit"))
VOID: Final = Data(Name(BUILTIN_MODULE, "Void"))
BOOL: Final = Data(Name(BUILTIN_MODULE, "Bool"))
