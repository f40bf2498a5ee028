"""What a craft orbits, and the units in which its gravitational parameter is one."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from indirect.astro.constants import AU_KM, DAY_S, G0_M_S2, MU_SUN_KM3_S2

OBLIQUITY_DEG = 84381.448 / 3600  # as SPICE's ECLIPJ2000 has it


@dataclass(frozen=True)
class CentralBody:
    """`length_km` is the unit of length, and the properties are the other units.

    Attributes:
        pole_deg: The right ascension and declination of its frame's z axis, in EME2000. The x axis
            is at the ascending node of its equator.
    """

    name: str
    mu_km3_s2: float
    length_km: float
    naif_id: int = 0
    radius_km: float = 0.0
    j2: float = 0.0
    pole_deg: tuple[float, float] = (-90.0, 90.0)

    @cached_property
    def to_eme2000(self) -> NDArray[np.float64]:
        """The matrix that takes vectors from its frame to that of the Earth's equator of J2000."""
        ascension, declination = np.radians(self.pole_deg)
        node = np.array([-math.sin(ascension), math.cos(ascension), 0.0])
        pole = np.array([node[1], -node[0], 0.0]) * math.cos(declination) + [
            0.0,
            0.0,
            math.sin(declination),
        ]
        return np.column_stack([node, np.cross(pole, node), pole])

    def in_eme2000(self, rows: NDArray[np.float64]) -> NDArray[np.float64]:
        """Vectors or states, turned by that matrix."""
        return np.reshape(rows.reshape(-1, len(self.to_eme2000)) @ self.to_eme2000.T, rows.shape)

    @property
    def is_sun(self) -> bool:
        """Whether it is, whatever its units."""
        return self.name == "Sun"

    def inside_words(self, distance_km: float, limit_km: float) -> str:
        """How a distance breaks a limit."""
        if self.is_sun or not self.radius_km:
            distance, limit = distance_km / AU_KM, limit_km / AU_KM
            return f"{distance:.6g} AU from the {self.name}, inside the limit of {limit:g} AU"
        altitude, limit = distance_km - self.radius_km, limit_km - self.radius_km
        return (
            f"at an altitude of {altitude:.6g} km over {self.name}, below the limit of {limit:g} km"
        )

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


SUN = CentralBody("Sun", MU_SUN_KM3_S2, AU_KM, 10, 695_700.0, pole_deg=(-90.0, 90 - OBLIQUITY_DEG))
"""Its frame is the ecliptic of J2000."""
