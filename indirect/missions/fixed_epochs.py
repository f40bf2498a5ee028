"""Fly an itinerary at given epochs and the greatest launch mass, one leg after another."""

from dataclasses import replace

from indirect.arrays import Floats
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult
from indirect.legs.solve import solve_about
from indirect.missions.flight import Flight
from indirect.missions.itinerary import Itinerary, Kind
from indirect.status import Status


def solve_alone(itinerary: Itinerary, epochs_mjd: Floats, index: int, mass_kg: float) -> LegResult:
    """Solve one leg of an itinerary as a problem on its own."""
    stop = itinerary.departures[index]
    origin, target = itinerary.stops[stop : stop + 2]
    if itinerary.waits_on_bodies and itinerary.is_stay(stop):
        days, masses = float(epochs_mjd[stop + 1] - epochs_mjd[stop]), (mass_kg, mass_kg, 0.0)
        return LegResult(itinerary.leg_name(index), Status.OK, "", None, days, *masses)
    leg = Leg.between(
        origin.body,
        target.body,
        float(epochs_mjd[stop]),
        float(epochs_mjd[stop + 1]),
        mass_kg=mass_kg,
        thrust_n=itinerary.thrust_n,
        isp_s=itinerary.isp_s,
        vinf_depart_km_s=origin.free_excess_km_s,
        vinf_arrive_km_s=target.free_excess_km_s,
        min_sun_distance_au=itinerary.min_sun_distance_au,
        name=itinerary.leg_name(index),
    )
    return solve_about(itinerary.centre, leg)


def leg_fault(flight: Flight, index: int, status: Status, reason: str) -> Flight:
    """The same flight, failed because of one leg."""
    reason = f"leg {index + 1}, {flight.itinerary.leg_name(index)}: {reason}"
    return replace(flight, status=status, reason=reason, faulty_leg=index)


def fly_in_turn(itinerary: Itinerary, epochs_mjd: Floats) -> Flight:
    """Spend the least propellant on each leg, and stop at the first that cannot be flown."""
    legs: list[LegResult] = []
    mass_kg = 0.0
    for index, stop in enumerate(itinerary.departures):
        origin = itinerary.stops[stop]
        if origin.kind is Kind.LAUNCH:
            mass_kg = itinerary.max_launch_kg
        mass_kg += origin.mass_jump_kg(epochs_mjd)
        if mass_kg <= 0:
            flight = Flight(itinerary, epochs_mjd, tuple(legs))
            return leg_fault(flight, index, Status.INFEASIBLE, "no mass is left to start it")
        legs.append(leg := solve_alone(itinerary, epochs_mjd, index, mass_kg))
        if leg.final_mass_kg is None:
            flight = Flight(itinerary, epochs_mjd, tuple(legs))
            return leg_fault(flight, index, leg.status, leg.reason)
        mass_kg = leg.final_mass_kg
    return check_propellant(Flight(itinerary, epochs_mjd, tuple(legs)))


def basis_at_any_launch_mass(flight: Flight) -> str | None:
    """Why an infeasible flight of `fly_in_turn` would stop a lighter ship too, if that is shown."""
    itinerary, legs = flight.itinerary, flight.legs
    if all(leg.status is Status.OK for leg in legs):
        # Near its thrust limit, a leg can end heavier for starting lighter.
        keeps_more = all(leg.costates[-1] < 1 and not leg.notes for leg in legs)
        return (
            "with the best extremal of each leg, and less mass at launch leaves less"
            if keeps_more
            else None
        )
    if itinerary.min_launch_kg == itinerary.max_launch_kg:
        return "and the launch mass is fixed"
    # No ship that starts this leg lighter could end with enough, even if it burnt nothing.
    stop = itinerary.departures[len(legs) - 1]
    ship = next(each for each in itinerary.ships if stop in each)
    later = (each.mass_jump_kg(flight.epochs_mjd) for each in itinerary.stops[stop + 1 : ship.stop])
    lightest_kg = itinerary.stops[ship[-1]].least_mass_kg(flight.epochs_mjd) - sum(later)
    if lightest_kg <= 0:
        return None
    lightest = solve_alone(itinerary, flight.epochs_mjd, len(legs) - 1, lightest_kg)
    return (
        f"and even {lightest_kg:.0f} kg cannot fly it"
        if lightest.status is Status.INFEASIBLE
        else None
    )


def check_propellant(flight: Flight) -> Flight:
    """Fail a flight that overspends, naming the leg on which the tank runs dry."""
    for ship, spare_kg in zip(flight.itinerary.ships, flight.spares_kg(), strict=True):
        if spare_kg >= 0:
            continue
        index = flight.itinerary.departures.index(ship[-2])
        lacking_kg = -spare_kg
        while flight.itinerary.departures[index] > ship[0]:
            lacking_kg -= flight.legs[index].propellant_kg or 0.0
            if lacking_kg <= 0:
                break
            index -= 1
        reason = f"the propellant runs out, and the ship ends {-spare_kg:.4g} kg short"
        return leg_fault(flight, index, Status.INFEASIBLE, reason)
    return flight
