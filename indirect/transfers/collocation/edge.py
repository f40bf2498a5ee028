"""The edge of the reachable set, from meshes that thrust throughout and still miss their target.

A mesh's *gap* is its miss, over the distance that its engine can cover. A problem's *size* is its
flight time or its thrust, and the gap closes as that grows.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from indirect.shooting.shot import Budget, Shot
from indirect.transfers.collocation.handover import at_the_edge
from indirect.transfers.collocation.mesh import Mesh

# All by trial.
_SMOOTHING, _MESH_ERROR, _STIFFENING, _ENOUGH = 0.05, 3e-3, 4.0, 2e-3
_RELAXATIONS, _ON_A_COARSE_MESH = 5, 2
_CLOSED, _WITHIN_REACH, _AIM = 2e-3, 0.1, 0.25  # gaps; and the share of one that a step leaves
_FIRST_SLOPE, _FLATTEST, _GROWTH = 1.5, 0.3, math.log(1.5)  # by the logarithm of the size
_STEPS, _JUST_BELOW, _NARROWEST = 30, 0.01, 1e-3
_RISES = 2  # families beyond so many that are worse than the best are not looked at
_SHARE_PER_HANDOVER = 0.1  # of the budget


def _gap_of(mesh: Mesh, budget: Budget, to_beat: float) -> float:
    """Relax a mesh with no cost but its miss. The penalty stiffens until the primer is one."""
    softness, gap, mesh.typical_cost = 1.0, math.inf, mesh.full_burn
    for number in range(_RELAXATIONS):
        if number == _ON_A_COARSE_MESH:
            mesh.refine(_MESH_ERROR)
        mesh.links["costates"] = 0.0
        mesh.relax(_SMOOTHING, softness, _ENOUGH * min(gap, 1.0), budget)
        if math.isnan(mesh.action):
            return math.inf
        work = np.sum(mesh.links["softness"] * mesh.links["costates"] ** 2)
        gap = math.sqrt(softness * work / mesh.full_burn)
        if gap > softness and (gap > min(2 * to_beat, 1.0) or number >= _ON_A_COARSE_MESH):
            break
        softness = max(softness / _STIFFENING, min(gap, softness) / 2)
    return gap


def _nearest(meshes: Iterable[Mesh], budget: Budget) -> tuple[float, Mesh | None]:
    least, best, rises = math.inf, None, 0
    for mesh in meshes:
        if (gap := _gap_of(mesh, budget, least)) < least:
            least, best, rises = gap, mesh, 0
        elif (rises := rises + 1) > _RISES:
            break
        if least < _CLOSED:
            break
    return least, best


def close_in(
    starts: Callable[[float], Iterable[Mesh]],
    size: float,
    goal: int,
    size_of: Callable[[Shot], float],
    budget: Budget,
    longest_step: float = _GROWTH,
) -> tuple[list[Shot], float]:
    """Exact solutions near the least size, and the least at which the gap was seen to close.

    `starts` gives a size's meshes, the likeliest first. Steps are in the size's logarithm.
    """
    found, has_closed = list[Shot](), False
    place, high, lows = math.log(size), math.inf, list[tuple[float, float]]()
    for _ in range(_STEPS):
        gap, mesh = _nearest(starts(math.exp(place)), budget)
        if gap < _CLOSED or mesh is None:
            high, has_closed = place, mesh is not None
        elif found and place > math.log(size_of(found[-1])) - 2 * _JUST_BELOW:
            break
        else:
            lows.append((place, gap))
            if gap < _WITHIN_REACH:
                shot = at_the_edge(mesh, goal, budget.share(_SHARE_PER_HANDOVER))
                if shot and math.log(size_of(shot)) < high + _JUST_BELOW:
                    found.append(shot)
                    high = math.log(size_of(shot))
                    place = high - _JUST_BELOW
                    continue
        lows = [low for low in lows if low[0] < high]
        place = _next_place(lows, high, min(longest_step, _GROWTH))
        if budget.steps <= 0 or (lows and high - lows[-1][0] < _NARROWEST):
            break
    return found, math.exp(high) if has_closed else math.inf


def _next_place(lows: list[tuple[float, float]], high: float, longest_step: float) -> float:
    """The logarithm of the next size, by a secant through the last two with a gap."""
    if not lows:
        return high - longest_step
    (place, gap), slope = lows[-1], _FIRST_SLOPE
    if len(lows) > 1 and place > lows[-2][0]:
        slope = max((math.log1p(lows[-2][1]) - math.log1p(gap)) / (place - lows[-2][0]), _FLATTEST)
    step = min((1 - _AIM) * math.log1p(gap) / slope, longest_step)
    return place + step if place + step < high - _NARROWEST else (place + high) / 2
