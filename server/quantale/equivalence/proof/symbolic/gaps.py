"""Where two terms differ, and by how much their types let each difference count.

This is the paper's congruence theorem: `d(C[v], C[w]) ≤ Σ weight(j) * d(v, w)`.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Final, NamedTuple

from quantale.core.types import Numeric, Type
from quantale.equivalence.proof.symbolic import linear
from quantale.equivalence.proof.symbolic.facts import Facts
from quantale.equivalence.proof.symbolic.kinds import is_scalar
from quantale.equivalence.proof.symbolic.nodes import (
    AFTER,
    APPLY,
    CALL,
    CONSTRUCT,
    LINEAR,
    NUMBER,
    PRIMITIVE,
    PROJECT,
    SYMBOL,
    Node,
    all_risks,
    argument_types,
    head_of,
)
from quantale.equivalence.proof.symbolic.setting import Setting
from quantale.grades.extended import INFINITY, ONE, ZERO, Extended, plus, times

_SLOPE_ONE: Final = frozenset({"+", "-", "negate", "abs", "min", "max", "real"})


class Part(NamedTuple):
    """Two terms whose distance counts between `least` and `weight` times in a larger one."""

    left: Node
    right: Node
    type: Type | None
    weight: Extended = ONE
    least: Extended = ONE

    @property
    def clashes(self) -> bool:
        both_built = self.left.kind is CONSTRUCT and self.right.kind is CONSTRUCT
        return both_built and self.type is not None and self.left.head != self.right.head


def fields_apart(setting: Setting, whole: Part, observer: str | None) -> list[Part]:
    """Goes inside the constructors that the two have in common."""
    left, right, type_ = whole.left, whole.right, whole.type
    if left is right:
        return []
    if type_ is None:
        return [whole]
    setting.budget.spend()
    kinds = setting.kinds
    weight = kinds.weight(type_, observer)
    if not weight and left.pure and right.pure:
        # The content is hidden, but not whether it is computed.
        may_diverge = bool(left.risks or right.risks)
        return [Part(left, right, None, max(whole.weight, ONE), ZERO)] * may_diverge
    if left.kind is not CONSTRUCT or right.kind is not CONSTRUCT or whole.clashes:
        return [whole]
    weight, least = (
        times(whole.weight, weight or ONE),
        times(whole.least, kinds.least_weight(type_)),
    )
    fields = zip(left.args, right.args, kinds.fields(type_, left.head), strict=True)
    return [
        part
        for one, other, inner in fields
        for part in fields_apart(setting, Part(one, other, inner, weight, least), observer)
    ]


def arguments_apart(setting: Setting, left: Node, right: Node) -> list[Part] | None:
    """If the two differ only in the arguments of one operation, those arguments."""
    kind = left.kind
    if kind is not right.kind or left.head != right.head or len(left.args) != len(right.args):
        return None
    if not left.args or kind in (CONSTRUCT, AFTER) or not _obeys_its_type(setting, left):
        return None
    parts = []
    shared = [one for one, other in zip(left.args, right.args, strict=True) if one is other]
    types = zip(argument_types(left), argument_types(right), strict=True)
    for index, (type_, also) in enumerate(types):
        one, other = left.args[index], right.args[index]
        if one is not other:
            if type_ is None or type_ != also:
                return None
            if index or kind not in (APPLY, PROJECT) or not (one.is_stuck or one.kind is SYMBOL):
                parts.append(Part(one, other, type_, _weight(setting, left, index, shared), ZERO))
            elif (earlier := arguments_apart(setting, one, other)) is None:
                # To compare two unknown functions would be to apply them again.
                return None
            else:
                parts += earlier
    return parts


def differences(setting: Setting, whole: Part, observer: str | None) -> list[Part]:
    """Goes inside all that the two have in common, but stops at numbers and truth values."""
    parts = []
    for part in fields_apart(setting, whole, observer):
        stops = part.type is None or is_scalar(part.type)
        inner = None if stops else arguments_apart(setting, part.left, part.right)
        if inner is None:
            parts.append(part)
        for argument in inner or ():
            parts += differences(setting, _within(part, argument), observer)
    return parts


def call_differences(
    setting: Setting, one: Node, other: Node, observer: str | None
) -> list[Part] | None:
    arguments = arguments_apart(setting, one, other) if head_of(one) == head_of(other) else None
    if arguments is None:
        return None
    return [part for argument in arguments for part in differences(setting, argument, observer)]


def constant_gap(
    setting: Setting, facts: Facts, whole: Part, observer: str | None
) -> tuple[Extended, bool]:
    """An upper bound on `d` from the form of the terms alone, and whether it is exact."""
    metric, exact = setting.metric, True
    total: Extended = ZERO
    for part in fields_apart(setting, whole, observer):
        setting.budget.spend()
        left, right = part.left, part.right
        gap: Extended = ZERO
        if part.type is None:
            if set(facts.in_doubt(left)) != set(facts.in_doubt(right)):
                return INFINITY, False
        elif (offset := _offset(setting, part)) is not None:
            gap = times(part.weight, metric.between_numbers(offset, 0))
        elif (arguments := arguments_apart(setting, left, right)) is None:
            return INFINITY, False
        else:
            exact = False
            for argument in arguments:
                gap = plus(gap, constant_gap(setting, facts, _within(part, argument), observer)[0])
        total = plus(total, gap)
        if total == INFINITY:
            return total, False
    return total, exact


def return_together(setting: Setting, facts: Facts, one: Node, other: Node) -> bool:
    """Whether the two are a finite distance apart for some observer, so both return or neither."""
    algebra = setting.metric.algebra
    parts = call_differences(setting, one, other, next(iter(algebra.levels), None))
    if parts is None or facts.in_doubt(*one.args, *other.args):
        return False
    return all(
        part.type is None
        or (algebra.measures_numbers and isinstance(part.type, Numeric) and part.weight < INFINITY)
        for part in parts
    )


def _offset(setting: Setting, part: Part) -> linear.Scalar | None:
    """The constant by which two sums differ, if they run the same computations."""
    left, right = part.left, part.right
    if not isinstance(part.type, Numeric) or not (left.pure and right.pure):
        return None
    if left.kind not in (NUMBER, LINEAR) and right.kind not in (NUMBER, LINEAR):
        return None
    (one, atoms), (other, more) = linear.summands(left), linear.summands(right)
    return one - other if atoms == more and set(all_risks(left)) == set(all_risks(right)) else None


def _within(outer: Part, inner: Part) -> Part:
    return inner._replace(weight=times(outer.weight, inner.weight))


def _obeys_its_type(setting: Setting, node: Node) -> bool:
    """An unknown function passes the checker, even where the file's own definitions do not."""
    if node.kind is APPLY or node.kind is PROJECT:
        return node.args[0].kind is SYMBOL or _obeys_its_type(setting, node.args[0])
    return setting.trust_types or node.kind in (PRIMITIVE, LINEAR)


def _weight(setting: Setting, node: Node, index: int, shared: list[Node]) -> Extended:
    if node.kind in (CALL, APPLY, PROJECT):
        return ONE
    if not setting.metric.algebra.measures_numbers:
        # Two such values are the same or far apart, and nothing is farther.
        type_ = argument_types(node)[index]
        return ONE if type_ is not None and setting.kinds.is_plain(type_) else INFINITY
    if node.kind is LINEAR:
        return abs(Fraction(node.head[1][index]))
    if node.kind is not PRIMITIVE:
        return INFINITY
    if node.head == "*" and len(shared) == 1 and shared[0].kind is NUMBER and shared[0].head:
        return abs(Fraction(shared[0].head))
    return ONE if node.head in _SLOPE_ONE else INFINITY
