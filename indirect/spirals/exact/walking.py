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
from indirect.spirals.path import ExactPath
from indirect.spirals.roots import ACCURACY, ROUGH, Root, dragged, newton, polished
from indirect.spirals.slots import LONGITUDE
from indirect.spirals.tethers import estimate, on_departure, slid, tethered

# All by trial.
_STEPS_PER_TURN, _PATIENCE_TURNS, _MOST_TURNS, _MANY_TURNS = 10, 1.2, 12, 200
_WORTH_A_TURN, _FINISHED = 2e-5, 4  # the first is of the cost
_FIRST_JACOBIANS, _LAST_JACOBIANS, _NOISE, _STILL = 4, 12, 1e-7, 1e-2
_WIDEST_GAP, _CLEAR_OF_SUNSET = 3, 0.02
_HELD_ENDS = (("arrival",), ("departure",), ("departure", "arrival"))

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
    here, slope, best, idle, gap = start, np.zeros_like(start.unknowns), estimate(start), 0, 0
    equations, is_last = start.equations, start.equations.tethers[number].unknown == LENGTH
    # Leaving later shortens the sweep, if the arrival is to stay where it is.
    moves = [
        1.0 if n == number else -float(x.unknown == LENGTH) for n, x in enumerate(equations.tethers)
    ]

    def moved(steps: float) -> Equations:
        pairs, angle = (
            zip(equations.tethers, moves, strict=True),
            way * steps * math.tau / _STEPS_PER_TURN,
        )
        return replace(
            equations, tethers=tuple(x._replace(anchor=x.anchor + y * angle) for x, y in pairs)
        )

    turns = max(_MOST_TURNS * effort * _weight(start) ** 2, 0.5) if is_last else 1.0
    for count in range(1, 1 + int(_STEPS_PER_TURN * turns)):
        guess = here.unknowns + (1 + gap) * slope
        there = newton(moved(count), guess, jacobians=3, inverse=here.inverse)
        there = there or dragged(moved(count), guess, strides=_STEPS_PER_TURN)
        tick()
        if there is None:  # an end at the shadow's edge is a kink, round which there is no root
            if (gap := gap + 1) > _WIDEST_GAP:
                return
            continue
        yield there
        slope, here, gap = (there.unknowns - here.unknowns) / (1 + gap), there, 0
        idle = 0 if estimate(there) < best * (1 - _WORTH_A_TURN / effort) else idle + 1
        best = best if idle else estimate(there)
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
    for ends in () if found else _HELD_ENDS:
        held = None if found else _held_there(whole, ends)
        found = found or (held and _untethered(slid(held, _NOISE), _LAST_JACOBIANS))
    found = found and settled(found, yielding)
    found = found and in_place(polished(found), 100 * ACCURACY)
    found = found and polished(found)
    return found if found and np.abs(found.defects).max() <= ACCURACY else None


def _held_there(root: Root, names: tuple[str, ...]) -> Root | None:
    """With free places of its ends fixed where they are. The best may be a kink, as at sunset."""
    old, first = root.equations, root.equations.first_point(root.unknowns)
    ends = {"departure": old.spiral.departure, "arrival": old.spiral.arrival}
    points = {"departure": first, "arrival": root.last}
    unknowns = root.unknowns[: LENGTH + 1].copy()
    if "arrival" in names:
        path = ExactPath(old, root.unknowns, ROUGH)
        unknowns[LENGTH] = _in_the_light(path)
        points["arrival"] = path.at(unknowns[LENGTH:])[0]
    for name in names:
        if ends[name].elements.anomaly is not None:
            return None
        end, point = ends[name].at_anomaly(0.0), points[name]
        ends[name] = ends[name].held_at(
            point[LONGITUDE] - end.states(end.nearest(point))[LONGITUDE]
        )
    equations = replace(old, spiral=replace(old.spiral, **ends))  # type: ignore[arg-type]
    free = (end.nearest(points[name]) for name, end in ends.items())
    guess = np.concatenate([unknowns, *free, root.unknowns[old.at_grazes]])
    kept = [
        x
        for x in old.tethers
        if x.unknown < LENGTH or (x.unknown == LENGTH and "arrival" not in names)
    ]
    tethers = [*kept, *on_departure(equations, guess, root.cost)]
    return dragged(tethered(equations, tethers, guess), guess)


def _in_the_light(path: ExactPath) -> float:
    """The sweep of a flight's end; or one just before a shadow that it ends in, or at."""
    sweeps = path.sweep - _CLEAR_OF_SUNSET * np.arange(-1, round(1 / _CLEAR_OF_SUNSET))
    is_lit = path.lights(sweeps) > 0
    return float(sweeps[1 + np.argmax(is_lit[:-1] & is_lit[1:])])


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
