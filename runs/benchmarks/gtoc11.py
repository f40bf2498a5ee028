"""GTOC11's least-time transfers, for random asteroids that pass the screen."""

from pathlib import Path

import numpy as np

import indirect
from costates.stopwatch import Stopwatch
from indirect.contests.gtoc11.constants import START_MJD
from indirect.contests.gtoc11.ring import Ring, screened
from indirect.contests.gtoc11.transfers import free_phase

COMMITTED = Path(__file__).parents[1] / "gtoc11/asteroids.txt"


def report(unit: float, path: Path | None, seed: int) -> None:
    """Print the success and the median time. `unit` is P in seconds."""
    catalog, ring = indirect.load_catalog(path or COMMITTED), Ring(1.1)
    rows = np.random.default_rng(seed).permutation(screened(catalog, ring))[:1000]
    solved, seconds = 0, []
    for asteroid in catalog.ids[rows].tolist():
        stopwatch = Stopwatch()
        solved += free_phase(catalog[asteroid], ring, START_MJD) is not None
        seconds.append(stopwatch.seconds)
    median = float(np.median(seconds))
    print(f"\nGTOC11: {solved} of {len(rows)} transfers converge")
    print(f"Median {1e3 * median:.2f} ms, which is {median / unit:.2f} P")
