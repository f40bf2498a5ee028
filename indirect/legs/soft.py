"""Cartesian solutions with a soft end, which exist even for a leg that is too short."""

import math

from costates.layout import CARTESIAN, COSTATE, MASS
from indirect.legs.scaling import cartesian_for
from indirect.legs.short_leg import solve_if_short
from indirect.legs.strategies import new_incumbent, try_strategies
from indirect.shooting.problem import Problem, copied
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import Budget, Shot
from indirect.status import Cause
from indirect.transfers.posing import through_points
from indirect.transfers.revolutions import sweep_of
from indirect.transfers.warm_start import moved

_SWEEP_PER_SEGMENT = 0.8 * math.pi  # longer Cartesian segments are too sensitive
_STEPS_PER_FLIGHT = 2000


def solve_softly(problem: Problem, steps: int) -> Shot | Cause:
    """Solve a Cartesian problem with no guess, within a budget of integration steps."""
    if shot := solve_if_short(problem):
        return shot
    try_strategies(problem, incumbent := new_incumbent(problem, steps))
    if incumbent.best is None:
        return Cause.NO_START if incumbent.stall is None else incumbent.stall
    return _in_cartesian(incumbent.best, problem, Budget(steps, _STEPS_PER_FLIGHT))


def _in_cartesian(shot: Shot, problem: Problem, budget: Budget) -> Shot | Cause:
    """Turn a solution in any coordinates into one of the Cartesian `problem`."""
    if not shot.model.angles:
        return shot
    # A soft end's miss depends on the coordinates, so first find the target that this flight suits.
    points, softness, suited = shot.end_points(), float(problem["softness"]), copied(problem)
    aimed = points.copy()
    aimed[:, :MASS] -= softness * aimed[:, COSTATE:][:, :MASS]
    points, aimed = shot.evaluate("to_cartesian", points), shot.evaluate("to_cartesian", aimed)
    last, target = points[ARRIVAL_POINT], suited["arrival"]["state"]
    target[:CARTESIAN] += (last - aimed[ARRIVAL_POINT])[:CARTESIAN]
    target[:CARTESIAN] -= softness * last[COSTATE:][:CARTESIAN]

    sweep = sweep_of(problem)
    guess = through_points(cartesian_for(problem), suited, points)
    guess = guess.scheduled(shot.schedule)
    exact = guess.regridded(2 * math.ceil(sweep / (2 * _SWEEP_PER_SEGMENT))).solved(budget)
    return exact and moved(exact, problem, budget)
