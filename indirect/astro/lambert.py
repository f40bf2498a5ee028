"""Lambert arcs, from pykep where it is installed. The gravitational parameter is one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from indirect.astro.direct_arc import direct_arc, revolving_arcs
from indirect.astro.pykep_core import core
from indirect.astro.vectors import Vector, as_vector, cross, inner

# Positions are in line below this sine of their angle. The second is then moved along the first
# velocity for ten times as long: far above rounding, and harmless in a first guess.
_IN_LINE = 1e-7
_NUDGE_TIME = 10 * _IN_LINE
# Python cannot call the compiled forms.
_cross, _inner = cross.py_func, inner.py_func  # type: ignore[attr-defined]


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
    start, motion, end = as_vector(departure[:3]), as_vector(departure[3:6]), as_vector(arrival[:3])
    normal, pole = _cross(start, end), _cross(start, motion)
    if math.hypot(*normal) < _IN_LINE * math.hypot(*start) * math.hypot(*end):
        end = as_vector(axis + _NUDGE_TIME * speed for axis, speed in zip(end, motion, strict=True))
        normal = _cross(start, end)
    short_way = _inner(normal, pole) >= 0
    angle = math.atan2(math.hypot(*normal), _inner(start, end))
    if pykep := core():
        clockwise = (normal[2] < 0) == short_way
        try:
            arcs = pykep.lambert_problem(start, end, duration, 1.0, clockwise, max_revolutions)
        except ValueError:  # pykep refuses a plane that holds the z axis
            return []
        velocities = [*zip(arcs.v0, arcs.v1, strict=True)]
    else:
        velocities = _our_velocities(start, end, float(duration), pole, max_revolutions)
    sweep = angle if short_way else math.tau - angle
    return [
        LambertArc(leaving, reaching, sweep + math.tau * ((branch + 1) // 2))
        for branch, (leaving, reaching) in enumerate(velocities)
        if math.isfinite(leaving[0])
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
