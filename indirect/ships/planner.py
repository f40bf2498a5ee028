"""Choose how to fly an itinerary."""

import numpy as np

from indirect.errors import InputError
from indirect.ships.fixed_epochs import fly_in_turn
from indirect.ships.flight import Flight
from indirect.ships.itinerary import Itinerary, Kind
from indirect.ships.optimum import best_flight, optimal_flight
from indirect.ships.epoch_scan import scan_epochs
from indirect.legs.result import Status

_STARTS = 12
from indirect.shooting.types import Floats


def plan_flight(itinerary: Itinerary, *, free_epochs: bool) -> Flight:
    """Fly an itinerary at the epochs of its visits, or at the best near them.

    If a visit has no epoch, all are free, and start from the best of a scan.
    """
    epochs = np.array([stop.visit.mjd for stop in itinerary.stops], dtype=float)
    if np.isnan(epochs).any():
        flights = [optimal_flight(itinerary, start, free_epochs=True) for start in scan_epochs(itinerary, _STARTS)]
        nothing = Flight(itinerary, epochs, (), Status.INFEASIBLE, "the visits do not fit the mission's window")
        return best_flight([*flights, nothing])
    if free_epochs:
        return optimal_flight(itinerary, epochs, free_epochs=True)

    _check_limits(itinerary, epochs)
    if any(stop.kind is Kind.FLYBY for stop in itinerary.stops):
        return optimal_flight(itinerary, epochs, free_epochs=False)
    flight = fly_in_turn(itinerary, epochs)
    if flight.status is Status.OK:
        return flight
    # A lighter launch may help, and legs at exactly their least time need the multipoint solver.
    return best_flight([flight, optimal_flight(itinerary, epochs, free_epochs=False)])


def _check_limits(itinerary: Itinerary, epochs_mjd: Floats) -> None:
    for limit in itinerary.all_limits:
        if (days := limit.days(epochs_mjd)) < -1e-9:
            raise InputError(
                f"the rules ask for {limit.name}, which the epochs miss by {-days:.6g} days",
                "move the epoch, or let --free-epochs do it",
                line=itinerary.stops[max(limit.days.rates)].visit.line,
            )
