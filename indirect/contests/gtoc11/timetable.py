"""When an asteroid can reach each station: its table of departure against arrival phase."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.contests import units
from indirect.contests.gtoc11 import constants
from indirect.contests.gtoc11.ring import Ring
from indirect.contests.gtoc11.transfers import RingTransfer, free_phase, rendezvous, with_departure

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


def tabulate(asteroid: Body, ring: Ring, nodes: int = _NODES) -> Timetable:
    """Continue along the departure epoch, forward and back, keeping the quicker of two families."""
    epochs = _departures_mjd(asteroid, nodes)
    found: list[RingTransfer | None] = []
    for index, mjd in enumerate(epochs.tolist()):
        warm = with_departure(last, mjd) if found and (last := found[-1]) else None
        cold = free_phase(asteroid, ring, mjd) if warm is None or index % _COLD_EVERY == 0 else None
        found.append(_quicker(warm, cold))
    for index in reversed(range(nodes)):
        here, later = found[index], found[index + 1]
        jump = here and later and (later.days - here.days, later.longitude - here.longitude)
        if later and not (jump and _is_joined(*jump, nodes)):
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


def _departures_mjd(asteroid: Body, nodes: int = _NODES) -> Floats:
    return constants.START_MJD + period_days(asteroid) * np.arange(nodes + 1) / nodes


def _quicker(first: RingTransfer | None, second: RingTransfer | None) -> RingTransfer | None:
    return second if first is None or (second and second.days < first.days - _SAME_DAYS) else first


def _wrapped(angles: Any) -> Any:
    return (angles + math.pi) % math.tau - math.pi


def _is_joined(days: Floats | float, angles: Floats | float, nodes: int) -> np.ndarray:
    share = _NODES / nodes
    return (np.abs(days) < share * _JUMP_DAYS) & (np.abs(_wrapped(angles)) < share * _JUMP_RAD)


def interpolated(table: Timetable, depart_mjd: Floats) -> tuple[Floats, Floats]:
    """The days and the longitudes at any departures. Across a jump, the nearer node's hold."""
    nodes = len(table.days) - 1
    places = (depart_mjd - table.depart_mjd[0]) / np.ptp(table.depart_mjd) % 1 * nodes
    low, shares = np.minimum(places.astype(int), nodes - 1), places % 1
    more_days, further = np.diff(table.days)[low], _wrapped(np.diff(table.longitudes))[low]
    is_joined, nearer = _is_joined(more_days, further, nodes), low + (shares > 0.5)
    days = np.where(is_joined, table.days[low] + shares * more_days, table.days[nearer])
    return days, np.where(
        is_joined, table.longitudes[low] + shares * further, table.longitudes[nearer]
    )


def solve_opportunity(
    asteroid: Body,
    ring: Ring,
    station: int,
    depart_mjd: float,
    days: float,
    within: float = _SAME_FAMILY_DAYS,
) -> RingTransfer | None:
    """An exact rendezvous that takes `days`, `within` so many; or else the nearest to that."""
    step, families, found = period_days(asteroid) / _NODES, list[float](), list[RingTransfer]()
    for offset in _START_NODES:
        free = free_phase(asteroid, ring, depart_mjd + offset * step)
        for node in range(abs(offset) - 1, -1, -1):
            free = free and with_departure(free, depart_mjd + math.copysign(node, offset) * step)
        if free and not any(abs(free.days - each) < _SAME_DAYS for each in families):
            families.append(free.days)
            found += filter(None, [rendezvous(free, station)])
        if found and abs(found[-1].days - days) < within:
            break
    return min(found, key=lambda each: abs(each.days - days), default=None)
