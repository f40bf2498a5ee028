"""The best timing of a route: bodies in order, on one side of a tour."""

import math

import numpy as np

from costates.jit import compiled, internal
from indirect.arrays import Floats, Integers
from indirect.contests.gtoc12.search.tables import HOP_LENGTHS, OUTWARD, SHORTEST_HOP, Tables

_HOPELESS_STEPS = 40.0  # a timing this much worse (4 at each of 10 visits) is dropped; by trial


@compiled
def new_costs(tables: Tables, visits: int) -> np.ndarray:
    """Scratch space: the cost so far, for each visit and step."""
    return np.empty((visits, tables.ends.shape[2] + SHORTEST_HOP + HOP_LENGTHS), np.float32)


@internal
def _narrow(
    costs: np.ndarray, low: int, high: int, step_cost: float, to_come: int
) -> tuple[int, int]:
    """Charge a visit for its step, and return the range of steps that are worth going on from."""
    best = math.inf
    for k in range(low, high):
        costs[k] += step_cost * k
        best = min(best, costs[k] + to_come * step_cost * k)
    limit = best + _HOPELESS_STEPS * step_cost
    while low < high and not costs[low] + to_come * step_cost * low < limit:
        low += 1
    while low < high and not costs[high - 1] + to_come * step_cost * (high - 1) < limit:
        high -= 1
    return low, high


@internal
def route_cost(tables: Tables, price: float, side: int, route: Integers, costs: Floats) -> float:
    """The least cost of time, penalties and propellant at `price`, by dynamic programming."""
    for visit in range(1, len(route)):
        if tables.links[side, route[visit - 1], route[visit]] == math.inf:
            return math.inf
    steps = tables.ends.shape[2]
    for k in range(steps):
        costs[0, k] = price * tables.weights[side, k] * tables.ends[side, route[0], k]
    low, high = _narrow(costs[0], 0, steps, tables.step_cost, len(route) - 1)
    for visit in range(1, len(route)):
        if low == high:
            return math.inf
        before, after = costs[visit - 1], costs[visit]
        hops = tables.hops[side, route[visit - 1], route[visit]]
        for k in range(len(after)):
            after[k] = math.inf
        for k in range(low, high):
            start, weight = before[k], np.float32(price * tables.weights[side, k])
            changes, landings = hops[k], after[k + SHORTEST_HOP :]
            for index in range(HOP_LENGTHS):
                landings[index] = min(landings[index], start + weight * changes[index])
        low, high = low + SHORTEST_HOP, min(high + SHORTEST_HOP + HOP_LENGTHS - 1, steps)
        low, high = _narrow(after, min(low, high), high, tables.step_cost, len(route) - 1 - visit)
    best = math.inf
    for k in range(low, high):
        best = min(best, costs[len(route) - 1, k])
    for body in route:
        best += tables.penalties[body] if side == OUTWARD else 0.0
    return best


@compiled
def timing(tables: Tables, price: float, side: int, route: Integers) -> tuple[Integers, np.ndarray]:
    """The step of each visit, and the velocity change that reaches it; infinite if none does."""
    costs = new_costs(tables, len(route))
    steps, changes = np.zeros(len(route), np.int64), np.full(len(route), math.inf)
    if route_cost(tables, price, side, route, costs) == math.inf:
        return steps, changes
    steps[-1] = np.argmin(costs[-1, : tables.ends.shape[2]])
    for visit in range(len(route) - 1, 0, -1):
        hops, best = tables.hops[side, route[visit - 1], route[visit]], math.inf
        for index in range(min(HOP_LENGTHS, steps[visit] - SHORTEST_HOP + 1)):
            k = steps[visit] - SHORTEST_HOP - index
            cost = costs[visit - 1, k] + price * tables.weights[side, k] * hops[k, index]
            if cost < best:
                best, steps[visit - 1], changes[visit] = cost, k, hops[k, index]
    changes[0] = tables.ends[side, route[0], steps[0]]
    return steps, changes
