"""A solved leg, in physical units."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from costates.layout import CARTESIAN, VELOCITY
from indirect.arrays import Columns, Floats
from indirect.astro.arguments import as_day_counts
from indirect.errors import InputError
from indirect.legs.leg import Leg
from indirect.legs.scaling import PHYSICAL_COSTATES, PHYSICAL_MASS, Scale, cartesian_for, engine_of
from indirect.shooting.problem import Problem
from indirect.shooting.sampling import DEPARTURE_POINT
from indirect.shooting.shot import Shot
from indirect.status import Cause
from indirect.transfers.extremal import Evidence, Extremal
from indirect.transfers.posing import ENDS, in_coordinates, through_nodes
from indirect.transfers.revolutions import LONGITUDE, sweep_of, swept_by

_SURELY_NO_TURN = 2.0  # rad of likely sweep; this spares a hop the sampling
_ROUNDING_DAYS = 1e-6  # by which a sample may lie outside the flight
_SAMPLES_PER_TIME_UNIT, _FEWEST_SAMPLES = 60, 20  # to measure the angle swept


@dataclass(frozen=True)
class Samples(Columns):
    """A trajectory at some times, one row each, in the frame of the leg's states.

    `pandas.DataFrame(samples)` makes a table of it.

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

    @property
    def steering_deg(self) -> Floats:
        """`direction` as two angles: outward from along-track, and up from the orbit's plane."""
        outward = self.position_km / np.linalg.norm(self.position_km, axis=1, keepdims=True)
        pole = np.cross(outward, self.velocity_km_s)
        pole /= np.linalg.norm(pole, axis=1, keepdims=True)
        axes = (outward, np.cross(pole, outward), pole)
        radial, along, normal = (np.sum(self.direction * axis, axis=1) for axis in axes)
        return np.degrees(
            [np.arctan2(radial, along), np.arctan2(normal, np.hypot(radial, along))]
        ).T

    def columns(self) -> dict[str, Floats]:
        """Each number under a name of its own, as in `trajectory.csv`."""
        vectors = {"{}_km": self.position_km, "v{}_km_s": self.velocity_km_s}
        state = {
            name.format(x): each[:, n]
            for name, each in vectors.items()
            for n, x in enumerate("xyz")
        }
        thrust = {f"thrust_{x}_n": self.thrust_n[:, n] for n, x in enumerate("xyz")}
        steering = dict(zip(("in_plane_deg", "out_of_plane_deg"), self.steering_deg.T, strict=True))
        control = {"throttle": self.throttle, **steering, "switching": self.switching}
        return {"days": self.days, **state, "mass_kg": self.mass_kg, **thrust, **control}


class Trajectory:
    """An exact bang-bang trajectory that can be sampled at any time."""

    def __init__(self, extremal: Extremal, scale: Scale, leg: Leg | None = None) -> None:
        self._extremal, self._scale, self._leg = extremal, scale, leg

    def __repr__(self) -> str:
        return f"<Trajectory of {self.tof_days:.6g} days, with {len(self.burns_days)} burns>"

    @property
    def tof_days(self) -> float:
        """The time of flight."""
        return self._extremal.duration * self._scale.centre.time_days

    @property
    def isp_s(self) -> float:
        """The engine's specific impulse."""
        return engine_of(self._extremal.shot.problem).exhaust_speed * self._scale.centre.isp_s

    @property
    def burns_days(self) -> list[tuple[float, float]]:
        """When each burn starts and ends, counted from departure."""
        days = self._scale.centre.time_days
        return [(on * days, off * days) for on, off in self._extremal.burns]

    @property
    def revolutions(self) -> int:
        """Whole turns about the central body."""
        shot = self._extremal.shot
        if shot.model.angles:
            return int(swept_by(shot) // math.tau)
        if sweep_of(shot.problem) < _SURELY_NO_TURN:
            return 0
        count = _FEWEST_SAMPLES + int(_SAMPLES_PER_TIME_UNIT * shot.duration)
        position = self.sample(np.linspace(0, self.tof_days, count)).position_km
        unit = position / np.linalg.norm(position, axis=1, keepdims=True)
        return int(np.linalg.norm(np.diff(unit, axis=0), axis=1).sum() // math.tau)

    @property
    def evidence(self) -> Evidence:
        """How well the conditions of optimality hold."""
        return self._extremal.evidence

    def sample(self, days: ArrayLike) -> Samples:
        """The trajectory at one or more times, in days or as time spans since departure."""
        days, shot = as_day_counts(days, "the time since departure").ravel(), self._extremal.shot
        if not np.all((days >= -_ROUNDING_DAYS) & (days <= self.tof_days + _ROUNDING_DAYS)):
            raise InputError(
                f"cannot sample from {days.min():g} to {days.max():g} days",
                f"give days since departure, from 0 to {self.tof_days:g}",
            )
        centre = self._scale.centre
        controls = self._extremal.controls(
            np.clip(days / centre.time_days, 0, self._extremal.duration)
        )
        points = self._physical(controls.points)
        primer = -points[:, PHYSICAL_COSTATES][:, VELOCITY:CARTESIAN]
        length = np.linalg.norm(primer, axis=1, keepdims=True)
        direction = primer / np.where(length > 0, length, 1.0)
        thrust = controls.throttle * controls.cost_rate * engine_of(shot.problem).exhaust_speed
        thrust_n = thrust * centre.acceleration_m_s2 * self._scale.mass_kg
        return Samples(
            days=days,
            position_km=points[:, :VELOCITY],
            velocity_km_s=points[:, VELOCITY:CARTESIAN],
            mass_kg=points[:, PHYSICAL_MASS],
            throttle=controls.throttle,
            direction=direction,
            thrust_n=thrust_n[:, None] * direction,
            switching=controls.switching,
            costates=points[:, PHYSICAL_COSTATES],
        )

    def _physical(self, points: Floats) -> Floats:
        return self._scale.to_physical(self._extremal.shot.evaluate("to_cartesian", points))


def shot_of(trajectory: Trajectory) -> Shot:
    """The solution behind a trajectory, in scaled units."""
    return trajectory._extremal.shot


def leg_behind(trajectory: Trajectory) -> Leg | None:
    """The leg that was asked for, unless the trajectory is part of something larger."""
    return trajectory._leg


def placed(trajectory: Trajectory, leg: Leg) -> Trajectory:
    """The same trajectory, with the dates and bodies of a leg."""
    return Trajectory(trajectory._extremal, trajectory._scale, leg)


def scale_behind(trajectory: Trajectory) -> Scale:
    """The units and frame of that solution."""
    return trajectory._scale


def smooth_between(trajectory: Trajectory) -> Floats:
    """The days at which thrust jumps or kinks, and the two ends."""
    extremal = trajectory._extremal
    inner = extremal.shot.smooth_between() + extremal.shot.coasts[0]
    in_burns = [x for x in inner if any(on <= x <= off for on, off in extremal.burns)]
    return np.unique([0.0, *in_burns, extremal.duration]) * trajectory._scale.centre.time_days


def initial_costates(trajectory: Trajectory) -> tuple[float, ...]:
    """The costates at departure, as in `Samples.costates`."""
    ends = trajectory._physical(shot_of(trajectory).end_points())
    return tuple(ends[DEPARTURE_POINT, PHYSICAL_COSTATES].tolist())


def shooting_nodes(trajectory: Trajectory) -> tuple[Floats, Floats, Floats]:
    """A grid, the physical points that start its segments, and any schedule."""
    shot = shot_of(trajectory)
    if shot.model.angles:  # Cartesian segments must be short: half a turn each
        shot = shot.regridded(2 * (int(swept_by(shot) / math.tau) + 1))
    return shot.grid, trajectory._physical(shot.nodes()), shot.schedule


def guess_from_nodes(
    problem: Problem, scale: Scale, grid: Floats, nodes: Floats, schedule: Floats
) -> Shot:
    """What `shooting_nodes` gave, as a guess for a Cartesian problem."""
    return through_nodes(
        cartesian_for(problem), problem, grid, scale.from_physical(nodes), schedule
    )


def reframed(trajectory: Trajectory, problem: Problem, scale: Scale) -> Shot | Cause:
    """A least-propellant solution, for its Cartesian `problem` in the frame of another scale."""
    shot = shot_of(trajectory)
    nodes = scale.from_physical(trajectory._physical(old := shot.nodes()))
    if shot.model.angles:
        problem, nodes = in_coordinates(shot.model, problem), shot.evaluate("from_cartesian", nodes)
        nodes[:, LONGITUDE] = old[:, LONGITUDE] + np.unwrap((nodes - old)[:, LONGITUDE])
        for end, node in zip(ENDS, nodes[[0, -1]], strict=True):
            state = problem[end]["state"]
            state[LONGITUDE] += math.tau * round((node[LONGITUDE] - state[LONGITUDE]) / math.tau)
    guess = through_nodes(shot.model, problem, shot.grid, nodes, shot.schedule)
    return guess.solved(jacobians=0) or guess.solved()
