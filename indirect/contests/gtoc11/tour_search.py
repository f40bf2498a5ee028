"""Find mother ships one after another, each by a beam search over Lambert flyby legs."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from costates.jit import compiled, internal
from costates.layout import CARTESIAN, SPACE
from indirect.arrays import Floats
from indirect.astro.catalog import Catalog
from indirect.astro.direct_arc import direct_arc
from indirect.astro.kepler import coast
from indirect.astro.vectors import NORTH, position, velocity
from indirect.contests import units
from indirect.contests.gtoc11 import constants, flybys
from indirect.contests.gtoc11.flybys import FLYBY_SPEED, LAUNCH_SPEED, speed_beyond
from indirect.contests.gtoc11.mothership import Mothership
from indirect.contests.gtoc11.ring import Ring, arrival_kg, edelbaum_days, screened
from indirect.search import beam

# The size of the search, which trades time and memory for better tours. All by trial.
_STEP_DAYS = 10.0
_CANDIDATES, _TYPICAL = 12_000, 2500  # heaviest asteroids to search among, and to set the unit
_MOST_FLYBYS, _CHILDREN, _FIRST_CHILDREN = 60, 20, 400  # children kept of a flyby, and of a launch
_LAUNCH_STEPS, _FIRST_LEG, _LEG = 60, (12, 45), (2, 34)  # the launch window and legs, in steps
_REACH = 1.3 / units.SPEED_KM_S  # impulse within which a next asteroid is sought
_FASTEST_ARRIVAL = 1.5 / units.SPEED_KM_S  # beyond the flyby limit; any more is too dear
# In typical asteroids: what a unit of velocity and a step of time cost. Also by trial.
_SPEED_PRICE, _STEP_PRICE = 1.0 * units.SPEED_KM_S, 0.035
_PHASING_DAYS = 400.0  # an asteroid with less time to spare may meet no station

_EPOCHS_MJD = np.arange(constants.START_MJD, constants.END_MJD, _STEP_DAYS)
_STEP, _EARTH = _STEP_DAYS / units.TIME_DAYS, -1
_LAST_FLYBY = [("inbound", float, SPACE), ("body", np.int64), ("step", np.int64)]
_TOUR = [("value", float), ("path", np.int16, _MOST_FLYBYS)]
_NODE = np.dtype([*beam.NODE_FIELDS, *_LAST_FLYBY, *_TOUR])


class _Targets(NamedTuple):
    states: np.ndarray  # by step, component and asteroid
    earth: Floats
    values: Floats  # the mass that each would bring, in typical asteroids
    last_days: Floats  # of the window, on which a flyby is still of use


class TourSearch:
    """The heaviest asteroids for a ring, tabulated once for all ships."""

    def __init__(self, catalog: Catalog, ring: Ring) -> None:
        rows = screened(catalog, ring)[:_CANDIDATES]
        self.bodies = [catalog[each] for each in catalog.ids[rows].tolist()]
        days = edelbaum_days(catalog, ring)[rows]
        states = np.empty((len(_EPOCHS_MJD), CARTESIAN, len(rows)), np.float32)
        for index, body in enumerate(self.bodies):
            states[..., index] = body.state(_EPOCHS_MJD) / units.STATE
        masses = arrival_kg(catalog.masses_kg[rows], days)
        last_days = constants.END_MJD - constants.START_MJD - constants.ACTIVATION_DELAY_DAYS - days
        earth = constants.EARTH.state(_EPOCHS_MJD[:_LAUNCH_STEPS]) / units.STATE
        self._targets = _Targets(states, earth, masses / masses[:_TYPICAL].mean(), last_days)

    def best_ship(self, taken: Collection[int], width: int, threads: int) -> Mothership | None:
        """The best tour among the asteroids whose IDs are not taken, on the grid of epochs."""
        import joblib  # only when needed, because it sets an environment variable

        is_open = np.array([body.id not in taken for body in self.bodies])
        targets = self._targets._replace(values=np.where(is_open, self._targets.values, 0.0))
        roots = np.zeros(_LAUNCH_STEPS, _NODE)
        roots["body"], roots["step"] = _EARTH, np.arange(_LAUNCH_STEPS)

        def expand(nodes: np.ndarray, level: int) -> np.ndarray:
            children = beam.no_children(nodes, _CHILDREN if level else _FIRST_CHILDREN)
            share = joblib.delayed(_expand)
            parallel(share(targets, level, nodes, children, n, threads) for n in range(threads))
            return children[children["rank"] < np.inf]

        with joblib.Parallel(threads, require="sharedmem") as parallel:
            layers = beam.beam_search(roots, expand, width, _MOST_FLYBYS)
        if not layers:
            return None
        depth = int(np.argmax([layer["value"].max() for layer in layers]))
        tour = beam.lineage(layers[: depth + 1], int(layers[depth]["value"].argmax()))
        bodies = (constants.EARTH, *(self.bodies[index] for index in tour["body"]))
        return Mothership(bodies, _EPOCHS_MJD[[tour["parent"][0], *tour["step"]]])


@internal
def _offer(
    targets: _Targets,
    level: int,
    node: Any,
    own: Floats,
    body: int,
    step: int,
    children: np.ndarray,
    worst: int,
) -> int:
    """Let a leg replace the `worst` child if it is better, and return the worst that is left."""
    spare_days = targets.last_days[body] - step * _STEP_DAYS
    gain = targets.values[body] * min(spare_days / _PHASING_DAYS, 1.0)
    if gain <= 0.0 or _STEP_PRICE * step - node.value - gain > children[worst].rank:
        return worst
    column = targets.states[step, :, body]
    place = (np.float64(column[0]), np.float64(column[1]), np.float64(column[2]))
    motion = (np.float64(column[3]), np.float64(column[4]), np.float64(column[5]))
    outbound, inbound = direct_arc(position(own), place, (step - node.step) * _STEP, NORTH)
    cost = speed_beyond(inbound, motion, FLYBY_SPEED)
    if level == 0:
        cost += speed_beyond(outbound, velocity(own), LAUNCH_SPEED)
    elif cost < _FASTEST_ARRIVAL:
        before = position(node.inbound)
        charged = speed_beyond(before, velocity(own), FLYBY_SPEED)  # when that leg was added
        cost += flybys.flyby_cost(before, outbound, velocity(own)) - charged
    else:
        return worst
    value, child = node.value + gain - _SPEED_PRICE * cost, children[worst]
    if not (_STEP_PRICE * step - value < child.rank and beam.is_unvisited(node, level, body)):
        return worst
    child.rank, child.value, child.body, child.step = _STEP_PRICE * step - value, value, body, step
    child.key = (body * len(_EPOCHS_MJD) + step) * (_CANDIDATES + 1) + node.body
    for axis in range(SPACE):
        child.inbound[axis] = inbound[axis]
    return beam.inherit(children, worst, node, level)


@compiled
def _expand(
    targets: _Targets, level: int, nodes: np.ndarray, children: np.ndarray, first: int, stride: int
) -> None:
    """Fill the rows of `children` for every `stride`-th node with its best next flybys."""
    own, gaps = np.empty(CARTESIAN), np.zeros(len(targets.values), np.float32)
    states, earth = targets.states, targets.earth
    shortest, longest = _LEG if level else _FIRST_LEG
    for index in range(first, len(nodes), stride):
        node, worst = nodes[index], 0
        for slot in range(CARTESIAN):
            own[slot] = states[node.step, slot, node.body] if level else earth[node.step, slot]
        flyby = flybys.nearest_within(position(node.inbound), velocity(own), FLYBY_SPEED)
        for step in range(node.step + shortest, min(node.step + longest, len(states))):
            duration = (step - node.step) * _STEP
            reach = np.float32((_REACH * duration) ** 2 if level else math.inf)
            if level:
                (x, y, z), _ = coast(position(own), flyby, duration)
                _squared_gaps(states[step], np.float32(x), np.float32(y), np.float32(z), gaps)
            for body in range(len(gaps)):
                if gaps[body] < reach:
                    worst = _offer(targets, level, node, own, body, step, children[index], worst)


@internal
def _squared_gaps(
    states: np.ndarray, x: np.float32, y: np.float32, z: np.float32, gaps: np.ndarray
) -> None:
    for body in range(len(gaps)):
        dx, dy, dz = states[0, body] - x, states[1, body] - y, states[2, body] - z
        gaps[body] = dx * dx + dy * dy + dz * dz
