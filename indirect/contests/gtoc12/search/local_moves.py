"""Improve tours by reordering, replacing, exchanging, inserting and removing bodies.

A group of ships is an array of routes by ship, side and visit. Each body is on one outward
and one homeward route, and each ship's two routes end on the same body.
"""

import math

import numpy as np

from costates.jit import compiled, internal
from indirect.arrays import Floats, Integers
from indirect.contests.gtoc12.search.routes import new_costs, route_cost
from indirect.contests.gtoc12.search.tables import HOMEWARD, OUTWARD, Tables

# The annealing, set by trial.
_HOT, _COLD = 6.0, 1.0  # temperatures, in step costs
_MOST_RISE = 8 * _HOT  # a move that adds more to one route is given up, as its odds are under e^-8
_REORDER, _WAIT, _EXCHANGE = 0.35, 0.42, 0.6  # cumulative shares of the moves; the rest replace
_SHIFT, _SWAP, _REVERSE = _REORDERINGS = tuple(range(3))


@internal
def _draw(state: Integers, below: int) -> int:
    """A random whole number, from Knuth's MMIX generator, whose state the caller owns."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return (state[0] >> 33 & 0x7FFFFFFF) % below


@internal
def _uniform(state: Integers) -> float:
    return (_draw(state, 1 << 30) + 0.5) / (1 << 30)


@internal
def _shift(route: Integers, origin: int, target: int) -> None:
    """Move one visit to another place in its route."""
    body, way = route[origin], 1 if target > origin else -1
    for place in range(origin, target, way):
        route[place] = route[place + way]
    route[target] = body


@internal
def _reinsert(
    tables: Tables, price: float, side: int, route: Integers, place: int, costs: np.ndarray
) -> float:
    """Move a visit to its best place before the last, and return the route's cost."""
    if place == len(route) - 1:
        return route_cost(tables, price, side, route, costs)
    best, least = place, math.inf
    for target in range(len(route) - 1):
        _shift(route, place, target)
        place, cost = target, route_cost(tables, price, side, route, costs)
        if cost < least:
            best, least = place, cost
    _shift(route, place, best)
    return least


@internal
def _find(group: Integers, side: int, body: int) -> tuple[int, int]:
    """The ship and place of a body on one side; negative if it is not visited."""
    for ship in range(len(group)):
        for place in range(group.shape[2]):
            if group[ship, side, place] == body:
                return ship, place
    return -1, -1


@internal
def _reorder(state: Integers, route: Integers) -> None:
    first, last = _draw(state, len(route) - 1), _draw(state, len(route) - 1)
    kind = _draw(state, len(_REORDERINGS))
    if kind == _SHIFT:
        _shift(route, first, last)
        return
    first, last = min(first, last), max(first, last)
    for offset in range(1 if kind == _SWAP else (last - first + 1) // 2):
        route[first + offset], route[last - offset] = route[last - offset], route[first + offset]


@internal
def _move(
    tables: Tables, price: float, state: Integers, group: Integers, totals: Floats, costs: Floats
) -> None:
    """Change the group at random, and the `totals` of the routes that changed."""
    ships, visits, kind = len(group), group.shape[2], _uniform(state)
    ship, side, place = _draw(state, ships), _draw(state, 2), _draw(state, visits)
    route = group[ship, side]
    if kind < _REORDER and visits > 2:
        _reorder(state, route)
        totals[ship, side] = route_cost(tables, price, side, route, costs)
    elif kind < _WAIT:  # wait at another body
        body = route[place]
        if _find(group, 1 - side, body)[0] == ship and place < visits - 1:
            for each in range(2):
                own = group[ship, each]
                _shift(own, _find(group, each, body)[1], visits - 1)
                totals[ship, each] = _reinsert(tables, price, each, own, visits - 2, costs)
    elif kind < _EXCHANGE and ships > 1:
        other, there = (ship + 1 + _draw(state, ships - 1)) % ships, _draw(state, visits)
        if max(place, there) < visits - 1:
            route[place], group[other, side, there] = group[other, side, there], route[place]
            totals[ship, side] = _reinsert(tables, price, side, route, place, costs)
            totals[other, side] = _reinsert(tables, price, side, group[other, side], there, costs)
    else:
        old, new = route[place], _draw(state, len(tables.penalties))
        if _find(group, OUTWARD, new)[0] < 0:
            for each in (side, 1 - side):
                ship, place = _find(group, each, old)
                group[ship, each, place], before = new, totals[ship, each]
                totals[ship, each] = _reinsert(tables, price, each, group[ship, each], place, costs)
                if totals[ship, each] > before + _MOST_RISE * tables.step_cost:
                    totals[ship, each] = math.inf
                    return


@compiled
def anneal(
    tables: Tables, price: float, start: Integers, moves: int, seed: int
) -> tuple[Integers, float]:
    """The best group met in a simulated annealing from `start`, and its cost."""
    state, costs = np.array([seed]), new_costs(tables, start.shape[2])
    group, trial, best = start.copy(), start.copy(), start.copy()
    totals = np.empty((len(start), 2))
    for ship in range(len(start)):
        for side in (OUTWARD, HOMEWARD):
            totals[ship, side] = route_cost(tables, price, side, group[ship, side], costs)
    trial_totals, least = totals.copy(), totals.sum()
    for move in range(moves):
        temperature = tables.step_cost * _HOT * (_COLD / _HOT) ** (move / moves)
        _move(tables, price, state, trial, trial_totals, costs)
        if trial_totals.sum() < totals.sum() - temperature * math.log(_uniform(state)):
            _copy(group, totals, trial, trial_totals)
            if totals.sum() < least:
                best, least = group.copy(), totals.sum()
        else:
            _copy(trial, trial_totals, group, totals)
    return best, least


@internal
def _copy(group: Integers, totals: Floats, source: Integers, source_totals: Floats) -> None:
    for ship in range(len(group)):
        for side in range(2):
            totals[ship, side] = source_totals[ship, side]
            for place in range(group.shape[2]):
                group[ship, side, place] = source[ship, side, place]


@compiled
def _reinserted_cost(tables: Tables, price: float, tour: Integers) -> float:
    costs, total = new_costs(tables, tour.shape[1]), 0.0
    for side in range(2):
        total += _reinsert(tables, price, side, tour[side], 0, costs)
    return total


def _cheapest(tables: Tables, price: float, tours: list[Integers]) -> Integers | None:
    costs = [_reinserted_cost(tables, price, tour) for tour in tours]
    return tours[int(np.argmin(costs))] if min(costs, default=math.inf) < math.inf else None


def with_one_more(tables: Tables, price: float, tour: Integers) -> Integers | None:
    """One ship's tour with the best body inserted, if any can be."""
    others = np.setdiff1d(np.arange(len(tables.penalties)), tour[OUTWARD])
    first = [np.insert(tour, 0, body, axis=1) for body in others]
    last = [np.insert(tour, tour.shape[1], body, axis=1) for body in others]
    return _cheapest(tables, price, first + last)


def with_one_fewer(tables: Tables, price: float, tour: Integers) -> Integers | None:
    """One ship's tour without its worst body, if any can be left out."""
    tours = [tour[tour != body].reshape(2, -1) for body in tour[OUTWARD]]
    whole = [each for each in tours if each.size and each[OUTWARD, -1] == each[HOMEWARD, -1]]
    return _cheapest(tables, price, whole)
