"""Shooting with the switch times as unknowns, for burns too shallow to locate as events.

A short burn inside a leg is a dip of the switching function barely below zero, and its length goes
as the square root of the depth. Newton's method on the costates alone then has a tiny basin. With
the times as unknowns the equations are smooth.
"""

import numpy as np

from indirect.arrays import Floats
from indirect.shooting.burn_structure import AFTER_ARRIVAL, BEFORE_DEPARTURE
from indirect.shooting.problem import Problem
from indirect.shooting.shot import TOLERANCE, Budget, Shot, throttle
from indirect.status import Cause

_SAMPLES = 1500
_SHALLOWEST = 6.0  # a dip that stays this many smoothings above zero is no burn
_MOST_MENDINGS, _JACOBIANS = 6, 20
_NO_SWITCHES = np.empty(0)


def from_burns(
    near: Shot, problem: Problem, budget: Budget, tolerance: float = TOLERANCE
) -> Shot | Cause:
    """Solve the exact `problem` from the burns of a nearby solution, exact or lightly smoothed.

    The answer keeps its schedule only if its switches cannot be located as events.
    """
    burns = _suggested_burns(near) if near.smoothing else burns_of(near)
    return from_schedule(near.posed(problem).scheduled(burns), budget, tolerance)


def from_schedule(guess: Shot, budget: Budget, tolerance: float = TOLERANCE) -> Shot | Cause:
    """Solve a guess that has a schedule, adding or dropping burns as it asks."""
    for _ in range(_MOST_MENDINGS):
        if not guess.schedule.size:
            return guess.solved(budget, tolerance=tolerance, jacobians=0)
        if not (root := guess.root(budget, tolerance=tolerance, jacobians=_JACOBIANS)):
            return root
        if (guess := root.mended()) is root:
            plain = root.scheduled(_NO_SWITCHES).rejoined()
            return plain.solved(budget, tolerance=tolerance, jacobians=2) or root
    return Cause.WRONG_BURNS


def burns_of(exact: Shot) -> Floats:
    """The schedule of an exact solution."""
    if exact.schedule.size:
        return exact.schedule
    times = [BEFORE_DEPARTURE] * bool(exact.switching(np.zeros(1))[0] < 0)
    times += [time / exact.duration for time in exact.switch_times]
    return np.array(times + [AFTER_ARRIVAL] * (len(times) % 2))


def _suggested_burns(shot: Shot) -> Floats:
    """A start and an end for each dip, as far apart as the smoothed throttle adds up to."""
    times, step = np.linspace(0.0, 1.0, _SAMPLES, retstep=True)
    values = shot.switching(shot.duration * times)
    spans = step * throttle(values, shot.smoothing)
    spans[[0, -1]] /= 2
    inner = values[1:-1]
    crests = 1 + np.flatnonzero((inner > values[:-2]) & (inner >= values[2:]) & (inner > 0))
    burns = []
    for dip in np.split(np.arange(_SAMPLES), crests):
        if values[dip].min() < _SHALLOWEST * shot.smoothing:
            length, lowest = spans[dip].sum(), dip[values[dip].argmin()]
            start = times[dip] @ spans[dip] / length - length / 2
            if lowest == 0 or (dip[0] == 0 and values[0] < 0):
                burns.append((BEFORE_DEPARTURE, length))
            elif lowest == _SAMPLES - 1 or (dip[-1] == _SAMPLES - 1 and values[-1] < 0):
                burns.append((1 - length, AFTER_ARRIVAL))
            else:
                burns.append((start, start + length))
    return np.array(burns)
