"""Strategies that start from a Lambert arc, in Cartesian coordinates."""

import math

import numpy as np

from costates.layout import CARTESIAN, POINT, SLOTS, VELOCITY
from indirect.astro.lambert import LambertArc, lambert_arcs
from indirect.legs.convex_start import convex_start
from indirect.legs.scaling import cartesian_for, engine_of, with_thrust
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.problem import Problem, changed
from indirect.shooting.shot import Shot, flow_for
from indirect.status import Cause
from indirect.transfers.incumbent import Incumbent, Strategy
from indirect.transfers.posing import ENDS, at_rest
from indirect.transfers.revolutions import sweep_of
from indirect.transfers.sharpening import EXACT_JACOBIANS, sharpened

# All by trial.
_MORE_TURNS = 0.75  # than the likely sweep, that a Lambert arc may make
_EASY_DUTY = 0.2  # a share of the flight spent thrusting
_SMOOTHING, _SMOOTHED_JACOBIANS, _STRENGTHENING_JACOBIANS = 0.1, 20, 30


def cheapest_arc(problem: Problem, revolutions: int | None) -> tuple[float, LambertArc | None]:
    """The arc whose two impulses, less the free excess velocities, are least; and their sum."""
    departure, arrival = (problem[end]["state"].tolist() for end in ENDS)
    free_leaving, free_reaching = (float(problem[end]["excess_speed"]) for end in ENDS)
    most_turns = int(sweep_of(problem) / math.tau + _MORE_TURNS)

    def delta_v(arc: LambertArc) -> float:
        first = math.dist(departure[VELOCITY:CARTESIAN], arc.departure_velocity)
        last = math.dist(arrival[VELOCITY:CARTESIAN], arc.arrival_velocity)
        return max(first - free_leaving, 0.0) + max(last - free_reaching, 0.0)

    arcs = lambert_arcs(departure, arrival, float(problem["duration"]), most_turns)
    allowed = [arc for arc in arcs if revolutions in (None, arc.sweep // math.tau)]
    return min(((delta_v(arc), arc) for arc in allowed), default=(math.inf, None))


def coast_along(problem: Problem, arc: LambertArc, incumbent: Incumbent) -> bool:
    """Offer the arc itself, and say whether it was kept."""
    guess = at_rest(cartesian_for(problem), problem)
    departure, arrival = problem["departure"], problem["arrival"]
    velocity = slice(VELOCITY, CARTESIAN)
    if departure["excess_speed"] > 0:
        guess.unknowns[velocity] = departure["state"][velocity] - arc.departure_velocity
    if arrival["excess_speed"] > 0:
        guess.arrival_unknowns[velocity] = arc.arrival_velocity - arrival["state"][velocity]
    return incumbent.offer(guess.solved(incumbent.budget, jacobians=0), Strategy.COAST)


def from_lambert(problem: Problem, arc: LambertArc, incumbent: Incumbent) -> bool:
    """Shoot from the convex start about an arc: exactly, or else by way of smoothing."""
    model, start, unknowns = cartesian_for(problem), np.zeros(SLOTS), np.empty(POINT)
    start[:CARTESIAN] = [*problem["departure"]["state"][:VELOCITY], *arc.departure_velocity]
    if math.isnan(convex_start(flow_for(model, incumbent.budget), problem, start, unknowns)):
        return False
    guess, budget = Shot(model, problem, unknowns).regridded(incumbent.segments), incumbent.budget
    if exact := guess.solved(budget, jacobians=EXACT_JACOBIANS):
        return incumbent.offer(exact, Strategy.LAMBERT)
    smoothed = guess.posed(changed(problem, smoothing=_SMOOTHING))
    found = smoothed.solved(budget, tolerance=PATH_TOLERANCE, jacobians=_SMOOTHED_JACOBIANS)
    found = found and sharpened(found, problem, incumbent)
    return incumbent.offer(found, Strategy.LAMBERT_SMOOTHED)


def from_weaker(problem: Problem, arc: LambertArc, duty: float, incumbent: Incumbent) -> bool:
    """Solve a nearly ballistic leg with an engine weak enough to burn long, then strengthen it."""
    thrust, weak = engine_of(problem).thrust, Incumbent(incumbent.budget)
    thrusts = np.geomspace(thrust * duty / _EASY_DUTY, thrust, int(2 * math.log(_EASY_DUTY / duty)))
    from_lambert(with_thrust(problem, thrusts[0]), arc, weak)
    shot = weak.best or Cause.NO_START
    for stronger in thrusts[1:]:
        guess = shot and shot.posed(with_thrust(problem, stronger))
        shot = guess and guess.solved(incumbent.budget, jacobians=_STRENGTHENING_JACOBIANS)
    return incumbent.offer(shot, Strategy.LAMBERT_IMPULSIVE)
