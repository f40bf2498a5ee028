"""The pairs of bodies that would be on the best tours, if every body were always in phase."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.contests.gtoc2 import constants
from indirect.contests.gtoc2.search import grid
from indirect.contests.gtoc2.search.estimate import SHAPE_X, SPEED, TILT_X, first_elements

# In orbital speeds. By trial, between those of impulses (0.5, 1) and Edelbaum's (0.65, 1.57).
_RESHAPING, _TILTING = 0.55, 1.25
_DEAREST = 0.7  # a tour that costs this much more than the best scores about half
_DIGITS = 9  # to which the costs of one tour's pairs agree


class Pair(NamedTuple):
    """Two bodies, as one `stage` of the tours that meet the groups in some `order`.

    Attributes:
        margin: By which the best such tour costs less than the dearest that is considered.
        mass_kg: On leaving the origin, after the best stages that lead there.
        steps: That the change of orbit takes.
        steps_before: That those stages take.
    """

    margin: float
    order: tuple[int, ...]
    stage: int
    origin: Body
    target: Body
    mass_kg: float
    steps: float
    steps_before: float


class _Stage(NamedTuple):
    """By origin: the best way there. By origin and target: the leg on."""

    cost_before: Floats
    steps_before: Floats
    masses_kg: Floats
    costs: Floats
    steps: Floats


def likely_pairs(bodies: Sequence[Body], count: int) -> list[Pair]:
    """About `count` pairs, the most promising first."""
    groups = {n: [body for body in bodies if body.group == n] for n in constants.GROUPS}
    layers = {o: [[constants.EARTH], *(groups[n] for n in o)] for o in permutations(groups)}
    stages = {order: [*_stages(own)] for order, own in layers.items()}
    through = {order: _through(own) for order, own in stages.items()}
    costs = np.sort(np.concatenate([each.ravel() for own in through.values() for each in own]))
    limit, pairs = min(costs[:count][-1], costs[0] + _DEAREST), []
    for order, own in stages.items():
        for number, (stage, totals) in enumerate(zip(own, through[order], strict=True)):
            for origin, target in np.argwhere(totals <= limit).tolist():
                ends = layers[order][number][origin], layers[order][number + 1][target]
                times = stage.steps[origin, target], stage.steps_before[origin]
                margin, mass_kg = limit - totals[origin, target], stage.masses_kg[origin]
                pairs.append(Pair(margin, order, number, *ends, mass_kg, *times))
    return sorted(pairs, key=lambda pair: -pair.margin)


def _stages(layers: list[list[Body]]) -> Iterator[_Stage]:
    cost, steps_before, masses_kg = np.zeros(1), np.zeros(1), np.array([constants.LAUNCH_MASS_KG])
    for number, ends in enumerate(pairwise(layers)):
        changes = np.maximum(_changes(*ends) - grid.FREE_SPEED * (number == 0), 0.0)
        left_kg = masses_kg[:, None] * np.exp(-changes / grid.EXHAUST_SPEED)
        steps = (masses_kg[:, None] - left_kg) * grid.EXHAUST_SPEED / grid.THRUST / grid.STEP
        costs = changes / grid.EXHAUST_SPEED + grid.STEP_COST * steps
        yield _Stage(cost, steps_before, masses_kg, costs, steps)
        totals = cost[:, None] + costs
        best = totals.argmin(axis=0), np.arange(totals.shape[1])
        cost, masses_kg = totals[best], left_kg[best]
        steps_before = (steps_before[:, None] + steps)[best]


def _through(stages: list[_Stage]) -> list[Floats]:
    """By stage, origin and target: the cost of the best tour that takes this leg."""
    totals, after = list[Floats](), np.zeros(1)
    for stage in reversed(stages):
        totals.insert(0, np.round(stage.cost_before[:, None] + stage.costs + after, _DIGITS))
        after = (stage.costs + after).min(axis=1)
    return totals


def _changes(origins: list[Body], targets: list[Body]) -> Floats:
    """The velocity changes between orbits."""
    first, last = (np.array([first_elements(body) for body in each]) for each in (origins, targets))
    gaps, speed = last - first[:, None], 0.5 * (last[:, SPEED] + first[:, None, SPEED])
    shape, tilt = (np.linalg.norm(gaps[..., x : x + 2], axis=-1) for x in (SHAPE_X, TILT_X))
    # One burn at an apse changes size and shape together, so the larger change counts for most.
    in_plane = (gaps[..., SPEED] ** 4 + (_RESHAPING * speed * shape) ** 4) ** 0.25
    return np.hypot(in_plane, _TILTING * speed * tilt)
