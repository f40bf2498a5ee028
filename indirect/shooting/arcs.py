"""Shooting with the switch times as unknowns, for burns too shallow to locate as events.

A short burn inside a leg is a dip of the switching function barely below zero, and its length goes
as the square root of the depth. Newton's method on the costates alone then has a tiny basin. With
the times as unknowns the equations are smooth. Their solution is only a guess: `Shot.solved` still
has the last word.
"""

import numpy as np

from costates.jit import compiled
from costates.layout import COSTATE, POINT, SLOTS, SWITCHING
from indirect.shooting.defects import load_problem
from indirect.shooting.ends import seed_arrival, seed_departure
from indirect.shooting.flow import propagate
from indirect.shooting.flow_state import Flow
from indirect.shooting.problem import LEAST_COST, Problem
from indirect.shooting.shot import Budget, Shot, flow_for
from indirect.shooting.switches import switching
from indirect.shooting.types import Floats

_SAMPLES, _MOST_BURNS = 1500, 10
_SHALLOWEST = 6.0  # a dip that stays this many smoothings above zero is no burn
_ITERATIONS, _NUDGE = 12, 1e-7
_ROUGH, _FINE, _CONVERGED = 1e-9, 1e-12, 1e-10


@compiled
def _fly_burns(flow: Flow, problem: Problem, unknowns: Floats, equations: Floats) -> bool:
    """Fly forward through the burns whose starts and ends follow the shooting unknowns.

    `equations` gets the miss at arrival, then the switching function at each of those times.
    """
    load_problem(flow, problem, LEAST_COST, unknowns)
    seed_departure(flow, problem, unknowns)
    time = 0.0
    for index in range(POINT, len(unknowns) + 1):
        until = unknowns[index] if index < len(unknowns) else problem.duration
        flow.field = flow.burn if (index - POINT) % 2 else flow.coast
        if until != time and not propagate(
            flow, time, until, False, False, flow.probe[:0], flow.dense
        ):
            return False
        if index < len(unknowns):
            time, equations[index] = until, switching(flow, flow.bundle)[0]
    for slot in range(POINT):
        equations[slot] = flow.bundle[slot]
    flown = seed_arrival(flow, problem, unknowns[COSTATE:])
    for slot in range(POINT):
        equations[slot] -= flow.bundle[slot]
    return flown


def from_burns(smoothed: Shot, problem: Problem, budget: Budget) -> Shot | None:
    """Solve the exact `problem` from the burns that a lightly smoothed solution suggests."""
    ends = np.append(smoothed.unknowns[:SLOTS], smoothed.arrival_unknowns)
    burns = _suggested_burns(smoothed)
    while 0 < len(burns) <= _MOST_BURNS:
        flow = flow_for(smoothed.model, budget)
        found = _solve(flow, problem, np.append(ends, burns))
        budget.settle(flow)
        if found is None:
            break
        lengths = np.diff(found[POINT:].reshape(-1, 2)).ravel()
        if lengths.min() > 0:
            return Shot(smoothed.model, problem, found[:POINT]).rejoined().solved(budget)
        burns = np.delete(burns, lengths.argmin(), axis=0)
    return None


def _suggested_burns(shot: Shot) -> Floats:
    """A start and an end for each dip, as far apart as the smoothed throttle adds up to."""
    times, step = np.linspace(0.0, shot.duration, _SAMPLES, retstep=True)
    values = shot.evaluate("switching", shot.points(times))[:, SWITCHING]
    spans = step * (1 - values / np.hypot(values, shot.smoothing)) / 2
    spans[[0, -1]] /= 2
    inner = values[1:-1]
    crests = 1 + np.flatnonzero((inner > values[:-2]) & (inner >= values[2:]) & (inner > 0))
    burns = []
    for dip in np.split(np.arange(_SAMPLES), crests):
        if values[dip].min() < _SHALLOWEST * shot.smoothing:
            length, lowest = spans[dip].sum(), dip[values[dip].argmin()]
            start = times[dip] @ spans[dip] / length - length / 2
            if lowest == 0 or (dip[0] == 0 and values[0] < 0):
                burns.append((0.0, length))
            elif lowest == _SAMPLES - 1 or (dip[-1] == _SAMPLES - 1 and values[-1] < 0):
                burns.append((shot.duration - length, shot.duration))
            else:
                burns.append((start, start + length))
    return np.array(burns)


def _solve(flow: Flow, problem: Problem, unknowns: Floats) -> Floats | None:
    """Newton's method by differences. A burn that touches an end of the leg stays there."""
    is_free = np.ones(len(unknowns), dtype=bool)
    is_free[POINT:] = (unknowns[POINT:] > 0) & (unknowns[POINT:] < problem["duration"])
    starts = POINT + 2 * np.flatnonzero(is_free[POINT:].reshape(-1, 2).all(axis=1))

    def equations(values: Floats, tolerance: float) -> Floats:
        flow["tolerance"], found = tolerance, np.empty(len(values))
        if not _fly_burns(flow, problem, values, found):
            found[:] = np.nan
        # The slope across a burn, so that one of no length is not a solution.
        found[starts + 1] = (found[starts + 1] - found[starts]) / np.diff(values)[starts]
        return found[is_free]

    nudges = _NUDGE * np.eye(len(unknowns))[is_free]
    for _ in range(_ITERATIONS):
        errors, base = equations(unknowns, _FINE), equations(unknowns, _ROUGH)
        if np.abs(errors).max() < _CONVERGED:
            return unknowns
        jacobian = np.array([equations(unknowns + each, _ROUGH) - base for each in nudges]).T
        if not np.isfinite(jacobian).all():
            break
        step = np.linalg.lstsq(jacobian / _NUDGE, errors, rcond=None)[0]
        unknowns[is_free] -= step / max(1.0, float(np.abs(step).max()))
    return None
