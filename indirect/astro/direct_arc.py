"""Coasts, and Lambert's problem for less than one revolution, for use inside compiled loops.

The latter is Izzo's method (2015) in Lancaster and Blanchard's variables. The gravitational
parameter is one. `lambert` has pykep's solver, with every branch, for use from Python.
"""

import math

from costates.jit import compiled, internal
from indirect.astro.vectors import Vector, cross, inner, length, minus, mix


@internal
def _time(x: float, shape: float) -> float:
    """The dimensionless flight time of the conic x: -1 to 1 are ellipses, beyond are hyperbolas."""
    y, closed = math.sqrt(1.0 - shape**2 * (1.0 - x * x)), 1.0 - x * x
    if abs(x - 1.0) < 0.01:  # Battin's series, where the closed form cancels
        eta = y - shape * x
        argument, term, series = 0.5 * (1.0 - shape - x * eta), 1.0, 1.0
        for k in range(12):
            term *= (3.0 + k) / (2.5 + k) * argument
            series += term
        return (2.0 / 3.0) * eta**3 * series + 2.0 * shape * eta
    root = math.sqrt(abs(closed))
    sine = (y - shape * x) * root
    angle = math.atan2(sine, x * y + shape * closed) if closed > 0.0 else math.asinh(sine)
    return (angle / root - x + shape * y) / closed


@internal
def _conic(time: float, shape: float) -> float:
    """Invert `_time` by Householder's iteration."""
    least_energy = math.acos(shape) + shape * math.sqrt(1.0 - shape**2)
    parabolic = (2.0 / 3.0) * (1.0 - shape**3)
    if time >= least_energy:
        x = (least_energy / time) ** (2.0 / 3.0) - 1.0
    elif time < parabolic:
        x = 1.0 + 2.5 * parabolic * (parabolic - time) / (time * (1.0 - shape**5))
    else:
        x = 2.0 ** (math.log(time / least_energy) / math.log(parabolic / least_energy)) - 1.0
    for _ in range(15):
        value, closed = _time(x, shape), 1.0 - x * x
        y, bent = math.sqrt(1.0 - shape**2 * closed), (1.0 - shape**2) * shape**3
        first = (3.0 * value * x - 2.0 + 2.0 * shape**3 * x / y) / closed
        second = (3.0 * value + 5.0 * x * first + 2.0 * bent / y**3) / closed
        third = (7.0 * x * second + 8.0 * first - 6.0 * bent * shape**2 * x / y**5) / closed
        error = value - time
        step = error * (first**2 - 0.5 * error * second)
        step /= first * (first**2 - error * second) + third * error**2 / 6.0
        x -= step
        if not abs(step) > 1e-5:
            break
    return x


@internal
def coast_position(start: Vector, motion: Vector, duration: float) -> Vector:
    """Where a state on an ellipse has coasted to, by Lagrange's coefficients."""
    distance = length(start)
    axis = 1.0 / (2.0 / distance - inner(motion, motion))
    cosine, sine = 1.0 - distance / axis, inner(start, motion) / math.sqrt(axis)  # e cos E, e sin E
    swept = turn = duration / math.sqrt(axis**3)
    for _ in range(20):
        error = turn - cosine * math.sin(turn) + sine * (1.0 - math.cos(turn)) - swept
        turn -= error / (1.0 - cosine * math.cos(turn) + sine * math.sin(turn))
        if not abs(error) > 1e-6:
            break
    along = duration - math.sqrt(axis**3) * (turn - math.sin(turn))
    return mix(1.0 - axis / distance * (1.0 - math.cos(turn)), start, along, motion)


@compiled
def direct_arc(start: Vector, end: Vector, duration: float, pole: Vector) -> tuple[Vector, Vector]:
    """The end velocities of the arc that turns about `pole`; NaN if its plane is not defined."""
    first, last, chord = length(start), length(end), length(minus(end, start))
    half_perimeter, normal = 0.5 * (first + last + chord), cross(start, end)
    sense = 1.0 if inner(normal, pole) >= 0.0 else -1.0
    shape = sense * math.sqrt(max(1.0 - chord / half_perimeter, 0.0))
    x = _conic(duration * math.sqrt(2.0 / half_perimeter**3), shape)
    y = math.sqrt(1.0 - shape**2 * (1.0 - x * x))

    scale, slope = math.sqrt(0.5 * half_perimeter), (first - last) / chord
    outward, skew = scale * (shape * y - x), scale * slope * (shape * y + x)
    momentum = sense * scale * math.sqrt(1.0 - slope**2) * (y + shape * x) / length(normal)
    return (
        mix((outward - skew) / first**2, start, momentum / first**2, cross(normal, start)),
        mix(-(outward + skew) / last**2, end, momentum / last**2, cross(normal, end)),
    )
