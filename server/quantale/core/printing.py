"""Types and grades as source text."""

from __future__ import annotations

from typing import Any, Final

from quantale.core.operations import free_variables
from quantale.core.types import (
    Bound,
    Box,
    Data,
    Function,
    Mu,
    Numeric,
    Sum,
    Tensor,
    Type,
    Variable,
    With,
)
from quantale.grades.protocol import Algebra
from quantale.grades.symbolic import with_variables

_MU, _ARROW, _SUM, _PRODUCT, _PREFIX, _ATOM = range(6)
_INFIX: Final = {Sum: (" + ", _SUM), Tensor: (" * ", _PRODUCT), With: (" & ", _PRODUCT)}


def show_type(type_: Type, algebra: Algebra[Any], *, atom: bool = False) -> str:
    """With `atom`, the text is in parentheses unless it can stand as an argument without them."""
    printer = _Printer(type_, algebra)
    printer.write(type_, _ATOM if atom else _MU)
    return "".join(printer.pieces)


class _Printer:
    def __init__(self, whole: Type, algebra: Algebra[Any]) -> None:
        self.whole = whole
        self.algebra = with_variables(algebra)
        self.pieces: list[str] = []
        self.bound: list[str] = []
        self.free: tuple[str, ...] | None = None

    def write(self, type_: Type, context: int) -> None:
        out = self.pieces
        opening = len(out)
        out.append("")
        level = _ATOM
        match type_:
            case Numeric(name) | Variable(name):
                out.append(name)
            case Bound(index):
                out.append(self.bound[-1 - index])
            case Data(data, arguments):
                out.append(data.text)
                for argument in arguments:
                    level = _PREFIX
                    out.append(" ")
                    self.write(argument, _ATOM)
            case Box(grade, content):
                level = _PREFIX
                out.append(f"!{self.algebra.show_atom(grade)} ")
                self.write(content, _ATOM)
            case Function(parameter, result):
                level = _ARROW
                self.write(parameter, _SUM)
                out.append(" -o ")
                self.write(result, _ARROW)
            case Sum(left, right) | Tensor(left, right) | With(left, right):
                sign, level = _INFIX[type(type_)]
                self.write(left, level + 1)
                out.append(sign)
                self.write(right, level if type(right) is type(type_) else level + 1)
            case Mu(body, variable):
                level = _MU
                self.bound.append(self._unused(variable))
                out.append(f"mu {self.bound[-1]}. ")
                self.write(body, _MU)
                self.bound.pop()
        if level < context:
            out[opening] = "("
            out.append(")")

    def _unused(self, name: str) -> str:
        if self.free is None:
            self.free = free_variables(self.whole)
        if name in self.bound:
            name += str(len(self.bound))
        while name in self.free or name in self.bound:
            name += "'"
        return name
