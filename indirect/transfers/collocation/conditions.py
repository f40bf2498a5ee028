"""The action of an end with equations or a terminal cost. Its link's costates are multipliers."""

from typing import Any

from costates.jit import internal
from costates.lanes import call
from costates.layout import COSTATE, END_TIME, SLOTS, TERMINAL_COST, TERMINAL_RATE
from indirect.arrays import Floats
from indirect.shooting.flow_state import Flow
from indirect.shooting.transversality import linearise_end
from indirect.transfers.collocation.blocks import TIME
from indirect.transfers.collocation.links import Link


@internal
def _load_end(flow: Flow, state: Floats, link: Link) -> None:
    flow.parameters[END_TIME] = state[TIME]
    for slot in range(SLOTS):
        flow.end_point[slot], flow.end_point[COSTATE + slot] = state[slot], link.costates[slot]


@internal
def conditions_action(flow: Flow, kernel: int, state: Floats, link: Link) -> float:
    """The penalty on a node for breaking its end's equations, plus any terminal cost."""
    _load_end(flow, state, link)
    call(kernel, flow.end_point, flow.parameters, flow.reading, False)
    action, softness = 0.0, link.softness[0]
    for slot in range(SLOTS):
        link.costates[slot] = link.estimate[slot] + flow.reading[slot] / softness
        action += 0.5 * softness * (link.costates[slot] ** 2 - link.estimate[slot] ** 2)
    if kernel == flow.arrival:
        _load_end(flow, state, link)
        call(flow.terminal, flow.end_point, flow.parameters, flow.reading, False)
        action += flow.reading[TERMINAL_COST]
        link.hamiltonian = flow.reading[TERMINAL_RATE]
    return action


@internal
def add_conditions(flow: Flow, kernel: int, state: Floats, link: Link, node: Any) -> None:
    """Add the gradient and Hessian of that to a node."""
    _load_end(flow, state, link)
    linearise_end(flow, kernel, flow.end_point)
    matrix = flow.end_matrix
    for row in range(SLOTS):
        node.gradient[row] -= flow.reading[COSTATE + row]
        for column in range(SLOTS):
            stiffness = 0.0
            for equation in range(SLOTS):
                stiffness += matrix[equation, row] * matrix[equation, column]
            node.own[row, column] += stiffness / link.softness[0] - matrix[COSTATE + row, column]
