"""Search the grid for quick tours."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from costates.jit import compiled, internal
from indirect.astro.constants import YEAR_DAYS
from indirect.astro.vectors import length, minus, position
from indirect.contests import units
from indirect.contests.astromin.constants import EARTH
from indirect.contests.astromin.grid import (
    FLIGHT_STEPS,
    HOME,
    LAUNCH_SPEED,
    LAUNCHES,
    OPENS_MJD,
    STAY,
    STEP,
    STEP_DAYS,
    Sky,
    leg_cost,
)
from indirect.contests.astromin.voyage import BUDGET_KM_S, Voyage
from indirect.search.beam import (
    NODE_FIELDS,
    beam_search,
    inherit,
    is_unvisited,
    lineage,
    no_children,
)
from indirect.shooting.types import Floats

_LONGEST_HOP = 50  # steps
_STRETCH = 1.08  # of the budget: refinement recovers what the grid loses
_MOST_VISITS, _CHILDREN = 10, 12
_WIDTH, _LEGS_A_LAYER = 5000, 3e7
_DAYS_A_KM_S = (0.0, 15.0, 50.0, 150.0)  # prices of velocity, one for each beam

_NODE = np.dtype(
    [
        *NODE_FIELDS,
        *((name, np.int64) for name in ("body", "launch", "depart", "arrive")),
        ("spent", np.float64),
        ("path", np.int16, _MOST_VISITS),
    ]
)


def tours(sky: Sky, count: int) -> list[Voyage]:
    """The quickest tours of each length, from beam searches at several prices of velocity."""
    roots = np.zeros(LAUNCHES, _NODE)
    roots["body"], roots["launch"], roots["arrive"] = (
        HOME,
        np.arange(LAUNCHES),
        np.arange(LAUNCHES),
    )
    # A short list leaves time for long stays, and needs them.
    waits = int(np.clip(4000 // len(sky.bodies), 8, FLIGHT_STEPS))
    width, found = int(min(_WIDTH, _LEGS_A_LAYER / len(sky.bodies) / waits / 10)), {}
    least = _least_costs(sky)
    for price in _DAYS_A_KM_S:

        def expand(nodes: np.ndarray, level: int, price: float = price) -> np.ndarray:
            children = no_children(nodes, _CHILDREN * (1 if level else 8))
            _expand(sky.states, least, level, waits, price / STEP_DAYS, nodes, children)
            return children[children["rank"] < np.inf]

        layers = beam_search(roots, expand, width, _MOST_VISITS)
        for depth, layer in enumerate(layers, start=1):
            order = np.lexsort((layer["spent"], layer["arrive"] - layer["launch"]))
            for pool in (order, order[layer["spent"][order] < BUDGET_KM_S]):
                for index in _distinct(layer, pool)[:count]:
                    voyage = _voyage(sky, lineage(layers[:depth], index))
                    found[tuple(body.id for body in voyage.bodies), voyage.schedule.tobytes()] = (
                        voyage
                    )
    return [*found.values()]


def _distinct(layer: np.ndarray, order: np.ndarray) -> list[int]:
    """The first of `order` for each path and year of launch."""
    kinds = np.column_stack([layer["path"][order], layer["launch"][order] * STEP_DAYS // YEAR_DAYS])
    return order[np.sort(np.unique(kinds, axis=0, return_index=True)[1])].tolist()


def _voyage(sky: Sky, nodes: np.ndarray) -> Voyage:
    epochs = OPENS_MJD + STEP_DAYS * np.column_stack([nodes["depart"], nodes["arrive"]]).ravel()
    bodies = (EARTH, *(sky.bodies[index] for index in nodes["body"]))
    return Voyage(bodies, np.diff(epochs, prepend=0.0), (None,) * len(nodes))


@internal
def _adopt(
    node: Any,
    level: int,
    body: int,
    depart: int,
    arrive: int,
    spent: float,
    rank: float,
    children: np.ndarray,
    worst: int,
) -> int:
    """Replace the `worst` child, and return the worst that is left."""
    child = children[worst]
    child.body, child.launch, child.depart, child.arrive = body, node.launch, depart, arrive
    child.spent, child.rank, child.key = spent, rank, (node.launch * 4096 + arrive) * 4096 + body
    for visit in range(level):
        child.key = child.key * 8191 + node.path[visit]
    return inherit(children, worst, node, level)


@internal
def _try_body(
    states: Floats,
    level: int,
    waits: int,
    price: float,
    node: Any,
    body: int,
    children: np.ndarray,
    worst: int,
) -> int:
    """Adopt each leg to one body that beats the worst child, and return the worst that is left."""
    free = 0.0 if level else LAUNCH_SPEED
    soonest, latest = node.arrive + (STAY if level else 0), node.launch + FLIGHT_STEPS
    left = (_STRETCH * BUDGET_KM_S - node.spent) / units.SPEED_KM_S + free
    for depart in range(soonest, min(soonest + (waits if level else 1), latest)):
        first = states[node.body, depart]
        gap = length(minus(position(first), position(states[body, depart])))
        for arrive in range(depart + 1, min(depart + _LONGEST_HOP + 1, latest)):
            elapsed, duration = arrive - node.launch, (arrive - depart) * STEP
            if elapsed + price * node.spent > children[worst].rank:
                break
            if gap > 1.2 * left * duration * (1.0 + 0.25 * duration):  # too far to close
                continue
            spent = node.spent + leg_cost(first, states[body, arrive], arrive - depart, free, 0.0)
            rank = elapsed + (price + 1e-6) * spent
            if spent < _STRETCH * BUDGET_KM_S and rank < children[worst].rank:
                worst = _adopt(node, level, body, depart, arrive, spent, rank, children, worst)
    return worst


@compiled
def _expand(
    states: Floats,
    least: Floats,
    level: int,
    waits: int,
    price: float,
    nodes: np.ndarray,
    children: np.ndarray,
) -> None:
    """Fill each node's row of `children` with its best next visits."""
    for index in range(len(nodes)):
        node, worst = nodes[index], 0
        for body in range(len(states) - 1):
            is_open = level == 0 or node.spent + least[node.body, body] < _STRETCH * BUDGET_KM_S
            if is_open and is_unvisited(node, level, body):
                worst = _try_body(states, level, waits, price, node, body, children[index], worst)


def _least_costs(sky: Sky) -> Floats:
    """For each pair of orbits, what changing one into the other costs at the least (km/s)."""
    place, motion = np.split(sky.states[:, 0], 2, axis=1)
    momentum = np.cross(place, motion)
    shape = np.cross(motion, momentum) - place / np.linalg.norm(place, axis=1, keepdims=True)
    furthest = np.array([body.a_au * (1 + body.e) for body in sky.bodies])
    size = np.linalg.norm(momentum, axis=1)
    turning = cdist(momentum, momentum) / np.maximum.outer(furthest, furthest)
    reshaping = cdist(shape, shape) / (2 * np.maximum.outer(size, size))
    return 0.9 * np.maximum(turning, reshaping) * units.SPEED_KM_S
