"""The fixed order of strategies that solves a heliocentric least-propellant leg with no guess.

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
from indirect.legs.homotopies import Relaxation, from_coast, harden
from indirect.legs.posing import EXHAUST_SPEED, THRUST, at_rest, with_thrust
from indirect.legs.revolutions import equinoctial_problems, likely_sweep
from indirect.legs.search import Search
from indirect.legs.short_leg import BALLISTIC, DIRECT_JACOBIANS, solve_short_leg
from indirect.shooting.homotopy import PATH_TOLERANCE
from indirect.shooting.problem import LEAST_COST, Problem, changed
from indirect.shooting.shot import TOLERANCE, TWO_SEGMENTS, Budget, Shot, flow_for, switches_of

_SHORT_SWEEP = 1.5 * math.pi
_LAMBERT_REACH = 3 * math.tau  # beyond this sweep a Lambert arc is no guide to a low-thrust leg
_SHORT_BUDGET = Budget(5000, 400)
_IMPULSIVE_DUTY, _EASY_DUTY = 2e-3, 0.2  # shares of the flight spent thrusting
_LAMBERT_SMOOTHING = 0.1
FIRST_RELAXATION = Relaxation(smoothing=0.3, softness=1.0)
RETRIES = (Relaxation(0.3, 1.0, dragged="departure"), Relaxation(0.6, 30.0))


def new_search(problem: Problem, steps: int = 300_000) -> Search:
    """A search whose budget of `steps` grows only for legs of more than ten revolutions."""
    turns = _likely_sweep(problem) / math.tau
    return Search(Budget(int(steps * max(1.0, turns / 10)), int(400 + 200 * turns)))


def first_rung(problem: Problem) -> Shot | None:
    """The solution of a short Cartesian `problem`, if the `lambert` strategy finds it."""
    model, unknowns = cartesian(), np.empty(POINT)
    flow = flow_for(model, _SHORT_BUDGET)
    residual = solve_short_leg(flow, problem, TWO_SEGMENTS, unknowns, TOLERANCE)
    if not residual <= TOLERANCE:
        return None
    return Shot(model, problem, unknowns, TWO_SEGMENTS, LEAST_COST, residual, switches_of(flow))


def climb(problem: Problem, search: Search, revolutions: int | None = None) -> None:
    """Try the strategies on a Cartesian `problem`, leaving what they find in `search`."""
    departure, arrival = (
        problem["departure"]["state"].tolist(),
        problem["arrival"]["state"].tolist(),
    )
    duration = float(problem["duration"])
    sweep = _likely_sweep(problem)
    arcs = lambert_arcs(departure, arrival, duration, int(sweep / math.tau + 0.75))
    if revolutions is not None:
        arcs = [arc for arc in arcs if arc.sweep // math.tau == revolutions]
    if arcs:
        effort, arc = min((_effort(problem, departure, arrival, arc), arc) for arc in arcs)
        if effort < BALLISTIC and search.offer(_coast(problem, arc, search), "coast"):
            return
        duty = (
            effort
            * problem["departure"]["state"][MASS]
            / (problem["parameters"][THRUST] * duration)
        )
        if (
            effort > BALLISTIC / 100
            and duty < _IMPULSIVE_DUTY
            and _from_weaker(problem, arc, duty, search)
        ):
            return
        is_short = arc.sweep < _SHORT_SWEEP and abs(arc.sweep - sweep) < math.pi
        if is_short and _from_lambert(problem, arc, search):
            return

    wound = equinoctial_problems(problem, revolutions)
    for likeliest in list(wound.values())[:1]:
        if search.offer(
            at_rest(equinoctial(), likeliest).solved(search.budget, jacobians=0), "coast"
        ):
            return
    if problem["softness"] == 0:
        parameters = problem["parameters"]
        search.ceiling = 1.001 * duration * parameters[THRUST] / parameters[EXHAUST_SPEED]
    _search_revolutions(wound, FIRST_RELAXATION, search, "equinoctial")
    if arcs and not is_short and arc.sweep < _LAMBERT_REACH:
        gave_up = search.gave_up
        _from_lambert(problem, arc, search)
        search.gave_up = gave_up
    for relaxation in RETRIES:
        if search.best is None and search.gave_up:
            search.gave_up = False
            _search_revolutions(wound, relaxation, search, "equinoctial-retry")
    if search.best is None and (search.gave_up or not wound) and revolutions is None:
        search.offer(
            from_coast(cartesian(), problem, FIRST_RELAXATION, search), "cartesian-homotopy"
        )


def _likely_sweep(problem: Problem) -> float:
    return likely_sweep(
        problem["departure"]["state"], problem["arrival"]["state"], problem["duration"]
    )


def _effort(
    problem: Problem, departure: list[float], arrival: list[float], arc: LambertArc
) -> float:
    """The arc's two impulses, less the free excess velocities."""
    first = math.dist(departure[VELOCITY:CARTESIAN], arc.departure_velocity)
    last = math.dist(arrival[VELOCITY:CARTESIAN], arc.arrival_velocity)
    return max(first - problem["departure"]["excess_speed"], 0.0) + max(
        last - problem["arrival"]["excess_speed"], 0.0
    )


def _coast(problem: Problem, arc: LambertArc, search: Search) -> Shot | None:
    guess = at_rest(cartesian(), problem)
    departure, arrival = problem["departure"], problem["arrival"]
    velocity = slice(VELOCITY, CARTESIAN)
    if departure["excess_speed"] > 0:
        guess.unknowns[velocity] = departure["state"][velocity] - arc.departure_velocity
    if arrival["excess_speed"] > 0:
        guess.arrival_unknowns[velocity] = arc.arrival_velocity - arrival["state"][velocity]
    return guess.solved(search.budget, jacobians=0)


def _from_lambert(problem: Problem, arc: LambertArc, search: Search) -> bool:
    model, start, unknowns = cartesian(), np.zeros(SLOTS), np.empty(POINT)
    start[:CARTESIAN] = [*problem["departure"]["state"][:VELOCITY], *arc.departure_velocity]
    if math.isnan(convex_start(flow_for(model, search.budget), problem, start, unknowns)):
        return False
    guess = Shot(model, problem, unknowns).regridded(search.segments)
    if exact := guess.solved(search.budget, jacobians=DIRECT_JACOBIANS):
        return search.offer(exact, "lambert")
    smoothed = guess.posed(changed(problem, smoothing=_LAMBERT_SMOOTHING))
    found = smoothed.solved(search.budget, tolerance=PATH_TOLERANCE, jacobians=20)
    return found is not None and search.offer(harden(found, problem, search), "lambert-smoothed")


def _from_weaker(problem: Problem, arc: LambertArc, duty: float, search: Search) -> bool:
    """Solve a nearly ballistic leg with an engine weak enough to burn long, then strengthen it."""
    thrust, weak = float(problem["parameters"][THRUST]), Search(search.budget)
    thrusts = np.geomspace(thrust * duty / _EASY_DUTY, thrust, int(2 * math.log(_EASY_DUTY / duty)))
    _from_lambert(with_thrust(problem, thrusts[0]), arc, weak)
    shot = weak.best
    for stronger in thrusts[1:]:
        shot = shot and shot.posed(with_thrust(problem, stronger)).solved(
            search.budget, jacobians=30
        )
    return search.offer(shot, "lambert-impulsive")


def _search_revolutions(
    problems: dict[int, Problem], start: Relaxation, search: Search, strategy: str
) -> None:
    """Go outward from the likeliest count until the best one has a worse one on each side."""
    best: int | None = None
    worse: list[int] = []
    for count, problem in problems.items():
        if best is not None and any(min(best, count) < n < max(best, count) for n in worse):
            continue
        if search.budget.steps <= 0:
            search.gave_up = True
            return
        if search.offer(_within_share(problem, start, search), strategy):
            worse += [] if best is None else [best]
            best = count
        else:
            worse.append(count)


def _within_share(problem: Problem, start: Relaxation, search: Search) -> Shot | None:
    whole, search.budget = search.budget, search.budget.share(0.25)
    shot = from_coast(equinoctial(), problem, start, search)
    search.budget = whole
    return shot
