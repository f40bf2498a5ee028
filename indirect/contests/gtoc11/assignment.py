"""Building windows, and the assignment of asteroids that makes the lightest station heaviest."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import coo_array

from costates.jit import compiled
from indirect.arrays import Floats, Integers
from indirect.contests.gtoc11.constants import BUILDING_GAP_DAYS, END_MJD, STATIONS
from indirect.search.integer_program import quiet_milp

MARGIN_DAYS = 0.5  # for the error of a timetable
_GAP_DAYS = BUILDING_GAP_DAYS + 2 * MARGIN_DAYS
# The annealing of the windows, set by trial.
_MOVES, _HOT, _COLD = 40_000, 0.01, 0.0005  # a temperature is a share of the lightest mass
_SWAP_SHARE, _RUN_SHARE = 0.4, 0.3  # of moves, that swap stations; of the rest, that shift several
_SHIFT_DAYS = 30  # the standard deviation of a shift
_PRICE_ROUNDS, _PRICE_STEP, _PRICE_DECAY = 80, 0.25, 0.955  # the subgradient descent of the bound
_MILP_OPTIONS = {"mip_rel_gap": 1e-3, "node_limit": 2000}  # trade time for the last 0.1% of J


class Windows(NamedTuple):
    """The stations in their order of building, and when each must be finished (MJD)."""

    stations: Integers
    closes_mjd: Floats
    lightest_kg: float
    """A bound, which treats asteroids as divisible."""

    def room_days(self, opportunities: np.ndarray) -> Floats:
        """How far each opportunity arrives from the nearer end of its station's window."""
        slots = np.argsort(self.stations)[opportunities["station"] - 1]
        arrivals = opportunities["arrive_mjd"]
        opens = np.append(-np.inf, self.closes_mjd[:-1] + _GAP_DAYS)
        return np.minimum(arrivals - opens[slots], self.closes_mjd[slots] - arrivals)


@compiled
def _heaviest(
    opportunities: np.ndarray, rows: Integers, stations: Integers, closes: Floats
) -> tuple[Floats, Integers]:
    """For each asteroid and window, the greatest mass and the index of its opportunity."""
    masses, which = np.zeros((rows.max() + 1, STATIONS)), np.full((rows.max() + 1, STATIONS), -1)
    slots = np.empty(STATIONS + 1, np.int64)
    for slot in range(STATIONS):
        slots[stations[slot]] = slot
    for index in range(len(opportunities)):
        each, row, slot = opportunities[index], rows[index], slots[opportunities[index].station]
        is_open = slot == 0 or each.arrive_mjd > closes[slot - 1] + _GAP_DAYS
        if is_open and each.arrive_mjd < closes[slot] and each.mass_kg > masses[row, slot]:
            masses[row, slot], which[row, slot] = each.mass_kg, index
    return masses, which


@compiled
def _lightest_bound(masses: Floats) -> float:
    """The dual bound: at any prices that sum to one, each asteroid goes where it is worth most."""
    prices, bound = np.full(STATIONS, 1 / STATIONS), math.inf
    for round_ in range(_PRICE_ROUNDS):
        totals = np.zeros(STATIONS)
        for row in masses:
            best = 0
            for slot in range(STATIONS):
                best = slot if prices[slot] * row[slot] > prices[best] * row[best] else best
            totals[best] += row[best]
        mean = (prices * totals).sum()
        bound = min(bound, mean)
        shortfalls = np.maximum(1 - totals / (mean + 1.0), -1.0)
        prices *= np.exp(_PRICE_STEP * _PRICE_DECAY**round_ * shortfalls)
        prices /= prices.sum()
    return bound


def _rows(opportunities: np.ndarray) -> Integers:
    return np.unique(opportunities["asteroid"], return_inverse=True)[1]


def choose_windows(opportunities: np.ndarray, seed: int) -> Windows:
    """Anneal the order of the stations and the ends of their windows."""
    random, rows = np.random.default_rng(seed), _rows(opportunities)

    def evaluated(stations: Integers, closes: Floats) -> Windows:
        masses, _ = _heaviest(opportunities, rows, stations, closes)
        return Windows(stations, closes, _lightest_bound(masses))

    first = float(opportunities["arrive_mjd"].min())
    closes = np.linspace(first + _GAP_DAYS, END_MJD - MARGIN_DAYS, STATIONS + 1)[1:]
    best = now = evaluated(random.permutation(STATIONS) + 1, closes)
    for move in range(_MOVES):
        stations, closes = now.stations.copy(), now.closes_mjd.copy()
        low, high = np.sort(random.choice(STATIONS, 2, replace=False))
        if random.random() < _SWAP_SHARE:
            stations[[low, high]] = stations[[high, low]]
        else:
            end = high if random.random() < _RUN_SHARE else low + 1
            closes[low:end] += random.normal(0, _SHIFT_DAYS)
        if np.diff(closes).min() > _GAP_DAYS:
            trial = evaluated(stations, closes)
            temperature = _HOT * (_COLD / _HOT) ** (move / _MOVES)
            if trial.lightest_kg >= now.lightest_kg * random.random() ** temperature:
                now, best = trial, max(best, trial, key=lambda each: each.lightest_kg)
    return best


def assign(opportunities: np.ndarray, windows: Windows) -> np.ndarray:
    """The opportunities to take: one for each asteroid that has any, by integer programming."""
    rows = _rows(opportunities)
    masses, which = _heaviest(opportunities, rows, windows.stations, windows.closes_mjd)
    asteroids, slots = np.nonzero(masses)
    count = len(asteroids)
    if count == 0:
        return opportunities[:0]
    # The last unknown is the lightest station's mass.
    columns = np.arange(count)
    once = coo_array((np.ones(count), (asteroids, columns)), shape=(len(masses), count + 1))
    totals = np.zeros((STATIONS, count + 1))
    totals[slots, columns], totals[:, -1] = masses[asteroids, slots] / masses.max(), -1.0
    is_used = np.minimum(masses.any(axis=1), 1)
    found = quiet_milp(
        np.append(np.zeros(count), -1.0),
        integrality=np.append(np.ones(count), 0),
        bounds=Bounds(0, np.append(np.ones(count), np.inf)),
        constraints=[LinearConstraint(once, is_used, is_used), LinearConstraint(totals, lb=0)],
        options=dict(_MILP_OPTIONS),
    )
    return opportunities[which[asteroids, slots][found.x[:count] > 0.5]]
