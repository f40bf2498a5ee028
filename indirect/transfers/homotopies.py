"""The homotopy from a coast, which needs no guess and suits any model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from costates.layout import MASS
from costates.model import Model
from indirect.shooting.defects import BACKWARD, FORWARD
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.problem import Problem, blended, changed, copied
from indirect.shooting.shot import Budget, Shot
from indirect.status import Cause
from indirect.transfers.incumbent import Incumbent
from indirect.transfers.posing import at_rest
from indirect.transfers.sharpening import HALF_WAY, lower_bound, sharpened

_DRAG_STOPS = (0.4, 0.7, 1.0)  # shares of the way at which the cost is looked at
_HOPELESS = 4.0  # times the cutoff. The cost need not rise all the way, so this is generous
JUST_AFTER = 1e-300  # the departure, as a time that a backward flight samples


class Relaxation(NamedTuple):
    """How far a path starts from the exact problem."""

    smoothing: float
    softness: float
    dragged: str = "arrival"


# By trial. The first solves most problems, and the others fail on different ones.
RELAXATIONS = (Relaxation(0.3, 1.0), Relaxation(0.3, 1.0, "departure"), Relaxation(0.6, 30.0))


def coasting(model: Model, problem: Problem, budget: Budget | None = None) -> Shot | Cause:
    """The solution of a problem that needs no thrust."""
    return at_rest(model, problem).solved(budget, jacobians=0)


def coast_end(model: Model, problem: Problem, end: str = "arrival") -> np.ndarray:
    """The point at `end` of a coast through the given state of the other end."""
    blank = at_rest(model, changed(problem, smoothing=0.0, cost_weight=1.0))
    grid, time = (FORWARD, blank.duration) if end == "arrival" else (BACKWARD, JUST_AFTER)
    return replace(blank, grid=grid).points(np.array([time]))[0]


def from_coast(
    model: Model, problem: Problem, start: Relaxation, incumbent: Incumbent
) -> Shot | Cause:
    """Drag one end of a coast to its place, with a penalty on the miss; then remove the miss."""
    relaxed = changed(problem, smoothing=start.smoothing, softness=start.softness)
    trivial = copied(relaxed)
    trivial[start.dragged]["state"][:MASS] = coast_end(model, problem, start.dragged)[:MASS]
    guess = at_rest(model, trivial).regridded(incumbent.segments)
    shot = guess.solved(incumbent.budget, tolerance=PATH_TOLERANCE)
    for share in _DRAG_STOPS:
        if shot:
            target = blended(trivial, relaxed, share)
            shot, arrived = shot.followed(target, incumbent.budget, stride=HALF_WAY)
            if incumbent.cutoff < np.inf and lower_bound(shot) >= _HOPELESS * incumbent.cutoff:
                return Cause.OUTSCORED
            shot = arrived and shot
    if isinstance(shot, Cause):
        incumbent.stall = shot
    return shot and sharpened(shot, problem, incumbent)
