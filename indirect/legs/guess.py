"""Start a leg from the solution of an earlier one."""

import math

import numpy as np

from costates.layout import COST_WEIGHT, MASS
from indirect.legs.scaling import engine_of, with_thrust
from indirect.shooting.problem import FIND_DURATION, FIND_MASS, LEAST_COST, Problem, changed
from indirect.shooting.shot import Budget, Shot
from indirect.status import Cause
from indirect.transfers.posing import ENDS, at_rest, in_coordinates, through_nodes
from indirect.transfers.reachable_set import seeking, without_excess
from indirect.transfers.revolutions import LONGITUDE
from indirect.transfers.warm_start import moved

_FIRST_STRIDE = 0.2
_ON_NEWTON = 0.1  # share of the budget


def objective_of(shot: Shot) -> str:
    """What a solution is the optimum of."""
    if shot.goal == FIND_DURATION:
        return "time-to-orbit" if shot.problem["arrival"]["is_free"][LONGITUDE] else "time"
    return "mass" if shot.goal == FIND_MASS else "fuel"


def from_guess(old: Shot, problem: Problem, budget: Budget) -> Shot | Cause:
    """The exact solution of a Cartesian `problem` that continues an old one, for its objective."""
    problem = _posed_like(old, problem)
    if not np.isfinite([problem[end]["state"] for end in ENDS]).all():
        return Cause.NO_START
    guess = through_nodes(old.model, problem, old.grid, old.nodes(), old.schedule)
    if old.goal != LEAST_COST:
        guess = seeking(guess, old.goal)
        return guess.solved(budget.share(_ON_NEWTON))
    shot = guess.solved(budget.share(_ON_NEWTON)) or moved(old, problem, budget)
    return Cause.PATH_STALLED if shot and shot.smoothing else shot


def with_launch_coast(shot: Shot, coast: float, budget: Budget) -> Shot | Cause:
    """The solution that continues one without a forced coast, as that grows to its length."""
    problem = changed(shot.problem, duration=shot.duration - coast)
    problem["departure"]["coast"] = coast
    problem["target_time"] -= coast
    if shot.goal == LEAST_COST:
        found = moved(shot, problem, budget)
        return Cause.PATH_STALLED if found and found.smoothing else found
    near = shot.continued(problem, budget, stride=_FIRST_STRIDE)
    return near and near.solved(budget)


def _posed_like(old: Shot, problem: Problem) -> Problem:
    """A problem with an old solution's coordinates, winding, and open datum."""
    if old.goal == FIND_MASS:
        problem = with_thrust(problem, engine_of(old.problem).thrust)
        problem["departure"]["state"][MASS] = old.initial_mass
    elif old.goal == FIND_DURATION:
        target_time = problem["duration"] if objective_of(old) == "time" else math.nan
        problem = changed(problem, duration=old.duration, target_time=target_time)
    if not old.model.angles:
        return problem
    problem = in_coordinates(
        old.model, changed(problem, cost_weight=old.problem["parameters"][COST_WEIGHT])
    )
    lags = old.end_points() - at_rest(old.model, without_excess(problem)).end_points()
    for end, lag in zip(ENDS, lags[:, LONGITUDE], strict=True):
        problem[end]["state"][LONGITUDE] += math.tau * np.round(lag / math.tau)
    problem["arrival"]["is_free"] = old.problem["arrival"]["is_free"]
    return problem
