"""Timing, beam search and local moves against exhaustive search on small made-up tables."""

from itertools import permutations, product

import numpy as np
import pytest

from indirect.contests.gtoc12.search.local_moves import anneal
from indirect.contests.gtoc12.search.routes import timing
from indirect.contests.gtoc12.search.tables import HOP_LENGTHS, SHORTEST_HOP, Tables
from indirect.contests.gtoc12.search.tour_beam import beam_tours

BODIES, STEPS = 6, 45


@pytest.fixture(scope="module")
def tables():
    random = np.random.default_rng(0)
    ends = np.full((2, BODIES, STEPS), np.inf)
    ends[..., :4] = random.uniform(5, 15, (2, BODIES, 4))
    hops = random.uniform(2, 30, (2, BODIES, BODIES, STEPS, HOP_LENGTHS)).astype(np.float32)
    return Tables(
        ends, hops, hops.min(axis=(3, 4)).astype(float), np.ones((2, STEPS)), np.zeros(BODIES), 1.0
    )


def cost(tables, side, route):
    steps, changes = timing(tables, 1.0, side, np.array(route))
    return steps.sum() + changes.sum()


def test_timing_is_the_best_of_all(tables):
    costs = []
    for start, first, second in product(range(4), range(HOP_LENGTHS), range(HOP_LENGTHS)):
        steps = np.cumsum([start, first + SHORTEST_HOP, second + SHORTEST_HOP])
        changes = (
            tables.ends[0, 2, start],
            tables.hops[0, 2, 0, start, first],
            tables.hops[0, 0, 5, steps[1], second],
        )
        costs.append(steps.sum() + sum(changes))
    assert cost(tables, 0, [2, 0, 5]) == pytest.approx(min(costs))


def test_beam_and_annealing_reach_the_best_tour(tables):
    routes = list(permutations(range(BODIES), 3))
    costs = [{route: cost(tables, side, route) for route in routes} for side in range(2)]
    best = min(costs[0][r] + min(costs[1][r], costs[1][r[1], r[0], r[2]]) for r in routes)
    (tour,) = beam_tours(tables, 1.0, 0, 3, 1)
    assert sorted(tour[0]) == sorted(tour[1])
    assert sum(cost(tables, side, tour[side]) for side in range(2)) < best + 3
    assert anneal(tables, 1.0, np.array([[[0, 1, 2]] * 2]), 5000, 1)[1] == pytest.approx(best)


def test_annealing_keeps_a_cooperating_group_whole(tables):
    group, _ = anneal(tables, 1.0, np.array([[[0, 1, 2]] * 2, [[3, 4, 5]] * 2]), 5000, 1)
    assert [sorted(group[:, side].ravel()) for side in range(2)] == [list(range(BODIES))] * 2
    assert (group[:, 0, -1] == group[:, 1, -1]).all()
