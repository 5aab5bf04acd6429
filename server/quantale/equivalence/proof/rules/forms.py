"""The rule that needs no evaluation: the types bound the distance between similar terms."""

from __future__ import annotations

from typing import Final

from quantale.equivalence.proof.bounds import Bound, Limit
from quantale.equivalence.proof.derivations import Derivation, derive, evident
from quantale.equivalence.proof.goals import Goal
from quantale.equivalence.proof.symbolic.gaps import constant_gap
from quantale.equivalence.proof.symbolic.readback import show
from quantale.equivalence.proof.symbolic.setting import Setting
from quantale.equivalence.proof.wording import show_claim
from quantale.equivalence.reports.wording import amount

HIDDEN: Final = "the sides differ only inside boxes that hide their content"


def by_form(setting: Setting, goal: Goal, limit: Limit) -> tuple[Derivation | None, bool]:
    """A proof from the form of the terms alone, and whether to look no further."""
    if goal.left is goal.right:
        return evident(lambda: f"both sides are `{show(goal.left)}`"), True
    if goal.type is None:
        done = not goal.symmetric and not goal.facts.in_doubt(goal.right)
        return (evident(lambda: show_claim(goal)), True) if done else (None, False)
    gap, exact = constant_gap(setting, goal.facts, goal.whole, setting.metric.observer)
    if gap >= setting.metric.far or not limit.admits(gap):
        return None, False

    def says() -> str:
        within = f" within {amount(gap)}" if gap else ""
        why = "" if exact and gap else f" by the types: {HIDDEN}"
        if gap and not exact:
            why = " by the types, which bound how far the shared part can stretch a distance"
        return f"{show_claim(goal)} holds{within}{why}"

    return derive(Bound.of(gap), says), exact or not gap or goal.length <= 1
