"""An asteroid's early departures from Earth and late returns to it."""

import functools
import math
from typing import NamedTuple

import numpy as np

from costates.jit import compiled, internal
from costates.layout import CARTESIAN, MASS, POINT, SLOTS, SPACE, VELOCITY
from costates.two_body import cartesian
from indirect.arrays import Floats, Integers
from indirect.astro.bodies import Body
from indirect.astro.direct_arc import direct_arc, direct_impulses
from indirect.astro.vectors import NORTH, length, position
from indirect.contests import units
from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.search.grid import (
    END_MASSES_KG,
    EXHAUST_SPEED,
    LEAD_STEPS,
    OUTWARD,
    SIDES,
    STEP,
    THRUST,
    epochs_mjd,
)
from indirect.legs.convex_start import convex_start
from indirect.legs.scaling import Engine
from indirect.shooting.flow_state import Flow
from indirect.shooting.newton import newton
from indirect.shooting.problem import LEAST_COST, Problem, changed
from indirect.shooting.shot import TWO_SEGMENTS, Budget, flow_for
from indirect.transfers.posing import pose

END_STEPS = 21  # at which a first asteroid may be met; every other one is interpolated
_FREE_SPEED = constants.MAX_EXCESS_SPEED_KM_S / units.SPEED_KM_S
# In this module, times count steps from the window's edge.
_TIMES = np.arange(max(LEAD_STEPS) + END_STEPS)
_EPOCHS_MJD = np.array([epochs_mjd(side, _TIMES - LEAD_STEPS[side]) for side in SIDES])
_CACHED_BODIES = 20_000  # at about 1 kB each

# All by trial. They trade time for accuracy, and for the odds of missing a good leg.
_HOME_TIMES, _SHORTEST, _LONGER_TRIES = 23, 7, 2
_DEAREST, _USUAL = 0.32, 0.19  # velocity changes; the second gives a burn's length, so its middle
_SMOOTHING, _TOLERANCE, _JACOBIANS, _STEPS_PER_LEG, _STEPS_PER_FLIGHT = 0.03, 1e-3, 8, 1500, 300
_ROUGH_TIMES, _ROUGH_DELAY = 36, 0.009  # the latest arrival in `access_cost`, and a step's price

_EARTH = constants.PLANETS[constants.EARTH].state(_EPOCHS_MJD[:, :_HOME_TIMES]) / units.STATE


class EarthLegs(NamedTuple):
    """By side and step at the asteroid: the least velocity change, and the step at Earth."""

    changes: Floats
    home_steps: Integers


@functools.lru_cache(maxsize=_CACHED_BODIES)
def earth_legs(body: Body) -> EarthLegs:
    """Solved by shooting, for Lambert arcs are too far off these long burns."""
    changes, homes = np.empty((len(SIDES), END_STEPS)), np.empty((len(SIDES), END_STEPS), np.int64)
    budget = Budget(0, _STEPS_PER_FLIGHT)
    states, flow = body.state(_EPOCHS_MJD) / units.STATE, flow_for(cartesian(), budget)
    for side, lead in zip(SIDES, LEAD_STEPS, strict=True):
        engine = Engine(THRUST / END_MASSES_KG[side], EXHAUST_SPEED)
        speeds, nowhere = np.roll([_FREE_SPEED, 0.0], side).tolist(), [0.0] * CARTESIAN
        exact = pose(cartesian(), nowhere, nowhere, 0.0, 1.0, engine._asdict(), speeds)
        problem, ends = changed(exact, smoothing=_SMOOTHING), (_EARTH[side], states[side])
        for step in range(0, END_STEPS, 2):
            change, time = _best_leg(flow, problem, engine, TWO_SEGMENTS, *ends, side, lead + step)
            changes[side, step], homes[side, step : step + 2] = change, time - lead
    changes[:, 1::2] = (changes[:, :-1:2] + changes[:, 2::2]) / 2
    return EarthLegs(changes, homes)


def access_cost(body: Body) -> float:
    """Roughly how much an asteroid's phase to Earth and its eccentricity tell against it."""
    states = body.state(_EPOCHS_MJD[:, :_ROUGH_TIMES]) / units.STATE
    return body.e + sum(_rough_cost(_EARTH[side], states[side], side) for side in SIDES)


@internal
def _impulses(home: Floats, body: Floats, steps: int, side: int) -> float:
    first, last = (home, body) if side == OUTWARD else (body, home)
    free_speeds = (_FREE_SPEED, 0.0) if side == OUTWARD else (0.0, _FREE_SPEED)
    start, end = direct_impulses(first, last, steps * STEP, NORTH, free_speeds)
    return length(start) + length(end)


@compiled
def _rough_cost(home: Floats, body: Floats, side: int) -> float:
    """The least impulsive velocity change, plus the price of the time."""
    least = math.inf
    for at in range(_SHORTEST, len(body), 2):
        for time in range(min(len(home), at - _SHORTEST)):
            change = _impulses(home[time], body[at], at - time, side)
            least = min(least, change + _ROUGH_DELAY * at)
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
    flow.steps_left = _STEPS_PER_LEG
    if math.isnan(convex_start(flow, problem, arc, unknowns)):
        return math.inf
    error, _ = newton(flow, problem, LEAST_COST, grid, unknowns, _TOLERANCE, _JACOBIANS)
    if not error <= _TOLERANCE:
        return math.inf
    return math.log(problem.departure.state[MASS] / unknowns[SLOTS + MASS])


@compiled
def _best_leg(
    flow: Flow,
    problem: Problem,
    engine: Engine,
    grid: Floats,
    home: Floats,
    body: Floats,
    side: int,
    at: int,
) -> tuple[float, int]:
    """The least velocity change to a body at time `at`, and the time at Earth that gives it.

    Lambert arcs choose where to begin, and the leg is then lengthened while that helps.
    """
    burn = _USUAL * problem.departure.state[MASS] / engine.thrust
    centre, best, least = at - round(0.5 * burn / STEP), 0, math.inf
    for time in range(min(len(home), centre - _SHORTEST)):
        change = _impulses(home[time], body[centre], centre - time, side)
        if change < least:
            best, least = time, change
    if least > _DEAREST:
        return math.inf, 0
    least, time = math.inf, best
    while time >= 0 and (time >= best - _LONGER_TRIES or least < math.inf):
        first, last = (home[time], body[at]) if side == OUTWARD else (body[at], home[time])
        duration = (at - time) * STEP
        change = engine.exhaust_speed * _solved_change(flow, problem, grid, first, last, duration)
        if change > least:
            break
        least, time = change, time - 1
    return least, time + 1
