"""A voyage of either mission, its score, and its refinement."""

import functools
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from indirect.astro.bodies import Body
from indirect.astro.constants import YEAR_DAYS
from indirect.contests import units
from indirect.contests.astromin import constants
from indirect.contests.astromin.constants import (
    DRY_MASS_KG,
    EARTH,
    EXHAUST_SPEED_KM_S,
    LAUNCH_MASS_KG,
)
from indirect.contests.astromin.impulsive_leg import ImpulsiveLeg
from indirect.shooting.types import Floats

BUDGET_KM_S = EXHAUST_SPEED_KM_S * math.log(LAUNCH_MASS_KG / DRY_MASS_KG)
_MARGIN = 1e-7  # km/s, and days
_SHORTEST_LEG_DAYS, _TYPICAL_DAYS = 0.2, 20.0
_MIDCOURSE_SIZES = np.array([0.2, 0.01, 0.01, 0.01])
_GAINFUL_PRIMER, _GAINFUL_KM_S = 1.001, 1e-4


@dataclass(frozen=True, eq=False)
class Voyage:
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
    def years(self) -> float:
        """From launch to the last rendezvous."""
        return float(self.schedule[1:].sum()) / YEAR_DAYS

    @cached_property
    def legs(self) -> list[ImpulsiveLeg]:
        """The legs, in scaled units."""
        legs = []
        for n, (depart, arrive) in enumerate(self.epochs_mjd.tolist()):
            origin, target = self.bodies[n : n + 2]
            free = np.array(
                [constants.MAX_EXCESS_SPEED_KM_S * (n == 0), self.return_km_s * (target == EARTH)]
            )
            speeds = (free * (1 - _MARGIN) / units.SPEED_KM_S).tolist()
            ends = origin.state(depart) / units.STATE, target.state(arrive) / units.STATE
            legs.append(
                ImpulsiveLeg(
                    *ends, (arrive - depart) / units.TIME_DAYS, tuple(speeds), self.midcourses[n]
                )
            )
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


def sample_kg(out_km_s: Floats | float, back_km_s: Floats | float) -> Floats | float:
    """The cargo with which the way back spends the last of the propellant."""
    propellant_kg = LAUNCH_MASS_KG * np.exp(-out_km_s / EXHAUST_SPEED_KM_S) - DRY_MASS_KG
    back_km_s = np.minimum(back_km_s, 10 * BUDGET_KM_S)  # an absurd arc must not overflow
    return propellant_kg / np.expm1((back_km_s + _MARGIN) / EXHAUST_SPEED_KM_S) - DRY_MASS_KG


def better(first: Voyage, second: Voyage) -> Voyage:
    """A feasible one before another; then the higher score, or the smaller lack of propellant."""
    return max(
        first, second, key=lambda v: (v.is_feasible, v.score if v.is_feasible else v.spare_km_s)
    )


def refined(voyage: Voyage) -> Voyage:
    """The best voyage nearby, by sequential quadratic programming on all of its numbers."""
    count, bent = (
        len(voyage.schedule),
        [n for n, each in enumerate(voyage.midcourses) if each is not None],
    )
    start = np.concatenate(
        [voyage.schedule, *(each for each in voyage.midcourses if each is not None)]
    )
    sizes = np.append(np.full(count, _TYPICAL_DAYS), np.tile(_MIDCOURSE_SIZES, len(bent)))
    lows, highs = np.full(len(start), -np.inf), np.full(len(start), np.inf)
    lows[1:count:2], lows[2:count:2] = _SHORTEST_LEG_DAYS, constants.MIN_STAY_DAYS + _MARGIN
    highs[1:count] = constants.MAX_FLIGHT_DAYS
    lows[0], highs[0] = constants.LAUNCH_WINDOW_MJD
    tried: dict[bytes, Voyage] = {}

    def at(change: Floats) -> Voyage:
        if change.tobytes() not in tried:
            values = np.clip(start + sizes * change, lows, highs)
            moved = dict(zip(bent, values[count:].reshape(-1, len(_MIDCOURSE_SIZES)), strict=True))
            midcourses = tuple(map(moved.get, range(len(voyage.midcourses))))
            tried[change.tobytes()] = replace(
                voyage, schedule=values[:count], midcourses=midcourses
            )
        return tried[change.tobytes()]

    unit = max(abs(voyage.score), 1e-3) / 10
    minimize(
        lambda change: -at(change).score / unit,
        np.zeros(len(start)),
        method="SLSQP",
        bounds=np.transpose([lows - start, highs - start]) / sizes[:, None],
        constraints={"type": "ineq", "fun": lambda change: at(change).spare_km_s},
        options={"maxiter": 80, "ftol": 1e-9, "eps": 1e-6},
    )
    return functools.reduce(better, tried.values())


def with_midcourses(voyage: Voyage) -> Voyage:
    """Add a mid-course impulse to each leg whose primer vector shows a gain, and refine."""
    midcourses = list(voyage.midcourses)
    for index, leg in enumerate(voyage.legs):
        if leg.midcourse is None and leg.primer_peak()[0] > _GAINFUL_PRIMER:
            bent = replace(leg, midcourse=leg.best_midcourse())
            if (leg.delta_v - bent.delta_v) * units.SPEED_KM_S > _GAINFUL_KM_S:
                midcourses[index] = bent.midcourse
    if all(new is old for new, old in zip(midcourses, voyage.midcourses, strict=True)):
        return voyage
    return better(voyage, refined(replace(voyage, midcourses=tuple(midcourses))))
