"""Choose the ring from exact transfers of a sample of the heaviest asteroids."""

from dataclasses import dataclass

import numpy as np

from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.missions.gtoc11.constants import START_MJD
from indirect.missions.gtoc11.ring import Ring, screened
from indirect.missions.gtoc11.transfers import free_phase

RADII_AU, INCLINATIONS_DEG = (0.9, 1.0, 1.1, 1.2, 1.3, 1.4), (0.0, 1.5, 3.0, 6.0)
_HEAVIEST, _SAMPLE = 3000, 100


@dataclass(frozen=True)
class RingTrial:
    """A ring, and the mean over a sample of the mass that arrives over the squared radius."""

    ring: Ring
    merit_kg_au2: float


def trial_rings(catalog: Catalog) -> list[tuple[Ring, list[Body]]]:
    """Each ring of the grid, with an even sample of the asteroids that suit it best."""
    rows = screened(catalog, Ring(1.0))
    # The ring tilts toward the asteroids' mean plane.
    poles = catalog.i_deg[rows] * np.exp(1j * np.radians(catalog.node_deg[rows]))
    node_deg = round(float(np.angle(poles.sum(), deg=True) % 360), 1)
    trials = []
    for radius_au in RADII_AU:
        for i_deg in INCLINATIONS_DEG:
            ring = Ring(radius_au, i_deg, node_deg)
            best = screened(catalog, ring)[:_HEAVIEST]
            sample = catalog.ids[best[:: max(1, len(best) // _SAMPLE)]]
            trials.append((ring, [catalog[each] for each in sample.tolist()]))
    return trials


def try_ring(trial: tuple[Ring, list[Body]]) -> RingTrial:
    """Solve a ring's sample. One that does not converge is left out of the mean."""
    ring, sample = trial
    masses = [max(t.arrival_kg, 0.0) for body in sample if (t := free_phase(body, ring, START_MJD))]
    return RingTrial(ring, sum(masses) / max(len(masses), 1) / ring.radius_au**2)
