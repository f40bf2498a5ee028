"""The least time to reach an orbit, or a body on it, in equinoctial elements."""

import math

import numpy as np

from costates.model import Model
from indirect.legs.scaling import equinoctial_for
from indirect.shooting.arclength import followed_round_folds
from indirect.shooting.problem import FIND_DURATION, Problem, changed, copied
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import Budget, Shot
from indirect.status import Cause
from indirect.transfers.posing import at_rest, in_coordinates, through_points
from indirect.transfers.reachable_set import INSTANT, quickest, seeking, with_excess, without_excess
from indirect.transfers.revolutions import LONGITUDE
from indirect.transfers.sharpening import unsmoothed

_PHASE_STRIDE = 0.1  # the time is stationary at the free phase, so the first step has no slope
_FURTHEST_PHASING = 1.75 * math.pi  # by trial: the other way round is then always quicker
_ON_PHASING, _ON_GROWING = 0.3, 0.5  # shares of the budget, since each is tried both ways round


def quickest_to_orbit(model: Model, problem: Problem, budget: Budget) -> Shot | Cause:
    """The smoothed least-time solution of an equinoctial `problem`, at any final longitude."""
    free = changed(problem, target_time=math.nan)
    free["arrival"]["is_free"][LONGITUDE], free["arrival"]["excess_speed"] = 1.0, 0.0
    return quickest(model, free, budget)


def with_phase(orbit: Shot, longitude: float, budget: Budget) -> Shot | Cause:
    """Continue a free-phase solution to the body that is at `longitude` when that one arrives."""
    points, start = orbit.end_points(), changed(orbit.problem, target_time=orbit.duration)
    start["arrival"]["is_free"][LONGITUDE] = 0.0
    start["arrival"]["state"][LONGITUDE] = points[ARRIVAL_POINT, LONGITUDE]
    target = copied(start)
    target["arrival"]["state"][LONGITUDE] = longitude
    guess = seeking(through_points(orbit.model, start, points), FIND_DURATION)
    shot, arrived = followed_round_folds(guess, target, budget, stride=_PHASE_STRIDE)
    return arrived and shot


def quickest_to_body(cartesian_problem: Problem, budget: Budget) -> list[Shot]:
    """Least-time solutions to the body that the arrival state lies on, the quickest first."""
    model = equinoctial_for(cartesian_problem)
    problem = in_coordinates(model, cartesian_problem)
    if not np.isfinite(problem["arrival"]["state"] + problem["departure"]["state"]).all():
        return []
    problem["target_time"] = problem["duration"]

    def body_longitude(time: float) -> float:
        coasting = at_rest(model, without_excess(changed(problem, duration=time)))
        return float(coasting.end_points()[ARRIVAL_POINT, LONGITUDE])

    found: list[Shot] = []

    def keep(shot: Shot | Cause) -> None:
        if exact := unsmoothed(shot, budget):
            found.append(exact)

    if orbit := quickest_to_orbit(model, without_excess(problem), budget):
        reached = orbit.end_points()[ARRIVAL_POINT, LONGITUDE]
        ahead = (body_longitude(orbit.duration) - reached) % math.tau
        for offset in sorted((ahead, ahead - math.tau), key=abs):
            if not (found and abs(offset) > _FURTHEST_PHASING):
                shot = with_phase(orbit, reached + offset, budget.share(_ON_PHASING))
                keep(shot and with_excess(shot, problem, budget))

    # Growing straight toward the body also covers a change of phase within one orbit.
    lead = body_longitude(INSTANT) - problem["departure"]["state"][LONGITUDE]
    for turns in sorted(
        (math.floor(lead / math.tau), math.ceil(lead / math.tau)),
        key=lambda n: abs(lead - n * math.tau),
    ):
        wound = copied(problem)
        wound["arrival"]["state"][LONGITUDE] -= turns * math.tau
        limit = min((shot.duration for shot in found), default=math.inf)
        keep(quickest(model, wound, budget.share(_ON_GROWING), limit))
    return sorted(found, key=lambda shot: shot.duration)
