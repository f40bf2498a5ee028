"""Newton's method on the action, damped where that is not convex."""

import math

import numpy as np

from costates.jit import compiled, internal
from costates.lanes import load, splat, store
from costates.layout import SLOTS
from indirect.arrays import Floats
from indirect.shooting.defects import load_problem
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import dot
from indirect.shooting.problem import LEAST_COST, Problem
from indirect.transfers.collocation.blocks import NODE, Nodes, clear, factorise, solve
from indirect.transfers.collocation.conditions import add_conditions, conditions_action
from indirect.transfers.collocation.excess import add_excess, excess_action
from indirect.transfers.collocation.links import WORK_BLOCKS, Links, add_link, link_action
from indirect.transfers.collocation.spacing import add_spacing, spacing_action

_MAX_ITERATIONS = 80
_FAR_OFF, _ROUGHLY = 2.0, 3e-3  # an action this many times the typical one need not be precise
_ARMIJO, _BACKTRACKING, _SHORTEST_SHARE = 0.1, 0.2, 1e-6  # a usual line search
# By trial. Dampings are beside the action's typical curvature. A heavy one is needed only for a
# step or two after the mesh has changed, and so it falls faster.
_LEAST_DAMPING, _LIGHT_DAMPING, _HEAVY_DAMPING, _GREATEST_DAMPING = 1e-3, 0.1, 10.0, 1e12
_DAMPING_RATIO, _HEAVY_RATIO, _POOR_SHARE = 4.0, 30.0, 0.01


@internal
def _action(flow: Flow, problem: Problem, states: Floats, links: Links, masses: Floats) -> float:
    total = 0.0
    for index in range(1, len(states)):
        total += link_action(flow, states[index - 1], states[index], links[index], len(masses) > 0)
        if math.isnan(total):
            break
        if len(masses):
            total += spacing_action(
                states[index - 1], states[index], masses, links[index], flow.trial
            )
    if problem.departure.excess_speed > 0.0:
        total += excess_action(flow, problem.departure, states[0], links[0])
    if problem.arrival.excess_speed > 0.0:
        total += excess_action(flow, problem.arrival, states[-1], links[-1])
    if flow.departure:
        total += conditions_action(flow, flow.departure, states[0], links[0])
    if flow.arrival:
        total += conditions_action(flow, flow.arrival, states[-1], links[-1])
    return total


@internal
def _linearise(
    flow: Flow,
    problem: Problem,
    states: Floats,
    links: Links,
    masses: Floats,
    nodes: Nodes,
    work: Floats,
) -> bool:
    for index in range(len(nodes)):
        clear(nodes[index].own)
        clear(nodes[index].onward)
        store(nodes[index].gradient, 0, splat(0.0))
    for index in range(1, len(states)):
        left, right = states[index - 1], states[index]
        if not add_link(flow, left, right, links[index], nodes[index - 1 :], work, len(masses) > 0):
            return False
        if len(masses):
            add_spacing(left, right, masses, links[index], nodes[index - 1 :], work[0])
    if problem.departure.excess_speed > 0.0:
        add_excess(flow, states[0], links[0], nodes[0])
    if problem.arrival.excess_speed > 0.0:
        add_excess(flow, states[-1], links[-1], nodes[-1])
    if flow.departure:
        add_conditions(flow, flow.departure, states[0], links[0], nodes[0])
    if flow.arrival:
        add_conditions(flow, flow.arrival, states[-1], links[-1], nodes[-1])
    return True


@internal
def _hold_fixed(nodes: Nodes, metric: Floats) -> None:
    for index in range(len(nodes)):
        node = nodes[index]
        for slot in range(SLOTS):
            if metric[index, slot] == 0.0:
                store(node.own, slot, splat(0.0))
                store(node.onward, slot, splat(0.0))
                for other in range(SLOTS):
                    node.own[other, slot] = nodes[index - 1].onward[other, slot] = 0.0
                node.own[slot, slot], node.gradient[slot] = 1.0, 0.0


@internal
def _newton_step(nodes: Nodes, factors: Nodes, step: Floats) -> float:
    """Fill `step`, and return what the quadratic model says that it gains."""
    for index in range(len(nodes)):
        store(step, index, (-1.0) * load(nodes[index].gradient, 0))
    solve(factors, step)
    promise = 0.0
    for index in range(len(nodes)):
        promise -= 0.5 * dot(step[index], nodes[index].gradient)
    return promise


@internal
def _move(states: Floats, share: float, step: Floats) -> None:
    for row in range(len(states)):
        store(states, row, load(states, row) + share * load(step, row))


@internal
def _next_damping(damping: float, share: float) -> float:
    if share < _POOR_SHARE:
        return max(_DAMPING_RATIO * damping, _LEAST_DAMPING)
    if damping > _HEAVY_DAMPING and share >= _BACKTRACKING:
        return damping / _HEAVY_RATIO
    return damping / _DAMPING_RATIO if share == 1.0 else damping


@compiled
def descend(
    flow: Flow,
    problem: Problem,
    states: Floats,
    links: Links,
    masses: Floats,
    metric: Floats,
    typical: float,
    enough: float,
) -> tuple[float, bool]:
    """Lower the action by moving `states`. Returns it, and whether that has converged.

    `metric` weighs each state in the damping. A state whose weight is zero stays where it is.
    `enough` is the share of a `typical` action that may be left to gain.
    """
    load_problem(flow, problem, LEAST_COST, states[0])
    nodes, factors = np.empty(len(states), NODE), np.empty(len(states), NODE)
    step, work = np.empty_like(states), np.empty((WORK_BLOCKS, SLOTS, SLOTS))
    action, damping = _action(flow, problem, states, links, masses), _LIGHT_DAMPING / _DAMPING_RATIO
    for _ in range(_MAX_ITERATIONS):
        flow.steps_left -= len(states)  # a node is about as much work as a step of the integrator
        if math.isnan(action) or not _linearise(flow, problem, states, links, masses, nodes, work):
            return math.nan, False
        _hold_fixed(nodes, metric)
        while not factorise(nodes, metric, damping, factors, work[0]):
            damping = max(_DAMPING_RATIO * damping, _LEAST_DAMPING)
            if damping > _GREATEST_DAMPING:
                return math.nan, False
        promise, share = _newton_step(nodes, factors, step), 1.0
        _move(states, share, step)
        reached = _action(flow, problem, states, links, masses)
        while not reached <= action - _ARMIJO * share * promise and share > _SHORTEST_SHARE:
            vertex = share**2 * promise / (reached - action + 2.0 * share * promise)
            shorter = vertex if vertex > _BACKTRACKING * share else _BACKTRACKING * share
            _move(states, shorter - share, step)
            share, reached = shorter, _action(flow, problem, states, links, masses)
        action, size = reached, max(reached / typical, 1.0)
        allowed = enough * typical if size < _FAR_OFF else _ROUGHLY * action
        if promise < allowed and damping < _LIGHT_DAMPING * size:
            return action, True
        if flow.steps_left <= 0:
            break
        damping = _next_damping(damping, share)
    return action, False
