"""The decision variables that join the legs of an itinerary, as one scaled vector."""

import numpy as np

from costates.layout import SPACE
from indirect.arrays import Floats
from indirect.missions.itinerary import Itinerary, Kind, Linear

# A change in each kind of unknown that matters about as much as a unit of time.
_TYPICAL_MASS, _TYPICAL_SPEED = 0.1, 0.05
LAUNCH_SPEED = -1  # its place, if there is one


class Variables:
    """Every stop's epoch, each ship's launch mass, then each flyby's two excess velocities.

    With a launcher, the last is the bound on the launch speed. Epochs count from the opening of the
    mission's window. The unit of mass is the greatest launch mass.
    """

    def __init__(self, itinerary: Itinerary, *, free_epochs: bool) -> None:
        self.itinerary, self.mass_unit_kg = itinerary, itinerary.max_launch_kg
        self.centre, self.free_epochs = itinerary.centre, free_epochs
        stops, ships = len(itinerary.stops), len(itinerary.ships)
        self.epochs, self.launch_masses = slice(0, stops), slice(stops, stops + ships)
        flybys = [i for i, stop in enumerate(itinerary.stops) if stop.kind is Kind.FLYBY]
        self.flybys = {stop: stops + ships + 2 * SPACE * n for n, stop in enumerate(flybys)}
        self.size = stops + ships + 2 * SPACE * len(flybys) + bool(itinerary.launcher)

        self.is_free = np.ones(self.size, dtype=bool)
        self.is_free[self.epochs] = [free_epochs and not stop.is_held for stop in itinerary.stops]
        self.is_free[self.launch_masses] = itinerary.min_launch_kg < itinerary.max_launch_kg
        self.typical = np.full(self.size, _TYPICAL_SPEED)
        self.typical[self.epochs], self.typical[self.launch_masses] = 1.0, _TYPICAL_MASS

    def inbound(self, stop: int) -> slice:
        """The excess velocity with which a flyby is reached."""
        return slice(self.flybys[stop], self.flybys[stop] + SPACE)

    def outbound(self, stop: int) -> slice:
        """The excess velocity with which a flyby is left."""
        return slice(self.flybys[stop] + SPACE, self.flybys[stop] + 2 * SPACE)

    def start(self, epochs_mjd: Floats) -> Floats:
        """The vector of these epochs, the greatest launch masses, and no excess velocities."""
        values = np.zeros(self.size)
        values[self.epochs] = (epochs_mjd - self.itinerary.window_mjd[0]) / self.centre.time_days
        values[self.launch_masses] = 1.0
        if self.itinerary.launcher:
            values[LAUNCH_SPEED] = self.itinerary.stops[0].max_excess_km_s / self.centre.speed_km_s
        return values

    def epochs_mjd(self, values: Floats) -> Floats:
        """The epochs in a vector."""
        return self.itinerary.window_mjd[0] + values[self.epochs] * self.centre.time_days

    def affine(self, forms: list[Linear], unit: float) -> tuple[Floats, Floats]:
        """Linear forms of the epochs as `offsets + rows @ values`, in multiples of `unit`."""
        opening = np.full(self.epochs.stop, self.itinerary.window_mjd[0])
        rows = np.array([form.gradient(self.size) for form in forms]) * self.centre.time_days
        return np.array([form(opening) for form in forms]) / unit, rows / unit
