"""A solved heliocentric leg, in physical units."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from costates.layout import CARTESIAN, COSTATE, MASS, MASS_COSTATE, POINT, SLOTS, VELOCITY
from costates.two_body import cartesian
from indirect.astro import units
from indirect.astro.arguments import as_day_counts
from indirect.errors import InputError
from indirect.legs.extremal import Evidence, Extremal
from indirect.legs.posing import THRUST, through_points
from indirect.legs.revolutions import LONGITUDE
from indirect.shooting.problem import Problem
from indirect.shooting.sampling import DEPARTURE_POINT
from indirect.shooting.shot import Shot
from indirect.shooting.types import Floats

_Y_COMPONENTS = [first + 1 for first in (0, VELOCITY, COSTATE, COSTATE + VELOCITY)]
_COSTATES = [*range(COSTATE, COSTATE + CARTESIAN), MASS_COSTATE]
_IN_USE = [*range(CARTESIAN), MASS, *_COSTATES]


@dataclass(frozen=True)
class Samples:
    """A trajectory at some times, one row each, in the frame of the leg's states.

    Attributes:
        days: Time since departure.
        throttle: 1 while thrusting, else 0.
        direction: The best unit thrust direction; on a coast, the one that would be.
        switching: The switching function, negative while thrusting.
        costates: Propellant still to spend, derived with respect to position (kg/km), velocity
            (kg s/km) and mass (kg/kg). At least time or greatest mass their scale is arbitrary.
    """

    days: Floats
    position_km: Floats
    velocity_km_s: Floats
    mass_kg: Floats
    throttle: Floats
    direction: Floats
    thrust_n: Floats
    switching: Floats
    costates: Floats


class Trajectory:
    """An exact bang-bang trajectory that can be sampled at any time."""

    def __init__(self, extremal: Extremal, mass_unit_kg: float, sense: float = 1.0) -> None:
        self._extremal, self._mass_unit_kg, self._sense = extremal, mass_unit_kg, sense

    @property
    def tof_days(self) -> float:
        """The time of flight."""
        return self._extremal.shot.duration * units.TIME_DAYS

    @property
    def burns_days(self) -> list[tuple[float, float]]:
        """When each burn starts and ends, counted from departure."""
        return [(on * units.TIME_DAYS, off * units.TIME_DAYS) for on, off in self._extremal.burns]

    @property
    def revolutions(self) -> int:
        """Whole turns about the Sun."""
        position = self.sample(np.linspace(0, self.tof_days, 20 + int(self.tof_days))).position_km
        unit = position / np.linalg.norm(position, axis=1, keepdims=True)
        return int(np.linalg.norm(np.diff(unit, axis=0), axis=1).sum() // (2 * np.pi))

    @property
    def evidence(self) -> Evidence:
        """How well the conditions of optimality hold."""
        return self._extremal.evidence

    @property
    def _initial_costates(self) -> tuple[float, ...]:
        """The costates at departure, as in `Samples.costates`."""
        first = self._cartesian(self._extremal.shot.end_points())[DEPARTURE_POINT]
        return tuple(self._physical_costates(first).tolist())

    def _cartesian(self, points: Floats) -> Floats:
        points = self._extremal.shot.evaluate("to_cartesian", points)
        points[:, _Y_COMPONENTS] *= self._sense
        return points

    def _physical_costates(self, points: Floats) -> Floats:
        return points[..., _COSTATES] * np.append(self._mass_unit_kg / units.STATE, 1.0)

    def sample(self, days: ArrayLike) -> Samples:
        """The trajectory at one or more times, in days or as time spans since departure."""
        days, shot = as_day_counts(days, "the time since departure").ravel(), self._extremal.shot
        if not np.all((days >= -1e-6) & (days <= self.tof_days + 1e-6)):
            raise InputError(
                f"cannot sample from {days.min():g} to {days.max():g} days",
                f"give days since departure, from 0 to {self.tof_days:g}",
            )
        controls = self._extremal.controls(np.clip(days / units.TIME_DAYS, 0, shot.duration))
        points = self._cartesian(controls.points)
        states, costates = points[:, :CARTESIAN] * units.STATE, points[:, COSTATE:][:, :CARTESIAN]
        length = np.linalg.norm(costates[:, VELOCITY:], axis=1, keepdims=True)
        direction = -costates[:, VELOCITY:] / np.where(length > 0, length, 1.0)
        thrust_n = shot.problem["parameters"][THRUST] * units.ACCELERATION_M_S2 * self._mass_unit_kg
        return Samples(
            days=days,
            position_km=states[:, :VELOCITY],
            velocity_km_s=states[:, VELOCITY:],
            mass_kg=points[:, MASS] * self._mass_unit_kg,
            throttle=controls.throttle,
            direction=direction,
            thrust_n=thrust_n * controls.throttle[:, None] * direction,
            switching=controls.switching,
            costates=self._physical_costates(points),
        )


def shooting_nodes(trajectory: Trajectory) -> tuple[Floats, Floats, Floats]:
    """A grid, the Cartesian points that start its segments in physical units, and any schedule."""
    shot = trajectory._extremal.shot
    if shot.model.angles:  # Cartesian segments must be short
        turns = np.ptp(shot.end_points()[:, LONGITUDE]) / math.tau
        shot = shot.regridded(2 * math.ceil(turns + 1e-3))
    inner = shot.unknowns[SLOTS : POINT * (len(shot.grid) - 2) - SLOTS].reshape(-1, POINT)
    points = trajectory._cartesian(np.insert(shot.end_points(), 1, inner, axis=0))
    return shot.grid, points[:, _IN_USE] * _point_units(trajectory._mass_unit_kg), shot.schedule


def guess_from_nodes(
    problem: Problem, mass_unit_kg: float, grid: Floats, nodes: Floats, schedule: Floats
) -> Shot:
    """What `shooting_nodes` gave, as a guess for a Cartesian problem."""
    points = np.zeros((len(nodes), POINT))
    points[:, _IN_USE] = nodes / _point_units(mass_unit_kg)
    guess = through_points(cartesian(), problem, points[[0, -1]])
    unknowns = np.insert(guess.unknowns, SLOTS, points[1:-1].ravel())
    return replace(guess, unknowns=unknowns, grid=grid).scheduled(schedule)


def _point_units(mass_unit_kg: float) -> Floats:
    return np.concatenate([units.STATE, [mass_unit_kg], mass_unit_kg / units.STATE, [1.0]])
