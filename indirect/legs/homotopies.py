"""Paths from a problem that needs no guess to the exact one. They suit any model.

Smoothing and a soft end both relax a problem, so the cost along a path bounds the cost at its end
from below. A path is dropped once that bound passes the search's cutoff.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from costates.layout import COSTATE, MASS, MASS_FLOW, SMOOTHING
from costates.model import Model
from indirect.legs.posing import at_rest, given_points
from indirect.legs.search import Search
from indirect.shooting.arcs import from_burns
from indirect.shooting.defects import BACKWARD, FORWARD
from indirect.shooting.homotopy import PATH_TOLERANCE
from indirect.shooting.problem import Problem, blended, changed, copied
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import TOLERANCE, Budget, Shot

_DRAG_STOPS = (0.4, 0.7, 1.0)
_HOPELESS = 4.0
_TRY_EXACT_BELOW = 0.05
_REJOIN_BELOW = 0.01
_LEAST_SMOOTHING = 1e-7
_SMOOTHING_RATIO = 4.0
_SMOOTHING_WASTE = 0.2  # propellant that smoothing may add, in full burns for each unit of it
_HARD_BELOW = 1e-4
_PIN_BELOW = 2e-3
_PINNING_SOFTNESS = np.geomspace(1e-4, 1e-9, 11)


class Relaxation(NamedTuple):
    """How far a path starts from the exact problem."""

    smoothing: float
    softness: float
    dragged: str = "arrival"


def full_burn(shot: Shot) -> float:
    """The mass that thrusting all the way would spend, at the larger flow of the two ends."""
    points = given_points(shot.problem)
    points[:, MASS] = shot.initial_mass
    return shot.duration * float(shot.evaluate("primer", points)[:, MASS_FLOW].max())


def coast_end(model: Model, problem: Problem, end: str = "arrival") -> np.ndarray:
    """The point at `end` of a coast through the given state of the other end."""
    blank = at_rest(model, changed(problem, smoothing=0.0, cost_weight=1.0))
    grid, time = (FORWARD, blank.duration) if end == "arrival" else (BACKWARD, 1e-300)
    return replace(blank, grid=grid).points(np.array([time]))[0]


def from_coast(model: Model, problem: Problem, start: Relaxation, search: Search) -> Shot | None:
    """Drag one end of a coast to its place, with the target on a soft spring; then stiffen that."""
    relaxed = changed(problem, smoothing=start.smoothing, softness=start.softness)
    trivial = copied(relaxed)
    trivial[start.dragged]["state"][:MASS] = coast_end(model, problem, start.dragged)[:MASS]
    guess = at_rest(model, trivial).regridded(search.segments)
    shot = guess.solved(search.budget, tolerance=PATH_TOLERANCE)
    for share in _DRAG_STOPS:
        if shot is None:
            break
        shot, arrived = shot.followed(blended(trivial, relaxed, share), search.budget, stride=0.5)
        # The cost need not rise all the way, so only a hopeless path is dropped midway.
        if _lower_bound(shot) >= _HOPELESS * search.cutoff:
            return None
        shot = shot if arrived else None
    if shot is None:
        search.gave_up = True
    return shot and harden(shot, problem, search)


def _lower_bound(shot: Shot) -> float:
    return shot.cost - _SMOOTHING_WASTE * shot.smoothing * full_burn(shot)


def harden(shot: Shot, problem: Problem, search: Search) -> Shot | None:
    """Carry the solution of a relaxed `problem` to that of `problem` itself."""
    final_softness, arrived = float(problem["softness"]), True
    wanted = float(problem["parameters"][SMOOTHING])
    while _lower_bound(shot) < search.cutoff:
        smoothing, softness = shot.smoothing, float(shot.problem["softness"])
        if wanted and smoothing < _SMOOTHING_RATIO * wanted and softness == final_softness:
            shot, arrived = shot.followed(problem, search.budget)
            return shot.solved(search.budget) if arrived else None
        if (
            not wanted
            and smoothing < _TRY_EXACT_BELOW
            and softness <= max(final_softness, _HARD_BELOW)
        ):
            exact = shot.posed(problem).solved(search.budget, jacobians=8)
            if exact is None and smoothing < _PIN_BELOW:
                exact = from_burns(shot, problem, search.budget)
            if exact is None and smoothing < _PIN_BELOW and final_softness == 0:
                exact = _pinned(shot, problem, search.budget)
            # A dearer answer than the smoothed one is some other extremal.
            if exact and (softness > final_softness or exact.cost < shot.cost + PATH_TOLERANCE):
                return exact
        if not arrived or smoothing < _LEAST_SMOOTHING:
            search.gave_up = True
            break
        if smoothing < _REJOIN_BELOW:
            shot = shot.rejoined()
        if softness <= max(final_softness, 30 * _HARD_BELOW):
            smoothing = max(smoothing / _SMOOTHING_RATIO, wanted)
        softness = max(softness / 30 if softness > _HARD_BELOW else 0.0, final_softness)
        target = changed(problem, smoothing=smoothing, softness=softness)
        shot, arrived = shot.followed(target, search.budget, stride=0.5)
    return None


def _pinned(shot: Shot, problem: Problem, budget: Budget) -> Shot | None:
    """Solve a degenerate problem, such as a single burn, whose costates are not unique.

    The Jacobian is singular unless the end is soft. So it stays soft, and the target is moved to
    cancel the miss that the last costates would cause: the method of multipliers.
    """
    for softness in _PINNING_SOFTNESS:
        aimed = changed(problem, softness=softness)
        aimed["arrival"]["state"][:MASS] -= (
            softness * shot.end_points()[ARRIVAL_POINT, COSTATE:][:MASS]
        )
        if (closer := shot.posed(aimed).solved(budget, tolerance=TOLERANCE / 3)) is None:
            return None
        shot = closer
        if exact := shot.posed(problem).solved(budget, jacobians=0):
            return exact
    return None
