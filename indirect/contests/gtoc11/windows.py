"""The order in which the stations are built, and when each takes its asteroids."""

import math
from typing import NamedTuple

import numpy as np

from costates.jit import compiled
from indirect.arrays import Floats, Integers
from indirect.contests.gtoc11.constants import BUILDING_GAP_DAYS, STATIONS
from indirect.contests.gtoc11.departures import EPOCHS_MJD, STEP_DAYS, Departures, arrivals_kg

GAP_STEPS = math.ceil(BUILDING_GAP_DAYS / STEP_DAYS)
# The annealing, set by trial.
_HOT, _WARM, _COLD = 0.008, 0.001, 0.0002  # a temperature is a share of the lightest mass
_SWAP_SHARE, _RUN_SHARE = 0.35, 0.3  # of moves, that swap stations; of the rest, that shift several
_SHIFT_STEPS, _FIRST_SHARE = 3, 0.25  # the deviation of a shift; how late the first window opens
_PRICE_ROUNDS, _PRICE_STEP, _PRICE_DECAY = 50, 0.25, 0.93  # the subgradient descent of the bound
_DEAREST = 1.1


class Windows(NamedTuple):
    """The stations in their order of building, and the step of `EPOCHS_MJD` at which each closes.

    Attributes:
        lightest_kg: An estimate of the lightest station, which treats asteroids as divisible.
        prices: For each window, how much a kilogram there is worth. Their mean is one.
    """

    phase_deg: float
    stations: Integers
    closes: Integers
    lightest_kg: float = 0.0
    prices: Floats = np.ones(STATIONS)

    @property
    def opens(self) -> Integers:
        """The steps after which they are open."""
        return np.append(0, self.closes[:-1] + GAP_STEPS)

    @property
    def sober_prices(self) -> Floats:
        """Nearer to one, since any change of the ships would overturn them."""
        return np.clip(np.sqrt(self.prices), 1 / _DEAREST, _DEAREST)

    def open_stations(self) -> Integers:
        """For each step, the station that takes what has arrived since the last; or 0."""
        stations = np.zeros(len(EPOCHS_MJD), np.int64)
        for station, opens, closes in zip(self.stations, self.opens, self.closes, strict=True):
            stations[opens + 1 : closes + 1] = station
        return stations

    def station_prices(self) -> Floats:
        """By the number of each station, with a zero before them."""
        return np.bincount(self.stations, self.sober_prices, STATIONS + 1).astype(float)


class Passed(NamedTuple):
    """The asteroids that have been flown by, and the first step at which each can depart."""

    departures: Departures
    first_steps: Integers


def _heaviest_kg(arrivals: np.ndarray, windows: Windows) -> np.ndarray:
    """For each window and asteroid, the most that can arrive."""
    spans = zip(windows.stations, windows.opens, windows.closes, strict=True)
    return np.array([arrivals[n - 1, first + 1 : last + 1].max(axis=0) for n, first, last in spans])


@compiled
def _lightest_bound(masses: np.ndarray) -> tuple[float, Floats]:
    """The dual bound, and its prices: at any prices, each asteroid goes where it is worth most."""
    prices, bound, best_prices = np.ones(STATIONS), math.inf, np.ones(STATIONS)
    worths, totals = np.empty(masses.shape[1], np.float32), np.empty(STATIONS)
    for round_ in range(_PRICE_ROUNDS):
        worths[:] = 0.0
        for slot in range(STATIONS):
            price = np.float32(prices[slot])
            for row in range(len(worths)):
                worths[row] = max(worths[row], price * masses[slot, row])
        for slot in range(STATIONS):
            price, total = np.float32(prices[slot]), 0.0
            for row in range(len(worths)):
                total += masses[slot, row] * (price * masses[slot, row] == worths[row])
            totals[slot] = total
        mean = worths.sum() / STATIONS
        if mean < bound:
            bound, best_prices = mean, prices.copy()
        prices *= np.exp(
            _PRICE_STEP * _PRICE_DECAY**round_ * np.maximum(1 - totals / (mean + 1.0), -1.0)
        )
        prices /= prices.mean()
    return bound, best_prices


def _priced(arrivals: np.ndarray, windows: Windows) -> Windows:
    """With their `lightest_kg` and their prices for some arrivals."""
    lightest_kg, prices = _lightest_bound(_heaviest_kg(arrivals, windows))
    return windows._replace(lightest_kg=lightest_kg, prices=prices)


def tuned(passed: Passed, moves: int, windows: Windows, seed: int, heat: float = _WARM) -> Windows:
    """Better windows, by annealing."""
    arrivals = arrivals_kg(*passed, math.radians(windows.phase_deg))
    best = now = _priced(arrivals, windows)
    random = np.random.default_rng(seed)
    for move in range(moves):
        stations, closes = now.stations.copy(), now.closes.copy()
        low, high = np.sort(random.choice(STATIONS, 2, replace=False))
        if random.random() < _SWAP_SHARE:
            stations[[low, high]] = stations[[high, low]]
        else:
            end = high if random.random() < _RUN_SHARE else low + 1
            closes[low:end] += round(random.normal(0, _SHIFT_STEPS)) or 1
        if np.diff(closes, prepend=0).min() > GAP_STEPS:
            trial = _priced(arrivals, now._replace(stations=stations, closes=closes))
            temperature = heat * (_COLD / heat) ** (move / moves)
            if trial.lightest_kg >= now.lightest_kg * random.random() ** temperature:
                now, best = trial, max(best, trial, key=lambda each: each.lightest_kg)
    return best


def first_windows(passed: Passed, moves: int, phase_deg: float) -> Windows:
    """From even ones, for a ring with some phase."""
    last = len(EPOCHS_MJD) - 1
    closes = np.linspace(_FIRST_SHARE * last, last, STATIONS + 1)[1:].round().astype(np.int64)
    return tuned(
        passed, moves, Windows(phase_deg, 1 + np.arange(STATIONS), closes), round(phase_deg), _HOT
    )
