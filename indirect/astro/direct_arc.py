"""Lambert's problem, for use inside compiled loops too. The gravitational parameter is one.

The method is that of Izzo (2015), Revisiting Lambert's problem, in Lancaster and Blanchard's
variables. `lambert` lists every arc, for use from Python.
"""

import math
from typing import Any, NamedTuple

from costates.jit import compiled, internal
from indirect.astro.vectors import Vector, cross, inner, length, minus, mix, position, velocity

Velocities = tuple[Vector, Vector]

# Householder's iteration converges quartically, so such a step leaves only rounding.
_DIRECT_ITERATIONS, _DIRECT_LAST_STEP = 15, 1e-5
# Enough for bisection alone, which takes over where the two arcs of a revolution count merge.
_BRACKETED_ITERATIONS, _BRACKETED_LAST_STEP = 60, 1e-12
# Within this of the parabola the closed form cancels. Each term then gains over a digit.
_NEAR_PARABOLA, _SERIES_TERMS = 0.01, 12
_TINY = 1e-30  # keeps a zero impulse from dividing by zero
_THIN_SHAPE = 0.99  # above it the positions all but coincide, and the usual guess is far off


class _Triangle(NamedTuple):
    """The central body and two positions."""

    first: float  # the two distances
    last: float
    chord: float
    half_perimeter: float
    normal: Vector
    sense: float  # 1 the short way round, -1 the long way
    shape: float
    time_scale: float


@internal
def _time(x: float, shape: float) -> float:
    """The dimensionless flight time of the conic x: -1 to 1 are ellipses, beyond are hyperbolas."""
    y, closed = math.sqrt(1.0 - shape**2 * (1.0 - x * x)), 1.0 - x * x
    if abs(x - 1.0) < _NEAR_PARABOLA:  # Battin's series
        eta = y - shape * x
        argument, term, series = 0.5 * (1.0 - shape - x * eta), 1.0, 1.0
        for k in range(_SERIES_TERMS):
            term *= (3.0 + k) / (2.5 + k) * argument
            series += term
        return (2.0 / 3.0) * eta**3 * series + 2.0 * shape * eta
    root = math.sqrt(abs(closed))
    sine = (y - shape * x) * root
    angle = math.atan2(sine, x * y + shape * closed) if closed > 0.0 else math.asinh(sine)
    return (angle / root - x + shape * y) / closed


@internal
def _slopes(x: float, shape: float, time: float) -> tuple[float, float, float]:
    """The first three derivatives of the flight time, from its value with any revolutions."""
    closed = 1.0 - x * x
    y, bent = math.sqrt(1.0 - shape**2 * closed), (1.0 - shape**2) * shape**3
    first = (3.0 * time * x - 2.0 + 2.0 * shape**3 * x / y) / closed
    second = (3.0 * time + 5.0 * x * first + 2.0 * bent / y**3) / closed
    third = (7.0 * x * second + 8.0 * first - 6.0 * bent * shape**2 * x / y**5) / closed
    return first, second, third


@internal
def _householder_step(x: float, shape: float, time: float, wanted: float) -> float:
    (first, second, third), error = _slopes(x, shape, time), time - wanted
    step = error * (first**2 - 0.5 * error * second)
    return step / (first * (first**2 - error * second) + third * error**2 / 6.0)


@internal
def _conic(time: float, shape: float) -> float:
    """Invert `_time` by Householder's iteration."""
    least_energy = math.acos(shape) + shape * math.sqrt(1.0 - shape**2)
    parabolic = (2.0 / 3.0) * (1.0 - shape**3)
    if time >= least_energy and shape > _THIN_SHAPE:
        return _ellipse_between(0.0, -1.0, time, shape, 0)
    if time >= least_energy:
        x = (least_energy / time) ** (2.0 / 3.0) - 1.0
    elif time < parabolic:
        x = 1.0 + 2.5 * parabolic * (parabolic - time) / (time * (1.0 - shape**5))
    else:
        x = 2.0 ** (math.log(time / least_energy) / math.log(parabolic / least_energy)) - 1.0
    for _ in range(_DIRECT_ITERATIONS):
        step = _householder_step(x, shape, _time(x, shape), time)
        x -= step
        if not abs(step) > _DIRECT_LAST_STEP:
            break
    return x


@internal
def _revolving_time(x: float, shape: float, revolutions: int) -> float:
    return _time(x, shape) + revolutions * math.pi / math.sqrt(1.0 - x * x) ** 3


@internal
def _quickest_ellipse(shape: float, revolutions: int) -> float:
    """Where the flight time is least, by Halley's iteration. It is infinite at -1 and 1."""
    x, low, high = 0.0, -1.0, 1.0
    for _ in range(_BRACKETED_ITERATIONS):
        first, second, third = _slopes(x, shape, _revolving_time(x, shape, revolutions))
        step = first * second / (second**2 - 0.5 * first * third)
        if not abs(step) > _BRACKETED_LAST_STEP:
            break
        low, high = (low, x) if first > 0.0 else (x, high)
        x = x - step if low < x - step < high else 0.5 * (low + high)
    return x


@internal
def _ellipse_between(
    quick: float, slow: float, time: float, shape: float, revolutions: int
) -> float:
    """Invert `_revolving_time` between an ellipse that is too quick and one that is too slow."""
    x = 0.5 * (quick + slow)
    for _ in range(_BRACKETED_ITERATIONS):
        taken = _revolving_time(x, shape, revolutions)
        step = _householder_step(x, shape, taken, time)
        if abs(step) < _BRACKETED_LAST_STEP:
            return x - step
        quick, slow = (quick, x) if taken > time else (x, slow)
        x = x - step if min(quick, slow) < x - step < max(quick, slow) else 0.5 * (quick + slow)
    return x


@internal
def _triangle(start: Vector, end: Vector, pole: Vector) -> _Triangle:
    first, last, chord = length(start), length(end), length(minus(end, start))
    half_perimeter, normal = 0.5 * (first + last + chord), cross(start, end)
    sense = 1.0 if inner(normal, pole) >= 0.0 else -1.0
    shape = sense * math.sqrt(max(1.0 - chord / half_perimeter, 0.0))
    time_scale = math.sqrt(2.0 / half_perimeter**3)
    return _Triangle(first, last, chord, half_perimeter, normal, sense, shape, time_scale)


@internal
def _velocities(start: Vector, end: Vector, triangle: _Triangle, x: float) -> Velocities:
    first, last, chord, half_perimeter, normal, sense, shape, _ = triangle
    y = math.sqrt(1.0 - shape**2 * (1.0 - x * x))
    scale, slope = math.sqrt(0.5 * half_perimeter), (first - last) / chord
    outward, skew = scale * (shape * y - x), scale * slope * (shape * y + x)
    momentum = sense * scale * math.sqrt(1.0 - slope**2) * (y + shape * x) / length(normal)
    return (
        mix((outward - skew) / first**2, start, momentum / first**2, cross(normal, start)),
        mix(-(outward + skew) / last**2, end, momentum / last**2, cross(normal, end)),
    )


@compiled
def direct_arc(start: Vector, end: Vector, duration: float, pole: Vector) -> Velocities:
    """The end velocities of the arc that turns about `pole`; NaN if its plane is not defined."""
    triangle = _triangle(start, end, pole)
    return _velocities(start, end, triangle, _conic(duration * triangle.time_scale, triangle.shape))


@compiled
def revolving_arcs(
    start: Vector, end: Vector, duration: float, pole: Vector, revolutions: int
) -> tuple[Velocities, Velocities] | None:
    """Like `direct_arc`, for both arcs that add whole revolutions; None if time is too short."""
    triangle = _triangle(start, end, pole)
    time, shape = duration * triangle.time_scale, triangle.shape
    quickest = _quickest_ellipse(shape, revolutions)
    if not time >= _revolving_time(quickest, shape, revolutions):
        return None
    left = _ellipse_between(quickest, -1.0, time, shape, revolutions)
    right = _ellipse_between(quickest, 1.0, time, shape, revolutions)
    return _velocities(start, end, triangle, left), _velocities(start, end, triangle, right)


@internal
def _beyond(impulse: Vector, free_speed: float) -> Vector:
    return mix(max(1.0 - free_speed / (length(impulse) + _TINY), 0.0), impulse, 0.0, impulse)


@internal
def direct_impulses(
    departure: Any, arrival: Any, duration: float, pole: Vector, free_speeds: tuple[float, float]
) -> Velocities:
    """The impulses that join two states by `direct_arc`, less each end's free excess speed."""
    leaving, reaching = direct_arc(position(departure), position(arrival), duration, pole)
    return (
        _beyond(minus(leaving, velocity(departure)), free_speeds[0]),
        _beyond(minus(velocity(arrival), reaching), free_speeds[1]),
    )
