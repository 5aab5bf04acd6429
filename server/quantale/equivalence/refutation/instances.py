"""Closed types and grades to put for a claim's variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Final

from quantale.core.operations import substitute
from quantale.core.program import Program
from quantale.core.types import BOOL, INT, UNIT, Function, Type
from quantale.grades.protocol import Grade

# Numbers are many, but booleans are farther apart and cheaper to branch on, and a function's
# behaviour can differ by a little.
_TYPES: Final = (INT, BOOL, Function(UNIT, BOOL))
_MAX_GRADINGS: Final = 27


@dataclass(frozen=True, slots=True)
class Instance:
    types: Mapping[str, Type]
    grades: Mapping[str, Grade]

    def close(self, type_: Type, program: Program) -> Type:
        return substitute(type_, self.types, self.grades, program.algebra)


def instances(
    program: Program, type_variables: Sequence[str], grade_variables: Sequence[str]
) -> list[Instance]:
    """The most promising first: there every type is `Int`, and every grade 1."""
    algebra = program.algebra
    samples = dict.fromkeys(
        [algebra.one, algebra.top, *algebra.samples()] if grade_variables else []
    )
    gradings = list(islice(product(samples, repeat=len(grade_variables)), _MAX_GRADINGS))
    return [
        Instance(
            dict.fromkeys(type_variables, type_), dict(zip(grade_variables, grades, strict=True))
        )
        for type_ in (_TYPES if type_variables else _TYPES[:1])
        for grades in gradings
    ]
