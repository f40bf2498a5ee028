"""Epochs for a sequence of bodies alone: dynamic programming over a grid of estimated legs."""

import math
from typing import NamedTuple

import numpy as np

from costates.jit import compiled
from indirect.arrays import Floats
from indirect.legs.estimate import estimate_leg, low_thrust_delta_v
from indirect.missions.itinerary import ROUNDING_DAYS, Itinerary, Kind

# By trial. The scan only proposes starts, so none of these is critical.
_GRID_POINTS, _FINEST_STEP_DAYS, _LONGEST_LEG_STEPS = 600, 10.0, 160
_FLYBY_SPEED_KM_S = 6.0  # taken as free on both sides of a flyby
_PROPELLANT_PRICES = (0.05, 0.1, 0.15, 0.22, 0.35, 0.6, 1.5)  # in kg of score
_SPARE_PRICE, _SHORT_PRICE = 0.1, 0.4  # the same, for what is left over or lacking at the end
_PASSES = 4  # to settle the mass jumps, which depend on the epochs
_NEAR_STEPS, _DISTINCT_STEPS, _RIVALS_PER_START = 2, 3, 3
_MOST_OVERLOAD = 2.0  # the estimates are rough, so a leg that seems too short is only penalised
_MOST_SPENT = 0.8  # share of the mass, on one leg


class ScannedEpochs(NamedTuple):
    """Epochs, their estimated score, and the price of propellant that chose them."""

    value: float
    epochs: Floats
    price: float


@compiled
def _tabulate(
    origins: Floats, targets: Floats, step: float, free_speeds: tuple[float, float], table: Floats
) -> None:
    """Fill `table[departure, steps]` with the impulsive velocity change and needed acceleration."""
    leaving, reaching = free_speeds
    for start in range(len(origins)):
        for steps in range(1, min(table.shape[1], len(origins) - start)):
            first, last, duration = origins[start], targets[start + steps], steps * step
            impulsive, needed = estimate_leg(first, last, duration, leaving, reaching)
            table[start, steps, 0], table[start, steps, 1] = impulsive, needed


@compiled
def _extend(
    table: Floats,
    steps_allowed: tuple[int, int],
    engine: tuple[float, float, float],
    price: float,
    before: Floats,
    after: Floats,
    came_from: np.ndarray,
) -> None:
    """One stage. Each row of `before` and `after` is the best worth at an epoch, and its mass."""
    thrust, exhaust_speed, step = engine
    for start in range(len(before)):
        worth, mass = before[start]
        if not (worth > -math.inf and mass > 0.0):
            continue
        for steps in range(steps_allowed[0], min(steps_allowed[1] + 1, len(before) - start)):
            spent, charged = 0.0, 0.0
            if len(table):  # a stay has none
                impulsive, needed = table[start, steps]
                full_burn = min(thrust * steps * step / exhaust_speed, _MOST_SPENT * mass)
                available = thrust / (mass - 0.5 * full_burn)
                if not needed < _MOST_OVERLOAD * available:
                    continue
                change = low_thrust_delta_v(impulsive, needed, available, steps * step)
                charged = mass * change / (exhaust_speed + 0.5 * change)
                spent = min(charged, full_burn)
            if worth - price * charged > after[start + steps, 0]:
                after[start + steps] = worth - price * charged, mass - spent
                came_from[start + steps] = start


class _Scan:
    """The tables of one itinerary."""

    def __init__(self, itinerary: Itinerary) -> None:
        self.itinerary, (opens, closes) = itinerary, itinerary.window_mjd
        count = min(_GRID_POINTS, int((closes - opens) / _FINEST_STEP_DAYS) + 1)
        self.grid, self.step_days = np.linspace(opens, closes, count, retstep=True)
        self.allowed = np.ones((len(itinerary.stops), count), dtype=bool)
        self.fewest_steps = np.ones(len(itinerary.stops), dtype=int)
        for index, stop in enumerate(itinerary.stops):
            if stop.visit.mjd is not None:
                near = np.clip(stop.visit.mjd, opens, closes)
                self.allowed[index] = np.abs(self.grid - near) <= _NEAR_STEPS * self.step_days
        for limit in itinerary.all_limits:  # the optimiser sees to those that join distant stops
            (first, rate), *others = sorted(limit.days.rates.items())
            if not others:
                self.allowed[first] &= limit.days.constant + rate * self.grid >= -ROUNDING_DAYS
            elif others == [(first + 1, 1.0)]:
                self.fewest_steps[first] = max(1, round(-limit.days.constant / self.step_days))
        self.tables = {stop: self._table(stop) for stop in itinerary.departures}

    def _table(self, stop: int) -> Floats:
        ends, centre = self.itinerary.stops[stop : stop + 2], self.itinerary.centre
        if self.itinerary.is_stay(stop):
            return np.empty((0, 0, 2))
        leaving, reaching = (
            (_FLYBY_SPEED_KM_S if end.kind is Kind.FLYBY else end.max_excess_km_s)
            / centre.speed_km_s
            for end in ends
        )
        origins, targets = (end.body.state(self.grid) / centre.state_units for end in ends)
        table = np.full((len(self.grid), _LONGEST_LEG_STEPS + 1, 2), np.inf)
        _tabulate(origins, targets, self.step_days / centre.time_days, (leaving, reaching), table)
        return table

    def best_path(
        self, ship: range, rates: Floats, price: float, about: Floats, allowed: np.ndarray
    ) -> tuple[Floats, float]:
        """A ship's epochs of most worth, and its final mass; NaN if there are none.

        Worth is `rates @ epochs` less the propellant at `price`. Mass jumps are those at the epochs
        `about`.
        """
        itinerary, count = self.itinerary, len(self.grid)
        in_kg = itinerary.scale._replace(mass_kg=1.0).engine(itinerary.thrust_n, itinerary.isp_s)
        engine = (*in_kg, self.step_days / itinerary.centre.time_days)
        state = np.tile([0.0, itinerary.max_launch_kg], (count, 1))
        came_from = np.zeros((len(ship) - 1, count), dtype=np.intp)
        for position, stop in enumerate(ship):
            gains = rates[stop] * (self.grid - self.grid[0])
            state[:, 0] += np.where(allowed[stop], gains, -np.inf)
            if stop != ship[-1]:
                state[:, 1] += itinerary.stops[stop].mass_jump_kg(about)
                table, before, state = self.tables[stop], state, np.full((count, 2), -np.inf)
                steps = int(self.fewest_steps[stop]), _LONGEST_LEG_STEPS if len(table) else count
                _extend(table, steps, engine, price, before, state, came_from[position])
        nodes = [int(state[:, 0].argmax())]
        for origins in came_from[::-1]:
            nodes.append(origins[nodes[-1]])
        worth, mass = state[nodes[0]]
        return self.grid[nodes[::-1]], mass if worth > -np.inf else np.nan

    def candidate(self, price: float, about: ScannedEpochs, allowed: np.ndarray) -> ScannedEpochs:
        """Every ship's best path, with the score linearised about another candidate."""
        score, size = self.itinerary.score, len(self.itinerary.stops)
        # A ratio is at its best where the gain less its value times the divisor is.
        rates = score.gain.gradient(size) - about.value * score.divisor.gradient(size)
        paths = [
            self.best_path(ship, rates, price, about.epochs, allowed)
            for ship in self.itinerary.ships
        ]
        epochs = np.concatenate([path for path, _ in paths])
        value = _appraise(self.itinerary, epochs, [mass for _, mass in paths])
        return ScannedEpochs(value, epochs, price)


def scan_epochs(itinerary: Itinerary, count: int) -> list[Floats]:
    """Up to `count` distinct sets of epochs, the most promising first."""
    scan, score = _Scan(itinerary), itinerary.score
    spreads = [np.linspace(*itinerary.window_mjd, len(ship)) for ship in itinerary.ships]
    spread = np.concatenate(spreads)
    found = []
    for price in (score.per_final_kg,) if score.per_final_kg else _PROPELLANT_PRICES:
        latest = ScannedEpochs(0.0, spread, price)
        for _ in range(_PASSES):
            if np.isfinite(latest.value):
                latest = scan.candidate(price, latest, scan.allowed)
        found += [latest] if np.isfinite(latest.value) else []
    if not found:
        return []

    # Rivals come from forbidding one stop the epochs that it has had so far.
    best, apart_days = max(found, key=lambda each: each.value), _DISTINCT_STEPS * scan.step_days
    for stop in range(len(itinerary.stops)):
        allowed, latest = scan.allowed.copy(), best
        for _ in range(max(1, _RIVALS_PER_START * count // len(itinerary.stops))):
            allowed[stop] &= np.abs(scan.grid - latest.epochs[stop]) > apart_days
            if np.isfinite((latest := scan.candidate(best.price, best, allowed)).value):
                found.append(latest)
    chosen: list[Floats] = []
    for _, epochs, _ in sorted(found, key=lambda each: -each.value):
        if all(np.abs(epochs - other).max() > apart_days for other in chosen):
            chosen.append(epochs)
    return chosen[:count]


def _appraise(itinerary: Itinerary, epochs: Floats, masses: list[float]) -> float:
    """The score, with propellant that is over or short at a usual price."""
    value = itinerary.score(epochs, sum(masses))
    for ship, mass in zip(itinerary.ships, masses, strict=True):
        end = itinerary.stops[ship[-1]]
        if itinerary.score.per_final_kg == 0:
            spare = mass + end.mass_jump_kg(epochs) - end.least_mass_kg(epochs)
            value += spare * (_SPARE_PRICE if spare > 0 else _SHORT_PRICE)
    return value
