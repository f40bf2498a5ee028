"""Which station each asteroid goes to, so that the lightest station is heaviest."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import coo_array

from indirect.astro.bodies import Body
from indirect.contests.gtoc11.constants import STATIONS
from indirect.contests.gtoc11.departures import EPOCHS_MJD, Departures, window_masses_kg
from indirect.contests.gtoc11.ring import Ring, days_to_bring
from indirect.contests.gtoc11.timetable import solve_opportunity
from indirect.contests.gtoc11.windows import Windows
from indirect.search.integer_program import quiet_milp

_MEASURES = [(name, float) for name in ("depart_mjd", "arrive_mjd", "mass_kg")]
OPPORTUNITY = np.dtype([("asteroid", np.int64), ("station", np.int64), *_MEASURES])
"""A flight that ends at a station, while that is being built."""

# All by trial.
_RIVAL_SHARE, _DEPARTURES_TRIED = 0.9, 5  # of an asteroid's best worth, for another station
_ESTIMATE_DAYS, _MARGIN_DAYS = 30.0, 1e-3  # how far off a delay may be; and a second solve
_MILP_OPTIONS = {"mip_rel_gap": 3e-4, "node_limit": 5000}  # trade time for the last of J


class Prospect(NamedTuple):
    """An asteroid's likeliest departures to one station, with their estimated masses."""

    asteroid: Body
    ring: Ring
    station: int
    window_mjd: tuple[float, float]
    departures: list[tuple[float, float]]


def prospects(
    asteroid: Body, departures: Departures, first_step: int, ring: Ring, windows: Windows
) -> Iterator[Prospect]:
    """Those of the stations where it is worth about the most. `departures` are its own."""
    spans = [
        *zip(
            windows.stations.tolist(), windows.opens.tolist(), windows.closes.tolist(), strict=True
        )
    ]
    masses = np.array(
        [window_masses_kg(departures, 0, np.radians(ring.phase_deg), *x) for x in spans]
    )
    masses[:, :first_step] = 0.0
    worths = masses.max(axis=1) * windows.sober_prices
    for (station, opens, closes), own, worth in zip(spans, masses, worths, strict=True):
        if worth > _RIVAL_SHARE * worths.max():
            steps = [step for step in np.argsort(-own)[:_DEPARTURES_TRIED] if own[step]]
            likeliest = [(float(EPOCHS_MJD[step]), float(own[step])) for step in steps]
            yield Prospect(
                asteroid, ring, station, (EPOCHS_MJD[opens], EPOCHS_MJD[closes]), likeliest
            )


def confirmed(prospect: Prospect) -> np.ndarray:
    """The best exact flight of a prospect that arrives in time, as none or one `OPPORTUNITY`."""
    asteroid, ring, station, (opens_mjd, closes_mjd), departures = prospect
    best, found = 0.0, []
    for mjd, estimate_kg in departures:
        if estimate_kg <= best:
            break
        days = days_to_bring(asteroid.mass_kg or 0.0, estimate_kg)
        flight = solve_opportunity(asteroid, ring, station, mjd, days, _ESTIMATE_DAYS)
        is_in_time = (
            flight and opens_mjd + _MARGIN_DAYS < mjd + flight.days < closes_mjd - _MARGIN_DAYS
        )
        if flight and is_in_time and flight.arrival_kg > best:
            best = flight.arrival_kg
            found = [(asteroid.id, station, mjd, mjd + flight.days, best)]
    return np.array(found, OPPORTUNITY)


def assign(opportunities: np.ndarray) -> np.ndarray:
    """Those to take: one for each asteroid that has any, by integer programming."""
    if not (count := len(opportunities)):
        return opportunities
    # The last unknown is the lightest station's mass.
    columns, rows = np.arange(count), np.unique(opportunities["asteroid"], return_inverse=True)[1]
    once = coo_array((np.ones(count), (rows, columns)), shape=(rows.max() + 1, count + 1))
    totals, masses = np.zeros((STATIONS, count + 1)), opportunities["mass_kg"]
    totals[opportunities["station"] - 1, columns], totals[:, -1] = masses / masses.max(), -1.0
    found = quiet_milp(
        np.append(np.zeros(count), -1.0),
        integrality=np.append(np.ones(count), 0),
        bounds=Bounds(0, np.append(np.ones(count), np.inf)),
        constraints=[LinearConstraint(once, 1, 1), LinearConstraint(totals, lb=0)],
        options=dict(_MILP_OPTIONS),
    )
    return opportunities[found.x[:count] > 0.5]
