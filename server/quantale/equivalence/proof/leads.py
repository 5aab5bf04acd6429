"""Turns the values for which a goal seemed to fail into an experiment to try."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence

from quantale.core.types import INT, Variable
from quantale.equivalence.experiments import Lead, Step
from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.nodes import Node, symbols_in
from quantale.equivalence.proof.readback import read_back
from quantale.equivalence.proof.sampling import Sampler
from quantale.equivalence.proof.setting import Setting
from quantale.machine.printing import show_term


def lead_from(
    setting: Setting, variables: Sequence[Node], goal: Goal, model: Mapping[Node, Node]
) -> Lead:
    sampler = Sampler(setting)

    def source(symbol: Node) -> str:
        """Empty if the value has a part that is better left to the search, such as a function."""
        term = goal.symbols.get(symbol, symbol)
        values = {
            part: model.get(part) or sampler.value(part.head.type, 0, random.Random(0)) or part
            for part in symbols_in(term)
        }
        value = sampler.run(term, values)
        opaque = [part for part in symbols_in(value) if isinstance(part.head.type, Variable)]
        numbers = {part: setting.store.number(part.head.number, INT) for part in opaque}
        value = setting.store.replace(value, numbers)
        return "" if value.symbols or not value.is_value else show_term(read_back(value))

    bindings = {variable.head.name: text for variable in variables if (text := source(variable))}
    steps = [
        Step("take", ("fst", "snd")[move]) if isinstance(move, int) else Step("apply", source(move))
        for move in goal.trail
    ]
    return Lead(bindings, tuple(steps))
