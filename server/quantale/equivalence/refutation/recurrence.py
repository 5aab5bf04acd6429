"""The distance that an experiment of a pure program tends to, if it is repeated without end.

When an experiment on a pair comes back to that pair, its distance d obeys d >= a + b * d. So d is
at least a / (1 - b), and infinite if a > 0 and b >= 1.
"""

from __future__ import annotations

from typing import Final, TypeAlias

from quantale.equivalence.refutation.records import Evidence, Pair
from quantale.grades.extended import INFINITY, ONE, ZERO, Extended, plus, times

_MAX_VISITS: Final = 1_000

# A constant, and the coefficient of the distance of each pair that is being experimented on.
_Affine: TypeAlias = tuple[Extended, dict[Pair, Extended]]


def limit_of(evidence: Evidence) -> Extended:
    above: set[Pair] = set()
    visits = 0

    def bound(evidence: Evidence) -> _Affine:
        nonlocal visits
        visits += 1
        pair = evidence.trial.pair
        if pair in above:
            return ZERO, {pair: ONE}
        if not evidence.inner or visits > _MAX_VISITS:
            return evidence.distance, {}
        (difference,) = evidence.trial.differences.values()
        constant = difference.known
        coefficients: dict[Pair, Extended] = {}
        above.add(pair)
        for inner, later in evidence.inner.items():
            weight, (offset, slopes) = difference.pairs[inner], bound(later)
            constant = plus(constant, times(weight, offset))
            for other, slope in slopes.items():
                coefficients[other] = plus(coefficients.get(other, ZERO), times(weight, slope))
        above.remove(pair)
        own = coefficients.pop(pair, ZERO)
        if own >= 1:
            return INFINITY if constant else evidence.distance, {}
        factor = 1 / (1 - own)
        return times(factor, constant), {p: times(factor, c) for p, c in coefficients.items()}

    return max(evidence.distance, bound(evidence)[0])
