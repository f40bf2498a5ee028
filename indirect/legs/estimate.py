"""Closed-form estimates of a leg, for scans that try millions.

Each gives a velocity change for unlimited thrust, and the least constant acceleration that could
fly the leg. Neither depends on the craft; `low_thrust_delta_v` brings that in.
"""

import math

from costates.jit import compiled, internal
from indirect.arrays import Floats
from indirect.astro.direct_arc import direct_impulses
from indirect.astro.vectors import Vector, cross, inner, length, minus, mix, position, velocity
from indirect.transfers.revolutions import likely_sweep

_LAMBERT_SWEEP, _SPIRAL_SWEEP = 1.9 * math.pi, 1.7 * math.pi  # each estimate's limit
RESHAPING_RATE, TILTING_RATE = 0.649, 0.5 * math.pi  # Edelbaum's, in orbital speeds
# The rest are empirical; the benchmark of campaigns measures the error that they leave.
_EXCESS_WORTH, _SPIRAL_GAIN = 1.2, 0.8  # of an impulse, beside the same change spread over a turn
_PHASING_COST, _PHASING_LOAD = 2.0, 3.5  # a drift is started and stopped, with time to spare or not
_OVERLOAD_PENALTY = 3.0
_STRAIGHT_SWEEP, _CURVED_SWEEP = 0.45 * math.pi, 1.1 * math.pi
_CURVED_LOSS = 1.4  # a velocity change at the least acceleration, over the impulsive one


@internal
def _two_impulses(
    departure: Floats, arrival: Floats, duration: float, free_leaving: float, free_reaching: float
) -> tuple[float, float]:
    """From the direct Lambert arc, for up to about a revolution.

    The acceleration is that of two equal thrust arcs in free space, as in the maximum initial mass
    approximation of Hennes, Izzo and Landau (2016).
    """
    pole = cross(position(departure), velocity(departure))
    first, last = direct_impulses(departure, arrival, duration, pole, (free_leaving, free_reaching))
    total, skew = mix(1.0, first, 1.0, last), minus(last, first)
    lopsided = math.sqrt(inner(total, skew) ** 2 + inner(skew, skew) ** 2)
    squared = inner(total, total) + 2.0 * inner(skew, skew) + 2.0 * lopsided
    return length(first) + length(last), math.sqrt(squared) / duration


@internal
def _orbit(state: Floats) -> tuple[float, Vector, Vector, float]:
    """Mean speed, eccentricity vector, unit pole, and mean longitude for a low inclination."""
    place, motion = position(state), velocity(state)
    momentum, distance = cross(place, motion), length(place)
    speed = math.sqrt(2.0 / distance - inner(motion, motion))
    eccentricity = mix(1.0, cross(motion, momentum), -1.0 / distance, place)
    sine, cosine = inner(place, motion) * speed, 1.0 - distance * speed**2  # e sin E, e cos E
    centre = sine + 2.0 * math.atan2(sine, 1.0 + length(momentum) * speed - cosine)
    pole = mix(1.0 / length(momentum), momentum, 0.0, momentum)
    return speed, eccentricity, pole, math.atan2(place[1], place[0]) - centre


@internal
def _spiral(
    departure: Floats, arrival: Floats, duration: float, free_speed: float
) -> tuple[float, float]:
    """From Edelbaum's averaged rates, plus the drift that closes the phase, for a long leg."""
    first_speed, first_shape, first_pole, first_phase = _orbit(departure)
    last_speed, last_shape, last_pole, last_phase = _orbit(arrival)
    speed = 0.5 * (first_speed + last_speed)
    natural = 0.5 * duration * speed * (first_speed**2 + last_speed**2)
    late = (last_phase - first_phase - natural + math.pi) % math.tau - math.pi
    reshaping = RESHAPING_RATE * speed * length(minus(last_shape, first_shape))
    tilting = TILTING_RATE * speed * length(minus(last_pole, first_pole))
    change = math.sqrt((last_speed - first_speed) ** 2 + reshaping**2 + tilting**2)
    change = max(change - _EXCESS_WORTH * free_speed, 0.0)
    phasing = late / (3.0 * speed**2 * duration)  # the change of speed that drifts by `late`
    impulsive = _SPIRAL_GAIN * math.hypot(change, _PHASING_COST * phasing)
    return impulsive, math.hypot(change, _PHASING_LOAD * phasing) / duration


@compiled
def estimate_leg(
    departure: Floats, arrival: Floats, duration: float, free_leaving: float, free_reaching: float
) -> tuple[float, float]:
    """The impulsive velocity change and the needed acceleration, with free excess speeds."""
    sweep, impulsive, needed = likely_sweep(departure, arrival, duration), math.inf, math.inf
    if sweep < _LAMBERT_SWEEP:
        impulsive, needed = _two_impulses(departure, arrival, duration, free_leaving, free_reaching)
        # Along a curved arc, thrust far from an end does more than it would in free space.
        curved = min(max((sweep - _STRAIGHT_SWEEP) / (_CURVED_SWEEP - _STRAIGHT_SWEEP), 0.0), 1.0)
        needed -= curved * max(needed - _CURVED_LOSS * impulsive / duration, 0.0)
    if sweep > _SPIRAL_SWEEP:
        spiral = _spiral(departure, arrival, duration, free_leaving + free_reaching)
        if not needed < spiral[1]:
            return spiral
    return (impulsive, needed) if needed < math.inf else (math.inf, math.inf)


@compiled
def low_thrust_delta_v(impulsive: float, needed: float, available: float, duration: float) -> float:
    """The velocity change at the `available` acceleration.

    It rises from the impulsive value to that of thrusting throughout, as it does for a rest-to-rest
    move in free space. Past the `needed` acceleration it goes on rising steeply, as a penalty.
    """
    load = needed / available
    if load >= 1.0:
        return needed * duration * (1.0 + _OVERLOAD_PENALTY * (load - 1.0))
    return impulsive + (needed * duration - impulsive) * (2.0 / (1.0 + math.sqrt(1.0 - load)) - 1.0)
