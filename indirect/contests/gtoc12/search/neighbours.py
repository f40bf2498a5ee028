"""An index of the asteroids that stay close to each other, and of where ships do best."""

import numpy as np
from scipy.spatial import KDTree

from indirect.arrays import Integers
from indirect.astro.catalog import Catalog
from indirect.astro.central_body import SUN
from indirect.contests.gtoc12.search.earth_legs import access_cost

_BELT = {"a_au": (2.2, 3.05), "e": (0.0, 0.2), "i_deg": (0.0, 9.0)}  # the orbits that are searched
_FEW = 2000  # a catalogue with fewer of those is not pruned
_MIDDLES_MJD = (65700.0, 68600.0)  # of deployment and of collection
# Differences that make a hop of a few months about equally hard; by trial.
_PHASE_RAD, _ECCENTRICITY, _INCLINATION_RAD = 0.13, 0.10, 0.13
# How many nearest bodies measure a centre's density, share their access cost with it, and need no
# centre of their own; by trial.
_FOR_DENSITY, _FOR_ACCESS, _COVERED = 24, 12, 8
_ACCESS_WEIGHT = 2.8  # beside crowding, from a fit to the best tours of 130 neighbourhoods


class Neighbours:
    """A catalogue's asteroids on easy orbits, placed by orbit and by phase on both sides.

    Attributes:
        ranked: Their IDs, those with the most crowded and most accessible surroundings first.
        centres: Those of them that are not close to a better one.
    """

    def __init__(self, catalog: Catalog) -> None:
        rows = _easy_rows(catalog)
        node = np.radians(catalog.node_deg[rows])
        periapsis = node + np.radians(catalog.periapsis_deg[rows])
        longitude = periapsis + np.radians(catalog.mean_anomaly_deg[rows])
        motion = catalog.a_au[rows] ** -1.5 / SUN.time_days
        phases = (longitude + motion * (mjd - catalog.epoch_mjd[rows]) for mjd in _MIDDLES_MJD)
        vectors = [
            catalog.e[rows] * np.exp(1j * periapsis) / _ECCENTRICITY,
            np.radians(catalog.i_deg[rows]) * np.exp(1j * node) / _INCLINATION_RAD,
            *(np.exp(1j * phase) / _PHASE_RAD for phase in phases),
        ]
        self._tree, self._ids = KDTree(np.column_stack(vectors).view(float)), catalog.ids[rows]
        self._indices = {each: index for index, each in enumerate(self._ids.tolist())}
        self.ranked, self.centres = self._rank(catalog) if len(rows) else ([], [])

    def __contains__(self, asteroid: int) -> bool:
        return asteroid in self._indices

    def nearest(self, asteroid: int, count: int) -> list[int]:
        """The IDs of an asteroid and of those nearest to it, in order."""
        ranks = [*range(1, min(count, len(self._ids)) + 1)]
        _, indices = self._tree.query(self._tree.data[self._indices[asteroid]], ranks)
        return [*self._ids[indices].tolist()]

    def _rank(self, catalog: Catalog) -> tuple[list[int], list[int]]:
        ranks = [*range(1, min(_FOR_DENSITY, len(self._ids)) + 1)]
        distances, near = self._tree.query(self._tree.data, ranks)
        access = np.array([access_cost(catalog[each]) for each in self._indices])
        costs = distances[:, -1] + _ACCESS_WEIGHT * access[near[:, :_FOR_ACCESS]].mean(axis=1)
        order, is_covered, centres = costs.argsort(kind="stable"), np.zeros(len(near), bool), []
        for index in order.tolist():
            if not is_covered[index]:
                centres.append(index)
                is_covered[near[index, :_COVERED]] = True
        return self._ids[order].tolist(), self._ids[centres].tolist()


def _easy_rows(catalog: Catalog) -> Integers:
    is_easy = np.ones(len(catalog), dtype=bool)
    for element, (least, most) in _BELT.items():
        is_easy &= (least <= getattr(catalog, element)) & (getattr(catalog, element) <= most)
    return np.flatnonzero((is_easy | (is_easy.sum() < _FEW)) & (catalog.ids > 0))
