"""A derivation as a short list of steps, and the relation that its cycles close."""

from __future__ import annotations

from typing import Final

from quantale.equivalence.proof.derivations import CITATION, Derivation, Words
from quantale.equivalence.proof.goals import Goal, show_goal

_MAX_STEPS: Final = 24
_MAX_CLAUSES: Final = 5
_MAX_RELATED: Final = 12


class Presentation:
    def __init__(self, proof: Derivation) -> None:
        self._numbers: dict[int, int] = {}
        self._related: list[Goal] = []
        self._lines: list[list[tuple[Words, Derivation]]] = []
        self._shown: set[int] = set()
        self._visit(proof, [])

    def steps(self) -> tuple[str, ...]:
        lines = [text for line in self._lines[: 4 * _MAX_STEPS] if (text := self._sentence(line))]
        if (more := len(self._lines) - _MAX_STEPS) > 1 and len(lines) > _MAX_STEPS:
            return (*lines[:_MAX_STEPS], f"{more:,} more steps of the same kinds")
        return tuple(lines)

    def relation(self) -> tuple[str, ...]:
        shown = self._related[:_MAX_RELATED]
        return tuple(f"({number}) {show_goal(goal)}" for number, goal in enumerate(shown, 1))

    def _visit(self, step: Derivation, line: list[tuple[Words, Derivation]]) -> None:
        """A run of steps with one premise each makes one line."""
        while True:
            if step.case:
                line.append((step.case, step._replace(says=":")))
            if step.hypothesis is not None:
                if id(step.hypothesis) in self._numbers:
                    number = self._numbers[id(step.hypothesis)]
                    self._lines.append([*line, (f"this is ({number})", step)])
                    return
                self._related.append(step.hypothesis)
                number = self._numbers[id(step.hypothesis)] = len(self._related)
                line.append((f"take the goal as hypothesis ({number})", step))
            if step.says:
                line.append((step.says, step))
            if len(line) >= _MAX_CLAUSES and step.premises and not step.premises[0].cites:
                self._lines.append(line)
                line = []
            if len(step.premises) != 1:
                break
            step = step.premises[0]
        first, *others = step.premises or (None,)
        if first is None or step.says or (line and not first.case and not others):
            self._lines.append(line)
            line = []
        for premise in step.premises:
            self._visit(premise, line)
            line = []

    def _sentence(self, line: list[tuple[Words, Derivation]]) -> str:
        text, joint = "", ""
        for words, step in line:
            clause = words if isinstance(words, str) else words()
            if step.cites is not None:
                clause = clause.replace(CITATION, f"hypothesis ({self._numbers[id(step.cites)]})")
            if clause.startswith("by hypothesis") or clause.startswith("by the assertion"):
                joint = joint and " "
            text += joint + clause
            joint = ": " if step.says == ":" else "; "
        return text
