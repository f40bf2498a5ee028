"""A fleet as the annealing holds it, with a trial copy of its routes that moves edit."""

from typing import Any, NamedTuple

import numpy as np

from costates.jit import internal
from indirect.arrays import Floats
from indirect.contests.gtoc12.search.belt import Belt
from indirect.contests.gtoc12.search.grid import SIDES
from indirect.contests.gtoc12.search.routes import Route, Timer

FREE = -1  # in place of a ship, for an asteroid that none visits
VISITOR = np.dtype([("ship", np.int8), ("place", np.int8)])
_MOST_EDITS = 4  # routes in one move
MOVE = np.dtype(
    [
        ("random", np.uint64),
        ("edits", np.int64),
        ("sides", np.int64, (_MOST_EDITS,)),
        ("ships", np.int64, (_MOST_EDITS,)),
    ]
)
# Knuth's MMIX generator. A signed overflow would be undefined.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_RANDOM_BITS = 31


class FleetState(NamedTuple):
    """Each asteroid that is visited is on one outward and one homeward route, of any two ships.

    Attributes:
        routes, trials: By side and ship. They differ only during a move.
        visitors: By side and asteroid: the ship that visits it, and the place in its route.
        deployed_kg: By asteroid: what its miner gathers before the sides meet.
        move: The random generator, and the trial routes that have been edited.
    """

    belt: Belt
    ships: np.ndarray
    routes: np.ndarray
    trials: np.ndarray
    visitors: np.ndarray
    deployed_kg: Floats
    timer: Timer
    move: Any


def new_state(
    belt: Belt, ships: np.ndarray, routes: np.ndarray, timer: Timer, seed: int
) -> FleetState:
    """A state that changes `ships` and `routes` in place."""
    visitors, move = np.zeros((len(SIDES), len(belt)), VISITOR), np.zeros(1, MOVE)[0]
    visitors["ship"], move["random"] = FREE, seed
    return FleetState(
        belt, ships, routes, routes.copy(), visitors, np.zeros(len(belt)), timer, move
    )


@internal
def draw(move: Any, below: int) -> int:
    """A random whole number."""
    move.random = move.random * _MULTIPLIER + _INCREMENT
    return int(np.int64(move.random >> np.uint64(64 - _RANDOM_BITS))) * below >> _RANDOM_BITS


@internal
def uniform(move: Any) -> float:
    """A random number between 0 and 1."""
    return (draw(move, 1 << _RANDOM_BITS) + 0.5) / (1 << _RANDOM_BITS)


@internal
def edit(fleet: FleetState, side: int, ship: int) -> Route:
    """A trial route, which the move is about to change."""
    move, is_new = fleet.move, True
    for index in range(move.edits):
        is_new &= move.sides[index] != side or move.ships[index] != ship
    if is_new:
        move.sides[move.edits], move.ships[move.edits] = side, ship
        move.edits += 1
    return fleet.trials[side, ship]


@internal
def enrol(fleet: FleetState, route: Route, ship: int) -> None:
    """Note a ship, or `FREE`, as the visitor of a route's asteroids."""
    for place in range(route.count):
        visitor = fleet.visitors[route.side, route.bodies[place]]
        visitor.ship, visitor.place = ship, place
