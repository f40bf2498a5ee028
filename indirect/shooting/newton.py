"""Damped Newton iteration on the shooting equations.

Progress is measured by the next Newton correction, not by the defects (Deuflhard's natural
monotonicity), so the scaling of the equations does not matter. A Jacobian costs several plain
flights: it is integrated loosely, and kept for as long as the corrections shrink fast.
"""

import math

import numpy as np

from costates.jit import compiled, internal
from indirect.shooting.defects import linearise, residual, shoot
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import add_scaled, copy, factorise, norm, solve
from indirect.shooting.problem import Problem
from indirect.shooting.types import Floats

INTEGRATION_MARGIN = 2e-2  # flights are this much more accurate than the residual sought
_KEEP_JACOBIAN_BELOW = 0.05
_LOOSEST = 2e-5
_LEAST_DAMPING = 0.02


@internal
def _next_damping(damping: float, contraction: float) -> float:
    """The damping that the curvature seen in the last trial would make best."""
    excess = max(contraction - (1.0 - damping), 1e-9)
    return min(max(0.5 * damping**2 / excess, 0.1 * damping), 3.0 * damping, 1.0)


@compiled
def newton(
    flow: Flow,
    problem: Problem,
    goal: int,
    grid: Floats,
    unknowns: Floats,
    tolerance: float,
    max_jacobians: int,
) -> tuple[float, int]:
    """Improve `unknowns` in place. Returns their residual and the number of Jacobians used.

    If the residual is within `tolerance`, `flow.switch_times` holds the switches, unsorted, and
    `problem` holds the datum that `goal` left open.
    """
    size = len(unknowns)
    jacobian, pivots, work = np.empty((size, size)), np.empty(size, np.intp), np.empty((5, size))
    defects, step, trial, trial_defects, next_step = work[0], work[1], work[2], work[3], work[4]
    tight, loose = INTEGRATION_MARGIN * tolerance, min(tolerance**0.7, _LOOSEST)

    flow.tolerance = loose if max_jacobians else INTEGRATION_MARGIN * tight
    if not linearise(flow, problem, goal, grid, unknowns, defects, jacobian):
        return math.inf, 0
    if max_jacobians and residual(defects, unknowns) < loose / INTEGRATION_MARGIN:
        flow.tolerance = tight
        if not shoot(flow, problem, goal, grid, unknowns, defects, jacobian, False):
            return math.inf, 0
    error, jacobians, damping, contraction = residual(defects, unknowns), 0, 1.0, 1.0
    fresh, noise = False, 0.0 if flow.tolerance <= tight else loose / INTEGRATION_MARGIN
    while error > tolerance and damping >= _LEAST_DAMPING:
        if contraction > _KEEP_JACOBIAN_BELOW and not fresh:
            if jacobians == max_jacobians:
                break
            jacobians, fresh, flow.tolerance = jacobians + 1, True, loose
            if jacobians > 1 and not linearise(
                flow, problem, goal, grid, unknowns, trial_defects, jacobian
            ):
                break
            if not factorise(jacobian, pivots):
                break
            solve(jacobian, pivots, defects, step)
            contraction = min(10.0 * error, 0.1)

        # Far from the solution, a flight need only be accurate beside the error that it will find.
        expected = contraction * error
        flow.tolerance = min(1e-3 * expected, loose) if expected > 30 * tolerance else tight
        flow.tolerance = max(flow.tolerance, tight)
        add_scaled(trial, unknowns, -damping, step)
        trial_error, contraction = math.inf, 2.0
        if shoot(flow, problem, goal, grid, trial, trial_defects, jacobian, False):
            solve(jacobian, pivots, trial_defects, next_step)
            trial_error, contraction = residual(trial_defects, trial), norm(next_step) / norm(step)

        if trial_error <= max(noise, tolerance) or contraction < 1.0 - 0.25 * damping:
            copy(unknowns, trial)
            copy(defects, trial_defects)
            copy(step, next_step)
            noise = flow.tolerance / INTEGRATION_MARGIN if flow.tolerance > tight else 0.0
            error, fresh = max(trial_error, noise), False
            damping = max(damping, _next_damping(damping, contraction))
        elif fresh:
            damping = min(0.5 * damping, _next_damping(damping, contraction))
    return error, jacobians
