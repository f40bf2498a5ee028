"""GTOC12 as tables for a search: its grid of epochs, and a typical ship's mass along it."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from costates.layout import CARTESIAN
from costates.two_body import cartesian
from indirect.arrays import Floats, Integers
from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.astro.constants import YEAR_DAYS
from indirect.contests import units
from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.constants import EARTH, END_MJD, PLANETS, START_MJD
from indirect.contests.gtoc12.search import tables
from indirect.contests.gtoc12.search.neighbours import Neighbours
from indirect.contests.gtoc12.search.tables import HOP_LENGTHS, SIDES, Tables
from indirect.legs.scaling import Engine
from indirect.shooting.problem import changed
from indirect.shooting.shot import TWO_SEGMENTS, Budget, flow_for
from indirect.transfers.posing import pose

STEP_DAYS, _STEPS = 25.0, 101  # the two sides stay more than a year apart
_OFFSETS_DAYS = STEP_DAYS * np.arange(_STEPS)
EPOCHS_MJD = np.array([START_MJD + _OFFSETS_DAYS, END_MJD - _OFFSETS_DAYS])
EXHAUST_SPEED = constants.ISP_S / units.ISP_S
_STEP = STEP_DAYS / units.TIME_DAYS
_THRUST = constants.MAX_THRUST_N / units.ACCELERATION_M_S2
_FREE_SPEED = constants.MAX_EXCESS_SPEED_KM_S / units.SPEED_KM_S

# A good ship, which the tables assume. These and the rest are by trial, unless a remark says more.
USUAL_PRICE, USUAL_VISITS = 0.23, 9  # the price is kg mined for each kg of propellant at the end
_END_MASSES_KG = (constants.MAX_LAUNCH_MASS_KG, 1420.0)  # on leaving Earth, and on leaving for it
_MIDDLES_MJD = (65700.0, 68600.0)  # of deployment and of collection
# Its mass at some epochs, and the final mass that it loses for each kg of it spent then.
_TYPICAL_MJD = (64900, 65650, 66200, 66700, 67500, 68700, 69350)
_TYPICAL_KG = (2520, 1880, 1450, 1230, 1260, 1320, 1400)
_TYPICAL_SHARE = (0.36, 0.47, 0.57, 0.62, 0.63, 0.72, 0.86)

_HOME_STEPS = 20  # at which a ship may be at Earth
_EARTH = PLANETS[EARTH].state(EPOCHS_MJD[:, :_HOME_STEPS]) / units.STATE  # by side and step
_END_STEPS = (range(18, 38, 2), range(13, 33, 2))  # solved exactly; those between are interpolated
_END_SMOOTHING, _STEPS_PER_FLIGHT = 0.03, 300  # trade those solves' accuracy for their speed
_CACHED_BODIES = 20_000  # whose legs from and to Earth are kept, at about 4 kB each
_BELT = {"a_au": (2.2, 3.05), "e": (0.0, 0.2), "i_deg": (0.0, 9.0)}  # the orbits that are searched
_FEW = 2000  # a catalogue with fewer of those is not pruned
_ROUGH_STEPS, _ROUGH_DELAY = 32, 0.01  # the latest arrival in `access_cost`, and a step's price
_ACCESS_WEIGHT = 2.8  # beside crowding, from a fit to the best tours of 130 neighbourhoods


class Neighbourhood(NamedTuple):
    """Some asteroids, their tables, and by side, body and step the best step to be at Earth."""

    bodies: Sequence[Body]
    tables: Tables
    home_steps: Integers


def neighbours_in(catalog: Catalog) -> Neighbours:
    """The index of the asteroids on easy orbits."""
    is_easy = np.ones(len(catalog), dtype=bool)
    for element, (least, most) in _BELT.items():
        is_easy &= (least <= getattr(catalog, element)) & (getattr(catalog, element) <= most)
    is_kept = (is_easy | (is_easy.sum() < _FEW)) & (catalog.ids > 0)
    return Neighbours(catalog, np.flatnonzero(is_kept), _MIDDLES_MJD)


def access_cost(body: Body) -> float:
    """How much an asteroid's phase to Earth and its eccentricity tell against its surroundings."""
    states, total = body.state(EPOCHS_MJD[:, :_ROUGH_STEPS]) / units.STATE, body.e
    for side, earth, own in zip(SIDES, _EARTH, states, strict=True):
        total += tables.rough_end_cost(earth, own, side, _STEP, _FREE_SPEED, _ROUGH_DELAY)
    return _ACCESS_WEIGHT * total


def tabulate(bodies: Sequence[Body], penalties_kg: Floats) -> Neighbourhood:
    """Tabulate every departure, hop and return among some asteroids."""
    states = np.array([body.state(EPOCHS_MJD) for body in bodies]) / units.STATE
    masses = np.interp(EPOCHS_MJD, _TYPICAL_MJD, _TYPICAL_KG)
    weights = masses * np.interp(EPOCHS_MJD, _TYPICAL_MJD, _TYPICAL_SHARE) / EXHAUST_SPEED
    step_cost = constants.MINING_RATE_KG_PER_YEAR * STEP_DAYS / YEAR_DAYS
    hops = np.full((len(SIDES), len(bodies), len(bodies), _STEPS, HOP_LENGTHS), np.inf, np.float32)
    delay, links = step_cost * USUAL_VISITS / 2, []
    for side in SIDES:
        own = np.ascontiguousarray(states[:, side])
        tables.fill_hops(own, side, _STEP, _THRUST / masses[side], _END_STEPS[side][0], hops[side])
        links.append(tables.best_links(hops[side], USUAL_PRICE * weights[side], delay))
    ends, home_steps = (np.stack(part, axis=1) for part in zip(*map(_ends, bodies), strict=True))
    costs = Tables(ends, hops, np.array(links), weights, penalties_kg, step_cost)
    return Neighbourhood(bodies, costs, home_steps)


@functools.lru_cache(maxsize=_CACHED_BODIES)
def _ends(body: Body) -> tuple[Floats, Integers]:
    """An asteroid's early departures and late returns."""
    changes, homes = np.full((len(SIDES), _STEPS), np.inf), np.zeros((len(SIDES), _STEPS), np.int64)
    states = body.state(EPOCHS_MJD) / units.STATE
    flow = flow_for(cartesian(), Budget(0, _STEPS_PER_FLIGHT))
    for side, steps in zip(SIDES, _END_STEPS, strict=True):
        speeds = np.roll([_FREE_SPEED, 0.0], side).tolist()
        engine, blank = Engine(_THRUST / _END_MASSES_KG[side], EXHAUST_SPEED), [0.0] * CARTESIAN
        exact = pose(cartesian(), blank, blank, 0.0, 1.0, engine._asdict(), speeds)
        problem, ends = changed(exact, smoothing=_END_SMOOTHING), (_EARTH[side], states[side])
        for k in steps:
            found = tables.end_change(flow, problem, engine, TWO_SEGMENTS, *ends, side, _STEP, k)
            changes[side, k], homes[side, k] = found
        between = np.array(steps[:-1]) + 1
        changes[side, between] = (changes[side, between - 1] + changes[side, between + 1]) / 2
        homes[side, between] = homes[side, between - 1]
    return changes, homes
