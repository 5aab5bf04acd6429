"""Experiments on a pair of terms, written as source text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, slots=True)
class Step:
    """One observation.

    `detail` is the argument for `apply`, `fst` or `snd` for `take`, the grade for `open`, the
    type for `unfold`, and the constructor for `field`, whose `index` counts from 0.
    """

    action: Literal["apply", "take", "open", "unfold", "field"]
    detail: str
    index: int = 0


@dataclass(frozen=True, slots=True)
class Lead:
    """An experiment that a failed proof suggests. It is only a guess until it is replayed.

    Its type variables stand for `Int`. A variable without a binding, or an `apply` without an
    argument, is left to the search.
    """

    bindings: Mapping[str, str] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()
