"""A witness in words: "apply both to `3`, take `snd`: `4` against `5`"."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from quantale.core.terms import PAIR_TAG
from quantale.equivalence.experiments import Step
from quantale.equivalence.reports import charts, wording
from quantale.equivalence.reports.blocks import Block, Items, Paragraph
from quantale.equivalence.results import Experiment, Witness

_LONGEST_PERIOD: Final = 6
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
    if experiment.parts:
        adds = experiment.distributions is None
        blocks.append(Paragraph("The distances of these parts add:" if adds else "From there:"))
        blocks.append(Items([_part(part) for part in experiment.parts]))
    return blocks


def _part(part: Experiment) -> list[Block]:
    return [*_experiment(part, "compare"), Paragraph(f"That is {wording.amount(part.distance)}.")]


def _clauses(steps: Sequence[Step]) -> list[str]:
    """A run of steps that repeats is given once, with its count."""
    phrases = [_phrase(step) for step in steps]
    clauses, start = [], 0
    while start < len(phrases):
        runs = [(_repeats(phrases, start, n), n) for n in range(1, _LONGEST_PERIOD + 1)]
        count, period = max(runs, key=lambda run: (run[0] > 2) * run[0] * run[1])
        if count > 2:
            clauses.append(f"{count} times ({', '.join(phrases[start : start + period])})")
            start += count * period
        elif start and steps[start].action == "apply" and clauses[-1].startswith("apply"):
            clauses[-1] += f" and `{steps[start].detail}`"
            start += 1
        else:
            clauses.append(phrases[start])
            start += 1
    return clauses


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
