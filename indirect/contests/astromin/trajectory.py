"""A trajectory of either mission, its score, and its refinement."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy.optimize import minimize

from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.astro.constants import YEAR_DAYS
from indirect.contests import units
from indirect.contests.astromin import constants
from indirect.contests.astromin.constants import DRY_MASS_KG, EARTH, EXHAUST_SPEED_KM_S
from indirect.contests.astromin.impulsive_leg import ImpulsiveLeg

BUDGET_KM_S = EXHAUST_SPEED_KM_S * math.log(constants.LAUNCH_MASS_KG / DRY_MASS_KG)
_ABSURD_KM_S = 10 * BUDGET_KM_S  # a dearer arc is cut to this, or its mass ratio would overflow
_MARGIN = 1e-7  # km/s, and days, kept from each limit so that rounding breaks none
# Refinement, set by trial. Each unknown, and the score, is divided by a typical change in it.
_TYPICAL_DAYS, _MIDCOURSE_SIZES = 20.0, np.array([0.2, 0.01, 0.01, 0.01])
_SCORE_PARTS, _LEAST_SCORE = 10, 1e-3  # that change is a tenth of the score, or of this floor
SHORTEST_LEG_DAYS = 0.01
_SLSQP = {"maxiter": 80, "ftol": 1e-9, "eps": 1e-6}
_GAINFUL_PRIMER, _GAINFUL_KM_S = 1.001, 1e-4  # below either, a mid-course impulse is not added


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Earth, then the asteroids, then for a sample return Earth again.

    Attributes:
        schedule: The launch epoch (MJD), then the days of each leg and stay in turn.
        midcourses: For each leg, as in `ImpulsiveLeg`.
        return_km_s: The speed relative to Earth that a sample need not shed.
    """

    bodies: tuple[Body, ...]
    schedule: Floats
    midcourses: tuple[Floats | None, ...]
    return_km_s: float = 0.0

    @property
    def is_return(self) -> bool:
        """Whether this is a sample return."""
        return self.bodies[-1] == EARTH

    @property
    def epochs_mjd(self) -> Floats:
        """Each leg's departure and arrival."""
        return np.cumsum(self.schedule).reshape(-1, 2)

    @property
    def stays_mjd(self) -> Floats:
        """When each starts and ends. A tour's last one is not part of its flight time."""
        epochs = np.cumsum(np.append(self.schedule, constants.MIN_STAY_DAYS))[1:].reshape(-1, 2)
        return epochs[:-1] if self.is_return else epochs

    @property
    def years(self) -> float:
        """From launch to the last rendezvous."""
        return float(self.schedule[1:].sum()) / YEAR_DAYS

    @cached_property
    def legs(self) -> list[ImpulsiveLeg]:
        """The legs, in scaled units."""
        legs = []
        for n, (depart, arrive) in enumerate(self.epochs_mjd.tolist()):
            origin, target = self.bodies[n : n + 2]
            leaving_km_s = constants.MAX_EXCESS_SPEED_KM_S if n == 0 else 0.0
            free_km_s = np.array([leaving_km_s, self.return_km_s if target == EARTH else 0.0])
            free = tuple((free_km_s * (1 - _MARGIN) / units.SPEED_KM_S).tolist())
            ends = origin.state(depart) / units.STATE, target.state(arrive) / units.STATE
            duration = (arrive - depart) / units.TIME_DAYS
            legs.append(ImpulsiveLeg(*ends, duration, free, self.midcourses[n]))
        return legs

    @property
    def dv_km_s(self) -> list[float]:
        """What the engine gives on each leg."""
        return [leg.delta_v * units.SPEED_KM_S for leg in self.legs]

    @property
    def spare_km_s(self) -> float:
        """What the tank could still give with no cargo aboard."""
        return BUDGET_KM_S - _MARGIN - sum(self.dv_km_s)

    @property
    def mined_kg(self) -> float:
        """The most that a sample return can carry home."""
        return float(sample_kg(*self.dv_km_s)) * (1 - _MARGIN) if self.is_return else 0.0

    @property
    def score(self) -> float:
        """Asteroids a year, or kilograms a year, whether or not the tank allows it."""
        return (self.mined_kg if self.is_return else len(self.bodies) - 1) / self.years

    @property
    def is_feasible(self) -> bool:
        """Whether the tank and the limit on time allow it."""
        return self.spare_km_s >= -_MARGIN and self.years * YEAR_DAYS <= constants.MAX_FLIGHT_DAYS


def sample_kg(out_km_s: Any, back_km_s: Any) -> Any:
    """The cargo with which the way back spends the last propellant, for numbers or arrays."""
    propellant_kg = constants.LAUNCH_MASS_KG * np.exp(-out_km_s / EXHAUST_SPEED_KM_S) - DRY_MASS_KG
    back_km_s = np.minimum(back_km_s, _ABSURD_KM_S)
    return propellant_kg / np.expm1((back_km_s + _MARGIN) / EXHAUST_SPEED_KM_S) - DRY_MASS_KG


def better(first: Trajectory, second: Trajectory) -> Trajectory:
    """A feasible one before another; then the higher score, or the smaller lack of propellant."""
    if first.is_feasible != second.is_feasible:
        return first if first.is_feasible else second
    return max(first, second, key=lambda each: each.score if each.is_feasible else each.spare_km_s)


def refined(trajectory: Trajectory) -> Trajectory:
    """The best trajectory nearby, by sequential quadratic programming on all of its numbers."""
    count, shape = len(trajectory.schedule), (-1, len(_MIDCOURSE_SIZES))
    corrected = {n: each for n, each in enumerate(trajectory.midcourses) if each is not None}
    start = np.concatenate([trajectory.schedule, *corrected.values()])
    days = min(_TYPICAL_DAYS, trajectory.schedule[1:].sum() / _SCORE_PARTS)
    sizes = np.append(np.full(count, days), np.tile(_MIDCOURSE_SIZES, len(corrected)))
    lows, highs = np.full(len(start), -np.inf), np.full(len(start), np.inf)
    lows[1:count:2], lows[2:count:2] = SHORTEST_LEG_DAYS, constants.MIN_STAY_DAYS + _MARGIN
    highs[1:count] = constants.MAX_FLIGHT_DAYS
    lows[0], highs[0] = constants.LAUNCH_WINDOW_MJD
    tried: dict[bytes, Trajectory] = {}

    def at(change: Floats) -> Trajectory:
        if (key := change.tobytes()) not in tried:
            values = np.clip(start + sizes * change, lows, highs)
            moved = dict(zip(corrected, values[count:].reshape(shape), strict=True))
            midcourses = tuple(map(moved.get, range(len(trajectory.midcourses))))
            tried[key] = replace(trajectory, schedule=values[:count], midcourses=midcourses)
        return tried[key]

    unit = max(abs(trajectory.score), _LEAST_SCORE) / _SCORE_PARTS
    minimize(
        lambda change: -at(change).score / unit,
        np.zeros(len(start)),
        method="SLSQP",
        bounds=np.transpose([lows - start, highs - start]) / sizes[:, None],
        constraints={"type": "ineq", "fun": lambda change: at(change).spare_km_s},
        options=_SLSQP,
    )
    return reduce(better, tried.values())


def with_midcourses(trajectory: Trajectory) -> Trajectory:
    """Add a mid-course impulse to each leg whose primer vector shows a gain, and refine."""
    midcourses = list(trajectory.midcourses)
    for index, leg in enumerate(trajectory.legs):
        if leg.midcourse is None and leg.primer_peak()[0] > _GAINFUL_PRIMER:
            corrected = replace(leg, midcourse=leg.best_midcourse())
            if (leg.delta_v - corrected.delta_v) * units.SPEED_KM_S > _GAINFUL_KM_S:
                midcourses[index] = corrected.midcourse
    if all(new is old for new, old in zip(midcourses, trajectory.midcourses, strict=True)):
        return trajectory
    return better(trajectory, refined(replace(trajectory, midcourses=tuple(midcourses))))
