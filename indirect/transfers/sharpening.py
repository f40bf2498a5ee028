"""Remove the smoothing and the soft end of a relaxed solution.

Both relax a problem, so the cost along the way bounds the cost at its end from below. A path is
dropped once that bound passes the incumbent's cutoff.
"""

import numpy as np

from costates.layout import COST_RATE, COSTATE, MASS, SMOOTHING
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.problem import FREE_DURATION, LEAST_COST, Problem, changed
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import TOLERANCE, Budget, Shot
from indirect.shooting.switch_times import from_burns
from indirect.status import Cause
from indirect.transfers.incumbent import Incumbent
from indirect.transfers.posing import given_points

HALF_WAY = 0.5  # a path's first stride, where the whole way at once usually fails
EXACT_JACOBIANS = 8  # enough for a guess that is within reach of the exact problem

# By trial: a larger ratio fails more often than it saves.
SMOOTHING_RATIO, _SOFTNESS_RATIO = 4.0, 30
_LEAST_SMOOTHING = 1e-7  # below it the integrator cannot resolve a smoothed switch
# By trial, where each of these first succeeds often enough to pay for its failures.
_TRY_EXACT_BELOW, _REJOIN_BELOW, TRY_BURNS_BELOW = 0.05, 0.01, 2e-3
_HARD_BELOW = 1e-4  # a softness that is dropped in one step
_SMOOTHING_WASTE = 0.2  # cost that smoothing may add, in full burns for each unit of it
_PINNING_SOFTNESS, _PINNED = np.geomspace(1e-4, 1e-9, 11), TOLERANCE / 3  # room for the last miss


def lower_bound(shot: Shot) -> float:
    """On the exact cost of the extremal that a relaxed one leads to."""
    points = given_points(shot.problem)
    points[:, MASS] = shot.initial_mass
    full_burn = shot.duration * float(shot.evaluate("primer", points)[:, COST_RATE].max())
    return shot.cost - _SMOOTHING_WASTE * shot.smoothing * full_burn


def sharpened(
    shot: Shot, problem: Problem, incumbent: Incumbent, *, settle_for: float = 0.0
) -> Shot | Cause:
    """Carry the solution of a relaxed `problem` to that of `problem` itself.

    If the exact problem resists, a smoothing below `settle_for` is left in the answer.
    """
    budget, final_softness = incumbent.budget, float(problem["softness"])
    wanted, stall = float(problem["parameters"][SMOOTHING]), None
    while incumbent.cutoff == np.inf or lower_bound(shot) < incumbent.cutoff:
        smoothing, softness = shot.smoothing, float(shot.problem["softness"])
        if wanted and smoothing < SMOOTHING_RATIO * wanted and softness == final_softness:
            there = shot.continued(problem, budget)
            return there and there.solved(budget)
        is_near = smoothing < _TRY_EXACT_BELOW and softness <= max(final_softness, _HARD_BELOW)
        if is_near and not wanted and (exact := _exact(shot, problem, budget)):
            return exact
        if smoothing < settle_for:
            return shot.solved(budget)
        if stall is not None or smoothing < _LEAST_SMOOTHING:
            incumbent.stall = Cause.DIVERGED if stall is None else stall
            return incumbent.stall
        if smoothing < _REJOIN_BELOW:
            shot = shot.rejoined()
        if softness <= max(final_softness, _SOFTNESS_RATIO * _HARD_BELOW):
            smoothing = max(smoothing / SMOOTHING_RATIO, wanted)
        softness = softness / _SOFTNESS_RATIO if softness > _HARD_BELOW else 0.0
        target = changed(problem, smoothing=smoothing, softness=max(softness, final_softness))
        shot, arrived = shot.followed(target, budget, stride=HALF_WAY)
        stall = None if arrived is True else arrived
    return Cause.OUTSCORED


def unsmoothed(shot: Shot | Cause, budget: Budget) -> Shot | Cause:
    """The exact solution of a smoothed one's own problem."""
    return shot and sharpened(shot, changed(shot.problem, smoothing=0.0), Incumbent(budget))


def _exact(shot: Shot, problem: Problem, budget: Budget) -> Shot | Cause:
    if shot.goal not in (
        LEAST_COST,
        FREE_DURATION,
    ):  # the engine never stops, so there are no burns to place
        return shot.posed(problem).solved(budget)
    exact = shot.posed(problem).solved(budget, jacobians=EXACT_JACOBIANS)
    if not exact and shot.smoothing < TRY_BURNS_BELOW:
        exact = from_burns(shot, problem, budget)
        if not exact and problem["softness"] == 0:
            exact = _pinned(shot, problem, budget)
    # A dearer answer than the smoothed one is some other extremal.
    is_comparable = shot.problem["softness"] == problem["softness"]
    if exact and is_comparable and exact.cost >= shot.cost + PATH_TOLERANCE:
        return Cause.OUTSCORED
    return exact


def _pinned(shot: Shot, problem: Problem, budget: Budget) -> Shot | Cause:
    """Solve a degenerate problem, such as a single burn, whose costates are not unique.

    The Jacobian is singular unless the end is soft. So it stays soft, and the target is moved to
    cancel the miss that the last costates would cause: the method of multipliers.
    """
    for softness in _PINNING_SOFTNESS:
        aimed = changed(problem, softness=softness)
        costates = shot.end_points()[ARRIVAL_POINT, COSTATE:]
        aimed["arrival"]["state"][:MASS] -= softness * costates[:MASS]
        if not (closer := shot.posed(aimed).solved(budget, tolerance=_PINNED)):
            return closer
        shot = closer
        if exact := shot.posed(problem).solved(budget, jacobians=0):
            return exact
    return Cause.DIVERGED
