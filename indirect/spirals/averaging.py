"""Average a model's rates over the longitude, with the quadrature split at switches and shadows.

The Hamiltonian is continuous at a switch, so there the average of its derivatives is the derivative
of its average. At the edges of a shadow it jumps, and their motion adds to the costates' rates.
"""

import math

import numpy as np

from costates.jit import internal
from costates.lanes import call, load, store
from costates.layout import (
    COAST_HAMILTONIAN,
    COSTATE,
    FIRST_SIDE,
    POINT,
    POINT_ROWS,
    SLOTS,
    SMOOTHING,
)
from indirect.arrays import Floats
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import copy
from indirect.shooting.switches import switching
from indirect.spirals.exact_flight import thrust_gain
from indirect.spirals.slots import CLOCK, DARKNESS, LONGITUDE, LONGITUDE_COSTATE, F, G
from indirect.spirals.sunlight import Sunlight, aim_at_sun

_PANELS, _DARK_PANELS, _EDGE_STEP = 12, 2, 0.4  # in a turn, and in an eclipse
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_SHADOW_SAMPLES, _ITERATIONS, _SETTLED = 16, 40, 1e-12
_SWITCHING, _SWITCHING_SLOPE, _LIGHT, _LIGHT_SLOPE = range(4)
_SUM = 1  # a row of `flow.rates`


@internal
def _read(flow: Flow, what: int, longitude: float) -> float:
    """One function of the point in `flow.trial`, at a longitude."""
    flow.trial[LONGITUDE] = longitude
    if what < _LIGHT:
        return switching(flow, flow.trial)[what]
    copy(flow.probe[:SLOTS], flow.trial)
    flow.probe[COSTATE] = -1.0  # so that the kernel gives the boundary's gradient too
    call(flow.boundaries, flow.probe, flow.parameters, flow.reading, False)
    return float(flow.reading[0 if what == _LIGHT else LONGITUDE_COSTATE])


@internal
def _root(flow: Flow, what: int, low: float, high: float) -> float:
    """A bracketed zero, by the Illinois method."""
    at_low, at_high = _read(flow, what, low), _read(flow, what, high)
    for _ in range(_ITERATIONS):
        middle = high - at_high * (high - low) / (at_high - at_low)
        value = _read(flow, what, middle)
        if abs(middle - high) < _SETTLED or value == 0.0:
            return middle
        low, at_low = (high, at_high) if value * at_high < 0.0 else (low, 0.5 * at_low)
        high, at_high = middle, value
    return high


@internal
def _add_gauss(
    flow: Flow, kernel: int, start: float, end: float, weight: float, with_gain: bool
) -> float:
    """Add a kernel's weighted integral to the sum. Returns that of thrust's gain, if asked."""
    half, gain = 0.5 * (end - start), 0.0
    for node in range(len(_NODES)):
        flow.trial[LONGITUDE] = start + half * (1.0 + _NODES[node])
        call(kernel, flow.trial, flow.parameters, flow.probe, False)
        for row in range(POINT_ROWS):
            added = (weight * half * _WEIGHTS[node]) * load(flow.probe, row)
            store(flow.rates[_SUM], row, load(flow.rates[_SUM], row) + added)
        if with_gain:
            gain += half * _WEIGHTS[node] * thrust_gain(flow, flow.trial)
    return gain


@internal
def _add_monotone(flow: Flow, start: float, end: float, weight: float, with_gain: bool) -> float:
    """The same under the best throttle, where that switches at most once."""
    burns_first, burns_last = (
        _read(flow, _SWITCHING, start) < 0.0,
        _read(flow, _SWITCHING, end) < 0.0,
    )
    switch = end if burns_first == burns_last else _root(flow, _SWITCHING, start, end)
    gain = _add_gauss(
        flow, flow.burn if burns_first else flow.coast, start, switch, weight, with_gain
    )
    if switch != end:
        gain += _add_gauss(
            flow, flow.burn if burns_last else flow.coast, switch, end, weight, with_gain
        )
    return gain


@internal
def _add_arc(
    flow: Flow, start: float, end: float, panels: int, weight: float, with_gain: bool
) -> float:
    """The same over any arc."""
    width, gain = (end - start) / panels, 0.0
    for panel in range(panels):
        low, high = start + width * panel, start + width * (panel + 1)
        if flow.parameters[SMOOTHING] > 0.0:
            gain += _add_gauss(flow, flow.smoothed, low, high, weight, with_gain)
            continue
        (first, leaving), (last, reaching) = _margin(flow, low), _margin(flow, high)
        is_near = min(abs(first), abs(last)) < width * (abs(leaving) + abs(reaching))
        if is_near and first * last > 0.0 > leaving * reaching:
            turn = _root(flow, _SWITCHING_SLOPE, low, high)
            gain, low = gain + _add_monotone(flow, low, turn, weight, with_gain), turn
        gain += _add_monotone(flow, low, high, weight, with_gain)
    return gain


@internal
def _margin(flow: Flow, longitude: float) -> tuple[float, float]:
    flow.trial[LONGITUDE] = longitude
    return switching(flow, flow.trial)


@internal
def _deepest(flow: Flow) -> float:
    """The longitude at which the orbit is nearest to the shadow's axis; NaN if none is near."""
    spacing, nearest, least = math.tau / _SHADOW_SAMPLES, 0.0, math.inf
    for sample in range(_SHADOW_SAMPLES):
        # The model's measure is scaled by the squared distance, which would hide a far shadow.
        light = _read(flow, _LIGHT, spacing * sample) * _nearness(flow.trial) ** 2
        if light < least:
            nearest, least = spacing * sample, light
    way = spacing if _read(flow, _LIGHT_SLOPE, nearest) < 0.0 else -spacing
    for _ in range(_SHADOW_SAMPLES // 2):
        if way * _read(flow, _LIGHT_SLOPE, nearest + way) >= 0.0:
            return _root(flow, _LIGHT_SLOPE, nearest, nearest + way)
        nearest += way
    return math.nan


@internal
def _nearness(point: Floats) -> float:
    return float(
        1.0 + point[F] * math.cos(point[LONGITUDE]) + point[G] * math.sin(point[LONGITUDE])
    )


@internal
def _edge(flow: Flow, inside: float, step: float) -> float:
    for _ in range(_SHADOW_SAMPLES):
        if _read(flow, _LIGHT, inside + step) > 0.0:
            break
        inside += step
    return _root(flow, _LIGHT, inside, inside + step)


@internal
def _add_light_gradient(flow: Flow, factor: float) -> None:
    """Add a multiple of what `_read` last found to the rates of the costates."""
    for slot in range(COSTATE, POINT):
        flow.rates[_SUM, slot] += factor * flow.reading[slot]


@internal
def _take_eclipse_away(flow: Flow, fading: float) -> float:
    """Take what thrust does in the shadow off the sum. Returns what that adds to the gain.

    An eclipse's length goes as the square root of its depth. One that is shallower than `fading`
    counts for less, which keeps the rates smooth.
    """
    deepest, darkness = _deepest(flow), flow.parameters[DARKNESS]
    share = min(-_read(flow, _LIGHT, deepest) / fading, 1.0)
    if math.isnan(deepest) or share <= 0.0:
        return 0.0
    fade, fade_slope = share**2 * (3.0 - 2.0 * share), 6.0 * share * (1.0 - share) / fading
    entry, exit_ = _edge(flow, deepest, -_EDGE_STEP), _edge(flow, deepest, _EDGE_STEP)
    lost = _add_arc(flow, entry, exit_, _DARK_PANELS, -darkness * fade, True)
    width = (exit_ - entry) / _DARK_PANELS
    for panel in range(_DARK_PANELS):
        _add_gauss(
            flow,
            flow.coast,
            entry + panel * width,
            entry + (panel + 1) * width,
            darkness * fade,
            False,
        )
    for edge, outward in ((entry, -1.0), (exit_, 1.0)):
        flow.trial[LONGITUDE] = edge
        pull = outward * darkness * fade * thrust_gain(flow, flow.trial)
        _add_light_gradient(flow, -pull / _read(flow, _LIGHT_SLOPE, edge))
    _read(flow, _LIGHT, deepest)
    _add_light_gradient(flow, -darkness * fade_slope * lost)
    return float(-darkness * fade * lost)


@internal
def mean_rates(
    flow: Flow,
    sunlight: Sunlight,
    fading: float,
    point: Floats,
    rates: Floats,
    with_hamiltonian: bool,
) -> float:
    """Fill the mean rates by the sweep."""
    copy(flow.trial[:POINT], point)
    flow.trial[CLOCK], flow.parameters[FIRST_SIDE] = 0.0, 1.0
    for slot in range(POINT):
        flow.rates[_SUM, slot] = 0.0
    hamiltonian = _add_arc(flow, 0.0, math.tau, _PANELS, 1.0, with_hamiltonian)
    if flow.parameters[DARKNESS] > 0.0:
        aim_at_sun(flow, sunlight, point[CLOCK], 0.0)
        hamiltonian += _take_eclipse_away(flow, fading)
    for sample in range(_PANELS * len(_NODES) if with_hamiltonian else 0):
        flow.trial[LONGITUDE] = math.tau * sample / (_PANELS * len(_NODES))
        call(flow.primer, flow.trial, flow.parameters, flow.reading, False)
        hamiltonian += flow.reading[COAST_HAMILTONIAN] * math.tau / (_PANELS * len(_NODES))
    flow.parameters[FIRST_SIDE] = 0.0
    for slot in range(POINT):
        rates[slot] = flow.rates[_SUM, slot] / math.tau
    rates[LONGITUDE_COSTATE] = 0.0
    return hamiltonian / math.tau
