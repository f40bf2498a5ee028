"""Three-vectors as tuples, which compiled code keeps in registers."""

import math
from collections.abc import Iterable
from typing import Any

from costates.jit import internal

Vector = tuple[float, float, float]
NORTH = (0.0, 0.0, 1.0)
"""The pole of the reference plane, about which prograde orbits turn."""


@internal
def position(state: Any) -> Vector:
    """The first half of a Cartesian state."""
    return state[0], state[1], state[2]


@internal
def velocity(state: Any) -> Vector:
    """The second half of a Cartesian state."""
    return state[3], state[4], state[5]


@internal
def inner(a: Vector, b: Vector) -> float:
    """The scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@internal
def cross(a: Vector, b: Vector) -> Vector:
    """The vector product."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@internal
def length(a: Vector) -> float:
    """The Euclidean length."""
    return math.sqrt(inner(a, a))


@internal
def mix(p: float, a: Vector, q: float, b: Vector) -> Vector:
    """p * a + q * b."""
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@internal
def minus(a: Vector, b: Vector) -> Vector:
    """a - b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def as_vector(values: Iterable[float]) -> Vector:
    """Three numbers of any kind, in the one form for which kernels are compiled."""
    x, y, z = values
    return float(x), float(y), float(z)
