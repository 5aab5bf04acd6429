"""What backs a result: the proof, the witness, or what was tried."""

from __future__ import annotations

from quantale.equivalence.reports import charts, wording
from quantale.equivalence.reports.blocks import Block, Items, Listing, Paragraph, Section, Table
from quantale.equivalence.reports.narration import narrate
from quantale.equivalence.reports.summaries import is_cut_short
from quantale.equivalence.results import Answer, Evaluated, LeakSearch, Refutation, Result


def body(result: Result, *, brief: bool) -> list[Block]:
    """A `brief` one does not repeat what the summary has said."""
    if isinstance(result, Evaluated):
        return _evaluation(result, brief)
    return _leak(result) if isinstance(result, LeakSearch) else _answer(result)


def _answer(answer: Answer) -> list[Block]:
    blocks: list[Block] = []
    if len(answer.observers) > 1:
        rows = [[f"`{level}`", wording.distance(each)] for level, each in answer.observers.items()]
        blocks.append(Table([["observer", "distance"], *rows]))
    if answer.refutation is not None:
        heading = "Witness" if answer.verdict == "refuted" else "Lower bound"
        blocks.append(Section(heading, _refutation(answer.refutation)))
    if answer.proof:
        heading = "Proof" if answer.verdict == "proved" else "Upper bound"
        steps = [wording.sentence(step) for step in answer.proof]
        blocks.append(Section(heading, [Items(steps, numbered=len(steps) > 1)]))
    if answer.relation:
        pairs = [line for pair in answer.relation for line in pair.replace("`", "").splitlines()]
        blocks.append(Section("The relation that it closes", [Listing(pairs, "quantale")]))
    if answer.illustration is not None:
        blocks.append(Section("The two sides", narrate(answer.illustration)))
    if answer.verdict == "unknown":
        if answer.tried:
            blocks.append(Section("Tried", [Items([wording.sentence(x) for x in answer.tried])]))
        if answer.stuck:
            goal = Listing(answer.stuck.replace("`", "").splitlines(), "quantale")
            blocks.append(Section("The goal that stuck", [goal]))
    return blocks


def _refutation(refutation: Refutation) -> list[Block]:
    shown = refutation.witness.experiment.distance
    closing = f"This shows a distance of {wording.amount(shown)}."
    if refutation.distance > shown:
        closing += f" Carried on without end, it tends to {wording.amount(refutation.distance)}."
    return [*narrate(refutation.witness), Paragraph(closing)]


def _evaluation(result: Evaluated, brief: bool) -> list[Block]:
    blocks: list[Block] = []
    if result.distribution is not None:
        if not brief or result.distribution.effect == "probability" or is_cut_short(result):
            blocks.append(charts.chart([result.distribution]))
    elif result.value is not None and (not brief or is_cut_short(result)):
        blocks.append(Listing([result.value], "quantale"))
    if result.reason and (not brief or result.value is not None or result.diverges):
        blocks.append(Paragraph(wording.sentence(result.reason)))
    return blocks


def _leak(search: LeakSearch) -> list[Block]:
    leak = search.leak
    if leak is None:
        caution = "The grade error stands: finding no leak does not show that there is none."
        return [Paragraph(wording.sentence(search.reason or "")), Paragraph(caution)]
    one, other = leak.inputs
    to_whom = f" to {leak.observer}" if leak.observer else ""
    if leak.allowed:
        promise = (
            f"By their type, `{one}` and `{other}` are {wording.amount(leak.allowed)} apart"
            f"{to_whom}, so the results should be no farther."
        )
    else:
        promise = (
            f"By their type, `{one}` and `{other}` look alike{to_whom}. So should the results."
        )
    runs = Table([["run", "call"], ["left", f"`{leak.calls[0]}`"], ["right", f"`{leak.calls[1]}`"]])
    witness = Refutation(leak.witness.experiment.distance, leak.witness)
    return [Paragraph(promise), runs, Section("Witness", _refutation(witness))]
