"""Velocity changes between a few dozen bodies, on a grid of times.

A tour has two sides. The outward one starts from home, and its steps count forward in time. The
homeward one is searched from home too, so its steps count backward. Everything that works on tables
then treats both alike.
"""

import math
from typing import NamedTuple

import numpy as np

from costates.jit import compiled, internal
from costates.layout import CARTESIAN, MASS, POINT, SLOTS, SPACE, VELOCITY
from indirect.arrays import Floats
from indirect.astro.direct_arc import direct_arc, direct_impulses
from indirect.astro.vectors import NORTH, length, minus, position
from indirect.legs.convex_start import convex_start
from indirect.legs.estimate import estimate_leg, low_thrust_delta_v
from indirect.legs.scaling import Engine
from indirect.shooting.flow_state import Flow
from indirect.shooting.newton import newton
from indirect.shooting.problem import LEAST_COST, Problem

OUTWARD, HOMEWARD = SIDES = range(2)
MOST_BODIES = 62  # a set of them is the bits of an integer

# What is tabulated, which trades time and memory for the odds of missing a good leg. All by trial.
SHORTEST_HOP, HOP_LENGTHS = 3, 12  # in steps
_DEAREST_HOP, _DEAREST_END = 0.125, 0.32  # 3.7 and 9.5 km/s
_MOST_LOAD = 1.03  # the exact optimiser can stretch a hop that is slightly too short
_MOST_BURNING, _GAP_SLACK = 0.75, 1.05  # a first screen: the share of a hop under thrust; a margin
_STEPS_PER_END, _END_TOLERANCE, _END_JACOBIANS = 1500, 1e-3, 8  # for one solve of a leg with home
_USUAL_END = 0.6 * _DEAREST_END  # gives the length of that leg's burn, and so its middle
_LONGER_TRIES = 2  # steps beyond the best for impulses, if none has been solved yet


class Tables(NamedTuple):
    """Velocity changes, infinite for what cannot be flown, and what they cost.

    Attributes:
        ends: By side, body and step: to reach it from home.
        hops: By side, origin, target, step of leaving, and length less `SHORTEST_HOP`.
        links: By side, origin and target: a typical cost of the best hop, time included.
        weights: By side and step: the final mass that a unit of velocity change costs.
        penalties: By body: a cost of visiting it on the outward side.
        step_cost: The cost of each visit for each step that it is further from home.
    """

    ends: Floats
    hops: np.ndarray
    links: Floats
    weights: Floats
    penalties: Floats
    step_cost: float


@compiled
def fill_hops(
    states: Floats, side: int, step: float, accelerations: Floats, first_step: int, hops: np.ndarray
) -> None:
    """Estimate one side's hops from each body's `states` at each step."""
    bodies, steps = states.shape[0], states.shape[1]
    gaps = np.empty(steps)
    for origin in range(bodies):
        for target in range(bodies):
            if origin == target:
                continue
            for k in range(steps):
                gaps[k] = length(minus(position(states[origin, k]), position(states[target, k])))
            for k in range(first_step, steps):
                for index in range(min(HOP_LENGTHS, steps - k - SHORTEST_HOP)):
                    far = k + SHORTEST_HOP + index
                    duration, available = (far - k) * step, accelerations[(k + far) // 2]
                    # In free space the two impulses would be the gaps over the duration.
                    most = min(_DEAREST_HOP, _MOST_BURNING * available * duration)
                    if gaps[k] + gaps[far] > _GAP_SLACK * most * duration:
                        continue
                    near_state, far_state = states[origin, k], states[target, far]
                    if side == HOMEWARD:
                        near_state, far_state = far_state, near_state
                    impulsive, needed = estimate_leg(near_state, far_state, duration, 0.0, 0.0)
                    if needed < _MOST_LOAD * available and impulsive < _DEAREST_HOP:
                        change = low_thrust_delta_v(impulsive, needed, available, duration)
                        hops[origin, target, k, index] = change


@compiled
def best_links(hops: np.ndarray, weights: Floats, delay: float) -> Floats:
    """For each pair of one side, the least of a hop's weighted change plus `delay` a step."""
    links = np.full(hops.shape[:2], math.inf)
    for origin, target, k in np.ndindex(hops.shape[:3]):
        for index in range(HOP_LENGTHS):
            cost = weights[k] * hops[origin, target, k, index] + delay * (SHORTEST_HOP + index)
            links[origin, target] = min(links[origin, target], cost)
    return links


@internal
def _impulses(home: Floats, body: Floats, duration: float, side: int, free_speed: float) -> float:
    first, last = (home, body) if side == OUTWARD else (body, home)
    free_speeds = (free_speed, 0.0) if side == OUTWARD else (0.0, free_speed)
    start, end = direct_impulses(first, last, duration, NORTH, free_speeds)
    return length(start) + length(end)


@compiled
def rough_end_cost(
    home: Floats, body: Floats, side: int, step: float, free_speed: float, delay: float
) -> float:
    """The least impulsive velocity change between home and a body, plus `delay` for each step."""
    least = math.inf
    for at in range(2 * SHORTEST_HOP, len(body), 2):
        for k in range(min(len(home), at - 2 * SHORTEST_HOP)):
            change = _impulses(home[k], body[at], (at - k) * step, side, free_speed)
            least = min(least, change + delay * at)
    return least


@compiled
def _solved_change(
    flow: Flow, problem: Problem, grid: Floats, first: Floats, last: Floats, duration: float
) -> float:
    """The velocity change of a lightly smoothed solution, in exhaust speeds; or infinity."""
    problem.duration, arc, unknowns = duration, np.zeros(SLOTS), np.empty(POINT)
    for slot in range(CARTESIAN):
        problem.departure.state[slot], problem.arrival.state[slot] = first[slot], last[slot]
    leaving, _ = direct_arc(position(first), position(last), duration, NORTH)
    for axis in range(SPACE):
        arc[axis], arc[VELOCITY + axis] = first[axis], leaving[axis]
    flow.steps_left = _STEPS_PER_END
    if math.isnan(convex_start(flow, problem, arc, unknowns)):
        return math.inf
    error, _ = newton(flow, problem, LEAST_COST, grid, unknowns, _END_TOLERANCE, _END_JACOBIANS)
    if not error <= _END_TOLERANCE:
        return math.inf
    return math.log(problem.departure.state[MASS] / unknowns[SLOTS + MASS])


@compiled
def end_change(
    flow: Flow,
    problem: Problem,
    engine: Engine,
    grid: Floats,
    home: Floats,
    body: Floats,
    side: int,
    step: float,
    at: int,
) -> tuple[float, int]:
    """The least velocity change between home, at any of its steps, and a body at step `at`.

    Also returns home's step. Lambert arcs are too far off for these long burns, so they only choose
    the steps to solve. `problem` is posed with `engine`, and gives the excess speed.
    """
    free_speed = problem.departure.excess_speed + problem.arrival.excess_speed
    burn = _USUAL_END * problem.departure.state[MASS] / engine.thrust
    centre, best, least = at - round(0.5 * burn / step), 0, math.inf
    for k in range(min(len(home), centre - 2 * SHORTEST_HOP)):
        change = _impulses(home[k], body[centre], (centre - k) * step, side, free_speed)
        if change < least:
            best, least = k, change
    if least > _DEAREST_END:
        return math.inf, 0
    least, k = math.inf, best
    while k >= 0 and (k >= best - _LONGER_TRIES or least < math.inf):
        first, last = (home[k], body[at]) if side == OUTWARD else (body[at], home[k])
        duration = (at - k) * step
        change = engine.exhaust_speed * _solved_change(flow, problem, grid, first, last, duration)
        if change > least:
            break
        least, k = change, k - 1
    return least, k + 1
