"""A leg or a mission as figures and ephemeris files see it: smooth arcs, and the stops between."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from costates.layout import SPACE
from indirect.arrays import Floats
from indirect.astro.central_body import CentralBody
from indirect.astro.constants import DAY_S
from indirect.astro.ephemeris import Ephemeris
from indirect.legs.leg import bodies_of
from indirect.legs.result import LegResult
from indirect.legs.samples import ElementSamples, Samples, waiting
from indirect.legs.trajectory import Trajectory, leg_behind, scale_behind, smooth_between
from indirect.missions.own.mission import LAUNCH, RENDEZVOUS
from indirect.missions.own.result import MissionResult

DEPARTURE = "departure"
FEWEST_ROWS = 8  # on an arc, for the interpolation of ephemeris files
_RAD_PER_ROW, _PROBES_PER_TIME_UNIT, _HALVINGS = 0.03, 30, 8
_SHORTEST_DAYS, _INSIDE = 2e-7, 1e-6  # an arc that counts; the share by which its ends are entered
# A spline's error in thrust, kept up for the whole leg, may move the craft by this share of the
# centre's unit of length. For the Sun it is 15 km.
_DRIFT, _FINEST = 1e-7, 1e-9  # the latter is a share of the thrust
_RAD_PER_PLANET_ROW, _FINEST_OF_PLANETS, _MEAN_ROWS = 0.08, 1e-4, 501  # for hundreds of turns


class Waypoint(NamedTuple):
    """A stop. Without an epoch, `mjd` counts days from the start."""

    name: str
    kind: str
    mjd: float
    state: Floats
    body: Ephemeris | None


class Arc(NamedTuple):
    """A span over which state and thrust are smooth.

    Attributes:
        leg: Counted from 1; None during a stay.
        rows: Samples that include both ends, with `days` counted from `start_mjd`.
        sample: Gives more of them.
    """

    leg: int | None
    start_mjd: float
    rows: Samples
    sample: Callable[[Floats], Samples]

    @property
    def mjd(self) -> Floats:
        """Of each row."""
        return self.start_mjd + self.rows.days

    @property
    def states(self) -> Floats:
        """Position (km) and velocity (km/s)."""
        return np.hstack([self.rows.position_km, self.rows.velocity_km_s])


@dataclass(frozen=True)
class Journey:
    """Legs in a row, with a stay wherever one starts later than the last one ended."""

    name: str
    legs: tuple[LegResult, ...]
    waypoints: tuple[Waypoint, ...]

    @property
    def is_dated(self) -> bool:
        """Whether its times are epochs."""
        return self.legs[0].depart_mjd is not None

    @property
    def trajectories(self) -> list[Trajectory]:
        """Of its legs."""
        return [leg.trajectory for leg in self.legs if leg.trajectory]

    @property
    def centre(self) -> CentralBody:
        """What it goes round."""
        return scale_behind(self.trajectories[0]).centre

    @property
    def departures(self) -> list[Waypoint]:
        """The ends of its stays."""
        return [
            Waypoint(stop.name, DEPARTURE, mjd, stop.body.state(mjd), stop.body)
            for stop, leg in zip(self.waypoints[1:], self.legs[1:], strict=False)
            if stop.body and (mjd := leg.depart_mjd or 0.0) > stop.mjd + 1
        ]

    @cached_property
    def arcs(self) -> list[Arc]:
        """In order. Each starts at the very epoch at which the last one ends."""
        arcs = list[Arc]()
        for number, (leg, trajectory) in enumerate(zip(self.legs, self.trajectories, strict=True)):
            start, body = leg.depart_mjd or 0.0, self.waypoints[number].body
            if arcs and body and start - arcs[-1].mjd[-1] > _SHORTEST_DAYS:
                span = arcs[-1].mjd[-1], start
                arcs.append(_stay(body, span, leg.initial_mass_kg or 0.0, self.centre))
            edges = smooth_between(trajectory)
            is_kept = np.diff(edges, prepend=-math.inf) > _SHORTEST_DAYS
            edges = np.append(edges[is_kept][:-1], edges[-1])
            arcs += [
                Arc(number + 1, start, _rows(trajectory, *ends), trajectory.sample)
                for ends in pairwise(edges)
            ]
        for index in range(1, len(arcs)):  # an epoch that appears twice must be the same number
            arcs[index].rows.days[0] = arcs[index - 1].mjd[-1] - arcs[index].start_mjd
        return arcs


def journey_of(result: LegResult | MissionResult) -> Journey:
    """Of a result that is ok."""
    if isinstance(result, MissionResult):
        stops = zip(result.stops, result.mission.stops, strict=True)
        dated = [(x, x.arrive_mjd or x.depart_mjd or 0.0, stated.body) for x, stated in stops]
        waypoints = (Waypoint(x.body, x.kind, mjd, body.state(mjd), body) for x, mjd, body in dated)
        return Journey(result.mission.name, result.legs, tuple(waypoints))
    assert result.trajectory is not None
    leg, ends = (
        leg_behind(result.trajectory),
        result.trajectory.sample([0, result.trajectory.tof_days]),
    )
    states, bodies = (
        np.hstack([ends.position_km, ends.velocity_km_s]),
        bodies_of(leg) if leg else (None, None),
    )
    named = zip(
        ("departure", "arrival"), (LAUNCH, RENDEZVOUS), ends.days, states, bodies, strict=True
    )
    waypoints = (
        Waypoint(body.name if body else name, kind, (result.depart_mjd or 0.0) + days, state, body)
        for name, kind, days, state, body in named
    )
    return Journey(result.name, (result,), tuple(waypoints))


def mean_elements(result: LegResult) -> ElementSamples:
    """Those of an averaged result, at even times."""
    assert result.trajectory is not None
    return result.trajectory.elements(np.linspace(0, result.trajectory.tof_days, _MEAN_ROWS))


def evenly_turned(
    states_at: Callable[[Floats], Floats],
    span_days: tuple[float, float],
    centre: CentralBody,
    rad: float,
) -> Floats:
    """Days between which the craft moves by about `rad` times its distance."""
    count = FEWEST_ROWS + int(_PROBES_PER_TIME_UNIT * np.ptp(span_days) / centre.time_days)
    days = np.linspace(*span_days, count)
    for _ in range(2):  # the second pass resolves a low periapsis
        distance, speed = np.linalg.norm(states_at(days).reshape(-1, 2, SPACE), axis=2).T
        rates = np.maximum(speed / distance, np.sqrt(centre.mu_km3_s2 / distance**3)) * DAY_S
        turned = np.append(0.0, (np.diff(days) * (rates[1:] + rates[:-1]) / 2).cumsum())
        count = max(FEWEST_ROWS, 1 + math.ceil(turned[-1] / rad))
        days = np.interp(np.linspace(0, turned[-1], count), turned, days)
    return days


def _rows(trajectory: Trajectory, first_day: float, last_day: float) -> Samples:
    """Close enough for a cubic spline of the thrust. At each end, thrust is as just inside."""
    margin, centre = _INSIDE * (last_day - first_day), scale_behind(trajectory).centre

    def states_at(days: Floats) -> Floats:
        found = trajectory.sample(days)
        return np.hstack([found.position_km, found.velocity_km_s])

    def sampled(days: Floats) -> Samples:
        rows = trajectory.sample(days)
        inside = trajectory.sample([first_day + margin, last_day - margin])
        rows.throttle[[0, -1]] = inside.throttle
        strengths = np.linalg.norm(inside.thrust_n, axis=1, keepdims=True)
        rows.thrust_n[[0, -1]] = strengths * rows.direction[[0, -1]]
        return rows

    rad, finest = (
        (_RAD_PER_ROW, _FINEST) if centre.is_sun else (_RAD_PER_PLANET_ROW, _FINEST_OF_PLANETS)
    )
    rows = sampled(days := evenly_turned(states_at, (first_day, last_day), centre, rad))
    if not (strongest_n := np.linalg.norm(rows.thrust_n, axis=1).max()):
        return rows
    allowed_m_s2 = _DRIFT * centre.length_km * 1e3 / (trajectory.tof_days * DAY_S) ** 2
    allowed_n = max(allowed_m_s2 * rows.mass_kg.min(), finest * strongest_n)
    for _ in range(_HALVINGS):
        middles = (days[1:] + days[:-1]) / 2
        errors = CubicSpline(days, rows.thrust_n)(middles) - trajectory.sample(middles).thrust_n
        # A spline's error over a short span does less harm.
        shares = np.sqrt(np.minimum(np.diff(days) / (rad * centre.time_days), 1.0))
        is_coarse = np.linalg.norm(errors, axis=1) * shares > allowed_n
        if not (is_coarse := is_coarse & (np.diff(days) > 4 * _SHORTEST_DAYS)).any():
            break
        rows = sampled(days := np.union1d(days, middles[is_coarse]))
    return rows


def _stay(
    body: Ephemeris, span_mjd: tuple[float, float], mass_kg: float, centre: CentralBody
) -> Arc:
    start = span_mjd[0]

    def sample(days: Floats) -> Samples:
        return waiting(days, body.state(start + days), mass_kg)

    span = 0.0, span_mjd[1] - start
    days = evenly_turned(lambda days: body.state(start + days), span, centre, _RAD_PER_ROW)
    return Arc(None, start, sample(days), sample)
