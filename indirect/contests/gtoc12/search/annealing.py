"""Simulated annealing of a whole fleet's routes (Kirkpatrick, Gelatt and Vecchi, 1983)."""

import math

from costates.jit import compiled, internal
from indirect.arrays import Integers
from indirect.contests.gtoc12.search import ledger
from indirect.contests.gtoc12.search.fleet_state import FREE, FleetState, draw, enrol, uniform
from indirect.contests.gtoc12.search.grid import HOMEWARD, OUTWARD
from indirect.contests.gtoc12.search.moves import propose
from indirect.contests.gtoc12.search.routes import Route, retime
from indirect.contests.gtoc12.search.screening import survey

_LEAST_DOUBT_KG, _MOST_DEBT_KG = 5.0, 60.0  # by trial


@internal
def _time_and_weigh(fleet: FleetState, route: Route, ship: int) -> bool:
    if not retime(fleet.belt, fleet.timer, route, fleet.ships[ship].level):
        return False
    ledger.note_deployments(route, fleet.deployed_kg)
    ledger.weigh(fleet.belt, route, fleet.deployed_kg)
    return True


@internal
def _trial_score_kg(fleet: FleetState, ship: int) -> float:
    out, home = fleet.trials[OUTWARD, ship], fleet.trials[HOMEWARD, ship]
    return ledger.score_kg(fleet.belt, fleet.ships[ship], out, home)


@internal
def _adopt(fleet: FleetState, side: int, ship: int) -> None:
    survey(fleet.belt, fleet.trials[side, ship])
    fleet.routes[side, ship] = fleet.trials[side, ship]
    enrol(fleet, fleet.routes[side, ship], ship)


@internal
def _gain_kg(fleet: FleetState) -> float:
    """Of the move that has been made on the trial routes. Deployments come first, as loads."""
    move, gain_kg = fleet.move, 0.0
    for side in (OUTWARD, HOMEWARD):
        for index in range(move.edits):
            ship = move.ships[index]
            fleet.ships[ship].trial_score_kg = fleet.ships[ship].score_kg
            is_due = move.sides[index] == side
            if is_due and not _time_and_weigh(fleet, fleet.trials[side, ship], ship):
                return -math.inf
    for index in range(move.edits):
        record, score_kg = fleet.ships[move.ships[index]], _trial_score_kg(fleet, move.ships[index])
        gain_kg += score_kg - record.trial_score_kg
        record.trial_score_kg = score_kg
    return gain_kg


@internal
def _accept(fleet: FleetState) -> None:
    move = fleet.move
    for index in range(move.edits):
        enrol(fleet, fleet.routes[move.sides[index], move.ships[index]], FREE)
    for index in range(move.edits):
        _adopt(fleet, move.sides[index], move.ships[index])
        record = fleet.ships[move.ships[index]]
        record.score_kg = record.trial_score_kg
    for index in range(move.edits):
        _reprice(fleet, move.ships[index], False)


@internal
def _reject(fleet: FleetState) -> None:
    for index in range(fleet.move.edits):
        side, ship = fleet.move.sides[index], fleet.move.ships[index]
        fleet.trials[side, ship] = fleet.routes[side, ship]
        ledger.note_deployments(fleet.routes[side, ship], fleet.deployed_kg)


@internal
def _reprice(fleet: FleetState, ship: int, is_stale: bool) -> None:
    """Move a ship's price toward the one that spends its propellant."""
    record, out, home = fleet.ships[ship], fleet.trials[OUTWARD, ship], fleet.trials[HOMEWARD, ship]
    level, record.level = record.level, ledger.balancing_level(fleet.belt, record, out, home)
    if level == record.level and not is_stale:
        return
    if not (_time_and_weigh(fleet, out, ship) and _time_and_weigh(fleet, home, ship)):
        record.level = level  # time was so dear that the costs overflowed
        _time_and_weigh(fleet, out, ship)
        _time_and_weigh(fleet, home, ship)
    _adopt(fleet, OUTWARD, ship)
    _adopt(fleet, HOMEWARD, ship)
    record.score_kg = _trial_score_kg(fleet, ship)


@internal
def _doubt_kg(fleet: FleetState, ship: int) -> float:
    """By how much a rough cost may be too high. It cannot see a ship's want of propellant."""
    timed_kg = fleet.routes[OUTWARD, ship].score_kg + fleet.routes[HOMEWARD, ship].score_kg
    return _LEAST_DOUBT_KG + min(max(timed_kg - fleet.ships[ship].score_kg, 0.0), _MOST_DEBT_KG)


@compiled
def prepare(fleet: FleetState) -> tuple[int, int]:
    """Time and score every route. Returns the side and ship of one that cannot be, or `FREE`."""
    for side in (OUTWARD, HOMEWARD):
        for ship in range(len(fleet.ships)):
            if not _time_and_weigh(fleet, fleet.trials[side, ship], ship):
                return side, ship
            _adopt(fleet, side, ship)
    for ship in range(len(fleet.ships)):
        fleet.ships[ship].score_kg = _trial_score_kg(fleet, ship)
    return OUTWARD, FREE


@compiled
def shake(fleet: FleetState, focus: Integers, moves: int, temperature_kg: float) -> None:
    """Make moves at one temperature, each about a visit of one of the ships in `focus`."""
    for _ in range(moves):
        allowed_kg = -temperature_kg * math.log(uniform(fleet.move))
        ship, fleet.move.edits = focus[draw(fleet.move, len(focus))], 0
        if propose(fleet, ship, allowed_kg + _doubt_kg(fleet, ship)):
            if _gain_kg(fleet) > -allowed_kg:
                _accept(fleet)
            else:
                _reject(fleet)
    # A ship's cargo changes when another retimes its deployments.
    for ship in range(len(fleet.ships)):
        _reprice(fleet, ship, True)
