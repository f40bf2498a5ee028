"""Lambert arcs from pykep, in units where the gravitational parameter is one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from indirect.astro.constants import DAY_S, MU_SUN_KM3_S2
from indirect.astro.pykep_core import core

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

    Positions in line with the Sun leave the plane open; that of the first state is then taken.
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
    try:
        clockwise = (normal[2] < 0) == short_way
        solution = core().lambert_problem((x, y, z), end, duration, 1.0, clockwise, max_revolutions)
    except ValueError:  # pykep refuses a plane that holds the z axis
        return []
    sweep = angle if short_way else math.tau - angle
    return [
        LambertArc(start, finish, sweep + math.tau * ((branch + 1) // 2))
        for branch, (start, finish) in enumerate(zip(solution.v0, solution.v1, strict=True))
        if math.isfinite(start[0])
    ]


def coasted(state: Sequence[float], days: float) -> Sequence[float]:
    """Where a heliocentric state (km, km/s) has coasted to after some days, or before."""
    if days == 0:
        return state
    ends = [list(state[:3]), list(state[3:])]
    position, velocity = core().propagate_lagrangian(ends, days * DAY_S, MU_SUN_KM3_S2, False)
    return (*position, *velocity)


def _cross(a: Sequence[float], b: Sequence[float]) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
