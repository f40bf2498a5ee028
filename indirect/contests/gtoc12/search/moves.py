"""Random changes to a fleet's routes, most of which bring an asteroid next to a neighbour.

Each edits the trial routes and returns True, unless its rough cost is over `limit_kg`.
"""

import math

from costates.jit import internal
from indirect.contests.gtoc12.search.belt import NEIGHBOURS
from indirect.contests.gtoc12.search.fleet_state import FREE, FleetState, draw, edit, uniform
from indirect.contests.gtoc12.search.grid import HOMEWARD, OUTWARD
from indirect.contests.gtoc12.search.routes import MOST_VISITS, Route, insert, remove
from indirect.contests.gtoc12.search.screening import (
    NOBODY,
    body_at,
    inserting_kg,
    rejoining_kg,
    replacing_kg,
)

# All by trial.
_REWARD_KG, _USUAL_LOAD_KG = 119.0, 80.0  # of a miner: from step 0 to step 0, net; and as flown
_DROPS_ONE_IN, _MOST_UNEVEN = 50, 2  # the latter is between two heads that are exchanged
_JITTER_KG = 4.0  # on rough costs, so that the best by them is not the only one tried
_OTHER_HALF_KG = 5.0  # what the rest of a move may gain, when its first half is judged
_FOR_A_CUT_KG = 60.0  # the same, when the rest is to leave out a visit
_RELOCATE, _CUT_AND_JOIN, _KINDS = 0, 1, 4  # the other two displace a visit
_HOLE = -2  # keeps a route's places as they were, while a visit moves


@internal
def propose(fleet: FleetState, ship: int, limit_kg: float) -> bool:
    """Try a change at a random visit of a ship."""
    move = fleet.move
    side, way = draw(move, 2), 2 * draw(move, 2) - 1
    route = fleet.routes[side, ship]
    place = draw(move, route.count)
    if draw(move, _DROPS_ONE_IN) == 0:
        return _drop(fleet, route.bodies[place], limit_kg)
    body = fleet.belt[route.bodies[place]].near[side, draw(move, NEIGHBOURS)]
    visitor, kind = fleet.visitors[side, body], draw(move, _KINDS)
    if visitor.ship == FREE:
        return _bring_in(fleet, side, ship, place, way, body, limit_kg)
    if visitor.ship == ship and visitor.place == place + way:
        is_inner = max(place, place + way) == route.count - 1
        return (is_inner or kind == _RELOCATE) and _trade(fleet, side, ship, place, place + way)
    if kind == _RELOCATE:
        return _relocate(fleet, side, ship, place + max(way, 0), body, limit_kg)
    if kind != _CUT_AND_JOIN:
        return _displace(fleet, side, ship, place + way, body, limit_kg)
    if visitor.ship != ship:
        return _exchange_heads(fleet, side, ship, place + 1, body, limit_kg)
    if place < visitor.place:
        return _reverse(fleet, side, ship, place + 1, visitor.place, limit_kg)
    return _reverse(fleet, side, ship, visitor.place, place - 1, limit_kg)


@internal
def _jitter_kg(fleet: FleetState) -> float:
    return _JITTER_KG * (uniform(fleet.move) - 0.5)


@internal
def _reward_kg(fleet: FleetState, body: int) -> float:
    return _REWARD_KG + (fleet.belt[body].worth - 1.0) * _USUAL_LOAD_KG


@internal
def _cut_kg(fleet: FleetState, side: int, body: int) -> float:
    """The cost of taking a body off its route, which cannot be left empty."""
    visitor = fleet.visitors[side, body]
    route = fleet.routes[side, visitor.ship]
    return route.cuts_kg[visitor.place] if route.count > 1 else math.inf


@internal
def _adding_kg(fleet: FleetState, route: Route, gap: int, body: int) -> float:
    return inserting_kg(fleet.belt, route, gap, body) if route.count < MOST_VISITS else math.inf


@internal
def _best_gap(fleet: FleetState, side: int, body: int) -> tuple[float, int, int]:
    """The cost, ship and gap of the best insertion beside any of a body's neighbours."""
    least_kg, best_ship, best_gap = math.inf, FREE, 0
    for neighbour in fleet.belt[body].near[side]:
        ship, place = fleet.visitors[side, neighbour].ship, fleet.visitors[side, neighbour].place
        for gap in range(place, place + 2 * (ship != FREE)):
            route = fleet.routes[side, ship]
            if body_at(route, gap) != body and body_at(route, gap - 1) != body:
                cost_kg = _adding_kg(fleet, route, gap, body) + _jitter_kg(fleet)
                if cost_kg < least_kg:
                    least_kg, best_ship, best_gap = cost_kg, ship, gap
    return least_kg, best_ship, best_gap


@internal
def _drop(fleet: FleetState, body: int, limit_kg: float) -> bool:
    """Stop mining an asteroid."""
    cuts_kg = _cut_kg(fleet, OUTWARD, body) + _cut_kg(fleet, HOMEWARD, body)
    if _reward_kg(fleet, body) + cuts_kg > limit_kg:
        return False
    for side in (OUTWARD, HOMEWARD):
        remove(edit(fleet, side, fleet.visitors[side, body].ship), body)
    return True


@internal
def _ousting(
    fleet: FleetState, side: int, victim: int, body: int, best_gap: tuple[float, int, int]
) -> tuple[float, bool]:
    """The cost on one side of mining a body instead of a victim, and whether in the same place."""
    (adding_kg, ship, gap), visitor = best_gap, fleet.visitors[side, victim]
    in_place_kg = replacing_kg(fleet.belt, fleet.routes[side, visitor.ship], visitor.place, body)
    is_beside = ship == visitor.ship and 0 <= gap - visitor.place <= 1
    apart_kg = math.inf if is_beside else adding_kg + _cut_kg(fleet, side, victim)
    return min(in_place_kg, apart_kg), in_place_kg < apart_kg


@internal
def _take_on(
    fleet: FleetState, side: int, ship: int, gap: int, body: int, victim: int, is_in_place: bool
) -> None:
    """Put a body in a victim's place; or in a gap, and leave out any victim."""
    if not is_in_place:
        insert(edit(fleet, side, ship), gap, body)
    if victim != NOBODY:
        visitor = fleet.visitors[side, victim]
        route = edit(fleet, side, visitor.ship)
        if is_in_place:
            route.bodies[visitor.place] = body
        remove(route, victim)


@internal
def _bring_in(
    fleet: FleetState, side: int, ship: int, place: int, way: int, body: int, limit_kg: float
) -> bool:
    """Mine a free asteroid beside a visit: as well as the route's others, or instead of one."""
    route, gap, beside = fleet.routes[side, ship], place + max(way, 0), place + way
    adding_kg, in_place_kg = _adding_kg(fleet, route, gap, body), math.inf
    if body_at(route, beside) != NOBODY:
        in_place_kg = replacing_kg(fleet.belt, route, beside, body)
    if min(in_place_kg, adding_kg - _FOR_A_CUT_KG) > limit_kg + _OTHER_HALF_KG:
        return False
    there_kg, there_ship, there_gap = there = _best_gap(fleet, 1 - side, body)
    least_kg, victim, is_in_place_there = adding_kg + there_kg, NOBODY, False
    for other in range(route.count):
        here_kg = in_place_kg if other == beside else adding_kg + route.cuts_kg[other]
        if other != place and here_kg < limit_kg + _OTHER_HALF_KG:
            ousting_kg, is_in_place = _ousting(fleet, 1 - side, route.bodies[other], body, there)
            cost_kg = here_kg + ousting_kg + _reward_kg(fleet, route.bodies[other])
            if cost_kg + _jitter_kg(fleet) < least_kg:
                least_kg, victim, is_in_place_there = cost_kg, route.bodies[other], is_in_place
    if not least_kg - _reward_kg(fleet, body) < limit_kg:
        return False
    is_in_place = victim != NOBODY and victim == body_at(route, beside)
    _take_on(fleet, side, ship, gap, body, victim, is_in_place)
    _take_on(fleet, 1 - side, there_ship, there_gap, body, victim, is_in_place_there)
    return True


@internal
def _trade(fleet: FleetState, side: int, ship: int, place: int, other: int) -> bool:
    """Two adjoining visits change places. Half the time, the ship then waits at its last."""
    route = edit(fleet, side, ship)
    route.bodies[place], route.bodies[other] = route.bodies[other], route.bodies[place]
    last, far = route.bodies[route.count - 1], fleet.routes[1 - side, ship]
    could_wait = fleet.visitors[1 - side, last].ship == ship and far.bodies[far.count - 1] != last
    if could_wait and draw(fleet.move, 2):
        far = edit(fleet, 1 - side, ship)
        remove(far, last)
        insert(far, far.count, last)
    return True


@internal
def _vacate(fleet: FleetState, side: int, body: int, ship: int, gap: int, newcomer: int) -> None:
    """Take a body from where it was, and put a newcomer in a gap."""
    visitor = fleet.visitors[side, body]
    old = edit(fleet, side, visitor.ship)
    old.bodies[visitor.place] = _HOLE
    insert(edit(fleet, side, ship), gap, newcomer)
    remove(old, _HOLE)


@internal
def _relocate(
    fleet: FleetState, side: int, ship: int, gap: int, body: int, limit_kg: float
) -> bool:
    """Move a visit into a gap."""
    adding_kg = _adding_kg(fleet, fleet.routes[side, ship], gap, body)
    if not adding_kg + _cut_kg(fleet, side, body) < limit_kg:
        return False
    _vacate(fleet, side, body, ship, gap, body)
    return True


@internal
def _displace(
    fleet: FleetState, side: int, ship: int, place: int, body: int, limit_kg: float
) -> bool:
    """A visit takes another's place, which takes the first's or else its own best gap."""
    route, visitor = fleet.routes[side, ship], fleet.visitors[side, body]
    old = body_at(route, place)
    here_kg = math.inf if old == NOBODY else replacing_kg(fleet.belt, route, place, body)
    if here_kg > limit_kg + _OTHER_HALF_KG:
        return False
    _, there_ship, there_gap = there = _best_gap(fleet, side, old)
    there_kg, is_in_place = _ousting(fleet, side, body, old, there)
    if not here_kg + there_kg < limit_kg:
        return False
    edit(fleet, side, ship).bodies[place] = body
    if is_in_place:
        edit(fleet, side, visitor.ship).bodies[visitor.place] = old
    else:
        _vacate(fleet, side, body, there_ship, there_gap, old)
    return True


@internal
def _reverse(fleet: FleetState, side: int, ship: int, low: int, high: int, limit_kg: float) -> bool:
    """Fly some visits in the opposite order."""
    route = fleet.routes[side, ship]
    if high <= low:
        return False
    before, after = body_at(route, low - 1), body_at(route, high + 1)
    into_kg = rejoining_kg(fleet.belt, route, low, before, route.bodies[high])
    if into_kg + rejoining_kg(fleet.belt, route, high + 1, route.bodies[low], after) > limit_kg:
        return False
    trial = edit(fleet, side, ship)
    for place in range(low, high + 1):
        trial.bodies[place] = route.bodies[low + high - place]
    return True


@internal
def _splice(trial: Route, first: Route, head: int, second: Route, tail: int) -> None:
    """The visits of one route before `head`, and then those of another from `tail`."""
    trial.count = head + second.count - tail
    for place in range(trial.count):
        is_head = place < head
        trial.bodies[place] = first.bodies[place] if is_head else second.bodies[place - head + tail]


@internal
def _exchange_heads(
    fleet: FleetState, side: int, ship: int, head: int, body: int, limit_kg: float
) -> bool:
    """Two ships exchange their visits nearer Earth: one's `head`, and the other's before `body`."""
    other, its_head = fleet.visitors[side, body].ship, int(fleet.visitors[side, body].place)
    route, its = fleet.routes[side, ship], fleet.routes[side, other]
    count, its_count = route.count - head + its_head, its.count - its_head + head
    if abs(head - its_head) > _MOST_UNEVEN or count < 1 or max(count, its_count) > MOST_VISITS:
        return False
    its_kg = rejoining_kg(fleet.belt, its, its_head, route.bodies[head - 1], body)
    own_kg = rejoining_kg(fleet.belt, route, head, body_at(its, its_head - 1), body_at(route, head))
    if its_kg + own_kg > limit_kg:
        return False
    _splice(edit(fleet, side, ship), its, its_head, route, head)
    _splice(edit(fleet, side, other), route, head, its, its_head)
    return True
