"""The ring, and a rough time for an asteroid to reach it."""

import math
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from indirect.arrays import Floats, Integers
from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.contests import units
from indirect.contests.gtoc11 import constants
from indirect.errors import InputError
from indirect.legs.estimate import RESHAPING_RATE, TILTING_RATE

ACCELERATION = constants.ACCELERATION_M_S2 / units.ACCELERATION_M_S2
# An asteroid is worth moving if it starts with this mass, and this share arrives; by trial.
_SCREEN_KG, _SCREEN_SHARE = 2e13, 0.1


@dataclass(frozen=True)
class Ring:
    """A circular orbit. `phase_deg` is station 1's argument of latitude when the window opens."""

    radius_au: float
    i_deg: float = 0.0
    node_deg: float = 0.0
    phase_deg: float = 0.0

    def __post_init__(self) -> None:
        is_finite = math.isfinite(sum(astuple(self)))
        if not (is_finite and self.radius_au > 0 and abs(self.i_deg) <= 180):
            remedy = "give a positive radius in AU, and angles in degrees"
            raise InputError(f"the ring's elements are {astuple(self)}", remedy)

    @property
    def days_per_rad(self) -> float:
        """Of a station's motion."""
        return float(self.radius_au**1.5 * units.TIME_DAYS)

    def station(self, number: int) -> Body:
        """Station 1 to 12."""
        if not 1 <= number <= constants.STATIONS:
            raise InputError(f"there is no station {number}", f"give 1 to {constants.STATIONS}")
        phase_deg = self.phase_deg + math.degrees(constants.STATION_SPACING) * (number - 1)
        elements = (self.radius_au, 0.0, self.i_deg, self.node_deg, 0.0, phase_deg)
        return Body(number, f"station {number}", constants.START_MJD, *elements)

    def longitude(self, number: int, mjd: Floats | float) -> Floats | float:
        """A station's true longitude (rad), counting whole turns."""
        ahead = constants.STATION_SPACING * (number - 1)
        start = math.radians(self.node_deg + self.phase_deg) + ahead
        return start + (mjd - constants.START_MJD) / self.days_per_rad


def edelbaum_days(catalog: Catalog, ring: Ring) -> Floats:
    """Each asteroid's transfer time, from Edelbaum's averaged rates."""
    speeds, final = catalog.a_au**-0.5, ring.radius_au**-0.5
    poles = np.radians(catalog.i_deg) * np.exp(1j * np.radians(catalog.node_deg))
    tilts = np.abs(poles - math.radians(ring.i_deg) * np.exp(1j * math.radians(ring.node_deg)))
    turning = np.sqrt(speeds * final) * np.hypot(RESHAPING_RATE * catalog.e, TILTING_RATE * tilts)
    return np.hypot(final - speeds, turning) / ACCELERATION * units.TIME_DAYS


def arrival_kg(mass_kg: Any, days: Any) -> Any:
    """What is left of an asteroid after its transfer, for numbers or arrays."""
    return mass_kg * (1 - constants.MASS_LOSS_PER_DAY * days)


def days_to_bring(mass_kg: float, left_kg: float) -> float:
    """The transfer that leaves so much of an asteroid."""
    return (1 - left_kg / mass_kg) / constants.MASS_LOSS_PER_DAY


def screened(catalog: Catalog, ring: Ring) -> Integers:
    """The rows of the asteroids that are worth moving, the heaviest on arrival first."""
    if not np.isfinite(catalog.masses_kg).any():
        remedy = "name GTOC11's candidate_asteroids.txt with --catalog"
        raise InputError(f"there are no masses in {catalog.source}", remedy)
    shares = arrival_kg(1.0, edelbaum_days(catalog, ring))
    rows = np.flatnonzero((catalog.masses_kg >= _SCREEN_KG) & (shares >= _SCREEN_SHARE))
    return rows[np.argsort(-(catalog.masses_kg * shares)[rows], kind="stable")]
