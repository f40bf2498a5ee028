"""Fly a ship with flybys from given epochs, by way of chains.

A flyby has many optima in its excess velocity and in the turns of its two legs, and legs that
mostly coast guide the multipoint solver poorly. Chains try many, cheaply.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from indirect.arrays import Floats
from indirect.missions.chain.chain import Chain
from indirect.missions.chain.finish import best_exact_flight
from indirect.missions.chain.handover import values_of
from indirect.missions.chain.plan import Plan, Route
from indirect.missions.chain.race import heat, scanned
from indirect.missions.chain.scan import Scan
from indirect.missions.flight import Flight
from indirect.missions.itinerary import Itinerary, Kind
from indirect.missions.optimum import MOST_PROPELLANT, best_flight, flight_near, optimal_flight
from indirect.missions.posed_legs import PosedLegs
from indirect.missions.variables import Variables
from indirect.shooting.shot import Budget
from indirect.status import Status

# All by trial.
_MOST_PLANS, _STEPS, _FASTEST = 80, 600_000, (0.3, 0.15)  # the last are excess speeds
_STARTS, _WORTH_A_START, _RESCUES = 2, 0.02, 40  # the second is an action


def searched_flight(itinerary: Itinerary, epochs_mjd: Floats, *, free_epochs: bool) -> Flight:
    """`optimal_flight`, with more starts if the itinerary is one ship that has flybys."""
    has_flybys = any(stop.kind is Kind.FLYBY for stop in itinerary.stops)
    if not has_flybys or len(itinerary.ships) > 1 or (np.diff(epochs_mjd) <= 0).any():
        return optimal_flight(itinerary, epochs_mjd, free_epochs=free_epochs)
    windows = np.column_stack([epochs_mjd, epochs_mjd])
    route = Route(replace(itinerary, score=MOST_PROPELLANT), windows)
    chains = heat(route, islice(_plans(route), _MOST_PLANS), Budget(), _STEPS)
    if free_epochs:
        return _freed(itinerary, epochs_mjd, chains)
    found = best_exact_flight(route, chains, free_epochs=False)
    found = replace(
        found, itinerary=itinerary, epochs_mjd=epochs_mjd, prices=(), active_limits=frozenset()
    )
    return best_flight([optimal_flight(itinerary, epochs_mjd, free_epochs=False), found])


def _freed(itinerary: Itinerary, epochs_mjd: Floats, chains: list[Chain]) -> Flight:
    """Optimise the epochs from the flybys of Lambert arcs, and from those of the best chains."""
    best = optimal_flight(itinerary, epochs_mjd, free_epochs=True)
    for chain in chains[:_STARTS]:
        if chain.estimate < chains[0].estimate + _WORTH_A_START:
            rescues, to_beat = (
                (_RESCUES, best.score) if best.status is Status.OK else (math.inf, -math.inf)
            )
            posed = PosedLegs(Variables(itinerary, free_epochs=True), rescues)
            best = best_flight(
                [best, flight_near(posed, values_of(chain, posed.variables), to_beat=to_beat)]
            )
    return best


def _plans(route: Route) -> Iterator[Plan]:
    """Those of Lambert arcs; then with slower flybys, and other turns on the legs beside them."""
    yield from (arcs := list(scanned(Scan(route))))
    kinds = [{stop.kind for stop in route.itinerary.stops[n : n + 2]} for n in route.flown]
    beside = [leg for leg, each in enumerate(kinds) if Kind.FLYBY in each]
    choices = sorted(
        islice(product((0, 1, -1), repeat=len(beside)), _MOST_PLANS**2), key=np.count_nonzero
    )
    for plan, turns, fastest in product(arcs[:1], choices, _FASTEST):
        sweeps, speeds = plan.sweeps.copy(), np.linalg.norm(plan.excess, axis=2, keepdims=True)
        sweeps[beside] += math.tau * np.array(turns)
        if sweeps.min() > 0:
            yield Plan(plan.epochs_mjd, plan.excess * fastest / np.maximum(speeds, fastest), sweeps)
