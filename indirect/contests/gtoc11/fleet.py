"""Ten mother ships and their windows, improved in turn.

Given the windows, a flyby is worth the mass that its asteroid can still bring to a station, at that
station's price. So each ship is sought for the windows, and the windows are tuned to the ships.
Ships may share an asteroid at first, for a fine that grows until the one that needs it most has it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from indirect.arrays import Floats, Integers
from indirect.astro.bodies import Body
from indirect.contests.gtoc11 import constants
from indirect.contests.gtoc11.departures import (
    EPOCHS_MJD,
    Departures,
    first_steps,
    flyby_worths_kg,
    worths_at_any_phase_kg,
)
from indirect.contests.gtoc11.mothership import Mothership
from indirect.contests.gtoc11.tour_search import TourSearch
from indirect.contests.gtoc11.windows import Passed, Windows, tuned

# All by trial.
_FORBIDDEN = 1e3
FINES_KM_S = (_FORBIDDEN, 0.08, 0.12, 0.17, 0.24, 0.33, 0.45, 0.65, 1.0, *[_FORBIDDEN] * 3)
"""For sharing an asteroid, in each round of the search."""
_TUNING_MOVES = 6000
_ON_THE_GRID = 0.93  # the share of a tour's impulses that is left once its epochs are free
_USUAL_KM_S, _USUAL_FLYBYS = 17.0, 37  # of a ship


class Fleet(NamedTuple):
    """Ships, and windows that are priced for them."""

    ships: tuple[Mothership, ...]
    windows: Windows


def promised_score(fleet: Fleet, radius_au: float) -> float:
    """The J that the estimates give."""
    return constants.score(fleet.windows.lightest_kg, radius_au, [x.dv_km_s() for x in fleet.ships])


class FleetSearch:
    """Among the asteroids that have `departures`. The ships that are `given` stay as they are."""

    def __init__(
        self,
        bodies: Sequence[Body],
        departures: Departures,
        given: Sequence[Mothership],
        width: int,
        threads: int,
    ) -> None:
        self._departures, self._given, self._width, self._threads = (
            departures,
            tuple(given),
            width,
            threads,
        )
        self._rows, self._tours = (
            {body.id: row for row, body in enumerate(bodies)},
            TourSearch(bodies),
        )

    def passed(self, ships: Sequence[Mothership]) -> Passed:
        """The asteroids that some ships fly by."""
        flybys_mjd = np.array([mjd for ship in ships for mjd in ship.epochs_mjd[1:]])
        return Passed(self._departures.of(self._rows_of(ships)), first_steps(flybys_mjd))

    def first_ships(self, tick: Callable[[], None]) -> tuple[Mothership, ...]:
        """One after another, as if every asteroid could meet a station whenever it arrived."""
        worths_kg, ships = worths_at_any_phase_kg(self._departures), self._given
        # A fleet's asteroids are about as good as the best of ten times as many.
        usual_kg = np.sort(worths_kg[0])[::-1][: _USUAL_FLYBYS * constants.SHIPS**2].mean()
        worths = worths_kg / _kg_per_km_s(usual_kg * _USUAL_FLYBYS * constants.SHIPS)
        while len(ships) < constants.SHIPS and (
            ship := self._best(worths, self._uses(ships) * _FORBIDDEN)
        ):
            ships += (ship,)
            tick()
        return ships

    def improved(self, fleet: Fleet, round_: int, tick: Callable[[], None]) -> Fleet:
        """With each ship sought again, at the fine of a round; and the windows tuned to them."""
        ships, windows = list[Mothership | None](fleet.ships), fleet.windows
        phase, stations = np.radians(windows.phase_deg), windows.open_stations()
        worths = flyby_worths_kg(self._departures, phase, stations, windows.station_prices())
        worths /= _kg_per_km_s(self._gathered(worths, fleet.ships))
        for number in range(len(self._given), len(ships)):
            old, ships[number] = ships[number], None
            fines = self._uses([*filter(None, ships)]) * FINES_KM_S[round_]
            rivals = [*filter(None, (old, self._best(worths, fines)))]
            profits = [
                self._gathered(worths, [x]) - fines[self._rows_of([x])].sum() - x.dv_km_s()
                for x in rivals
            ]
            ships[number] = rivals[int(np.argmax(profits))] if max(profits) > 0 else None
            tick()
        kept = tuple(filter(None, ships))
        return Fleet(kept, tuned(self.passed(kept), _TUNING_MOVES, windows, round_))

    def _rows_of(self, ships: Sequence[Mothership]) -> Integers:
        return np.array([self._rows[body.id] for ship in ships for body in ship.bodies[1:]], int)

    def _uses(self, ships: Sequence[Mothership]) -> np.ndarray:
        return np.bincount(self._rows_of(ships), minlength=len(self._rows)).astype(np.float32)

    def _gathered(self, worths: np.ndarray, ships: Sequence[Mothership]) -> float:
        steps = _steps_of(np.concatenate([ship.epochs_mjd[1:] for ship in ships]))
        return float(worths[steps, self._rows_of(ships)].sum())

    def _best(self, worths_km_s: np.ndarray, fines_km_s: np.ndarray) -> Mothership | None:
        """At epochs that weigh its impulses against what each flyby is then worth."""
        left = np.maximum(worths_km_s - fines_km_s, 0) / np.float32(_ON_THE_GRID)
        if (ship := self._tours.best_ship(left, self._width, self._threads)) is None:
            return None
        own = np.vstack([np.zeros(len(EPOCHS_MJD)), worths_km_s[:, self._rows_of([ship])].T])
        return ship.retimed(lambda mjd: -np.take_along_axis(own, _steps_of(mjd), axis=1))


def _steps_of(flybys_mjd: Floats) -> Integers:
    return np.searchsorted(EPOCHS_MJD, flybys_mjd).clip(max=len(EPOCHS_MJD) - 1)


def _kg_per_km_s(all_stations_kg: float) -> np.float32:
    """The mass that is worth as much to J as a km/s of one ship's impulses."""
    speed = constants.PENALTY_SPEED_KM_S + _USUAL_KM_S
    return np.float32(max(2 * all_stations_kg / (constants.SHIPS * speed), 1.0))
