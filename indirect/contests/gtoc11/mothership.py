"""A mother ship on Lambert arcs: its impulses, and the epochs that make them least."""

import math
from collections.abc import Sequence as Listed
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from costates.jit import compiled
from costates.layout import VELOCITY
from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.astro.direct_arc import direct_arc
from indirect.astro.vectors import NORTH, position, velocity
from indirect.contests import units
from indirect.contests.gtoc11 import constants
from indirect.contests.gtoc11.flybys import (
    FLYBY_SPEED,
    LAUNCH_SPEED,
    best_flyby,
    beyond,
    flyby_cost,
    nearest_within,
)
from indirect.missions.rules import asteroid_of
from indirect.missions.sequence import Sequence, Visit, visit_error
from indirect.shooting.types import Floats, Integers

_OFFSETS = np.arange(-4.0, 5.0)
_FIRST_STEP_DAYS, _LAST_STEP_DAYS, _PASSES = 8.0, 2e-3, 200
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
        places, own = (
            [tuple(row) for row in half.tolist()] for half in np.split(self.states, 2, axis=1)
        )
        durations = np.diff(self.epochs_mjd) / units.TIME_DAYS
        arcs = [
            direct_arc(places[n], places[n + 1], days, NORTH) for n, days in enumerate(durations)
        ]
        launch = nearest_within(arcs[0][0], own[0], LAUNCH_SPEED)
        rows = [(launch, launch, arcs[0][0])]
        for number, (_, inbound) in enumerate(arcs, start=1):
            flyby = nearest_within(inbound, own[number], FLYBY_SPEED)
            outbound = arcs[number][0] if number < len(arcs) else flyby
            rows.append(
                (inbound, best_flyby(inbound, outbound, own[number]) if best else flyby, outbound)
            )
        return np.array(rows)

    def dv_km_s(self, *, best: bool = True) -> float:
        """The sum of the impulses, without what the launch gives free."""
        return float(
            np.linalg.norm(np.diff(self.velocities(best=best), axis=1), axis=2).sum()
            * units.SPEED_KM_S
        )

    def retimed(self) -> "Mothership":
        """The same asteroids at the best epochs nearby, from ever finer grids."""
        ship, step = self, _FIRST_STEP_DAYS
        for _ in range(_PASSES):
            grid = np.clip(
                ship.epochs_mjd[:, None] + step * _OFFSETS, constants.START_MJD, constants.END_MJD
            )
            states = (
                np.array([b.state(row) for b, row in zip(self.bodies, grid, strict=True)])
                / units.STATE
            )
            choices = _best_epochs(states, grid / units.TIME_DAYS)
            moved = replace(ship, epochs_mjd=grid[np.arange(len(grid)), choices])
            gain_km_s = ship.dv_km_s() - moved.dv_km_s()
            ship = moved if gain_km_s > 0 else ship
            if not gain_km_s > 1e-4 * step and (step := step / 2) < _LAST_STEP_DAYS:
                break
        return ship


def motherships_of(sequence: Sequence, catalog: Catalog) -> list[Mothership]:
    """The ships of a sequence, which must keep GTOC11's rules."""
    seen: set[int] = set()
    for visit in (visit for ship in sequence.ships for visit in ship):
        if visit.mjd is None or not constants.START_MJD <= visit.mjd <= constants.END_MJD:
            remedy = f"give an MJD from {constants.START_MJD:g} to {constants.END_MJD:g}"
            raise visit_error(sequence, visit, f"the epoch is {visit.mjd or 'missing'}", remedy)
        if visit.body < 0 or visit.body in seen:
            raise visit_error(
                sequence,
                visit,
                f"body {visit.body} cannot be flown by",
                "list asteroids, each once",
            )
        seen |= {visit.body} - {0}
    return [
        Mothership(
            (constants.EARTH, *(asteroid_of(visit, sequence, catalog) for visit in ship[1:])),
            np.array([visit.mjd for visit in ship]),
        )
        for ship in sequence.ships
    ]


def sequence_of(ships: Listed[Mothership]) -> Sequence:
    """The visits of some ships."""
    return Sequence(
        tuple(tuple(map(Visit, [b.id for b in s.bodies], s.epochs_mjd.tolist())) for s in ships)
    )


@compiled
def _best_epochs(states: Floats, times: Floats) -> Integers:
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
            costs[leg, first, last] = beyond(outbound, own, LAUNCH_SPEED)
        for before in range(options if leg else 0):
            if costs[leg - 1, before, first] < costs[leg, first, last]:
                inbound = position(arcs[leg - 1, before, first, 1])
                cost = costs[leg - 1, before, first] + flyby_cost(inbound, outbound, own)
                if cost < costs[leg, first, last]:
                    costs[leg, first, last], came_from[leg, first, last] = cost, before
        if leg == bodies - 2:
            inbound = position(arcs[leg, first, last, 1])
            costs[leg, first, last] += beyond(inbound, velocity(states[-1, last]), FLYBY_SPEED)
    choices = np.zeros(bodies, np.int64)
    choices[-2], choices[-1] = divmod(np.argmin(costs[-1]), options)
    for body in range(bodies - 3, -1, -1):
        choices[body] = came_from[body + 1, choices[body + 1], choices[body + 2]]
    return choices
