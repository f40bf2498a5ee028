"""The action of a whole mesh, and its derivatives by the states at the nodes."""

import math
from typing import NamedTuple

from costates.jit import internal
from costates.lanes import splat, store
from indirect.arrays import Floats
from indirect.shooting.flow_state import Flow
from indirect.shooting.problem import Problem
from indirect.transfers.collocation.blocks import TIME, Nodes, clear
from indirect.transfers.collocation.conditions import add_conditions, conditions_action
from indirect.transfers.collocation.ending import Ending, add_ending, ending_action
from indirect.transfers.collocation.excess import add_excess, excess_action
from indirect.transfers.collocation.links import Links, add_link, link_action
from indirect.transfers.collocation.spacing import Masses, add_spacing, spacing_action


class Path(NamedTuple):
    """A mesh as compiled code sees it. With masses, each link has its own blocks of `work`."""

    states: Floats
    links: Links
    masses: Masses
    ending: Ending
    work: Floats


@internal
def action_of(flow: Flow, problem: Problem, path: Path) -> float:
    """The action, or NaN if a link cannot be flown. The links' costates become the best ones."""
    states, links, masses, ending, work = path
    total = ending_action(ending, states[-1, TIME])
    for index in range(1, len(states)):
        left, right = states[index - 1], states[index]
        total += link_action(flow, left, right, links[index], len(masses) > 0)
        if math.isnan(total):
            break
        if len(masses):
            total += spacing_action(left, right, masses, links[index], work[0, 0])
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
def linearise(flow: Flow, problem: Problem, path: Path, nodes: Nodes) -> bool:
    """Fill `nodes` with the gradient and Hessian of the last `action_of`, if they exist."""
    states, links, masses, ending, work = path
    for index in range(len(nodes)):
        clear(nodes[index].own)
        clear(nodes[index].onward)
        store(nodes[index].gradient, 0, splat(0.0))
    for index in range(1, len(states)):
        left, right, own = states[index - 1], states[index], work[index if len(masses) else 0]
        if not add_link(flow, left, right, links[index], nodes[index - 1 :], own, len(masses) > 0):
            return False
        if len(masses):
            add_spacing(left, right, masses, links[index], nodes[index - 1 :], work[0, 0])
    if problem.departure.excess_speed > 0.0:
        add_excess(flow, states[0], links[0], nodes[0])
    if problem.arrival.excess_speed > 0.0:
        add_excess(flow, states[-1], links[-1], nodes[-1])
    if flow.departure:
        add_conditions(flow, flow.departure, states[0], links[0], nodes[0])
    if flow.arrival:
        add_conditions(flow, flow.arrival, states[-1], links[-1], nodes[-1])
    add_ending(ending, states[-1, TIME], nodes[-1])
    return True
