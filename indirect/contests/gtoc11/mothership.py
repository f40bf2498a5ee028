"""A mother ship on Lambert arcs: its impulses, and the epochs that make them least."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from costates.jit import compiled
from costates.layout import VELOCITY
from indirect.arrays import Floats, Integers
from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.astro.direct_arc import direct_arc
from indirect.astro.vectors import NORTH, as_vector, position, velocity
from indirect.contests import units
from indirect.contests.gtoc11 import constants, flybys
from indirect.contests.gtoc11.constants import END_MJD, START_MJD
from indirect.contests.gtoc11.flybys import FLYBY_SPEED, LAUNCH_SPEED, nearest_within, speed_beyond
from indirect.missions.rules import asteroid_of
from indirect.missions.sequence import LAUNCH, Sequence, Visit, visit_error

# Re-timing, set by trial.
_OFFSETS = np.arange(-4.0, 5.0)  # steps to try about each epoch; the work is their number cubed
_FIRST_STEP_DAYS, _LAST_STEP_DAYS, _PASSES = 8.0, 2e-3, 200
_LEAST_GAIN_KM_S = 1e-4  # for each day of the step; a pass that gains less halves it
_SHORTEST_LEG_DAYS = 1.0


@dataclass(frozen=True, eq=False)
class Mothership:
    """Earth, then the asteroids that are flown by, with their epochs."""

    bodies: tuple[Body, ...]
    epochs_mjd: Floats

    @cached_property
    def states(self) -> Floats:
        """Each body's scaled state at its epoch."""
        pairs = zip(self.bodies, self.epochs_mjd.tolist(), strict=True)
        return np.array([body.state(mjd) for body, mjd in pairs]) / units.STATE

    def velocities(self, *, best: bool = True) -> Floats:
        """At each body, the ship's scaled velocity inbound, at the event itself, and outbound.

        Unless `best`, each flyby has the allowed velocity nearest the inbound one.
        """
        places, own = ([*map(as_vector, half)] for half in np.split(self.states, 2, axis=1))
        legs = zip(pairwise(places), np.diff(self.epochs_mjd) / units.TIME_DAYS, strict=True)
        arcs = [direct_arc(first, last, duration, NORTH) for (first, last), duration in legs]
        launch = nearest_within(arcs[0][0], own[0], LAUNCH_SPEED)
        rows = [(launch, launch, arcs[0][0])]
        for number, (_, inbound) in enumerate(arcs, start=1):
            flyby = nearest_within(inbound, own[number], FLYBY_SPEED)
            outbound = arcs[number][0] if number < len(arcs) else flyby
            flyby = flybys.best_flyby(inbound, outbound, own[number]) if best else flyby
            rows.append((inbound, flyby, outbound))
        return np.array(rows)

    def dv_km_s(self, *, best: bool = True) -> float:
        """The sum of the impulses, without what the launch gives free."""
        impulses = np.diff(self.velocities(best=best), axis=1)
        return float(np.linalg.norm(impulses, axis=2).sum() * units.SPEED_KM_S)

    def retimed(self, penalty_km_s: Callable[[Floats], Floats] = np.zeros_like) -> "Mothership":
        """The same asteroids at the best epochs nearby, from ever finer grids.

        `penalty_km_s` is what else it costs to be at each body (rows) at some epochs (columns).
        """

        def cost_km_s(ship: Mothership) -> float:
            return ship.dv_km_s() + float(penalty_km_s(ship.epochs_mjd[:, None]).sum())

        ship, step, least_km_s = self, _FIRST_STEP_DAYS, cost_km_s(self)
        for _ in range(_PASSES):
            grid = np.clip(ship.epochs_mjd[:, None] + step * _OFFSETS, START_MJD, END_MJD)
            states = np.array(
                [body.state(row) for body, row in zip(self.bodies, grid, strict=True)]
            )
            penalties = penalty_km_s(grid) / units.SPEED_KM_S
            choices = _best_epochs(states / units.STATE, grid / units.TIME_DAYS, penalties)
            moved = replace(ship, epochs_mjd=grid[np.arange(len(grid)), choices])
            if (gain_km_s := least_km_s - cost_km_s(moved)) > 0:
                ship, least_km_s = moved, least_km_s - gain_km_s
            if not gain_km_s > _LEAST_GAIN_KM_S * step and (step := step / 2) < _LAST_STEP_DAYS:
                break
        return ship

    def without(self, asteroids: Collection[int]) -> "Mothership":
        """With no flyby of the asteroids that have these IDs."""
        kept = [0, *(n for n, body in enumerate(self.bodies) if n and body.id not in asteroids)]
        return Mothership(tuple(self.bodies[n] for n in kept), self.epochs_mjd[kept])


def motherships_of(sequence: Sequence, catalog: Catalog) -> list[Mothership]:
    """The ships of a sequence, which must keep GTOC11's rules."""
    seen: set[int] = set()
    for visit in (visit for ship in sequence.ships for visit in ship):
        if visit.mjd is None or not START_MJD <= visit.mjd <= END_MJD:
            remedy = f"give an MJD from {START_MJD:g} to {END_MJD:g}"
            raise visit_error(sequence, visit, f"the epoch is {visit.mjd or 'missing'}", remedy)
        if visit.body < 0 or visit.body in seen:
            cause = f"body {visit.body} cannot be flown by"
            raise visit_error(sequence, visit, cause, "list asteroids, each once")
        seen |= {visit.body} - {LAUNCH}
    ships = []
    for ship in sequence.ships:
        asteroids = (asteroid_of(visit, sequence, catalog) for visit in ship[1:])
        ships.append(Mothership((constants.EARTH, *asteroids), np.array([v.mjd for v in ship])))
    return ships


def ship_of(visits: Iterable[tuple[int, float]], catalog: Catalog) -> Mothership:
    """From the IDs and epochs of its launch and its flybys."""
    ids, epochs_mjd = zip(*visits, strict=True)
    return Mothership((constants.EARTH, *(catalog[each] for each in ids[1:])), np.array(epochs_mjd))


def sequence_of(ships: Iterable[Mothership]) -> Sequence:
    """The visits of some ships."""
    visits = (map(Visit, [body.id for body in s.bodies], s.epochs_mjd.tolist()) for s in ships)
    return Sequence(tuple(map(tuple, visits)))


@compiled
def _best_epochs(states: Floats, times: Floats, penalties: Floats) -> Integers:
    """Each body's best column. A flyby's cost joins three epochs, so a stage is a pair of them."""
    bodies, options = times.shape
    arcs = np.full((bodies - 1, options, options, 2, VELOCITY), math.nan)
    for leg, first, last in np.ndindex(bodies - 1, options, options):
        duration = times[leg + 1, last] - times[leg, first]
        if duration * units.TIME_DAYS >= _SHORTEST_LEG_DAYS:
            ends = position(states[leg, first]), position(states[leg + 1, last])
            for end, motion in enumerate(direct_arc(ends[0], ends[1], duration, NORTH)):
                for axis in range(VELOCITY):
                    arcs[leg, first, last, end, axis] = motion[axis]
    costs = np.full((bodies - 1, options, options), math.inf)
    came_from = np.zeros((bodies - 1, options, options), np.int64)
    for leg, first, last in np.ndindex(bodies - 1, options, options):
        outbound, own = position(arcs[leg, first, last, 0]), velocity(states[leg, first])
        if math.isnan(outbound[0]):
            continue
        if leg == 0:
            costs[leg, first, last] = speed_beyond(outbound, own, LAUNCH_SPEED)
        for before in range(options if leg else 0):
            if costs[leg - 1, before, first] < costs[leg, first, last]:
                inbound = position(arcs[leg - 1, before, first, 1])
                cost = costs[leg - 1, before, first] + flybys.flyby_cost(inbound, outbound, own)
                if cost < costs[leg, first, last]:
                    costs[leg, first, last], came_from[leg, first, last] = cost, before
        costs[leg, first, last] += penalties[leg + 1, last]
        if leg == bodies - 2:
            inbound, final = position(arcs[leg, first, last, 1]), velocity(states[-1, last])
            costs[leg, first, last] += speed_beyond(inbound, final, FLYBY_SPEED)
    choices = np.zeros(bodies, np.int64)
    choices[-2], choices[-1] = divmod(np.argmin(costs[-1]), options)
    for body in range(bodies - 3, -1, -1):
        choices[body] = came_from[body + 1, choices[body + 1], choices[body + 2]]
    return choices
