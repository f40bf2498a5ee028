"""A fleet on paper: routes that are annealed on estimates, and the ships that join and leave it."""

import copy
import math
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.contests.gtoc12.constants import EARTH
from indirect.contests.gtoc12.search.annealing import prepare, shake
from indirect.contests.gtoc12.search.belt import belt_of
from indirect.contests.gtoc12.search.earth_legs import earth_legs
from indirect.contests.gtoc12.search.fleet_state import FREE, FleetState, new_state
from indirect.contests.gtoc12.search.grid import HOMEWARD, OUTWARD, SIDES, epochs_mjd
from indirect.contests.gtoc12.search.ledger import SHIP
from indirect.contests.gtoc12.search.routes import MOST_VISITS, ROUTE, USUAL_LEVEL, new_timer
from indirect.missions.sequence import LAUNCH, Visit

Tour = tuple[tuple[int, ...], tuple[int, ...]]
"""A ship's outward and homeward route, each from Earth's end, as indices of asteroids."""

_MOVES_A_STAGE, _FEWEST_STAGES = 100_000, 12  # ships are priced anew at each temperature
_USUAL_SURPLUS_KG = 7.0  # by which a ship beats its estimate, mostly as that is timed on a grid
_FORBIDDEN = -100.0  # a worth


class Cooling(NamedTuple):
    """An annealing's number of moves, and its first and last temperature."""

    moves: int
    hot_kg: float
    cold_kg: float


class Draft:
    """Ships among some asteroids, of which a kg is worth `worths`."""

    def __init__(self, bodies: Sequence[Body], worths: Floats, random: np.random.Generator) -> None:
        self.bodies, self.random = bodies, random
        self._belt, self._timer = belt_of(bodies, worths), new_timer()
        self._ships, self._routes = np.zeros(0, SHIP), np.zeros((len(SIDES), 0), ROUTE)

    def __len__(self) -> int:
        return len(self._ships)

    def copy(self) -> Self:
        """The same ships, to be changed apart."""
        twin = copy.copy(self)
        twin._ships, twin._routes = self._ships.copy(), self._routes.copy()
        return twin

    def apart(self) -> Self:
        """A draft with no ships, to which this one's asteroids are worse than useless."""
        other = copy.copy(self)
        other._belt = self._belt.copy()
        other._belt["worth"][[*self.asteroids]] = _FORBIDDEN
        other._ships, other._routes = self._ships[:0], self._routes[:, :0]
        return other

    @property
    def score_kg(self) -> float:
        """Of all the ships."""
        return float(self._ships["score_kg"].sum())

    @property
    def mean_kg(self) -> float:
        """What a ship is expected to mine when it is flown, whatever that is worth."""
        unweighted_kg = float((self._routes["mined_kg"] - self._routes["score_kg"]).sum())
        return (self.score_kg + unweighted_kg) / len(self) + _USUAL_SURPLUS_KG

    @property
    def asteroids(self) -> set[int]:
        """Those that are mined."""
        return {body for out, _ in self.tours() for body in out}

    def tours(self) -> list[Tour]:
        """Each ship's asteroids."""
        routes = [[r["bodies"][: r["count"]].tolist() for r in side] for side in self._routes]
        return [(tuple(out), tuple(home)) for out, home in zip(*routes, strict=True)]

    def openings(self, bodies: Iterable[int]) -> list[int]:
        """Those of some asteroids with which a new ship could begin."""
        is_open = np.isfinite(self._belt["entry_kg"]).all(axis=1) & (self._belt["worth"] > 0)
        is_open[[*self.asteroids]] = False
        return [body for body in bodies if is_open[body]]

    def add(self, tours: Sequence[Tour]) -> None:
        """Take in ships that visit each of their asteroids once on each side."""
        ships = np.zeros(len(tours), SHIP)
        ships["level"] = USUAL_LEVEL
        self._set([*self.tours(), *tours], np.concatenate([self._ships, ships]))

    def give_up(self, count: int) -> None:
        """Do without the ships that score least, and without their asteroids."""
        tours, weakest = self.tours(), self._ships["score_kg"].argsort(kind="stable")[:count]
        lost = {body for ship in weakest for route in tours[ship] for body in route}
        self._set(_except(tours, lost), self._ships)

    def ease(self, ships: list[int], reserve_kg: float) -> list[int]:
        """Make some ships hold back propellant. One that did before also loses its innermost visit.

        Returns the ships that have changed.
        """
        tours, reserves_kg = self.tours(), self._ships["reserve_kg"]
        lost = {max(tours[ship], key=len)[-1] for ship in ships if reserves_kg[ship]}
        reserves_kg[ships] += reserve_kg
        self._set(_except(tours, lost), self._ships)
        others = [tour for ship, tour in enumerate(tours) if ship not in ships]
        return [ship for ship, tour in enumerate(self.tours()) if tour not in others]

    def anneal(
        self, cooling: Cooling, focus: Sequence[int] | None = None, seconds: float = math.inf
    ) -> None:
        """Improve all ships, or some and their partners. It cools sooner if time runs out."""
        ships = np.array(range(len(self)) if focus is None else focus, np.int64)
        stages, began = max(cooling.moves // _MOVES_A_STAGE, _FEWEST_STAGES), time.monotonic()
        prepare(state := self._state())
        for stage in range(stages if len(ships) else 0):
            progress = min(max(stage / (stages - 1), (time.monotonic() - began) / seconds), 1.0)
            temperature_kg = cooling.hot_kg * (cooling.cold_kg / cooling.hot_kg) ** progress
            shake(state, ships, cooling.moves // stages, temperature_kg)
            if progress == 1.0:
                break

    def groups(self) -> list[list[int]]:
        """The sets of ships that share miners."""
        tours = self.tours()
        deployer = {body: ship for ship, (out, _) in enumerate(tours) for body in out}
        pairs = [(ship, deployer[body]) for ship, (_, home) in enumerate(tours) for body in home]
        sharing = coo_array((np.ones(len(pairs)), tuple(np.array(pairs, int).reshape(-1, 2).T)))
        count, labels = connected_components(sharing, directed=False)
        return [np.flatnonzero(labels == label).tolist() for label in range(count)]

    def visits(self, ship: int) -> tuple[Visit, ...]:
        """A ship's visits in order, at their epochs on the grid."""
        sides = []
        for side, home in zip(SIDES, (LAUNCH, EARTH), strict=True):
            route = self._routes[side, ship]
            bodies = [self.bodies[index] for index in route["bodies"][: route["count"]]]
            steps = route["steps"][: route["count"]]
            steps = np.append(earth_legs(bodies[0]).home_steps[side, steps[0]], steps)
            ids = [home, *(body.id for body in bodies)]
            sides.append([*map(Visit, ids, epochs_mjd(side, steps).tolist())])
        return (*sides[OUTWARD], *reversed(sides[HOMEWARD]))

    def _state(self) -> FleetState:
        seed = int(self.random.integers(1 << 62))
        return new_state(self._belt, self._ships, self._routes, self._timer, seed)

    def _set(self, tours: list[Tour], ships: np.ndarray) -> None:
        """Hold these tours, less the asteroids that keep any from being flown."""
        while True:
            unfit = [tour for tour in tours if not all(0 < len(r) <= MOST_VISITS for r in tour)]
            if lost := {body for tour in unfit for route in tour for body in route}:
                tours = _except(tours, lost)
                continue
            is_kept = np.array([all(tour) for tour in tours], bool)
            tours, ships = [tour for tour in tours if all(tour)], ships[is_kept]
            self._ships, self._routes = ships, _records(tours)
            side, ship = prepare(self._state())
            if ship == FREE:
                return
            tours = _except(tours, {tours[ship][side][0]})


def _except(tours: list[Tour], lost: set[int]) -> list[Tour]:
    def kept(route: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(body for body in route if body not in lost)

    return [(kept(out), kept(home)) for out, home in tours]


def _records(tours: list[Tour]) -> np.ndarray:
    routes = np.zeros((len(SIDES), len(tours)), ROUTE)
    for ship, tour in enumerate(tours):
        for side, bodies in enumerate(tour):
            routes["side"][side, ship], routes["count"][side, ship] = side, len(bodies)
            routes["bodies"][side, ship, : len(bodies)] = bodies
    return routes
