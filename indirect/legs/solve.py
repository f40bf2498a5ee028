"""Solve one leg for an objective, or say honestly why not."""

import math
from collections.abc import Callable
from typing import Any, Literal

from costates.stopwatch import Stopwatch
from costates.two_body import equinoctial
from indirect.astro import units
from indirect.astro.constants import AU_KM
from indirect.errors import InputError
from indirect.legs import frontier
from indirect.legs.extremal import Extremal
from indirect.legs.ladder import climb, first_rung, new_search
from indirect.legs.leg import Leg
from indirect.legs.posing import THRUST, in_coordinates, pose_leg, turning_sense
from indirect.legs.result import LegResult, Status
from indirect.legs.revolutions import equinoctial_problems
from indirect.legs.search import Search
from indirect.legs.sun_distance import closest_approach, keeps_clear
from indirect.legs.trajectory import Trajectory
from indirect.shooting.problem import Problem
from indirect.shooting.shot import Budget, Shot

Objective = Literal["fuel", "time", "time-to-orbit", "mass"]
Outcome = dict[str, Any]
"""The fields of a `LegResult` that depend on the solver."""

_FRONTIER_STEPS = 200_000
_MAX_SEGMENTS = 128


def solve_leg(leg: Leg, objective: Objective = "fuel", *, segments: int = 2) -> LegResult:
    """Find the exact bang-bang optimum of a leg. It needs no guess.

    Args:
        leg: The transfer.
        objective: `fuel` spends the least propellant in `leg.tof_days`. `time` meets the body
            that coasts through `leg.arrival` soonest, and `time-to-orbit` reaches its orbit at any
            phase. `mass` finds the heaviest craft that can fly the leg.
        segments: Shooting segments for `fuel`. Two suit every leg that we have tried.
    """
    check_objective(objective)
    if not 1 <= segments <= _MAX_SEGMENTS:
        raise InputError(f"segments is {segments}", f"give 1 to {_MAX_SEGMENTS}")
    stopwatch, problem = Stopwatch(), pose_leg(leg)
    if objective == "fuel" and segments == 2 and leg.revolutions is None:
        shot = first_rung(problem)
        if shot and keeps_clear(shot, leg.min_sun_distance_au):
            outcome = _at_fixed_time(leg, shot, "lambert")
            return LegResult(leg.name, solve_seconds=stopwatch.seconds, **outcome)
    search = new_search(problem)
    search.segments, search.admissible = (
        segments,
        lambda shot: keeps_clear(shot, leg.min_sun_distance_au),
    )
    outcome = _end_inside_limit(leg, objective) or _SOLVERS[objective](leg, problem, search)
    return LegResult(leg.name, solve_seconds=stopwatch.seconds, **outcome)


def check_objective(objective: str) -> None:
    """Raise `InputError` unless `solve_leg` knows the objective."""
    if objective not in _SOLVERS:
        raise InputError(f"the objective is {objective!r}", f"choose from {', '.join(_SOLVERS)}")


def solved(shot: Shot, mass_unit_kg: float, strategy: str, sense: float = 1.0) -> Outcome:
    """The outcome that an exact solution stands for."""
    initial, final = shot.initial_mass * mass_unit_kg, shot.final_mass * mass_unit_kg
    return {
        "status": Status.OK,
        "strategy": strategy,
        "tof_days": shot.duration * units.TIME_DAYS,
        "initial_mass_kg": initial,
        "final_mass_kg": final,
        "propellant_kg": initial - final,
        "switch_days": tuple(time * units.TIME_DAYS for time in shot.switch_times),
        "residual": shot.residual,
        "trajectory": Trajectory(Extremal(shot), mass_unit_kg, sense),
    }


def _at_fixed_time(leg: Leg, shot: Shot, strategy: str) -> Outcome:
    return solved(shot, leg.mass_kg, strategy, turning_sense(leg)) | {"tof_days": leg.tof_days}


def _refusal(leg: Leg, status: Status, reason: str, **more: float) -> Outcome:
    return {"status": status, "reason": reason, "tof_days": leg.tof_days, **more}


def _end_inside_limit(leg: Leg, objective: Objective) -> Outcome | None:
    distance_au = math.hypot(*leg.departure[:3]) / AU_KM
    if objective in ("fuel", "mass"):
        distance_au = min(distance_au, math.hypot(*leg.arrival[:3]) / AU_KM)
    if distance_au >= leg.min_sun_distance_au:
        return None
    return _refusal(
        leg,
        Status.INFEASIBLE,
        f"an end of the leg is {distance_au:.4g} AU from the Sun, inside the limit of "
        f"{leg.min_sun_distance_au:g} AU",
    )


def _unknown(leg: Leg, too_close: Shot | None) -> Outcome:
    if too_close is None:
        return _refusal(leg, Status.NOT_CONVERGED, "no strategy converged; try nearby epochs")
    return _refusal(
        leg,
        Status.NOT_CONVERGED,
        f"the optimum passes {closest_approach(too_close):.4g} AU from the Sun, inside the "
        f"limit of {leg.min_sun_distance_au:g} AU, and paths that ride the limit are not solved; "
        "try other epochs",
    )


def _frontier_budget(search: Search) -> Budget:
    return Budget(_FRONTIER_STEPS, 4 * search.budget.steps_a_flight)


def _least_fuel(leg: Leg, problem: Problem, search: Search) -> Outcome:
    climb(problem, search, leg.revolutions)
    if search.best is not None:
        return _at_fixed_time(leg, search.best, search.strategy)
    if search.refused is not None:
        return _unknown(leg, search.refused)
    quickest = frontier.quickest_to_body(problem, _frontier_budget(search))
    if quickest and (days := quickest[0].duration * units.TIME_DAYS) > leg.tof_days:
        reason = f"{leg.tof_days:.6g} days is too short: the least flight time is {days:.6g} days"
        return _refusal(leg, Status.INFEASIBLE, reason, min_tof_days=days)
    # Otherwise only the heaviest craft can tell: with an excess velocity or a stated revolution
    # count, a leg can also be too long.
    shots = (
        [] if search.gave_up else _heaviest_first(leg, problem, _frontier_budget(search).share(0.6))
    )
    if shots and (most_kg := _mass_unit_kg(leg, shots[0]) * shots[0].initial_mass) < leg.mass_kg:
        reason = f"the craft is too heavy: the most that can fly this leg is {most_kg:.6g} kg"
        return _refusal(leg, Status.INFEASIBLE, reason)
    return _unknown(leg, None)


def _mass_unit_kg(leg: Leg, shot: Shot) -> float:
    return leg.thrust_n / units.ACCELERATION_M_S2 / float(shot.problem["parameters"][THRUST])


def _heaviest_first(leg: Leg, problem: Problem, budget: Budget) -> list[Shot]:
    wound = equinoctial_problems(problem, leg.revolutions).values()
    shots = [shot for each in wound if (shot := frontier.heaviest(each, budget.share(0.5)))]
    return sorted(shots, key=lambda shot: -_mass_unit_kg(leg, shot) * shot.initial_mass)


def _first_admissible(leg: Leg, shots: list[Shot], search: Search, strategy: str) -> Outcome:
    # The runner-up is no answer: a path along the solar limit may beat it.
    if not shots or not search.admissible(shots[0]):
        return _unknown(leg, shots[0] if shots else None)
    return solved(shots[0], _mass_unit_kg(leg, shots[0]), strategy, turning_sense(leg))


def _refuse_trivial(leg: Leg, problem: Problem, search: Search, consequence: str) -> Outcome:
    """Tell a leg that needs no thrust, and so has no edge, from one that failed."""
    climb(problem, search, leg.revolutions)
    if search.strategy == "coast":
        raise InputError(f"the leg needs no thrust, so {consequence}", "use the objective fuel")
    return _unknown(leg, None)


def _least_time(leg: Leg, problem: Problem, search: Search) -> Outcome:
    shots = frontier.quickest_to_body(problem, _frontier_budget(search))
    if not shots:
        return _refuse_trivial(leg, problem, search, "it has no least time")
    return _first_admissible(leg, shots, search, "growing-time")


def _least_time_to_orbit(leg: Leg, problem: Problem, search: Search) -> Outcome:
    if leg.vinf_arrive_km_s > 0:
        raise InputError("an orbit is reached with no excess velocity", "set vinf_arrive_km_s to 0")
    model, budget = equinoctial(), _frontier_budget(search)
    shot = frontier.exactly(
        frontier.quickest_to_orbit(model, in_coordinates(model, problem), budget), budget
    )
    if shot is None:
        return _refuse_trivial(leg, problem, search, "it has no least time")
    return _first_admissible(leg, [shot], search, "growing-time")


def _greatest_mass(leg: Leg, problem: Problem, search: Search) -> Outcome:
    shots = _heaviest_first(leg, problem, _frontier_budget(search))
    if not shots:
        return _refuse_trivial(leg, problem, search, "a craft of any mass can fly it")
    return _first_admissible(leg, shots, search, "growing-thrust")


_SOLVERS: dict[str, Callable[[Leg, Problem, Search], Outcome]] = {
    "fuel": _least_fuel,
    "time": _least_time,
    "time-to-orbit": _least_time_to_orbit,
    "mass": _greatest_mass,
}
