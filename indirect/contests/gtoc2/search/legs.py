"""The dates at which each pair of bodies makes a good leg, by estimates."""

import math

import numpy as np

from costates.jit import compiled, internal
from indirect.arrays import Floats
from indirect.contests.gtoc2.search import grid
from indirect.contests.gtoc2.search.estimate import (
    MOST_LOAD,
    PHASE,
    SCRATCH,
    SPEED,
    Engine,
    Scratch,
    estimate,
    first_elements,
    lateness,
)
from indirect.contests.gtoc2.search.grid import STEP, STEP_COST, STEPS
from indirect.contests.gtoc2.search.pairs import Pair

LEG = np.dtype([("leave", np.int16), ("reach", np.int16), ("cost", np.float32)])

# All by trial. They trade the time of the tables for the odds of missing a good leg.
_SHORTEST, _LONGEST, _SLACK_STEPS = 0.6, 1.35, 14  # shares of a pair's usual time, and more steps
_PHASING, _MOST_ROUGH_LOAD = 1.1, 1.1  # a first screen: the cost of an angle; and its margin
_SKIPPING = 0.3  # of the length that a leg seems to lack, this share is not tried
_OVERLOAD_COST = 1.0  # a leg that is just too short is charged for the time that it lacks
_ON_PHASING = 0.4  # of a pair's margin, which may go on waiting for its phase


def dated_legs(pairs: list[Pair]) -> list[np.ndarray]:
    """For each pair, its good legs on the grid."""
    scratch = np.zeros(1, SCRATCH)[0]
    return [_legs_of(pair, scratch) for pair in pairs]


def _legs_of(pair: Pair, scratch: Scratch) -> np.ndarray:
    slack = _SLACK_STEPS + _ON_PHASING * pair.margin / STEP_COST
    shortest, longest = max(int(_SHORTEST * pair.steps), 2), _LONGEST * pair.steps + slack
    soonest = int(_SHORTEST * pair.steps_before)
    latest = grid.LAUNCH_STEPS + _LONGEST * pair.steps_before + pair.stage * slack
    costs = np.full((int(latest) - soonest, int(longest) - shortest), np.inf)
    free_speed = grid.FREE_SPEED * (pair.stage == 0)
    engine = Engine(grid.THRUST / pair.mass_kg, grid.EXHAUST_SPEED, free_speed)
    ends = first_elements(pair.origin), first_elements(pair.target)
    _fill_costs(*ends, soonest, shortest, engine, scratch, costs)
    rows, columns = np.nonzero(_is_worth_keeping(costs))
    legs = np.empty(len(rows), LEG)
    legs["leave"], legs["cost"] = soonest + rows, costs[rows, columns]
    legs["reach"] = legs["leave"] + shortest + columns
    return legs[legs["reach"] < STEPS]


def _is_worth_keeping(costs: Floats) -> np.ndarray:
    """The legs that are the best from their departure or to their arrival."""
    arrivals = np.add.outer(np.arange(costs.shape[0]), np.arange(costs.shape[1]))
    best_to = np.full(sum(costs.shape), np.inf)
    np.minimum.at(best_to, arrivals.ravel(), costs.ravel())
    is_best = (costs == costs.min(axis=1, keepdims=True)) | (costs == best_to[arrivals])
    return is_best & np.isfinite(costs)


@internal
def _may_fly(first: Floats, last: Floats, duration: float, engine: Engine) -> bool:
    """By the changes of size and of phase alone."""
    spent = engine.acceleration * duration / engine.exhaust_speed
    whole = -engine.exhaust_speed * math.log(1.0 - spent)
    phasing = _PHASING * lateness(first, last, duration) / (first[SPEED] * last[SPEED] * duration)
    needed = math.hypot(last[SPEED] - first[SPEED], phasing)
    return needed < _MOST_ROUGH_LOAD * whole + engine.free_speed


@compiled
def _fill_costs(
    origin: Floats,
    target: Floats,
    soonest: int,
    shortest: int,
    engine: Engine,
    scratch: Scratch,
    costs: Floats,
) -> None:
    """By step of leaving from the `soonest`, and by length from the `shortest`."""
    first, last = origin.copy(), target.copy()
    for leave in range(soonest, soonest + len(costs)):
        first[PHASE], worth_trying = origin[PHASE] + origin[SPEED] ** 3 * leave * STEP, 0.0
        for length in range(shortest, shortest + costs.shape[1]):
            last[PHASE] = target[PHASE] + target[SPEED] ** 3 * (leave + length) * STEP
            if length < worth_trying or not _may_fly(first, last, length * STEP, engine):
                continue
            load, change = estimate(first, last, length * STEP, engine, scratch)
            worth_trying = length * (1.0 + _SKIPPING * min(load - MOST_LOAD, 1.0))
            cost = change / engine.exhaust_speed + STEP_COST * length
            lacking = _OVERLOAD_COST * max(load - 1.0, 0.0)
            if load < MOST_LOAD:
                costs[leave - soonest, length - shortest] = cost * (1.0 + lacking)
