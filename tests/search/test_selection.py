"""Selection against brute force."""

import math
from itertools import combinations

import numpy as np
import pytest

from indirect.contests.gtoc12.constants import max_ships
from indirect.contests.gtoc12.fleet import _least_mined_kg
from indirect.search.selection import Candidate, select


def is_allowed(chosen):
    items = [item for each in chosen for item in each.items]
    ships = sum(each.size for each in chosen)
    return len(items) == len(set(items)) and ships <= max_ships(
        sum(c.weight for c in chosen) / ships
    )


@pytest.mark.parametrize("seed", range(25))
def test_selection_equals_brute_force(seed):
    random, pool = np.random.default_rng(seed), []
    for _ in range(11):
        size = int(random.choice([1, 1, 1, 2]))
        weight = size * random.uniform(20, 350)
        items = random.choice(40, 2 * size, replace=False).tolist()
        pool.append(Candidate(weight * random.uniform(0.6, 1), weight, size, items))
    subsets = (each for count in range(1, 12) for each in combinations(pool, count))
    best = max(sum(c.worth for c in each) for each in subsets if is_allowed(each))
    indices, is_proved = select(pool, _least_mined_kg, 100)
    chosen = [pool[index] for index in indices]
    assert is_proved
    assert is_allowed(chosen)
    assert math.isclose(sum(each.worth for each in chosen), best)
