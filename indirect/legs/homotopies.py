"""Paths from a problem that needs no guess to the exact one. They suit any model.

Smoothing and a soft end both relax a problem, so the cost along a path bounds the cost at its end
from below. A path is dropped once that bound passes the search's cutoff.
"""

from typing import NamedTuple

import numpy as np

from costates.layout import MASS, MASS_FLOW
from costates.model import Model
from indirect.legs.posing import at_rest, given_points
from indirect.legs.search import Search
from indirect.shooting.homotopy import PATH_TOLERANCE
from indirect.shooting.problem import Problem, changed, copied
from indirect.shooting.shot import Shot

_TRY_EXACT_BELOW = 0.05
_LEAST_SMOOTHING = 1e-7
_SMOOTHING_RATIO = 4.0
_SMOOTHING_WASTE = 0.2  # propellant that smoothing may add, in full burns for each unit of it
_HARD_BELOW = 1e-4


class Relaxation(NamedTuple):
    """How far a path starts from the exact problem."""

    smoothing: float
    softness: float


def full_burn(shot: Shot) -> float:
    """The mass that thrusting all the way would spend, at the larger flow of the two ends."""
    points = given_points(shot.problem)
    points[:, MASS] = shot.initial_mass
    return shot.duration * float(shot.evaluate("primer", points)[:, MASS_FLOW].max())


def coast_end(model: Model, problem: Problem) -> np.ndarray:
    """The point that the departure state reaches with the engine off."""
    blank = at_rest(model, changed(problem, smoothing=0.0, cost_weight=1.0)).regridded(1)
    return blank.points(np.array([blank.duration]))[0]


def from_coast(model: Model, problem: Problem, start: Relaxation, search: Search) -> Shot | None:
    """Drag the target from the end of a coast to its place on a soft spring, then stiffen it."""
    relaxed = changed(problem, **start._asdict())
    trivial = copied(relaxed)
    trivial["arrival"]["state"][:MASS] = coast_end(model, problem)[:MASS]
    shot = (
        at_rest(model, trivial)
        .regridded(search.segments)
        .solved(search.budget, tolerance=PATH_TOLERANCE)
    )
    if shot is not None:
        shot, arrived = shot.followed(relaxed, search.budget, stride=0.15)
        if arrived:
            return harden(shot, problem, search)
    search.gave_up = True
    return None


def harden(shot: Shot, problem: Problem, search: Search) -> Shot | None:
    """Carry the solution of a relaxed `problem` to that of `problem` itself."""
    waste, final_softness = _SMOOTHING_WASTE * full_burn(shot), float(problem["softness"])
    arrived = True
    while shot.cost - waste * shot.smoothing < search.cutoff:
        smoothing, softness = shot.smoothing, float(shot.problem["softness"])
        if smoothing < _TRY_EXACT_BELOW and softness <= max(final_softness, _HARD_BELOW):
            exact = shot.posed(problem).solved(search.budget, jacobians=8)
            # A dearer answer than the smoothed one is some other extremal.
            if exact and (softness > final_softness or exact.cost < shot.cost + PATH_TOLERANCE):
                return exact
        if not arrived or smoothing < _LEAST_SMOOTHING:
            search.gave_up = True
            break
        if softness <= max(final_softness, 30 * _HARD_BELOW):
            smoothing /= _SMOOTHING_RATIO
        softness = max(softness / 30 if softness > _HARD_BELOW else 0.0, final_softness)
        target = changed(problem, smoothing=smoothing, softness=softness)
        shot, arrived = shot.followed(target, search.budget, stride=0.5)
    return None
