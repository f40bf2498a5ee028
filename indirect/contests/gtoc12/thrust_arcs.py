"""Sample an exact burn so that a verifier's interpolation follows it.

The format allows daily samples, joined by cubics, or arcs of two samples, joined by a line. A burn
is written daily wherever a cubic is accurate, and as short lines where its direction turns fast.
"""

from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np

from indirect.arrays import Floats
from indirect.contests.gtoc12.constants import MAX_THRUST_N
from indirect.contests.gtoc12.solution import BurnArc, daily_epochs_mjd
from indirect.legs.trajectory import Trajectory

_THRUST_N = MAX_THRUST_N * (1 - 1e-13)  # the limit has no tolerance for rounding
_CUBIC_SAMPLES = 4
# Each keeps the error in thrust to a few parts in ten million.
_MAX_FOURTH_DIFFERENCE = 1e-5
_MAX_LINE_TURN_RAD = 1.5e-3
_SHORTEST_DAYS = 1e-7  # a burn of under 9 ms is left out
_SHORTEST_LINE_DAYS = 1000 * _SHORTEST_DAYS  # ends the halving where the direction jumps

Directions = Callable[[Floats], Floats]


def thrust_arcs(trajectory: Trajectory, depart_mjd: float, arrive_mjd: float) -> Iterator[BurnArc]:
    """The burning arcs of one leg, in order."""

    def directions(epochs_mjd: Floats) -> Floats:
        return trajectory.sample(epochs_mjd - depart_mjd).direction

    for start, end in trajectory.burns_days:
        epochs = daily_epochs_mjd(depart_mjd + start, min(depart_mjd + end, arrive_mjd))
        if epochs[-1] - epochs[0] > _SHORTEST_DAYS:
            yield from _burn_arcs(epochs, directions)


def _burn_arcs(epochs: Floats, directions: Directions) -> Iterator[BurnArc]:
    daily, first = directions(epochs), 0
    for is_smooth, steps in groupby(_smooth_steps(daily)):
        last = first + len(list(steps))
        if is_smooth and last - first >= _CUBIC_SAMPLES:
            yield BurnArc(epochs[first : last + 1], _THRUST_N * daily[first : last + 1])
        else:
            yield from _lines(epochs[first : last + 1], directions)
        first = last


def _smooth_steps(daily: Floats) -> np.ndarray:
    """For each step between samples, whether a cubic will do."""
    whole_days = daily[:-1]
    if len(whole_days) <= _CUBIC_SAMPLES:
        return np.zeros(len(whole_days), dtype=bool)
    rough = np.linalg.norm(np.diff(whole_days, _CUBIC_SAMPLES, axis=0), axis=1)
    return np.convolve(rough > _MAX_FOURTH_DIFFERENCE, np.ones(_CUBIC_SAMPLES + 1)) == 0


def _lines(epochs: Floats, directions: Directions) -> Iterator[BurnArc]:
    while True:
        pointing, steps = directions(epochs), np.diff(epochs)
        turns = np.linalg.norm(np.diff(pointing, axis=0), axis=1)
        coarse = (turns > _MAX_LINE_TURN_RAD) & (steps > _SHORTEST_LINE_DAYS)
        if not coarse.any():
            break
        epochs = np.union1d(epochs, (epochs[:-1] + steps / 2)[coarse])
    for step in range(len(steps)):
        yield BurnArc(epochs[step : step + 2], _THRUST_N * pointing[step : step + 2])
