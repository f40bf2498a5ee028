"""What the strategies for one problem share: a budget, and the best extremal so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum

from indirect.astro.arguments import as_number
from indirect.errors import InputError
from indirect.shooting.shot import Budget, Shot
from indirect.shooting.switch_times import burns_of
from indirect.status import Cause
from indirect.transfers.extremal import Extremal

_EFFORTS = (0.1, 100.0)
_SAME_COST = 1e-8  # above the error of a solution, so that one extremal is not found twice


class Strategy(StrEnum):
    """How a solution was found. The manual's page on legs lists them."""

    COAST = "coast"
    LAMBERT = "lambert"
    LAMBERT_SMOOTHED = "lambert-smoothed"
    LAMBERT_IMPULSIVE = "lambert-impulsive"
    COLLOCATION = "collocation"
    COLLOCATION_MILD = "collocation-mild"
    EQUINOCTIAL = "equinoctial"
    EQUINOCTIAL_RETRY = "equinoctial-retry"
    CARTESIAN_HOMOTOPY = "cartesian-homotopy"
    GROWING_TIME = "growing-time"
    GROWING_THRUST = "growing-thrust"
    HOMOTOPY = "homotopy"
    SPIRAL = "spiral"
    AVERAGED = "averaged"
    GUESS = "guess"
    MULTIPOINT = "multipoint"
    CONTINUATION = "continuation"
    RECORD = "record"


@dataclass
class Incumbent:
    """The best solution of a problem so far, and what is left for finding a better.

    Attributes:
        admissible: Says whether a solution may be kept.
        measure: What is minimised.
        segments: Shooting segments, where the user chose them.
        effort: How hard to look, beside the usual.
        ceiling: No trajectory can cost more than this.
        found: Every admissible solution, with how it was found.
        refused: The best solution that was not admissible.
        stall: Why a strategy last failed without showing that it had nothing to find.
    """

    budget: Budget
    admissible: Callable[[Shot], bool] = lambda _: True
    measure: Callable[[Shot], float] = lambda shot: shot.cost
    segments: int = 2
    effort: float = 1.0
    ceiling: float = math.inf
    best: Shot | None = None
    strategy: Strategy | None = None
    found: list[tuple[Shot, Strategy]] = field(default_factory=list)
    refused: Shot | None = None
    stall: Cause | None = None
    _costs: list[float] = field(default_factory=list, init=False)
    _best_cost: float = field(default=math.inf, init=False)

    @property
    def cutoff(self) -> float:
        """A strategy that cannot cost less than this is not worth pursuing."""
        return min(self._best_cost, self.ceiling)

    @property
    def stall_words(self) -> str:
        """Why the search stalled, to put after words that say it found nothing."""
        return "" if self.stall is None else f" ({self.stall.value})"

    def knows(self, shot: Shot) -> bool:
        """Whether this extremal has been confirmed before, admissible or not."""
        cost = self.measure(shot)
        return any(abs(cost - known) < _SAME_COST for known in self._costs)

    def offer(self, shot: Shot | Cause, strategy: Strategy) -> bool:
        """Keep a solution if it is a new extremal, and say whether it is the best so far."""
        if not shot:
            return False
        cost, is_exact = self.measure(shot), shot.problem["softness"] == shot.smoothing == 0
        if self.knows(shot):
            return False
        if is_exact and not Extremal(shot).is_confirmed:
            if shot.switch_times and not shot.schedule.size:  # events can miss a shallow burn
                return self.offer(shot.scheduled(burns_of(shot)).solved(self.budget), strategy)
            self.stall = Cause.UNCONFIRMED
            return False
        self._costs.append(cost)
        if not self.admissible(shot):
            if self.refused is None or cost < self.measure(self.refused):
                self.refused = shot
            return False
        self.found.append((shot, strategy))
        if is_best := cost < self._best_cost:
            self.best, self.strategy, self._best_cost = shot, strategy, cost
        return is_best


def checked_effort(effort: float) -> float:
    """A user's effort as a number, or `InputError`."""
    if not _EFFORTS[0] <= (number := float(as_number(effort, "effort"))) <= _EFFORTS[1]:
        raise InputError(f"effort is {effort}", "give {:g} to {:g}; 1 is usual".format(*_EFFORTS))
    return number
