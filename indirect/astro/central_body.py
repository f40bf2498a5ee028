"""What a craft orbits, and the units in which its gravitational parameter is one."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from indirect.astro.constants import AU_KM, DAY_S, G0_M_S2, MU_SUN_KM3_S2


@dataclass(frozen=True)
class CentralBody:
    """A point mass. `length_km` is the unit of length, and the properties are the other units."""

    name: str
    mu_km3_s2: float
    length_km: float

    @cached_property
    def speed_km_s(self) -> float:
        """That of a circular orbit of unit radius."""
        return math.sqrt(self.mu_km3_s2 / self.length_km)

    @cached_property
    def time_days(self) -> float:
        """In which that orbit turns by a radian."""
        return self.length_km / self.speed_km_s / DAY_S

    @cached_property
    def acceleration_m_s2(self) -> float:
        """The gravity there."""
        return 1000 * self.mu_km3_s2 / self.length_km**2

    @cached_property
    def isp_s(self) -> float:
        """The specific impulse whose exhaust speed is one."""
        return 1000 * self.speed_km_s / G0_M_S2

    @cached_property
    def state_units(self) -> NDArray[np.float64]:
        """Of a position and velocity, in km and km/s."""
        return np.repeat([self.length_km, self.speed_km_s], 3)


SUN = CentralBody("Sun", MU_SUN_KM3_S2, AU_KM)
