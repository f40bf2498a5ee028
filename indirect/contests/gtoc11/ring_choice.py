"""Choose the ring: its plane by a sample of exact transfers, and its radius by a rough solution."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.contests.gtoc11.constants import END_MJD, START_MJD
from indirect.contests.gtoc11.ring import Ring, arrival_kg, edelbaum_days, screened
from indirect.contests.gtoc11.transfers import free_phase

# The grid of rings; the asteroids that judge each, and how many of those are solved. By trial.
_RADII_AU, _INCLINATIONS_DEG = [x / 20 for x in range(20, 30)], (0.0, 1.5, 3.0)
_HEAVIEST, _SAMPLE = 3000, 300
_NODE_DIGITS = 1  # the ring is nearly flat, so a tenth of a degree of node is fine enough


@dataclass(frozen=True)
class RingTrial:
    """A ring, and the mean mass that its best asteroids bring, over its squared radius.

    `score` is the J that one rough fleet promises there, if that was tried.
    """

    ring: Ring
    merit_kg_au2: float
    score: float | None = None


def best_trial(trials: list[RingTrial]) -> RingTrial:
    """By its score, or failing that its merit."""
    return max(trials, key=lambda trial: (trial.score or 0.0, trial.merit_kg_au2))


class Sample(NamedTuple):
    """Some of the asteroids that suit a ring best, with Edelbaum's masses for them and for all."""

    ring: Ring
    asteroids: list[Body]
    estimates_kg: list[float]
    mean_estimate_kg: float


def trial_rings(catalog: Catalog) -> list[Sample]:
    """A sample for each ring of the grid."""
    rows = screened(catalog, Ring(_RADII_AU[0]))
    # The ring tilts toward the asteroids' mean plane.
    poles = catalog.i_deg[rows] * np.exp(1j * np.radians(catalog.node_deg[rows]))
    node_deg, samples = round(float(np.angle(poles.sum(), deg=True) % 360), _NODE_DIGITS), []
    for radius_au, i_deg in product(_RADII_AU, _INCLINATIONS_DEG):
        ring = Ring(radius_au, i_deg, node_deg)
        best = screened(catalog, ring)[:_HEAVIEST]
        estimates = arrival_kg(catalog.masses_kg, edelbaum_days(catalog, ring))[best]
        some = slice(None, None, max(1, len(best) // _SAMPLE))
        asteroids = [catalog[each] for each in catalog.ids[best[some]].tolist()]
        mean_kg = estimates.sum() / max(len(best), 1)
        samples.append(Sample(ring, asteroids, estimates[some].tolist(), mean_kg))
    return samples


def try_ring(sample: Sample) -> RingTrial:
    """Correct the mean estimate by exact transfers, whose departures are spread over the window."""
    exact_kg = estimated_kg = 0.0
    epochs = np.linspace(START_MJD, END_MJD, len(sample.asteroids)).tolist()
    for body, estimate_kg, mjd in zip(sample.asteroids, sample.estimates_kg, epochs, strict=True):
        if transfer := free_phase(body, sample.ring, mjd):
            exact_kg += max(transfer.arrival_kg, 0.0)
            estimated_kg += estimate_kg
    mean_kg = sample.mean_estimate_kg * exact_kg / (estimated_kg or 1.0)
    return RingTrial(sample.ring, float(mean_kg) / sample.ring.radius_au**2)
