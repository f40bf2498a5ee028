"""Turn flights into a solution file, which is kept only if it passes verification."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from indirect.arrays import Floats
from indirect.astro.bodies import Planet
from indirect.astro.catalog import Catalog
from indirect.contests.gtoc12.bonus import BonusTable
from indirect.contests.gtoc12.constants import ASTEROID_COUNT
from indirect.contests.gtoc12.solution import BurnArc, Event, ShipRecord, State
from indirect.contests.gtoc12.solution_file import format_solution, with_idle_arcs
from indirect.contests.gtoc12.thrust_arcs import thrust_arcs
from indirect.contests.gtoc12.verifier.verify import verify_gtoc12
from indirect.contests.submission import write_verified
from indirect.contests.verdict import Verdict
from indirect.missions.flight import Flight
from indirect.missions.itinerary import Kind, Stop

# The rules' inequalities have no tolerance, so what is printed stays just inside them.
_SPEED_MARGIN = 1 - 2e-10
_MASS_MARGIN_KG = 1e-9


def unwritable(flight: Flight) -> str:
    """Why a solution file cannot hold a flight; nothing if it can."""
    bodies = sorted({stop.visit.body for stop in flight.itinerary.stops})
    if listed := ", ".join(str(body) for body in bodies if body > ASTEROID_COUNT):
        return f"GTOC12's solution file cannot hold asteroid IDs above {ASTEROID_COUNT}: {listed}"
    return ""


def write_solution(
    path: Path, flights: Iterable[Flight], catalog: Catalog, bonus: BonusTable | None = None
) -> Verdict:
    """Verify the flights' solution file as printed. Only a valid one appears at `path`."""
    ships = (ShipRecord(tuple(_timeline(f, ship))) for f in flights for ship in f.itinerary.ships)
    text = format_solution(map(with_idle_arcs, ships))
    return write_verified(path, [text], lambda draft: verify_gtoc12(draft, catalog, bonus))


def _timeline(flight: Flight, ship: range) -> Iterator[Event | BurnArc]:
    first_leg = flight.itinerary.departures.index(ship[0])
    legs = flight.legs[first_leg : first_leg + len(ship) - 1]
    epochs = flight.epochs_mjd.tolist()
    trajectories = [leg.trajectory for leg in legs if leg.trajectory]
    ends = [each.sample([0.0, each.tof_days]).velocity_km_s for each in trajectories]
    for position, index in enumerate(ship):
        stop, is_last = flight.itinerary.stops[index], index == ship[-1]
        inbound = ends[position - 1][-1] if position else None
        outbound = None if is_last else ends[position][0]
        mass_kg = legs[position - 1].final_mass_kg if position else legs[0].initial_mass_kg
        jump_kg = stop.mass_jump_kg(flight.epochs_mjd)
        before_kg, after_kg = _masses_kg(stop, float(mass_kg or 0), jump_kg)
        place, own = np.split(stop.body.state(epochs[index]), 2)
        before = _within_bound(stop, own, inbound)
        after = before if stop.kind is Kind.ARRIVAL else _within_bound(stop, own, outbound)
        at_body = partial(State, epochs[index], place)
        yield Event(stop.visit.body, at_body(before, before_kg), at_body(after, after_kg))
        if not is_last:
            yield from thrust_arcs(trajectories[position], epochs[index], epochs[index + 1])


def _within_bound(stop: Stop, body_velocity: Floats, velocity: Floats | None) -> Floats:
    """The velocity to print: the body's, plus at a planet as much of the excess as is allowed."""
    if velocity is None or not isinstance(stop.body, Planet):
        return body_velocity
    excess = velocity - body_velocity
    speed = float(np.linalg.norm(excess)) or 1.0
    return body_velocity + excess * min(1.0, _SPEED_MARGIN * stop.max_excess_km_s / speed)


def _masses_kg(stop: Stop, mass_kg: float, jump_kg: float) -> tuple[float, float]:
    """The masses to print before and after a stop."""
    mass_kg -= _MASS_MARGIN_KG if stop.kind is Kind.LAUNCH else 0.0
    jump_kg -= _MASS_MARGIN_KG if jump_kg > 0 else 0.0
    return mass_kg, mass_kg + jump_kg
