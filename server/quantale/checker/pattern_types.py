"""The typing rules of patterns."""

from __future__ import annotations

from quantale.checker.explanations.mismatches import describe
from quantale.checker.inference import Inference
from quantale.checker.report import counted
from quantale.checker.scope import UNKNOWN
from quantale.checker.targets import Local, LocalKind
from quantale.checker.unification import Kind, resolve
from quantale.core.types import REAL, UNIT, Box, Tensor, Type, With
from quantale.syntax import tree


class Bindings:
    """The variables of one pattern, which are in scope from `bind` until `release`."""

    __slots__ = ("body", "inference", "kind", "names", "refutable")

    def __init__(self, inference: Inference, body: tree.Node, kind: LocalKind) -> None:
        self.inference = inference
        self.body = body
        self.kind = kind
        self.names: set[str] = set()
        self.refutable = False

    def bind_alone(self, pattern: tree.Pattern, type_: Type) -> Bindings:
        """Bind a pattern that has no alternative, and so must cover its type."""
        self.bind(pattern, type_)
        if self.refutable:
            self.inference.matches.append(pattern)
        return self

    def bind_annotated(self, pattern: tree.AnnotatedPattern, type_: Type) -> Bindings:
        """Like `bind_alone`, when `type_` is what the annotation has been resolved to."""
        self.inference.types[pattern] = type_
        return self.bind_alone(pattern.pattern, type_)

    def release(self) -> None:
        for name in self.names:
            self.inference.visible[name].pop()

    def bind(self, pattern: tree.Pattern, type_: Type) -> None:
        inference = self.inference
        inference.types[pattern] = type_
        if isinstance(pattern, tree.VariablePattern):
            self._variable(pattern)
        elif isinstance(pattern, tree.BoxPattern):
            box = inference.as_box(type_, pattern)
            if box is None:
                hint = "`[ ]` opens a box, whose type has a grade, as in `!2 Int`"
                self._mismatch(pattern, "a box", type_, hint)
            else:
                inference.types[pattern] = box
            self.bind(pattern.content, UNKNOWN if box is None else box.content)
        elif isinstance(pattern, tree.ConstructorPattern):
            self._constructor(pattern, type_)
        elif isinstance(pattern, tree.TuplePattern):
            self._tuple(pattern, type_)
        elif isinstance(pattern, tree.AnnotatedPattern):
            annotation = inference.types[pattern] = inference.annotations.resolve(pattern.type)
            inference.fit(type_, annotation, pattern)
            self.bind(pattern.pattern, annotation)
        elif isinstance(pattern, tree.NumberPattern):
            self.refutable = True
            if not isinstance(pattern.value, int):
                inference.fit(type_, REAL, pattern)
            elif not inference.narrow(type_, Kind.NUMERIC):
                self._mismatch(pattern, "a number", type_)
        elif isinstance(pattern, tree.FoldPattern):
            self.bind(pattern.content, inference.unrolled(type_, pattern, folds=False))

    def _variable(self, pattern: tree.VariablePattern) -> None:
        inference, name = self.inference, pattern.name
        local = inference.references[pattern] = Local(name, pattern, self.body, self.kind)
        inference.locals.append(local)
        if name in self.names:
            hint = "each variable of a pattern needs a name of its own; `_` binds nothing"
            inference.report.error("name", f"`{name}` is bound twice here", pattern, hint=hint)
        else:
            self.names.add(name)
            inference.visible.setdefault(name, []).append(local)

    def _tuple(self, pattern: tree.TuplePattern, type_: Type) -> None:
        if not pattern.parts:
            self.inference.fit(type_, UNIT, pattern)
            return
        rest = type_
        for part in pattern.parts[:-1]:
            pair = self.inference.as_pair(rest, Tensor)
            if pair is None:
                lazy = type(resolve(rest)) is With
                hint = "the sides of an `A & B` are taken with `fst` and `snd`" if lazy else None
                self._mismatch(pattern, f"a tuple of {len(pattern.parts)} parts", type_, hint)
                pair = Tensor(UNKNOWN, UNKNOWN)
            self.bind(part, pair.left)
            rest = pair.right
        self.bind(pattern.parts[-1], rest)

    def _constructor(self, pattern: tree.ConstructorPattern, type_: Type) -> None:
        inference, tag = self.inference, pattern.name.text
        self.refutable = True
        fields: tuple[Type, ...] = ()
        if (constructor := inference.constructor(tag, pattern.name, type_)) is not None:
            fields, result = constructor
            inference.fit(type_, result, pattern)
            if len(fields) != len(pattern.fields):
                message = (
                    f"`{tag}` has {counted(len(fields), 'field')}, "
                    f"but this pattern gives it {len(pattern.fields) or 'none'}"
                )
                inference.report.error("type", message, pattern)
        for index, field in enumerate(pattern.fields):
            self.bind(field, fields[index] if index < len(fields) else UNKNOWN)

    def _mismatch(
        self, pattern: tree.Pattern, shape: str, type_: Type, hint: str | None = None
    ) -> None:
        if self.inference.report.malformed:
            return
        if type(resolve(type_)) is Box:
            hint = "open the box first, with the pattern `[...]`"
        message = f"this pattern matches {shape}, not {describe(self.inference, type_)}"
        self.inference.report.error("type", message, pattern, hint=hint)
