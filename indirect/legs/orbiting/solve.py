"""Solve a leg as a spiral, and say what came of it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from costates.layout import MASS
from indirect.errors import InputError
from indirect.legs.leg import Leg, least_distance_km
from indirect.legs.orbiting.posing import (
    check_spiral,
    days_per_clock,
    pose_spiral,
    scale_for,
    sunlight_for,
)
from indirect.legs.orbiting.trajectory import (
    AveragedTrajectory,
    ExactTrajectory,
    SpiralTrajectory,
    mean_behind,
)
from indirect.legs.result import LegResult
from indirect.legs.scaling import Scale
from indirect.shooting.evidence import MOST_DRIFT, MOST_VIOLATION
from indirect.spirals.path import ExactPath, MeanPath
from indirect.spirals.roots import Root
from indirect.spirals.slots import CLOCK
from indirect.spirals.solve import revolutions_of, solve_averaged, solve_exactly
from indirect.status import Cause, Status
from indirect.transfers.incumbent import Strategy

MOST_REVOLUTIONS = 10_000
_FEW_REVOLUTIONS = 10  # below this an average is rough
_USUAL_SOLVES = 40  # for a progress bar
_LEEWAY, _FAIRLY_SHARP = 1.01, 0.05  # between mean and true periapses; a smoothing
_TOO_LOW = "the optimum passes {}, and paths that follow the limit are not solved"
_AVERAGED = "this is an averaged answer: it has mean elements, and no exact burns"


def solve_spiral(
    leg: Leg,
    objective: str,
    *,
    averaged: bool,
    effort: float = 1.0,
    guess: LegResult | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> LegResult:
    """The result of a leg that is `as_flown`."""
    check_spiral(leg, objective)
    spiral, is_wound = (
        pose_spiral(leg, objective, scale := scale_for(leg)),
        leg.revolutions is not None,
    )
    old = guess.trajectory if guess else None
    near = mean_behind(old) if isinstance(old, SpiralTrajectory) else None
    sunlight = partial(sunlight_for, leg, spiral, scale)
    means, least_clock = solve_averaged(spiral, sunlight, is_wound, effort, near)
    if not means:
        return _unsolved(leg, least_clock and least_clock * days_per_clock(spiral, scale))
    means, notes = _clear_of_the_limit(means, leg, scale)
    if averaged:
        return _noted(result_of(means[0], means[0], scale, leg), notes)
    if (turns := revolutions_of(means[0])) > MOST_REVOLUTIONS:
        cause = (
            f"the leg makes about {turns:,.0f} revolutions, over the limit of {MOST_REVOLUTIONS:,}"
        )
        raise InputError(cause, "ask for the averaged answer, which is very close at so many")
    solves = iter(range(1, 2**31))

    def tick() -> None:
        if progress:
            progress(round(100 * (1 - np.exp(-next(solves) / _USUAL_SOLVES))), 100)

    if root := solve_exactly(spiral, means, is_wound, effort, tick):
        return _noted(result_of(root, means[0], scale, leg), notes)
    if fault := _too_low(MeanPath(means[0]).lowest() * scale.centre.length_km, leg, scale):
        return LegResult(leg.name, Status.NOT_CONVERGED, _TOO_LOW.format(fault))
    reason = (
        "the averaged problem was solved, but no exact solution was found near it; try more effort"
    )
    return LegResult(leg.name, Status.NOT_CONVERGED, f"{reason}, or take the averaged answer")


def _clear_of_the_limit(means: list[Root], leg: Leg, scale: Scale) -> tuple[list[Root], list[str]]:
    """Those that keep their distance, if any does; and a note if the best is not among them."""
    lows = [MeanPath(each).lowest() * scale.centre.length_km for each in means]
    faults = [_too_low(km * _LEEWAY, leg, scale) for km in lows]
    clear = [x for x, fault in zip(means, faults, strict=True) if not fault]
    if not (faults[0] and any(x.equations.spiral.smoothing < _FAIRLY_SHARP for x in clear)):
        return means, []
    return clear, [f"a better path was refused: it passes {_too_low(lows[0], leg, scale)}"]


def _noted(result: LegResult, notes: list[str]) -> LegResult:
    return replace(result, notes=(*result.notes, *notes))


def _unsolved(leg: Leg, least_days: float | None) -> LegResult:
    if least_days and least_days > leg.tof_days:
        reason = f"the time seems too short: averaging gives at least {least_days:.6g} days"
        return LegResult(
            leg.name, Status.NOT_CONVERGED, reason, tof_days=leg.tof_days, min_tof_days=least_days
        )
    return LegResult(
        leg.name, Status.NOT_CONVERGED, "the averaged problem did not converge; try more effort"
    )


def result_of(root: Root, mean: Root | None, scale: Scale, leg: Leg) -> LegResult:
    """What a solution stands for: ok if it keeps its distance, and its evidence holds."""
    spiral, failed = root.equations.spiral, partial(LegResult, leg.name, Status.NOT_CONVERGED)
    path = MeanPath(root) if spiral.steps else ExactPath(root.equations, root.unknowns)
    trajectory = (AveragedTrajectory if spiral.steps else ExactTrajectory)(
        root, path, mean, scale, leg
    )
    if fault := _too_low(path.lowest() * scale.centre.length_km, leg, scale):
        return failed(_TOO_LOW.format(fault))
    evidence = trajectory.evidence
    is_confirmed = (
        evidence.hamiltonian_drift <= MOST_DRIFT and evidence.switching_violation <= MOST_VIOLATION
    )
    is_in_table = not spiral.has_shadow or root.last[CLOCK] <= spiral.sunlight.last_clock
    if not (is_in_table and (spiral.smoothing < _FAIRLY_SHARP if spiral.steps else is_confirmed)):
        return failed(Cause.UNCONFIRMED.value)
    notes = [_AVERAGED] if spiral.steps else []
    if spiral.smoothing:
        notes.append(f"its throttle is also smoothed, by {spiral.smoothing:g}")
    if spiral.steps and revolutions_of(root) < _FEW_REVOLUTIONS:
        notes.append(
            f"with under {_FEW_REVOLUTIONS} revolutions, an average may be several percent off"
        )
    final_kg, days = float(root.last[MASS]) * scale.mass_kg, trajectory.tof_days
    return LegResult(
        leg.name,
        Status.OK,
        strategy=(Strategy.AVERAGED if spiral.steps else Strategy.SPIRAL).value,
        tof_days=days,
        initial_mass_kg=scale.mass_kg,
        final_mass_kg=final_kg,
        propellant_kg=scale.mass_kg - final_kg,
        switch_days=tuple(x for burn in trajectory.burns_days for x in burn if 0 < x < days),
        residual=evidence.residual,
        trajectory=trajectory,
        notes=tuple(notes),
    )


def _too_low(distance_km: float, leg: Leg, scale: Scale) -> str:
    centre, limit_km = scale.centre, least_distance_km(leg)
    return (
        "" if distance_km >= limit_km * (1 - 1e-9) else centre.inside_words(distance_km, limit_km)
    )
