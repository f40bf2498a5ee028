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
from indirect.spirals.exact.ripples import bulge_ripple
from indirect.spirals.path import ExactPath, MeanPath
from indirect.spirals.roots import ACCURACY, Root
from indirect.spirals.slots import CLOCK
from indirect.spirals.solve import kept_above, revolutions_of, solve_averaged, solve_exactly
from indirect.status import Cause, Status
from indirect.transfers.incumbent import Strategy

MOST_REVOLUTIONS = 10_000
_FEW_REVOLUTIONS = 10  # below this an average is rough
_USUAL_SOLVES = 40  # for a progress bar
_FAIRLY_SHARP = 0.05  # a smoothing
_DOUBTFUL, _NOTICEABLE = 0.75, 0.02  # shares of an averaged least time, and of an averaged cost
_TOO_LOW = "the free optimum passes {}, and none was found that keeps to the limit"
_MEAN_TOO_LOW = "the averaged optimum passes {}; only an exact solve can keep to a limit"
_NOT_EXACT = (
    "the averaged problem was solved, but no exact solution was found near it; "
    "try more effort, or take the averaged answer"
)
_HELD = "its place of {} is the best that was found, at a kink of the cost"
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
    least_days = least_clock and least_clock * days_per_clock(spiral, scale)
    if not (means or averaged or is_wound) and least_days and leg.tof_days > _DOUBTFUL * least_days:
        # The average may be several percent too slow. If so, it is given as much more time.
        quickest = solve_spiral(leg, "time-to-orbit", averaged=False, effort=effort).tof_days
        if quickest and quickest > leg.tof_days:
            reason = f"the time seems too short: the least that was found is {quickest:.6g} days"
            return LegResult(
                leg.name, Status.NOT_CONVERGED, reason, tof_days=leg.tof_days, min_tof_days=quickest
            )
        if quickest and quickest < least_days:
            longer = replace(
                spiral.arrival, clock=(spiral.arrival.clock or 0.0) * least_days / quickest
            )
            means = solve_averaged(replace(spiral, arrival=longer), sunlight, False, effort).roots
    if not means:
        return _unsolved(leg, least_days)
    if averaged:
        return result_of(means[0], means[0], scale, leg)
    if (turns := revolutions_of(means[0])) > MOST_REVOLUTIONS:
        cause = (
            f"the leg makes about {turns:,.0f} revolutions, over the limit of {MOST_REVOLUTIONS:,}"
        )
        raise InputError(cause, "ask for the averaged answer, which is very close at so many")
    solves = iter(range(1, 2**31))

    def tick() -> None:
        if progress:
            progress(round(100 * (1 - np.exp(-next(solves) / _USUAL_SOLVES))), 100)

    root, notes = solve_exactly(spiral, means, is_wound, effort, tick), tuple[str, ...]()
    path = ExactPath(root.equations, root.unknowns) if root else MeanPath(means[0])
    if fault := _too_low(path.lowest(), leg, scale):
        floor = least_distance_km(leg) / scale.centre.length_km
        root = kept_above(floor, root, spiral, means, effort, tick)
        if not root and (
            means := solve_averaged(spiral, sunlight, is_wound, effort, floor=floor).roots
        ):
            root = solve_exactly(spiral, means, is_wound, effort, tick)
            notes = (f"a better path was refused, because it passes {fault}",)
    if root:
        result = result_of(root, means[0], scale, leg)
        return replace(result, notes=result.notes + notes * (result.status is Status.OK))
    reason = _TOO_LOW.format(fault) if fault else _NOT_EXACT
    return LegResult(leg.name, Status.NOT_CONVERGED, reason)


def _unsolved(leg: Leg, least_days: float | None) -> LegResult:
    if least_days and least_days > leg.tof_days:
        reason = f"the time seems too short: averaging gives about {least_days:.6g} days"
        return LegResult(leg.name, Status.NOT_CONVERGED, reason, tof_days=leg.tof_days)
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
    if fault := _too_low(path.lowest(), leg, scale):
        return failed((_MEAN_TOO_LOW if spiral.steps else _TOO_LOW).format(fault))
    evidence = trajectory.evidence
    is_confirmed = (
        evidence.hamiltonian_drift <= MOST_DRIFT and evidence.switching_violation <= MOST_VIOLATION
    )
    is_in_table = not spiral.has_shadow or root.last[CLOCK] <= spiral.sunlight.last_clock
    if not (is_in_table and (spiral.smoothing < _FAIRLY_SHARP if spiral.steps else is_confirmed)):
        return failed(Cause.UNCONFIRMED.value)
    notes = [_AVERAGED] if spiral.steps else []
    if touches := int(
        np.sum(root.unknowns[root.equations.at_grazes][len(spiral.grazes) :] > ACCURACY)
    ):
        notes.append(f"the limit on its distance binds, at {touches} of its periapses")
    notes += [
        _HELD.format(name) for name in ("departure", "arrival") if getattr(spiral, name).is_held
    ]
    if spiral.smoothing:
        notes.append(f"its throttle is also smoothed, by {spiral.smoothing:g}")
    if spiral.steps and (swing := _swing(root)) > _NOTICEABLE:
        notes.append(
            f"J2 swings the osculating elements, so the exact answer may be {swing:.0%} off"
        )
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


def _swing(root: Root) -> float:
    """What J2 can add to the cost of an average or take from it, at its two ends, as a share."""
    exact, first = (
        replace(root.equations.spiral, steps=0),
        root.equations.first_point(root.unknowns),
    )
    return float(
        sum(np.ptp(bulge_ripple(exact, end)) for end in (first, root.last)) / 2 / root.cost
    )


def _too_low(distance: float, leg: Leg, scale: Scale) -> str:
    distance_km = distance * scale.centre.length_km
    centre, limit_km = scale.centre, least_distance_km(leg)
    return (
        "" if distance_km >= limit_km * (1 - 1e-9) else centre.inside_words(distance_km, limit_km)
    )
