"""Lambert arcs, from pykep where it is installed. The gravitational parameter is one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from indirect.astro.direct_arc import direct_arc, revolving_arcs
from indirect.astro.pykep_core import core
from indirect.astro.vectors import Vector, as_vector

_NUDGE = 1e-7


class LambertArc(NamedTuple):
    """A coast between two positions: its end velocities, and the angle that it sweeps (rad)."""

    departure_velocity: Sequence[float]
    arrival_velocity: Sequence[float]
    sweep: float


def lambert_arcs(
    departure: Sequence[float], arrival: Sequence[float], duration: float, max_revolutions: int
) -> list[LambertArc]:
    """Every arc between two states' positions that turns the way the first state does.

    Positions in line with the centre leave the plane open; that of the first state is then taken.
    """
    x, y, z, vx, vy, vz = departure[:6]
    end = list(arrival[:3])
    normal = _cross((x, y, z), end)
    if math.hypot(*normal) < _NUDGE * math.hypot(x, y, z) * math.hypot(*end):
        end = [axis + 10 * _NUDGE * speed for axis, speed in zip(end, (vx, vy, vz), strict=True)]
        normal = _cross((x, y, z), end)
    turning = _cross((x, y, z), (vx, vy, vz))
    short_way = normal[0] * turning[0] + normal[1] * turning[1] + normal[2] * turning[2] >= 0
    angle = math.atan2(math.hypot(*normal), x * end[0] + y * end[1] + z * end[2])
    if pykep := core():
        clockwise = (normal[2] < 0) == short_way
        try:
            arcs = pykep.lambert_problem((x, y, z), end, duration, 1.0, clockwise, max_revolutions)
        except ValueError:  # pykep refuses a plane that holds the z axis
            return []
        velocities = [*zip(arcs.v0, arcs.v1, strict=True)]
    else:
        first, last, pole = map(as_vector, ((x, y, z), end, turning))
        velocities = _our_velocities(first, last, float(duration), pole, max_revolutions)
    sweep = angle if short_way else math.tau - angle
    return [
        LambertArc(start, finish, sweep + math.tau * ((branch + 1) // 2))
        for branch, (start, finish) in enumerate(velocities)
        if math.isfinite(start[0])
    ]


def _our_velocities(
    start: Vector, end: Vector, duration: float, pole: Vector, max_revolutions: int
) -> list[tuple[Vector, Vector]]:
    """The end velocities of the direct arc, then of the two arcs of each count of revolutions."""
    if not duration > 0:
        return []
    found = [direct_arc(start, end, duration, pole)]
    for revolutions in range(1, max_revolutions + 1):
        if not (pair := revolving_arcs(start, end, duration, pole, revolutions)):
            break  # more revolutions take longer still
        found += pair
    return found


def _cross(a: Sequence[float], b: Sequence[float]) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
