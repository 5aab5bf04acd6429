"""A witness in words: "apply both to `3`, take `snd`: `4` against `5`"."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Final

from quantale.core.terms import PAIR_TAG
from quantale.equivalence.experiments import Step
from quantale.equivalence.reports import charts, wording
from quantale.equivalence.reports.blocks import Block, Items, Paragraph
from quantale.equivalence.results import Experiment, Witness
from quantale.grades.extended import ZERO, Extended, plus, times

_LONGEST_PERIOD: Final = 6
_MAX_SUMMANDS: Final = 6
_MAX_CLAUSES_IN_A_SENTENCE: Final = 5


def narrate(witness: Witness) -> list[Block]:
    settings = [
        f"`{name} = {text}`"
        for assignment in (witness.types, witness.grades, witness.bindings)
        for name, text in assignment.items()
    ]
    opening: list[Block] = [Paragraph(f"Let {', '.join(settings)}.")] if settings else []
    return opening + _experiment(witness.experiment, "run both")


def _experiment(experiment: Experiment, by_default: str) -> list[Block]:
    clauses = _clauses(experiment.steps)
    if experiment.between is not None:
        one, other = experiment.between
        clauses.insert(0, f"where the left gives `{one}` and the right `{other}`")
    blocks: list[Block] = []
    if len(clauses) > _MAX_CLAUSES_IN_A_SENTENCE:
        blocks.append(Items([wording.sentence(clause) for clause in clauses], numbered=True))
        clauses = ["this leaves"]
    path = wording.capitalised(", ".join(clauses) or by_default)
    if experiment.distributions is None:
        left, right = wording.outcome(experiment.left), wording.outcome(experiment.right)
        blocks.append(Paragraph(f"{path}: {left} against {right}."))
    else:
        blocks += [Paragraph(f"{path}:"), charts.chart(experiment.distributions, ("left", "right"))]
        if experiment.coupling:
            is_set = experiment.distributions[0].effect == "nondeterminism"
            blocks += charts.coupling(experiment.coupling, is_set)
    blocks += [Paragraph(wording.sentence(argument)) for argument in experiment.arguments]
    if experiment.parts and (leaves := _leaves(experiment, (), experiment.distance)):
        blocks += [Paragraph("The distance is a sum:"), _summands(leaves)]
    elif experiment.parts:
        adds = experiment.distributions is None
        blocks.append(Paragraph("The distances of these parts add:" if adds else "From there:"))
        blocks.append(Items([_part(part) for part in experiment.parts]))
    return blocks


def _leaves(
    experiment: Experiment, path: tuple[Step, ...], share: Extended
) -> list[Experiment] | None:
    """The ends of a tree of sums, each with its whole path and its `share` of the distance.

    None if the tree is more than a sum, as it is under an effect.
    """
    if experiment.distributions is not None:
        return None
    if not experiment.parts:
        return [replace(experiment, steps=path, distance=share)]
    total = reduce(plus, [part.distance for part in experiment.parts])
    leaves = []
    for part in experiment.parts:
        if isinstance(total, float):
            portion = part.distance
        else:
            portion = times(share, part.distance / total) if total else ZERO
        if (inner := _leaves(part, path + part.steps, portion)) is None:
            return None
        leaves += inner
    return leaves


def _summands(leaves: Sequence[Experiment]) -> Items:
    items = []
    for leaf in leaves[:_MAX_SUMMANDS]:
        left, right = wording.outcome(leaf.left), wording.outcome(leaf.right)
        path, amount = ", ".join(_clauses(leaf.steps)), wording.amount(leaf.distance)
        clauses = [f"{path}: {left} against {right}, which adds {amount}", *leaf.arguments]
        items.append(" ".join(map(wording.sentence, clauses)))
    if rest := leaves[_MAX_SUMMANDS:]:
        amount = wording.amount(reduce(plus, [leaf.distance for leaf in rest]))
        items.append(f"The parts after these add {amount}.")
    return Items(items)


def _part(part: Experiment) -> list[Block]:
    return [*_experiment(part, "compare"), Paragraph(f"That is {wording.amount(part.distance)}.")]


def _clauses(steps: Sequence[Step]) -> list[str]:
    """A run of steps that repeats is given once, with its count."""
    phrases = [_phrase(step) for step in steps]
    clauses, start = [], 0
    while start < len(phrases):
        runs = [(_repeats(phrases, start, n), n) for n in range(1, _LONGEST_PERIOD + 1)]
        count, period = max(runs, key=lambda run: _length_saved(*run))
        if _length_saved(count, period):
            often = "twice" if count == 2 else f"{count} times"
            clauses.append(f"{often} ({', '.join(phrases[start : start + period])})")
            start += count * period
        elif start and steps[start].action == "apply" and clauses[-1].startswith("apply"):
            clauses[-1] += f" and `{steps[start].detail}`"
            start += 1
        else:
            clauses.append(phrases[start])
            start += 1
    return clauses


def _length_saved(count: int, period: int) -> int:
    saved = (count - 1) * period
    return saved if saved > 1 else 0


def _repeats(phrases: Sequence[str], start: int, period: int) -> int:
    unit, end = phrases[start : start + period], start + period
    while phrases[end : end + period] == unit:
        end += period
    return (end - start) // period


def _phrase(step: Step) -> str:
    match step.action:
        case "apply":
            return f"apply both to `{step.detail}`"
        case "take":
            return f"take `{step.detail}`"
        case "open":
            return f"open the box of grade `{step.detail}`"
        case "unfold":
            return "unfold"
    if step.detail == PAIR_TAG:
        return f"take the {'second' if step.index else 'first'} component"
    return f"take field {step.index + 1} of `{step.detail}`"
