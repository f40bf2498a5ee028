"""Record a flight, and fly it again from that record."""

import numpy as np

from costates.layout import CARTESIAN, MASS, SPACE, VELOCITY
from indirect.arrays import Floats
from indirect.legs.closest_approach import keeps_clear
from indirect.legs.result import LegResult, solved_leg
from indirect.legs.scaling import PHYSICAL_MASS
from indirect.legs.trajectory import guess_from_nodes, shooting_nodes
from indirect.missions import flyby
from indirect.missions.fixed_epochs import check_propellant, solve_alone
from indirect.missions.flight import Flight
from indirect.missions.itinerary import Itinerary
from indirect.missions.posed_legs import PosedLegs
from indirect.missions.record import FlightRecord, RecordedLeg
from indirect.missions.variables import Variables
from indirect.shooting.problem import Problem
from indirect.shooting.shot import Shot
from indirect.status import Cause, Status
from indirect.transfers.incumbent import Strategy

# A record whose costates must change by more is of another craft or other orbits.
_SAME_PROBLEM = 1e-6
_WAITING = RecordedLeg((0.0, 0.5, 1.0), ((0.0,) * 14,) * 2)  # on a body
_ROUNDING = 1e-8  # of a flyby's conditions, which are speeds


def record_of(flight: Flight) -> FlightRecord:
    """The record of a flight that is ok."""
    legs = []
    for leg in flight.legs:
        if leg.trajectory is None:
            legs.append(_WAITING)
            continue
        grid, points, burns = (each.tolist() for each in shooting_nodes(leg.trajectory))
        legs.append(RecordedLeg(tuple(grid), tuple(map(tuple, points)), tuple(map(tuple, burns))))
    epochs = tuple(flight.epochs_mjd.tolist())
    return FlightRecord(epochs, flight.itinerary.max_launch_kg, tuple(legs))


def recorded_values(variables: Variables, record: FlightRecord) -> Floats:
    """A record's epochs, launch masses and flyby velocities."""
    itinerary, values = variables.itinerary, variables.start(np.array(record.epochs_mjd))
    leaving = dict(zip(itinerary.departures, record.legs, strict=True))
    launches_kg = [leaving[ship[0]].points[0][PHYSICAL_MASS] for ship in itinerary.ships]
    values[variables.launch_masses] = np.array(launches_kg) / variables.mass_unit_kg
    for stop in variables.flybys:
        planet = itinerary.stops[stop].body.state(record.epochs_mjd[stop])[VELOCITY:]
        before, after = leaving[stop - 1].points[-1], leaving[stop].points[0]
        for excess, point in ((variables.inbound(stop), before), (variables.outbound(stop), after)):
            values[excess] = (point[VELOCITY:CARTESIAN] - planet) / itinerary.centre.speed_km_s
    return values


def reproduced(itinerary: Itinerary, epochs_mjd: Floats, record: FlightRecord) -> Flight | None:
    """The recorded flight, if it solves this itinerary. Nothing in the record is taken on trust."""
    suits = (tuple(epochs_mjd.tolist()), itinerary.max_launch_kg, len(itinerary.departures))
    if suits != (record.epochs_mjd, record.max_launch_kg, len(record.legs)):
        return None
    posed = PosedLegs(variables := Variables(itinerary, free_epochs=False))
    values = recorded_values(variables, record)
    if not _keeps_limits(variables, values):
        return None
    problems, legs = posed.problems(values), list[LegResult]()
    for launch_mass, own_legs in zip(values[variables.launch_masses], posed.legs_of, strict=True):
        mass_kg = launch_mass * variables.mass_unit_kg
        for index in own_legs.tolist():
            mass_kg += itinerary.stops[posed.origins[index]].mass_jump_kg(epochs_mjd)
            if mass_kg <= 0:
                return None
            problems[index]["departure"]["state"][MASS] = mass_kg / variables.mass_unit_kg
            if posed.is_stay[index]:
                legs.append(solve_alone(itinerary, epochs_mjd, index, mass_kg))
            elif shot := _confirmed(problems[index], record.legs[index], itinerary):
                name = itinerary.leg_name(index)
                legs.append(solved_leg(name, shot, itinerary.scale, Strategy.RECORD))
            if len(legs) <= index or legs[-1].status is not Status.OK:
                return None
            mass_kg = legs[-1].final_mass_kg
    flight = check_propellant(Flight(itinerary, epochs_mjd, tuple(legs)))
    return flight if flight.status is Status.OK else None


def _keeps_limits(variables: Variables, values: Floats) -> bool:
    itinerary = variables.itinerary
    launches_kg = values[variables.launch_masses] * variables.mass_unit_kg
    slacks = (
        flyby.slacks(itinerary, stop, values[first : first + 2 * SPACE])
        for stop, first in variables.flybys.items()
    )
    return bool(
        np.all((itinerary.min_launch_kg <= launches_kg) & (launches_kg <= itinerary.max_launch_kg))
        and all(each.min() > -_ROUNDING for each in slacks)
    )


def _confirmed(problem: Problem, leg: RecordedLeg, itinerary: Itinerary) -> Shot | Cause:
    guess = guess_from_nodes(problem, itinerary.scale, *leg.arrays())
    shot = guess.solved(jacobians=0) or guess.solved()
    if shot and not np.allclose(shot.unknowns, guess.unknowns, _SAME_PROBLEM, _SAME_PROBLEM):
        return Cause.NO_START
    return shot and (shot if keeps_clear(shot, itinerary.min_distance) else Cause.INADMISSIBLE)
