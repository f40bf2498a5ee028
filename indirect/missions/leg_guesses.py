"""Make the most of a guess for one leg of an itinerary."""

from dataclasses import replace

import numpy as np

from costates.layout import CARTESIAN, COSTATE, SLOTS
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.problem import Problem, changed
from indirect.shooting.proximal import solved_downhill
from indirect.shooting.shot import Budget, Shot
from indirect.shooting.switch_times import from_schedule
from indirect.status import Cause
from indirect.transfers.sharpening import unsmoothed

_STEPS_PER_SEGMENT, _STEPS_PER_FLIGHT = 15_000, 1000  # several times what success needs


def bent(guess: Shot, old: Shot) -> Shot:
    """A linear prediction, with the curve of the path along which a new duration slides nodes."""
    shares = np.delete(old.grid, len(old.grid) // 2)[1:]
    slides = np.abs(guess.duration - old.duration) * shares
    times = old.duration * shares - slides * np.arange(3)[:, None]
    here, back, further = old.points(times.ravel()).reshape(3, len(shares), -1)
    bends, unknowns = (here - 2 * back + further) / 2, guess.unknowns.copy()
    unknowns[SLOTS : SLOTS + bends[:-1].size] += bends[:-1].ravel()
    unknowns[SLOTS + bends[:-1].size :][:CARTESIAN] += bends[-1, COSTATE:][:CARTESIAN]
    return replace(guess, unknowns=unknowns)


def from_guess(guess: Shot, problem: Problem, tolerance: float) -> Shot | Cause:
    """The exact solution that a guess leads to, whether that is smoothed, scheduled or neither."""
    guess = guess.posed(changed(problem, smoothing=guess.smoothing))
    budget = Budget(_STEPS_PER_SEGMENT * (len(guess.grid) - 2), _STEPS_PER_FLIGHT)
    if guess.smoothing:
        return unsmoothed(solved_downhill(guess, 1.0, budget, PATH_TOLERANCE), budget)
    if guess.schedule.size:
        return from_schedule(guess, budget, tolerance)
    return guess.solved(jacobians=0) or guess.solved(budget, tolerance=tolerance)
