"""Between positions and velocities, and classical elements."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from costates.layout import CARTESIAN, MASS, POINT
from costates.two_body import equinoctial
from indirect.arrays import Floats
from indirect.astro.central_body import CentralBody
from indirect.legs.orbit import Orbit, with_zero_angles
from indirect.shooting.sampling import apply_kernel
from indirect.shooting.shot import flow_for
from indirect.spirals.ends import Elements, End, elements_of

FLIP = np.diag([1.0, -1.0, -1.0])
"""Half a turn about the x axis. Equinoctial elements are singular for a retrograde orbit."""
_UNDEFINED = 1e-7  # above the error of a solution


def converted(kernel: str, points: Floats) -> Floats:
    """Scaled points `to_cartesian` or `from_cartesian`, with their costates."""
    flow, results = flow_for(equinoctial()), np.empty_like(points)
    apply_kernel(flow, flow[kernel], np.ascontiguousarray(points), results)
    return results


def classical(states: Floats, centre: CentralBody) -> Floats:
    """For each row of position (km) and velocity (km/s), the numbers of an `Orbit`."""
    is_retrograde = np.cross(states[:, :3], states[:, 3:])[:, -1] < 0
    points = np.zeros((len(states), POINT))
    points[:, :CARTESIAN], points[:, MASS] = states / centre.state_units, 1.0
    points[is_retrograde, :CARTESIAN] *= np.tile(np.diag(FLIP), 2)
    elements = elements_of(converted("from_cartesian", points))
    elements[is_retrograde] = np.array(flipped(Elements(*elements[is_retrograde].T))).T
    return np.column_stack(
        [elements[:, 0] * centre.length_km, elements[:, 1], np.degrees(elements[:, 2:])]
    )


def with_defined_angles(orbits: Floats) -> Floats:
    """Rows of `classical`, with a flat orbit's node and a round one's periapsis at zero."""
    axis, eccentricity, inclination, node, periapsis, anomaly = orbits.T
    is_flat = np.abs(np.sin(np.radians(inclination))) < _UNDEFINED
    periapsis = periapsis + np.where(inclination > 90, -node, node) * is_flat
    is_round = eccentricity < _UNDEFINED
    angles = np.array([node * ~is_flat, periapsis * ~is_round, anomaly + periapsis * is_round])
    return np.column_stack([axis, eccentricity, inclination, *(angles % 360)])


def flipped(elements: Elements) -> Elements:
    """The same orbit in the frame that `FLIP` turns to, or back."""
    axis, eccentricity, inclination, node, periapsis, anomaly = elements
    return Elements(
        axis,
        eccentricity,
        None if inclination is None else math.pi - inclination,
        None if node is None else (math.pi - node) % math.tau,
        None if periapsis is None else (periapsis + math.pi) % math.tau,
        anomaly,
    )


def orbit_of(end: Sequence[Any], centre: CentralBody) -> Orbit:
    """A leg's end, whether that is a state or an orbit."""
    if isinstance(end, Orbit):
        return with_zero_angles(end)
    return Orbit(*classical(np.array([end]), centre)[0].tolist())


def scaled(orbit: Orbit, centre: CentralBody) -> Elements:
    """In the centre's units, and radians."""
    angles = (None if each is None else math.radians(each) for each in orbit[2:])
    return Elements(orbit.a_km and orbit.a_km / centre.length_km, orbit.e, *angles)


def state_of(end: Sequence[Any], centre: CentralBody) -> tuple[float, ...]:
    """The position (km) and velocity (km/s) of an end. A free angle counts as zero."""
    if not isinstance(end, Orbit):
        return tuple(end)
    elements, axes = Elements(*(x or 0.0 for x in scaled(end, centre))), np.ones(CARTESIAN)
    if (end.i_deg or 0.0) > 90:
        elements, axes = flipped(elements), np.tile(np.diag(FLIP), 2)
    point = np.ones((1, POINT))
    point[0, :MASS] = End(elements, 0.0).states(np.empty(0))
    return tuple(
        (converted("to_cartesian", point)[0, :CARTESIAN] * axes * centre.state_units).tolist()
    )
