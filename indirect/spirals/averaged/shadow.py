"""Darken the shadow gradually."""

import math
from dataclasses import replace

import numpy as np

from costates.layout import COSTATE
from indirect.arrays import Floats
from indirect.spirals.averaged.refining import (
    downhill,
    released,
    stepped,
)
from indirect.spirals.equations import LENGTH, Equations
from indirect.spirals.problem import Spiral
from indirect.spirals.roots import ACCURACY, Root, followed, newton
from indirect.spirals.slots import LONGITUDE, F, H
from indirect.spirals.tethers import on_departure

_LAST_FADING = 0.15  # by trial


def darkened(root: Root, spiral: Spiral) -> Root | None:
    """The same problem with the shadow of `spiral`."""
    dark = replace(root.equations.spiral, darkness=1.0, sunlight=spiral.sunlight)
    dark, tethers = (
        stepped(dark, root.unknowns),
        on_departure(root.equations, root.unknowns, root.cost),
    )
    found = followed(lambda x: Equations(replace(dark, darkness=x), tethers), root.unknowns, 0.5)
    found = found and released(found)
    return found and downhill(found)


def turned_about(root: Root, count: int) -> list[Root]:
    """Copies of a solution turned about the pole, if its ends allow that. Only a shadow minds."""
    equations, turned = root.equations, [root]
    spiral, first = equations.spiral, equations.first_point(root.unknowns)
    for angle in np.arange(1, count * bool(equations.departure_angles)) * math.tau / count:
        start, end = (_turned(point, angle) for point in (first, root.last))
        guess = np.concatenate(
            [
                start[COSTATE:],
                [root.unknowns[LENGTH]],
                spiral.departure.nearest(start),
                spiral.arrival.nearest(end),
            ]
        )
        if found := newton(
            replace(equations, tethers=on_departure(equations, guess, guess[LENGTH])), guess
        ):
            turned.append(found)
    return turned


def _turned(point: Floats, angle: float) -> Floats:
    point, (cos, sin) = point.copy(), (math.cos(angle), math.sin(angle))
    for slot in (F, H, COSTATE + F, COSTATE + H):
        point[slot : slot + 2] = np.array([[cos, -sin], [sin, cos]]) @ point[slot : slot + 2]
    point[LONGITUDE] += angle
    return point


def deepened(root: Root) -> Root:
    """With its shallow eclipses counted more truly, and to full accuracy, if that can be solved."""
    if (spiral := root.equations.spiral).darkness and spiral.fading > _LAST_FADING:
        steps = round(spiral.steps * (spiral.fading / _LAST_FADING) ** 0.7)
        finer = replace(root.equations, spiral=replace(spiral, fading=_LAST_FADING, steps=steps))
        root = newton(finer, root.unknowns, jacobians=4) or root
    return newton(root.equations, root.unknowns, ACCURACY, 2, root.inverse) or root
