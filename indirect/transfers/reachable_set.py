"""The edge of what a craft can reach: least flight time, and the heaviest craft.

At full thrust the soft problem finds the reachable state nearest the target. With costates of unit
length its softness is the distance left. For a very short flight or a very weak engine that problem
is trivial, so the flight time or thrust grows from there until the distance is zero. These
problems have zero cost weight, and their engine never stops.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from costates.layout import COSTATE
from costates.model import Model
from indirect.shooting.arclength import followed_round_folds
from indirect.shooting.defects import BACKWARD
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.problem import (
    FIND_DURATION,
    FIND_MASS,
    FIND_SOFTNESS,
    FREE_DURATION,
    Problem,
    changed,
    copied,
)
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import Budget, Shot
from indirect.status import Cause
from indirect.transfers.homotopies import JUST_AFTER, coast_end
from indirect.transfers.posing import (
    ENDS,
    at_rest,
    parameter,
    through_points,
    thrust_acceleration,
    with_parameter,
)
from indirect.transfers.sharpening import unsmoothed

_SMOOTHING = 0.02  # keeps the direction of thrust smooth where the primer nearly vanishes
_FIRST_SHARE = 0.05  # of the distance to cover, that the first flight may: so that it is linear
_LONGEST_FIRST_FLIGHT = 0.3  # time units, for the same reason
# By trial. A step multiplies the time by at most this, and adds at most a quarter of an orbit or a
# fifth of itself. The target is tried for when one more step would nearly reach it.
_GROWTH, _LONGEST_GROWTH, _LONGEST_SHARE, _WITHIN_STEPS = 2.5, 1.5, 0.2, 1.2
_SHARE_PER_STEP = 0.3  # share of the budget
_FIRST_EXCESS, _EXCESS_STRIDE = 1e-6, 0.05  # shares of the bound, whose effect is abrupt
_SAME_ORBIT, INSTANT = 1e-7, 1e-9  # a distance and a time that count as zero


def seeking(shot: Shot, goal: int) -> Shot:
    """The same extremal, with another datum left open."""
    data = {
        FIND_DURATION: shot.duration,
        FREE_DURATION: shot.duration,
        FIND_MASS: shot.initial_mass,
        FIND_SOFTNESS: float(shot.problem["softness"]),
    }
    return replace(
        shot,
        goal=goal,
        unknowns=np.concatenate([shot.node_unknowns, shot.schedule.ravel(), [data[goal]]]),
    )


def _miss(model: Model, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """Where a coast ends, and how far that is from the target."""
    reached, target = coast_end(model, problem), at_rest(model, problem).end_points()[ARRIVAL_POINT]
    return reached, (reached - target)[:COSTATE] * (1 - problem["arrival"]["is_free"])


def without_excess(problem: Problem) -> Problem:
    """The same problem with no free excess velocity."""
    problem = copied(problem)
    for end in ENDS:
        problem[end]["excess_speed"] = 0.0
    return problem


def with_excess(shot: Shot, problem: Problem, budget: Budget) -> Shot | Cause:
    """Give a solution without excess velocities those of `problem`."""
    if not any(problem[end]["excess_speed"] for end in ENDS):
        return shot
    start, target = copied(shot.problem), copied(shot.problem)
    for end in ENDS:
        target[end]["excess_speed"] = problem[end]["excess_speed"]
        start[end]["excess_speed"] = _FIRST_EXCESS * problem[end]["excess_speed"]
    points = shot.end_points()
    if not math.isnan(start["target_time"]):
        moved = at_rest(shot.model, shot.problem).end_points()[ARRIVAL_POINT, :COSTATE]
        start["arrival"]["state"] = target["arrival"]["state"] = moved
        start["target_time"] = target["target_time"] = shot.duration
    guess = seeking(through_points(shot.model, start, points), shot.goal)
    found, arrived = followed_round_folds(guess, target, budget, stride=_EXCESS_STRIDE)
    return arrived and found


def _nearest(model: Model, problem: Problem, budget: Budget) -> Shot | Cause:
    """The reachable state nearest the target, for a flight in which thrust does little."""
    bare = changed(without_excess(problem), cost_weight=0.0, smoothing=_SMOOTHING)
    last, miss = _miss(model, bare)
    bare["softness"] = np.linalg.norm(miss)
    last[COSTATE:] = miss / bare["softness"]
    backward = replace(through_points(model, bare, np.array([last, last])), grid=BACKWARD)
    first = backward.points(np.array([JUST_AFTER]))[0]
    guess = through_points(model, bare, np.array([first, last]))
    shot = seeking(guess, FIND_SOFTNESS).solved(budget, tolerance=PATH_TOLERANCE)
    return shot and with_excess(shot, problem, budget)


def _grow(
    shot: Shot | Cause, enlarged: Callable[[Problem], Problem | None], goal: int, budget: Budget
) -> Shot | Cause:
    """Enlarge the reachable set until it touches the target, and solve there for `goal`."""
    gained = 0.0
    while shot and budget.steps > 0:
        distance = float(shot.problem["softness"])
        if distance < _WITHIN_STEPS * gained:
            hard = changed(shot.problem, softness=0)
            if touching := seeking(shot, goal).continued(hard, budget.share(_SHARE_PER_STEP)):
                return touching
        if distance < 0 or (target := enlarged(shot.problem)) is None:
            break
        shot, arrived = followed_round_folds(shot, target, budget.share(_SHARE_PER_STEP))
        gained = distance - float(shot.problem["softness"])
        if not arrived and shot.problem["softness"] > 0:
            break
    return Cause.PATH_STALLED if budget.steps > 0 else Cause.OUT_OF_STEPS


def quickest(
    model: Model, problem: Problem, budget: Budget, limit: float = math.inf
) -> Shot | Cause:
    """The smoothed least-time solution of `problem`, unless it takes longer than `limit`."""
    instant = changed(problem, duration=INSTANT)
    distance = float(np.linalg.norm(_miss(model, without_excess(instant))[1]))
    if not (distance > _SAME_ORBIT and thrust_acceleration(model, instant) > 0):
        return Cause.NO_START

    def longer(current: Problem) -> Problem | None:
        duration = float(current["duration"])
        step = min((_GROWTH - 1) * duration, max(_LONGEST_GROWTH, _LONGEST_SHARE * duration))
        return changed(current, duration=duration + step) if duration < limit else None

    first = min(
        _FIRST_SHARE * distance / thrust_acceleration(model, instant), _LONGEST_FIRST_FLIGHT
    )
    shortest = _nearest(model, changed(problem, duration=first), budget)
    return _grow(shortest, longer, FIND_DURATION, budget)


def heaviest(model: Model, problem: Problem, thrust: str, budget: Budget) -> Shot | Cause:
    """The exact full-thrust solution at the least thrust over mass. `thrust` names a parameter."""

    def scaled(current: Problem, factor: float) -> Problem:
        return with_parameter(model, current, thrust, parameter(model, current, thrust) * factor)

    distance = float(np.linalg.norm(_miss(model, without_excess(problem))[1]))
    reach = (
        thrust_acceleration(model, problem) * problem["duration"] * max(problem["duration"], 1.0)
    )
    weak = _nearest(model, scaled(problem, min(_FIRST_SHARE * distance / reach, 1)), budget)
    return unsmoothed(_grow(weak, lambda now: scaled(now, _GROWTH**0.5), FIND_MASS, budget), budget)
