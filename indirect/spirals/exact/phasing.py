"""Exact solutions whose arrival has a place on its orbit, and so a count of turns."""

import math
from dataclasses import replace

import numpy as np

from costates.layout import COSTATE
from indirect.arrays import Floats
from indirect.spirals.ends import End
from indirect.spirals.equations import LENGTH, Equations
from indirect.spirals.exact.grazing import (
    yielding_of,
)
from indirect.spirals.exact.starts import first_roots
from indirect.spirals.exact.tails import without_tail
from indirect.spirals.exact.walking import Tick, set_free
from indirect.spirals.problem import Spiral
from indirect.spirals.roots import Root, dragged
from indirect.spirals.slots import CLOCK, CLOCK_COSTATE, LONGITUDE
from indirect.spirals.tethers import estimate


def in_phase(free: Root, spiral: Spiral, tick: Tick) -> list[Root]:
    """Solutions that meet the body of `spiral`'s arrival, from one that only reaches its orbit."""
    arrival, roots = spiral.arrival, []
    turns = _turns_to(arrival, free.last)
    for whole in (math.floor(turns), math.ceil(turns)):
        posed = _wound(replace(free.equations.spiral, arrival=arrival), whole)
        shared = free.unknowns[: free.equations.at_departure.stop]
        kept = tuple(x for x in free.equations.tethers if x.unknown != LENGTH or arrival.thrust)
        root = dragged(
            Equations(posed, kept, holds=free.equations.holds),
            np.concatenate(
                [shared, posed.arrival.nearest(free.last), free.unknowns[free.equations.at_grazes]]
            ),
            0.25,
        )
        tick()
        roots += [root] if root else []
    return sorted(roots, key=estimate)


def from_kepler(spiral: Spiral, first: Floats, last: Floats) -> Root | None:
    """The solution near an exact flight in time, whose clock has no costate yet."""
    first, last, departure = first.copy(), last.copy(), spiral.departure
    rates, hamiltonian = replace(spiral, oblateness=0.0, darkness=0.0).rates(first)
    first[CLOCK_COSTATE] -= hamiltonian / rates[CLOCK]
    first[COSTATE:] /= first[CLOCK_COSTATE] if spiral.is_timed else 1.0
    whole_turns = departure.states(departure.nearest(first))[LONGITUDE] - first[LONGITUDE]
    first[LONGITUDE] += whole_turns
    last[LONGITUDE] += whole_turns
    if spiral.arrival.elements.anomaly is not None:
        spiral = _wound(spiral, round(_turns_to(spiral.arrival, last)))
    if not (root := next(filter(None, first_roots(spiral, first, last)), None)):
        return None
    yielding = yielding_of(root)
    return next(filter(None, (set_free(each, yielding) for each in without_tail(root))), None)


def _turns_to(arrival: End, last: Floats) -> float:
    """How many turns the arrival's body is behind a point."""
    state = arrival.states(arrival.nearest(last))
    if arrival.thrust:
        period = math.tau * arrival.thrust * (arrival.elements.axis or 0.0) ** 1.5
        return float(state[CLOCK] - last[CLOCK]) / period
    return float(last[LONGITUDE] - state[LONGITUDE]) / math.tau


def _wound(spiral: Spiral, turns: int) -> Spiral:
    return replace(spiral, arrival=replace(spiral.arrival, turns=spiral.arrival.turns + turns))
