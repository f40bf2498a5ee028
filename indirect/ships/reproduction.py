"""Record a flight, and fly it again from that record."""

import numpy as np

from costates.layout import CARTESIAN, MASS, SPACE, VELOCITY
from indirect.astro import units
from indirect.legs.result import LegResult, Status
from indirect.legs.solve import solve_leg, solved
from indirect.legs.sun_distance import keeps_clear
from indirect.legs.trajectory import guess_from_nodes, shooting_nodes
from indirect.ships import flyby
from indirect.ships.chain import Chain
from indirect.ships.fixed_epochs import check_propellant, leg_of
from indirect.ships.flight import Flight
from indirect.ships.itinerary import Itinerary
from indirect.ships.record import FlightRecord, LegRecord
from indirect.ships.unknowns import Layout
from indirect.shooting.problem import Problem
from indirect.shooting.shot import Shot
from indirect.shooting.types import Floats

# A record that misses its equations by more is of another craft or other orbits.
_SAME_PROBLEM = 1e-6
_ROUNDING = 1e-8  # of a flyby's conditions, which are speeds


def record_of(flight: Flight) -> FlightRecord:
    """The record of a flight that is ok."""
    legs = []
    for leg in flight.legs:
        assert leg.trajectory
        grid, points, burns = (each.tolist() for each in shooting_nodes(leg.trajectory))
        legs.append(LegRecord(tuple(grid), tuple(map(tuple, points)), tuple(map(tuple, burns))))
    epochs = tuple(flight.epochs_mjd.tolist())
    return FlightRecord(epochs, flight.itinerary.max_launch_kg, tuple(legs))


def recorded_values(layout: Layout, record: FlightRecord) -> Floats:
    """A record's epochs, launch masses and flyby velocities."""
    itinerary, values = layout.itinerary, layout.start(np.array(record.epochs_mjd))
    leaving = dict(zip(itinerary.departures, record.legs, strict=True))
    launches_kg = [leaving[ship[0]].points[0][CARTESIAN] for ship in itinerary.ships]
    values[layout.launch_masses] = np.array(launches_kg) / layout.mass_unit_kg
    for stop in layout.flybys:
        planet = itinerary.stops[stop].body.state(record.epochs_mjd[stop])[VELOCITY:]
        before, after = leaving[stop - 1].points[-1], leaving[stop].points[0]
        values[layout.inbound(stop)] = (before[VELOCITY:CARTESIAN] - planet) / units.SPEED_KM_S
        values[layout.outbound(stop)] = (after[VELOCITY:CARTESIAN] - planet) / units.SPEED_KM_S
    return values


def reproduced(itinerary: Itinerary, epochs_mjd: Floats, record: FlightRecord) -> Flight | None:
    """The recorded flight, if it solves this itinerary. Nothing in the record is taken on trust."""
    suits = (tuple(epochs_mjd.tolist()), itinerary.max_launch_kg, len(itinerary.departures))
    if suits != (record.epochs_mjd, record.max_launch_kg, len(record.legs)):
        return None
    chain = Chain(layout := Layout(itinerary, free_epochs=False))
    values = recorded_values(layout, record)
    if not _keeps_limits(layout, values):
        return None
    problems, legs = chain.problems(values, chain.body_states(values)), list[LegResult]()
    for launch_mass, own_legs in zip(values[layout.launch_masses], chain.legs_of, strict=True):
        mass_kg = launch_mass * layout.mass_unit_kg
        for index in own_legs.tolist():
            mass_kg += itinerary.stops[chain.origins[index]].mass_jump_kg(epochs_mjd)
            if mass_kg <= 0:
                return None
            problems[index]["departure"]["state"][MASS] = mass_kg / layout.mass_unit_kg
            if chain.is_stay[index]:
                legs.append(solve_leg(leg_of(itinerary, epochs_mjd, index, mass_kg)))
            elif shot := _confirmed(problems[index], record.legs[index], itinerary):
                outcome = solved(shot, layout.mass_unit_kg, "record")
                legs.append(LegResult(itinerary.leg_name(index), **outcome))
            if len(legs) <= index or legs[-1].status is not Status.OK:
                return None
            mass_kg = legs[-1].final_mass_kg
    flight = check_propellant(Flight(itinerary, epochs_mjd, tuple(legs)))
    return flight if flight.status is Status.OK else None


def _keeps_limits(layout: Layout, values: Floats) -> bool:
    itinerary = layout.itinerary
    launches_kg = values[layout.launch_masses] * layout.mass_unit_kg
    slacks = (
        flyby.slacks(itinerary.stops[stop], values[first : first + 2 * SPACE])
        for stop, first in layout.flybys.items()
    )
    return bool(
        np.all((itinerary.min_launch_kg <= launches_kg) & (launches_kg <= itinerary.max_launch_kg))
        and all(each.min() > -_ROUNDING for each in slacks)
    )


def _confirmed(problem: Problem, leg: LegRecord, itinerary: Itinerary) -> Shot | None:
    nodes = (np.array(part, dtype=float) for part in (leg.grid, leg.points, leg.burns))
    guess = guess_from_nodes(problem, itinerary.max_launch_kg, *nodes)
    shot = guess.solved(jacobians=0)
    if shot is None and guess.root(jacobians=0, tolerance=_SAME_PROBLEM):
        shot = guess.solved()
    return shot if shot and keeps_clear(shot, itinerary.min_sun_distance_au) else None
