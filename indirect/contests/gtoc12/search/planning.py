"""Plan a round of a search from the ships found so far: toward what the fleet lacks."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from indirect.astro.catalog import Catalog
from indirect.campaigns.stored_ship import StoredShip
from indirect.contests.gtoc12.fleet import Pool
from indirect.contests.gtoc12.search.neighbourhood import handicap, neighbours_in
from indirect.contests.gtoc12.search.tables import MOST_BODIES
from indirect.contests.gtoc12.search.task import Expedition
from indirect.shooting.types import Floats, Integers

TASKS_A_ROUND = 24
_SCOUTING_ROUNDS = 8  # the share of new neighbourhoods falls over about this many
_RESERVES, _RESERVE_SHARE = 4, 0.4  # ships beyond the fleet that are worth improving
_TOLLS_KG = (3.0, 8.0, 20.0, np.inf)
_JITTER = 0.3  # of a neighbourhood's centre, in the index's units
_SPARE_NEIGHBOURS = 3 * MOST_BODIES
_PARTNERS_WITHIN = 2.0
_NODE_LIMIT = 50


class Steering:
    """Plans depend on the seed, the round and the earlier rounds' ships, and on nothing else."""

    def __init__(self, catalog: Catalog, seed: int) -> None:
        self.catalog, self.seed, self.pool = catalog, seed, Pool()
        self._index = neighbours_in(catalog)
        self._ids = catalog.ids[self._index.rows]
        self._places = dict(zip(self._ids.tolist(), range(len(self._ids)), strict=True))
        self._centres = self._index.centres(
            np.array([handicap(catalog[each]) for each in self._places])
        )

    def learn(self, ships: Iterable[StoredShip]) -> None:
        """Take in finished ships, but for those of another catalogue."""
        self.pool.add(
            s
            for s in ships
            if all(b.id in self._places and b == self.catalog[b.id] for b in s.asteroids)
        )

    def plan(self, number: int) -> list[Expedition]:
        """The tasks of a round."""
        random = np.random.default_rng([self.seed, number])
        outlook, tasks = _Outlook(self.pool), []
        for task in range(TASKS_A_ROUND):
            seed, own = (self.seed, number, task), []
            if task < _scouts(number) or not outlook.team:
                scouted = sum(map(_scouts, range(number))) + task
                centre = self._index.places[self._centres[scouted % len(self._centres)]]
            else:
                ship = outlook.team[random.integers(len(outlook.team))]
                centre, aim = self._centre(ship), random.random()
                own = [ship] if aim < 0.65 else []  # otherwise, seek another ship beside it
                if aim < 0.2 and (partner := self._partner(ship, outlook.team, random)):
                    own, centre = [ship, partner], (centre + self._centre(partner)) / 2
            centre = centre + random.normal(0, _JITTER, len(centre)) * bool(number or self.seed)
            toll_kg = random.choice(
                _TOLLS_KG[:-1] if len(self._ids) < _SPARE_NEIGHBOURS else _TOLLS_KG
            )
            tasks.append(self._expedition(centre, own, outlook, toll_kg, seed))
        return tasks

    def _centre(self, ship: StoredShip) -> Floats:
        return self._index.places[[self._places[body.id] for body in ship.asteroids]].mean(axis=0)

    def _partner(
        self, ship: StoredShip, team: list[StoredShip], random: np.random.Generator
    ) -> StoredShip | None:
        shape = _shape(ship)
        near = [
            other
            for other in team
            if other is not ship
            and shape
            and shape[0] == 1
            and _shape(other) == shape
            and np.linalg.norm(self._centre(other) - self._centre(ship)) < _PARTNERS_WITHIN
        ]
        return near[random.integers(len(near))] if near else None

    def _expedition(
        self,
        centre: Floats,
        own: list[StoredShip],
        outlook: "_Outlook",
        toll_kg: float,
        seed: tuple[int, ...],
    ) -> Expedition:
        kept = [body.id for ship in own for body in ship.asteroids][:MOST_BODIES]
        taken = outlook.taken.difference(kept)
        near = self._ids[self._index.nearest(centre, _SPARE_NEIGHBOURS)].tolist()
        open_ones = [each for each in near if toll_kg < np.inf or each not in taken] or near
        ids = [*dict.fromkeys(kept + open_ones)][:MOST_BODIES]
        tolls = np.array([min(toll_kg, 1e3) if each in taken else 0.0 for each in ids])
        start = None
        if own and all(map(_shape, own)):
            start = np.vectorize(ids.index)(np.concatenate([_routes(ship) for ship in own]))
        return Expedition(
            tuple(self.catalog[each] for each in ids), tolls, start, outlook.useful_kg, seed
        )


def _scouts(number: int) -> int:
    return round(TASKS_A_ROUND * (0.4 + 0.6 * _SCOUTING_ROUNDS / (_SCOUTING_ROUNDS + number)))


class _Outlook:
    """The best fleet so far, then the best reserves that share nothing with it."""

    def __init__(self, pool: Pool) -> None:
        self.fleet, _ = pool.best_fleet(node_limit=_NODE_LIMIT)
        self.team = list(self.fleet)
        used = set(self.taken)
        for ship in pool.ships():
            if len(self.team) >= (1 + _RESERVE_SHARE) * len(self.fleet) + _RESERVES:
                break
            if used.isdisjoint(ids := [body.id for body in ship.asteroids]):
                self.team.append(ship)
                used.update(ids)
        self.useful_kg = (
            min(map(Pool.kg_a_ship, self.team)) if len(self.team) > 4 * _RESERVES else 0.0
        )

    @cached_property
    def taken(self) -> set[int]:
        return {body.id for ship in self.fleet for body in ship.asteroids}


def _routes(stored: StoredShip) -> Integers:
    """Asteroid IDs by ship, side and visit."""
    assert stored.sequence
    middles = np.array([[visit.body for visit in ship[1:-1]] for ship in stored.sequence.ships])
    outward, homeward = np.split(middles, 2, axis=1)
    return np.stack([outward, homeward[:, ::-1]], axis=1)


def _shape(stored: StoredShip) -> tuple[int, ...] | None:
    """The shape of a group's routes, if it is of the kind that the search makes."""
    lengths = {len(ship) for ship in stored.sequence.ships} if stored.sequence else set()
    if len(lengths) != 1 or min(lengths) % 2 or len(stored.asteroids) > MOST_BODIES // 2:
        return None
    routes = _routes(stored)
    ids = [body.id for body in stored.asteroids]
    is_whole = all(sorted(side.ravel().tolist()) == ids for side in routes.swapaxes(0, 1))
    return (
        routes.shape if ids and is_whole and (routes[:, 0, -1] == routes[:, 1, -1]).all() else None
    )
