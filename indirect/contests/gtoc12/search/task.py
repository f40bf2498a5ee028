"""One task of a search: propose ships in a neighbourhood, and optimise the best exactly."""

from typing import NamedTuple

import numpy as np

from costates.stopwatch import Stopwatch
from indirect.astro.bodies import Body
from indirect.astro.catalog import catalog_of
from indirect.campaigns.campaign import unflown, with_result
from indirect.campaigns.stored_ship import StoredShip
from indirect.contests.gtoc12.rules import Gtoc12
from indirect.contests.gtoc12.search.neighbourhood import survey
from indirect.contests.gtoc12.search.proposals import propose, sequence_of
from indirect.missions.optimum import optimal_flight
from indirect.missions.ship import Setup, ShipResult
from indirect.shooting.types import Floats, Integers
from indirect.status import Status

_EXACT_A_TASK = 4
_ESTIMATE_MARGIN_KG, _RUNNERS_UP_KG = 12.0, 25.0
_RESCUES = 60  # a ship that needs more is not worth a search's time


class Expedition(NamedTuple):
    """All that a task needs.

    Attributes:
        tolls_kg: For each body, the worth that a ship forfeits by taking it from the fleet.
        start: Routes of known ships to improve, by index into `bodies`.
        useful_kg: A ship that mines much less than this is not optimised.
    """

    bodies: tuple[Body, ...]
    tolls_kg: Floats
    start: Integers | None
    useful_kg: float
    seed: tuple[int, ...]


def explore(task: Expedition) -> list[StoredShip]:
    """The exact optima of a task's best proposals. They depend on the task alone."""
    area, rules = survey(task.bodies, task.tolls_kg), Gtoc12()
    catalog, found = catalog_of(task.bodies, "the search"), []
    proposals = propose(area, task.start, task.useful_kg, np.random.default_rng(task.seed))
    tried: list[set[int]] = []
    for proposal in proposals:
        ships, members = len(proposal.group), set(proposal.group.ravel().tolist())
        is_known = task.start is not None and np.array_equal(proposal.group, task.start)
        is_useful = proposal.mined_kg > ships * (task.useful_kg - _ESTIMATE_MARGIN_KG)
        is_near_best = proposal.worth_kg > proposals[0].worth_kg - _RUNNERS_UP_KG
        if is_known or not (is_useful and is_near_best) or tried.count(members) > 1:
            continue
        tried.append(members)
        sequence, stopwatch = sequence_of(area, proposal), Stopwatch()
        epochs = np.array([visit.mjd for ship in sequence.ships for visit in ship])
        itinerary = rules.itinerary(sequence, catalog)
        flight = optimal_flight(itinerary, epochs, free_epochs=True, rescues=_RESCUES * ships)
        if flight.status is Status.OK:
            name = "+".join(str(ship[1].body) for ship in sequence.ships)
            ship = unflown(sequence, f"search {name}", setup := Setup(rules, catalog, True))
            found.append(with_result(ship, ShipResult(flight, setup, stopwatch.seconds)))
        if len(tried) == _EXACT_A_TASK:
            break
    return found
