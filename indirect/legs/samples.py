"""A trajectory at some times, as arrays."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from costates.layout import CARTESIAN, VELOCITY
from indirect.arrays import Columns, Floats
from indirect.legs.scaling import PHYSICAL_COSTATES, PHYSICAL_MASS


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


@dataclass(frozen=True)
class ElementSamples(Columns):
    """Classical elements at some times, named as in an `Orbit`. An average has no anomaly."""

    days: Floats
    a_km: Floats
    e: Floats
    i_deg: Floats
    node_deg: Floats
    periapsis_deg: Floats
    true_anomaly_deg: Floats
    mass_kg: Floats

    def columns(self) -> dict[str, Floats]:
        """Each under its name."""
        return asdict(self)


def samples_of(
    days: Floats, points: Floats, throttle: Floats, thrust_n: Floats, switching: Floats
) -> Samples:
    """From physical points, and the size of the thrust."""
    primer = -points[:, PHYSICAL_COSTATES][:, VELOCITY:CARTESIAN]
    length = np.linalg.norm(primer, axis=1, keepdims=True)
    direction = primer / np.where(length > 0, length, 1.0)
    return Samples(
        days=days,
        position_km=points[:, :VELOCITY],
        velocity_km_s=points[:, VELOCITY:CARTESIAN],
        mass_kg=points[:, PHYSICAL_MASS],
        throttle=throttle,
        direction=direction,
        thrust_n=thrust_n[:, None] * direction,
        switching=switching,
        costates=points[:, PHYSICAL_COSTATES],
    )


def waiting(days: Floats, states: Floats, mass_kg: float) -> Samples:
    """Those of a craft that stays with a body. It has no steering and no switching function."""
    points = np.full((len(days), 2 * (CARTESIAN + 1)), np.nan)
    points[:, :CARTESIAN], points[:, PHYSICAL_MASS], off = states, mass_kg, np.zeros(len(days))
    found = samples_of(days, points, off, off, off + np.nan)
    return replace(found, thrust_n=np.zeros_like(found.thrust_n))
