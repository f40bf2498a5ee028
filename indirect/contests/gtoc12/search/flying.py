"""Fly a draft exactly."""

from typing import NamedTuple

import numpy as np

from costates.stopwatch import Stopwatch
from indirect.astro.catalog import catalog_of
from indirect.campaigns.campaign import unflown, with_result
from indirect.campaigns.stored_ship import StoredShip
from indirect.contests.gtoc12.rules import Gtoc12
from indirect.contests.gtoc12.search.draft import Draft, Tour
from indirect.missions.by_ship import fitted_together, flown_alone, joined
from indirect.missions.flight import Flight
from indirect.missions.sequence import Sequence
from indirect.missions.ship import Setup, ShipResult
from indirect.status import Status

_NAMED_SHIPS = 3  # a larger group is named by its first ships and its size


class Outcome(NamedTuple):
    """The groups of a draft that fly, and the ships that keep the others from flying."""

    groups: list[StoredShip]
    failed: list[int]


class Flier:
    """It remembers each tour's flight, so a draft that was changed a little costs little."""

    def __init__(self, draft: Draft) -> None:
        self._catalog, self._alone = catalog_of(draft.bodies, "the search"), dict[Tour, Flight]()

    def fly(self, draft: Draft) -> Outcome:
        """Fly each group of cooperating ships."""
        outcomes = [self._fly_group(draft, group) for group in draft.groups()]
        groups = [group for outcome in outcomes for group in outcome.groups]
        return Outcome(groups, [ship for outcome in outcomes for ship in outcome.failed])

    def _fly_group(self, draft: Draft, group: list[int]) -> Outcome:
        sequence, stopwatch = Sequence(tuple(map(draft.visits, group))), Stopwatch()
        itinerary, tours, flights = Gtoc12().itinerary(sequence, self._catalog), draft.tours(), []
        epochs_mjd = np.array([visit.mjd for ship in sequence.ships for visit in ship])
        for number, ship in zip(group, itinerary.ships, strict=True):
            flight = self._alone.get(tours[number]) or flown_alone(itinerary, ship, epochs_mjd)
            if flight.status is Status.OK:
                self._alone[tours[number]], epochs_mjd[ship] = flight, flight.epochs_mjd
            flights.append(flight)
        if len(group) > 1 and not _failed(group, flights):
            flights = fitted_together(itinerary, flights)
        if failed := _failed(group, flights):
            for number in failed:
                self._alone.pop(tours[number], None)
            return Outcome([], failed)
        whole = flights[0] if len(group) == 1 else joined(itinerary, flights)
        # Epochs that were held are not shown to be the best.
        is_free = len(group) == 1 and not any(stop.is_held for stop in whole.itinerary.stops)
        result = ShipResult(
            whole, setup := Setup(Gtoc12(), self._catalog, is_free), stopwatch.seconds
        )
        stored = unflown(sequence if is_free else result.sequence, _name(sequence), setup)
        return Outcome([with_result(stored, result)], [])


def _failed(group: list[int], flights: list[Flight]) -> list[int]:
    return [ship for ship, each in zip(group, flights, strict=True) if each.status is not Status.OK]


def _name(sequence: Sequence) -> str:
    firsts = "+".join(str(ship[1].body) for ship in sequence.ships[:_NAMED_SHIPS])
    others = len(sequence.ships) - _NAMED_SHIPS
    return f"search {firsts}" + f" and {others} more" * (others > 0)
