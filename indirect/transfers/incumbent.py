"""What the strategies for one problem share: a budget, and the best extremal so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum

from indirect.shooting.shot import Budget, Shot
from indirect.status import Cause

_SAME_COST = 1e-8  # above the error of a solution, so that one extremal is not found twice


class Strategy(StrEnum):
    """How a solution was found. The manual's page on legs lists them."""

    COAST = "coast"
    LAMBERT = "lambert"
    LAMBERT_SMOOTHED = "lambert-smoothed"
    LAMBERT_IMPULSIVE = "lambert-impulsive"
    EQUINOCTIAL = "equinoctial"
    EQUINOCTIAL_RETRY = "equinoctial-retry"
    CARTESIAN_HOMOTOPY = "cartesian-homotopy"
    GROWING_TIME = "growing-time"
    GROWING_THRUST = "growing-thrust"
    MULTIPOINT = "multipoint"
    CONTINUATION = "continuation"
    RECORD = "record"


@dataclass
class Incumbent:
    """The best solution of a problem so far, and what is left for finding a better.

    Attributes:
        admissible: Says whether a solution may be kept.
        segments: Shooting segments, where the user chose them.
        ceiling: No trajectory can cost more than this.
        refused: The best solution that was not admissible.
        stall: Why a strategy last failed without showing that it had nothing to find.
    """

    budget: Budget
    admissible: Callable[[Shot], bool] = lambda _: True
    segments: int = 2
    ceiling: float = math.inf
    best: Shot | None = None
    strategy: Strategy | None = None
    refused: Shot | None = None
    stall: Cause | None = None
    _best_cost: float = field(default=math.inf, init=False)

    @property
    def cutoff(self) -> float:
        """A strategy that cannot cost less than this is not worth pursuing."""
        return min(self._best_cost, self.ceiling)

    @property
    def stall_words(self) -> str:
        """Why the search stalled, to put after words that say it found nothing."""
        return "" if self.stall is None else f" ({self.stall.value})"

    def offer(self, shot: Shot | Cause, strategy: Strategy) -> bool:
        """Keep a solution if it is the best so far, and say whether it was."""
        if not shot or (cost := shot.cost) > self._best_cost - _SAME_COST:
            return False
        if not self.admissible(shot):
            if self.refused is None or cost < self.refused.cost:
                self.refused = shot
            return False
        self.best, self.strategy, self._best_cost = shot, strategy, cost
        return True
