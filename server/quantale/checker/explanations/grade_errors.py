"""Words for a pattern that asks for more than it is allowed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

from quantale.checker.analysis import Analysis
from quantale.checker.explanations.overdrafts import Overdraft
from quantale.checker.explanations.working import (
    branches,
    formula,
    leaves_of,
)
from quantale.checker.explanations.written import grade_mark
from quantale.checker.grading.demands import Scaling
from quantale.checker.grading.inertness import is_effect
from quantale.checker.grading.rules import Grading
from quantale.checker.report import counted, label
from quantale.checker.targets import Local
from quantale.grades.extended import INFINITY
from quantale.grades.protocol import Grade
from quantale.grades.words import Explanation
from quantale.syntax import tree
from quantale.syntax.diagnostics import Diagnostic, Label

_MOST_LABELS: Final = 200
_MOST_LEAVES: Final = 4
_LONGEST_FORMULA: Final = 200


def describe_overdraft(
    overdraft: Overdraft, analysis: Analysis, written: Mapping[tree.Node, tree.Type]
) -> Diagnostic:
    grading = analysis.traced
    excess, local, working, flow, explanation = overdraft
    algebra = grading.algebra
    is_flow = explanation.observer is not None and len(algebra.factors()) == 1
    labels = _allowance_labels(overdraft, written)
    for use in working.uses[:_MOST_LABELS]:
        harmless = is_flow and algebra.leq(use.grade, excess.allowed)
        labels.append(label(use.node, "this use is allowed" if harmless else explanation.use))
    scalings = [s for s in working.scalings if not is_flow and _matters(s, excess.allowed, grading)]
    if explanation.observer is not None:
        labels += [
            label(node, "it is read here under this name") for node in flow.through[:_MOST_LABELS]
        ]
        scalings += [flow.culprit] if flow.culprit else []
    for scaling in scalings[:_MOST_LABELS]:
        labels += _scaling_labels(scaling, explanation, grading)
    labels += [label(branch, "not used on this path") for branch in working.absences[:_MOST_LABELS]]

    notes = []
    if len(working.uses) > _MOST_LABELS:
        notes.append(f"it occurs {counted(len(working.uses), 'time')}; the first are marked")
    if local and not is_flow and (scalings or working.has_branches):
        text, total = formula(grading.demands[local], algebra), algebra.show(excess.needed)
        if len(text) <= _LONGEST_FORMULA and text not in (total, f"({total})"):
            legend = ", where `∨` is the least grade that covers both" if "∨" in text else ""
            notes.append(f"in all: {text} = {total}{legend}")
    caption = explanation.branch if local is None and flow.route == "branch" else ""
    return Diagnostic(
        "grade",
        explanation.message,
        label(excess.pattern, caption),
        tuple(dict.fromkeys(labels)),
        tuple(notes),
        _hint(overdraft, analysis, written),
    )


def _allowance_labels(overdraft: Overdraft, written: Mapping[tree.Node, tree.Type]) -> list[Label]:
    boxes, allowance = overdraft.excess.boxes, overdraft.explanation.allowance
    types = [type_ for box in boxes if isinstance(type_ := written.get(box), tree.BoxType)]
    if len(boxes) == 1:
        if types:
            return [label(grade_mark(types[0]), allowance)]
        return [label(boxes[0], f"this box {allowance}")]
    return [label(grade_mark(type_), "the grades of nested boxes multiply") for type_ in types]


def _matters(scaling: Scaling, allowed: Grade, grading: Grading) -> bool:
    """A factor of 1 is worth a label only where less than 1 is allowed."""
    algebra = grading.algebra
    if scaling.asked != algebra.one:
        return True
    surprising = branches(scaling) or _is_division(scaling.outer)
    return surprising and algebra.leq(allowed, algebra.one) and allowed != algebra.one


def _is_division(term: tree.Node) -> bool:
    return isinstance(term, tree.Operation) and term.operator == "/"


def _scaling_labels(scaling: Scaling, explanation: Explanation, grading: Grading) -> list[Label]:
    algebra, outer = grading.algebra, scaling.outer
    floor = [_floor_label(scaling, explanation)] if scaling.factor != scaling.asked else []
    if scaling.kind == "box":
        return [*floor, label(_opening(outer), f"this box has grade {algebra.show(scaling.asked)}")]
    if isinstance(outer, tree.Operation) and scaling.kind == "operand":
        return [*floor, label(_opening(outer), _operator_words(outer, scaling, grading))]
    leaves = [leaf for leaf in leaves_of(outer, grading) if leaf[1] != algebra.one]
    labels = floor
    if branches(scaling):
        leaves = [leaf for leaf in leaves if not algebra.leq(leaf[1], algebra.one)]
        if all(grade != scaling.asked for _, grade in leaves):
            labels.append(label(_opening(outer), explanation.branch))
    deciding = [leaf for leaf in leaves if leaf[1] == scaling.asked][:1]
    return labels + [_leaf_label(*leaf, grading) for leaf in deciding or leaves[:_MOST_LEAVES]]


def _leaf_label(pattern: tree.Pattern, grade: Grade, grading: Grading) -> Label:
    algebra = grading.algebra
    if isinstance(pattern, tree.NumberPattern):
        return label(pattern, "a small change can make a number match or not")
    if isinstance(pattern, tree.BoxPattern):
        return label(
            pattern, f"opening this box for what is inside takes {algebra.describe(grade)}"
        )
    name = f"`{pattern.name}`" if isinstance(pattern, tree.VariablePattern) else "this"
    if _is_dropped(pattern, grading):
        return label(pattern, f"{name} is dropped")
    return label(pattern, f"{name} needs {algebra.describe(grade)}")


def _is_dropped(pattern: tree.Pattern, grading: Grading) -> bool:
    local = grading.inference.references.get(pattern)
    return not isinstance(local, Local) or local not in grading.demands


def _floor_label(scaling: Scaling, explanation: Explanation) -> Label:
    running = scaling.computation
    if running is None:
        return label(_opening(scaling.outer), "a `let` counts what it binds at least once")
    if is_effect(running):
        cause = "this has an effect"
    elif isinstance(running, tree.Variable):
        cause = f"`{running.name}` might not return"
    else:
        cause = f"this {'call ' * isinstance(running, tree.Apply)}might not return"
    return label(running, f"{cause}, {explanation.floor}")


def _operator_words(operation: tree.Operation, scaling: Scaling, grading: Grading) -> str:
    if scaling.asked == grading.algebra.one:
        return "this counts as 1: the division of `Int`s rounds"
    if scaling.asked != grading.algebra.slope(INFINITY):
        return f"this multiplies by {grading.algebra.show(scaling.asked)}"
    if operation.operator in ("*", "/"):
        return "without a literal constant, this has no bounded slope"
    return f"a small change can make the result of `{operation.operator}` jump"


def _opening(term: tree.Node) -> tree.Node:
    """The keyword, bracket or operator that a term is known by."""
    if isinstance(term, tree.Operation):
        return tree.Node(term.operator_start, term.operator_start + len(term.operator))
    widths = {tree.Let: len("let"), tree.If: len("if"), tree.Case: len("case")}
    return tree.Node(term.start, term.start + widths.get(type(term), 1))


def _hint(
    overdraft: Overdraft, analysis: Analysis, written: Mapping[tree.Node, tree.Type]
) -> str | None:
    excess, local = overdraft.excess, overdraft.local
    algebra, declaration = analysis.inference.algebra, analysis.declaration
    if overdraft.explanation.observer is not None:
        if overdraft.flow.route == "binding":
            return (
                f"bind it in a box: `let [y] : !{algebra.show_atom(excess.allowed)} A = [...] in`"
            )
        if overdraft.flow.route == "termination":
            return "what might not return may read a secret only once it is delayed: `[\\_. ...]`"
        if overdraft.flow.route == "effect":
            return "bind the effect first, outside the box: `let coin = ... in`"
        return None
    if excess.boxes:
        return None
    name = local.name if local else "_"
    if isinstance(declaration, tree.Definition) and excess.whole in declaration.parameters:
        content = "..."
        if (type_ := written.get(excess.pattern)) is not None:
            content = analysis.report.excerpt(type_, content).strip("`")
            if isinstance(type_, (tree.TypeOperation, tree.MuType, tree.BoxType)):
                content = f"({content})"
        return f"only a box has another grade; `([{name}] : !? {content})` asks for the least"
    grade = algebra.show_atom(algebra.writable(excess.needed))
    return (
        "`A -o B`, also written `A -> B`, takes its argument at grade 1; "
        f"for grade {grade}, write `\\[{name}]. ...` at the type `!{grade} A -o B`"
    )
