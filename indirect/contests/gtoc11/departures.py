"""What asteroids would bring to each station, for every departure on a grid of epochs.

The quickest way to the ring ends at one phase. A station that is behind that phase can still be
met, by a longer flight; one that is ahead hardly can. That delay is estimated here, by a formula
that was fitted to exact rendezvous, and each flight that is taken is solved exactly later.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from costates.jit import compiled, internal
from indirect.arrays import Floats, Integers
from indirect.astro.bodies import Body
from indirect.contests.gtoc11.constants import (
    ACTIVATION_DELAY_DAYS,
    END_MJD,
    MASS_LOSS_PER_DAY,
    START_MJD,
    STATION_SPACING,
    STATIONS,
)
from indirect.contests.gtoc11.ring import Ring, arrival_kg
from indirect.contests.gtoc11.timetable import Timetable, interpolated

STEP_DAYS = 10.0
EPOCHS_MJD = np.arange(END_MJD, START_MJD, -STEP_DAYS)[::-1].copy()
"""Of flybys, departures and the ends of windows."""
READY_STEPS = math.ceil(ACTIVATION_DELAY_DAYS / STEP_DAYS)

# The fit, in radians of the ring's own motion. `haste` is 1 for an asteroid's quickest departure,
# and 0 for its slowest.
_BEND, _FURTHEST_BEHIND, _FURTHEST_AHEAD = 0.35, 3.0, 0.25
_AT_BEND, _AT_BEND_BY_HASTE, _SLOPE, _SLOPE_BY_HASTE = 0.15, 0.25, 1.2, 0.5
_AHEAD, _AHEAD_BY_HASTE, _POWER = 0.12, 2.2, 1.6
_USUAL_DELAY, _USUAL_WAIT_DAYS = 0.2, 150.0


class Departures(NamedTuple):
    """A row for each asteroid, and a column for each of `EPOCHS_MJD`.

    Attributes:
        days: The least time to the ring; NaN where that is not known.
        leads: How far ahead of that arrival (rad) station 1 is, if the ring's phase is zero.
        days_per_rad: Of a station's motion.
    """

    masses_kg: Floats
    days: np.ndarray
    leads: np.ndarray
    haste: np.ndarray
    days_per_rad: float

    def of(self, rows: Integers) -> "Departures":
        """Those of some of its asteroids."""
        own = (self.masses_kg[rows], self.days[rows], self.leads[rows], self.haste[rows])
        return Departures(*own, self.days_per_rad)


def departures_of(bodies: Sequence[Body], tables: Sequence[Timetable], ring: Ring) -> Departures:
    """From their timetables."""
    days, leads, haste = np.empty((3, len(bodies), len(EPOCHS_MJD)), np.float32)
    for row, table in enumerate(tables):
        days[row], longitudes = interpolated(table, EPOCHS_MJD)
        stations = ring.longitude(1, EPOCHS_MJD + days[row]) - math.radians(ring.phase_deg)
        leads[row], slowest = (stations - longitudes) % math.tau, np.fmax.reduce(days[row])
        haste[row] = (slowest - days[row]) / (slowest - np.fmin.reduce(days[row]) + 1)
    masses_kg = np.array([body.mass_kg or 0.0 for body in bodies])
    return Departures(masses_kg, days, leads, haste, ring.days_per_rad)


def first_steps(flybys_mjd: Floats) -> Integers:
    """Those at which asteroids can first depart."""
    return np.searchsorted(EPOCHS_MJD, flybys_mjd + ACTIVATION_DELAY_DAYS)


@internal
def flight_days(departures: Departures, row: int, step: int, phase: float, station: int) -> float:
    """To a station, 1 to 12, of a ring with a phase (rad). NaN if it is not worth trying."""
    lead = departures.leads[row, step] + phase + STATION_SPACING * (station - 1)
    lead -= math.tau * math.ceil((lead - _FURTHEST_AHEAD) / math.tau)
    bends, haste = abs(lead) / _BEND, departures.haste[row, step]
    if lead < -_FURTHEST_BEHIND:
        return math.nan
    if lead > 0.0:
        delay = (_AHEAD + _AHEAD_BY_HASTE * haste**3) * bends**2
    else:
        delay = (_AT_BEND + _AT_BEND_BY_HASTE * haste**2) * min(bends, 1.0) ** _POWER
        delay += (_SLOPE + _SLOPE_BY_HASTE * haste) * max(-lead - _BEND, 0.0)
    return float(departures.days[row, step] + delay * departures.days_per_rad)


@internal
def _arrival(departures: Departures, row: int, step: int, days: float) -> tuple[int, float]:
    """The first step that is not before a flight's end, and the mass that it brings."""
    if not 0.0 < days < 1 / MASS_LOSS_PER_DAY:
        return len(EPOCHS_MJD), 0.0
    return step + math.ceil(days / STEP_DAYS), departures.masses_kg[row] * (
        1 - MASS_LOSS_PER_DAY * days
    )


@compiled
def arrivals_kg(departures: Departures, first_steps: Integers, phase: float) -> np.ndarray:
    """The most that can arrive, by station (from 0), by the step that it arrives in, and by row."""
    heaviest = np.zeros((STATIONS, len(EPOCHS_MJD), len(first_steps)), np.float32)
    for row, first in enumerate(first_steps):
        for step in range(first, len(EPOCHS_MJD)):
            for station in range(STATIONS):
                days = flight_days(departures, row, step, phase, station + 1)
                last, kg = _arrival(departures, row, step, days)
                if last < len(EPOCHS_MJD):
                    heaviest[station, last, row] = max(heaviest[station, last, row], kg)
    return heaviest


@compiled
def window_masses_kg(
    departures: Departures, row: int, phase: float, station: int, opens: int, closes: int
) -> Floats:
    """For each departure of an asteroid, what it brings after one step and by another."""
    masses = np.zeros(len(EPOCHS_MJD))
    for step in range(closes):
        last, kg = _arrival(
            departures, row, step, flight_days(departures, row, step, phase, station)
        )
        masses[step] = kg if opens < last <= closes else 0.0
    return masses


def worths_at_any_phase_kg(departures: Departures) -> np.ndarray:
    """By step and row: the most that a flyby then can lead to, if a station is always there."""
    days = departures.days.T + _USUAL_DELAY * departures.days_per_rad
    is_in_time = EPOCHS_MJD[:, None] + days < END_MJD - _USUAL_WAIT_DAYS
    masses = np.where(is_in_time, arrival_kg(departures.masses_kg, days).clip(0), 0).astype(
        np.float32
    )
    worths = np.maximum.accumulate(masses[::-1])[::-1]
    return np.pad(worths[READY_STEPS:], [(0, READY_STEPS), (0, 0)])


@compiled
def flyby_worths_kg(
    departures: Departures, phase: float, open_stations: Integers, prices: Floats
) -> np.ndarray:
    """By step and row: the best priced mass that a flyby then can lead to.

    `open_stations` has the station that takes the arrivals of each step, or 0; `prices` has one for
    each station, from 0 likewise.
    """
    worths, dearest = np.zeros(departures.days.shape, np.float32), prices.max()
    for row in range(len(worths)):
        best = 0.0
        for step in range(len(EPOCHS_MJD) - 1, READY_STEPS - 1, -1):
            soonest, most_kg = _arrival(departures, row, step, departures.days[row, step])
            if most_kg * dearest > best:
                stations = open_stations[soonest : soonest + _longest_delay_steps(departures)]
                for index, station in enumerate(stations):
                    if station and (index == 0 or station != stations[index - 1]):
                        days = flight_days(departures, row, step, phase, station)
                        last, kg = _arrival(departures, row, step, days)
                        if last < len(EPOCHS_MJD) and open_stations[last] == station:
                            best = max(best, prices[station] * kg)
            worths[row, step - READY_STEPS] = best
    return worths.T


@internal
def _longest_delay_steps(departures: Departures) -> int:
    return int((_SLOPE + _SLOPE_BY_HASTE) * _FURTHEST_BEHIND * departures.days_per_rad / STEP_DAYS)
