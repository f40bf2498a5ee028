"""Coasts on any conic, forward or backward. The gravitational parameter is one.

The method is that of universal variables, in the notation of Battin (1999), An Introduction to the
Mathematics and Methods of Astrodynamics, chapter 4. Kepler's equation is solved as by Conway
(1986), An improved algorithm due to Laguerre for the solution of Kepler's equation.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from costates.jit import compiled, internal
from costates.layout import CARTESIAN, SPACE
from indirect.astro.central_body import CentralBody
from indirect.astro.vectors import Vector, as_vector, inner, length, mix, position, velocity

_SERIES_BELOW = 1.0  # the squared angle under which the closed forms cancel
_SERIES_TERMS = 8  # below that angle, the next term is under rounding
_ITERATIONS = 60  # enough for bisection alone
_LAST_STEP = 1e-9  # relative; convergence is cubic, so only rounding is left
_LAGUERRE_DEGREE = 5.0  # Conway's choice


class _Conic(NamedTuple):
    """All that Kepler's equation needs of the first state."""

    distance: float
    outward: float  # position times velocity
    inverse_axis: float  # negative on a hyperbola


class _Universal(NamedTuple):
    """The universal functions of an anomaly. Each is the integral of the one before."""

    u0: float
    u1: float
    u2: float
    u3: float
    u4: float
    u5: float


class _Lagrange(NamedTuple):
    """The last state as a combination of the first position and velocity."""

    f: float
    g: float
    f_rate: float
    g_rate: float


@internal
def _stumpff(order: int, z: float) -> float:
    """Stumpff's function by its series, times the factorial of its order."""
    total = 1.0
    for term in range(_SERIES_TERMS, 0, -1):
        total = 1.0 - z * total / ((order + 2 * term - 1) * (order + 2 * term))
    return total


@internal
def _universal(anomaly: float, inverse_axis: float) -> _Universal:
    z, square, cube = inverse_axis * anomaly**2, anomaly**2 / 2.0, anomaly**3 / 6.0
    if abs(z) < _SERIES_BELOW:
        u4, u5 = anomaly**4 / 24.0 * _stumpff(4, z), anomaly**5 / 120.0 * _stumpff(5, z)
        u2, u3 = square - inverse_axis * u4, cube - inverse_axis * u5
        return _Universal(1.0 - inverse_axis * u2, anomaly - inverse_axis * u3, u2, u3, u4, u5)
    root = math.sqrt(abs(inverse_axis))
    if z > 0.0:
        u0, u1 = math.cos(root * anomaly), math.sin(root * anomaly) / root
    else:
        u0, u1 = math.cosh(root * anomaly), math.sinh(root * anomaly) / root
    u2, u3 = (1.0 - u0) / inverse_axis, (anomaly - u1) / inverse_axis
    return _Universal(u0, u1, u2, u3, (square - u2) / inverse_axis, (cube - u3) / inverse_axis)


@internal
def _conic_of(start: Vector, motion: Vector) -> _Conic:
    return _Conic(length(start), inner(start, motion), 2.0 / length(start) - inner(motion, motion))


@internal
def _distance(conic: _Conic, u: _Universal) -> float:
    return conic.distance * u.u0 + conic.outward * u.u1 + u.u2


@internal
def _first_anomaly(conic: _Conic, duration: float) -> float:
    """A guess from how time grows with the anomaly: linearly, as its cube, or exponentially."""
    time = abs(duration)
    size = min(time / conic.distance, (6.0 * time) ** (1.0 / 3.0))
    if conic.inverse_axis >= 0.0:
        return math.copysign(max(size, conic.inverse_axis * time), duration)
    root = math.sqrt(-conic.inverse_axis)
    escaping = math.asinh(time * root**3 / (1.0 + conic.distance * root**2)) / root
    return math.copysign(escaping if root * escaping > 1.0 else size, duration)


@internal
def _anomaly(conic: _Conic, duration: float) -> float:
    """Solve Kepler's equation for the universal anomaly; NaN if that fails."""
    anomaly, n = _first_anomaly(conic, duration), _LAGUERRE_DEGREE
    low, high = (0.0, math.inf) if duration > 0.0 else (-math.inf, 0.0)
    for _ in range(_ITERATIONS):
        u = _universal(anomaly, conic.inverse_axis)
        error = conic.distance * u.u1 + conic.outward * u.u2 + u.u3 - duration
        slope = _distance(conic, u)
        bend = conic.outward * u.u0 + (1.0 - conic.inverse_axis * conic.distance) * u.u1
        spread = math.sqrt(abs((n - 1.0) * ((n - 1.0) * slope**2 - n * error * bend)))
        # The way back from far up a hyperbola's exponential is slow, so at most double.
        step = math.copysign(min(n * abs(error) / (abs(slope) + spread), abs(anomaly)), error)
        low, high = (low, anomaly) if error > 0.0 else (anomaly, high)
        if not min(abs(step), high - low) > _LAST_STEP * abs(anomaly):
            return anomaly - step
        anomaly = anomaly - step if low < anomaly - step < high else 0.5 * (low + high)
    return math.nan


@internal
def _lagrange(conic: _Conic, u: _Universal, duration: float) -> _Lagrange:
    first, last = conic.distance, _distance(conic, u)
    return _Lagrange(1.0 - u.u2 / first, duration - u.u3, -u.u1 / (first * last), 1.0 - u.u2 / last)


@internal
def _combined(weights: _Lagrange, start: Vector, motion: Vector) -> tuple[Vector, Vector]:
    f, g, f_rate, g_rate = weights
    return mix(f, start, g, motion), mix(f_rate, start, g_rate, motion)


@compiled
def coast(start: Vector, motion: Vector, duration: float) -> tuple[Vector, Vector]:
    """The position and velocity after a coast."""
    conic = _conic_of(start, motion)
    u = _universal(_anomaly(conic, duration), conic.inverse_axis)
    return _combined(_lagrange(conic, u, duration), start, motion)


@internal
def _conic_change(start: Vector, motion: Vector, shift: Vector, push: Vector) -> _Conic:
    """The derivative of `_conic_of` along a shift of the position and a push of the velocity."""
    farther = inner(start, shift) / length(start)
    tighter = -2.0 * (farther / inner(start, start) + inner(motion, push))
    return _Conic(farther, inner(shift, motion) + inner(start, push), tighter)


@internal
def _lagrange_change(conic: _Conic, anomaly: float, u: _Universal, change: _Conic) -> _Lagrange:
    """The derivative of `_lagrange` along a change of the conic, at a fixed duration."""
    first, last, half = conic.distance, _distance(conic, u), 0.5 * change.inverse_axis
    # At a fixed anomaly to begin with. That then moves, to keep Kepler's equation true.
    du1 = half * (u.u3 - anomaly * u.u2)
    du2 = half * (2.0 * u.u4 - anomaly * u.u3)
    du3 = half * (3.0 * u.u5 - anomaly * u.u4)
    delay = change.distance * u.u1 + change.outward * u.u2 + first * du1 + conic.outward * du2 + du3
    moved = -delay / last
    du1, du2, du3 = du1 + u.u0 * moved, du2 + u.u1 * moved, du3 + u.u2 * moved
    du0 = -conic.inverse_axis * du2 - change.inverse_axis * u.u2
    dlast = change.distance * u.u0 + change.outward * u.u1 + first * du0 + conic.outward * du1 + du2
    first_growth, last_growth = change.distance / first, dlast / last
    return _Lagrange(
        (u.u2 * first_growth - du2) / first,
        -du3,
        (u.u1 * (first_growth + last_growth) - du1) / (first * last),
        (u.u2 * last_growth - du2) / last,
    )


@compiled
def transition_matrix(start: Vector, motion: Vector, duration: float) -> NDArray[np.float64]:
    """The derivative of the state after a coast with respect to the state before it."""
    conic = _conic_of(start, motion)
    anomaly = _anomaly(conic, duration)
    u = _universal(anomaly, conic.inverse_axis)
    weights, matrix = _lagrange(conic, u, duration), np.eye(CARTESIAN)
    for column in matrix.T:  # each holds a displacement, and then what becomes of it
        shift, push = position(column), velocity(column)
        change = _lagrange_change(conic, anomaly, u, _conic_change(start, motion, shift, push))
        carried_place, carried_motion = _combined(weights, shift, push)
        bent_place, bent_motion = _combined(change, start, motion)
        for axis in range(SPACE):
            column[axis] = carried_place[axis] + bent_place[axis]
            column[SPACE + axis] = carried_motion[axis] + bent_motion[axis]
    return matrix


def coasted(centre: CentralBody, state: Sequence[float], days: float) -> Sequence[float]:
    """Where a state (km, km/s) has coasted to after some days, or before."""
    if days == 0:
        return state
    scaled = np.divide(state, centre.state_units)
    ends = coast(as_vector(scaled[:SPACE]), as_vector(scaled[SPACE:]), days / centre.time_days)
    return tuple((np.ravel(ends) * centre.state_units).tolist())
