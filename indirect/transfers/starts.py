"""First paths for any model, as rows of states with the time in `TIME`. None need be flyable."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import expit

from costates.ends import without_ends
from costates.layout import MASS, SLOTS
from costates.model import Model
from indirect.arrays import Floats
from indirect.shooting.defects import BACKWARD, FORWARD
from indirect.shooting.problem import Problem, changed
from indirect.transfers.collocation.blocks import TIME
from indirect.transfers.homotopies import JUST_AFTER
from indirect.transfers.posing import ENDS, at_rest

# All by trial.
_SAMPLES_PER_TIME_UNIT, _FEWEST_SAMPLES, _MOST_SAMPLES = 200, 200, 6000
_FINAL_MASS = 0.9  # of the initial mass
_SPLICES = ((0.5, 0.25), (0.25, 0.06), (0.5, 0.06), (0.75, 0.06))  # where, and how gradually
_BACK = 0.03  # of a coast's extent: a periodic one comes back this near


def first_paths(model: Model, problem: Problem, effort: float) -> Iterator[Floats]:
    """A straight line, and coasts from the two ends that blend into each other."""
    duration = float(problem["duration"])
    count = int(np.clip(_SAMPLES_PER_TIME_UNIT * duration, _FEWEST_SAMPLES, _MOST_SAMPLES))
    shares = np.linspace(0.0, 1.0, count)
    first, last = (problem[end]["state"].copy() for end in ENDS)
    forward = _coast(model, problem, first, duration * shares)
    is_free = problem["arrival"]["is_free"] > 0
    angles = [slot for slot in map(model.states.index, model.angles) if is_free[slot]]
    last[is_free] = forward[-1, is_free]
    backward = _coast(model, problem, last, duration * (shares - 1))
    for slot in angles:  # a free angle goes at a rate between those of the two ends
        last[slot] = first[slot] + (np.ptp(forward[:, slot]) + np.ptp(backward[:, slot])) / 2
        backward[:, slot] += last[slot] - backward[-1, slot]

    more = [((n + 0.5) / (2 * effort), 0.12) for n in range(int(2 * effort))] if effort > 1 else []
    paths = [first + shares[:, None] * (last - first)]
    for middle, width in (*_SPLICES[: math.ceil(len(_SPLICES) * effort)], *more):
        blend = expit((shares - middle) / width)
        paths.append(forward + ((blend - blend[0]) / np.ptp(blend))[:, None] * (backward - forward))
    for path in paths:
        path[:, TIME] = duration * shares
        path[:, MASS] = first[MASS] * (1 - (1 - _FINAL_MASS) * shares * (model.mass_flow != 0))
        yield path


def _coast(model: Model, problem: Problem, state: Floats, times: Floats) -> Floats:
    """A coast through `state` at time zero. One that is periodic repeats, though it be unstable."""
    free = changed(problem, smoothing=0.0, cost_weight=1.0, target_time=math.nan)
    for end in ENDS:
        free[end]["state"], free[end]["is_free"] = state, 0.0
        free[end]["state"][MASS] = problem["departure"]["state"][MASS]
    free["arrival"]["is_free"][MASS] = 1.0
    is_backward, blank = times[0] < 0, at_rest(without_ends(model), free)
    if is_backward:
        states = replace(blank, grid=BACKWARD).points(np.maximum(times - times[0], JUST_AFTER))[
            ::-1
        ]
    else:
        states = replace(blank, grid=FORWARD).points(times)
    states = np.where(np.isfinite(states[:, :SLOTS]), states[:, :SLOTS], state)
    away = np.linalg.norm((states - states[0])[:, :TIME], axis=1)
    extent = np.maximum.accumulate(away)
    is_back = (away < np.roll(away, 1)) & (away <= np.roll(away, -1)) & (away < _BACK * extent)
    if returns := np.flatnonzero(is_back[1:-1]).tolist():
        states = np.resize(states[: returns[0] + 1], states.shape)
    return states[::-1] if is_backward else states
