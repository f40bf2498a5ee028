"""Newton's method on the action of a chain."""

import math
from typing import NamedTuple

import numpy as np

from costates.jit import compiled, internal
from costates.lanes import call, load, splat, store
from costates.layout import SLOTS
from indirect.arrays import Floats
from indirect.missions.chain.joint_slopes import SLOPES, add_joint, add_joint_bend
from indirect.missions.chain.joints import IN, OUT, joint_action
from indirect.shooting.defects import load_problem
from indirect.shooting.flow_state import Flow
from indirect.shooting.problem import LEAST_COST, Problem
from indirect.transfers.collocation.bending import PROBE, add_gap
from indirect.transfers.collocation.blocks import (
    NODE,
    TIME,
    WORK_BLOCKS,
    Nodes,
    add_square,
    clear,
    solve,
)
from indirect.transfers.collocation.descent import (
    FIRST_DAMPING,
    damped_step,
    gains_enough,
    has_converged,
    move,
    next_damping,
    shorter_share,
)
from indirect.transfers.collocation.links import Links, add_link, link_action
from indirect.transfers.revolutions import LONGITUDE

_WORK_PER_JOINT = 15  # in links


class Arrays(NamedTuple):
    """A chain as compiled code sees it. A link has the index of the node that it reaches."""

    states: Floats
    links: Links
    joints: np.ndarray
    tracks: Floats


@internal
def _stretch(chain: Arrays, index: int) -> float:
    """Nodes are free to slide, so each link pays to keep its own angle."""
    states = chain.states
    return states[index, LONGITUDE] - states[index - 1, LONGITUDE] - chain.links[index].length


@internal
def _action(flow: Flow, chain: Arrays) -> float:
    states, links, joints, tracks = chain
    total = 0.0
    for leg in range(len(joints) - 1):
        for index in range(joints[leg].nodes[OUT] + 1, joints[leg + 1].nodes[IN] + 1):
            total += link_action(flow, states[index - 1], states[index], links[index], False)
            total += 0.5 * links[index].tension * _stretch(chain, index) ** 2
            if math.isnan(total):
                return total
    for stop in range(len(joints)):
        total += joint_action(flow, joints[stop], tracks, states)
    return total


@internal
def _linearise(flow: Flow, chain: Arrays, nodes: Nodes, blocks: Floats, work: np.ndarray) -> bool:
    states, links, joints, tracks = chain
    for index in range(len(nodes)):
        clear(nodes[index].own)
        clear(nodes[index].onward)
        store(nodes[index].gradient, 0, splat(0.0))
    for leg in range(len(joints) - 1):
        for index in range(joints[leg].nodes[OUT] + 1, joints[leg + 1].nodes[IN] + 1):
            left, right, pair = states[index - 1], states[index], nodes[index - 1 :]
            if not add_link(flow, left, right, links[index], pair, blocks[index], False):
                return False
            slopes = blocks[0, 0]  # no link reaches the first node
            clear(slopes)
            slopes[0, LONGITUDE], slopes[1, LONGITUDE] = -1.0, 1.0
            add_square(pair, links[index].tension, _stretch(chain, index), slopes[0], slopes[1])
    for stop in range(len(joints)):
        add_joint(flow, joints[stop], tracks, states, nodes, work[stop])
    return True


@internal
def _fill_bend(
    flow: Flow, chain: Arrays, step: Floats, blocks: Floats, work: np.ndarray, bend: Floats
) -> None:
    """As in `collocation.bending`, but for the solve. A link's longitude is all that drifts."""
    states, _, joints, tracks = chain
    middle, rates, gap = flow.probe, flow.reading, flow.trial
    for index in range(len(bend)):
        store(bend, index, splat(0.0))
    for leg in range(len(joints) - 1):
        for index in range(joints[leg].nodes[OUT] + 1, joints[leg + 1].nodes[IN] + 1):
            store(gap, 0, splat(0.0))
            for way in (-PROBE, 0.0, PROBE):
                left = load(states, index - 1) + way * load(step, index - 1)
                right = load(states, index) + way * load(step, index)
                store(middle, 0, right + (-1.0) * left)
                duration = middle[TIME]
                store(middle, 0, 0.5 * (left + right))
                call(flow.coast, middle, flow.parameters, rates, False)
                gap[LONGITUDE] -= (0.5 if way else -1.0) / PROBE**2 * duration * rates[LONGITUDE]
            add_gap(blocks[index], gap, bend[index - 1 :])
    for stop in range(len(joints)):
        add_joint_bend(flow, joints[stop], tracks, states, step, work[stop], bend)


@compiled
def descend_chain(
    flow: Flow,
    problem: Problem,
    states: Floats,
    links: Links,
    joints: np.ndarray,
    tracks: Floats,
    metric: Floats,
    enough: float,
    iterations: int,
) -> tuple[float, bool]:
    """Lower the action by moving `states`. Returns it, and whether under `enough` is left to gain.

    Only the parameters of `problem` count. `metric` weighs each state in the damping.
    """
    load_problem(flow, problem, LEAST_COST, states[0])
    chain, step = Arrays(states, links, joints, tracks), np.empty_like(states)
    nodes, factors = np.empty(len(states), NODE), np.empty(len(states), NODE)
    blocks, work = np.empty((len(states), WORK_BLOCKS, SLOTS, SLOTS)), np.empty(len(joints), SLOPES)
    bend = np.empty_like(states)
    action, damping = _action(flow, chain), FIRST_DAMPING
    for _ in range(iterations):
        flow.steps_left -= len(states) + _WORK_PER_JOINT * len(joints)
        if math.isnan(action) or not _linearise(flow, chain, nodes, blocks, work):
            return math.nan, False
        promise, damping = damped_step(nodes, metric, damping, factors, blocks[0, 0], step)
        if math.isnan(promise):
            return math.nan, False
        _fill_bend(flow, chain, step, blocks, work, bend)
        solve(factors, bend)
        share, taken = 1.0, 0.0
        while True:
            move(states, share - taken, step)
            move(states, share**2 - taken**2, bend)
            taken, reached = share, _action(flow, chain)
            if gains_enough(action - reached, share, promise):
                break
            share = shorter_share(action - reached, share, promise, True)
        action = reached
        if has_converged(promise, enough, damping, 1.0):
            return action, True
        damping = next_damping(damping, share, True)
    return action, False
