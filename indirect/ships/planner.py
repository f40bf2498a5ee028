"""Choose how to fly an itinerary."""

import numpy as np

from indirect.errors import InputError
from indirect.legs.result import Status
from indirect.ships.epoch_scan import scan_epochs
from indirect.ships.fixed_epochs import fly_in_turn
from indirect.ships.flight import Flight
from indirect.ships.itinerary import Itinerary, Kind
from indirect.ships.optimum import best_flight, optimal_flight
from indirect.shooting.types import Floats

_SCANNED_STARTS = 8
_KICKS = (-0.45, -0.2, 0.2, 0.45)  # shares of the adjoining leg's duration
_KICKING_ROUNDS = 3


def plan_flight(itinerary: Itinerary, *, free_epochs: bool) -> Flight:
    """Fly an itinerary at the epochs of its visits, or at the best near them.

    If a visit has no epoch, all are free, and start from the best of a scan.
    """
    epochs = np.array([stop.visit.mjd for stop in itinerary.stops], dtype=float)
    if np.isnan(epochs).any():
        return _from_scan(itinerary, epochs)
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


def _from_scan(itinerary: Itinerary, given_mjd: Floats) -> Flight:
    starts = scan_epochs(itinerary, _SCANNED_STARTS)
    if not starts:
        reason = "a scan found no epochs at which these bodies can be flown; give some epochs"
        return Flight(itinerary, given_mjd, (), Status.NOT_CONVERGED, reason)
    best = _best_from(starts[1:], optimal_flight(itinerary, starts[0], free_epochs=True))
    # The first and last legs are long, so they have several optima and the roughest estimates.
    for _ in range(_KICKING_ROUNDS):
        if (better := _best_from(_kicked(best), best)) is best:
            break
        best = better
    return best


def _best_from(starts: list[Floats], best: Flight) -> Flight:
    for start in starts:
        to_beat = best.score if best.status is Status.OK else -np.inf
        rival = optimal_flight(best.itinerary, start, free_epochs=True, to_beat=to_beat)
        best = best_flight([best, rival])
    return best


def _kicked(flight: Flight) -> list[Floats]:
    """A flight's epochs, each time with the launch or the last stop of one ship moved."""
    itinerary, epochs, starts = flight.itinerary, flight.epochs_mjd, []
    for ship in itinerary.ships:
        for end, neighbour in ((ship[0], ship[1]), (ship[-1], ship[-2])):
            moves = epochs[end] + np.array(_KICKS) * (epochs[neighbour] - epochs[end])
            for epoch in np.unique(np.clip(moves, *itinerary.window_mjd)):
                starts.append(np.where(np.arange(len(epochs)) == end, epoch, epochs))
    return starts


def _check_limits(itinerary: Itinerary, epochs_mjd: Floats) -> None:
    if limit := itinerary.broken_limit(epochs_mjd):
        days = limit.days(epochs_mjd)
        raise InputError(
            f"the rules ask for {limit.name}, which the epochs miss by {-days:.6g} days",
            "move the epoch or let --free-epochs do it, and check --rules",
            line=itinerary.stops[max(limit.days.rates)].visit.line,
        )
