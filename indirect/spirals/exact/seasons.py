"""Predict where it pays to put the edges of the seasons of eclipses.

At each edge the shallow passes shift together. A shift costs as its square, and saves the square
roots of their depths, so the sum has a cusp wherever a pass just grazes the shadow.
"""

from typing import NamedTuple

import numpy as np

from indirect.arrays import Floats
from indirect.spirals.exact.passes import Passes

_ROUNDS, _SHIFTS = 30, np.append(0.0, np.geomspace(1e-6, 1.0, 400))


class Yielding(NamedTuple):
    """How much the shadow's function at some sweeps rises for a push at each of them."""

    sweeps: Floats
    matrix: Floats

    def at(self, sweeps: Floats) -> Floats:
        """The matrix for other sweeps near them."""
        near = nearest(sweeps, self.sweeps)
        return self.matrix[np.ix_(near, near)]


def nearest(sweeps: Floats, others: Floats) -> np.ndarray:
    """For each sweep, the number of the nearest of some others."""
    return np.asarray(np.abs(sweeps[:, None] - others).argmin(axis=1))


def edges_among(passes: Passes, band: float) -> Floats:
    """The sweeps of those that are nearer to the shadow's edge than their neighbours."""
    gaps = np.pad(np.abs(passes.lights), 1, constant_values=np.inf)
    return passes.sweeps[(gaps[1:-1] < np.minimum(gaps[:-2], band)) & (gaps[1:-1] <= gaps[2:])]


def pulls_of(lights: Floats, losses: Floats) -> Floats:
    """The push that each eclipse gives the costates: the slope of its loss."""
    return np.where(lights < 0, losses / 2 / np.sqrt(np.abs(lights) + np.finfo(float).tiny), 0.0)


def best_shifts(
    groups: list[Passes], pushes: Floats, matrix: Floats, most: float
) -> tuple[Floats, Floats]:
    """The shift of each group, and the whole push that gives it. `pushes` act on them now."""
    wanted, shifts = pushes.copy(), np.zeros(len(groups))
    for _ in range(_ROUNDS):
        before = shifts.copy()
        for own, group in enumerate(groups):
            wanted[own], give = 0.0, matrix[own, own]
            unpushed = matrix[own] @ (wanted - pushes)
            tried = np.clip(np.append(unpushed + _SHIFTS, -group.lights), -most, most)
            depths = np.maximum(-(group.lights + tried[:, None]), 0.0)
            costs = (tried - unpushed) ** 2 / (2 * give) + np.sqrt(depths) @ group.losses
            shifts[own] = tried[costs.argmin()]
            wanted[own] = (shifts[own] - unpushed) / give
        if np.array_equal(before, shifts):
            break
    return shifts, wanted
