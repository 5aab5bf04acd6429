"""Types, with aliases expanded. They compare structurally and are never changed once built."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final, NamedTuple

from quantale.grades.protocol import Grade


class Name(NamedTuple):
    """A top-level definition or data type, with the module that declares it."""

    module: str
    text: str


class Type:
    __slots__ = ()


class Compound(Type):
    """A type with parts. It may be very deep, or share parts so much that it cannot be written out.

    So its hash and size are worked out once, and equality looks at each pair of parts once.
    """

    __slots__ = ("_hash", "_size")
    _hash: int
    _size: int

    def members(self) -> tuple[object, ...]:
        """All that equality depends on."""
        raise NotImplementedError

    def __hash__(self) -> int:
        if not hasattr(self, "_hash"):
            members = self.members()
            for member in members:
                if isinstance(member, Compound):
                    # Called directly, since `hash` would recurse on the C stack.
                    member.__hash__()
            self._hash = hash((type(self).__name__, members))
        return self._hash

    def __eq__(self, other: object) -> bool:
        pending = [(self, other)]
        seen: set[tuple[int, int]] = set()
        while pending:
            left, right = pending.pop()
            if left is right or (id(left), id(right)) in seen:
                continue
            if type(right) is not type(left) or hash(left) != hash(right):
                return False
            seen.add((id(left), id(right)))
            ours, theirs = left.members(), right.members()
            if len(ours) != len(theirs):
                return False
            for our, their in zip(ours, theirs, strict=True):
                if isinstance(our, Compound):
                    pending.append((our, their))
                elif our != their:
                    return False
        return True


def size_of(type_: Type) -> int:
    """The number of nodes in a type, were it written out."""
    if not isinstance(type_, Compound):
        return 1
    if not hasattr(type_, "_size"):
        type_._size = 1 + sum([size_of(each) for each in type_.members() if isinstance(each, Type)])
    return type_._size


@dataclass(slots=True, unsafe_hash=True)
class Numeric(Type):
    name: str


@dataclass(slots=True, unsafe_hash=True)
class Variable(Type):
    """A quantified type variable."""

    name: str


@dataclass(slots=True, eq=False)
class Function(Compound):
    parameter: Type
    result: Type

    def members(self) -> tuple[object, ...]:
        return self.parameter, self.result


@dataclass(slots=True, eq=False)
class Tensor(Compound):
    left: Type
    right: Type

    def members(self) -> tuple[object, ...]:
        return self.left, self.right


@dataclass(slots=True, eq=False)
class With(Compound):
    left: Type
    right: Type

    def members(self) -> tuple[object, ...]:
        return self.left, self.right


@dataclass(slots=True, eq=False)
class Sum(Compound):
    left: Type
    right: Type

    def members(self) -> tuple[object, ...]:
        return self.left, self.right


@dataclass(slots=True, eq=False)
class Box(Compound):
    grade: Grade
    content: Type

    def members(self) -> tuple[object, ...]:
        return self.grade, self.content


@dataclass(slots=True, eq=False)
class Mu(Compound):
    """`body` refers to the whole type by `Bound`; `variable` is only for printing."""

    body: Type
    variable: str = "s"

    def members(self) -> tuple[object, ...]:
        return (self.body,)


@dataclass(slots=True, unsafe_hash=True)
class Bound(Type):
    """The variable of an enclosing `Mu`: 0 is the nearest."""

    index: int


@dataclass(slots=True, eq=False)
class Data(Compound):
    name: Name
    arguments: tuple[Type, ...] = ()

    def members(self) -> tuple[object, ...]:
        return self.name, *self.arguments


BUILTIN_MODULE: Final = "<builtin>"
PRELUDE_MODULE: Final = "<prelude>"

INT: Final = Numeric("Int")
REAL: Final = Numeric("Real")
UNIT: Final = Data(Name(BUILTIN_MODULE, "Unit"))
VOID: Final = Data(Name(BUILTIN_MODULE, "Void"))
BOOL: Final = Data(Name(BUILTIN_MODULE, "Bool"))
