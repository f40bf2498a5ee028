"""The grid of epochs that both missions search, and the cost of a leg on it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from costates.jit import internal
from indirect.astro import units
from indirect.astro.bodies import Body
from indirect.astro.direct_arc import direct_arc
from indirect.astro.vectors import length, minus, position, velocity
from indirect.missions.astromin import constants
from indirect.missions.astromin.constants import EARTH
from indirect.shooting.types import Floats

STEP_DAYS = 10.0
STEP, _NORTH = STEP_DAYS / units.TIME_DAYS, (0.0, 0.0, 1.0)
OPENS_MJD, _CLOSES_MJD = constants.LAUNCH_WINDOW_MJD
LAUNCHES = int((_CLOSES_MJD - OPENS_MJD) / STEP_DAYS) + 1
FLIGHT_STEPS = int(constants.MAX_FLIGHT_DAYS / STEP_DAYS)
STAY = math.ceil(constants.MIN_STAY_DAYS / STEP_DAYS)
LAUNCH_SPEED = constants.MAX_EXCESS_SPEED_KM_S / units.SPEED_KM_S
HOME = -1  # Earth's index
_MOST_BODIES = 2000


class Sky(NamedTuple):
    """Bodies with Earth last, and their scaled states by body and step."""

    bodies: Sequence[Body]
    states: Floats


def sky_of(asteroids: Sequence[Body]) -> Sky:
    """Tabulate the asteroids whose orbits are easiest to reach."""

    def difficulty(body: Body) -> float:
        return math.hypot(body.a_au**-0.5 - 1, body.e / 2, math.radians(body.i_deg))

    bodies = (*sorted(asteroids, key=difficulty)[:_MOST_BODIES], EARTH)
    epochs = OPENS_MJD + STEP_DAYS * np.arange(LAUNCHES + FLIGHT_STEPS)
    return Sky(bodies, np.array([body.state(epochs) / units.STATE for body in bodies]))


@internal
def leg_cost(
    first: Floats, last: Floats, steps: int, free_leaving: float, free_reaching: float
) -> float:
    leaving, reaching = direct_arc(position(first), position(last), steps * STEP, _NORTH)
    start, end = length(minus(leaving, velocity(first))), length(minus(reaching, velocity(last)))
    cost = max(start - free_leaving, 0.0) + max(end - free_reaching, 0.0)
    return cost * units.SPEED_KM_S if start + end < math.inf else math.inf
