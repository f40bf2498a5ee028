"""Carry a least-cost solution to its best duration, within bounds."""

import math
from dataclasses import replace

import numpy as np

from indirect.shooting.problem import FREE_DURATION, LEAST_COST, changed
from indirect.shooting.shot import TOLERANCE, Budget, Shot
from indirect.shooting.switch_times import from_burns
from indirect.status import Cause
from indirect.transfers.reachable_set import seeking
from indirect.transfers.warm_start import moved

# By trial. Strides are shares of the duration.
_FIRST_STRIDE, _LONGEST_STRIDE, _SHORTEST_STRIDE, _STRIDES = 0.01, 0.1, 1e-5, 40
_FLAT = 30 * TOLERANCE  # a slope that the solution's own error may cause
_SHARE_PER_STRIDE = 0.2  # of the budget


def at_fixed_duration(shot: Shot) -> Shot:
    """The same solution, with its duration given."""
    return replace(shot, goal=LEAST_COST, unknowns=np.append(shot.node_unknowns, shot.schedule))


def at_best_duration(shot: Shot, bounds: tuple[float, float], budget: Budget) -> Shot | Cause:
    """Go downhill until the cost's slope is zero, or presses on a bound."""
    (low, high), stride = bounds, _FIRST_STRIDE
    if shot.goal == FREE_DURATION:
        return shot if low <= shot.duration <= high else Cause.INADMISSIBLE
    for _ in range(_STRIDES):
        slope = shot.slope_by_duration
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
