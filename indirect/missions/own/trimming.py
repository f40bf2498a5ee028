"""End each leg when the craft has met its body.

Coasting beside a body costs nothing, so a whole range of epochs is then optimal. Choosing the
shortest leg makes the answer one that does not depend on where the search began.
"""

from dataclasses import replace

import numpy as np

from costates.layout import CARTESIAN, MASS
from indirect.legs.result import solved_leg
from indirect.legs.trajectory import shot_of
from indirect.missions.flight import Flight
from indirect.missions.itinerary import Kind
from indirect.missions.posed_legs import PosedLegs
from indirect.missions.variables import Variables
from indirect.shooting.problem import copied
from indirect.shooting.shot import Budget
from indirect.shooting.switch_times import from_schedule
from indirect.status import Status
from indirect.transfers.incumbent import Strategy
from indirect.transfers.posing import through_nodes

_KEPT_DAYS = 1e-3  # of a coast, so that its switch stays inside the leg
_BESIDE, _SAME_MASS = 1e-7, 1e-7  # scaled


def without_idle_coasts(flight: Flight) -> Flight:
    """An equally good flight, whose legs neither end nor begin with a wait."""
    if flight.status is Status.OK:
        for leg in range(len(flight.legs)):
            flight = _trimmed(flight, leg) or flight
    return flight


def _trimmed(flight: Flight, leg: int) -> Flight | None:
    itinerary, old, epochs = flight.itinerary, flight.legs[leg], flight.epochs_mjd.copy()
    if old.trajectory is None or not (burns := old.trajectory.burns_days):
        return None
    start, windows = epochs[leg], itinerary.windows_mjd()
    wanted = start + burns[0][0] - _KEPT_DAYS, start + burns[-1][1] + _KEPT_DAYS
    for stop, mjd in enumerate(np.clip(wanted, *epochs[leg : leg + 2]), start=leg):
        if itinerary.stops[stop].kind is Kind.RENDEZVOUS:
            epochs[stop] = np.clip(mjd, *windows[stop])
    if np.abs(epochs - flight.epochs_mjd).max() < _KEPT_DAYS:
        return None

    shot, variables = shot_of(old.trajectory), Variables(itinerary, free_epochs=True)
    posed, problem = PosedLegs(variables), copied(shot.problem)
    values, later = variables.start(epochs), (epochs[leg] - start) / itinerary.centre.time_days
    problem["duration"] = posed.durations(values)[leg]
    nodes = shot.points(later + problem["duration"] * np.delete(shot.grid, len(shot.grid) // 2))
    for end, row, stop in (("departure", 0, leg), ("arrival", -1, leg + 1)):
        if epochs[stop] == flight.epochs_mjd[stop]:
            nodes[row] = shot.end_points()[row]
            continue
        problem[end]["state"][:CARTESIAN] = body = posed.body_states(values)[stop]
        if np.abs(nodes[row, :CARTESIAN] - body).max() > _BESIDE:
            return None  # the body is perturbed, so the coast is not idle
    schedule = (shot.schedule * shot.duration - later) / problem["duration"]
    guess = through_nodes(shot.model, problem, shot.grid, nodes, schedule)
    found = from_schedule(guess, Budget()) or guess.solved()
    if not found or abs(found.end_points()[-1, MASS] - shot.final_mass) > _SAME_MASS:
        return None
    new = solved_leg(old.name, found, itinerary.scale, Strategy.MULTIPOINT)
    legs = (*flight.legs[:leg], new, *flight.legs[leg + 1 :])
    return replace(flight, epochs_mjd=epochs, legs=legs) if new.status is Status.OK else None
