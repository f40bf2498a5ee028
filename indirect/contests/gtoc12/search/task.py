"""One task of a search: propose ships in a neighbourhood, and optimise the best exactly."""

from typing import NamedTuple

import numpy as np

from costates.stopwatch import Stopwatch
from indirect.arrays import Floats, Integers
from indirect.astro.bodies import Body
from indirect.astro.catalog import catalog_of
from indirect.campaigns.campaign import unflown, with_result
from indirect.campaigns.stored_ship import StoredShip
from indirect.contests.gtoc12.rules import Gtoc12
from indirect.contests.gtoc12.search.neighbourhood import tabulate
from indirect.contests.gtoc12.search.proposals import propose, sequence_of
from indirect.missions.optimum import optimal_flight
from indirect.missions.ship import Setup, ShipResult
from indirect.status import Status

# All by trial. They trade exact solves, which are dear, for the odds of missing a good ship.
_EXACT_PER_TASK = 4
_ESTIMATE_MARGIN_KG = 12.0  # by which a ship may beat its estimate
_RUNNERS_UP_KG = 25.0  # a proposal further behind the best is not solved
_RESCUES = 60  # a ship that needs more is not worth a search's time


class SearchTask(NamedTuple):
    """All that a task needs.

    Attributes:
        penalties_kg: For each body, what a ship is charged for taking it from the fleet.
        start: Routes of known ships to improve, by index into `bodies`.
        useful_kg: A ship that mines much less than this is not optimised.
    """

    bodies: tuple[Body, ...]
    penalties_kg: Floats
    start: Integers | None
    useful_kg: float
    seed: tuple[int, ...]


def run_task(task: SearchTask) -> list[StoredShip]:
    """The exact optima of a task's best proposals. They depend on the task alone."""
    area, rules = tabulate(task.bodies, task.penalties_kg), Gtoc12()
    catalog, found = catalog_of(task.bodies, "the search"), []
    proposals = propose(area, task.start, task.useful_kg, np.random.default_rng(task.seed))
    tried: list[set[int]] = []
    for proposal in proposals:
        ships, members = len(proposal.group), set(proposal.group.ravel().tolist())
        is_known = task.start is not None and np.array_equal(proposal.group, task.start)
        is_useful = proposal.mined_kg > ships * (task.useful_kg - _ESTIMATE_MARGIN_KG)
        is_near_best = proposal.net_kg > proposals[0].net_kg - _RUNNERS_UP_KG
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
        if len(tried) == _EXACT_PER_TASK:
            break
    return found
