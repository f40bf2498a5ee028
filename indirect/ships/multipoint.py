"""Newton's method on the multipoint conditions of whole ships.

Each leg's shooting unknowns are eliminated, which leaves the epochs, launch masses and flyby
velocities. The derivatives of the Lagrangian by these are the Hamiltonian conditions, the
continuity of the mass costate, and the jump conditions at flybys. Newton steps on them are damped
so that the score rises, which keeps them from saddles. Legs' ends and inequalities are springs
whose anchors move until nothing is missed or violated: the method of multipliers.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from costates.layout import CARTESIAN
from indirect.ships.chain import Flown, LegFailedError, Springs
from indirect.ships.conditions import Conditions
from indirect.ships.penalty import Penalty, Quadratic
from indirect.shooting.shot import TOLERANCE
from indirect.shooting.types import Floats

STATIONARITY = 1e-7
_FIRST_SOFTNESS, _LEAST_SOFTNESS = 3e-3, 1e-8
_FIRST_PENALTY, _LEAST_PENALTY = 0.1, 1e-5
_FIRST_PRICE = 0.15  # of propellant, in score
_BOUNTY_ENDS, _SCARCE, _DEAREST_MISS = 3e-6, 0.01, 0.3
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
    """The state of an optimisation, from which it can go on.

    Attributes:
        bounty: An extra price on final mass while misses are large. Without it, a ship with
            propellant to spare would wander far on its springs.
    """

    flown: Flown
    penalty: Penalty
    bounty: float
    damping: float = 1e-3
    stationarity: float = np.inf


def first_iterate(conditions: Conditions, values: Floats) -> Iterate:
    """Solve the legs with no guess, on springs soft enough that no miss costs most of the mass."""
    chain, estimates = conditions.chain, np.zeros(conditions.count)
    softness = np.full(len(chain.origins), _FIRST_SOFTNESS)
    springs = Springs(softness, np.zeros((len(softness), CARTESIAN)), 1e-7)
    bounty = 0.0 if conditions.values_mass else _FIRST_PRICE
    while True:
        try:
            flown = Flown(chain, values, springs, None)
            too_stiff = (flown.charges > _DEAREST_MISS) & (softness < 1)
            if not too_stiff.any():
                return Iterate(flown, Penalty(estimates, _FIRST_PENALTY), bounty)
            softness[too_stiff] *= 8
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
            if max(errors) <= accuracy / 3 and is_stationary and iterate.bounty == 0:
                return iterate, Verdict.SOLVED
            stalled = stalled + 1 if max(errors) > max(0.7 * max(last), _NEGLIGIBLE_MISS) else 0
            if stalled == _STALLED_ROUNDS:
                return iterate, Verdict.BLOCKED
            slow = [
                before == np.inf or now > max(0.02 * before, accuracy / 3)
                for now, before in zip(errors, last, strict=True)
            ]
            iterate, last = _tighten(conditions, iterate, *slow), errors
        except LegFailedError:
            return iterate, Verdict.BLOCKED if stalled > 1 else Verdict.LOST
    return iterate, Verdict.LOST


def _tighten(conditions: Conditions, iterate: Iterate, ends: bool, slacks: bool) -> Iterate:
    """Move the springs' anchors to their present forces, and stiffen the `ends` or `slacks`."""
    flown, penalty, miss = iterate.flown, iterate.penalty, float(iterate.flown.misses.max())
    forces = penalty.multipliers(conditions.slacks(flown))
    bounty = min(iterate.bounty, 30 * miss) if miss > _BOUNTY_ENDS else 0.0
    is_scarce = conditions.slacks(flown)[conditions.spares] < _SCARCE
    forces[conditions.spares] += (iterate.bounty - bounty) * is_scarce
    penalty = Penalty(forces, max(penalty.softness / (6 if slacks else 1), _LEAST_PENALTY))
    tolerance = float(np.clip(1e-3 * miss**1.5, TOLERANCE / 20, 1e-8))

    def stiffened(factor: float) -> Iterate:
        softness = np.maximum(flown.springs.softness / factor, _LEAST_SOFTNESS)
        springs = Springs(softness, flown.costates, tolerance)
        return Iterate(
            Flown(flown.chain, flown.values, springs, flown), penalty, bounty, iterate.damping
        )

    with suppress(LegFailedError):
        if ends:
            return stiffened(8)
    return stiffened(1)


def _descend(conditions: Conditions, iterate: Iterate, enough: float) -> Iterate:
    """Levenberg-Marquardt on the merit, until a step would gain less than `enough`."""
    flown, penalty, damping = iterate.flown, iterate.penalty, iterate.damping
    layout, model, moved = conditions.layout, None, False
    scale = np.diag(layout.typical)[:, layout.is_free]

    bounties = np.zeros(conditions.count)
    bounties[conditions.spares] = iterate.bounty

    def merit(candidate: Flown) -> float:
        slacks = conditions.slacks(candidate)
        return conditions.loss(candidate) + penalty(slacks) - float(bounties @ slacks)

    value, stationarity, failures = merit(flown), np.inf, 0
    for _ in range(_STEPS_A_ROUND):
        if model is None:
            slacks = conditions.slacks(flown)
            forces = penalty.multipliers(slacks)
            slopes = conditions.derivatives(flown, forces + bounties)
            model = Quadratic(
                (slopes.gradient - bounties @ slopes.jacobian) @ scale,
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
                return replace(iterate, flown=flown, stationarity=stationarity)
        promised = model(0 * step) - model(step)
        if promised < enough and moved:
            break
        try:
            trial = Flown(flown.chain, flown.values + scale @ step, flown.springs, flown)
            gained = value - merit(trial)
        except LegFailedError:
            gained, failures = -np.inf, failures + 1
            if failures > _FAILURES_A_ROUND:
                raise
        if gained + _NOISE > 0.1 * promised:
            damping = max(damping / (5 if gained + _NOISE > 0.6 * promised else 1), 1e-9)
            flown, value, model, moved = trial, value - gained, None, True
            enough = max(enough, promised / 10 if promised < _NOISE else 0.0)
        else:
            damping = max(4 * damping, 2 * promised / float(step @ step))
    return replace(iterate, flown=flown, damping=damping, stationarity=stationarity)


def _too_long(flown: Flown, change: Floats, step: Floats) -> bool:
    origins = flown.chain.origins
    durations, growth = (each[origins + 1] - each[origins] for each in (flown.values, change))
    return bool(np.abs(step).max() > _LONGEST_STEP or np.any(growth < -0.4 * durations))
