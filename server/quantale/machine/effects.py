"""The effect that a program runs under."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

from quantale.core.program import EffectName
from quantale.machine.nondeterminism import Nondeterminism
from quantale.machine.outcomes import Effect
from quantale.machine.partiality import Partiality
from quantale.machine.probability import Probability

_EFFECTS: Final[Mapping[EffectName | None, Effect]] = {
    None: Partiality(),
    "probability": Probability(),
    "nondeterminism": Nondeterminism(),
}


def effect_of(name: EffectName | None) -> Effect:
    return _EFFECTS[name]
