"""Rank whole tours by dynamic programming over their dated legs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from indirect.arrays import Floats, Integers
from indirect.astro.bodies import Body
from indirect.astro.constants import YEAR_DAYS
from indirect.contests.gtoc2 import constants
from indirect.contests.gtoc2.search.grid import FIRST_MJD, STEP_COST, STEP_DAYS, STEPS
from indirect.contests.gtoc2.search.pairs import Pair

_STAY_STEPS = round(constants.MIN_STAY_DAYS / STEP_DAYS)
# By trial: legs of one pair that end so close are one, and so are tours whose dates all are.
_SAME_STEPS, _CANDIDATES = 8, 4000  # the latter for each stage


class Tour(NamedTuple):
    """Four asteroids; the epochs of each leg's two ends; and its estimated cost."""

    bodies: tuple[Body, ...]
    epochs_mjd: tuple[float, ...]
    cost: float


class _Stage:
    """One stage's legs, as edges between nodes that are a body at a step."""

    def __init__(self, pairs: list[Pair], legs: list[np.ndarray], places: dict[int, int]) -> None:
        self.pairs, self.legs = pairs, np.concatenate(legs)
        self.pair_of = np.repeat(np.arange(len(pairs)), [len(each) for each in legs])
        ends = np.array([(places[pair.origin.id], places[pair.target.id]) for pair in pairs])
        self.origins = STEPS * ends[self.pair_of, 0] + self.legs["leave"]
        self.targets = STEPS * ends[self.pair_of, 1] + self.legs["reach"]


def _best_at(nodes: Integers, costs: Floats, bodies: int, way: int) -> tuple[Floats, Integers]:
    """By node, the least cost and its leg, of those that end there a stay or more away in time."""
    least, legs = np.full(bodies * STEPS, np.inf), np.zeros(bodies * STEPS, int)
    np.minimum.at(least, nodes, costs)
    winners = np.flatnonzero(costs == least[nodes])
    legs[nodes[winners]] = winners
    least, legs = (each.reshape(bodies, STEPS)[:, ::way] for each in (least, legs))
    waited, steps = np.full_like(least, np.inf), STEP_COST * np.arange(STEPS)
    running = np.minimum.accumulate(least - steps, axis=1)
    latest = np.maximum.accumulate(np.where(least - steps == running, np.arange(STEPS), 0), axis=1)
    waited[:, _STAY_STEPS:] = running[:, :-_STAY_STEPS] + steps[_STAY_STEPS:]
    legs = np.roll(np.take_along_axis(legs, latest, axis=1), _STAY_STEPS, axis=1)
    return waited[:, ::way].ravel(), legs[:, ::way].ravel()


def _tours_of(stages: list[_Stage], bodies: int) -> Iterator[Tour]:
    """The best tour through each of the best legs."""
    before, after = [stages[0].legs["cost"].astype(float)], [np.zeros(len(stages[-1].legs))]
    earlier, later = [], list[Integers]()
    for stage, following in pairwise(stages):
        costs, legs = _best_at(stage.targets, before[-1], bodies, 1)
        before.append(costs[following.origins] + following.legs["cost"])
        earlier.append(legs[following.origins])
    for following, stage in pairwise(reversed(stages)):
        costs, legs = _best_at(following.origins, after[0] + following.legs["cost"], bodies, -1)
        after.insert(0, costs[stage.targets])
        later.insert(0, legs[stage.targets])
    for number, stage in enumerate(stages):
        totals = before[number] + after[number]
        order = np.argsort(totals, kind="stable")[: np.isfinite(totals).sum()]
        kinds = stage.pair_of[order] * STEPS + stage.legs["reach"][order] // _SAME_STEPS
        for leg in order[np.sort(np.unique(kinds, return_index=True)[1])[:_CANDIDATES]].tolist():
            chain = [leg]
            for links in earlier[:number][::-1]:
                chain.insert(0, links[chain[0]])
            for links in later[number:]:
                chain.append(links[chain[-1]])
            yield _tour(stages, chain, totals[leg])


def _tour(stages: list[_Stage], chain: list[int], cost: float) -> Tour:
    legs = [*zip(stages, chain, strict=True)]
    bodies = tuple(stage.pairs[stage.pair_of[leg]].target for stage, leg in legs)
    steps = (int(stage.legs[end][leg]) for stage, leg in legs for end in ("leave", "reach"))
    return Tour(bodies, tuple(FIRST_MJD + STEP_DAYS * step for step in steps), float(cost))


def _keeps_the_rules(tour: Tour) -> bool:
    days = tour.epochs_mjd[-1] - tour.epochs_mjd[0]
    final_kg = constants.LAUNCH_MASS_KG * math.exp(STEP_COST * days / STEP_DAYS - tour.cost)
    return final_kg > constants.DRY_MASS_KG and days < constants.MAX_FLIGHT_YEARS * YEAR_DAYS


def ranked_tours(pairs: Sequence[Pair], legs: Sequence[np.ndarray]) -> list[Tour]:
    """Distinct tours, the cheapest first."""
    ids = sorted({body.id for pair in pairs for body in (pair.origin, pair.target)})
    places, tours = {each: place for place, each in enumerate(ids)}, list[Tour]()
    members = defaultdict[tuple[tuple[int, ...], int], list[int]](list)
    for index, pair in enumerate(pairs):
        members[pair.order, pair.stage].append(index)
    for order in sorted({pair.order for pair in pairs}):
        if all(indices := [members[order, stage] for stage in range(len(order))]):
            stages = [
                _Stage([pairs[i] for i in own], [legs[i] for i in own], places) for own in indices
            ]
            if all(len(stage.legs) for stage in stages):
                tours += _tours_of(stages, len(ids))
    kept: dict[tuple[Body, ...], list[Tour]] = {}
    for tour in sorted(filter(_keeps_the_rules, tours), key=lambda each: each.cost):
        alike = kept.setdefault(tour.bodies, [])
        gaps = (np.abs(np.subtract(tour.epochs_mjd, other.epochs_mjd)).max() for other in alike)
        if min(gaps, default=np.inf) > _SAME_STEPS * STEP_DAYS:
            alike.append(tour)
    return sorted((tour for alike in kept.values() for tour in alike), key=lambda each: each.cost)
