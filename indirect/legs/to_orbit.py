"""The least propellant to an orbit in a few revolutions, by a search over the arrival's phase."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from costates.layout import CARTESIAN, SPACE
from indirect.astro.central_body import CentralBody
from indirect.astro.constants import DAY_S
from indirect.astro.kepler import coasted
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult, best_of
from indirect.legs.trajectory import leg_behind
from indirect.status import Status

# All by trial.
_PHASES, _REFINED, _CLOSE, _STEPS = 12, 3, 0.05, 40
_FLAT = 1e-7  # a slope, in the initial mass for each radian

Solve = Callable[[Leg, LegResult | None], LegResult]
"""Finds the least propellant to a state, perhaps from a guess."""


def least_fuel_to_orbit(leg: Leg, centre: CentralBody, solve: Solve, effort: float) -> LegResult:
    """The arrival is moved along its orbit until the costates say that no move would help."""
    place, motion = np.reshape(leg.arrival / centre.state_units, (2, SPACE))
    rad_days = abs(2 / np.linalg.norm(place) - motion @ motion) ** -1.5 * centre.time_days

    def at(phase: float, guess: LegResult | None = None) -> LegResult:
        return solve(replace(leg, arrival=coasted(centre, leg.arrival, phase * rad_days)), guess)

    def slope(result: LegResult) -> float:
        assert result.trajectory is not None
        end = result.trajectory.sample(result.trajectory.tof_days)
        state = np.array((leg_behind(result.trajectory) or leg).arrival)
        gravity = -centre.mu_km3_s2 * state[:SPACE] / np.linalg.norm(state[:SPACE]) ** 3
        return float(
            -end.costates[0, :CARTESIAN]
            @ [*state[SPACE:], *gravity]
            * rad_days
            * DAY_S
            / leg.mass_kg
        )

    count = math.ceil(_PHASES * max(effort, 0.5))
    tried = {phase: at(phase) for phase in np.linspace(0, math.tau, count, endpoint=False).tolist()}
    solved = sorted(
        (x for x in tried.items() if x[1].trajectory), key=lambda x: x[1].propellant_kg or 0.0
    )
    if not solved:
        reason = f"none of {count} places on the orbit was reached; try a longer time"
        return LegResult(leg.name, Status.NOT_CONVERGED, reason, tof_days=leg.tof_days)
    most_kg = (solved[0][1].propellant_kg or 0.0) * (1 + _CLOSE * effort * math.tau)
    starts = [
        x for x in solved[: math.ceil(_REFINED * effort)] if (x[1].propellant_kg or 0.0) <= most_kg
    ]
    found = [
        replace(best, strategy=start.strategy)
        for phase, start in starts
        if (best := _descended(at, slope, phase, start, math.pi / count))
    ]
    reason = "the orbit can be reached, but the best place on it was not found; try more effort"
    return best_of([*found, LegResult(leg.name, Status.NOT_CONVERGED, reason)], "fuel")


def _descended(
    at: Callable[[float, LegResult], LegResult],
    slope: Callable[[LegResult], float],
    phase: float,
    here: LegResult,
    longest: float,
) -> LegResult | None:
    """Secants on the slope, in steps that go downhill."""
    rate = slope(here)
    step = -math.copysign(longest, rate)
    for _ in range(_STEPS):
        if abs(rate) < _FLAT:
            return replace(here, notes=())
        there = at(phase + step, here)
        if there.propellant_kg is None or there.propellant_kg > (here.propellant_kg or 0.0) * (
            1 + _FLAT
        ):
            step /= 3
            continue
        curvature, phase, here, rate = (
            ((new := slope(there)) - rate) / step,
            phase + step,
            there,
            new,
        )
        step = -math.copysign(
            min(abs(rate) / curvature, longest) if curvature > 0 else longest, rate
        )
    return None
