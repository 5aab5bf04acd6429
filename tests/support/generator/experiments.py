"""Lower bounds on distances, by running both sides on random arguments."""

from collections import defaultdict

from quantale.grades.extended import INFINITY, plus, times
from tests.support.generator.semantics import NoValue, Run, outcomes, outcomes_of
from tests.support.generator.terms import STREAM, constructors

_OBSERVATIONS = 4
_ARGUMENTS = 3
_INSTANCES = 8


class Experiments:
    def __init__(self, generator, observer=None):
        self._generator, self._observer = generator, observer
        algebra = generator.algebra
        capped = generator.effect == "probability" and algebra.counts
        self.far = 1 if capped and not algebra.measures_numbers else INFINITY
        self._arguments = {}
        self._comparisons_left = 0

    def distance(self, variables, left, right, *, similar=False):
        """At most the true distance."""
        found = 0
        for _ in range(_INSTANCES if variables else 1):
            environment = {x.detail: self._sample(x.type) for x in variables}
            a, b = outcomes_of(left, environment), outcomes_of(right, environment)
            for first, second in [(a, b)] if similar else [(a, b), (b, a)]:
                self._comparisons_left = 100
                found = max(found, self._terms(first, second, left.type, _OBSERVATIONS))
        return found

    def _sample(self, type):
        return Run().evaluate(self._generator.value(type), {})

    def _terms(self, left, right, type, depth):
        def cost(value, result):
            if isinstance(result, NoValue):
                return self.far if result is NoValue.DIVERGES else 0
            return self._values(value, result, type, depth)

        # Values that cost the same everywhere compete for the same mass on the right.
        rows = defaultdict(int)
        for value, mass in left.items():
            if not isinstance(value, NoValue):
                rows[tuple(cost(value, result) for result in right)] += mass
        if self._generator.effect != "probability":
            return max(map(min, rows), default=0)
        total = 0
        for costs, mass in rows.items():
            for price, room in sorted(zip(costs, right.values(), strict=True)):
                total = plus(total, times(price, min(mass, room)))
                mass -= min(mass, room)
        return total

    def _values(self, left, right, type, depth):
        algebra = self._generator.algebra
        if type == self._generator.number:
            return abs(left - right) if algebra.measures_numbers else times(left != right, self.far)
        if not constructors(type):
            return max(self._observations(left, right, type, depth), default=0)
        if left[0] != right[0]:
            return self.far
        total = 0
        for a, b, field in zip(left[1:], right[1:], constructors(type)[left[0]], strict=True):
            total = plus(total, self._values(a, b, field, depth))
        if type.former == "!":
            total = times(algebra.weight(type.grade, self._observer), total)
        return min(total, self.far)

    def _observations(self, left, right, type, depth):
        if type.former == "-o":
            given, result = type.parts
            if given not in self._arguments:
                self._arguments[given] = [self._sample(given) for _ in range(_ARGUMENTS)]
            probes = [(argument, result) for argument in self._arguments[given]]
        else:
            probes = enumerate((self._generator.number, STREAM) if type == STREAM else type.parts)
        for probe, result in probes:
            if depth == 0 or self._comparisons_left == 0:
                return
            self._comparisons_left -= 1
            a, b = (outcomes(lambda run, f=f, x=probe: f(run, x)) for f in (left, right))
            yield self._terms(a, b, result, depth - 1)
