"""The fixed order of strategies that solves a least-propellant leg with no guess.

1. `coast`: no thrust is needed.
2. `lambert`: Newton's method on the exact problem, from the convex start about a Lambert arc.
3. `lambert-smoothed`: the same start, by way of smoothed control.
   `lambert-impulsive` comes first if the burns are very short, and starts with a weaker engine.
4. `equinoctial`: a homotopy from a coast, for each revolution count worth trying.
5. `equinoctial-retry`, `cartesian-homotopy`: the same from other relaxations, if all else failed.

A short leg stops at its first solution. A long one has several extremals, so it keeps the best.
"""

import math

import numpy as np

from costates.layout import CARTESIAN, MASS, POINT, SLOTS, VELOCITY
from costates.two_body import cartesian, equinoctial
from indirect.astro.lambert import LambertArc, lambert_arcs
from indirect.legs.convex_start import convex_start
from indirect.legs.revolutions import equinoctial_problems, likely_sweep
from indirect.legs.scaling import engine_of, with_thrust
from indirect.legs.short_leg import BALLISTIC, solve_short_leg
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.problem import LEAST_COST, Problem, changed
from indirect.shooting.shot import TOLERANCE, TWO_SEGMENTS, Budget, Shot, flow_for, switches_of
from indirect.status import Cause
from indirect.transfers.homotopies import RELAXATIONS, Relaxation, coasting, from_coast
from indirect.transfers.incumbent import Incumbent, Strategy
from indirect.transfers.posing import ENDS, at_rest
from indirect.transfers.sharpening import EXACT_JACOBIANS, sharpened

# Budgets of integration steps, each several times what the legs that succeed need.
_STEPS, _TURNS_IN_STEPS, _SHARE_PER_COUNT = 300_000, 10, 0.25
_STEPS_PER_FLIGHT, _STEPS_PER_TURN, _SHORT_BUDGET = 400, 200, Budget(5000, 400)
# The rest are by trial.
_SHORT_SWEEP = 1.5 * math.pi  # within it, a leg has in practice one extremal
_LAMBERT_REACH = 3 * math.tau  # beyond this sweep a Lambert arc is no guide to a low-thrust leg
_MORE_TURNS = 0.75  # than the likely sweep, that a Lambert arc may make
_IMPULSIVE_DUTY, _EASY_DUTY = 2e-3, 0.2  # shares of the flight spent thrusting
_LAMBERT_SMOOTHING, _SMOOTHED_JACOBIANS, _STRENGTHENING_JACOBIANS = 0.1, 20, 30
_FULL_BURN_MARGIN = 1.001  # for the error of a relaxed cost


def new_incumbent(problem: Problem, steps: int = _STEPS) -> Incumbent:
    """One whose budget of `steps` grows only for legs of many revolutions."""
    turns = _likely_sweep(problem) / math.tau
    steps = int(steps * max(1.0, turns / _TURNS_IN_STEPS))
    return Incumbent(Budget(steps, int(_STEPS_PER_FLIGHT + _STEPS_PER_TURN * turns)))


def solve_if_short(problem: Problem) -> Shot | Cause:
    """The solution of a short Cartesian `problem`, if the `lambert` strategy finds it."""
    model, unknowns = cartesian(), np.empty(POINT)
    flow = flow_for(model, _SHORT_BUDGET)
    residual = solve_short_leg(flow, problem, TWO_SEGMENTS, unknowns, TOLERANCE)
    if not residual <= TOLERANCE:
        return Cause.DIVERGED if residual < math.inf else Cause.NO_START
    return Shot(model, problem, unknowns, TWO_SEGMENTS, LEAST_COST, residual, switches_of(flow))


def try_strategies(problem: Problem, incumbent: Incumbent, revolutions: int | None = None) -> None:
    """Try each strategy on a Cartesian `problem`, leaving what they find in `incumbent`."""
    departure, arrival = (problem[end]["state"].tolist() for end in ENDS)
    duration, sweep, engine = float(problem["duration"]), _likely_sweep(problem), engine_of(problem)
    arcs = lambert_arcs(departure, arrival, duration, int(sweep / math.tau + _MORE_TURNS))
    if revolutions is not None:
        arcs = [arc for arc in arcs if arc.sweep // math.tau == revolutions]
    if arcs:
        delta_v, arc = min((_delta_v(problem, departure, arrival, arc), arc) for arc in arcs)
        if delta_v < BALLISTIC and incumbent.offer(_coast(problem, arc, incumbent), Strategy.COAST):
            return
        duty = delta_v * departure[MASS] / (engine.thrust * duration)
        is_impulsive = delta_v > BALLISTIC / 100 and duty < _IMPULSIVE_DUTY
        if is_impulsive and _from_weaker(problem, arc, duty, incumbent):
            return
        is_short = arc.sweep < _SHORT_SWEEP and abs(arc.sweep - sweep) < math.pi
        if is_short and _from_lambert(problem, arc, incumbent):
            return
    wound = equinoctial_problems(problem, revolutions)
    for likeliest in list(wound.values())[:1]:
        if incumbent.offer(coasting(equinoctial(), likeliest, incumbent.budget), Strategy.COAST):
            return
    if problem["softness"] == 0:
        incumbent.ceiling = _FULL_BURN_MARGIN * duration * engine.thrust / engine.exhaust_speed
    _search_revolutions(wound, RELAXATIONS[0], incumbent, Strategy.EQUINOCTIAL)
    if arcs and not is_short and arc.sweep < _LAMBERT_REACH:
        stall = incumbent.stall  # a long shot, whose failure is no reason to retry
        _from_lambert(problem, arc, incumbent)
        incumbent.stall = stall
    for relaxation in RELAXATIONS[1:]:
        if incumbent.best is None and incumbent.stall is not None:
            incumbent.stall = None
            _search_revolutions(wound, relaxation, incumbent, Strategy.EQUINOCTIAL_RETRY)
    is_open = incumbent.stall is not None or not wound
    if incumbent.best is None and is_open and revolutions is None:
        found = from_coast(cartesian(), problem, RELAXATIONS[0], incumbent)
        incumbent.offer(found, Strategy.CARTESIAN_HOMOTOPY)


def _likely_sweep(problem: Problem) -> float:
    departure, arrival = problem["departure"]["state"], problem["arrival"]["state"]
    return likely_sweep(departure, arrival, problem["duration"])


def _delta_v(
    problem: Problem, departure: list[float], arrival: list[float], arc: LambertArc
) -> float:
    """The arc's two impulses, less the free excess velocities."""
    first = math.dist(departure[VELOCITY:CARTESIAN], arc.departure_velocity)
    last = math.dist(arrival[VELOCITY:CARTESIAN], arc.arrival_velocity)
    return max(first - problem["departure"]["excess_speed"], 0.0) + max(
        last - problem["arrival"]["excess_speed"], 0.0
    )


def _coast(problem: Problem, arc: LambertArc, incumbent: Incumbent) -> Shot | Cause:
    guess = at_rest(cartesian(), problem)
    departure, arrival = problem["departure"], problem["arrival"]
    velocity = slice(VELOCITY, CARTESIAN)
    if departure["excess_speed"] > 0:
        guess.unknowns[velocity] = departure["state"][velocity] - arc.departure_velocity
    if arrival["excess_speed"] > 0:
        guess.arrival_unknowns[velocity] = arc.arrival_velocity - arrival["state"][velocity]
    return guess.solved(incumbent.budget, jacobians=0)


def _from_lambert(problem: Problem, arc: LambertArc, incumbent: Incumbent) -> bool:
    model, start, unknowns = cartesian(), np.zeros(SLOTS), np.empty(POINT)
    start[:CARTESIAN] = [*problem["departure"]["state"][:VELOCITY], *arc.departure_velocity]
    if math.isnan(convex_start(flow_for(model, incumbent.budget), problem, start, unknowns)):
        return False
    guess = Shot(model, problem, unknowns).regridded(incumbent.segments)
    if exact := guess.solved(incumbent.budget, jacobians=EXACT_JACOBIANS):
        return incumbent.offer(exact, Strategy.LAMBERT)
    smoothed = guess.posed(changed(problem, smoothing=_LAMBERT_SMOOTHING))
    budget = incumbent.budget
    found = smoothed.solved(budget, tolerance=PATH_TOLERANCE, jacobians=_SMOOTHED_JACOBIANS)
    found = found and sharpened(found, problem, incumbent)
    return incumbent.offer(found, Strategy.LAMBERT_SMOOTHED)


def _from_weaker(problem: Problem, arc: LambertArc, duty: float, incumbent: Incumbent) -> bool:
    """Solve a nearly ballistic leg with an engine weak enough to burn long, then strengthen it."""
    thrust, weak = engine_of(problem).thrust, Incumbent(incumbent.budget)
    thrusts = np.geomspace(thrust * duty / _EASY_DUTY, thrust, int(2 * math.log(_EASY_DUTY / duty)))
    _from_lambert(with_thrust(problem, thrusts[0]), arc, weak)
    shot = weak.best or Cause.NO_START
    for stronger in thrusts[1:]:
        shot = shot and shot.posed(with_thrust(problem, stronger)).solved(
            incumbent.budget, jacobians=_STRENGTHENING_JACOBIANS
        )
    return incumbent.offer(shot, Strategy.LAMBERT_IMPULSIVE)


def _search_revolutions(
    problems: dict[int, Problem], start: Relaxation, incumbent: Incumbent, strategy: Strategy
) -> None:
    """Go outward from the likeliest count until the best one has a worse one on each side."""
    best: int | None = None
    worse: list[int] = []
    for count, problem in problems.items():
        if best is not None and any(min(best, count) < n < max(best, count) for n in worse):
            continue
        if incumbent.budget.steps <= 0:
            incumbent.stall = Cause.OUT_OF_STEPS
            return
        if incumbent.offer(_within_share(problem, start, incumbent), strategy):
            worse += [] if best is None else [best]
            best = count
        else:
            worse.append(count)


def _within_share(problem: Problem, start: Relaxation, incumbent: Incumbent) -> Shot | Cause:
    whole, incumbent.budget = incumbent.budget, incumbent.budget.share(_SHARE_PER_COUNT)
    shot = from_coast(equinoctial(), problem, start, incumbent)
    incumbent.budget = whole
    return shot
