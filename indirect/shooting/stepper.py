"""One step of Dormand and Prince's eighth-order method, and the polynomial that spans it.

See Hairer, Norsett and Wanner, "Solving Ordinary Differential Equations I", 1993, section II.10.
"""

import math

import numpy as np
from scipy.integrate import DOP853

from costates.jit import internal
from costates.lanes import call, load, splat, store
from costates.layout import BUNDLE_ROWS, POINT, POINT_ROWS, SLOTS
from indirect.arrays import Floats
from indirect.shooting.flow_state import DENSE_STAGES, DENSE_TERMS, STAGES, Flow

ORDER = 8
END = STAGES  # the stage at the end of a step, which also starts the next

_WEIGHTS = np.zeros((DENSE_STAGES, DENSE_STAGES))
_WEIGHTS[:STAGES, :STAGES] = DOP853.A
_WEIGHTS[END, :STAGES] = DOP853.B
_WEIGHTS[END + 1 :] = DOP853.A_EXTRA
_FIFTH_ORDER_ERROR, _THIRD_ORDER_ERROR = DOP853.E5.copy(), DOP853.E3.copy()
_THIRD_ORDER_WEIGHT = 0.01

# The dense polynomial's first three terms match the values and slopes at both ends.
_FIRST, _LAST = np.eye(DENSE_STAGES)[[0, END]]
_DENSE_WEIGHTS = np.vstack(
    [_WEIGHTS[END], _FIRST - _WEIGHTS[END], 2 * _WEIGHTS[END] - _FIRST - _LAST, DOP853.D]
)


@internal
def rows_in_use(tangent: bool) -> int:
    """How much of a bundle holds data."""
    return BUNDLE_ROWS if tangent else POINT_ROWS


@internal
def copy_bundle(target: Floats, source: Floats, tangent: bool) -> None:
    """Copy a point and, with `tangent`, its derivatives."""
    for row in range(rows_in_use(tangent)):
        store(target, row, load(source, row))


@internal
def _mix_rates(
    flow: Flow, target: Floats, keep: float, step: float, weights: Floats, count: int, tangent: bool
) -> None:
    """target = keep * bundle + step * (the first `count` rates, weighted)."""
    rates = flow.rates
    for row in range(0, rows_in_use(tangent), 2):  # two rows at a time hide the adder's latency
        upper, lower = splat(0.0), splat(0.0)
        for stage in range(count):
            upper = upper + weights[stage] * load(rates, stage * BUNDLE_ROWS + row)
            lower = lower + weights[stage] * load(rates, stage * BUNDLE_ROWS + row + 1)
        store(target, row, keep * load(flow.bundle, row) + step * upper)
        store(target, row + 1, keep * load(flow.bundle, row + 1) + step * lower)


@internal
def try_step(flow: Flow, step: float, tangent: bool) -> float:
    """Step from `flow.bundle` to `flow.trial`, and return the error in tolerances.

    The first rate must be in place. Only the point enters the error, so a flow takes the same steps
    with and without its tangent, and the tangent is the exact derivative of those steps.
    """
    for stage in range(1, END + 1):
        _mix_rates(flow, flow.trial, 1.0, step, _WEIGHTS[stage], stage, tangent)
        call(flow.field, flow.trial, flow.parameters, flow.rates[stage], tangent)
    _mix_rates(flow, flow.probe, 0.0, step, _FIFTH_ORDER_ERROR, END + 1, False)
    _mix_rates(flow, flow.reading, 0.0, step, _THIRD_ORDER_ERROR, END + 1, False)
    fifth, third = 0.0, 0.0
    for slot in range(POINT):
        is_angle = slot < SLOTS and flow.is_angle[slot]  # its size says nothing of its accuracy
        scale = 1.0 if is_angle else 1.0 / max(1.0, abs(flow.bundle[slot]))
        fifth += (scale * flow.probe[slot]) ** 2
        third += (scale * flow.reading[slot]) ** 2
    if fifth == 0.0:
        return 0.0
    both = fifth + _THIRD_ORDER_WEIGHT * third
    return float(fifth / (flow.tolerance * math.sqrt(POINT * both)))


@internal
def fit_dense(flow: Flow, step: float, tangent: bool) -> None:
    """Prepare `interpolate` for the step just tried."""
    for stage in range(END + 1, DENSE_STAGES):
        _mix_rates(flow, flow.probe, 1.0, step, _WEIGHTS[stage], stage, tangent)
        call(flow.field, flow.probe, flow.parameters, flow.rates[stage], tangent)
    for term in range(DENSE_TERMS):
        _mix_rates(flow, flow.dense[term], 0.0, step, _DENSE_WEIGHTS[term], DENSE_STAGES, tangent)


@internal
def interpolate(flow: Flow, target: Floats, fraction: float, tangent: bool) -> None:
    """Write the bundle at `fraction` of the step into `target`."""
    for row in range(rows_in_use(tangent)):
        total, factor = load(flow.bundle, row), 1.0
        for term in range(DENSE_TERMS):
            factor *= 1.0 - fraction if term % 2 else fraction
            total = total + factor * load(flow.dense, term * BUNDLE_ROWS + row)
        store(target, row, total)
