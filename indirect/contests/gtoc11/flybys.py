"""The impulses of a mother ship that must pass each asteroid slowly enough. Units are scaled."""

import math

from costates.jit import compiled, internal
from indirect.astro.vectors import Vector, inner, length, minus, mix
from indirect.contests import units
from indirect.contests.gtoc11 import constants

_INSIDE = 1 - 1e-6  # the limits have no tolerance, so the ships stay just inside them
FLYBY_SPEED = constants.MAX_FLYBY_SPEED_KM_S / units.SPEED_KM_S * _INSIDE
LAUNCH_SPEED = constants.MAX_EXCESS_SPEED_KM_S / units.SPEED_KM_S * _INSIDE
_REFLECTIONS, _LAST_STEP = 40, 1e-6  # the iteration's limit, by trial; and its tolerance, 3 cm/s
_TINY = 1e-300  # keeps zero out of a divisor


@compiled
def nearest_within(velocity: Vector, centre: Vector, radius: float) -> Vector:
    """The velocity nearest a given one that is within `radius` of `centre`."""
    relative = minus(velocity, centre)
    return mix(1.0, centre, min(radius / (length(relative) + _TINY), 1.0), relative)


@internal
def speed_beyond(velocity: Vector, centre: Vector, radius: float) -> float:
    """The size of the impulse that brings a velocity within `radius` of `centre`."""
    return max(length(minus(velocity, centre)) - radius, 0.0)


@compiled
def best_flyby(inbound: Vector, outbound: Vector, asteroid: Vector) -> Vector:
    """The allowed flyby velocity that makes the impulses before and after it least in sum."""
    change = minus(outbound, inbound)
    share = inner(minus(asteroid, inbound), change) / (inner(change, change) + _TINY)
    on_the_way = mix(1.0, inbound, min(max(share, 0.0), 1.0), change)
    flyby = nearest_within(on_the_way, asteroid, FLYBY_SPEED)
    if speed_beyond(on_the_way, asteroid, FLYBY_SPEED) == 0.0:
        return flyby
    # Otherwise the path reflects off the sphere. This is Weiszfeld's iteration, held to it.
    for _ in range(_REFLECTIONS):
        before, after = length(minus(flyby, inbound)), length(minus(outbound, flyby))
        aim = mix(after / (before + after), inbound, before / (before + after), outbound)
        last, flyby = flyby, nearest_within(aim, asteroid, FLYBY_SPEED)
        if length(minus(flyby, last)) < _LAST_STEP:
            break
    return flyby


@internal
def flyby_cost(inbound: Vector, outbound: Vector, asteroid: Vector) -> float:
    """The two impulses round the best flyby; infinite if an arc does not exist."""
    flyby = best_flyby(inbound, outbound, asteroid)
    cost = length(minus(flyby, inbound)) + length(minus(outbound, flyby))
    return cost if cost < math.inf else math.inf
