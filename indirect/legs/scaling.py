"""Between a leg's physical units and the solver's, where the centre's parameter is one."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from costates.layout import CARTESIAN, COSTATE, MASS, MASS_COSTATE, POINT, SPACE
from costates.model import parameter_slots
from costates.two_body import cartesian
from indirect.arrays import Floats
from indirect.astro.central_body import CentralBody
from indirect.legs.leg import Leg
from indirect.shooting.problem import Problem
from indirect.transfers.posing import pose, with_parameter

# A physical point is a position, a velocity and a mass, and then the costates of those.
PHYSICAL_MASS, PHYSICAL_COSTATES = CARTESIAN, slice(CARTESIAN + 1, None)
_SLOTS_IN_USE = [*range(CARTESIAN), MASS, *range(COSTATE, COSTATE + CARTESIAN), MASS_COSTATE]


class Engine(NamedTuple):
    """The parameters of the built-in models, in scaled units."""

    thrust: float
    exhaust_speed: float


class Scale(NamedTuple):
    """The units of a problem.

    Attributes:
        sense: -1 for a retrograde leg, which is posed with y mirrored to suit equinoctial elements.
    """

    centre: CentralBody
    mass_kg: float
    sense: float = 1.0

    def engine(self, thrust_n: float, isp_s: float) -> Engine:
        """An engine in these units."""
        thrust = thrust_n / self.mass_kg / self.centre.acceleration_m_s2
        return Engine(thrust, isp_s / self.centre.isp_s)

    def state(self, state: Sequence[float]) -> list[float]:
        """A position (km) and velocity (km/s) in these units."""
        x, y, z, vx, vy, vz = state
        length, speed, sense = self.centre.length_km, self.centre.speed_km_s, self.sense
        return [
            x / length,
            sense * y / length,
            z / length,
            vx / speed,
            sense * vy / speed,
            vz / speed,
        ]

    def to_physical(self, points: Floats) -> Floats:
        """Cartesian points, one a row, in km, km/s and kg."""
        return points[:, _SLOTS_IN_USE] * self._point_units()

    def from_physical(self, physical: Floats) -> Floats:
        """The inverse of `to_physical`."""
        points = np.zeros((len(physical), POINT))
        points[:, _SLOTS_IN_USE] = physical / self._point_units()
        return points

    def _point_units(self) -> Floats:
        state = self.centre.state_units.copy()
        state[1::SPACE] *= self.sense
        return np.concatenate([state, [self.mass_kg], self.mass_kg / state, [1.0]])


def scale_of(leg: Leg, centre: CentralBody) -> Scale:
    """The units of a leg, whose initial mass is one."""
    x, y, _, vx, vy, _ = leg.departure
    return Scale(centre, leg.mass_kg, 1.0 if x * vy >= y * vx else -1.0)


def pose_leg(leg: Leg, scale: Scale) -> Problem:
    """A leg in Cartesian coordinates."""
    centre, ends = scale.centre, (scale.state(leg.departure), scale.state(leg.arrival))
    speeds = leg.vinf_depart_km_s / centre.speed_km_s, leg.vinf_arrive_km_s / centre.speed_km_s
    engine = scale.engine(leg.thrust_n, leg.isp_s)._asdict()
    return pose(cartesian(), *ends, leg.tof_days / centre.time_days, 1.0, engine, speeds)


def engine_of(problem: Problem) -> Engine:
    """The engine of a problem in either built-in model."""
    return Engine(*problem["parameters"][_engine_slots()].tolist())


def with_thrust(problem: Problem, thrust: float) -> Problem:
    """A copy of such a problem with another thrust."""
    return with_parameter(cartesian(), problem, "thrust", thrust)


@cache
def _engine_slots() -> np.ndarray:
    return np.array([parameter_slots(cartesian())[name] for name in Engine._fields])
