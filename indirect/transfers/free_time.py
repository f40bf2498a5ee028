"""Carry a least-cost solution to its best duration, within bounds."""

import math
from dataclasses import replace

import numpy as np

from costates.jit import compiled
from indirect.arrays import Floats
from indirect.shooting.defects import load_problem, seed_segment
from indirect.shooting.ends import cost_of_time
from indirect.shooting.flow_state import Flow
from indirect.shooting.problem import FREE_DURATION, LEAST_COST, Problem, changed
from indirect.shooting.shot import TOLERANCE, Budget, Shot, flow_for
from indirect.shooting.switch_times import from_burns
from indirect.status import Cause
from indirect.transfers.reachable_set import seeking
from indirect.transfers.warm_start import moved

# By trial. Strides are shares of the duration.
_FIRST_STRIDE, _LONGEST_STRIDE, _SHORTEST_STRIDE, _STRIDES = 0.01, 0.1, 1e-5, 40
_FLAT = 30 * TOLERANCE  # a slope that the solution's own error may cause
_SHARE_PER_STRIDE = 0.2  # of the budget


@compiled
def _slope(flow: Flow, problem: Problem, goal: int, grid: Floats, unknowns: Floats) -> float:
    load_problem(flow, problem, goal, unknowns)
    flow.tolerance = TOLERANCE / 100
    seed_segment(flow, problem, grid, unknowns, len(grid) - 2, 0)
    return cost_of_time(flow, problem)


def slope_by_duration(shot: Shot) -> float:
    """The cost's derivative by the duration. At a least time it is negative: more time helps."""
    return _slope(flow_for(shot.model), shot.problem, shot.goal, shot.grid, shot.unknowns)


def at_fixed_duration(shot: Shot) -> Shot:
    """The same solution, with its duration given."""
    return replace(shot, goal=LEAST_COST, unknowns=np.append(shot.node_unknowns, shot.schedule))


def at_best_duration(shot: Shot, bounds: tuple[float, float], budget: Budget) -> Shot | Cause:
    """Go downhill until the cost's slope is zero, or presses on a bound."""
    (low, high), stride = bounds, _FIRST_STRIDE
    if shot.goal == FREE_DURATION:
        return shot if low <= shot.duration <= high else Cause.INADMISSIBLE
    for _ in range(_STRIDES):
        slope = slope_by_duration(shot)
        wanted = min(max(shot.duration * (1 - math.copysign(stride, slope)), low), high)
        share, free = budget.share(_SHARE_PER_STRIDE), seeking(shot, FREE_DURATION)
        if abs(slope) < _FLAT and low < shot.duration < high and shot.cost != 0:
            return free.solved(share) or Cause.PATH_STALLED  # its evidence must cover the duration
        if abs(slope) < _FLAT or wanted == shot.duration:
            return shot
        best = free.solved(share) or (shot.switch_times and from_burns(free, free.problem, share))
        if best and low <= best.duration <= high and best.cost <= shot.cost + _FLAT:
            return best
        while not (step := _lasting(shot, wanted, share)) or step.cost > shot.cost:
            stride /= 3
            wanted = shot.duration + (wanted - shot.duration) / 3
            if stride < _SHORTEST_STRIDE or share.steps <= 0:
                return Cause.PATH_STALLED
        shot, stride = step, min(2 * stride, _LONGEST_STRIDE)
    return Cause.PATH_STALLED


def _lasting(shot: Shot, duration: float, budget: Budget) -> Shot | Cause:
    problem = changed(shot.problem, duration=duration)
    found = shot.posed(problem).solved(budget, jacobians=8) or moved(
        shot, problem, budget.share(0.3)
    )
    return Cause.PATH_STALLED if found and found.smoothing else found
