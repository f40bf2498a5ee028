"""An index of the bodies that stay close to each other."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from indirect.arrays import Floats, Integers
from indirect.astro.catalog import Catalog
from indirect.astro.central_body import SUN

# Differences that make a hop of a few months about equally hard; by trial.
_PHASE_RAD, _ECCENTRICITY, _INCLINATION_RAD = 0.13, 0.10, 0.13
# How many nearest bodies measure a centre's density, share their access cost with it, and need no
# centre of their own; by trial.
_FOR_DENSITY, _FOR_ACCESS, _COVERED = 24, 12, 8


class Neighbours:
    """Some rows of a catalogue, placed by orbit and by mean longitude at each of a few epochs."""

    def __init__(self, catalog: Catalog, rows: Integers, epochs_mjd: Sequence[float]) -> None:
        self.rows = rows
        node = np.radians(catalog.node_deg[rows])
        periapsis = node + np.radians(catalog.periapsis_deg[rows])
        longitude = periapsis + np.radians(catalog.mean_anomaly_deg[rows])
        motion = catalog.a_au[rows] ** -1.5 / SUN.time_days
        phases = (longitude + motion * (mjd - catalog.epoch_mjd[rows]) for mjd in epochs_mjd)
        vectors = [
            catalog.e[rows] * np.exp(1j * periapsis) / _ECCENTRICITY,
            np.radians(catalog.i_deg[rows]) * np.exp(1j * node) / _INCLINATION_RAD,
            *(np.exp(1j * phase) / _PHASE_RAD for phase in phases),
        ]
        self.places: Floats = np.column_stack(vectors).view(float)
        self._tree = KDTree(self.places)

    def nearest(self, place: Floats, count: int) -> Integers:
        """Indices into `rows` of the bodies nearest a place, in order."""
        return np.atleast_1d(self._tree.query(place, min(count, len(self.rows)))[1])

    def centres(self, access_costs: Floats) -> list[int]:
        """Bodies whose surroundings cover all, the most crowded and most accessible first."""
        distances, near = self._tree.query(self.places, [*range(1, _FOR_DENSITY + 1)])
        is_covered, centres = np.zeros(len(self.rows) + 1, dtype=bool), []
        around = np.append(access_costs, 0.0)[near[:, :_FOR_ACCESS]].mean(axis=1)
        for index in np.argsort(distances[:, -1] + around, kind="stable").tolist():
            if not is_covered[index]:
                centres.append(index)
                is_covered[near[index, :_COVERED]] = True
        return centres
