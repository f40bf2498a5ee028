"""What a ship with two timed routes would mine, once its propellant is just spent."""

import math
from typing import Any

import numpy as np

from costates.jit import internal
from indirect.arrays import Floats
from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.constants import DRY_MASS_KG, MAX_LAUNCH_MASS_KG, MINER_MASS_KG
from indirect.contests.gtoc12.search import grid
from indirect.contests.gtoc12.search.belt import Belt
from indirect.contests.gtoc12.search.crossing import crossing_change
from indirect.contests.gtoc12.search.grid import EPOCHS_MJD, EXHAUST_SPEED, HOMEWARD, OUTWARD
from indirect.contests.gtoc12.search.routes import LEVELS, PRICE_RATIO, PRICES, Route

SHIP = np.dtype(
    [
        ("level", np.int64),  # of its price of propellant
        ("reserve_kg", np.float64),  # propellant that it must not count on
        ("score_kg", np.float64),
        ("trial_score_kg", np.float64),
    ]
)
Ship = Any

_LOADS_KG = np.vectorize(constants.max_mined_kg)(np.abs(EPOCHS_MJD - grid.MIDDLE_MJD))
_END_MASSES_KG, _MASSES_KG, _MIDDLE_PRICE = grid.END_MASSES_KG, grid.MASSES_KG, grid.MIDDLE_PRICE
# Mass above the typical lengthens a burn, and this share of that delays the later visits.
_DELAY_KG = 0.65 * grid.MINED_KG_A_STEP / grid.STEP / grid.THRUST
# The propellant that retiming saves for each e-fold of its price; by trial. At the highest price
# hardly any is left to save, and a ship that counts on it cannot be flown.
_GIVE_KG, _LAST_GIVE_KG = 130.0, 25.0
_KG_A_LEVEL, _MOST_LEVELS_AT_ONCE = _GIVE_KG * math.log(PRICE_RATIO), 3


@internal
def note_deployments(route: Route, deployed_kg: Floats) -> None:
    """Record what an outward route's miners gather before the sides meet."""
    for visit in range(route.count if route.side == OUTWARD else 0):
        deployed_kg[route.bodies[visit]] = _LOADS_KG[OUTWARD, route.steps[visit]]


@internal
def _left_kg(route: Route, visit: int, deployed_kg: Floats) -> float:
    """The mass that a ship sheds at a visit, as seen from Earth's end of the route."""
    if route.side == OUTWARD:
        return MINER_MASS_KG
    return _LOADS_KG[HOMEWARD, route.steps[visit]] + deployed_kg[route.bodies[visit]]


@internal
def _excess_kg(route: Route, visit: int, before_kg: float, after_kg: float) -> float:
    """By how much the ship is heavier on the leg into a visit than its estimate assumed."""
    if visit == 0:
        return max(before_kg, after_kg) - _END_MASSES_KG[route.side]
    midway = (route.steps[visit - 1] + route.steps[visit]) // 2
    return 0.5 * (before_kg + after_kg) - _MASSES_KG[route.side, midway]


@internal
def weigh(belt: Belt, route: Route, deployed_kg: Floats) -> None:
    """Follow a timed route's mass inward from Earth, and add up what it mines."""
    mass_kg, way = (MAX_LAUNCH_MASS_KG, -1.0) if route.side == OUTWARD else (DRY_MASS_KG, 1.0)
    for visit in range(route.count if route.side == HOMEWARD else 0):
        mass_kg += _left_kg(route, visit, deployed_kg)
    route.mined_kg = route.score_kg = 0.0
    for visit in range(route.count):
        change, load_kg = route.changes[visit], _LOADS_KG[route.side, route.steps[visit]]
        after_kg = mass_kg * math.exp(way * change / EXHAUST_SPEED)
        excess_kg = _excess_kg(route, visit, mass_kg, after_kg)
        lost_kg = _DELAY_KG * (route.count - visit) * change * excess_kg
        route.mined_kg += load_kg - lost_kg
        route.score_kg += load_kg * belt[route.bodies[visit]].worth - lost_kg
        mass_kg = after_kg - _left_kg(route, visit, deployed_kg)
    route.inner_kg = mass_kg


@internal
def _spare_kg(belt: Belt, ship: Ship, out: Route, home: Route) -> float:
    """The propellant left over between the sides. A ship waits there, or moves on."""
    last, first, change = out.bodies[out.count - 1], home.bodies[home.count - 1], 0.0
    if last != first:
        leave_mjd = EPOCHS_MJD[OUTWARD, out.steps[out.count - 1]]
        reach_mjd = EPOCHS_MJD[HOMEWARD, home.steps[home.count - 1]]
        change = crossing_change(belt[last], belt[first], leave_mjd, reach_mjd)
    return out.inner_kg * math.exp(-change / EXHAUST_SPEED) - home.inner_kg - ship.reserve_kg


@internal
def score_kg(belt: Belt, ship: Ship, out: Route, home: Route) -> float:
    """The routes' score, and what retiming would gain or lose by spending exactly all."""
    spare_kg = _spare_kg(belt, ship, out, home)
    give_kg = _GIVE_KG if spare_kg > 0.0 or ship.level < LEVELS - 1 else _LAST_GIVE_KG
    usable_kg = give_kg * (1.0 - math.exp(-spare_kg / give_kg))
    return out.score_kg + home.score_kg + _MIDDLE_PRICE * PRICES[ship.level] * usable_kg


@internal
def balancing_level(belt: Belt, ship: Ship, out: Route, home: Route) -> int:
    """A level of price nearer to the one at which the ship just spends its propellant."""
    rise = int(-_spare_kg(belt, ship, out, home) / _KG_A_LEVEL)
    rise = min(max(rise, -_MOST_LEVELS_AT_ONCE), _MOST_LEVELS_AT_ONCE)
    return min(max(ship.level + rise, 0), LEVELS - 1)
