"""Search bodies and epochs on a grid, for voyages worth refining."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from costates.jit import compiled, internal
from indirect.astro import units
from indirect.astro.bodies import Body
from indirect.astro.constants import YEAR_DAYS
from indirect.astro.direct_arc import direct_arc
from indirect.astro.vectors import length, minus, position, velocity
from indirect.missions.astromin import constants
from indirect.missions.astromin.constants import EARTH
from indirect.missions.astromin.voyage import BUDGET_KM_S, Voyage, sample_kg
from indirect.search.beam import (
    NODE_FIELDS,
    beam_search,
    inherit,
    is_unvisited,
    lineage,
    no_children,
)
from indirect.shooting.types import Floats

STEP_DAYS = 10.0
_STEP, _NORTH = STEP_DAYS / units.TIME_DAYS, (0.0, 0.0, 1.0)
_OPENS_MJD, _CLOSES_MJD = constants.LAUNCH_WINDOW_MJD
_LAUNCHES = int((_CLOSES_MJD - _OPENS_MJD) / STEP_DAYS) + 1
_FLIGHT_STEPS = int(constants.MAX_FLIGHT_DAYS / STEP_DAYS)
_STAY = math.ceil(constants.MIN_STAY_DAYS / STEP_DAYS)
_LONGEST_LEG, _LONGEST_HOP = 100, 50  # steps of a sample return's leg, and of a tour's
_LAUNCH_SPEED = constants.MAX_EXCESS_SPEED_KM_S / units.SPEED_KM_S
_STRETCH = 1.08  # of the budget: refinement recovers what the grid loses
_MOST_BODIES, _MOST_VISITS, _CHILDREN = 2000, 10, 12
_WIDTH, _LEGS_A_LAYER = 5000, 3e7
_DAYS_A_KM_S = (0.0, 15.0, 50.0, 150.0)  # prices of velocity, one for each beam
_EARTH, _SEASON = -1, 12

_NODE = np.dtype(
    [
        *NODE_FIELDS,
        *((name, np.int64) for name in ("body", "launch", "depart", "arrive")),
        ("spent", np.float64),
        ("path", np.int16, _MOST_VISITS),
    ]
)


class Sky(NamedTuple):
    """Bodies with Earth last, and their scaled states by body and step."""

    bodies: Sequence[Body]
    states: Floats


def sky_of(asteroids: Sequence[Body]) -> Sky:
    """Tabulate the asteroids whose orbits are easiest to reach."""

    def difficulty(body: Body) -> float:
        return math.hypot(body.a_au**-0.5 - 1, body.e / 2, math.radians(body.i_deg))

    bodies = (*sorted(asteroids, key=difficulty)[:_MOST_BODIES], EARTH)
    epochs = _OPENS_MJD + STEP_DAYS * np.arange(_LAUNCHES + _FLIGHT_STEPS)
    return Sky(bodies, np.array([body.state(epochs) / units.STATE for body in bodies]))


@internal
def _leg_cost(
    first: Floats, last: Floats, steps: int, free_leaving: float, free_reaching: float
) -> float:
    leaving, reaching = direct_arc(position(first), position(last), steps * _STEP, _NORTH)
    start, end = length(minus(leaving, velocity(first))), length(minus(reaching, velocity(last)))
    cost = max(start - free_leaving, 0.0) + max(end - free_reaching, 0.0)
    return cost * units.SPEED_KM_S if start + end < math.inf else math.inf


@compiled
def _porkchop(
    origin: Floats, target: Floats, departures: int, free_leaving: float, free_reaching: float
) -> Floats:
    """The cost (km/s) by step of departure and by steps of flight."""
    costs = np.full((departures, _LONGEST_LEG + 1), math.inf)
    for start in range(departures):
        for steps in range(1, min(_LONGEST_LEG + 1, len(target) - start)):
            costs[start, steps] = _leg_cost(
                origin[start], target[start + steps], steps, free_leaving, free_reaching
            )
    return costs


def sample_returns(sky: Sky, return_km_s: float, count: int) -> list[Voyage]:
    """The best returns on the grid: each asteroid's best, in each season of launch."""
    found, earth = [], sky.states[_EARTH]
    for body, states in zip(sky.bodies[:_EARTH], sky.states, strict=False):
        out = _porkchop(earth, states, _LAUNCHES, _LAUNCH_SPEED, 0.0)
        if out.min() < BUDGET_KM_S:
            back = _porkchop(states, earth, len(states), 0.0, return_km_s / units.SPEED_KM_S)
            scores, steps = _best_returns(
                np.minimum(out, BUDGET_KM_S),
                back,
                np.asarray(sample_kg(0.0, back)),
            )
            for season in np.array_split(np.arange(_LAUNCHES), _LAUNCHES // _SEASON):
                launch = season[scores[season].argmax()]
                if scores[launch] > 0:
                    schedule = STEP_DAYS * np.append(launch + _OPENS_MJD / STEP_DAYS, steps[launch])
                    found.append(
                        (
                            scores[launch],
                            Voyage((EARTH, body, EARTH), schedule, (None, None), return_km_s),
                        )
                    )
    return [voyage for _, voyage in sorted(found, key=lambda each: -each[0])[:count]]


@compiled
def _best_returns(out: Floats, back: Floats, richest_kg: Floats) -> tuple[Floats, np.ndarray]:
    """For each launch, the best score, with its steps out, at the asteroid and back.

    `richest_kg` is what each way back could carry after a free way out.
    """
    scores, steps = np.zeros(len(out)), np.zeros((len(out), 3), np.int64)
    tank_kg, dry_kg = constants.LAUNCH_MASS_KG - constants.DRY_MASS_KG, constants.DRY_MASS_KG
    best_back = np.array([row.max() for row in richest_kg])
    most_kg = best_back.max()
    for launch, going in np.ndindex(out.shape):
        left_kg = constants.LAUNCH_MASS_KG * math.exp(
            -out[launch, going] / constants.EXHAUST_SPEED_KM_S
        )
        share = (left_kg - dry_kg) / tank_kg
        for stay in range(_STAY, _FLIGHT_STEPS - going - _LONGEST_LEG):
            needed_kg, start = scores[launch] * (going + stay), launch + going + stay
            if share * (most_kg + dry_kg) - dry_kg <= needed_kg:
                break
            if share * (best_back[start] + dry_kg) - dry_kg > needed_kg:
                for coming in range(1, back.shape[1]):
                    score = (share * (richest_kg[start, coming] + dry_kg) - dry_kg) / (
                        going + stay + coming
                    )
                    if score > scores[launch]:
                        scores[launch], steps[launch] = score, (going, stay, coming)
    return scores, steps


def tours(sky: Sky, count: int) -> list[Voyage]:
    """The quickest tours of each length, from beam searches at several prices of velocity."""
    roots = np.zeros(_LAUNCHES, _NODE)
    roots["body"], roots["launch"], roots["arrive"] = (
        _EARTH,
        np.arange(_LAUNCHES),
        np.arange(_LAUNCHES),
    )
    # A short list leaves time for long stays, and needs them.
    waits = int(np.clip(4000 // len(sky.bodies), 8, _FLIGHT_STEPS))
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
    epochs = _OPENS_MJD + STEP_DAYS * np.column_stack([nodes["depart"], nodes["arrive"]]).ravel()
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
    free = 0.0 if level else _LAUNCH_SPEED
    soonest, latest = node.arrive + (_STAY if level else 0), node.launch + _FLIGHT_STEPS
    left = (_STRETCH * BUDGET_KM_S - node.spent) / units.SPEED_KM_S + free
    for depart in range(soonest, min(soonest + (waits if level else 1), latest)):
        first = states[node.body, depart]
        gap = length(minus(position(first), position(states[body, depart])))
        for arrive in range(depart + 1, min(depart + _LONGEST_HOP + 1, latest)):
            elapsed, duration = arrive - node.launch, (arrive - depart) * _STEP
            if elapsed + price * node.spent > children[worst].rank:
                break
            if gap > 1.2 * left * duration * (1.0 + 0.25 * duration):  # too far to close
                continue
            spent = node.spent + _leg_cost(first, states[body, arrive], arrive - depart, free, 0.0)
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
