"""Walk a tether along the ripples of the cost, and set the best places free."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from indirect.spirals.equations import LENGTH, Equations
from indirect.spirals.exact.grazing import (
    in_place,
    settled,
)
from indirect.spirals.exact.seasons import Yielding
from indirect.spirals.roots import ACCURACY, ROUGH, Root, dragged, followed, newton, polished
from indirect.spirals.slots import LONGITUDE
from indirect.spirals.tethers import estimate, on_departure, slid, tethered

# All by trial.
_STEPS_PER_TURN, _PATIENCE_TURNS, _MOST_TURNS, _MANY_TURNS = 10, 1.2, 12, 200
_WORTH_A_TURN, _FINISHED = 2e-5, 4  # the first is of the cost
_FIRST_JACOBIANS, _LAST_JACOBIANS, _NOISE, _STILL = 4, 12, 1e-7, 1e-2

Tick = Callable[[], None]
"""Is called after each solve."""


def explored(root: Root, effort: float, tick: Tick) -> list[Root]:
    """Tethered solutions near the minima of the ripples, the best first."""
    found = [root]
    walked = [number for number, each in enumerate(root.equations.tethers) if each.is_walked]
    # Where the ripples are small or dear to walk, those of the departure are left to `set_free`.
    if _weight(root) * effort < 1 or (root.equations.holds and effort <= 1):
        walked = [each for each in walked if root.equations.tethers[each].unknown == LENGTH]
    for tether in walked + walked[:-1]:
        start = found[0]
        back, forth = (list(_walked(start, tether, way, effort, tick)) for way in (-1, 1))
        row = [*reversed(back), start, *forth]
        costs = np.array([math.inf, *map(estimate, row), math.inf])
        lows = (costs[1:-1] <= costs[:-2]) & (costs[1:-1] <= costs[2:])
        found = sorted((x for x, is_low in zip(row, lows, strict=True) if is_low), key=estimate)
    return found


def _weight(root: Root) -> float:
    """How much its ripples matter: they shrink with its turns, while its solves grow dearer."""
    return float(min(_MANY_TURNS * math.tau / root.unknowns[LENGTH], 1.0))


def _walked(start: Root, number: int, way: int, effort: float, tick: Tick) -> Iterator[Root]:
    """Move one tether for as long as that keeps finding better places."""
    here, slope, best, idle = start, np.zeros_like(start.unknowns), estimate(start), 0
    step, tethers = way * math.tau / _STEPS_PER_TURN, start.equations.tethers
    # Leaving later shortens the sweep, if the arrival is to stay where it is.
    moves = np.array(
        [1.0 if n == number else -float(x.unknown == LENGTH) for n, x in enumerate(tethers)]
    )
    anchors = np.array([each.anchor for each in tethers])
    turns = (
        max(_MOST_TURNS * effort * _weight(start) ** 2, 0.5)
        if tethers[number].unknown == LENGTH
        else 0.5
    )
    for count in range(int(_STEPS_PER_TURN * turns)):

        def path(share: float, count: int = count) -> Equations:
            moved = anchors + (count + share) * step * moves
            return replace(
                start.equations,
                tethers=tuple(x._replace(anchor=a) for x, a in zip(tethers, moved, strict=True)),
            )

        there = newton(path(1.0), here.unknowns + slope, jacobians=3, inverse=here.inverse)
        there = (
            there
            or followed(path, here.unknowns, 0.4, _STEPS_PER_TURN)
            or dragged(path(1.0), here.unknowns + slope)
        )
        tick()
        if there is None:
            return
        yield there
        slope, here, cost = there.unknowns - here.unknowns, there, estimate(there)
        idle = 0 if cost < best * (1 - _WORTH_A_TURN / effort) else idle + 1
        best = best if idle else cost
        if idle > _PATIENCE_TURNS * _STEPS_PER_TURN * max(effort, 1.0):
            return


def best_root(
    starts: list[Root], yielding: Yielding | None, effort: float, tick: Tick
) -> Root | None:
    """The best that some tethered solutions lead to."""
    best, bar = None, math.inf
    for tried, root in enumerate(starts):
        ripple = (
            root.equations.tethers[0].stiffness / _STEPS_PER_TURN**2
            if root.equations.tethers
            else 0
        )
        if estimate(root) > bar + ripple or tried >= _FINISHED * effort * (
            _weight(root) if best else 2
        ):
            break
        if found := set_free(root, yielding):
            bar = min(bar, estimate(root))
        tick()
        best = found if found and not (best and best.cost <= found.cost) else best
    return best


def set_free(root: Root, yielding: Yielding | None) -> Root | None:
    """The answer at the minimum that a tethered solution is near."""
    if (whole := settled(root, yielding)) is None:
        return None
    found = _untethered(whole, _FIRST_JACOBIANS)
    found = found or _untethered(whole := slid(whole, _NOISE), _LAST_JACOBIANS)
    if not found and (held := _leaving_there(whole)):
        found = _untethered(slid(held, _NOISE), _LAST_JACOBIANS)
    found = found and settled(found, yielding)
    found = found and in_place(polished(found), 100 * ACCURACY)
    found = found and polished(found)
    return found if found and np.abs(found.defects).max() <= ACCURACY else None


def _leaving_there(root: Root) -> Root | None:
    """With a free place of departure fixed where it is. The best may be a kink, as at sunrise."""
    old, first = root.equations, root.equations.first_point(root.unknowns)
    if "longitude" not in old.spiral.departure.free:
        return None
    end = old.spiral.departure.at_anomaly(0.0)
    end = end.at_anomaly(first[LONGITUDE] - end.states(end.nearest(first))[LONGITUDE])
    equations = replace(old, spiral=replace(old.spiral, departure=end))
    parts = root.unknowns[: LENGTH + 1], end.nearest(first), root.unknowns[old.at_arrival.start :]
    guess, kept = np.concatenate(parts), [x for x in old.tethers if x.unknown <= LENGTH]
    return dragged(
        tethered(equations, [*kept, *on_departure(equations, guess, root.cost)], guess), guess
    )


def _untethered(root: Root, jacobians: int) -> Root | None:
    found = newton(replace(root.equations, tethers=()), root.unknowns, ROUGH, jacobians)
    if not (found and found.is_allowed):
        return None
    moves = [
        abs(found.unknowns[x.unknown] - root.unknowns[x.unknown]) for x in root.equations.tethers
    ]
    # Otherwise it may have gone to a crest of the ripples.
    is_lower = estimate(found) <= estimate(root) + _NOISE * root.cost
    return found if is_lower or max(moves, default=0) < _STILL else None
