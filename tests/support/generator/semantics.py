"""A naive interpreter for generated terms, which shares nothing with the product's machine."""

import operator
from collections import defaultdict
from enum import Enum
from fractions import Fraction

from tests.support.generator.terms import INT, constructors

_FUEL = 1500
_MAX_PATHS = 48
_MAX_CHOICES = 10
_LARGEST = 10**40

_OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "abs": abs,
    "min": min,
    "max": max,
    "%": lambda a, b: a % abs(b) if b else a,
}


class NoValue(Enum):
    DIVERGES = "diverges"
    UNKNOWN = "unknown"


class _StopError(Exception):
    """The run has no value, or with no argument, it needs another choice."""


def arithmetic(term, operands):
    if term.detail != "/":
        return _OPERATIONS[term.detail](*operands)
    a, b = operands
    if not b:
        return 0
    return (a - a % abs(b)) // b if term.type == INT else Fraction(a) / b


def outcomes(computation):
    """The probability of each result of `computation(run)`. `choose` counts as a fair coin.

    A value is a number, `(tag, *fields)`, a function of a run and an argument, or for a lazy pair
    or a stream, a function of a run and a side.
    """
    results = defaultdict(Fraction)
    pending = [()]
    for index, choices in enumerate(pending):
        run = Run(choices)
        try:
            result = computation(run)
        except _StopError as stop:
            if not stop.args and index < _MAX_PATHS and len(choices) < _MAX_CHOICES:
                pending += [(*choices, True), (*choices, False)]
                continue
            result = stop.args[0] if stop.args else NoValue.UNKNOWN
        results[result] += run.probability
    return dict(results)


def outcomes_of(term, environment):
    return outcomes(lambda run: run.evaluate(term, environment))


class Run:
    """One evaluation, with its choices fixed beforehand."""

    def __init__(self, choices=()):
        self.probability = Fraction(1)
        self._choices = iter(choices)
        self._fuel = _FUEL

    def evaluate(self, term, environment, enclosing=None):
        self._fuel -= 1
        if self._fuel < 0:
            raise _StopError(NoValue.UNKNOWN)

        def part(index, values=(), run=self):
            bound = zip((x.detail for x in term.bound_in(index)), values, strict=True)
            return run.evaluate(term.parts[index], environment | dict(bound), enclosing)

        match term.form:
            case "variable":
                return environment[term.detail]
            case "number":
                return term.detail
            case "loop":
                raise _StopError(NoValue.DIVERGES)
            case "flip" | "choose":
                return (str(self._choose(term.detail or Fraction(1, 2))),)
            case "construct":
                return (term.detail, *[part(index) for index in range(len(term.parts))])
            case "operator":
                return self._operate(term, [part(index) for index in range(len(term.parts))])
            case "lambda":
                return lambda run, given: part(0, given[1:] if term.detail else [given], run)
            case "lazy":
                return lambda run, side: part(side, (), run)
            case "apply":
                return part(0)(self, part(1))
            case "fst" | "snd":
                return part(0)(self, int(term.form == "snd"))
            case "fold" | "unfold":
                return part(0)
            case "let":
                return part(1, [part(0)])
            case "match":
                tag, *fields = part(0)
                return part(1 + list(constructors(term.parts[0].type)).index(tag), fields)
        callee = term if term.form == "define" else enclosing
        return self.evaluate(callee.parts[1], {callee.binds[1][0].detail: part(0)}, callee)

    def _choose(self, chance):
        choice = next(self._choices, None)
        if choice is None:
            raise _StopError
        self.probability *= chance if choice else 1 - chance
        return choice

    def _operate(self, term, operands):
        result = arithmetic(term, operands)
        if isinstance(result, bool):
            return (str(result),)
        if max(abs(result.numerator), result.denominator) > _LARGEST:
            raise _StopError(NoValue.UNKNOWN)
        return result
