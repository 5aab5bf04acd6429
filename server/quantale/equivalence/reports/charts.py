"""Distributions and sets as bar charts in text, and the coupling between two of them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Final

from quantale.equivalence.reports import wording
from quantale.equivalence.reports.blocks import Block, Listing, Paragraph, Table, aligned
from quantale.equivalence.results import DIVERGES, UNEXPLORED, Distribution, Pairing
from quantale.grades.extended import ZERO

_BAR_WIDTH: Final = 16
_EIGHTHS: Final = " ▏▎▍▌▋▊▉"
_MAX_ROWS: Final = 24
_LONGEST_LABEL: Final = 40


def chart(distributions: Sequence[Distribution], headings: Sequence[str] = ()) -> Listing:
    """One row for each outcome, and one column for each distribution."""
    is_set = distributions[0].effect == "nondeterminism"
    columns = [_masses(distribution) for distribution in distributions]
    labels = _merged([list(column) for column in columns])
    shown = set(sorted(labels, key=lambda x: -max(c.get(x, ZERO) for c in columns))[:_MAX_ROWS])
    rows = [(label, [c.get(label, ZERO) for c in columns]) for label in labels if label in shown]
    if hidden := [label for label in labels if label not in shown]:
        rest = [sum([column.get(label, ZERO) for label in hidden], ZERO) for column in columns]
        rows.append((f"{len(hidden)} more", rest))
    for label, masses in (
        (DIVERGES, [each.divergent for each in distributions]),
        (UNEXPLORED, [each.unexplored for each in distributions]),
    ):
        if any(masses):
            rows.append((label, masses))
    cells = [
        [wording.shortened(label, _LONGEST_LABEL), *[_cell(mass, is_set) for mass in masses]]
        for label, masses in rows
    ]
    return Listing(aligned([["", *headings], *cells] if headings else cells))


def coupling(pairings: Sequence[Pairing], is_set: bool) -> list[Block]:
    """The rows that cost the most are those kept, if there are too many."""
    costly = sorted(pairings, key=lambda each: (not each.distance, -each.mass))[:_MAX_ROWS]
    rows = [
        [
            *[wording.outcome(wording.shortened(x, _LONGEST_LABEL)) for x in (p.left, p.right)],
            *([] if is_set else [wording.amount(p.mass)]),
            wording.amount(p.distance),
        ]
        for p in pairings
        if p in costly
    ]
    blocks: list[Block] = [
        Paragraph("Each value, with its nearest:" if is_set else "The cheapest coupling:"),
        Table([["left", "right", *([] if is_set else ["mass"]), "apart"], *rows]),
    ]
    if len(pairings) > len(costly):
        blocks.append(Paragraph(f"{len(pairings) - len(costly)} more rows are left out."))
    return blocks


def _masses(distribution: Distribution) -> dict[str, Fraction]:
    """Values that print alike, as functions do, are numbered."""
    masses: dict[str, Fraction] = {}
    counts: dict[str, int] = {}
    for text, mass in distribution.values:
        counts[text] = counts.get(text, 0) + 1
        masses[text if counts[text] == 1 else f"{text} ({counts[text]})"] = mass
    return masses


def _merged(columns: Sequence[Sequence[str]]) -> list[str]:
    """Every label once: numbers by size, and the others by their text."""
    labels = list(dict.fromkeys(label for column in columns for label in column))
    try:
        return sorted(labels, key=Fraction)
    except ValueError:
        return sorted(labels) if len(columns) > 1 else labels


def _cell(mass: Fraction, is_set: bool) -> str:
    if is_set:
        return "●" if mass else "·"
    whole, part = divmod(max(round(mass * _BAR_WIDTH * 8), bool(mass)), 8)
    bar = ("█" * whole + _EIGHTHS[part]).rstrip()
    return f"{bar} {wording.amount(mass)}" if mass else "0"
