"""Asteroids as the records that the search's kernels read."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.contests import units
from indirect.contests.gtoc12.search import grid
from indirect.contests.gtoc12.search.earth_legs import END_STEPS, earth_legs
from indirect.contests.gtoc12.search.grid import EPOCHS_MJD, MIDDLE_MJD, OUTWARD, SIDES, STEPS
from indirect.search.elements import MeanElements, mean_elements

RADIUS, LONGITUDE, HEIGHT, OUTWARD_SPEED, ALONG_SPEED, UP_SPEED = _CYLINDRICAL = range(6)
# All by trial. Two asteroids are near by their gaps in position, and in velocity times a time.
NEIGHBOURS, _NEAR_STEPS, _AT_EACH, _NEAR_TIME = 48, range(6, 86, 8), 32, 3.4

ASTEROID = np.dtype(
    [
        ("places", np.float32, (len(SIDES), STEPS, len(_CYLINDRICAL))),  # by side and step
        ("earth_changes", np.float32, (len(SIDES), END_STEPS)),
        ("entry_kg", np.float32, (len(SIDES),)),  # what the usual ship's best such leg costs
        ("entry_step", np.int32, (len(SIDES),)),  # and when it meets the asteroid
        ("near", np.int32, (len(SIDES), NEIGHBOURS)),  # repeated, if there are fewer
        ("speed", np.float32),  # this and the next three are its `MeanElements` between the sides
        ("phase", np.float32),
        ("shape", np.complex64),
        ("tilt", np.complex64),
        ("worth", np.float32),  # of a kg mined here
    ],
    align=True,
)
Asteroid = Any
Belt = np.ndarray


def belt_of(bodies: Sequence[Body], worths: Floats) -> Belt:
    """The records of some asteroids, in order."""
    belt = np.zeros(len(bodies), ASTEROID)
    states = np.array([body.state(EPOCHS_MJD) for body in bodies]) / units.STATE
    for side in SIDES:
        belt["places"][:, side] = _cylindrical(states[:, side], 1 if side == OUTWARD else -1)
        belt["near"][:, side] = _nearest(states[:, side])
    belt[[*MeanElements._fields]] = [mean_elements(body, MIDDLE_MJD) for body in bodies]
    belt["earth_changes"], belt["worth"] = [earth_legs(body).changes for body in bodies], worths
    costs_kg = belt["earth_changes"] * grid.WEIGHTS_KG[:, :1]
    delays_kg = grid.USUAL_VISITS * grid.MINED_KG_A_STEP * np.arange(END_STEPS)
    belt["entry_step"] = steps = (costs_kg + delays_kg).argmin(axis=-1)
    belt["entry_kg"] = np.take_along_axis(costs_kg, steps[..., None], axis=-1)[..., 0]
    return belt


def _cylindrical(states: Floats, way: int) -> Floats:
    """With time running backward they are mirrored, so that orbits still turn the same way."""
    x, y, z, vx, vy, vz = np.moveaxis(states, -1, 0)
    radius = np.hypot(x, y)
    outward, along = (x * vx + y * vy) / radius, (x * vy - y * vx) / radius
    return np.stack([radius, way * np.arctan2(y, x), z, way * outward, along, way * vz], axis=-1)


def _nearest(states: Floats) -> np.ndarray:
    """For each asteroid, those that come closest to it at any time on one side."""
    scales, ranks = np.repeat([1.0, _NEAR_TIME], 3), [*range(1, min(_AT_EACH, len(states)) + 1)]
    points = (states[:, step] * scales for step in _NEAR_STEPS)
    found = [KDTree(each).query(each, ranks) for each in points]
    distances, others = (np.hstack(part) for part in zip(*found, strict=True))
    ranked = np.take_along_axis(others, distances.argsort(axis=1, kind="stable"), axis=1)
    rows = []
    for own, row in enumerate(ranked.tolist()):
        distinct = [each for each in dict.fromkeys(row) if each != own] or [own]
        rows.append(np.resize(distinct, NEIGHBOURS))
    return np.array(rows)
