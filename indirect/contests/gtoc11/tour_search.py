"""Find mother ships one after another, each by a beam search over Lambert flyby legs."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from costates.jit import compiled, internal
from costates.layout import CARTESIAN, SPACE
from indirect.astro.catalog import Catalog
from indirect.astro.direct_arc import direct_arc
from indirect.astro.kepler import coast
from indirect.astro.vectors import NORTH, position, velocity
from indirect.contests import units
from indirect.contests.gtoc11 import constants
from indirect.contests.gtoc11.flybys import (
    FLYBY_SPEED,
    LAUNCH_SPEED,
    beyond,
    flyby_cost,
    nearest_within,
)
from indirect.contests.gtoc11.mothership import Mothership
from indirect.contests.gtoc11.ring import Ring, arrival_kg, edelbaum_days, screened
from indirect.search.beam import (
    NODE_FIELDS,
    beam_search,
    inherit,
    is_unvisited,
    lineage,
    no_children,
)
from indirect.shooting.types import Floats

_STEP_DAYS = 10.0
_EPOCHS_MJD = np.arange(constants.START_MJD, constants.END_MJD, _STEP_DAYS)
_STEP = _STEP_DAYS / units.TIME_DAYS
_CANDIDATES, _TYPICAL = 12_000, 2500  # heaviest asteroids to search among, and to set the unit
_MOST_FLYBYS, _CHILDREN, _FIRST_CHILDREN = 60, 20, 400
_LAUNCH_STEPS, _FIRST_LEG, _LEG = 60, (12, 45), (2, 34)
_REACH = 1.3 / units.SPEED_KM_S  # impulse within which a next asteroid is sought
_FASTEST_ARRIVAL = 1.5 / units.SPEED_KM_S  # beyond the flyby limit; any more is too dear
# In typical asteroids: what a unit of velocity and a step of time cost.
_SPEED_PRICE, _STEP_PRICE = 1.0 * units.SPEED_KM_S, 0.035
_PHASING_DAYS = 400.0  # an asteroid with less time to spare may meet no station
_EARTH = -1

_NODE = np.dtype(
    [
        *NODE_FIELDS,
        ("worth", np.float64),
        ("inbound", np.float64, SPACE),
        ("body", np.int64),
        ("step", np.int64),
        ("path", np.int16, _MOST_FLYBYS),
    ]
)


class _Sky(NamedTuple):
    states: np.ndarray  # by step, component and asteroid
    earth: Floats
    worths: Floats
    last_days: Floats  # of the window, on which a flyby is still of use


class TourSearch:
    """The heaviest asteroids for a ring, tabulated once for all ships."""

    def __init__(self, catalog: Catalog, ring: Ring) -> None:
        rows = screened(catalog, ring)[:_CANDIDATES]
        self.bodies, days = (
            [catalog[each] for each in catalog.ids[rows].tolist()],
            edelbaum_days(catalog, ring)[rows],
        )
        states = np.empty((len(_EPOCHS_MJD), CARTESIAN, len(rows)), np.float32)
        for index, body in enumerate(self.bodies):
            states[..., index] = body.state(_EPOCHS_MJD) / units.STATE
        masses = np.asarray(arrival_kg(catalog.masses_kg[rows], days))
        last_days = constants.END_MJD - constants.START_MJD - constants.ACTIVATION_DELAY_DAYS - days
        earth = constants.EARTH.state(_EPOCHS_MJD[:_LAUNCH_STEPS]) / units.STATE
        self._sky = _Sky(states, earth, masses / masses[:_TYPICAL].mean(), last_days)

    def best_ship(self, taken: Collection[int], width: int, threads: int) -> Mothership | None:
        """The best tour among the asteroids whose IDs are not taken, on the grid of epochs."""
        import joblib  # only when needed, because it sets an environment variable

        is_open = np.array([body.id not in taken for body in self.bodies])
        sky = self._sky._replace(worths=np.where(is_open, self._sky.worths, 0.0))
        roots = np.zeros(_LAUNCH_STEPS, _NODE)
        roots["body"], roots["step"] = _EARTH, np.arange(_LAUNCH_STEPS)

        def expand(nodes: np.ndarray, level: int) -> np.ndarray:
            children = no_children(nodes, _CHILDREN if level else _FIRST_CHILDREN)
            parallel(
                joblib.delayed(_expand)(sky, level, nodes, children, n, threads)
                for n in range(threads)
            )
            return children[children["rank"] < np.inf]

        with joblib.Parallel(threads, require="sharedmem") as parallel:
            layers = beam_search(roots, expand, width, _MOST_FLYBYS)
        if not layers:
            return None
        depth = int(np.argmax([layer["worth"].max() for layer in layers]))
        tour = lineage(layers[: depth + 1], int(layers[depth]["worth"].argmax()))
        bodies = (constants.EARTH, *(self.bodies[index] for index in tour["body"]))
        return Mothership(bodies, _EPOCHS_MJD[[tour["parent"][0], *tour["step"]]])


@internal
def _offer(
    sky: _Sky,
    level: int,
    node: Any,
    own: Floats,
    body: int,
    step: int,
    children: np.ndarray,
    worst: int,
) -> int:
    """Let a leg replace the `worst` child if it is better, and return the worst that is left."""
    spare_days = sky.last_days[body] - step * _STEP_DAYS
    gain = sky.worths[body] * min(spare_days / _PHASING_DAYS, 1.0)
    if gain <= 0.0 or _STEP_PRICE * step - node.worth - gain > children[worst].rank:
        return worst
    column = sky.states[step, :, body]
    place = (np.float64(column[0]), np.float64(column[1]), np.float64(column[2]))
    motion = (np.float64(column[3]), np.float64(column[4]), np.float64(column[5]))
    outbound, inbound = direct_arc(position(own), place, (step - node.step) * _STEP, NORTH)
    cost = beyond(inbound, motion, FLYBY_SPEED)
    if level == 0:
        cost += beyond(outbound, velocity(own), LAUNCH_SPEED)
    elif cost < _FASTEST_ARRIVAL:
        before = position(node.inbound)  # whose own slowing down has been charged already
        cost += flyby_cost(before, outbound, velocity(own)) - beyond(
            before, velocity(own), FLYBY_SPEED
        )
    else:
        return worst
    worth, child = node.worth + gain - _SPEED_PRICE * cost, children[worst]
    if not (_STEP_PRICE * step - worth < child.rank and is_unvisited(node, level, body)):
        return worst
    child.rank, child.worth, child.body, child.step = _STEP_PRICE * step - worth, worth, body, step
    child.key = (body * len(_EPOCHS_MJD) + step) * (_CANDIDATES + 1) + node.body
    for axis in range(SPACE):
        child.inbound[axis] = inbound[axis]
    return inherit(children, worst, node, level)


@compiled
def _expand(
    sky: _Sky, level: int, nodes: np.ndarray, children: np.ndarray, first: int, stride: int
) -> None:
    """Fill the rows of `children` for every `stride`-th node with its best next flybys."""
    own, gaps = np.empty(CARTESIAN), np.zeros(len(sky.worths), np.float32)
    shortest, longest = _LEG if level else _FIRST_LEG
    for index in range(first, len(nodes), stride):
        node, worst = nodes[index], 0
        for slot in range(CARTESIAN):
            own[slot] = (
                sky.states[node.step, slot, node.body] if level else sky.earth[node.step, slot]
            )
        flyby = nearest_within(position(node.inbound), velocity(own), FLYBY_SPEED)
        for step in range(node.step + shortest, min(node.step + longest, len(sky.states))):
            duration = (step - node.step) * _STEP
            reach = np.float32((_REACH * duration) ** 2 if level else math.inf)
            if level:
                (x, y, z), _ = coast(position(own), flyby, duration)
                _squared_gaps(sky.states[step], np.float32(x), np.float32(y), np.float32(z), gaps)
            for body in range(len(gaps)):
                if gaps[body] < reach:
                    worst = _offer(sky, level, node, own, body, step, children[index], worst)


@internal
def _squared_gaps(
    states: np.ndarray, x: np.float32, y: np.float32, z: np.float32, gaps: np.ndarray
) -> None:
    for body in range(len(gaps)):
        dx, dy, dz = states[0, body] - x, states[1, body] - y, states[2, body] - z
        gaps[body] = dx * dx + dy * dy + dz * dz
