"""How the least cost, and the solution, respond to a problem's data.

The costates give the first derivatives: the initial costates for the departure state, minus the
final ones for the target, and the Hamiltonian for the duration. The second derivatives follow from
how the solution moves.
"""

import numpy as np

from costates.jit import compiled, internal
from costates.lanes import call
from costates.layout import (
    CARTESIAN,
    COAST_HAMILTONIAN,
    COST_RATE,
    COSTATE,
    MASS,
    SLOTS,
    SMOOTHING,
    SPACE,
    VELOCITY,
)
from indirect.arrays import Floats
from indirect.shooting.defects import linearise, load_problem, seed_end, shoot
from indirect.shooting.ends import coast_in
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import add_scaled, dot, factorise, norm, solve
from indirect.shooting.problem import LEAST_COST, NUMBERS, PROBLEM, Problem
from indirect.shooting.shot import Shot
from indirect.shooting.switches import switching

_NUDGE, _WIDER_NUDGE = 1e-7, 1e-6  # near the square root of the flights' error
# A smoothed switch lasts about as long as the smoothing, and the midpoint rule must see it.
_FEWEST_NODES, _NODES_PER_SMOOTHING, _MOST_NODES = 20, 0.6, 2500


@internal
def _cost_gradient(
    flow: Flow, problem: Problem, grid: Floats, unknowns: Floats, gradient: Problem
) -> None:
    """Fill the states, launch speed and duration of `gradient` with the cost's derivatives."""
    load_problem(flow, problem, LEAST_COST, unknowns)
    seed_end(flow, problem, grid, unknowns, False)
    for slot in range(SLOTS):
        gradient.departure.state[slot] = flow.bundle[COSTATE + slot]
    gradient.departure.excess_speed = -norm(flow.bundle[COSTATE + VELOCITY : COSTATE + CARTESIAN])
    coast_in(flow, problem.departure.coast)
    value, _ = switching(flow, flow.bundle)
    call(flow.primer, flow.bundle, flow.parameters, flow.reading, False)
    squared = flow.parameters[SMOOTHING] ** 2
    primer = dot(flow.reading[:SPACE], flow.reading[:SPACE])
    value += np.sqrt(primer) - np.sqrt(primer + squared)
    gain = 0.5 * (value - np.sqrt(value**2 + squared))
    gradient.duration = flow.reading[COAST_HAMILTONIAN] + flow.reading[COST_RATE] * gain
    seed_end(flow, problem, grid, unknowns, True)
    for slot in range(MASS):
        gradient.arrival.state[slot] = -flow.bundle[COSTATE + slot]


def smoothing_credit(shot: Shot) -> float:
    """What smoothing takes off the cost. The costates are derivatives of the cost with it."""
    if shot.smoothing == 0:
        return 0.0
    count = int(_FEWEST_NODES + _NODES_PER_SMOOTHING * shot.duration / shot.smoothing)
    count, squared = min(count, _MOST_NODES), shot.smoothing**2
    points = shot.points((np.arange(count) + 0.5) * shot.duration / count)
    observed, primer, value = shot.smoothed_switching(points)
    root = np.sqrt(value**2 + squared)
    rate = observed[:, COST_RATE] * squared * (1 / root + (1 - value / root) / primer) / 2
    return shot.duration * float(rate.mean())


@compiled
def respond(
    flow: Flow,
    numbers: Floats,
    grid: Floats,
    unknowns: Floats,
    directions: Floats,
    gradient: Floats,
    hessian: Floats,
    motion: Floats,
) -> bool:
    """Differentiate a solution of the problem `numbers` along each row of `directions`.

    `gradient` gets the cost's derivative by every number, `hessian` its second derivatives along
    the directions, and the rows of `motion` the derivatives of the unknowns. Flights use
    `flow.tolerance`.
    """
    size, records = len(unknowns), np.zeros(2, PROBLEM)
    problem, slopes = records[0], records[1]
    posed, sloped = records.view(np.float64)[:NUMBERS], records.view(np.float64)[NUMBERS:]
    jacobian, pivots, work = np.empty((size, size)), np.empty(size, np.intp), np.empty((2, size))
    defects, nudged = work[0], work[1]

    add_scaled(posed, numbers, 0.0, sloped)
    if not linearise(flow, problem, LEAST_COST, grid, unknowns, defects, jacobian):
        return False
    if not factorise(jacobian, pivots):
        return False
    _cost_gradient(flow, problem, grid, unknowns, slopes)
    add_scaled(gradient, sloped, 0.0, sloped)

    for row in range(len(directions)):
        add_scaled(posed, numbers, _NUDGE, directions[row])
        if not shoot(flow, problem, LEAST_COST, grid, unknowns, nudged, jacobian, False):
            return False
        for i in range(size):
            nudged[i] = (defects[i] - nudged[i]) / _NUDGE
        solve(jacobian, pivots, nudged, motion[row])
        # Beside a stiff response, the nudge must shrink to stay linear.
        nudge = _WIDER_NUDGE / (1.0 + np.sqrt(dot(motion[row], motion[row])))
        add_scaled(posed, numbers, nudge, directions[row])
        add_scaled(nudged, unknowns, nudge, motion[row])
        _cost_gradient(flow, problem, grid, nudged, slopes)
        add_scaled(sloped, sloped, -1.0, gradient)
        for column in range(len(directions)):
            hessian[row, column] = dot(sloped, directions[column]) / nudge
    return True
