"""Where the properties are tried. `QUANTALE_SEEDS=100:140` tries other seeds, and more of them."""

import os

from tests.support.algebras import EVERY_ALGEBRA
from tests.support.generator.programs import Generator

EFFECTS = (None, "probability", "nondeterminism")


def generators(effect, seeds, algebras=EVERY_ALGEBRA):
    """One generator for each algebra and seed."""
    chosen = os.environ.get("QUANTALE_SEEDS", f"0:{seeds}")
    for seed in range(*map(int, chosen.split(":"))):
        for algebra in algebras:
            yield Generator(algebra, effect, seed)
