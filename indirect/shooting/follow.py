"""Carry a solution from an easy problem to a hard one, and from smoothed to bang-bang."""

import math

import numpy as np

from costates.jit import compiled, internal
from costates.layout import SMOOTHING
from indirect.arrays import Floats
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import add_scaled, copy
from indirect.shooting.newton import newton
from indirect.shooting.problem import NUMBERS, PROBLEM

PATH_TOLERANCE = 1e-5  # points on the way need only be near enough to start the next
JACOBIANS_PER_STEP = 6
# By trial. The stride grows by this after a step that took so many Jacobians.
_GROWTH = np.array([2.0, 2.0, 2.0, 2.0, 1.3, 1.0, 1.0])
_SHRINKING, _SHORTEST_STRIDE, _LAST_STRETCH = 0.35, 5e-4, 1.2
_CAUTIOUS_STRIDE, _TIGHTENING, _TIGHTEST = 0.03, 0.1, 1e-8  # loose points may be what stalls it


@internal
def _between(start: float, end: float, share: float) -> float:
    """Geometric interpolation, which suits quantities that shrink by decades."""
    if start > 0.0 and end > 0.0:
        return start * math.exp(share * math.log(end / start))
    return start + share * (end - start)


@compiled
def follow(
    flow: Flow,
    ends: np.ndarray,
    goal: int,
    grid: Floats,
    unknowns: Floats,
    stride: float,
    tolerance: float,
) -> bool:
    """Move `unknowns`, which solve the problem `ends[0]`, to a solution of `ends[1]`.

    `stride` is the share of the way to try first. `ends[0]` becomes the last problem solved, and
    `unknowns` its solution. Returns whether that is the end of the way.
    """
    problems = np.empty(2, PROBLEM)
    origin, target = ends.view(np.float64)[:NUMBERS], ends.view(np.float64)[NUMBERS:]
    numbers, solved = problems.view(np.float64)[:NUMBERS], problems.view(np.float64)[NUMBERS:]
    problem, work = problems[0], np.empty((2, len(unknowns)))
    trial, slope = work[0], work[1]
    add_scaled(slope, unknowns, -1.0, unknowns)
    copy(solved, origin)

    share = 0.0
    while share < 1.0:
        stride = min(stride, 1.0 - share)
        reach = 1.0 if share + _LAST_STRETCH * stride >= 1.0 else share + stride
        for i in range(NUMBERS):
            numbers[i] = target[i] - (1.0 - reach) * (target[i] - origin[i])
        problem.softness = _between(ends[0].softness, ends[1].softness, reach)
        first, last = ends[0].parameters[SMOOTHING], ends[1].parameters[SMOOTHING]
        problem.parameters[SMOOTHING] = _between(first, last, reach)
        add_scaled(trial, unknowns, reach - share, slope)
        error, jacobians = newton(flow, problem, goal, grid, trial, tolerance, JACOBIANS_PER_STEP)
        if error <= tolerance:
            for i in range(len(slope)):
                slope[i] = (trial[i] - unknowns[i]) / (reach - share)
            copy(unknowns, trial)
            copy(solved, numbers)
            share, stride = reach, stride * _GROWTH[jacobians]
        else:
            stride *= _SHRINKING
            if stride < _CAUTIOUS_STRIDE:
                tolerance = max(_TIGHTENING * tolerance, _TIGHTEST)
            if stride < _SHORTEST_STRIDE or flow.steps_left <= 0:
                break
    copy(origin, solved)
    return share == 1.0
