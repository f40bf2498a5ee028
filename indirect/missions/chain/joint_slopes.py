"""The derivatives of a joint's action, by differences and the chain rule.

A side's measures are smooth in its node. The others bend sharply where an excess speed is small,
and so are differenced apart, by the sides' measures, with a far smaller nudge.
"""

from typing import Any

import numpy as np

from costates.jit import internal
from costates.layout import CARTESIAN, SLOTS, VELOCITY
from indirect.arrays import Floats
from indirect.missions.chain.joints import (
    IN,
    MEASURES,
    OUT,
    SIDES,
    SPEED_IN,
    Joint,
    measure_both,
    measure_side,
)
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import add_scaled, copy, dot
from indirect.transfers.collocation.bending import PROBE
from indirect.transfers.collocation.blocks import Nodes

_NUDGE, _FINE_NUDGE = 2.0**-14, 2.0**-20  # exact beside any time; they suit second differences
_BOTH = len(SIDES) * SLOTS

SLOPES = np.dtype(
    [
        ("ahead", float, (_BOTH, MEASURES)),  # the measures, with one thing nudged either way
        ("behind", float, (_BOTH, MEASURES)),
        ("crossed", float, MEASURES),  # and with two
        ("outer", float, (_BOTH, MEASURES)),  # their derivatives by the sides' measures
        ("inner", float, (_BOTH, SLOTS)),  # those of a side's, by its node
        ("weights", float, MEASURES),  # the action's derivatives by the measures
        ("gradient", float, _BOTH),  # and its first and second by the sides' measures
        ("hessian", float, (_BOTH, _BOTH)),
        ("product", float, _BOTH),
    ]
)
Slopes = Any


@internal
def _stiffness(joint: Joint, row: int) -> float:
    is_active = joint.multipliers[row] != 0.0 or joint.low[row] == joint.high[row]
    return 1.0 / joint.softness[row] if is_active else 0.0


@internal
def _bend(joint: Joint, work: Slopes, first: int, second: int, row: int) -> float:
    """A measure's second difference."""
    here, one = joint.measures[row], work.ahead[first, row]
    if first == second:
        return float(one - 2.0 * here + work.behind[first, row])
    return float(work.crossed[row] - one - work.ahead[second, row] + here)


@internal
def _nudge_measures(joint: Joint, first: int, second: int, nudge: float, measures: Floats) -> None:
    copy(measures, joint.measures)
    measures[first] += nudge
    measures[second] += nudge * (second != first)
    measure_both(joint, measures)


@internal
def _by_measures(joint: Joint, work: Slopes) -> None:
    add_scaled(work.weights, joint.price, 1.0, joint.multipliers)
    for first in range(_BOTH):
        _nudge_measures(joint, first, first, _FINE_NUDGE, work.ahead[first])
        _nudge_measures(joint, first, first, -_FINE_NUDGE, work.behind[first])
        for row in range(MEASURES):
            work.outer[first, row] = (work.ahead[first, row] - work.behind[first, row]) / (
                2.0 * _FINE_NUDGE
            )
        work.gradient[first] = dot(work.weights, work.outer[first])
        for second in range(first + 1):
            total = 0.0
            for row in range(MEASURES):
                total += _stiffness(joint, row) * work.outer[first, row] * work.outer[second, row]
            if VELOCITY <= first % SLOTS < CARTESIAN and VELOCITY <= second % SLOTS < CARTESIAN:
                _nudge_measures(joint, first, second, _FINE_NUDGE, work.crossed)
                for row in range(SPEED_IN, MEASURES):
                    total += (
                        work.weights[row] * _bend(joint, work, first, second, row) / _FINE_NUDGE**2
                    )
            work.hessian[first, second] = work.hessian[second, first] = total


@internal
def _nudge_node(
    flow: Flow,
    joint: Joint,
    tracks: Floats,
    states: Floats,
    first: int,
    second: int,
    nudge: float,
    measures: Floats,
) -> None:
    copy(flow.probe[:SLOTS], states[joint.nodes[first // SLOTS]])
    flow.probe[first % SLOTS] += nudge
    flow.probe[second % SLOTS] += nudge * (second != first)
    measure_side(flow, joint, tracks, first // SLOTS, measures)


@internal
def _add_side(
    flow: Flow, joint: Joint, tracks: Floats, states: Floats, side: int, node: Any, work: Slopes
) -> None:
    """Add the gradient, and the part of the Hessian that comes from the side's own curvature."""
    start = SLOTS * side
    for first in range(start, start + SLOTS):
        _nudge_node(flow, joint, tracks, states, first, first, _NUDGE, work.ahead[first])
        _nudge_node(flow, joint, tracks, states, first, first, -_NUDGE, work.behind[first])
        for slot in range(SLOTS):
            change = work.ahead[first, start + slot] - work.behind[first, start + slot]
            work.inner[first, slot] = change / (2.0 * _NUDGE)
        node.gradient[first - start] += dot(work.inner[first], work.gradient[start:])
        for second in range(start, first + 1):
            _nudge_node(flow, joint, tracks, states, first, second, _NUDGE, work.crossed)
            total = 0.0
            for row in range(start, start + CARTESIAN):
                total += work.gradient[row] * _bend(joint, work, first, second, row) / _NUDGE**2
            node.own[first - start, second - start] += total
            node.own[second - start, first - start] += total * (first != second)


@internal
def _unknowns(joint: Joint) -> tuple[int, int]:
    return SLOTS * (joint.nodes[IN] < 0), _BOTH - SLOTS * (joint.nodes[OUT] < 0)


@internal
def add_joint(
    flow: Flow, joint: Joint, tracks: Floats, states: Floats, nodes: Nodes, work: Slopes
) -> None:
    """Add the gradient and Hessian of the last `joint_action` to its nodes."""
    _by_measures(joint, work)
    for side in SIDES:
        if joint.nodes[side] >= 0:
            _add_side(flow, joint, tracks, states, side, nodes[joint.nodes[side]], work)
    start, stop = _unknowns(joint)
    for first in range(start, stop):
        node, own = nodes[joint.nodes[first // SLOTS]], first // SLOTS * SLOTS
        for row in range(_BOTH):
            work.product[row] = dot(work.inner[first], work.hessian[row, own:])
        for second in range(own, stop):
            value = dot(work.inner[second], work.product[second // SLOTS * SLOTS :])
            block = node.own if second < own + SLOTS else node.onward
            block[first % SLOTS, second % SLOTS] += value


@internal
def add_joint_bend(
    flow: Flow,
    joint: Joint,
    tracks: Floats,
    states: Floats,
    step: Floats,
    work: Slopes,
    bend: Floats,
) -> None:
    """Add the pull of a step's second-order effect to `bend`. `work` is as `add_joint` left it."""
    for way, moved in ((PROBE, work.ahead[0]), (-PROBE, work.behind[0])):
        copy(moved, joint.measures)
        for side in SIDES:
            index = joint.nodes[side]
            if index >= 0:
                add_scaled(flow.probe[:SLOTS], states[index], way, step[index])
                measure_side(flow, joint, tracks, side, moved)
        measure_both(joint, moved)
    for row in range(MEASURES):
        work.crossed[row] = _stiffness(joint, row) * 0.5 * _bend(joint, work, 0, 0, row) / PROBE**2
    for row in range(_BOTH):
        work.product[row] = dot(work.crossed, work.outer[row])
    start, stop = _unknowns(joint)
    for unknown in range(start, stop):
        pull = dot(work.inner[unknown], work.product[unknown // SLOTS * SLOTS :])
        bend[joint.nodes[unknown // SLOTS], unknown % SLOTS] -= pull
