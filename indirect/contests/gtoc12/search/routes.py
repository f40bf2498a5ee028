"""A route is one side of a ship's tour. Its best timing is found by dynamic programming."""

from typing import Any

import numpy as np

from costates.jit import internal
from indirect.contests.gtoc12.search.belt import Belt
from indirect.contests.gtoc12.search.earth_legs import END_STEPS
from indirect.contests.gtoc12.search.grid import MINED_KG_A_STEP, STEPS, WEIGHTS_KG
from indirect.contests.gtoc12.search.hops import (
    HOP_LENGTHS,
    LENGTHS,
    MIDWAY_FIELD,
    NEVER,
    PARTS_OF_A_KG,
    fill_hop_costs,
)

MOST_VISITS = 14
ROUTE = np.dtype(
    [
        ("side", np.int64),
        ("count", np.int64),
        ("bodies", np.int32, (MOST_VISITS,)),  # indices into the belt, from Earth's end
        ("steps", np.int32, (MOST_VISITS,)),
        ("changes", np.float32, (MOST_VISITS,)),  # of velocity, on the leg into each visit
        # Kept by `ledger`.
        ("inner_kg", np.float64),  # the ship's mass at the end of the route that is not Earth's
        ("mined_kg", np.float64),  # its share: as if all loads changed hands between the sides
        ("score_kg", np.float64),  # the same, weighted by each asteroid's worth
        # Kept by `screening`.
        ("links_kg", np.float32, (MOST_VISITS,)),  # the rough cost of the leg into each visit
        ("cuts_kg", np.float32, (MOST_VISITS,)),  # and of leaving that visit out
    ],
    align=True,
)
Route = Any

PRICE_RATIO, USUAL_LEVEL, LEVELS = 1.15, 5, 12
PRICES = PRICE_RATIO ** (np.arange(LEVELS) - USUAL_LEVEL)
"""Of propellant, over the usual. To keep the hops' costs as they are, time is made cheaper."""
_DELAYS = np.rint(PARTS_OF_A_KG * MINED_KG_A_STEP * np.arange(STEPS) / PRICES[:, None])
_VISIT_COSTS, _CHANGES_A_COST = _DELAYS.astype(np.int16), 1 / (PARTS_OF_A_KG * WEIGHTS_KG)
# A late inner end hurries the leg between the sides, whose cost is not yet known; by trial.
_HURRY_COSTS = np.rint(PARTS_OF_A_KG * 6.0 * np.linspace(0.0, 1.0, STEPS) ** 5).astype(np.int16)

_SLOT_BITS, _GOLDEN = 14, np.uint64(0x9E3779B97F4A7C15)  # for Knuth's multiplicative hashing
_BEFORE, _STEP_BITS = 32, 7  # room before step 0 for the longest hop; and what holds a step
TIMER = np.dtype(
    [
        ("hop_costs", np.int16, (1 << _SLOT_BITS, HOP_LENGTHS, STEPS)),  # of pairs met lately
        ("costs", np.int16, (MOST_VISITS, _BEFORE + STEPS)),  # so far, by visit and step
        MIDWAY_FIELD,
        ("pairs", np.int64, (1 << _SLOT_BITS,)),
    ],
    align=True,
)
Timer = Any


def new_timer() -> Timer:
    """The scratch space for timing routes in one belt: at most 50 MB."""
    timer = np.zeros(1, TIMER)[0]
    timer["costs"], timer["pairs"] = NEVER, -1
    return timer


@internal
def _slot(belt: Belt, timer: Timer, route: Route, visit: int) -> np.uint64:
    """Where the costs of the hop into a visit are, estimated now if need be."""
    first, second = route.bodies[visit - 1], route.bodies[visit]
    pair = (route.side * len(belt) + min(first, second)) * len(belt) + max(first, second)
    slot = np.uint64(pair) * _GOLDEN >> np.uint64(64 - _SLOT_BITS)
    if timer.pairs[slot] != pair:
        timer.pairs[slot] = pair
        fill_hop_costs(belt[first], belt[second], route.side, timer, timer.hop_costs[slot])
    return slot


@internal
def _go_forward(belt: Belt, timer: Timer, route: Route, visit_costs: np.ndarray) -> None:
    costs, changes = timer.costs, belt[route.bodies[0]].earth_changes[route.side]
    for step in range(END_STEPS):
        cost = changes[step] / _CHANGES_A_COST[route.side, 0] + visit_costs[step]
        costs[0, _BEFORE + step] = min(cost, NEVER)
    for visit in range(1, route.count):
        slot, last, own = _slot(belt, timer, route, visit), np.uint64(visit - 1), np.uint64(visit)
        for step in range(STEPS):
            best = np.int16(NEVER)
            for index in range(HOP_LENGTHS):
                so_far = costs[last, np.uint64(_BEFORE + step - LENGTHS[index])]
                best = min(best, np.int16(so_far + timer.hop_costs[slot, index, step]))
            costs[own, _BEFORE + step] = min(np.int16(best + visit_costs[step]), np.int16(NEVER))


@internal
def _best_last_step(timer: Timer, route: Route) -> int:
    """Negative if there is none. Packed below its cost, a step is found by a vector's minimum."""
    last, best = np.uint64(route.count - 1), np.int32(NEVER << _STEP_BITS)
    for step in range(STEPS):
        cost = timer.costs[last, _BEFORE + step] + _HURRY_COSTS[step]
        best = min(best, np.int32((cost << _STEP_BITS) + step))
    return int(best) % (1 << _STEP_BITS) if best < NEVER << _STEP_BITS else -1


@internal
def retime(belt: Belt, timer: Timer, route: Route, level: int) -> bool:
    """Set the steps and changes that are best at a level of price. False if it cannot be flown."""
    costs, visit_costs = timer.costs, _VISIT_COSTS[level]
    _go_forward(belt, timer, route, visit_costs)
    step = _best_last_step(timer, route)
    if step < 0:
        return False
    for visit in range(route.count - 1, 0, -1):
        hops, index = timer.hop_costs[_slot(belt, timer, route, visit)], 0
        reached = costs[visit, _BEFORE + step] - visit_costs[step]
        while costs[visit - 1, _BEFORE + step - LENGTHS[index]] + hops[index, step] != reached:
            index += 1
        per_cost = _CHANGES_A_COST[route.side, step - LENGTHS[index] // 2]
        route.steps[visit], route.changes[visit] = step, hops[index, step] * per_cost
        step -= LENGTHS[index]
    route.steps[0], route.changes[0] = step, belt[route.bodies[0]].earth_changes[route.side, step]
    return True


@internal
def insert(route: Route, place: int, body: int) -> None:
    """Put a body before the visit at a place, or last."""
    for later in range(route.count, place, -1):
        route.bodies[later] = route.bodies[later - 1]
    route.bodies[place] = body
    route.count += 1


@internal
def remove(route: Route, body: int) -> None:
    """Leave a body out, if it is visited."""
    kept = 0
    for place in range(route.count):
        if route.bodies[place] != body:
            route.bodies[kept] = route.bodies[place]
            kept += 1
    route.count = kept
