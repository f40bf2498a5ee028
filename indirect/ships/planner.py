"""Choose how to fly an itinerary."""

import numpy as np

from indirect.errors import InputError
from indirect.ships.fixed_epochs import fly_in_turn
from indirect.ships.flight import Flight
from indirect.ships.itinerary import Itinerary
from indirect.shooting.types import Floats


def plan_flight(itinerary: Itinerary, *, free_epochs: bool) -> Flight:
    """Fly an itinerary at the epochs of its visits."""
    epochs = np.array([stop.visit.mjd for stop in itinerary.stops], dtype=float)
    _check_limits(itinerary, epochs)
    return fly_in_turn(itinerary, epochs)


def _check_limits(itinerary: Itinerary, epochs_mjd: Floats) -> None:
    for limit in itinerary.all_limits:
        if (days := limit.days(epochs_mjd)) < -1e-9:
            raise InputError(
                f"the rules ask for {limit.name}, which the epochs miss by {-days:.6g} days",
                "move the epoch, or let --free-epochs do it",
                line=itinerary.stops[max(limit.days.rates)].visit.line,
            )
