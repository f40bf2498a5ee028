"""Search the grid for quick tours."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from costates.jit import compiled, internal
from indirect.arrays import Floats
from indirect.astro.constants import YEAR_DAYS
from indirect.astro.vectors import length, minus, position
from indirect.contests import units
from indirect.contests.astromin import grid
from indirect.contests.astromin.constants import EARTH
from indirect.contests.astromin.grid import FLIGHT_STEPS, LAUNCHES, STEP_DAYS, StateTable
from indirect.contests.astromin.trajectory import BUDGET_KM_S, Trajectory
from indirect.search import beam

# The size of the search, which trades time for the odds of missing the best tour. All by trial.
_LONGEST_HOP, _MOST_VISITS = 50, 10  # the hop is in steps
_CHILDREN, _FIRST_CHILDREN = 12, 96  # kept of each visit, and of each launch
_WIDTH, _DEPARTURES_PER_LAYER = 5000, 3e6  # the beam narrows to try no more (node, body, wait)s
_WAITS_PER_NODE, _FEWEST_WAITS = 4000, 8  # the first is shared among the bodies
_DAYS_PER_KM_S = (0.0, 15.0, 50.0, 150.0)  # prices of velocity, one for each beam
_TIE_PRICE = 1e-6  # steps for each km/s, so that of two equally quick tours the cheaper wins
# Pruning, also by trial.
_MOST_KM_S = 1.08 * BUDGET_KM_S  # refinement recovers what the grid loses
_GAP_SLACK, _GAP_GROWTH = 1.2, 0.25  # gravity may close more of a gap than speed times duration
_BOUND_SLACK = 0.9  # `_least_costs` holds only to first order
_KEY_BASE, _PATH_HASH = 4096, 8191  # above any step or body; and a prime
_KEYS = (1 << 49) - 81  # a prime that keeps the product from overflowing, which is undefined

_INDICES = [(name, np.int64) for name in ("body", "launch", "depart", "arrive")]
_NODE = np.dtype([*beam.NODE_FIELDS, *_INDICES, ("spent", float), ("path", np.int16, _MOST_VISITS)])


class _Search(NamedTuple):
    states: Floats
    least_km_s: Floats  # by origin and target
    waits: int  # the lengths of stay to try
    price: float  # steps for each km/s


def tours(table: StateTable, count: int) -> list[Trajectory]:
    """The quickest tours of each length, from beam searches at several prices of velocity."""
    roots = np.zeros(LAUNCHES, _NODE)
    roots["body"] = grid.HOME
    roots["launch"] = roots["arrive"] = np.arange(LAUNCHES)
    # A short list leaves time for long stays, and needs them.
    waits = int(np.clip(_WAITS_PER_NODE // len(table.bodies), _FEWEST_WAITS, FLIGHT_STEPS))
    width = int(min(_WIDTH, _DEPARTURES_PER_LAYER / len(table.bodies) / waits))
    least_km_s, found = _least_costs(table), {}
    for price in _DAYS_PER_KM_S:
        search = _Search(table.states, least_km_s, waits, price / STEP_DAYS)
        layers = beam.beam_search(roots, partial(_children, search), width, _MOST_VISITS)
        for depth, layer in enumerate(layers, start=1):
            order = np.lexsort((layer["spent"], layer["arrive"] - layer["launch"]))
            for pool in (order, order[layer["spent"][order] < BUDGET_KM_S]):
                for index in _distinct(layer, pool)[:count]:
                    tour = _trajectory(table, beam.lineage(layers[:depth], index))
                    found[tour.bodies, tour.schedule.tobytes()] = tour
    return [*found.values()]


def _children(search: _Search, nodes: np.ndarray, level: int) -> np.ndarray:
    children = beam.no_children(nodes, _CHILDREN if level else _FIRST_CHILDREN)
    _expand(search, level, nodes, children)
    return children[children["rank"] < np.inf]


def _distinct(layer: np.ndarray, order: np.ndarray) -> list[int]:
    """The first of `order` for each path and year of launch."""
    kinds = np.column_stack([layer["path"][order], layer["launch"][order] * STEP_DAYS // YEAR_DAYS])
    return order[np.sort(np.unique(kinds, axis=0, return_index=True)[1])].tolist()


def _trajectory(table: StateTable, nodes: np.ndarray) -> Trajectory:
    steps = np.column_stack([nodes["depart"], nodes["arrive"]]).ravel()
    bodies = (EARTH, *(table.bodies[index] for index in nodes["body"]))
    schedule = np.diff(grid.OPENS_MJD + STEP_DAYS * steps, prepend=0.0)
    return Trajectory(bodies, schedule, (None,) * len(nodes))


@internal
def _try_body(
    search: _Search, level: int, node: Any, body: int, children: np.ndarray, worst: int
) -> int:
    """Let each better leg to one body replace the `worst` child. Returns the worst that is left."""
    states, _, waits, price = search
    free = 0.0 if level else grid.LAUNCH_SPEED
    soonest, latest = node.arrive + (grid.STAY if level else 0), node.launch + FLIGHT_STEPS
    left = (_MOST_KM_S - node.spent) / units.SPEED_KM_S + free
    for depart in range(soonest, min(soonest + (waits if level else 1), latest)):
        first = states[node.body, depart]
        gap = length(minus(position(first), position(states[body, depart])))
        for arrive in range(depart + 1, min(depart + _LONGEST_HOP + 1, latest)):
            elapsed, steps, child = arrive - node.launch, arrive - depart, children[worst]
            duration = steps * grid.STEP
            if elapsed + price * node.spent > child.rank:
                break
            if gap > _GAP_SLACK * left * duration * (1.0 + _GAP_GROWTH * duration):
                continue
            spent = node.spent + grid.leg_cost(first, states[body, arrive], steps, free, 0.0)
            rank = elapsed + (price + _TIE_PRICE) * spent
            if spent < _MOST_KM_S and rank < child.rank:
                child.body, child.depart, child.arrive = body, depart, arrive
                child.launch, child.spent, child.rank = node.launch, spent, rank
                child.key = (node.launch * _KEY_BASE + arrive) * _KEY_BASE + body
                for visit in range(level):
                    child.key = (child.key * _PATH_HASH + node.path[visit]) % _KEYS
                worst = beam.inherit(children, worst, node, level)
    return worst


@compiled
def _expand(search: _Search, level: int, nodes: np.ndarray, children: np.ndarray) -> None:
    """Fill each node's row of `children` with its best next visits."""
    for index in range(len(nodes)):
        node, worst = nodes[index], 0
        for body in range(len(search.states) - 1):
            is_open = level == 0 or node.spent + search.least_km_s[node.body, body] < _MOST_KM_S
            if is_open and beam.is_unvisited(node, level, body):
                worst = _try_body(search, level, node, body, children[index], worst)


def _least_costs(table: StateTable) -> Floats:
    """For each pair of orbits, what changing one into the other costs at the least (km/s)."""
    place, motion = np.split(table.states[:, 0], 2, axis=1)
    momentum = np.cross(place, motion)
    shape = np.cross(motion, momentum) - place / np.linalg.norm(place, axis=1, keepdims=True)
    furthest = np.array([body.a_au * (1 + body.e) for body in table.bodies])
    size = np.linalg.norm(momentum, axis=1)
    turning = cdist(momentum, momentum) / np.maximum.outer(furthest, furthest)
    reshaping = cdist(shape, shape) / (2 * np.maximum.outer(size, size))
    return _BOUND_SLACK * np.maximum(turning, reshaping) * units.SPEED_KM_S
