"""When an asteroid can reach each station: its table of departure against arrival phase."""

import math
from dataclasses import dataclass

import numpy as np

from indirect.astro.bodies import Body
from indirect.contests import units
from indirect.contests.gtoc11 import constants
from indirect.contests.gtoc11.ring import Ring, arrival_kg
from indirect.contests.gtoc11.transfers import RingTransfer, delayed, free_phase, rendezvous
from indirect.shooting.types import Floats

CHANCE = np.dtype(
    [
        ("asteroid", np.int64),
        ("station", np.int64),
        ("depart_mjd", float),
        ("arrive_mjd", float),
        ("mass_kg", float),
    ]
)
"""A departure from which the quickest way to the ring ends at a station."""

_NODES, _COLD_EVERY = 96, 8
_SAME_DAYS = 1e-3
_JUMP_DAYS, _JUMP_RAD = 25.0, 0.5  # between neighbours that lie on different families


@dataclass(frozen=True, eq=False)
class Timetable:
    """Free-phase transfers over one period of an asteroid, after which they repeat.

    Attributes:
        days: Each departure's time of flight; NaN if it did not converge.
        longitudes: Where each meets the ring (rad).
    """

    asteroid: int
    depart_mjd: Floats
    days: Floats
    longitudes: Floats


def period_days(asteroid: Body) -> float:
    """The time of one orbit."""
    return math.tau * asteroid.a_au**1.5 * units.TIME_DAYS


def tabulate(asteroid: Body, ring: Ring) -> Timetable:
    """Continue along the departure epoch, forward and back, keeping the quicker of two families."""
    epochs = _departures_mjd(asteroid)
    found: list[RingTransfer | None] = []
    for index, mjd in enumerate(epochs.tolist()):
        warm = delayed(last, mjd) if found and (last := found[-1]) else None
        cold = free_phase(asteroid, ring, mjd) if warm is None or index % _COLD_EVERY == 0 else None
        found.append(_quicker(warm, cold))
    for index in reversed(range(_NODES)):
        here, later = found[index], found[index + 1]
        if later and (
            here is None or not _is_joined(later.days - here.days, later.longitude - here.longitude)
        ):
            found[index] = _quicker(here, delayed(later, float(epochs[index])))
    days, longitudes = np.array([(t.days, t.longitude) if t else (np.nan, np.nan) for t in found]).T
    return Timetable(asteroid.id, epochs, days, longitudes % math.tau)


def suits(table: Timetable, asteroid: Body, ring: Ring) -> bool:
    """Whether a table is this asteroid's: it has its epochs, and a fresh solve agrees with it."""
    epochs = _departures_mjd(asteroid)
    if table.depart_mjd.shape != epochs.shape or np.abs(table.depart_mjd - epochs).max() > 1e-6:
        return False
    # At any one departure, the table may hold a quicker family than a fresh solve finds.
    fresh = (
        (n, free_phase(asteroid, ring, float(epochs[n]))) for n in range(0, _NODES, _COLD_EVERY)
    )
    agrees = (t is not None and abs(t.days - table.days[n]) < _SAME_DAYS for n, t in fresh)
    return bool(np.isnan(table.days).all()) or any(agrees)


def _departures_mjd(asteroid: Body) -> Floats:
    return constants.START_MJD + period_days(asteroid) * np.arange(_NODES + 1) / _NODES


def _quicker(first: RingTransfer | None, second: RingTransfer | None) -> RingTransfer | None:
    return second if first is None or (second and second.days < first.days - _SAME_DAYS) else first


def _wrapped(angles: Floats | float) -> Floats | float:
    return (angles + math.pi) % math.tau - math.pi


def _is_joined(days: Floats | float, angles: Floats | float) -> np.ndarray:
    return (np.abs(days) < _JUMP_DAYS) & (np.abs(_wrapped(angles)) < _JUMP_RAD)


def chances(table: Timetable, asteroid: Body, ring: Ring, flyby_mjd: float) -> np.ndarray:
    """Every `CHANCE` after a flyby, interpolated where the arrival phase passes a station's."""
    period = period_days(asteroid)
    laps = math.ceil((constants.END_MJD - constants.START_MJD) / period)
    departs = np.append(np.add.outer(period * np.arange(laps), table.depart_mjd[:-1]), np.nan)
    days, longitudes = (
        np.append(np.tile(each[:-1], laps), np.nan) for each in (table.days, table.longitudes)
    )
    is_joined, found = _is_joined(np.diff(days), np.diff(longitudes)), []
    for station in range(1, constants.STATIONS + 1):
        leads = np.asarray(_wrapped(longitudes - ring.longitude(station, departs + days)))
        for node in np.flatnonzero(
            is_joined & (leads[:-1] * leads[1:] < 0) & (np.abs(np.diff(leads)) < math.pi)
        ):
            share = leads[node] / (leads[node] - leads[node + 1])
            depart, flight = (
                each[node] + share * (each[node + 1] - each[node]) for each in (departs, days)
            )
            found.append(
                (
                    asteroid.id,
                    station,
                    depart,
                    depart + flight,
                    arrival_kg(asteroid.mass_kg or 0.0, flight),
                )
            )
    every = np.array(found, CHANCE)
    is_ready = every["depart_mjd"] > flyby_mjd + constants.ACTIVATION_DELAY_DAYS
    return every[is_ready & (every["arrive_mjd"] < constants.END_MJD) & (every["mass_kg"] > 0)]


def take_chance(
    asteroid: Body, ring: Ring, station: int, depart_mjd: float, days: float
) -> RingTransfer | None:
    """The exact rendezvous of a chance, on the family whose flight is nearest `days`."""
    step, best = period_days(asteroid) / _NODES, None
    for offset in sorted(range(-2 * _COLD_EVERY, 2 * _COLD_EVERY + 1, 4), key=abs):
        free = free_phase(asteroid, ring, depart_mjd + offset * step)
        for node in range(abs(offset) - 1, -1, -1):
            free = free and delayed(free, depart_mjd + math.copysign(node, offset) * step)
        if free and (best is None or abs(free.days - days) < abs(best.days - days)):
            best = free
        if best and abs(best.days - days) < 1.0:
            break
    return best and rendezvous(best, station)
