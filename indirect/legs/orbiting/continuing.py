"""Carry a Kepler solution of a few turns to a leg with oblateness, shadow or free elements."""

from dataclasses import replace

import numpy as np

from indirect.legs.coordinates import converted
from indirect.legs.leg import Leg
from indirect.legs.orbiting.posing import pose_spiral, scale_for, sunlight_for
from indirect.legs.orbiting.solve import result_of
from indirect.legs.result import LegResult
from indirect.legs.trajectory import Trajectory
from indirect.spirals.exact.phasing import from_kepler
from indirect.spirals.slots import CLOCK, LONGITUDE
from indirect.spirals.solve import SUN_MARGIN

_SAMPLES_PER_TURN = 200


def continued(kepler: Trajectory, leg: Leg, objective: str) -> LegResult | None:
    """The result that starts from the costates of a simpler leg."""
    spiral = pose_spiral(leg, objective, scale := scale_for(leg))
    samples = kepler.sample(
        np.linspace(0, kepler.tof_days, _SAMPLES_PER_TURN * (1 + kepler.revolutions))
    )
    columns = samples.position_km, samples.velocity_km_s, samples.mass_kg, samples.costates
    points = converted("from_cartesian", scale.from_physical(np.column_stack(columns)))
    points[:, LONGITUDE] = np.unwrap(points[:, LONGITUDE])
    points[:, CLOCK] = spiral.thrust * samples.days / scale.centre.time_days
    if leg.shadow:
        spiral = replace(
            spiral, sunlight=sunlight_for(leg, spiral, scale, SUN_MARGIN * points[-1, CLOCK])
        )
    root = from_kepler(spiral, points[0], points[-1])
    return result_of(root, None, scale, leg) if root else None
