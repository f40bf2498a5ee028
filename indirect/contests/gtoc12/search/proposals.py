"""Propose ships within one neighbourhood of asteroids, from estimates alone."""

import math
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from indirect.arrays import Integers
from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.constants import EARTH
from indirect.contests.gtoc12.search import neighbourhood
from indirect.contests.gtoc12.search.local_moves import anneal, with_one_fewer, with_one_more
from indirect.contests.gtoc12.search.neighbourhood import EPOCHS_MJD, USUAL_PRICE, Neighbourhood
from indirect.contests.gtoc12.search.routes import timing
from indirect.contests.gtoc12.search.tables import HOMEWARD, OUTWARD, SIDES
from indirect.contests.gtoc12.search.tour_beam import beam_tours
from indirect.missions.sequence import LAUNCH, Sequence, Visit

# All by trial. They trade a task's time for the odds of missing its best tour.
_MOST_VISITS, _TOURS_PER_BEAM = 12, 2
_MOVES, _EFFORT = 4000, 10  # of an annealing, and its multiple for a known group or the best tour
_PRICES = np.array([0.04, 0.08, 0.12, 0.16, 0.2, 0.25, 0.31, 0.38, 0.47, 0.6, 0.8])  # of propellant
_HOPELESS_KG = 45.0  # a tour that is this far short of being useful is not refined
_PROMISING_KG = 20.0  # a longer or shorter tour is worth refining if it is within this of the best
_BY_NET_KG = attrgetter("net_kg")


class Proposal(NamedTuple):
    """Routes, what they may mine with and without the penalties, and their price of propellant."""

    net_kg: float
    mined_kg: float
    price: float
    group: Integers


def propose(
    area: Neighbourhood, start: Integers | None, useful_kg: float, random: np.random.Generator
) -> list[Proposal]:
    """Distinct proposals, the best first: from beam searches, and from a known group if given.

    Tours that mine far less than `useful_kg` are not refined.
    """
    found: dict[bytes, Proposal] = {}

    def refine(old: Proposal, effort: int = 1) -> Proposal:
        seed = int(random.integers(1 << 62))
        group = anneal(area.tables, old.price, old.group, effort * _MOVES, seed)[0]
        return found.setdefault(group.tobytes(), evaluate(area, group))

    if start is not None:
        for _ in range(len(start)):
            refine(evaluate(area, start), _EFFORT * len(start))
    if start is None or len(start) == 1:
        visits = neighbourhood.USUAL_VISITS if start is None else start.shape[2]
        for tour in _first_tours(area, visits):
            if (first := evaluate(area, tour[None])).mined_kg > useful_kg - _HOPELESS_KG:
                refine(first)
        for resized in (with_one_more, with_one_fewer) if found else ():
            best = latest = max(found.values(), key=_BY_NET_KG)
            while latest.net_kg >= best.net_kg:
                best, changed = latest, resized(area.tables, latest.price, latest.group[0])
                if changed is None or changed.shape[1] > _MOST_VISITS:
                    break
                latest = refine(latest._replace(group=changed[None]))
                if latest.net_kg > best.net_kg - _PROMISING_KG:
                    beamed = _first_tours(area, changed.shape[1])
                    rivals = [refine(evaluate(area, tour[None])) for tour in beamed]
                    latest = max([latest, *rivals], key=_BY_NET_KG)
        if found:
            refine(max(found.values(), key=_BY_NET_KG), _EFFORT)
    return sorted((p for p in found.values() if p.mined_kg > 0), key=_BY_NET_KG, reverse=True)


def _first_tours(area: Neighbourhood, most_visits: int) -> list[Integers]:
    for visits in range(min(most_visits, len(area.bodies)), 0, -1):
        found = (beam_tours(area.tables, USUAL_PRICE, s, visits, _TOURS_PER_BEAM) for s in SIDES)
        if tours := [tour for each in found for tour in each]:
            return tours
    return []


def evaluate(area: Neighbourhood, group: Integers) -> Proposal:
    """Time a group at the price that just spends its propellant.

    Mined mass plus the price times the spare propellant bounds what can be mined, at any price.
    """
    bounds: dict[int, float] = {}

    def bound(index: int) -> float:
        if index not in bounds:
            mined_kg, spare_kg = _balance(area, group, float(_PRICES[index]))
            bounds[index] = mined_kg + _PRICES[index] * spare_kg
        return bounds[index]

    index = int(np.searchsorted(_PRICES, USUAL_PRICE))
    for way in (-1, 1):
        while 0 <= index + way < len(_PRICES) and bound(index + way) < bound(index):
            index += way
    penalties_kg = area.tables.penalties[group[:, OUTWARD]].sum()
    return Proposal(bound(index) - penalties_kg, bound(index), float(_PRICES[index]), group)


def _balance(area: Neighbourhood, group: Integers, price: float) -> tuple[float, float]:
    """The mass mined and the propellant left, at the best timing for a price."""
    timings = [[timing(area.tables, price, side, tour[side]) for side in SIDES] for tour in group]
    deployed: dict[int, float] = {}
    for tour, ((steps, _), _) in zip(group, timings, strict=True):
        deployed.update(zip(tour[OUTWARD].tolist(), EPOCHS_MJD[OUTWARD, steps], strict=True))
    mined_kg, spare_kg, exhaust_speed = 0.0, 0.0, neighbourhood.EXHAUST_SPEED
    for tour, ((_, out_changes), (steps, home_changes)) in zip(group, timings, strict=True):
        if math.isinf(out_changes[0] + home_changes[0]):
            return -math.inf, 0.0
        mass_kg, cargo_kg = constants.MAX_LAUNCH_MASS_KG, 0.0
        for change in out_changes.tolist():
            mass_kg = mass_kg * math.exp(-change / exhaust_speed) - constants.MINER_MASS_KG
        bodies, epochs = tour[HOMEWARD].tolist(), EPOCHS_MJD[HOMEWARD, steps]
        for body, mjd, change in reversed([*zip(bodies, epochs, home_changes, strict=True)]):
            load_kg = constants.max_mined_kg(mjd - deployed[body])
            mass_kg = (mass_kg + load_kg) * math.exp(-change / exhaust_speed)
            cargo_kg += load_kg
        mined_kg += cargo_kg
        spare_kg += mass_kg - cargo_kg - constants.DRY_MASS_KG
    return mined_kg, spare_kg


def sequence_of(area: Neighbourhood, proposal: Proposal) -> Sequence:
    """A proposal's visits, at the epochs of its best timing."""
    ships = []
    for tour in proposal.group:
        sides = []
        for side, home in zip(SIDES, (LAUNCH, EARTH), strict=True):
            steps, _ = timing(area.tables, proposal.price, side, tour[side])
            bodies = [home, *(area.bodies[index].id for index in tour[side])]
            epochs = EPOCHS_MJD[side, [area.home_steps[side, tour[side, 0], steps[0]], *steps]]
            sides.append([*map(Visit, bodies, epochs.tolist())])
        ships.append((*sides[OUTWARD], *reversed(sides[HOMEWARD])))
    return Sequence(tuple(ships))
