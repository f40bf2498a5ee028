"""Strategies that drag a coast to the target, one revolution count after another."""

from indirect.legs.scaling import equinoctial_for
from indirect.shooting.problem import Problem
from indirect.shooting.shot import Shot
from indirect.status import Cause
from indirect.transfers.homotopies import RELAXATIONS, Relaxation, from_coast
from indirect.transfers.incumbent import Incumbent, Strategy

_SHARE_PER_COUNT = 0.25  # share of the budget


def from_coasts(problems: dict[int, Problem], incumbent: Incumbent) -> None:
    """Follow the usual homotopy for the equinoctial problem of each count."""
    _search_revolutions(problems, RELAXATIONS[0], incumbent, Strategy.EQUINOCTIAL)


def retry_from_coasts(problems: dict[int, Problem], incumbent: Incumbent) -> None:
    """Follow the others, for as long as they stall with nothing found."""
    for relaxation in RELAXATIONS[1:]:
        if incumbent.best is None and incumbent.stall is not None:
            incumbent.stall = None
            _search_revolutions(problems, relaxation, incumbent, Strategy.EQUINOCTIAL_RETRY)


def _search_revolutions(
    problems: dict[int, Problem], start: Relaxation, incumbent: Incumbent, strategy: Strategy
) -> None:
    """Go outward from the likeliest count until the best one has a worse one on each side."""
    best: int | None = None
    worse: list[int] = []
    for count, problem in problems.items():
        if best is not None and any(min(best, count) < n < max(best, count) for n in worse):
            continue
        if incumbent.budget.steps <= 0:
            incumbent.stall = Cause.OUT_OF_STEPS
            return
        if incumbent.offer(_within_share(problem, start, incumbent), strategy):
            worse += [] if best is None else [best]
            best = count
        else:
            worse.append(count)


def _within_share(problem: Problem, start: Relaxation, incumbent: Incumbent) -> Shot | Cause:
    whole, incumbent.budget = incumbent.budget, incumbent.budget.share(_SHARE_PER_COUNT)
    shot = from_coast(equinoctial_for(problem), problem, start, incumbent)
    incumbent.budget = whole
    return shot
