"""Fly the exact equations, in *spans* of at most a revolution.

Each span has its own parabola for the Sun, and counts its clock from zero. The points at which
spans start are kept, so that any time can be sampled without flying all that went before.
"""

import math
from typing import Any

import numpy as np

from costates.jit import compiled, internal
from costates.lanes import call, splat, store
from costates.layout import (
    COAST_HAMILTONIAN,
    COST_RATE,
    COSTATE,
    LANES,
    MASS,
    POINT,
    POINT_ROWS,
    SLOTS,
    SMOOTHING,
    SPACE,
)
from indirect.arrays import Floats
from indirect.shooting.ends import entry
from indirect.shooting.flow import fly, propagate, start_flow
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import copy, dot, norm
from indirect.shooting.stepper import copy_bundle
from indirect.shooting.switches import switching
from indirect.spirals.slots import CLOCK, DARKNESS, LONGITUDE, LONGITUDE_COSTATE, THRUST, F, G, P
from indirect.spirals.sunlight import Sunlight, aim_at_sun

SPAN = np.dtype(
    [
        ("start", float),
        ("length", float),
        ("darkness", float),
        ("graze", np.intp),  # the number of that which it starts with, or -1
        ("push", float),  # its multiplier
        ("gauge", np.intp),  # the address of the kernel that measures what is grazed
    ]
)
Span = Any

_LIGHTEST, _NARROWEST = 1e-3, 1e-3  # a mass, and 1 - e^2: beyond these a trial is given up


@internal
def is_sound(point: Floats) -> bool:
    """Whether a point has mass, and is on an ellipse."""
    return bool(
        point[MASS] > _LIGHTEST
        and point[P] > 0.0
        and 1.0 - point[F] ** 2 - point[G] ** 2 > _NARROWEST
    )


@internal
def thrust_gain(flow: Flow, point: Floats) -> float:
    """What the best throttle adds to the Hamiltonian. The `primer` kernel's results are left."""
    value, smoothing = switching(flow, point)[0], flow.parameters[SMOOTHING]
    call(flow.primer, point, flow.parameters, flow.reading, False)
    primer = norm(flow.reading[:SPACE])
    value += primer - math.hypot(primer, smoothing)
    return float(0.5 * flow.reading[COST_RATE] * (value - math.hypot(value, smoothing)))


@internal
def _begin_span(flow: Flow, sunlight: Sunlight, span: Span) -> float:
    """Restart the clock of `flow.bundle`, and return what it read."""
    point = flow.bundle
    clock, point[CLOCK] = point[CLOCK], 0.0
    pace = (point[P] / (1.0 - point[F] ** 2 - point[G] ** 2)) ** 1.5
    aim_at_sun(flow, sunlight, clock, 0.5 * span.length * pace * flow.parameters[THRUST])
    flow.parameters[DARKNESS], flow.switch_count, flow.crossing_count = span.darkness, 0, 0
    return float(clock)


@internal
def _read_gauge(flow: Flow, gauge: int, point: Floats, tangent: bool) -> None:
    """Leave a boundary's function first in `flow.trial`, and its gradient as its costates."""
    copy_bundle(flow.probe, point, tangent)
    for slot in range(SLOTS):
        flow.probe[COSTATE + slot] = -1.0 if slot == 0 else 0.0
        if tangent:
            store(flow.probe, POINT_ROWS + COSTATE + slot, splat(0.0))
    call(gauge, flow.probe, flow.parameters, flow.trial, tangent)


@internal
def _keep_hamiltonian(flow: Flow, tangent: bool) -> None:
    """Turn the normal in `flow.trial` square to the path, as it is at the exact place of a graze.

    A push at a slightly wrong place would otherwise move the best arrival by far.
    """
    call(flow.coast, flow.bundle, flow.parameters, flow.probe, False)
    rising = dot(flow.trial[COSTATE:POINT], flow.probe[:SLOTS])
    flow.trial[LONGITUDE_COSTATE] -= rising / flow.probe[LONGITUDE]
    if tangent:  # what is left is as small as the thrust
        store(flow.trial, POINT_ROWS + LONGITUDE_COSTATE, splat(0.0))


@internal
def _graze(flow: Flow, span: Span, lane: int, light: Floats, tangent: bool) -> None:
    """Push the costates along a boundary's normal. `light` gets its function, then the tangents."""
    _read_gauge(flow, span.gauge, flow.bundle, tangent)
    _keep_hamiltonian(flow, tangent)
    light[0] = flow.trial[0]
    for slot in range(COSTATE, POINT):
        flow.bundle[slot] += span.push * flow.trial[slot]
        for each in range(LANES if tangent else 0):
            own = flow.trial[slot] if each == lane else 0.0
            flow.bundle[entry(slot, each)] += span.push * flow.trial[entry(slot, each)] + own
    for each in range(LANES if tangent else 0):
        light[1 + each] = flow.trial[entry(0, each)]


@compiled
def exact_rates(flow: Flow, sunlight: Sunlight, span: Span, point: Floats, rates: Floats) -> float:
    """Fill the rates at a point, and return the Hamiltonian."""
    copy(flow.bundle[:POINT], point)
    _begin_span(flow, sunlight, span)
    start_flow(flow)
    call(flow.field, flow.bundle, flow.parameters, flow.probe, False)
    copy(rates, flow.probe)
    gain = thrust_gain(flow, flow.bundle)
    return float(gain + flow.reading[COAST_HAMILTONIAN])


@internal
def _fly_span(flow: Flow, span: Span, sweep: float, clock: float, tangent: bool) -> bool:
    has_flown = fly(flow, 0.0, min(span.length, sweep - span.start), tangent)
    flow.bundle[CLOCK] += clock
    return has_flown and is_sound(flow.bundle)


@compiled
def fly_exactly(
    flow: Flow,
    sunlight: Sunlight,
    spans: np.ndarray,
    sweep: float,
    lights: Floats,
    first_lane: int,
    tangent: bool,
) -> bool:
    """Carry `flow.bundle` through a sweep. The first graze's push is varied along `first_lane`."""
    for span in spans:
        clock = _begin_span(flow, sunlight, span)
        if span.graze >= 0:
            _graze(flow, span, first_lane + span.graze, lights[span.graze], tangent)
        if not _fly_span(flow, span, sweep, clock, tangent):
            return False
    return sweep > 0.0


@compiled
def record_flight(
    flow: Flow, sunlight: Sunlight, spans: np.ndarray, sweep: float, nodes: Floats, events: Floats
) -> tuple[int, int]:
    """Keep the point that starts each span, and each switch and crossing. Returns their counts.

    It stops early if it fails, or if `events` is full.
    """
    count, light = 0, np.empty(1)
    for number in range(len(spans)):
        span = spans[number]
        clock = _begin_span(flow, sunlight, span)
        if span.graze >= 0:
            _graze(flow, span, -1, light, False)
        copy(nodes[number], flow.bundle)
        nodes[number, CLOCK] = clock
        has_flown = _fly_span(flow, span, sweep, clock, False)
        if not has_flown or count + flow.switch_count + flow.crossing_count > len(events):
            return number + 1, count
        count = _keep(events, count, span.start, flow.switch_times[: flow.switch_count])
        count = _keep(events, count, span.start, flow.crossing_times[: flow.crossing_count])
    return len(spans), count


@internal
def _keep(events: Floats, count: int, start: float, sweeps: Floats) -> int:
    for index in range(len(sweeps)):
        events[count + index] = start + sweeps[index]
    return count + len(sweeps)


@internal
def _sample_span(
    flow: Flow,
    sunlight: Sunlight,
    span: Span,
    node: Floats,
    sweeps: Floats,
    points: Floats,
    lights: Floats,
) -> None:
    copy(flow.bundle[:POINT], node)
    clock = _begin_span(flow, sunlight, span)
    start_flow(flow)
    # Every sampling takes the steps of the whole span, so that samples are smooth in their times.
    propagate(
        flow, 0.0, max(span.length, sweeps[-1]), False, flow.field != flow.smoothed, sweeps, points
    )
    for row in range(len(sweeps)):
        if flow.boundary_count:
            _read_gauge(flow, flow.boundaries, points[row], False)
            lights[row] = flow.trial[0]
        points[row, CLOCK] += clock


@compiled
def sample_flight(
    flow: Flow,
    sunlight: Sunlight,
    spans: np.ndarray,
    nodes: Floats,
    sweeps: Floats,
    points: Floats,
    lights: Floats,
) -> None:
    """Fill `points`, and the shadow's function, at rising sweeps. `nodes` start the spans."""
    first, number, own = 0, 0, np.empty(len(sweeps))
    while first < len(sweeps):
        while number + 1 < len(spans) and spans[number + 1].start <= sweeps[first]:
            number += 1
        span, stop = spans[number], first
        while stop < len(sweeps) and (
            number + 1 == len(spans) or sweeps[stop] < spans[number + 1].start
        ):
            own[stop], stop = max(sweeps[stop] - span.start, 0.0), stop + 1
        _sample_span(
            flow,
            sunlight,
            span,
            nodes[number],
            own[first:stop],
            points[first:stop],
            lights[first:stop],
        )
        first = stop
