"""When an asteroid can reach each station: its table of departure against arrival phase."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.contests import units
from indirect.contests.gtoc11 import constants
from indirect.contests.gtoc11.ring import Ring, arrival_kg
from indirect.contests.gtoc11.transfers import RingTransfer, free_phase, rendezvous, with_departure

_MEASURES = [(name, float) for name in ("depart_mjd", "arrive_mjd", "mass_kg")]
OPPORTUNITY = np.dtype([("asteroid", np.int64), ("station", np.int64), *_MEASURES])
"""A departure from which the quickest way to the ring ends at a station."""

_EPOCH_ROUNDING_DAYS = 1e-6  # far above the rounding of an MJD, far below a step
# The rest are by trial.
_NODES = 96  # departures a period; trades time against the error of interpolation
_COLD_EVERY = 8  # nodes between solves with no guess, which may find a quicker family
_SAME_DAYS = 1e-3  # two flights this close are one solution
_JUMP_DAYS, _JUMP_RAD = 25.0, 0.5  # between neighbours that lie on different families
_START_NODES = sorted(range(-2 * _COLD_EVERY, 2 * _COLD_EVERY + 1, 4), key=abs)  # to seek a family
_SAME_FAMILY_DAYS = 1.0  # a flight this near its table's is on the table's family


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
        warm = with_departure(last, mjd) if found and (last := found[-1]) else None
        cold = free_phase(asteroid, ring, mjd) if warm is None or index % _COLD_EVERY == 0 else None
        found.append(_quicker(warm, cold))
    for index in reversed(range(_NODES)):
        here, later = found[index], found[index + 1]
        jump = here and later and (later.days - here.days, later.longitude - here.longitude)
        if later and not (jump and _is_joined(*jump)):
            found[index] = _quicker(here, with_departure(later, float(epochs[index])))
    days, longitudes = np.array([(t.days, t.longitude) if t else (np.nan, np.nan) for t in found]).T
    return Timetable(asteroid.id, epochs, days, longitudes % math.tau)


def belongs_to(table: Timetable, asteroid: Body, ring: Ring) -> bool:
    """Whether a table is this asteroid's: it has its epochs, and a fresh solve agrees with it."""
    own, epochs = table.depart_mjd, _departures_mjd(asteroid)
    if own.shape != epochs.shape or np.abs(own - epochs).max() > _EPOCH_ROUNDING_DAYS:
        return False
    # At any one departure, the table may hold a quicker family than a fresh solve finds.
    nodes = range(0, _NODES, _COLD_EVERY)
    fresh = ((n, free_phase(asteroid, ring, float(epochs[n]))) for n in nodes)
    agrees = (t is not None and abs(t.days - table.days[n]) < _SAME_DAYS for n, t in fresh)
    return bool(np.isnan(table.days).all()) or any(agrees)


def _departures_mjd(asteroid: Body) -> Floats:
    return constants.START_MJD + period_days(asteroid) * np.arange(_NODES + 1) / _NODES


def _quicker(first: RingTransfer | None, second: RingTransfer | None) -> RingTransfer | None:
    return second if first is None or (second and second.days < first.days - _SAME_DAYS) else first


def _wrapped(angles: Any) -> Any:
    return (angles + math.pi) % math.tau - math.pi


def _is_joined(days: Floats | float, angles: Floats | float) -> np.ndarray:
    return (np.abs(days) < _JUMP_DAYS) & (np.abs(_wrapped(angles)) < _JUMP_RAD)


def opportunities(table: Timetable, asteroid: Body, ring: Ring, flyby_mjd: float) -> np.ndarray:
    """Every one after a flyby, interpolated where the arrival phase passes a station's."""
    period = period_days(asteroid)
    laps = math.ceil((constants.END_MJD - constants.START_MJD) / period)
    departs = np.add.outer(period * np.arange(laps), table.depart_mjd[:-1]).ravel()
    days, longitudes = np.tile(table.days[:-1], laps), np.tile(table.longitudes[:-1], laps)
    is_joined, found = _is_joined(np.diff(days), np.diff(longitudes)), []
    for station in range(1, constants.STATIONS + 1):
        leads = _wrapped(longitudes - ring.longitude(station, departs + days))
        is_crossing = (leads[:-1] * leads[1:] < 0) & (np.abs(np.diff(leads)) < math.pi)
        for node in np.flatnonzero(is_joined & is_crossing):
            share = leads[node] / (leads[node] - leads[node + 1])
            depart = departs[node] + share * (departs[node + 1] - departs[node])
            flight = days[node] + share * (days[node + 1] - days[node])
            mass_kg = arrival_kg(asteroid.mass_kg or 0.0, flight)
            found.append((asteroid.id, station, depart, depart + flight, mass_kg))
    every = np.array(found, OPPORTUNITY)
    is_ready = every["depart_mjd"] > flyby_mjd + constants.ACTIVATION_DELAY_DAYS
    return every[is_ready & (every["arrive_mjd"] < constants.END_MJD) & (every["mass_kg"] > 0)]


def solve_opportunity(
    asteroid: Body, ring: Ring, station: int, depart_mjd: float, days: float
) -> RingTransfer | None:
    """The exact rendezvous of an opportunity, on the family whose flight is nearest `days`."""
    step, best = period_days(asteroid) / _NODES, None
    for offset in _START_NODES:
        free = free_phase(asteroid, ring, depart_mjd + offset * step)
        for node in range(abs(offset) - 1, -1, -1):
            free = free and with_departure(free, depart_mjd + math.copysign(node, offset) * step)
        if free and (best is None or abs(free.days - days) < abs(best.days - days)):
            best = free
        if best and abs(best.days - days) < _SAME_FAMILY_DAYS:
            break
    return best and rendezvous(best, station)
