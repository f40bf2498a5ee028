"""The edge of what a craft can reach: least flight time, and the heaviest craft.

At full thrust the soft problem finds the reachable state nearest the target. With costates of unit
length its softness is the distance left. For a very short flight or a very weak engine that problem
is trivial, so the flight time or thrust grows from there until the distance is zero.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from costates.layout import COSTATE, MASS, POINT
from costates.model import Model
from costates.two_body import equinoctial
from indirect.legs.homotopies import coast_end
from indirect.legs.posing import ENDS, THRUST, at_rest, in_coordinates, through_points, with_thrust
from indirect.legs.revolutions import LONGITUDE
from indirect.shooting.arclength import followed_round_folds
from indirect.shooting.defects import BACKWARD
from indirect.shooting.homotopy import PATH_TOLERANCE
from indirect.shooting.problem import (
    FIND_DURATION,
    FIND_MASS,
    FIND_SOFTNESS,
    Problem,
    changed,
    copied,
)
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import Budget, Shot

_SMOOTHING = 0.02
_FIRST_SHARE = 0.05  # of the distance to cover, that the first flight may
_GROWTH = 2.5
_LONGEST_GROWTH = 1.5  # time units
_SAME_ORBIT = 1e-7


def seeking(shot: Shot, goal: int) -> Shot:
    """The same extremal, with another datum left open."""
    data = {
        FIND_DURATION: shot.duration,
        FIND_MASS: shot.initial_mass,
        FIND_SOFTNESS: float(shot.problem["softness"]),
    }
    nodes = shot.unknowns[: POINT * (len(shot.grid) - 2)]
    return replace(shot, goal=goal, unknowns=np.append(nodes, data[goal]))


def _miss(model: Model, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """Where a coast ends, and how far that is from the target."""
    reached, target = coast_end(model, problem), at_rest(model, problem).end_points()[ARRIVAL_POINT]
    return reached, (reached - target)[:COSTATE] * (1 - problem["arrival"]["is_free"])


def _without_excess(problem: Problem) -> Problem:
    problem = copied(problem)
    for end in ENDS:
        problem[end]["excess_speed"] = 0.0
    return problem


def _with_excess(shot: Shot, problem: Problem, budget: Budget) -> Shot | None:
    """Give a solution without excess velocities those of `problem`."""
    if not any(problem[end]["excess_speed"] for end in ENDS):
        return shot
    start, target = copied(shot.problem), copied(shot.problem)
    for end in ENDS:
        target[end]["excess_speed"] = problem[end]["excess_speed"]
        start[end]["excess_speed"] = 1e-6 * problem[end]["excess_speed"]
    points = shot.end_points()
    if not math.isnan(start["target_time"]):
        start["arrival"]["state"] = target["arrival"]["state"] = at_rest(
            shot.model, shot.problem
        ).end_points()[ARRIVAL_POINT, :COSTATE]
        start["target_time"] = target["target_time"] = shot.duration
    guess = seeking(through_points(shot.model, start, points), shot.goal)
    found, arrived = followed_round_folds(guess, target, budget, stride=0.05)
    return found if arrived else None


def _nearest(model: Model, problem: Problem, budget: Budget) -> Shot | None:
    """The reachable state nearest the target, for a flight in which thrust does little."""
    bare = changed(_without_excess(problem), cost_weight=0.0, smoothing=_SMOOTHING)
    last, miss = _miss(model, bare)
    bare["softness"] = np.linalg.norm(miss)
    last[COSTATE:] = miss / bare["softness"]
    backward = replace(through_points(model, bare, np.array([last, last])), grid=BACKWARD)
    guess = through_points(model, bare, np.array([backward.points(np.array([1e-12]))[0], last]))
    shot = seeking(guess, FIND_SOFTNESS).solved(budget, tolerance=PATH_TOLERANCE)
    return shot and _with_excess(shot, problem, budget)


def _weakened(model: Model, problem: Problem) -> Problem:
    """The same problem with so little thrust that it can cover only a small part of the miss."""
    distance = float(np.linalg.norm(_miss(model, _without_excess(problem))[1]))
    reach = _acceleration(model, problem) * problem["duration"] * max(problem["duration"], 1.0)
    return with_thrust(
        problem, problem["parameters"][THRUST] * min(_FIRST_SHARE * distance / reach, 1)
    )


def _grow(
    shot: Shot | None, enlarged: Callable[[Problem], Problem | None], goal: int, budget: Budget
) -> Shot | None:
    """Enlarge the reachable set until it touches the target, and solve there for `goal`."""
    gained = 0.0
    while shot is not None and budget.steps > 0:
        distance = float(shot.problem["softness"])
        if distance < 1.2 * gained:
            hard = changed(shot.problem, softness=0)
            touching, arrived = seeking(shot, goal).followed(hard, budget.share(0.3))
            if arrived:
                return touching
        if distance < 0 or (target := enlarged(shot.problem)) is None:
            break
        shot, arrived = followed_round_folds(shot, target, budget.share(0.3))
        gained = distance - float(shot.problem["softness"])
        if not arrived and shot.problem["softness"] > 0:
            break
    return None


def exactly(shot: Shot | None, budget: Budget) -> Shot | None:
    """Remove the smoothing of a solution at the edge."""
    while shot is not None:
        exact = shot.posed(changed(shot.problem, smoothing=0.0)).solved(budget)
        if exact or shot.smoothing < 1e-6:
            return exact
        shot, arrived = shot.followed(changed(shot.problem, smoothing=shot.smoothing / 10), budget)
        shot = shot if arrived else None
    return None


def _acceleration(model: Model, problem: Problem) -> float:
    """How fast full thrust changes the states at departure."""
    blank, points = at_rest(model, changed(problem, smoothing=0.0)), np.zeros((MASS, POINT))
    points[:, :COSTATE] = problem["departure"]["state"]
    points[:, COSTATE:] = np.eye(MASS, COSTATE)
    change = blank.evaluate("burn", points) - blank.evaluate("coast", points)
    return float(np.linalg.norm(change[:, :MASS], axis=1).max())


def quickest(
    model: Model, problem: Problem, budget: Budget, limit: float = math.inf
) -> Shot | None:
    """The smoothed least-time solution of `problem`, unless it takes longer than `limit`."""
    instant = changed(problem, duration=1e-9)
    distance = float(np.linalg.norm(_miss(model, _without_excess(instant))[1]))
    if not (distance > _SAME_ORBIT and _acceleration(model, instant) > 0):
        return None

    def longer(current: Problem) -> Problem | None:
        duration = float(current["duration"])
        step = min((_GROWTH - 1) * duration, max(_LONGEST_GROWTH, 0.2 * duration))
        return changed(current, duration=duration + step) if duration < limit else None

    first = min(_FIRST_SHARE * distance / _acceleration(model, instant), 0.3)
    return _grow(
        _nearest(model, changed(problem, duration=first), budget), longer, FIND_DURATION, budget
    )


def heaviest(problem: Problem, budget: Budget) -> Shot | None:
    """The full-thrust solution of an equinoctial `problem`, at the least thrust over mass."""

    def stronger(current: Problem) -> Problem:
        return with_thrust(current, _GROWTH**0.5 * current["parameters"][THRUST])

    weak = _nearest(equinoctial(), _weakened(equinoctial(), problem), budget)
    return exactly(_grow(weak, stronger, FIND_MASS, budget), budget)


def quickest_to_orbit(model: Model, problem: Problem, budget: Budget) -> Shot | None:
    """The smoothed least-time solution of an equinoctial `problem`, at any final longitude."""
    free = changed(problem, target_time=math.nan)
    free["arrival"]["is_free"][LONGITUDE], free["arrival"]["excess_speed"] = 1.0, 0.0
    return quickest(model, free, budget)


def with_phase(orbit: Shot, longitude: float, budget: Budget) -> Shot | None:
    """Continue a free-phase solution to the body that is at `longitude` when that one arrives."""
    points, start = orbit.end_points(), changed(orbit.problem, target_time=orbit.duration)
    start["arrival"]["is_free"][LONGITUDE] = 0.0
    start["arrival"]["state"][LONGITUDE] = points[ARRIVAL_POINT, LONGITUDE]
    target = copied(start)
    target["arrival"]["state"][LONGITUDE] = longitude
    guess = seeking(through_points(orbit.model, start, points), FIND_DURATION)
    shot, arrived = followed_round_folds(guess, target, budget, stride=0.1)
    return shot if arrived else None


def quickest_to_body(cartesian_problem: Problem, budget: Budget) -> list[Shot]:
    """Least-time solutions to the body that the arrival state lies on, the quickest first."""
    model = equinoctial()
    problem = in_coordinates(model, cartesian_problem)
    if not np.isfinite(problem["arrival"]["state"] + problem["departure"]["state"]).all():
        return []
    problem["target_time"] = problem["duration"]

    def body_longitude(time: float) -> float:
        coasting = at_rest(model, _without_excess(changed(problem, duration=time)))
        return float(coasting.end_points()[ARRIVAL_POINT, LONGITUDE])

    found: list[Shot] = []

    def keep(shot: Shot | None) -> None:
        if exact := exactly(shot, budget):
            found.append(exact)

    if orbit := quickest_to_orbit(model, _without_excess(problem), budget):
        reached = orbit.end_points()[ARRIVAL_POINT, LONGITUDE]
        ahead = (body_longitude(orbit.duration) - reached) % math.tau
        for offset in sorted((ahead, ahead - math.tau), key=abs):
            if not (found and abs(offset) > 1.75 * math.pi):
                shot = with_phase(orbit, reached + offset, budget.share(0.3))
                keep(shot and _with_excess(shot, problem, budget))

    # Growing straight toward the body also covers a change of phase within one orbit.
    lead = body_longitude(1e-9) - problem["departure"]["state"][LONGITUDE]
    for turns in sorted(
        (math.floor(lead / math.tau), math.ceil(lead / math.tau)),
        key=lambda n: abs(lead - n * math.tau),
    ):
        wound = copied(problem)
        wound["arrival"]["state"][LONGITUDE] -= turns * math.tau
        limit = min((shot.duration for shot in found), default=math.inf)
        keep(quickest(model, wound, budget.share(0.5), limit))
    return sorted(found, key=lambda shot: shot.duration)
