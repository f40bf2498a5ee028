"""The best tour of one mother ship, by dynamic programming over flybys on a grid of epochs.

Each step keeps its best flybys, with up to two ways of reaching each asteroid. All of them have
taken the same time, so they are ranked by their worth alone. Units are scaled.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from costates.jit import compiled, internal
from costates.layout import CARTESIAN, SPACE
from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.astro.direct_arc import direct_arc
from indirect.astro.kepler import coast
from indirect.astro.vectors import NORTH, Vector, position, velocity
from indirect.contests import units
from indirect.contests.gtoc11 import constants, flybys
from indirect.contests.gtoc11.departures import EPOCHS_MJD, STEP_DAYS
from indirect.contests.gtoc11.flybys import FLYBY_SPEED, LAUNCH_SPEED, speed_beyond
from indirect.contests.gtoc11.mothership import Mothership

# The size of the search, which trades time and memory for better tours. All by trial.
_LAUNCH_STEPS = round(500 / STEP_DAYS)
_FIRST_LEG, _LEG = (tuple(round(x / STEP_DAYS) for x in days) for days in ((150, 600), (20, 300)))
_REACH, _DEAREST_LAUNCH = 1.2 / units.SPEED_KM_S, 4.0 / units.SPEED_KM_S  # impulses
_WAYS, _SECTORS = 2, 256  # kept to each asteroid; of longitude, to find those near a place
_SURE_SHARE = 0.75  # of the impulse that a straight line suggests, which a leg needs at least
_FALLING, _FURTHEST_BEHIND = 0.1 / units.SPEED_KM_S, 4.0 / units.SPEED_KM_S  # see `_threshold`

_STEP, _EARTH = STEP_DAYS / units.TIME_DAYS, -1
_FLYBY = np.dtype(
    [
        ("worth", np.float32),  # of the tour so far, as a speed, less its impulses
        ("inbound", np.float32, SPACE),
        ("place", np.int16),  # of its asteroid in the step's `Sky`
        ("body", np.int16),
        ("came_from", np.int16),  # the last asteroid
        ("last_step", np.int16),
        ("last_row", np.int32),
    ]
)


class Sky(NamedTuple):
    """For each step, the asteroids in order of longitude."""

    states: np.ndarray  # by step, component and place
    bodies: np.ndarray
    sectors: np.ndarray  # the place at which each starts


class TourSearch:
    """Some asteroids, tabulated once for all ships."""

    def __init__(self, bodies: Sequence[Body]) -> None:
        self.bodies, steps = bodies, len(EPOCHS_MJD)
        states = np.empty((steps, CARTESIAN, len(bodies)), np.float32)
        for index, body in enumerate(bodies):
            states[..., index] = body.state(EPOCHS_MJD) / units.STATE
        order, sectors = (
            np.empty((steps, len(bodies)), np.int16),
            np.empty((steps, _SECTORS + 1), np.int64),
        )
        for step, now in enumerate(states):
            longitudes = np.arctan2(now[1], now[0]) % math.tau
            order[step] = np.argsort(longitudes)
            now[:] = now[:, order[step]]
            sectors[step] = np.searchsorted(
                longitudes[order[step]], np.linspace(0, math.tau, _SECTORS + 1)
            )
        self._sky = Sky(states, order, sectors)
        earth = constants.EARTH.state(EPOCHS_MJD[:_LAUNCH_STEPS]) / units.STATE
        self._launches = _first_flybys(self._sky, earth)

    def best_ship(self, worths_km_s: np.ndarray, width: int, threads: int) -> Mothership | None:
        """The best tour, given what a flyby is worth at each step, for each asteroid."""
        worths = (worths_km_s / units.SPEED_KM_S).astype(np.float32)
        steps = 1 + int(np.flatnonzero(worths.max(axis=1, initial=0) > 0).max(initial=0))
        kept, counts = np.zeros((steps, width), _FLYBY), np.zeros(steps, np.int64)

        def fill(step: int) -> None:
            first = self._launches[step] if step < len(self._launches) else self._launches[0]
            _fill_step(self._sky, worths[step], first, kept, counts, step)

        with ThreadPoolExecutor(threads) as pool:  # steps that no leg can join are independent
            for step in range(0, steps, _LEG[0]):
                list(pool.map(fill, range(step, min(step + _LEG[0], steps))))
        if not counts.any():
            return None
        step = int(np.argmax(np.where(counts, kept["worth"][:, 0], -np.inf)))
        visits, flyby = [], kept[step, 0]
        while True:
            visits.append((self.bodies[flyby["body"]], step))
            step = int(flyby["last_step"])
            if flyby["came_from"] == _EARTH:
                break
            flyby = kept[step, flyby["last_row"]]
        bodies, at = zip(*[(constants.EARTH, step), *reversed(visits)], strict=True)
        return Mothership(bodies, EPOCHS_MJD[[*at]])


@internal
def _state(sky: Sky, step: int, place: int) -> tuple[Vector, Vector]:
    own = sky.states[step, :, place]
    return (np.float64(own[0]), np.float64(own[1]), np.float64(own[2])), (
        np.float64(own[3]),
        np.float64(own[4]),
        np.float64(own[5]),
    )


@internal
def _inbound(flyby: Any) -> Vector:
    return np.float64(flyby.inbound[0]), np.float64(flyby.inbound[1]), np.float64(flyby.inbound[2])


@internal
def _keep(
    flyby: Any, worth: float, inbound: Vector, came_from: int, last_step: int, last_row: int
) -> None:
    flyby.worth, flyby.came_from, flyby.last_step, flyby.last_row = (
        worth,
        came_from,
        last_step,
        last_row,
    )
    for axis in range(SPACE):
        flyby.inbound[axis] = inbound[axis]


@compiled
def _first_flybys(sky: Sky, earth: Floats) -> Any:
    """By step and place, the cheapest leg from the Earth. Its worth is only less its impulses."""
    found: Any = np.zeros((len(earth) + _FIRST_LEG[1], sky.bodies.shape[1]), _FLYBY)
    for step, place in np.ndindex(found.shape):
        flyby, (target, motion) = found[step, place], _state(sky, step, place)
        flyby.worth, flyby.place, flyby.body, flyby.came_from = (
            -np.inf,
            place,
            sky.bodies[step, place],
            _EARTH,
        )
        for launch in range(max(step - _FIRST_LEG[1], 0), min(step - _FIRST_LEG[0], len(earth))):
            outbound, inbound = direct_arc(
                position(earth[launch]), target, (step - launch) * _STEP, NORTH
            )
            cost = speed_beyond(outbound, velocity(earth[launch]), LAUNCH_SPEED)
            cost += speed_beyond(inbound, motion, FLYBY_SPEED)
            if cost < min(-flyby.worth, _DEAREST_LAUNCH):
                _keep(flyby, -cost, inbound, _EARTH, launch, 0)
    return found


@internal
def _threshold(kept: np.ndarray, counts: np.ndarray, step: int) -> float:
    """The least worth that can be kept at a step: a little below that of the last finished one."""
    last = step - _LEG[0]
    if last < 0 or counts[last] == 0:
        return -np.inf
    worst = kept[last, counts[last] - 1].worth if counts[last] == kept.shape[1] else -np.inf
    return max(worst - _FALLING, kept[last, 0].worth - _FURTHEST_BEHIND)


@compiled
def _fill_step(
    sky: Sky,
    worths: np.ndarray,
    launched: np.ndarray,
    kept: np.ndarray,
    counts: np.ndarray,
    step: int,
) -> None:
    """Fill one step of `kept`, the best first, from the legs that end at it."""
    gains, least = worths[sky.bodies[step]], _threshold(kept, counts, step)
    ways: Any = np.empty((len(gains), _WAYS), _FLYBY)
    hopes = np.empty(len(gains), np.float32)
    for place, way in np.ndindex(ways.shape):
        flyby = ways[place, way]
        flyby.worth, flyby.place, flyby.body, flyby.came_from = (
            least,
            place,
            sky.bodies[step, place],
            _EARTH - 1,
        )
        first = launched[place]
        if way == 0 and gains[place] > 0 and first.worth + gains[place] > least:
            _keep(flyby, first.worth + gains[place], _inbound(first), _EARTH, first.last_step, 0)
    # What a leg's own start must be worth, after its impulses, to be of use at each place.
    bars = np.where(gains > 0, np.float32(least) - gains, np.float32(np.inf))
    lowest_bar = bars.min()
    for last_step in range(step - _LEG[0], max(step - _LEG[1], 0), -1):
        for row in range(counts[last_step]):
            reach = min((kept[last_step, row].worth - lowest_bar) / _SURE_SHARE, _REACH)
            if reach < 0:
                break
            _offer_legs(sky, kept, last_step, row, step, reach, gains, bars, hopes, ways)
    found = ways.ravel()
    found = found[found.worth > np.float32(least)]
    order = np.argsort(-found.worth, kind="mergesort")[: kept.shape[1]]
    counts[step] = len(order)
    kept[step, : len(order)] = found[order]


@internal
def _offer_legs(
    sky: Sky,
    kept: np.ndarray,
    last_step: int,
    row: int,
    step: int,
    reach: float,
    gains: np.ndarray,
    bars: np.ndarray,
    hopes: np.ndarray,
    ways: np.ndarray,
) -> None:
    """From one flyby to each asteroid that is near where the ship would coast to."""
    last, duration = kept[last_step, row], (step - last_step) * _STEP
    start, motion = _state(sky, last_step, last.place)
    before = _inbound(last)
    end, arriving = coast(start, flybys.nearest_within(before, motion, FLYBY_SPEED), duration)
    middle = math.atan2(end[1], end[0]) * (_SECTORS / math.tau)
    half = min(reach * duration / math.hypot(end[0], end[1]) * (_SECTORS / math.tau), _SECTORS / 4)
    if not half >= 0.0:
        return
    low, high = math.floor(middle - half) % _SECTORS, math.floor(middle + half) % _SECTORS + 1
    sectors, is_split = sky.sectors[step], low >= high
    for first, stop in (
        (sectors[low], sectors[_SECTORS if is_split else high]),
        (0, sectors[high] * is_split),
    ):
        _fill_hopes(sky.states[step], first, stop, end, arriving, duration, reach, bars, hopes)
        for place in range(first, stop):
            if hopes[place] + last.worth > 0:
                target, its_motion = _state(sky, step, place)
                outbound, inbound = direct_arc(start, target, duration, NORTH)
                worth = last.worth + gains[place] - speed_beyond(inbound, its_motion, FLYBY_SPEED)
                worth += speed_beyond(
                    before, motion, FLYBY_SPEED
                )  # which was charged with that leg
                own = ways[place]
                way = (
                    own[0]
                    if own[0].came_from == last.body
                    or (own[1].came_from != last.body and own[0].worth < own[1].worth)
                    else own[1]
                )
                if worth - _change(before, outbound) > way.worth:
                    worth -= flybys.flyby_cost(before, outbound, motion)
                    if worth > way.worth and _is_new(kept, last_step, row, way.body):
                        _keep(way, worth, inbound, last.body, last_step, row)
                        bars[place] = min(own[0].worth, own[1].worth) - gains[place]


@internal
def _change(before: Vector, after: Vector) -> float:
    return speed_beyond(before, after, 0.0)


@internal
def _fill_hopes(
    states: np.ndarray,
    first: int,
    stop: int,
    end: Vector,
    arriving: Vector,
    duration: float,
    reach: float,
    bars: np.ndarray,
    hopes: np.ndarray,
) -> None:
    """Less the bar of each place, and less the least impulses that straight lines suggest."""
    single = np.float32
    x, y, z, pace = single(end[0]), single(end[1]), single(end[2]), single(1 / duration)
    vx, vy, vz = single(arriving[0]), single(arriving[1]), single(arriving[2])
    xs, ys, zs = states[0, first:stop], states[1, first:stop], states[2, first:stop]
    vxs, vys, vzs = states[3, first:stop], states[4, first:stop], states[5, first:stop]
    own_bars, own = bars[first:stop], hopes[first:stop]
    for n in range(len(own)):
        dx, dy, dz = (xs[n] - x) * pace, (ys[n] - y) * pace, (zs[n] - z) * pace
        ux, uy, uz = vx + dx - vxs[n], vy + dy - vys[n], vz + dz - vzs[n]
        leaving = np.sqrt(dx * dx + dy * dy + dz * dz)
        excess = np.sqrt(ux * ux + uy * uy + uz * uz) - single(FLYBY_SPEED) - single(0.5) * leaving
        hope = -own_bars[n] - single(_SURE_SHARE) * leaving - max(excess, single(0.0))
        own[n] = hope if leaving < single(reach) else single(-np.inf)


@internal
def _is_new(kept: np.ndarray, step: int, row: int, body: int) -> bool:
    """Whether the tour that ends at a flyby has not passed an asteroid."""
    flyby = kept[step, row]
    while flyby.body != body and flyby.came_from != _EARTH:
        flyby = kept[flyby.last_step, flyby.last_row]
    return bool(flyby.body != body)
