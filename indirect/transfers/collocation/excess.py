"""The action of an end with a free excess velocity. Its costates are Cartesian."""

import math
from typing import Any

from costates.jit import internal
from costates.lanes import call, load, splat, store
from costates.layout import CARTESIAN, COSTATE, POINT_ROWS, VELOCITY
from indirect.arrays import Floats
from indirect.shooting.ends import clear_bundle, entry
from indirect.shooting.flow_state import Flow
from indirect.shooting.problem import EndConditions
from indirect.transfers.collocation.links import Link


@internal
def _to_cartesian(flow: Flow, state: Floats, result: Floats, tangent: bool) -> None:
    clear_bundle(flow.bundle)
    for slot in range(CARTESIAN):
        flow.bundle[slot], flow.bundle[entry(slot, slot)] = state[slot], 1.0
    call(flow.to_cartesian, flow.bundle, flow.parameters, result, tangent)


@internal
def excess_action(flow: Flow, end: EndConditions, state: Floats, link: Link) -> float:
    """The penalty on a node for lying off its end. `link.burn` becomes the share that binds."""
    _to_cartesian(flow, end.state, flow.probe, False)
    _to_cartesian(flow, state, flow.reading, False)
    costates, softness, squared, action = link.costates, link.softness[0], 0.0, 0.0
    for slot in range(CARTESIAN):
        costates[slot] = link.estimate[slot] + (flow.reading[slot] - flow.probe[slot]) / softness
        squared += costates[slot] ** 2 if slot >= VELOCITY else 0.0
    link.burn = max(1.0 - end.excess_speed / (softness * math.sqrt(squared)), 0.0)
    for slot in range(CARTESIAN):
        costates[slot] *= link.burn if slot >= VELOCITY else 1.0
        action += 0.5 * softness * (costates[slot] ** 2 - link.estimate[slot] ** 2)
    return action


@internal
def add_excess(flow: Flow, state: Floats, link: Link, node: Any) -> None:
    """Add the gradient and Hessian of that penalty to a node."""
    point, costates, weight = flow.probe, link.costates, 1.0 / link.softness[0]
    _to_cartesian(flow, state, point, True)
    radial, squared = splat(0.0), 0.0
    for slot in range(VELOCITY, CARTESIAN):
        radial = radial + costates[slot] * load(point, POINT_ROWS + slot)
        squared += costates[slot] ** 2
    for slot in range(CARTESIAN):
        change = weight * load(point, POINT_ROWS + slot)
        if slot >= VELOCITY:
            along = (1.0 - link.burn) * weight * costates[slot] / squared if link.burn else 0.0
            change = link.burn * change + along * radial
        point[COSTATE + slot] = costates[slot]
        store(point, POINT_ROWS + COSTATE + slot, change)
    call(flow.from_cartesian, point, flow.parameters, flow.reading, True)
    for slot in range(CARTESIAN):
        node.gradient[slot] += flow.reading[COSTATE + slot]
        store(
            node.own, slot, load(node.own, slot) + load(flow.reading, POINT_ROWS + COSTATE + slot)
        )
