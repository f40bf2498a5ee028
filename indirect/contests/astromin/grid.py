"""The grid of epochs that both missions search, and the cost of a leg on it."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from costates.jit import internal
from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.astro.direct_arc import direct_impulses
from indirect.astro.vectors import NORTH, length
from indirect.contests import units
from indirect.contests.astromin import constants
from indirect.contests.astromin.constants import EARTH

STEP_DAYS = 10.0  # trades the search's time against what refinement must recover; by trial
STEP = STEP_DAYS / units.TIME_DAYS
OPENS_MJD, _CLOSES_MJD = constants.LAUNCH_WINDOW_MJD
LAUNCHES = int((_CLOSES_MJD - OPENS_MJD) / STEP_DAYS) + 1
FLIGHT_STEPS = int(constants.MAX_FLIGHT_DAYS / STEP_DAYS)
STAY = math.ceil(constants.MIN_STAY_DAYS / STEP_DAYS)
LAUNCH_SPEED = constants.MAX_EXCESS_SPEED_KM_S / units.SPEED_KM_S
HOME = -1  # Earth's index
_MOST_BODIES = 2000  # each one's states take 70 kB; by trial


class StateTable(NamedTuple):
    """Bodies with Earth last, and their scaled states by body and step."""

    bodies: Sequence[Body]
    states: Floats


def tabulate(asteroids: Iterable[Body]) -> StateTable:
    """Tabulate the asteroids whose orbits are easiest to reach."""

    def difficulty(body: Body) -> float:
        return math.hypot(body.a_au**-0.5 - 1, body.e / 2, math.radians(body.i_deg))

    bodies = (*sorted(asteroids, key=difficulty)[:_MOST_BODIES], EARTH)
    epochs = OPENS_MJD + STEP_DAYS * np.arange(LAUNCHES + FLIGHT_STEPS)
    return StateTable(bodies, np.array([body.state(epochs) / units.STATE for body in bodies]))


@internal
def leg_cost(
    first: Floats, last: Floats, steps: int, free_leaving: float, free_reaching: float
) -> float:
    """The impulses (km/s) of a Lambert leg, less each end's free speed; infinite if it has none."""
    start, end = direct_impulses(first, last, steps * STEP, NORTH, (free_leaving, free_reaching))
    cost = length(start) + length(end)
    return cost * units.SPEED_KM_S if cost < math.inf else math.inf
