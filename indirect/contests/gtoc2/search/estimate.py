"""An estimate of a long leg under weak thrust, from Gauss's equations along a reference path.

Along that path the elements change evenly from one orbit to the other, so their rates are linear in
the thrust. The weakest engine that closes the gaps is found by reweighted least squares. Its primer
vector then says where a stronger engine would coast. Quantities are in the Sun's units.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from costates.jit import internal
from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.contests.gtoc2.search.grid import FIRST_MJD
from indirect.search.elements import mean_elements
from indirect.shooting.linear import factorise, solve

# The circular speed at the semi-major axis, the eccentricity and inclination vectors, and the mean
# longitude. The couplings that grow with the inclination are left out.
SPEED, SHAPE_X, SHAPE_Y, TILT_X, TILT_Y, PHASE = tuple(range(6))
ELEMENTS = 6
_IS_TILT = np.isin(range(ELEMENTS), (TILT_X, TILT_Y))  # those alone answer to normal thrust
_OUT, _ALONG, _UP = tuple(range(3))
_BURNS, _PASSES, _COASTING_LOAD, MOST_LOAD = 16, 4, 0.9, 1.08  # by trial
_NODES = _BURNS + 1  # the first is an impulse at departure, for any free excess speed
_FLOOR = 1e-3  # keeps a weight finite where the primer vanishes

SCRATCH = np.dtype(
    [
        ("rates", np.float64, (ELEMENTS, 3, _NODES)),  # by element, axis of thrust and node
        ("capacities", np.float64, (_NODES,)),  # the velocity change that each node can give
        ("weights", np.float64, (_NODES,)),
        ("primers", np.float64, (_NODES,)),
        ("gaps", np.float64, (ELEMENTS,)),
        ("multipliers", np.float64, (ELEMENTS,)),
        ("gramian", np.float64, (ELEMENTS, ELEMENTS)),
        ("pivots", np.intp, (ELEMENTS,)),
    ]
)
Scratch = Any


class Engine(NamedTuple):
    """Its first acceleration, and an excess speed that is free at departure."""

    acceleration: float
    exhaust_speed: float
    free_speed: float


def first_elements(body: Body) -> Floats:
    """A body's elements at the grid's first epoch."""
    speed, phase, shape, tilt = mean_elements(body, FIRST_MJD)
    return np.array([speed, shape.real, shape.imag, tilt.real, tilt.imag, phase])


@internal
def _swept(first: Floats, speed: float, duration: float) -> float:
    """The angle turned while the circular speed changes evenly to `speed`."""
    return 0.25 * duration * (first[SPEED] + speed) * (first[SPEED] ** 2 + speed**2)


@internal
def lateness(first: Floats, last: Floats, duration: float) -> float:
    """The angle by which the reference path ends behind its target."""
    behind = last[PHASE] - first[PHASE] - _swept(first, last[SPEED], duration)
    return float(behind - math.tau * np.rint(behind / math.tau))


@internal
def _set_rates(rates: Floats, node: int, orbit: tuple[float, float, float], phase: float) -> None:
    """Gauss's equations, with the true longitude to second order in the eccentricity."""
    speed, x, y = orbit
    across, along = (
        x * math.sin(phase) - y * math.cos(phase),
        x * math.cos(phase) + y * math.sin(phase),
    )
    longitude = phase + across * (2.0 + 2.5 * along)
    sine, cosine, roundness = math.sin(longitude), math.cos(longitude), math.sqrt(1 - x * x - y * y)
    momentum, closeness = roundness / speed, 1.0 + x * cosine + y * sine
    rising, lever = x * sine - y * cosine, momentum / closeness
    rates[SPEED, _OUT, node], rates[SPEED, _ALONG, node] = (
        -rising / roundness,
        -closeness / roundness,
    )
    rates[SHAPE_X, _OUT, node], rates[SHAPE_Y, _OUT, node] = momentum * sine, -momentum * cosine
    rates[SHAPE_X, _ALONG, node] = lever * ((closeness + 1.0) * cosine + x)
    rates[SHAPE_Y, _ALONG, node] = lever * ((closeness + 1.0) * sine + y)
    rates[TILT_X, _UP, node], rates[TILT_Y, _UP, node] = lever * cosine, lever * sine
    turning = momentum / (1.0 + roundness)
    rates[PHASE, _OUT, node] = -2.0 * lever * roundness - turning * (closeness - 1.0)
    rates[PHASE, _ALONG, node] = turning * rising * (1.0 + 1.0 / closeness)


@internal
def _linearise(first: Floats, last: Floats, duration: float, scratch: Scratch) -> None:
    gaps, late = scratch.gaps, lateness(first, last, duration)
    for element in range(ELEMENTS):
        gaps[element] = last[element] - first[element]
    # The thrust must also make the drift that the reference path has from its change of speed.
    gaps[PHASE] = late + _drift(first, last, duration)
    for node in range(_NODES):
        share = max(node - 0.5, 0.0) / _BURNS
        speed = first[SPEED] + share * gaps[SPEED]
        x, y = first[SHAPE_X] + share * gaps[SHAPE_X], first[SHAPE_Y] + share * gaps[SHAPE_Y]
        caught_up = late * share**2 * (3.0 - 2.0 * share)
        phase = first[PHASE] + _swept(first, speed, share * duration) + caught_up
        _set_rates(scratch.rates, node, (speed, x, y), phase)
        drifting = (1.0 - share) * duration * (speed**2 + speed * last[SPEED] + last[SPEED] ** 2)
        for axis in (_OUT, _ALONG):
            scratch.rates[PHASE, axis, node] += drifting * scratch.rates[SPEED, axis, node]


@internal
def _drift(first: Floats, last: Floats, duration: float) -> float:
    """What the reference path's change of speed adds to its phase, to first order about it."""
    return duration * last[SPEED] ** 3 - _swept(first, last[SPEED], duration)


@internal
def _least_energy(scratch: Scratch) -> float:
    """Find the primers of least weighted energy; and how far the gaps reach along them."""
    rates, weights, multipliers = scratch.rates, scratch.weights, scratch.multipliers
    for row in range(ELEMENTS):
        for column in range(ELEMENTS):
            total = 0.0
            for node in range(_NODES if column <= row and _IS_TILT[row] == _IS_TILT[column] else 0):
                product = rates[row, _OUT, node] * rates[column, _OUT, node]
                product += rates[row, _ALONG, node] * rates[column, _ALONG, node]
                product += rates[row, _UP, node] * rates[column, _UP, node]
                total += weights[node] * product
            scratch.gramian[row, column] = scratch.gramian[column, row] = total
    if not factorise(scratch.gramian, scratch.pivots):
        return math.inf
    solve(scratch.gramian, scratch.pivots, scratch.gaps, multipliers)
    for node in range(_NODES):
        out, along, up = 0.0, 0.0, 0.0
        for element in range(ELEMENTS):
            out += multipliers[element] * rates[element, _OUT, node]
            along += multipliers[element] * rates[element, _ALONG, node]
            up += multipliers[element] * rates[element, _UP, node]
        scratch.primers[node] = math.sqrt(out * out + along * along + up * up)
    reach = 0.0
    for element in range(ELEMENTS):
        reach += multipliers[element] * scratch.gaps[element]
    return reach


@internal
def _toward_least_propellant(scratch: Scratch, load: float) -> float:
    """From the weakest engine's thrust, move it to where the primer is long, as far as it fits."""
    weights, capacities, reach = scratch.weights, scratch.capacities, 0.0
    for node in range(_NODES):
        weights[node] = load * capacities[node]
    for _ in range(_PASSES):
        reach = _least_energy(scratch)
        for node in range(_NODES):
            primer = scratch.primers[node] + _FLOOR
            fullest = capacities[node] / primer
            weights[node] = min(weights[node] * primer, fullest) if node else fullest
    return reach


@internal
def _least_change(scratch: Scratch, reach: float) -> float:
    """Burn where the primer is longest, until the gaps are closed along the multipliers."""
    primers, change = scratch.primers, 0.0
    reach -= scratch.capacities[0] * primers[0]
    for _ in range(_BURNS):
        best = 1
        for node in range(2, _NODES):
            best = node if primers[node] > primers[best] else best
        burn = min(scratch.capacities[best], max(reach, 0.0) / primers[best])
        change, reach, primers[best] = change + burn, reach - burn * primers[best], 0.0
    return change


@internal
def estimate(
    first: Floats,
    last: Floats,
    duration: float,
    engine: Engine,
    scratch: Scratch,
) -> tuple[float, float]:
    """The share of an engine that a leg needs, and its velocity change below `MOST_LOAD`."""
    acceleration, exhaust_speed, scratch.capacities[0] = engine
    for node in range(1, _NODES):
        spent = acceleration * duration * (node - 0.5) / _BURNS / exhaust_speed
        scratch.capacities[node] = acceleration * duration / _BURNS / (1.0 - spent)
    _linearise(first, last, duration, scratch)
    for node in range(_NODES):
        scratch.weights[node] = scratch.capacities[node]
    reach, load = 0.0, 0.0
    for _ in range(_PASSES):
        reach, most = _least_energy(scratch), 0.0
        for node in range(_NODES):
            most += scratch.capacities[node] * scratch.primers[node]
            scratch.weights[node] = scratch.capacities[node] / (scratch.primers[node] + _FLOOR)
        load = reach / most  # any multipliers give a lower bound
        if not load < MOST_LOAD:
            return load, math.inf
    if load < _COASTING_LOAD:
        reach = _toward_least_propellant(scratch, load)
    return load, _least_change(scratch, reach)
