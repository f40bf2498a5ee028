"""Whether a solution keeps its distance from the Sun."""

import math

import numpy as np

from costates.layout import CARTESIAN, VELOCITY
from costates.two_body import cartesian
from indirect.legs.posing import ENDS, EXHAUST_SPEED, THRUST
from indirect.shooting.shot import Shot

_SAMPLES_A_TIME_UNIT = 60


def closest_approach(shot: Shot) -> float:
    """The least distance from the Sun, in AU."""
    times = np.linspace(0, shot.duration, 3 + int(_SAMPLES_A_TIME_UNIT * shot.duration))
    for _ in range(2):
        positions = shot.evaluate("to_cartesian", shot.points(times))[:, :VELOCITY]
        distances = np.linalg.norm(positions, axis=1)
        nearest = int(distances.argmin())
        times = np.linspace(times[max(nearest - 1, 0)], times[min(nearest + 1, len(times) - 1)], 64)
    return float(distances[nearest])


def keeps_clear(shot: Shot, limit_au: float) -> bool:
    """Whether the path stays at least `limit_au` from the Sun."""
    return limit_au == 0 or _cannot_dive(shot, limit_au) or closest_approach(shot) >= limit_au


def _cannot_dive(shot: Shot, limit: float) -> bool:
    """A bound that spares most legs the sampling: too much angular momentum to reach the limit."""
    if shot.model is not cartesian():
        return False
    problem, final_mass = shot.problem, shot.final_mass
    thrust, exhaust_speed = problem["parameters"][THRUST : EXHAUST_SPEED + 1].tolist()
    delta_v = exhaust_speed * math.log(shot.initial_mass / final_mass)
    distances, momenta, fastest = [], [], 0.0
    for end in ENDS:
        x, y, z, vx, vy, vz = problem[end]["state"][:CARTESIAN].tolist()
        delta_v += problem[end]["excess_speed"]
        distances.append(math.hypot(x, y, z))
        momenta.append(math.hypot(y * vz - z * vy, z * vx - x * vz, x * vy - y * vx))
        fastest = max(fastest, vx * vx + vy * vy + vz * vz + 2 / limit - 2 / distances[-1])
    pull = 1 / max(distances) ** 2 + thrust / final_mass
    furthest = max(distances) + pull * shot.duration**2 / 8
    least_momentum = (sum(momenta) - furthest * delta_v) / 2
    return min(distances) > limit and least_momentum > limit * (math.sqrt(fastest) + delta_v)
