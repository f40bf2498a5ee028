"""Whole ships: time at fixed and free epochs, and how it grows with the number of legs."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import indirect
from costates.stopwatch import Stopwatch
from indirect.astro.catalog import Catalog
from indirect.astro.central_body import SUN
from indirect.astro.constants import YEAR_DAYS
from indirect.missions.itinerary import Itinerary, Kind, Linear, Score, Stop
from indirect.missions.planner import plan_flight

SHIP = Path(__file__).parents[1] / "ships/antipodes_711kg.seq"
HOP_DAYS = 200.0
TOUR_ISP_S = 40_000.0  # so that one tank lasts for 200 legs


def tour(legs: int, catalog: Catalog) -> Itinerary:
    """A made-up tour of made-up neighbours, that should end soon and heavy."""
    random, home = np.random.default_rng(0), catalog[25279]
    stops = []
    for index in range(legs + 1):
        body = replace(
            home,
            id=index + 1,
            e=home.e + random.uniform(-0.012, 0.012),
            i_deg=home.i_deg + random.uniform(-0.5, 0.5),
            mean_anomaly_deg=home.mean_anomaly_deg + (-1) ** index * random.uniform(0.4, 0.8),
        )
        visit = indirect.Visit(body.id, 64400 + HOP_DAYS * index)
        kind = Kind.RENDEZVOUS if index else Kind.LAUNCH
        stops.append(Stop(visit, body, kind, "meet"))
    stops[-1] = replace(stops[-1], least_mass_kg=Linear(500.0))
    return Itinerary(
        centre=SUN,
        stops=tuple(stops),
        thrust_n=0.6,
        isp_s=TOUR_ISP_S,
        max_launch_kg=2000.0,
        min_launch_kg=2000.0,
        window_mjd=(64400, 64400 + 2 * HOP_DAYS * legs),
        limits=(),
        score=Score("kg", gain=Linear.days(0, legs) * (-10 / YEAR_DAYS), per_final_kg=1.0),
    )


def tour_seconds(itinerary: Itinerary, free_epochs: bool) -> float:
    """The least of three timings."""
    times = []
    for _ in range(3):
        stopwatch = Stopwatch()
        flight = plan_flight(itinerary, free_epochs=free_epochs)
        times.append(stopwatch.seconds if flight.status == "ok" else np.nan)
    return min(times)


def report(unit: float) -> None:
    """Print the table. `unit` is P in seconds."""
    sequence, catalog = indirect.read_sequence(SHIP), indirect.load_catalog(None)
    print(f"\n{'ship':16}  fixed ms   fixed/P   free ms    free/P   free ms a leg")

    def line(name: str, legs: int, fixed: float, free: float) -> None:
        times = (1e3 * fixed, fixed / unit, 1e3 * free, free / unit)
        print(f"{name:16}" + "".join(f"{x:10.2f}" for x in times) + f"{1e3 * free / legs:16.2f}")

    medians = [
        np.median(
            [indirect.fly_ship(sequence, catalog, free_epochs=free).solve_seconds for _ in range(5)]
        )
        for free in (False, True)
    ]
    line("711 kg ship", 19, *medians)
    for legs in (4, 20, 200):
        itinerary = tour(legs, catalog)
        line(f"tour of {legs}", legs, *(tour_seconds(itinerary, free) for free in (False, True)))
