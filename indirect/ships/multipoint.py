"""Newton's method on the multipoint conditions of whole ships.

Each leg's shooting unknowns are eliminated, which leaves the epochs, launch masses and flyby
velocities. The derivatives of the Lagrangian by these are the Hamiltonian conditions, the
continuity of the mass costate, and the jump conditions at flybys. Newton steps on them are damped
so that the score rises, which keeps them from saddles. Legs' ends and inequalities are springs whose
anchors move until nothing is missed or violated: the method of multipliers.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from costates.layout import CARTESIAN
from indirect.ships.chain import Chain, Flown, LegFailedError, Springs
from indirect.ships.conditions import Conditions
from indirect.ships.penalty import Penalty, Quadratic
from indirect.shooting.shot import TOLERANCE
from indirect.shooting.types import Floats

STATIONARITY = 1e-7
_FIRST_SOFTNESS, _LEAST_SOFTNESS = 3e-3, 1e-8
_FIRST_PENALTY, _LEAST_PENALTY = 0.1, 1e-5
_FIRST_PRICE = 0.15  # of propellant, in score
_ROUNDS, _STEPS_A_ROUND = 30, 80
_LONGEST_STEP = 1.0  # in typical changes
_NEGLIGIBLE_MISS = 3e-7
_NOISE = 3e-9  # in the merit
_STALLED_ROUNDS, _FAILURES_A_ROUND = 3, 8


class Verdict(Enum):
    """How an optimisation ended."""

    SOLVED = auto()
    BLOCKED = auto()
    """Misses or violations no longer shrink, so nothing feasible is near."""
    LOST = auto()


@dataclass(frozen=True)
class Iterate:
    """The state of an optimisation, from which it can go on."""

    flown: Flown
    penalty: Penalty
    damping: float = 1e-3
    stationarity: float = np.inf


def first_iterate(chain: Chain, conditions: Conditions, values: Floats) -> Iterate:
    """Solve the legs with no guess, on springs soft enough that the misses leave some mass."""
    estimates = np.zeros(conditions.count)
    estimates[conditions.spares] = _FIRST_PRICE
    softness, anchors = (
        np.full(len(chain.origins), _FIRST_SOFTNESS),
        np.zeros((len(chain.origins), CARTESIAN)),
    )
    while True:
        try:
            flown = Flown(chain, values, Springs(softness, anchors, 1e-7), None)
            return Iterate(flown, Penalty(estimates, _FIRST_PENALTY))
        except LegFailedError as failure:
            if softness[failure.leg] > 1:
                raise
            softness[failure.leg] *= 8


def infeasibility(conditions: Conditions, iterate: Iterate) -> tuple[float, float]:
    """The largest miss of a leg, and the largest breach of feasibility or complementarity."""
    slacks, penalty = conditions.slacks(iterate.flown), iterate.penalty
    breach = np.minimum(slacks, penalty.softness * penalty.estimates)
    return float(iterate.flown.misses.max()), float(np.abs(breach).max())


def optimise(
    conditions: Conditions, iterate: Iterate, accuracy: float = TOLERANCE
) -> tuple[Iterate, Verdict]:
    """Go from `iterate` to a solution whose misses and breaches are within `accuracy`."""
    last, stalled = (np.inf, np.inf), 0
    for _ in range(_ROUNDS):
        try:
            iterate = _descend(conditions, iterate, min(1e-6, max(last) ** 2 / 100))
            errors = infeasibility(conditions, iterate)
            is_stationary = iterate.stationarity <= STATIONARITY * accuracy / TOLERANCE
            if max(errors) <= accuracy / 3 and is_stationary:
                return iterate, Verdict.SOLVED
            stalled = stalled + 1 if max(errors) > max(0.7 * max(last), _NEGLIGIBLE_MISS) else 0
            if stalled == _STALLED_ROUNDS:
                return iterate, Verdict.BLOCKED
            slow = [
                now > max(0.02 * before, accuracy / 3)
                for now, before in zip(errors, last, strict=True)
            ]
            iterate, last = _tighten(conditions, iterate, *slow, first=last[0] == np.inf), errors
        except LegFailedError as failure:
            return iterate, Verdict.BLOCKED if failure.out_of_mass else Verdict.LOST
    return iterate, Verdict.LOST


def _tighten(
    conditions: Conditions, iterate: Iterate, ends: bool, slacks: bool, *, first: bool
) -> Iterate:
    """Move the springs' anchors to their present forces, and stiffen those that are slow."""
    flown, penalty = iterate.flown, iterate.penalty
    forces = penalty.multipliers(conditions.slacks(flown))
    softer = max(penalty.softness / (6 if slacks or first else 1), _LEAST_PENALTY)
    for stiffening in (8, 2, 1) if ends or first else (1,):
        softness = np.maximum(flown.springs.softness / stiffening, _LEAST_SOFTNESS)
        tolerance = float(np.clip(1e-3 * flown.misses.max() ** 1.5, TOLERANCE / 20, 1e-8))
        try:
            springs = Springs(softness, flown.costates, tolerance)
            return replace(
                iterate,
                flown=Flown(flown.chain, flown.values, springs, flown),
                penalty=Penalty(forces, softer),
            )
        except LegFailedError:
            if stiffening == 1:
                raise
    raise AssertionError


def _descend(conditions: Conditions, iterate: Iterate, enough: float) -> Iterate:
    """Levenberg-Marquardt on the merit, until a step would gain less than `enough`."""
    flown, penalty, damping = iterate.flown, iterate.penalty, iterate.damping
    layout, model, moved = conditions.layout, None, False
    scale = np.diag(layout.typical)[:, layout.is_free]

    def merit(candidate: Flown) -> float:
        return conditions.loss(candidate) + penalty(conditions.slacks(candidate))

    value, stationarity, failures = merit(flown), np.inf, 0
    for _ in range(_STEPS_A_ROUND):
        if model is None:
            slacks = conditions.slacks(flown)
            forces = penalty.multipliers(slacks)
            slopes = conditions.derivatives(flown, forces)
            model = Quadratic(
                slopes.gradient @ scale,
                scale.T @ slopes.hessian @ scale,
                slacks,
                slopes.jacobian @ scale,
                penalty,
            )
            stationarity = float(np.abs(model.gradient - forces @ model.jacobian).max(initial=0))
        if stationarity < STATIONARITY / 100:
            break
        while (step := model.minimum(damping)) is None or _too_long(flown, scale @ step, step):
            damping *= 3
            if not damping < 1e12:
                return Iterate(flown, penalty, iterate.damping, stationarity)
        promised = model(0 * step) - model(step)
        if promised < enough and moved:
            break
        try:
            trial = Flown(flown.chain, flown.values + scale @ step, flown.springs, flown)
            gained = value - merit(trial)
        except LegFailedError as failure:
            gained, failures = -np.inf, failures + (not failure.out_of_mass)
            if failures > _FAILURES_A_ROUND:
                raise
        if gained + _NOISE > 0.1 * promised:
            damping = max(damping / (5 if gained + _NOISE > 0.6 * promised else 1), 1e-9)
            flown, value, model, moved = trial, value - gained, None, True
            enough = max(enough, promised / 10 if promised < _NOISE else 0.0)
        else:
            damping = max(4 * damping, 2 * promised / float(step @ step))
    return Iterate(flown, penalty, damping, stationarity)


def _too_long(flown: Flown, change: Floats, step: Floats) -> bool:
    origins = flown.chain.origins
    durations, growth = (each[origins + 1] - each[origins] for each in (flown.values, change))
    return bool(np.abs(step).max() > _LONGEST_STEP or np.any(growth < -0.4 * durations))
