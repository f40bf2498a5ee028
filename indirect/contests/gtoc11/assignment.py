"""Building windows, and the assignment of asteroids that makes the lightest station heaviest."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import coo_array

from costates.jit import compiled
from indirect.contests.gtoc11.constants import BUILDING_GAP_DAYS, END_MJD, STATIONS
from indirect.search.integer_program import quiet_milp
from indirect.shooting.types import Floats, Integers

MARGIN_DAYS = 0.5  # for the error of a timetable
_GAP_DAYS = BUILDING_GAP_DAYS + 2 * MARGIN_DAYS
_MOVES, _HOT, _COLD = 40_000, 0.01, 0.0005
_PRICE_ROUNDS, _NODE_LIMIT = 80, 2000


class Windows(NamedTuple):
    """The stations in their order of building, and when each must be finished (MJD)."""

    stations: Integers
    closes_mjd: Floats
    lightest_kg: float
    """A bound, which treats asteroids as divisible."""

    def room_days(self, chances: np.ndarray) -> Floats:
        """How far each chance arrives from the nearer end of its station's window."""
        turns = np.argsort(self.stations)[chances["station"] - 1]
        opens = np.append(-np.inf, self.closes_mjd[:-1] + _GAP_DAYS)
        return np.minimum(
            chances["arrive_mjd"] - opens[turns], self.closes_mjd[turns] - chances["arrive_mjd"]
        )


@compiled
def _best_chances(
    chances: np.ndarray, rows: Integers, stations: Integers, closes: Floats
) -> tuple[Floats, Integers]:
    """For each asteroid and window, the greatest mass and the index of its chance."""
    masses, which = np.zeros((rows.max() + 1, STATIONS)), np.full((rows.max() + 1, STATIONS), -1)
    turns = np.empty(STATIONS + 1, np.int64)
    for turn in range(STATIONS):
        turns[stations[turn]] = turn
    for index in range(len(chances)):
        chance, turn = chances[index], turns[chances[index].station]
        is_open = turn == 0 or chance.arrive_mjd > closes[turn - 1] + _GAP_DAYS
        if (
            is_open
            and chance.arrive_mjd < closes[turn]
            and chance.mass_kg > masses[rows[index], turn]
        ):
            masses[rows[index], turn], which[rows[index], turn] = chance.mass_kg, index
    return masses, which


@compiled
def _lightest_bound(masses: Floats) -> float:
    """The dual bound: at any prices that sum to one, each asteroid goes where it is worth most."""
    prices, bound = np.full(STATIONS, 1 / STATIONS), math.inf
    for round_ in range(_PRICE_ROUNDS):
        totals = np.zeros(STATIONS)
        for row in masses:
            best = 0
            for turn in range(STATIONS):
                best = turn if prices[turn] * row[turn] > prices[best] * row[best] else best
            totals[best] += row[best]
        mean = (prices * totals).sum()
        bound = min(bound, mean)
        prices *= np.exp(0.25 * 0.955**round_ * np.maximum(1 - totals / (mean + 1.0), -1.0))
        prices /= prices.sum()
    return bound


def _rows(chances: np.ndarray) -> Integers:
    return np.unique(chances["asteroid"], return_inverse=True)[1]


def choose_windows(chances: np.ndarray, seed: int) -> Windows:
    """Anneal the order of the stations and the ends of their windows."""
    random, rows = np.random.default_rng(seed), _rows(chances)

    def judged(stations: Integers, closes: Floats) -> Windows:
        return Windows(
            stations, closes, _lightest_bound(_best_chances(chances, rows, stations, closes)[0])
        )

    first = float(chances["arrive_mjd"].min())
    closes = np.linspace(first + _GAP_DAYS, END_MJD - MARGIN_DAYS, STATIONS + 1)[1:]
    best = now = judged(random.permutation(STATIONS) + 1, closes)
    for move in range(_MOVES):
        stations, closes = now.stations.copy(), now.closes_mjd.copy()
        low, high = np.sort(random.choice(STATIONS, 2, replace=False))
        if random.random() < 0.4:
            stations[[low, high]] = stations[[high, low]]
        else:
            closes[low : high if random.random() < 0.3 else low + 1] += random.normal(0, 30)
        if np.diff(closes).min() > _GAP_DAYS:
            trial, temperature = judged(stations, closes), _HOT * (_COLD / _HOT) ** (move / _MOVES)
            if trial.lightest_kg >= now.lightest_kg * random.random() ** temperature:
                now, best = trial, max(best, trial, key=lambda each: each.lightest_kg)
    return best


def assign(chances: np.ndarray, windows: Windows) -> np.ndarray:
    """The chances to take: one for each asteroid that has any, by integer programming."""
    masses, which = _best_chances(chances, _rows(chances), windows.stations, windows.closes_mjd)
    asteroids, turns = np.nonzero(masses)
    count = len(asteroids)
    if count == 0:
        return chances[:0]
    # The last unknown is the lightest station's mass.
    once = coo_array(
        (np.ones(count), (asteroids, np.arange(count))), shape=(len(masses), count + 1)
    )
    totals = np.zeros((STATIONS, count + 1))
    totals[turns, np.arange(count)], totals[:, -1] = masses[asteroids, turns] / masses.max(), -1.0
    is_used = np.minimum(masses.any(axis=1), 1)
    found = quiet_milp(
        np.append(np.zeros(count), -1.0),
        integrality=np.append(np.ones(count), 0),
        bounds=Bounds(0, np.append(np.ones(count), np.inf)),
        constraints=[LinearConstraint(once, is_used, is_used), LinearConstraint(totals, lb=0)],
        options={"mip_rel_gap": 1e-3, "node_limit": _NODE_LIMIT},
    )
    return chances[which[asteroids, turns][found.x[:count] > 0.5]]
