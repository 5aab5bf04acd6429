"""Symbolic evaluation to a normal form.

A pure argument is passed before it is known to return, and a guard remembers that it must. A call
stays folded while its body waits on a match, so that it can be recognised when it recurs.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from quantale.equivalence.proof.symbolic import linear
from quantale.equivalence.proof.symbolic.nodes import (
    AFTER,
    APPLY,
    CALL,
    CLOSURE,
    CONSTRUCT,
    LAZY,
    LINEAR,
    MATCH,
    PRIMITIVE,
    PROJECT,
    Code,
    Node,
    Shape,
    unguarded,
)
from quantale.machine.limits import StoppedError

if TYPE_CHECKING:
    from quantale.equivalence.proof.symbolic.setting import Setting

# A function that has once run away is likely to again, and gets only this many unfoldings.
_SUSPECT_FUEL: Final = 12
# A step that might recur for ever costs this many times the fuel of one that cannot.
_ENDLESS_STEP: Final = 16


class _RunawayError(Exception):
    pass


class Reducer:
    """`known` gives the value of a stuck term, if one has been assumed."""

    def __init__(
        self,
        setting: Setting,
        known: Callable[[Node], Node | None],
        fuel: int,
        *,
        use_machine: bool,
    ) -> None:
        self._setting = setting
        self._store = setting.store
        self._known = known
        self._allowance = self._fuel = fuel * _ENDLESS_STEP
        self._use_machine = use_machine
        self._normal: dict[Node, Node] = {}
        self._active: set[Node] = set()
        self.waits_on: dict[Node, Node] = {}
        """For a stuck call or match, the term whose value would let it go on."""
        self.runaways: set[Node] = set()
        """The terms that are stuck only because they ran too long."""
        self.bodies: dict[Node, Node] = {}
        """For a call that stays folded, as much of its body as could be run."""
        self.started: dict[Node, None] = {}
        """Every recursive computation that evaluation came to."""

    def normal(self, node: Node, *, look_up: bool = True) -> Node:
        """Guards are at the top only. `look_up` is off to simplify the term of an equation."""
        if node.is_value:
            return node
        if look_up and (known := self._normal.get(node)) is not None:
            return known
        store = self._store
        args, guards = [], list[Node]()
        for argument in node.args:
            argument = self.normal(argument)
            if argument is store.bottom:
                return argument
            if argument.kind is AFTER:
                guards += argument.args[1:]
                argument = argument.args[0]
            args.append(argument)
        rebuilt = store.make(node.kind, node.head, tuple(args))
        if not look_up:
            return store.after(self._step(rebuilt), guards)
        if rebuilt.recurs:
            self.started[rebuilt] = None
        result = self._normal.get(rebuilt) or self._known(rebuilt)
        if result is None:
            result = self._normal[rebuilt] = self._step(rebuilt)
        result = self._normal[node] = store.after(result, guards) if guards else result
        return result

    def unfold(self, node: Node) -> Node | None:
        """One step of a call, application, projection or match whose arguments are pure."""
        store, first = self._store, node.args[0] if node.args else node
        if node.kind is CALL:
            body = self._setting.translator.body(node.head)
            result = body and store.fill(body, node.args)
        elif node.kind is MATCH:
            result = self._select(node, node.head, first, node.args[1:])
        elif node.kind is APPLY and first.kind is CLOSURE:
            code = self._setting.translator.as_match(first.head)
            result = store.make(MATCH, code, (node.args[1], *first.args))
            result = self._select(result, code, node.args[1], first.args) or result
        elif node.kind is PROJECT and first.kind is LAZY:
            result = store.fill(first.head.arms[node.head][1], first.args)
        else:
            self.waits_on[node] = first
            return None
        return result and store.after(result, node.args)

    def _step(self, node: Node) -> Node:
        kind = node.kind
        if kind is AFTER:
            return self._store.after(node.args[0], node.args[1:])
        if not node.pure and not all(argument.pure for argument in node.args):
            return linear.simplify_effectful(self._store, node)
        if kind is PRIMITIVE or kind is LINEAR:
            return self._calculate(node)
        return self._run(node) if node.is_stuck else node

    def _calculate(self, node: Node) -> Node:
        self._setting.budget.spend(1 + sum([len(argument.args) for argument in node.args]) // 6)
        try:
            result = linear.simplify(self._store, node)
        except StoppedError:
            return node
        if result is not node:
            result = self._known(result) or result
        if (opposite := linear.negated(self._store, result)) and (truth := self._known(opposite)):
            result = self._store.truth(truth.head == "False") if truth.kind is CONSTRUCT else result
        return self._store.after(result, node.args)

    def _run(self, node: Node) -> Node:
        setting = self._setting
        if node in self._active:
            return self._store.bottom
        if node.kind is CALL and self._use_machine and setting.concrete.accepts(node):
            if (value := setting.concrete.value_of(node)) is None:
                self.runaways.add(node)
            return value or node
        outermost = not self._active
        if outermost:
            suspect = node.kind is CALL and node.head in setting.suspects
            self._fuel = _SUSPECT_FUEL * _ENDLESS_STEP if suspect else self._allowance
        ends = node.kind is MATCH or (node.kind is CALL and node.head.shrinks)
        self._fuel -= 1 if ends and self._use_machine else _ENDLESS_STEP
        setting.budget.spend(2)
        self._active.add(node)
        try:
            if self._fuel < 0:
                raise _RunawayError
            body = self.unfold(node)
            result = node if body is None else self.normal(body)
        except _RunawayError:
            if not outermost:
                raise
            self.runaways.add(node)
            if self._use_machine:
                setting.suspects.add(node.head)
            return node
        finally:
            self._active.remove(node)
        waiting = unguarded(result)[0]
        if node.kind is CALL and waiting.kind is MATCH and waiting not in node.args:
            if waiting in self.waits_on:
                self.waits_on[node] = self.waits_on[waiting]
            self.bodies[node] = result
            return node
        if node.kind is CALL:
            _note_maker(result, node)
        return result

    def _select(
        self, node: Node, code: Code, scrutinee: Node, captured: tuple[Node, ...]
    ) -> Node | None:
        for shape, template in code.arms:
            bound: list[Node] = []
            fit = self._fit(shape, scrutinee, bound)
            if fit is True:
                return self._store.fill(template, (*captured, *reversed(bound)))
            if fit is not False:
                self.waits_on[node] = fit
                return None
        return None

    def _fit(self, shape: Shape, node: Node, bound: list[Node]) -> Node | bool:
        """Whether the node fits, or the first term on which that depends."""
        if shape.number is not None:
            test = self.normal(self._store.make(PRIMITIVE, "==", (node, shape.number)))
            test = unguarded(test)[0]
            return test is self._store.true if test.kind is CONSTRUCT else test
        if shape.tag is None:
            bound.append(node)
            return True
        if node.kind is not CONSTRUCT:
            return node
        if node.head != shape.tag:
            return False
        result: Node | bool = True
        for inner, field in zip(shape.fields, node.args, strict=True):
            fit = self._fit(inner, field, bound)
            if fit is False:
                return False
            if result is True:
                result = fit
        return result


def _note_maker(value: Node, call: Node) -> None:
    """A stream or a machine is wrapped code. The wrapping and the code both get the call's name."""
    layers = [value]
    while layers[-1].kind is CONSTRUCT and len(layers[-1].args) == 1:
        layers.append(layers[-1].args[0])
    if len(layers) > 1 and layers[-1].kind in (CLOSURE, LAZY) and layers[-1].serial > call.serial:
        for layer in layers:
            layer.made_by = layer.made_by or call
