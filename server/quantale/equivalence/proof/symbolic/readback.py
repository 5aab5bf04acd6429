"""From symbolic terms back to core terms, to print them or to run them on the machine."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Final

from quantale.core import terms
from quantale.core.terms import Binder, Pattern, Term
from quantale.core.types import INT, PRELUDE_MODULE, REAL, UNIT, Name
from quantale.equivalence.proof.symbolic import nodes
from quantale.equivalence.proof.symbolic.nodes import Code, Node, Shape
from quantale.machine.printing import ELLIPSIS, show_term

_DIVERGE: Final = Name(PRELUDE_MODULE, "diverge")
_MAX_SHOWN_CHARACTERS: Final = 160
_OPPOSITE: Final = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
# Sharing is lost on the way back, so a larger term could take exponential time.
_MAX_RUN_SIZE: Final = 200_000
_MAX_SHOWN_SIZE: Final = 2_000


def show(node: Node, limit: int = _MAX_SHOWN_CHARACTERS) -> str:
    return ELLIPSIS if node.size > _MAX_SHOWN_SIZE else show_term(_readable(node), limit)


def show_comparison(node: Node, *, holds: bool) -> str:
    """With the terms that are subtracted moved to the other side."""
    operator = node.head if holds else _OPPOSITE[node.head]
    left, right = node.args
    if left.kind is nodes.LINEAR and right.kind is nodes.NUMBER and min(left.head[1]) < 0:
        terms_ = list(zip(left.head[1], [_readable(atom) for atom in left.args], strict=True))
        kept, moved = [[(s * sign, t) for s, t in terms_ if s * sign > 0] for sign in (1, -1)]
        sides = [
            _linear(constant, [scale for scale, _ in side], [term for _, term in side])
            for constant, side in ((0, kept), (right.head, moved))
        ]
    else:
        sides = [_readable(left), _readable(right)]
    return show_term(_operation(operator, *sides), _MAX_SHOWN_CHARACTERS)


def _readable(node: Node) -> Term:
    if node.kind is nodes.CONSTRUCT and node.made_by and node.made_by.size <= _MAX_SHOWN_SIZE:
        return _readable(node.made_by)
    return _term(node, [_readable(argument) for argument in node.args], ())


def can_run(node: Node) -> bool:
    """Whether reading it back gives a closed term with the same meaning."""
    if node.symbols or node.size > _MAX_RUN_SIZE:
        return False
    coded = [] if node.is_value else nodes.subterms(node)
    return all(
        captured.is_value or not captured.risks
        for part in coded
        if isinstance(part.head, Code)
        for captured in part.args[part.kind is nodes.MATCH :]
    )


def read_back(node: Node, slots: Sequence[Term] = ()) -> Term:
    """Captured terms move under their binders, so the meaning is kept only if they are values.

    Neither the machine nor the printer reads types, so only numbers get their own.
    """
    return _term(node, [read_back(argument, slots) for argument in node.args], slots)


def _term(node: Node, args: list[Term], slots: Sequence[Term]) -> Term:
    head = node.head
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


def _size_of(value: int | Fraction) -> Term:
    return _number(max(value, -value))


def _linear(
    constant: int | Fraction, coefficients: Sequence[int | Fraction], atoms: Sequence[Term]
) -> Term:
    summands = [
        (scale > 0, atom if scale in (1, -1) else _operation("*", _size_of(scale), atom))
        for scale, atom in zip(coefficients, atoms, strict=True)
    ]
    if constant:
        summands.append((constant > 0, _size_of(constant)))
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
