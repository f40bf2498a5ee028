"""The edge of what a craft can do on a leg: the least flight time, and the heaviest craft.

Continuation from a trivial problem is quick for a short leg. A longer one has a family for each
revolution count, and collocation searches those.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

from scipy.optimize import bisect

from costates.layout import MASS
from costates.two_body import cartesian
from indirect.legs.least_time import quickest_to_body
from indirect.legs.scaling import engine_of, equinoctial_for, with_thrust
from indirect.legs.strategies import new_incumbent, try_strategies
from indirect.shooting.problem import FIND_DURATION, FIND_MASS, Problem, changed
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import Budget, Shot
from indirect.status import Cause
from indirect.transfers.collocation.edge import close_in
from indirect.transfers.collocation.mesh import Mesh
from indirect.transfers.posing import at_rest
from indirect.transfers.reachable_set import INSTANT, heaviest, without_excess
from indirect.transfers.revolutions import (
    LONGITUDE,
    SHORT_SWEEP,
    equinoctial_problems,
    period_of,
    sweep_of,
    swept_by,
)

_ON_CONTINUATION, _ON_A_COUNT = 0.2, 0.5  # shares of the budget, and of that share
_OF_A_PERIOD = 0.15  # the body's: the longest step of a search with a stated count
_MESH_ERROR = 0.03  # of a size, at the most
_BRACKET = 0.01  # of a flight time, within which a search finds where its gap closes
_FIRST_SPENT = 0.3  # of the mass, at full thrust: the search by collocation starts from no more


def quickest_first(problem: Problem, revolutions: int | None, budget: Budget) -> list[Shot]:
    """Least-time solutions to the body that coasts through a Cartesian problem's arrival."""
    found = _quickest_of_any_count(problem, budget)
    if revolutions is None or not found or _making(revolutions, found[:1]):
        return _making(revolutions, found)
    # Whether a stated count can be flown comes and goes with each of the body's own revolutions.
    soonest, period = found[0].duration, period_of(problem["arrival"]["state"])
    longest_step = math.log1p(_OF_A_PERIOD * period / soonest)
    meshes = partial(_meshes_lasting, problem, revolutions)
    shots, least = close_in(meshes, soonest, FIND_DURATION, _duration, budget, longest_step)
    found = _making(revolutions, found + shots)
    if revolutions and least < math.inf:
        found += _on_completing(problem, revolutions, least)
    return sorted(found, key=_duration)


def _quickest_of_any_count(problem: Problem, budget: Budget) -> list[Shot]:
    engine, is_short = engine_of(problem), sweep_of(problem) < SHORT_SWEEP
    found = quickest_to_body(problem, budget.share(_ON_CONTINUATION)) if is_short else []
    least = math.inf
    if not (found and swept_by(found[0]) < SHORT_SWEEP):
        first = min(problem["duration"], _FIRST_SPENT * engine.exhaust_speed / engine.thrust)
        meshes = partial(_meshes_lasting, problem, None)
        shots, least = close_in(meshes, first, FIND_DURATION, _duration, budget)
        found += shots
    # With a free arrival speed the body may be in reach only for a while, which a search can miss.
    if not is_short and (not found or problem["arrival"]["excess_speed"]):
        found += quickest_to_body(problem, budget.share(_ON_CONTINUATION))
    return _unless_beaten(found, _duration, least)


def heaviest_first(problem: Problem, revolutions: int | None, budget: Budget) -> list[Shot]:
    """Solutions of a Cartesian problem at the least thrust over mass."""
    engine, is_short = engine_of(problem), sweep_of(problem) < SHORT_SWEEP

    def meshes(thrust: float) -> Iterator[Mesh]:
        return _meshes(with_thrust(problem, thrust), revolutions)

    def continued() -> list[Shot | Cause]:
        wound, part = equinoctial_problems(problem, revolutions), budget.share(_ON_CONTINUATION)
        return [
            heaviest(equinoctial_for(each), each, "thrust", part.share(_ON_A_COUNT))
            for each in wound.values()
        ]

    found, least = continued() if is_short else [], math.inf
    if not (found and all(found)):
        first = min(engine.thrust, _FIRST_SPENT * engine.exhaust_speed / problem["duration"])
        shots, least = close_in(meshes, first, FIND_MASS, _acceleration, budget)
        found += shots if shots or is_short else continued()
    return _unless_beaten([shot for shot in found if shot], _acceleration, least)


def _unless_beaten(shots: list[Shot], size: Callable[[Shot], float], least: float) -> list[Shot]:
    """The smallest first; or none, if a mesh has reached its target at a clearly smaller size."""
    shots = sorted(shots, key=size)
    return shots if shots and (1 - _MESH_ERROR) * size(shots[0]) < least else []


def _lasting(problem: Problem, duration: float) -> Problem:
    """The problem of meeting the same body after another time."""
    moving = changed(without_excess(problem), duration=duration, target_time=problem["duration"])
    reached = at_rest(cartesian(), moving).end_points()[ARRIVAL_POINT]
    posed = changed(problem, duration=duration)
    posed["arrival"]["state"][:MASS] = reached[:MASS]
    return posed


def _on_completing(problem: Problem, revolutions: int, enough: float) -> list[Shot]:
    """If the count itself sets the least time, just below `enough`: the cheapest path then.

    Any sooner, the body would be met before the last revolution was complete.
    """

    def past_half_a_turn(duration: float) -> float:
        wound = equinoctial_problems(_lasting(problem, duration), 1)[1]
        return float(
            (wound["arrival"]["state"] - wound["departure"]["state"])[LONGITUDE] - 3 * math.pi
        )

    sooner = (1 - _BRACKET) * enough
    if not past_half_a_turn(sooner) > 0 > past_half_a_turn(enough):
        return []
    posed = _lasting(problem, bisect(past_half_a_turn, sooner, enough, xtol=INSTANT) + 4 * INSTANT)
    try_strategies(posed, incumbent := new_incumbent(posed), revolutions)
    return [incumbent.best] if incumbent.best else []


def _meshes(problem: Problem, revolutions: int | None) -> Iterator[Mesh]:
    for wound in equinoctial_problems(changed(problem, cost_weight=0.0), revolutions).values():
        yield Mesh.straight(equinoctial_for(wound), wound, LONGITUDE)


def _meshes_lasting(problem: Problem, revolutions: int | None, duration: float) -> Iterator[Mesh]:
    return _meshes(changed(_lasting(problem, duration), target_time=duration), revolutions)


def _making(revolutions: int | None, shots: list[Shot]) -> list[Shot]:
    return [shot for shot in shots if revolutions in (None, swept_by(shot) // math.tau)]


def _duration(shot: Shot) -> float:
    return shot.duration


def _acceleration(shot: Shot) -> float:
    return engine_of(shot.problem).thrust / shot.initial_mass
