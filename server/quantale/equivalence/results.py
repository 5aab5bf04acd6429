"""What a query answers, as plain data in which every value is source text, and its JSON."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Final, Literal, TypeAlias

from quantale.core.program import EffectName
from quantale.equivalence.experiments import Step
from quantale.grades.extended import ZERO, Extended, show_distance

Verdict: TypeAlias = Literal["proved", "refuted", "unknown"]
Json: TypeAlias = dict[str, Any]

# What stands for an outcome where there is no value to print.
DIVERGES: Final = "diverges"
RETURNS: Final = "returns"
UNEXPLORED: Final = "unexplored"


@dataclass(frozen=True, slots=True)
class Bounds:
    lower: Extended
    upper: Extended


@dataclass(frozen=True, slots=True)
class Distribution:
    """What a term yields under an effect. Under nondeterminism each weight is 0 or 1."""

    effect: EffectName
    values: tuple[tuple[str, Fraction], ...]
    divergent: Fraction = ZERO
    unexplored: Fraction = ZERO


@dataclass(frozen=True, slots=True)
class Pairing:
    """Mass that a coupling moves between two outcomes, which are at least `distance` apart."""

    left: str
    right: str
    mass: Fraction
    distance: Extended


@dataclass(frozen=True, slots=True)
class Experiment:
    """After `steps` the sides show `left` and `right`. `distance` counts from before the steps.

    `parts` go on from there: into fields, whose distances add, or, where there are
    `distributions`, with the two values named by their `between`. `arguments` say why an outcome
    is divergence, or covers every choice.
    """

    steps: tuple[Step, ...]
    left: str
    right: str
    distance: Extended
    arguments: tuple[str, ...] = ()
    parts: tuple[Experiment, ...] = ()
    distributions: tuple[Distribution, Distribution] | None = None
    coupling: tuple[Pairing, ...] = ()
    between: tuple[str, str] | None = None


@dataclass(frozen=True, slots=True)
class Witness:
    """An experiment that has been replayed. If `backwards`, it bounds `sim(right, left)`."""

    experiment: Experiment
    bindings: Mapping[str, str] = field(default_factory=dict)
    types: Mapping[str, str] = field(default_factory=dict)
    grades: Mapping[str, str] = field(default_factory=dict)
    backwards: bool = False


@dataclass(frozen=True, slots=True)
class Refutation:
    """A lower bound. It exceeds its witness's when the experiment can be repeated without end."""

    distance: Extended
    witness: Witness


@dataclass(frozen=True, slots=True)
class Answer:
    """The result of `assert`, `refute` or `compare`.

    `illustration` is one run of both sides under an effect, shown when there is no refutation.
    """

    kind: Literal["assert", "refute", "compare"]
    verdict: Verdict
    bounds: Bounds
    observers: Mapping[str, Bounds] = field(default_factory=dict)
    refutation: Refutation | None = None
    proof: tuple[str, ...] = ()
    relation: tuple[str, ...] = ()
    reason: str | None = None
    tried: tuple[str, ...] = ()
    stuck: str | None = None
    similar: bool = False
    observer: str | None = None
    within: Fraction | None = None
    illustration: Witness | None = None


@dataclass(frozen=True, slots=True)
class Evaluated:
    """The result of `eval`. `value` is source text, or under an effect the whole distribution.

    Without a value, `reason` says why: it `diverges`, or nothing is known.
    """

    value: str | None = None
    diverges: bool = False
    reason: str | None = None
    distribution: Distribution | None = None


@dataclass(frozen=True, slots=True)
class Leak:
    """Two calls of one definition whose results are farther apart than its type allows.

    The calls differ in one argument, whose two values are `inputs`. These are `allowed` apart.
    """

    calls: tuple[str, str]
    inputs: tuple[str, str]
    allowed: Extended
    witness: Witness
    observer: str | None = None


@dataclass(frozen=True, slots=True)
class LeakSearch:
    """The result of "Show the leak". Without a `leak`, `reason` says what was tried."""

    definition: str
    leak: Leak | None = None
    reason: str | None = None


Result: TypeAlias = Answer | Evaluated | LeakSearch


def to_json(result: Result) -> Json:
    """The query object of the JSON report, without its `line`."""
    if isinstance(result, LeakSearch):
        found = _leak(result.leak) if result.leak else _present(reason=result.reason)
        return {"kind": "leak", "definition": result.definition, "found": bool(result.leak)} | found
    if isinstance(result, Evaluated):
        return _present(
            kind="eval",
            value=result.value,
            diverges=result.diverges,
            distribution=result.distribution and _distribution(result.distribution),
            reason=result.reason,
        )
    return _present(
        kind=result.kind,
        verdict=result.verdict,
        **_bounds(result.bounds),
        observers={level: _bounds(bounds) for level, bounds in result.observers.items()},
        witness=result.refutation and _witness(result.refutation.witness),
        illustration=result.illustration and _witness(result.illustration),
        proof=list(result.proof),
        relation=list(result.relation),
        reason=result.reason,
        tried=list(result.tried),
        stuck=result.stuck,
    )


def _present(**entries: object) -> Json:
    return {key: entry for key, entry in entries.items() if entry}


def _bounds(bounds: Bounds) -> Json:
    return {"lower": show_distance(bounds.lower), "upper": show_distance(bounds.upper)}


def _leak(leak: Leak) -> Json:
    return _present(
        calls=list(leak.calls),
        inputs=list(leak.inputs),
        allowed=show_distance(leak.allowed),
        observer=leak.observer,
        witness=_witness(leak.witness),
    )


def _witness(witness: Witness) -> Json:
    instance = _present(
        types=dict(witness.types),
        grades=dict(witness.grades),
        bindings=dict(witness.bindings),
        backwards=witness.backwards,
    )
    return instance | _experiment(witness.experiment)


def _experiment(experiment: Experiment) -> Json:
    sides = ("left", "right")
    distributions = [_distribution(each) for each in experiment.distributions or ()]
    return {"steps": [_step(step) for step in experiment.steps]} | _present(
        left=experiment.left,
        right=experiment.right,
        distance=show_distance(experiment.distance),
        arguments=list(experiment.arguments),
        between=dict(zip(sides, experiment.between or (), strict=False)),
        distributions=dict(zip(sides, distributions, strict=False)),
        coupling=[_pairing(pairing) for pairing in experiment.coupling],
        parts=[_experiment(part) for part in experiment.parts],
    )


def _step(step: Step) -> Json:
    if step.action == "field":
        return {"field": step.detail, "index": step.index}
    return {step.action: step.detail}


def _pairing(pairing: Pairing) -> Json:
    return {
        "left": pairing.left,
        "right": pairing.right,
        "mass": show_distance(pairing.mass),
        "distance": show_distance(pairing.distance),
    }


def _distribution(distribution: Distribution) -> Json:
    if distribution.effect == "nondeterminism":
        return {"values": [{"value": value} for value, _ in distribution.values]} | _present(
            mayDiverge=bool(distribution.divergent), incomplete=bool(distribution.unexplored)
        )
    return {
        "values": [
            {"value": value, "probability": show_distance(mass)}
            for value, mass in distribution.values
        ],
        "divergent": show_distance(distribution.divergent),
        "unexplored": show_distance(distribution.unexplored),
    }
