"""Cartesian solutions with a soft end, which exist even for a leg that is too short."""

import math

from costates.layout import CARTESIAN, COSTATE, MASS, SMOOTHING
from costates.two_body import cartesian
from indirect.legs.ladder import climb, first_rung, new_search
from indirect.legs.posing import through_points
from indirect.legs.revolutions import likely_sweep
from indirect.shooting.arcs import from_burns
from indirect.shooting.homotopy import PATH_TOLERANCE
from indirect.shooting.problem import Problem, changed, copied
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import Budget, Shot

_SWEEP_A_SEGMENT = 0.8 * math.pi
_RESMOOTHING = (0.01, 0.1)
_SHARPENING = (2e-3, 2e-4, 5e-5, 1e-5)


def solve_softly(problem: Problem, steps: int) -> Shot | None:
    """Solve a Cartesian problem with no guess, within a budget of integration steps."""
    if shot := first_rung(problem):
        return shot
    search = new_search(problem, steps)
    climb(problem, search)
    return search.best and in_cartesian(search.best, problem, Budget(steps, 2000))


def in_cartesian(shot: Shot, problem: Problem, budget: Budget) -> Shot | None:
    """Turn a solution in any coordinates into one of the Cartesian `problem`."""
    if shot.model.fingerprint == cartesian().fingerprint:
        return shot
    # A soft end's miss depends on the coordinates, so first find the target that this flight suits.
    points, softness, suited = shot.end_points(), float(problem["softness"]), copied(problem)
    aimed = points.copy()
    aimed[:, :MASS] -= softness * aimed[:, COSTATE:][:, :MASS]
    points, aimed = shot.evaluate("to_cartesian", points), shot.evaluate("to_cartesian", aimed)
    last, target = points[ARRIVAL_POINT], suited["arrival"]["state"]
    target[:CARTESIAN] += (last - aimed[ARRIVAL_POINT])[:CARTESIAN]
    target[:CARTESIAN] -= softness * last[COSTATE:][:CARTESIAN]

    sweep = likely_sweep(problem["departure"]["state"], problem["arrival"]["state"], shot.duration)
    guess = through_points(cartesian(), suited, points)
    guess = guess.scheduled(shot.schedule)
    exact = guess.regridded(2 * math.ceil(sweep / (2 * _SWEEP_A_SEGMENT))).solved(budget)
    return exact and moved(exact, problem, budget)


def moved(shot: Shot, problem: Problem, budget: Budget) -> Shot | None:
    """Continue a solution to a nearby problem, smoothing if its arcs change too much.

    Where the switching function is too flat to place the arcs, the answer stays faintly smoothed.
    """
    if problem["parameters"][SMOOTHING] == 0 and shot.smoothing <= _SHARPENING[0]:
        if exact := from_burns(shot, problem, budget.share(0.2)):
            return exact
        if shot.smoothing and (exact := _sharpened(shot, problem, budget.share(0.6))):
            return exact
    if (shot.smoothing == 0) == (problem["parameters"][SMOOTHING] == 0):
        near, arrived = shot.followed(problem, budget.share(0.1), stride=0.5)
        if arrived and (exact := near.solved(budget.share(0.2))):
            return exact
    for smoothing in _RESMOOTHING:
        blurred = shot.posed(changed(shot.problem, smoothing=smoothing))
        if start := blurred.solved(budget, tolerance=PATH_TOLERANCE, jacobians=25):
            there, arrived = start.followed(
                changed(problem, smoothing=smoothing), budget.share(0.5)
            )
            if arrived and problem["parameters"][SMOOTHING] > 0:
                there, arrived = there.followed(problem, budget, stride=0.5)
                return there.solved(budget) if arrived else None
            if arrived:
                return _sharpened(there, problem, budget)
    return None


def _sharpened(shot: Shot, problem: Problem, budget: Budget) -> Shot | None:
    for smoothing in (each for each in _SHARPENING if each < shot.smoothing):
        shot, arrived = shot.rejoined().followed(
            changed(problem, smoothing=smoothing), budget, stride=0.5
        )
        if not arrived:
            return None
        exact = shot.posed(problem).solved(budget.share(0.15), jacobians=8)
        if exact := exact or from_burns(shot, problem, budget.share(0.5)):
            return exact
    return shot.solved(budget) if shot.smoothing <= _SHARPENING[-1] else None
