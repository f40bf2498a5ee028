"""Estimates of a hop between two asteroids, from their relative state halfway through it.

In free space, two impulses would close that gap in position and velocity. Gravity's gradient
scales each component, and the burns' length is allowed for as in `legs.estimate`. Single precision
lets a processor estimate sixteen hops at once.
"""

import math
from typing import Any

import numpy as np
from numpy import float32

from costates.jit import internal
from indirect.arrays import Floats
from indirect.contests.gtoc12.search import grid
from indirect.contests.gtoc12.search.belt import (
    ALONG_SPEED,
    HEIGHT,
    LONGITUDE,
    OUTWARD_SPEED,
    RADIUS,
    UP_SPEED,
    Asteroid,
)
from indirect.contests.gtoc12.search.grid import STEP, STEPS

LENGTHS = np.array([3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 18, 21, 24, 27])  # of hops, in steps
HOP_LENGTHS = len(LENGTHS)
PARTS_OF_A_KG, NEVER = 16, 16_000  # costs are 16-bit whole numbers, of which two can be added
_MOST_LOAD = float32(1.04)  # the exact optimiser can stretch a hop that is slightly too short

# Fitted to exact hops of 80 to 600 days, from their series in the angle swept: its square scales
# the radial, along-track and normal gaps in velocity and in position, and its cube mixes two.
_VELOCITY_BENDS = tuple(map(float32, (0.16, 0.072, 0.072)))
_POSITION_BENDS = tuple(map(float32, (0.051, 0.022, 0.035)))
_TWIST = float32(0.049)
_MIXED_GAPS = float32(0.75)  # between gaps that are parallel and square to each other

_ZERO, _HALF, _ONE, _TWO, _FOUR, _TURN = map(float32, (0, 0.5, 1, 2, 4, math.tau))
_INERTIAS = (grid.MASSES_KG / grid.THRUST).astype(float32)
_WEIGHTS_KG = grid.WEIGHTS_KG.astype(float32)
_DELAY_KG = float32(grid.MINED_KG_A_STEP / STEP)

# What a hop depends on, at each step and then at each half step before it.
_X, _Y, _Z, _VX, _VY, _VZ, _RATE, _INERTIA, _WEIGHT = _ROWS = tuple(range(9))
_WHOLE, _HALF_BEFORE = 0, 1
_LEAD = 16  # room before step 0, for half the longest hop
MIDWAY_FIELD = ("midway", float32, (2, len(_ROWS), _LEAD + STEPS))

Triple = tuple[Any, Any, Any]


@internal
def _relative(first: Floats, second: Floats) -> tuple[Any, Triple, Triple]:
    """Two places' mean radius, and their gaps in position and velocity in the frame there."""
    turn = second[LONGITUDE] - first[LONGITUDE]
    turn -= _TURN * np.rint(turn / _TURN)
    radius = _HALF * (first[RADIUS] + second[RADIUS])
    outward = _HALF * (first[OUTWARD_SPEED] + second[OUTWARD_SPEED])
    along = _HALF * (first[ALONG_SPEED] + second[ALONG_SPEED])
    position = second[RADIUS] - first[RADIUS], radius * turn, second[HEIGHT] - first[HEIGHT]
    velocity = (
        second[OUTWARD_SPEED] - first[OUTWARD_SPEED] - along * turn,
        second[ALONG_SPEED] - first[ALONG_SPEED] + outward * turn,
        second[UP_SPEED] - first[UP_SPEED],
    )
    return radius, position, velocity


@internal
def rough_hop_kg(first: Asteroid, second: Asteroid, side: int, step: int, visits: int) -> float:
    """The cost of a hop's propellant and of delaying some `visits`, at its best length."""
    step = min(step, STEPS - 1)
    _, (x, y, z), (u, v, w) = _relative(first.places[side, step], second.places[side, step])
    delay, weight = float32(visits) * _DELAY_KG, _WEIGHTS_KG[side, step]
    burning = delay * _INERTIAS[side, step] + weight
    moving = _FOUR * delay * (burning + weight) * math.sqrt(x * x + y * y + z * z)
    return math.sqrt(moving + _MIXED_GAPS * burning * burning * (u * u + v * v + w * w))


@internal
def _fill_midway(first: Asteroid, second: Asteroid, side: int, midway: Floats) -> None:
    for step in range(STEPS):
        radius, gap, closing = _relative(first.places[side, step], second.places[side, step])
        at = _LEAD + step
        midway[_WHOLE, _X, at], midway[_WHOLE, _Y, at], midway[_WHOLE, _Z, at] = gap
        midway[_WHOLE, _VX, at], midway[_WHOLE, _VY, at], midway[_WHOLE, _VZ, at] = closing
        midway[_WHOLE, _RATE, at] = _ONE / (radius * math.sqrt(radius))
        midway[_WHOLE, _INERTIA, at] = _INERTIAS[side, step]
        midway[_WHOLE, _WEIGHT, at] = _WEIGHTS_KG[side, step] * float32(PARTS_OF_A_KG)
    for row in range(len(_ROWS)):
        for at in range(_LEAD, _LEAD + STEPS):
            midway[_HALF_BEFORE, row, at] = _HALF * (
                midway[_WHOLE, row, at] + midway[_WHOLE, row, at - 1]
            )


@internal
def _without_gravity(pace: Triple, closing: Triple, angle: Any) -> tuple[Triple, Triple]:
    """The sum and the difference of the two impulses, from the gaps that they close."""
    (x, y, z), (u, v, w), bend = pace, closing, angle * angle
    twist, (bend_u, bend_v, bend_w) = _TWIST * bend * angle, _VELOCITY_BENDS
    total = (
        u / (_ONE + bend_u * bend) + twist * y,
        v * (_ONE + bend_v * bend) + twist * x,
        w * (_ONE + bend_w * bend),
    )
    bend_x, bend_y, bend_z = _POSITION_BENDS
    skew = x / (_ONE + bend_x * bend), y * (_ONE + bend_y * bend), z * (_ONE + bend_z * bend)
    return total, skew


@internal
def _limiting_changes(total: Triple, skew: Triple) -> tuple[Any, Any]:
    """The velocity change with unlimited thrust, and with the least that would do."""
    (u, v, w), (x, y, z) = total, skew
    even, odd, mixed = u * u + v * v + w * w, x * x + y * y + z * z, u * x + v * y + w * z
    both = even + odd
    impulsive = math.sqrt(_HALF * (both + math.sqrt(abs(both * both - _FOUR * mixed * mixed))))
    return impulsive, math.sqrt(both + odd + _TWO * math.sqrt(mixed * mixed + odd * odd))


@internal
def fill_hop_costs(
    first: Asteroid, second: Asteroid, side: int, scratch: Any, costs: np.ndarray
) -> None:
    """The cost of a hop's propellant, by length and step of arrival. It is the same both ways."""
    midway = scratch.midway
    _fill_midway(first, second, side, midway)
    for index in range(HOP_LENGTHS):
        # Unsigned indices need no test for a negative one, which would stop the vectorising.
        odd, start = np.uint64(LENGTHS[index] & 1), np.uint64(_LEAD - LENGTHS[index] // 2)
        duration = float32(LENGTHS[index] * STEP)
        haste = _TWO / duration
        for step in range(STEPS):
            at = start + np.uint64(step)
            x, y, z = midway[odd, _X, at], midway[odd, _Y, at], midway[odd, _Z, at]
            closing = midway[odd, _VX, at], midway[odd, _VY, at], midway[odd, _VZ, at]
            pace, angle = (haste * x, haste * y, haste * z), duration * midway[odd, _RATE, at]
            total, skew = _without_gravity(pace, closing, angle)
            impulsive, throughout = _limiting_changes(total, skew)
            load = _HALF * haste * throughout * midway[odd, _INERTIA, at]
            idle = math.sqrt(max(_ONE - load, _ZERO))
            change = impulsive + (throughout - impulsive) * (_ONE - idle) / (_ONE + idle)
            cost = change * midway[odd, _WEIGHT, at] + _HALF
            costs[index, step] = np.int32(cost if load < _MOST_LOAD else float32(NEVER))
