"""Plan a round of a search from the ships found so far: toward what the fleet lacks."""

from collections.abc import Iterable

import numpy as np

from indirect.arrays import Floats, Integers
from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.campaigns.stored_ship import StoredShip
from indirect.contests.gtoc12.fleet import Pool
from indirect.contests.gtoc12.search.neighbourhood import access_cost, neighbours_in
from indirect.contests.gtoc12.search.tables import HOMEWARD, MOST_BODIES, OUTWARD
from indirect.contests.gtoc12.search.task import SearchTask

# All by trial. They trade the search of new neighbourhoods against work on the ships in hand.
TASKS_PER_ROUND = 24  # also the most workers that a search can keep busy
_LASTING_NEW, _FADING_NEW, _HALVING_ROUNDS = 0.4, 0.6, 8  # shares of a round for new neighbourhoods
_PAIR_SHARE, _IMPROVE_SHARE = 0.2, 0.65  # cumulative, of the others; the rest seek a ship nearby
_RESERVES, _RESERVE_SHARE = 4, 0.4  # ships beyond the fleet that are worth improving
_FEW_SHIPS = 4 * _RESERVES  # with no more in the fleet and its reserves, any new one is of use
_PENALTIES_KG = (3.0, 8.0, 20.0, np.inf)  # each task draws one, for the asteroids in use
_MOST_PENALTY_KG = 1e3  # stands for infinity, being more than any ship mines
_JITTER, _PARTNERS_WITHIN = 0.3, 2.0  # distances between centres, in the index's units
_SPARE_NEIGHBOURS = 3 * MOST_BODIES  # looked up, so that enough remain without those in use
_NODE_LIMIT = 50  # a rough choice of fleet will do for a plan


class Planner:
    """Plans depend on the seed, the round and the earlier rounds' ships, and on nothing else."""

    def __init__(self, catalog: Catalog, seed: int) -> None:
        self.catalog, self.seed, self.pool = catalog, seed, Pool()
        self._index = neighbours_in(catalog)
        self._ids = catalog.ids[self._index.rows]
        self._places = dict(zip(self._ids.tolist(), range(len(self._ids)), strict=True))
        costs = np.array([access_cost(catalog[each]) for each in self._places])
        self._centres = self._index.centres(costs)

    def learn(self, ships: Iterable[StoredShip]) -> None:
        """Take in finished ships, but for those of another catalogue."""
        self.pool.add(ship for ship in ships if all(map(self._is_indexed, ship.asteroids)))

    def plan(self, number: int) -> list[SearchTask]:
        """The tasks of a round."""
        random = np.random.default_rng([self.seed, number])
        fleet, _ = self.pool.best_fleet(node_limit=_NODE_LIMIT)
        incumbents, taken, tasks = _with_reserves(fleet, self.pool), _ids_of(fleet), []
        useful_kg = min(map(Pool.kg_a_ship, incumbents)) if len(incumbents) > _FEW_SHIPS else 0.0
        choices_kg = _PENALTIES_KG[:-1] if len(self._ids) < _SPARE_NEIGHBOURS else _PENALTIES_KG
        for task in range(TASKS_PER_ROUND):
            own = []
            if task < _new_neighbourhoods(number) or not incumbents:
                searched = sum(map(_new_neighbourhoods, range(number))) + task
                centre = self._index.places[self._centres[searched % len(self._centres)]]
            else:
                ship = incumbents[random.integers(len(incumbents))]
                centre, aim = self._centre(ship), random.random()
                own = [ship] if aim < _IMPROVE_SHARE else []
                if aim < _PAIR_SHARE and (partners := self._partners(ship, incumbents)):
                    own.append(partners[random.integers(len(partners))])
                    centre = (centre + self._centre(own[-1])) / 2
            centre = centre + random.normal(0, _JITTER, len(centre)) * bool(number or self.seed)
            ids, penalties_kg = self._asteroids(centre, own, taken, random.choice(choices_kg))
            bodies, seed = tuple(self.catalog[each] for each in ids), (self.seed, number, task)
            tasks.append(SearchTask(bodies, penalties_kg, _start(own, ids), useful_kg, seed))
        return tasks

    def _is_indexed(self, body: Body) -> bool:
        return body.id in self._places and body == self.catalog[body.id]

    def _centre(self, ship: StoredShip) -> Floats:
        return self._index.places[[self._places[body.id] for body in ship.asteroids]].mean(axis=0)

    def _partners(self, ship: StoredShip, others: list[StoredShip]) -> list[StoredShip]:
        """The lone ships near a lone ship that make as many visits, and so could cooperate."""
        if (shape := _shape(ship)) is None or shape[0] > 1:
            return []
        alike = (other for other in others if other is not ship and _shape(other) == shape)
        centre = self._centre(ship)
        return [s for s in alike if np.linalg.norm(self._centre(s) - centre) < _PARTNERS_WITHIN]

    def _asteroids(
        self, centre: Floats, own: list[StoredShip], taken: set[int], penalty_kg: float
    ) -> tuple[list[int], Floats]:
        """The IDs of the asteroids of `own` ships and near a centre, and their penalties."""
        kept = [body.id for ship in own for body in ship.asteroids][:MOST_BODIES]
        taken = taken.difference(kept)
        near = self._ids[self._index.nearest(centre, _SPARE_NEIGHBOURS)].tolist()
        open_ones = [each for each in near if penalty_kg < np.inf or each not in taken] or near
        ids = [*dict.fromkeys(kept + open_ones)][:MOST_BODIES]
        return ids, min(penalty_kg, _MOST_PENALTY_KG) * np.array([each in taken for each in ids])


def _new_neighbourhoods(number: int) -> int:
    """How many of a round's tasks go to places that have not been searched."""
    fading = _FADING_NEW * _HALVING_ROUNDS / (_HALVING_ROUNDS + number)
    return round(TASKS_PER_ROUND * (_LASTING_NEW + fading))


def _ids_of(ships: list[StoredShip]) -> set[int]:
    return {body.id for ship in ships for body in ship.asteroids}


def _with_reserves(fleet: list[StoredShip], pool: Pool) -> list[StoredShip]:
    """A fleet, then the best other ships that share no asteroid with it or each other."""
    ships, used = list(fleet), _ids_of(fleet)
    for ship in pool.ships():
        if len(ships) >= (1 + _RESERVE_SHARE) * len(fleet) + _RESERVES:
            break
        if used.isdisjoint(ids := _ids_of([ship])):
            ships.append(ship)
            used |= ids
    return ships


def _start(ships: list[StoredShip], ids: list[int]) -> Integers | None:
    """The routes of some ships as indices into `ids`, if the search can improve them."""
    if not ships or not all(map(_shape, ships)):
        return None
    return np.vectorize(ids.index)(np.concatenate([_routes(ship) for ship in ships]))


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
    ends_meet = ids and (routes[:, OUTWARD, -1] == routes[:, HOMEWARD, -1]).all()
    return routes.shape if is_whole and ends_meet else None
