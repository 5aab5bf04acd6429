"""A derivation as a short list of steps, and the relation that its cycles close."""

from __future__ import annotations

from typing import Final, NamedTuple

from quantale.equivalence.proof.derivations import CITATION, Derivation, Words
from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.wording import show_goal

_MAX_STEPS: Final = 24
_MAX_CLAUSES: Final = 4
_MAX_RELATED: Final = 12


class _Clause(NamedTuple):
    words: Words
    is_case: bool = False
    cites: Goal | None = None


class Presentation:
    def __init__(self, proof: Derivation) -> None:
        self._numbers: dict[int, int] = {}
        self._related: list[Goal] = []
        self._lines: list[list[_Clause]] = []
        self._visit(proof, [])

    def steps(self) -> tuple[str, ...]:
        more = len(self._lines) - _MAX_STEPS
        shown = self._lines[:_MAX_STEPS] if more > 1 else self._lines
        rest = [f"{more:,} more steps of the same kinds"] * (more > 1)
        return (*[self._sentence(line) for line in shown], *rest)

    def relation(self) -> tuple[str, ...]:
        shown = self._related[:_MAX_RELATED]
        return tuple(f"({number}) {show_goal(goal)}" for number, goal in enumerate(shown, 1))

    def _visit(self, step: Derivation, line: list[_Clause]) -> None:
        """A run of steps with one premise each makes one line. `line` is how that begins."""
        if step.case:
            line = [*line, _Clause(step.case, is_case=True)]
        if (hypothesis := step.hypothesis) is not None:
            if number := self._numbers.get(id(hypothesis)):
                self._lines.append([*line, _Clause(f"this was shown as ({number})")])
                return
            self._related.append(hypothesis)
            number = self._numbers[id(hypothesis)] = len(self._related)
            line = [*line, _Clause(f"call this goal ({number})")]
        if step.says:
            line = [*line, _Clause(step.says, cites=step.cites)]
        premises = [premise for premise in step.premises if _speaks(premise)]
        full = len(line) >= _MAX_CLAUSES and not line[-1].is_case
        goes_on = len(premises) == 1 and not (full and premises[0].premises)
        if line and not goes_on and not (premises and line[-1].is_case):
            self._lines.append(line)
            line = []
        for premise in premises:
            self._visit(premise, line)
            line = []

    def _sentence(self, line: list[_Clause]) -> str:
        clauses = [each.words if isinstance(each.words, str) else each.words() for each in line]
        text, joint = "", ""
        for index, (clause, words) in enumerate(zip(line, clauses, strict=True)):
            following = clauses[index + 1] if index + 1 < len(clauses) else ""
            if clause.is_case and following.startswith(words.removeprefix("for ")):
                continue
            if clause.cites is not None:
                words = words.replace(CITATION, f"({self._numbers[id(clause.cites)]})")
            if text and words.startswith("by ") and not line[index - 1].is_case:
                joint = " "
            text += joint + words
            joint = (
                (", " if line[index + 1 :] and line[index + 1].is_case else ": ")
                if clause.is_case
                else "; "
            )
        return text


def _speaks(step: Derivation) -> bool:
    return bool(step.says or step.hypothesis) or any([_speaks(each) for each in step.premises])  # noqa: C419
