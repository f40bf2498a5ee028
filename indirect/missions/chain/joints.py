"""The action of a stop, which joins the last node of one leg to the first of the next.

A stop has *measures*, such as its distance from its body or the turn of its flyby. Each has bounds
that an augmented Lagrangian enforces, and may have a price.
"""

import math
from typing import Any

import numpy as np

from costates.jit import internal
from costates.lanes import call
from costates.layout import CARTESIAN, MASS, SLOTS, SPACE, VELOCITY
from indirect.arrays import Floats
from indirect.astro.kepler import coast
from indirect.astro.vectors import position, velocity
from indirect.missions.chain.tracks import interpolate
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import copy, dot
from indirect.transfers.collocation.blocks import TIME

IN, OUT = SIDES = (0, 1)
# The first measures are each side's offset from the body, then its time and mass, as in a node.
STAY, MASS_GAIN, SPEED_IN, SPEED_OUT, SPEED_GAIN, SPARE_TURN, SPARE_LIFT, MEASURES = range(
    2 * SLOTS, 2 * SLOTS + 8
)
LIFT_TERMS = 5

JOINT = np.dtype(
    [
        ("nodes", np.intp, len(SIDES)),  # or -1, before a launch and after the last stop
        ("rows", np.intp, 2),  # where its body's track starts and stops
        ("first_time", float),
        ("step", float),
        ("coast", float),  # forced, on each side
        ("grazing", float),  # the squared circular speed at a flyby's lowest periapsis
        ("lift", float, LIFT_TERMS),  # a polynomial in C3 for the launch mass, highest term first
        ("low", float, MEASURES),
        ("high", float, MEASURES),
        ("price", float, MEASURES),
        ("softness", float, MEASURES),
        ("estimate", float, MEASURES),
        ("multipliers", float, MEASURES),
        ("measures", float, MEASURES),
    ]
)
Joint = Any

_SLOWEST, _LEAST_TURN = 1e-4, 1e-3  # speeds, which round two corners


@internal
def measure_side(flow: Flow, joint: Joint, tracks: Floats, side: int, measures: Floats) -> None:
    """Of the node in `flow.probe`, once it has coasted to its stop."""
    node, craft, body = flow.probe, flow.reading, flow.trial
    call(flow.to_cartesian, node, flow.parameters, craft, False)
    later = joint.coast if side == IN else -joint.coast
    if later != 0.0:
        place, motion = coast(position(craft), velocity(craft), later)
        for axis in range(SPACE):
            craft[axis], craft[VELOCITY + axis] = place[axis], motion[axis]
    time, rows = node[TIME] + later, tracks[joint.rows[0] : joint.rows[1]]
    interpolate(rows, (time - joint.first_time) / joint.step, body)
    own = measures[SLOTS * side :]
    for slot in range(CARTESIAN):
        own[slot] = craft[slot] - body[slot]
    outward = complex(body[0], body[1])
    for first in (0, VELOCITY):  # these axes turn with the body, so multipliers last as it moves
        turned = complex(own[first], own[first + 1]) * abs(outward) / outward
        own[first], own[first + 1] = turned.real, turned.imag
    own[TIME], own[MASS] = time, node[MASS]


@internal
def measure_both(joint: Joint, measures: Floats) -> None:
    """Fill the measures that follow from those of the two sides."""
    before, after = measures[VELOCITY:CARTESIAN], measures[SLOTS + VELOCITY : SLOTS + CARTESIAN]
    squared_in, squared_out = dot(before, before), dot(after, after)
    speed_in, speed_out = math.sqrt(squared_in + _SLOWEST**2), math.sqrt(squared_out + _SLOWEST**2)
    measures[STAY] = measures[SLOTS + TIME] - measures[TIME]
    measures[MASS_GAIN] = measures[SLOTS + MASS] - measures[MASS]
    measures[SPEED_IN], measures[SPEED_OUT] = speed_in, speed_out
    measures[SPEED_GAIN] = speed_out - speed_in
    turn = math.sqrt(squared_in + squared_out - 2.0 * dot(before, after) + _LEAST_TURN**2)
    greatest = 2.0 * speed_in * joint.grazing / (joint.grazing + speed_in**2)
    measures[SPARE_TURN] = math.hypot(greatest, _LEAST_TURN) - turn
    lift = 0.0
    for term in range(LIFT_TERMS):
        lift = lift * squared_out + joint.lift[term]
    measures[SPARE_LIFT] = lift - measures[SLOTS + MASS]


@internal
def joint_action(flow: Flow, joint: Joint, tracks: Floats, states: Floats) -> float:
    """The prices and penalties of a stop, whose measures and multipliers are brought up to date."""
    measures, action = joint.measures, 0.0
    for side in SIDES:
        if joint.nodes[side] >= 0:
            copy(flow.probe[:SLOTS], states[joint.nodes[side]])
            measure_side(flow, joint, tracks, side, measures)
    measure_both(joint, measures)
    for row in range(MEASURES):
        softness, estimate = joint.softness[row], joint.estimate[row]
        shifted = measures[row] + softness * estimate
        multiplier = (shifted - min(max(shifted, joint.low[row]), joint.high[row])) / softness
        joint.multipliers[row] = multiplier
        action += joint.price[row] * measures[row] + 0.5 * softness * (multiplier**2 - estimate**2)
    return action
