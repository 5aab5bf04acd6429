"""A result in one line."""

from __future__ import annotations

from typing import Final

from quantale.equivalence.reports import wording
from quantale.equivalence.results import Answer, Evaluated, LeakSearch, Result

_LONGEST_VALUE: Final = 200


def summary(result: Result) -> str:
    if isinstance(result, Evaluated):
        if result.value is not None:
            return wording.shortened(result.value, _LONGEST_VALUE)
        return "diverges" if result.diverges else f"unknown: {result.reason}"
    if isinstance(result, LeakSearch):
        return _leak(result)
    return f"{result.verdict}: {_claim(result)}"


def headline(result: Result) -> str:
    if not isinstance(result, Evaluated):
        return wording.capitalised(summary(result))
    if result.distribution is not None:
        is_set = result.distribution.effect == "nondeterminism"
        return "The values that it may return" if is_set else "Its distribution"
    return "Its value" if result.value is not None else "Diverges" if result.diverges else "Unknown"


def is_cut_short(result: Evaluated) -> bool:
    return len(result.value or "") > _LONGEST_VALUE


def _claim(answer: Answer) -> str:
    bounds, level = answer.bounds, f" at {answer.observer}" if answer.observer else ""
    measure = f"distance {wording.distance(bounds)}"
    relation = "similar" if answer.similar else "bisimilar"
    if answer.within:
        relation = f"{'similar ' if answer.similar else ''}within {wording.amount(answer.within)}"
    if answer.verdict == "proved":
        return f"{relation}{level}, {measure}"
    if answer.verdict == "refuted":
        return f"not {relation}{level}, {measure}"
    reason = answer.reason or "neither a proof nor a witness was found"
    is_bounded = bounds.lower or not isinstance(bounds.upper, float)
    return f"{reason} ({measure}{level})" if is_bounded else reason


def _leak(search: LeakSearch) -> str:
    leak = search.leak
    if leak is None:
        return f"no leak found in `{search.definition}`"
    one, other = (wording.shortened(call, _LONGEST_VALUE // 2) for call in leak.calls)
    if not leak.allowed:
        return f"leak: {leak.observer or 'an observer'} can tell `{one}` from `{other}`"
    shown, allowed = wording.amount(leak.witness.experiment.distance), wording.amount(leak.allowed)
    return f"leak: `{one}` and `{other}` are {shown} apart, where the type allows {allowed}"
