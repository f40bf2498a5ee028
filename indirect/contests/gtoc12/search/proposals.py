"""Propose ships within one neighbourhood of asteroids, from estimates alone."""

import math
from typing import NamedTuple

import numpy as np

from indirect.astro.constants import YEAR_DAYS
from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.constants import EARTH
from indirect.contests.gtoc12.search.local_moves import anneal, with_one_fewer, with_one_more
from indirect.contests.gtoc12.search.neighbourhood import (
    EPOCHS_MJD,
    EXHAUST_SPEED,
    USUAL_PRICE,
    Survey,
)
from indirect.contests.gtoc12.search.routes import timing
from indirect.contests.gtoc12.search.tables import HOMEWARD, OUTWARD, SIDES
from indirect.contests.gtoc12.search.tour_beam import beam_tours
from indirect.missions.sequence import LAUNCH, Sequence, Visit
from indirect.shooting.types import Integers

_VISITS, _MOST_VISITS = 9, 12
_TOURS_A_BEAM, _MOVES, _EFFORT = 2, 4000, 10
_PRICES = np.array([0.04, 0.08, 0.12, 0.16, 0.2, 0.25, 0.31, 0.38, 0.47, 0.6, 0.8])
_HOPELESS_KG = 45.0
_PROMISING_KG = 20.0  # a longer or shorter tour is worth refining if it is within this of the best


class Proposal(NamedTuple):
    """Ships with rough epochs, and what they may mine (kg) with and without the tolls."""

    worth_kg: float
    mined_kg: float
    price: float
    group: Integers


def propose(
    survey: Survey, start: Integers | None, useful_kg: float, random: np.random.Generator
) -> list[Proposal]:
    """Distinct proposals, the best first: from beam searches, and from a known group if given.

    Tours that mine far less than `useful_kg` are not refined.
    """
    found: dict[bytes, Proposal] = {}

    def refine(old: Proposal, effort: int = 1) -> Proposal:
        seed = int(random.integers(1 << 62))
        group = anneal(survey.tables, old.price, old.group, effort * _MOVES, seed)[0]
        return found.setdefault(group.tobytes(), appraise(survey, group))

    if start is not None:
        for _ in range(len(start)):
            refine(appraise(survey, start), _EFFORT * len(start))
    if start is None or len(start) == 1:
        for tour in _first_tours(survey, _VISITS if start is None else start.shape[2]):
            if (first := appraise(survey, tour[None])).mined_kg > useful_kg - _HOPELESS_KG:
                refine(first)
        for resized in (with_one_more, with_one_fewer) if found else ():
            best = latest = max(found.values(), key=_worth)
            while latest.worth_kg >= best.worth_kg:
                best, changed = latest, resized(survey.tables, latest.price, latest.group[0])
                if changed is None or changed.shape[1] > _MOST_VISITS:
                    break
                latest = refine(latest._replace(group=changed[None]))
                if latest.worth_kg > best.worth_kg - _PROMISING_KG:
                    beamed = _first_tours(survey, changed.shape[1])
                    rivals = [refine(appraise(survey, tour[None])) for tour in beamed]
                    latest = max([latest, *rivals], key=_worth)
        if found:
            refine(max(found.values(), key=_worth), _EFFORT)
    return sorted((each for each in found.values() if each.mined_kg > 0), key=_worth, reverse=True)


def _worth(proposal: Proposal) -> float:
    return proposal.worth_kg


def _first_tours(survey: Survey, most_visits: int) -> list[Integers]:
    for visits in range(min(most_visits, len(survey.bodies)), 0, -1):
        tours = [
            t
            for side in SIDES
            for t in beam_tours(survey.tables, USUAL_PRICE, side, visits, _TOURS_A_BEAM)
        ]
        if tours:
            return tours
    return []


def appraise(survey: Survey, group: Integers) -> Proposal:
    """Time a group at the price that just spends its propellant.

    Mined mass plus the price times the spare propellant bounds what can be mined, at any price.
    """
    bounds: dict[int, float] = {}

    def bound(index: int) -> float:
        if index not in bounds:
            mined_kg, spare_kg = _balance(survey, group, float(_PRICES[index]))
            bounds[index] = mined_kg + _PRICES[index] * spare_kg
        return bounds[index]

    index = int(np.searchsorted(_PRICES, USUAL_PRICE))
    for way in (-1, 1):
        while 0 <= index + way < len(_PRICES) and bound(index + way) < bound(index):
            index += way
    tolls_kg = survey.tables.tolls[group[:, OUTWARD]].sum()
    return Proposal(bound(index) - tolls_kg, bound(index), float(_PRICES[index]), group)


def _balance(survey: Survey, group: Integers, price: float) -> tuple[float, float]:
    """The mass mined and the propellant left, at the best timing for a price."""
    timings = [[timing(survey.tables, price, side, tour[side]) for side in SIDES] for tour in group]
    deployed = {
        body: mjd
        for tour, (outward, _) in zip(group, timings, strict=True)
        for body, mjd in zip(tour[OUTWARD].tolist(), EPOCHS_MJD[OUTWARD, outward[0]], strict=True)
    }
    mined_kg = spare_kg = 0.0
    for tour, ((_, out_changes), (steps, home_changes)) in zip(group, timings, strict=True):
        if math.isinf(out_changes[0] + home_changes[0]):
            return -math.inf, 0.0
        mass_kg, cargo_kg = constants.MAX_LAUNCH_MASS_KG, 0.0
        for change in out_changes.tolist():
            mass_kg = mass_kg * math.exp(-change / EXHAUST_SPEED) - constants.MINER_MASS_KG
        visits = zip(
            tour[HOMEWARD].tolist(), EPOCHS_MJD[HOMEWARD, steps], home_changes, strict=True
        )
        for body, mjd, change in reversed([*visits]):
            load_kg = constants.MINING_RATE_KG_PER_YEAR * (mjd - deployed[body]) / YEAR_DAYS
            mass_kg, cargo_kg = (
                (mass_kg + load_kg) * math.exp(-change / EXHAUST_SPEED),
                cargo_kg + load_kg,
            )
        mined_kg += cargo_kg
        spare_kg += mass_kg - cargo_kg - constants.DRY_MASS_KG
    return mined_kg, spare_kg


def sequence_of(survey: Survey, proposal: Proposal) -> Sequence:
    """A proposal's visits, at the epochs of its best timing."""
    ships = []
    for tour in proposal.group:
        sides = []
        for side, home in zip(SIDES, (LAUNCH, EARTH), strict=True):
            steps, _ = timing(survey.tables, proposal.price, side, tour[side])
            bodies = [home, *(survey.bodies[index].id for index in tour[side])]
            epochs = EPOCHS_MJD[side, [survey.home_steps[side, tour[side, 0], steps[0]], *steps]]
            sides.append([*map(Visit, bodies, epochs.tolist())])
        ships.append((*sides[OUTWARD], *reversed(sides[HOMEWARD])))
    return Sequence(tuple(ships))
