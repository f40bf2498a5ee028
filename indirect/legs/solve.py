"""Solve one leg for an objective, or say honestly why not."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from costates.layout import SPACE
from costates.stopwatch import Stopwatch
from costates.two_body import equinoctial
from indirect.astro.central_body import SUN, CentralBody
from indirect.astro.constants import AU_KM
from indirect.errors import InputError
from indirect.legs.closest_approach import closest_approach, keeps_clear
from indirect.legs.least_time import quickest_to_body, quickest_to_orbit
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult, solved_leg
from indirect.legs.revolutions import equinoctial_problems
from indirect.legs.scaling import Scale, engine_of, pose_leg, scale_of
from indirect.legs.strategies import new_incumbent, solve_if_short, try_strategies
from indirect.shooting.problem import Problem
from indirect.shooting.shot import Budget, Shot
from indirect.status import Status
from indirect.transfers.incumbent import Incumbent, Strategy
from indirect.transfers.posing import in_coordinates
from indirect.transfers.reachable_set import heaviest
from indirect.transfers.sharpening import unsmoothed

Objective = Literal["fuel", "time", "time-to-orbit", "mass"]

# The budget for a least time or a greatest mass, whose flights may grow far longer than the leg.
_EDGE_STEPS, _LONGER_FLIGHTS = 200_000, 4
_ON_DIAGNOSIS, _ON_A_COUNT = 0.6, 0.5  # shares of it
_MAX_SEGMENTS = 128  # the Jacobian is dense


def solve_leg(leg: Leg, objective: Objective = "fuel", *, segments: int = 2) -> LegResult:
    """Find the exact bang-bang optimum of a leg. It needs no guess.

    Args:
        leg: The transfer.
        objective: `fuel` spends the least propellant in `leg.tof_days`. `time` meets the body
            that coasts through `leg.arrival` soonest, and `time-to-orbit` reaches its orbit at any
            phase. `mass` finds the heaviest craft that can fly the leg.
        segments: Shooting segments for `fuel`. Two suit every leg that we have tried.
    """
    return solve_about(SUN, leg, objective, segments)


def solve_about(
    centre: CentralBody, leg: Leg, objective: Objective = "fuel", segments: int = 2
) -> LegResult:
    """`solve_leg`, for a leg about any central body."""
    check_objective(objective)
    if not 1 <= segments <= _MAX_SEGMENTS:
        raise InputError(f"segments is {segments}", f"give 1 to {_MAX_SEGMENTS}")
    stopwatch, scale = Stopwatch(), scale_of(leg, centre)
    problem, limit = pose_leg(leg, scale), leg.min_sun_distance_au * (AU_KM / centre.length_km)
    is_plain = objective == "fuel" and segments == 2 and leg.revolutions is None
    if is_plain and (shot := solve_if_short(problem)) and keeps_clear(shot, limit):
        return solved_leg(leg.name, shot, scale, Strategy.LAMBERT, leg.tof_days, stopwatch.seconds)
    incumbent = new_incumbent(problem)
    incumbent.segments, incumbent.admissible = segments, lambda shot: keeps_clear(shot, limit)
    solver = _Solver(leg, scale, problem, incumbent)
    result = solver.end_inside_limit(objective) or _OBJECTIVES[objective](solver)
    return replace(result, solve_seconds=stopwatch.seconds)


def check_objective(objective: str) -> None:
    """Raise `InputError` unless `solve_leg` knows the objective."""
    if objective not in _OBJECTIVES:
        raise InputError(f"the objective is {objective!r}", f"choose from {', '.join(_OBJECTIVES)}")


@dataclass(frozen=True)
class _Solver:
    """One leg, with a method for each objective."""

    leg: Leg
    scale: Scale
    problem: Problem
    incumbent: Incumbent

    def least_fuel(self) -> LegResult:
        leg, incumbent = self.leg, self.incumbent
        try_strategies(self.problem, incumbent, leg.revolutions)
        if incumbent.best and incumbent.strategy:
            return solved_leg(
                leg.name, incumbent.best, self.scale, incumbent.strategy, leg.tof_days
            )
        if incumbent.refused:
            return self._too_close(incumbent.refused)
        quickest = quickest_to_body(self.problem, self._edge_budget())
        if quickest and (days := quickest[0].duration * self.scale.centre.time_days) > leg.tof_days:
            why = f"{leg.tof_days:.6g} days is too short: the least flight time is {days:.6g} days"
            return replace(self._refusal(Status.INFEASIBLE, why), min_tof_days=days)
        # Otherwise only the heaviest craft can tell: with an excess velocity or a stated revolution
        # count, a leg can also be too long.
        if incumbent.stall is None:
            shots = self._heaviest_first(self._edge_budget().share(_ON_DIAGNOSIS))
            if shots and (most_kg := self._initial_kg(shots[0])) < leg.mass_kg:
                why = f"the craft is too heavy: the most that can fly this leg is {most_kg:.6g} kg"
                return self._refusal(Status.INFEASIBLE, why)
        return self._not_converged()

    def least_time(self) -> LegResult:
        shots = quickest_to_body(self.problem, self._edge_budget())
        return self._at_the_edge(shots, Strategy.GROWING_TIME, "it has no least time")

    def least_time_to_orbit(self) -> LegResult:
        if self.leg.vinf_arrive_km_s > 0:
            cause = "an orbit is reached with no excess velocity"
            raise InputError(cause, "set vinf_arrive_km_s to 0")
        model, budget = equinoctial(), self._edge_budget()
        smoothed = quickest_to_orbit(model, in_coordinates(model, self.problem), budget)
        shots = [shot] if (shot := unsmoothed(smoothed, budget)) else []
        return self._at_the_edge(shots, Strategy.GROWING_TIME, "it has no least time")

    def greatest_mass(self) -> LegResult:
        shots = self._heaviest_first(self._edge_budget())
        return self._at_the_edge(shots, Strategy.GROWING_THRUST, "a craft of any mass can fly it")

    def end_inside_limit(self, objective: Objective) -> LegResult | None:
        ends = [self.leg.departure, self.leg.arrival][: 1 + (objective in ("fuel", "mass"))]
        distance_au = min(math.hypot(*state[:SPACE]) for state in ends) / AU_KM
        if distance_au >= self.leg.min_sun_distance_au:
            return None
        return self._refusal(Status.INFEASIBLE, f"an end of the leg is {self._inside(distance_au)}")

    def _at_the_edge(self, shots: list[Shot], strategy: Strategy, if_trivial: str) -> LegResult:
        """The first of some full-thrust solutions. A path along the limit may beat the second."""
        if shots and self.incumbent.admissible(shots[0]):
            return solved_leg(self.leg.name, shots[0], self._scale_at(shots[0]), strategy)
        if shots:
            return self._too_close(shots[0])
        try_strategies(self.problem, self.incumbent, self.leg.revolutions)
        if self.incumbent.strategy is Strategy.COAST:
            raise InputError(f"the leg needs no thrust, so {if_trivial}", "use the objective fuel")
        return self._refusal(Status.NOT_CONVERGED, "no strategy converged; try nearby epochs")

    def _heaviest_first(self, budget: Budget) -> list[Shot]:
        wound = equinoctial_problems(self.problem, self.leg.revolutions).values()
        found = (heaviest(equinoctial(), p, "thrust", budget.share(_ON_A_COUNT)) for p in wound)
        return sorted((shot for shot in found if shot), key=self._initial_kg, reverse=True)

    def _scale_at(self, shot: Shot) -> Scale:
        """The units in which a solution's thrust, which may have grown, is the leg's own."""
        scaled_thrust, centre = engine_of(shot.problem).thrust, self.scale.centre
        mass_kg = self.leg.thrust_n / centre.acceleration_m_s2 / scaled_thrust
        return self.scale._replace(mass_kg=mass_kg)

    def _initial_kg(self, shot: Shot) -> float:
        return self._scale_at(shot).mass_kg * shot.initial_mass

    def _edge_budget(self) -> Budget:
        return Budget(_EDGE_STEPS, _LONGER_FLIGHTS * self.incumbent.budget.steps_per_flight)

    def _refusal(self, status: Status, reason: str) -> LegResult:
        return LegResult(self.leg.name, status, reason, tof_days=self.leg.tof_days)

    def _not_converged(self) -> LegResult:
        reason = f"no strategy converged{self.incumbent.stall_words}; try nearby epochs"
        return self._refusal(Status.NOT_CONVERGED, reason)

    def _too_close(self, shot: Shot) -> LegResult:
        inside = self._inside(closest_approach(shot) * self.scale.centre.length_km / AU_KM)
        advice = "and paths that follow the limit are not solved; try other epochs"
        return self._refusal(Status.NOT_CONVERGED, f"the optimum passes {inside}, {advice}")

    def _inside(self, distance_au: float) -> str:
        name, limit_au = self.scale.centre.name, self.leg.min_sun_distance_au
        return f"{distance_au:.4g} AU from the {name}, inside the limit of {limit_au:g} AU"


_OBJECTIVES: dict[str, Callable[[_Solver], LegResult]] = {
    "fuel": _Solver.least_fuel,
    "time": _Solver.least_time,
    "time-to-orbit": _Solver.least_time_to_orbit,
    "mass": _Solver.greatest_mass,
}
