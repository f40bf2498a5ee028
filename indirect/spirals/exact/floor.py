"""Lift a solution that passes too low, until it keeps above a floor.

A limit on distance is touched at single periapses, and at each the costates are pushed by its
multiplier, as at a graze. The floor rises in stages from the lowest point of the free solution.
"""

import math
from dataclasses import replace

import numpy as np

from indirect.arrays import Floats
from indirect.spirals.equations import LENGTH, Equations
from indirect.spirals.exact.ripples import bulge_ripple, tether_for
from indirect.spirals.exact.starts import sharpened
from indirect.spirals.exact.walking import Tick, explored, set_free
from indirect.spirals.path import ExactPath
from indirect.spirals.roots import ROUGH, Root, dragged, followed
from indirect.spirals.tethers import on_departure, tethered

_MOST_WORK = 15_000  # touches times turns: each touch adds an eighth of a flight to a Jacobian
# All by trial.
_STAGE, _NEAR, _FAIRLY_NEAR, _ROUNDS = 0.12, 1.06, 2.0, 8
_SCOUTING, _BLUR, _LEAST_BLUR = 0.3, 1e-5, 1e-10  # the first is an effort
_SAME_PERIAPSIS, _IN_PLACE = 1.5, 1e-5  # sweeps


def lifted(root: Root, floor: float, effort: float, tick: Tick) -> Root | None:
    """The answer that comes no nearer to the centre than `floor`. `root` may be smoothed."""
    lowest = min(ExactPath(root.equations, root.unknowns).lowest(), floor)
    floors = np.geomspace(lowest, floor, 1 + math.ceil(math.log(floor / lowest) / _STAGE))
    found: Root | None = replace(root, equations=replace(_with_tethers(root), blur=_BLUR))
    for low, high in zip(floors[:-1].tolist(), floors[1:].tolist(), strict=True):
        if not (found := found and _raised(found, low, high, effort)):
            return None
        found = explored(found, effort if high == floor else _SCOUTING, tick)[0]
    found = found and _raised(found, floor, floor, effort)
    if found and found.equations.spiral.smoothing:
        found = sharpened(found)
    found = found and _unblurred(found)
    for _ in range(_ROUNDS):
        if not (found := found and _raised(found, floor, floor, effort)):
            return None
        if not (found := set_free(found, None)):
            return None
        touches, now = found.equations.spiral.touches, _low_periapses(found, floor)
        if len(now) == len(touches) and np.abs(now - touches).max(initial=0) < _IN_PLACE:
            return found
    return None


def _unblurred(root: Root) -> Root | None:
    equations = root.equations
    found = followed(
        lambda x: replace(equations, blur=_BLUR * (_LEAST_BLUR / _BLUR) ** x), root.unknowns
    )
    return found and dragged(replace(equations, blur=0.0), found.unknowns)


def _with_tethers(root: Root) -> Equations:
    spiral, tethers = root.equations.spiral, on_departure(root.equations, root.unknowns, root.cost)
    if "longitude" in spiral.arrival.free:
        tethers = (tether_for(spiral, root.last, bulge_ripple(spiral, root.last), LENGTH), *tethers)
    return tethered(root.equations, tethers, root.unknowns)


def _low_periapses(root: Root, floor: float) -> Floats:
    sweeps, distances = ExactPath(root.equations, root.unknowns, ROUGH / 100).periapses()
    # Taking a smoothing away may move them far.
    return sweeps[distances < (_FAIRLY_NEAR if root.equations.spiral.smoothing else _NEAR) * floor]


def _raised(root: Root, low: float, high: float, effort: float) -> Root | None:
    """From one floor to another, with a touch at each periapsis that is now near the latter."""
    old, touches = root.equations, _low_periapses(root, high)
    if len(touches) * root.unknowns[LENGTH] / math.tau > _MOST_WORK * effort:
        return None
    kept, pushes = np.split(root.unknowns, [old.at_grazes.start + len(old.spiral.grazes)])
    is_same = np.abs(touches[:, None] - np.array(old.spiral.touches)) < _SAME_PERIAPSIS
    anchored = tethered(old, old.tethers, root.unknowns)

    def path(share: float) -> Equations:
        floor = low * (high / low) ** share
        return replace(
            anchored, spiral=replace(old.spiral, touches=tuple(touches.tolist()), floor=floor)
        )

    start = dragged(path(0.0), np.append(kept, is_same @ pushes))
    return start if low == high or not start else followed(path, start.unknowns)
