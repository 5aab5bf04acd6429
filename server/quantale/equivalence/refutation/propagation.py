"""Carries what trials show up to the pairs that they started from."""

from __future__ import annotations

import heapq

from quantale.equivalence.refutation.laboratory import Laboratory
from quantale.equivalence.refutation.records import Evidence, Trial


class Propagation:
    """Works in rounds, the deepest trials first, so that a long path is climbed once a round."""

    def __init__(self, laboratory: Laboratory, directions: tuple[bool, ...]) -> None:
        self._laboratory = laboratory
        self._directions = directions
        self._waiting: dict[Trial, None] = {}

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def notice(self, trial: Trial) -> None:
        left, right = trial.outcomes
        if (
            left.divergent != right.divergent
            or bool(left.values) != bool(right.values)
            or any(difference.known for difference in trial.differences.values())
            or any(any(pair.best) for pair in trial.pairs)
        ):
            self._waiting[trial] = None

    def run_round(self) -> None:
        """On a cycle a trial may be due again. That waits for the next round."""
        queue = [(-trial.pair.depth, order, trial) for order, trial in enumerate(self._waiting)]
        heapq.heapify(queue)
        queued, self._waiting, done = set(self._waiting), {}, set()
        while queue:
            _, _, trial = heapq.heappop(queue)
            done.add(trial)
            if True not in [self._improve(trial, backwards) for backwards in self._directions]:
                continue
            for user in trial.pair.users:
                if user in done:
                    self._waiting[user] = None
                elif user not in queued:
                    queued.add(user)
                    heapq.heappush(queue, (-user.pair.depth, len(queued), user))

    def _improve(self, trial: Trial, backwards: bool) -> bool:
        new = self._laboratory.assess(trial, backwards, lambda pair: pair.best[backwards])
        if not new.distance or not is_better(new, trial.pair.best[backwards]):
            return False
        trial.pair.best[backwards] = new
        return True


def is_better(new: Evidence, old: Evidence | None) -> bool:
    return old is None or (new.distance, old.size) > (old.distance, new.size)
