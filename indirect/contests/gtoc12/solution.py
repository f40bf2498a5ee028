"""What a GTOC12 solution file says: ships, their events and their burning arcs.

Vectors are heliocentric, in the J2000 ecliptic frame. Line numbers are those of the file that
was read, and are left at their defaults in a solution that is built to be written.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indirect.contests.gtoc12.constants import END_MJD, SAMPLE_STEP_DAYS


@dataclass(frozen=True, eq=False)
class State:
    """A ship at one instant: one of the two lines of an event."""

    epoch_mjd: float
    position_km: NDArray[np.float64]
    velocity_km_s: NDArray[np.float64]
    mass_kg: float
    line: int = 0


@dataclass(frozen=True, eq=False)
class Event:
    """A launch, rendezvous or flyby. Before a launch, the velocity is Earth's."""

    body: int
    before: State
    after: State

    @property
    def is_rendezvous(self) -> bool:
        """Whether the body is an asteroid."""
        return self.body > 0

    @property
    def mass_gain_kg(self) -> float:
        """The mass taken aboard; negative when a miner or cargo leaves the ship."""
        return self.after.mass_kg - self.before.mass_kg


@dataclass(frozen=True, eq=False)
class BurnArc:
    """Thrust vectors, shape (n, 3), at n epochs, without the zero-thrust boundary lines.

    `daily_epochs_mjd` gives epochs that the rules allow.
    """

    epochs_mjd: NDArray[np.float64]
    thrust_n: NDArray[np.float64]
    lines: tuple[int, ...] = ()

    @property
    def start_mjd(self) -> float:
        """When the thruster is switched on."""
        return float(self.epochs_mjd[0])

    @property
    def end_mjd(self) -> float:
        """When the thruster is switched off."""
        return float(self.epochs_mjd[-1])


@dataclass(frozen=True, eq=False)
class LegRecord:
    """The flight from one event to the next. Arcs after a ship's last event have no arrival."""

    departure: State
    arcs: tuple[BurnArc, ...]
    arrival: State | None

    @property
    def end_mjd(self) -> float:
        """The epoch of arrival or, without one, the end of the last arc."""
        return self.arrival.epoch_mjd if self.arrival else self.arcs[-1].end_mjd


@dataclass(frozen=True, eq=False)
class ShipRecord:
    """One ship's events and arcs in the order they happen, beginning with its launch."""

    timeline: tuple[Event | BurnArc, ...]

    @property
    def events(self) -> list[Event]:
        """The timeline without its arcs."""
        return [entry for entry in self.timeline if isinstance(entry, Event)]

    @property
    def legs(self) -> list[LegRecord]:
        """The timeline cut at its events: leg k leaves event k."""
        legs = []
        departure = self.events[0].after
        arcs: list[BurnArc] = []
        for entry in self.timeline[1:]:
            if isinstance(entry, BurnArc):
                arcs.append(entry)
            else:
                legs.append(LegRecord(departure, tuple(arcs), entry.before))
                departure, arcs = entry.after, []
        if arcs:
            legs.append(LegRecord(departure, tuple(arcs), None))
        return legs


def daily_epochs_mjd(start_mjd: float, end_mjd: float) -> NDArray[np.float64]:
    """Return the sample epochs of a burn: exactly a day apart, then what is left of a day.

    Floats are twice as coarse after MJD 65536 as before it, and the rules allow no rounding in
    the step. The first epoch is therefore moved up to the coarser grid, by under a microsecond.
    """
    grain = math.ulp(END_MJD)
    first_mjd = min(math.ceil(start_mjd / grain) * grain, end_mjd)
    steps = max(1, math.ceil((end_mjd - first_mjd) / SAMPLE_STEP_DAYS))
    return np.append(first_mjd + SAMPLE_STEP_DAYS * np.arange(steps), end_mjd)
