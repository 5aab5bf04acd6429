"""From symbolic terms back to core terms, to print them or to run them on the machine."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Final

from quantale.core import terms
from quantale.core.terms import Binder, Pattern, Term
from quantale.core.types import INT, PRELUDE_MODULE, REAL, UNIT, Name
from quantale.equivalence.proof import nodes
from quantale.equivalence.proof.nodes import Code, Node, Shape
from quantale.machine.printing import ELLIPSIS, show_term

_DIVERGE: Final = Name(PRELUDE_MODULE, "diverge")
_MAX_SHOWN_CHARACTERS: Final = 160
# Sharing is lost on the way back, so a larger term could take exponential time.
MAX_READ_BACK: Final = 200_000


def show(node: Node, limit: int = _MAX_SHOWN_CHARACTERS) -> str:
    return ELLIPSIS if node.size > MAX_READ_BACK else show_term(read_back(node), limit)


def read_back(node: Node, slots: Sequence[Term] = ()) -> Term:
    """Captured terms move under their binders, so the meaning is kept only if they are values.

    Neither the machine nor the printer reads types, so only numbers get their own.
    """
    head = node.head
    args = [read_back(argument, slots) for argument in node.args]
    match node.kind:
        case nodes.SLOT:
            filling: Term = slots[head]
            return filling
        case nodes.SYMBOL:
            return terms.Local(head.type, Binder(head.name, head.type))
        case nodes.NUMBER:
            return _number(head)
        case nodes.CONSTRUCT:
            return terms.Construct(UNIT, head, tuple(args))
        case nodes.LINEAR:
            return _linear(head[0], head[1], args)
        case nodes.PRIMITIVE:
            return terms.Primitive(args[0].type if head != "real" else REAL, head, tuple(args))
        case nodes.CLOSURE:
            return terms.Lambda(head.type, *_arms(head, args)[0])
        case nodes.LAZY:
            return terms.LazyPair(head.type, *[body for _, body in _arms(head, args)])
        case nodes.MATCH:
            return terms.Match(head.type, args[0], _arms(head, args[1:]))
        case nodes.CALL:
            call: Term = terms.Global(head.type, head.name)
            for argument in args:
                call = terms.Apply(head.type, call, argument)
            return call
        case nodes.APPLY:
            return terms.Apply(UNIT, args[0], args[1])
        case nodes.PROJECT:
            return terms.Project(UNIT, head, args[0])
        case nodes.AFTER:
            result = args[0]
            for guard in args[1:]:
                result = terms.Match(result.type, guard, ((Binder("_", UNIT), result),))
            return result
        case nodes.CHOICE:
            return terms.Choose(UNIT) if head is None else terms.Flip(UNIT, head)
    return terms.Global(UNIT, _DIVERGE)


def _number(value: int | Fraction) -> Term:
    return terms.Number(REAL if isinstance(value, Fraction) else INT, value)


def _linear(
    constant: int | Fraction, coefficients: Sequence[int | Fraction], atoms: Sequence[Term]
) -> Term:
    summands = [
        (scale > 0, atom if abs(scale) == 1 else _operation("*", _number(abs(scale)), atom))
        for scale, atom in zip(coefficients, atoms, strict=True)
    ]
    if constant:
        summands.append((constant > 0, _number(abs(constant))))
    (positive, total), *rest = sorted(summands, key=lambda summand: not summand[0])
    if not positive:
        total = _operation("negate", total)
    for positive, summand in rest:
        total = _operation("+" if positive else "-", total, summand)
    return total


def _operation(operator: str, *operands: Term) -> Term:
    return terms.Primitive(operands[0].type, operator, operands)


def _arms(code: Code, captured: list[Term]) -> tuple[tuple[Pattern, Term], ...]:
    arms = []
    for (shape, template), names in zip(code.arms, code.names, strict=True):
        binders = [Binder(name, UNIT) for name in names]
        bound = [terms.Local(UNIT, binder) for binder in reversed(binders)]
        arms.append((_pattern(shape, iter(binders)), read_back(template, [*captured, *bound])))
    return tuple(arms)


def _pattern(shape: Shape, binders: Iterator[Binder]) -> Pattern:
    if shape.number is not None:
        return terms.NumberPattern(shape.number.head)
    if shape.tag is None:
        return next(binders)
    return terms.ConstructorPattern(shape.tag, tuple([_pattern(f, binders) for f in shape.fields]))
