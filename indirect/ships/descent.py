"""Damped Newton steps on a ship's merit while its springs stay as they are."""

from dataclasses import dataclass

import numpy as np

from indirect.ships.conditions import Conditions
from indirect.ships.flown import Flown, LegFailedError
from indirect.ships.penalty import Penalty, Quadratic
from indirect.shooting.types import Floats

_STEPS, _FAILURES = 80, 4
_LEGS_A_TYPICAL_STEP = 30  # changes of duration add up along a ship, so a long one may move more
_MOST_SHORTENING = 0.4  # of a leg, in one step
_NOISE = 3e-9  # in the merit
_GREATEST_DAMPING = 1e12
_JUDGING = 1e-2  # a damping above the error of the Hessian


@dataclass(frozen=True)
class Merit:
    """The loss, plus the penalty on the slacks, less a bounty on spare propellant."""

    conditions: Conditions
    penalty: Penalty
    bounty: float

    def __call__(self, flown: Flown) -> float:
        """The merit of solved legs."""
        slacks = self.conditions.slacks(flown)
        spare = float(slacks[self.conditions.spares].sum())
        return self.conditions.loss(flown) + self.penalty(slacks) - self.bounty * spare

    def model(self, flown: Flown) -> Quadratic:
        """Its model there, by the free unknowns in multiples of their typical changes."""
        conditions, slacks = self.conditions, self.conditions.slacks(flown)
        forces = self.penalty.multipliers(slacks)
        forces[conditions.spares] += self.bounty
        slopes, free = conditions.derivatives(flown, forces), conditions.layout.is_free
        gradient = slopes.gradient - self.bounty * slopes.jacobian[conditions.spares].sum(axis=0)
        typical = conditions.layout.typical[free]
        hessian = slopes.hessian[free][:, free] * np.outer(typical, typical)
        jacobian = slopes.jacobian[:, free] * typical
        return Quadratic(gradient[free] * typical, hessian, slacks, jacobian, self.penalty)


def descend(
    merit: Merit, flown: Flown, damping: float, enough: float, flat: float
) -> tuple[Flown, float, float]:
    """Levenberg-Marquardt, until a step would gain less than `enough` or the slope is `flat`.

    Returns the legs, the damping to go on with, and the largest slope that is left.
    """
    value, model, first_damping = merit(flown), merit.model(flown), damping
    failures, has_moved = 0, False
    for _ in range(_STEPS):
        if model.slope < flat:
            break
        step, damping = _step(model, flown, damping)
        if step is None:
            return flown, first_damping, model.slope
        promised = model(0 * step) - model(step)
        if promised < enough and has_moved:
            break
        try:
            trial = _moved(flown, step)
            if (gained := _gain(merit, value, model, trial, promised)) < 0.1 * promised:
                trial = _corrected(merit, trial, damping)
                gained = _gain(merit, value, model, trial, promised)
        except LegFailedError:
            gained, failures = -np.inf, failures + 1
            if failures > _FAILURES:
                raise
        if gained > 0.1 * promised:
            damping = max(damping / (5 if gained > 0.6 * promised else 1), 1e-9)
            flown, value, model, has_moved = trial, merit(trial), merit.model(trial), True
            enough = max(enough, promised / 10 if promised < _NOISE else 0.0)
        else:
            damping = max(4 * damping, 2 * promised / float(step @ step))
    return flown, damping, model.slope


def _gain(merit: Merit, value: float, model: Quadratic, trial: Flown, promised: float) -> float:
    """What a step takes off the merit.

    Where noise would hide that, the step counts in full if less is then left to gain. Otherwise a
    model that is slightly wrong could carry the ship to and fro for ever.
    """
    gained = value - merit(trial) + _NOISE
    if promised > _NOISE or gained < 0:
        return gained
    return promised if merit.model(trial).promise(_JUDGING) < model.promise(_JUDGING) else 0.0


def _corrected(merit: Merit, trial: Flown, damping: float) -> Flown:
    """Step back to the floor of a curved valley, which a straight step has left."""
    step, _ = _step(merit.model(trial), trial, 30 * damping + 1e-3)
    return trial if step is None else _moved(trial, step)


def _step(model: Quadratic, flown: Flown, damping: float) -> tuple[Floats | None, float]:
    """The model's best step at the least damping from `damping` up that keeps it safe."""
    longest = max(1.0, max(map(len, flown.chain.legs_of)) / _LEGS_A_TYPICAL_STEP)
    while damping < _GREATEST_DAMPING:
        step = model.minimum(damping)
        if step is not None and np.abs(step).max() <= longest:
            before, after = map(flown.chain.durations, (flown.values, _values_after(flown, step)))
            if np.all(after >= (1 - _MOST_SHORTENING) * before):
                return step, damping
        damping *= 3
    return None, damping


def _values_after(flown: Flown, step: Floats) -> Floats:
    layout, values = flown.chain.layout, flown.values.copy()
    values[layout.is_free] += layout.typical[layout.is_free] * step
    return values


def _moved(flown: Flown, step: Floats) -> Flown:
    return Flown(flown.chain, _values_after(flown, step), flown.springs, flown)
