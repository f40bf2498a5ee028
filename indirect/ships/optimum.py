"""Optimise an itinerary from given epochs, and read the outcome as a flight."""

from dataclasses import replace

import numpy as np

from costates.layout import CARTESIAN, COSTATE, MASS, VELOCITY
from indirect.astro import units
from indirect.astro.constants import AU_KM
from indirect.astro.lambert import lambert_arcs
from indirect.legs.result import LegResult, Status
from indirect.legs.solve import solve_leg, solved
from indirect.legs.sun_distance import closest_approach, keeps_clear
from indirect.ships import flyby
from indirect.ships.chain import Chain, LegFailedError
from indirect.ships.conditions import Conditions
from indirect.ships.fixed_epochs import check_propellant, leg_fault, leg_of
from indirect.ships.flight import Flight, Price
from indirect.ships.itinerary import Itinerary, Score
from indirect.ships.multipoint import Iterate, Verdict, first_iterate, infeasibility, optimise
from indirect.ships.unknowns import Layout
from indirect.shooting.types import Floats

_MOST_PROPELLANT = Score("kg", per_final_kg=1.0)
_NEGLIGIBLE = 1e-7


def flyby_starts(chain: Chain, values: Floats) -> list[Floats]:
    """`values` with guesses for the flybys' excess velocities, from the adjoining Lambert arcs."""
    layout, states = chain.layout, chain.body_states(values)
    if not layout.flybys:
        return [values]

    def excesses(origin: int) -> Floats:
        duration, ends = values[origin + 1] - values[origin], states[origin : origin + 2]
        arcs = lambert_arcs(ends[0], ends[1], duration, int(duration))
        options = [np.array(arc[:2]) - ends[:, VELOCITY:] for arc in arcs]
        return min(
            options,
            key=lambda each: np.linalg.norm(each, axis=1).sum(),
            default=ends[:, VELOCITY:] / 10,
        )

    turning, straight = values.copy(), values.copy()
    for stop in layout.flybys:
        pair = np.array([excesses(stop - 1)[-1], excesses(stop)[0]]) + _NEGLIGIBLE
        speeds = np.linalg.norm(pair, axis=1, keepdims=True)
        turning[layout.inbound(stop)], turning[layout.outbound(stop)] = pair / speeds * speeds.min()
        straight[layout.inbound(stop)] = straight[layout.outbound(stop)] = pair.mean(axis=0)
    return [turning, straight]


def optimal_flight(itinerary: Itinerary, epochs_mjd: Floats, *, free_epochs: bool) -> Flight:
    """The best flight near these epochs; if they are fixed, the one that spares most propellant."""
    chain = Chain(Layout(itinerary, free_epochs=free_epochs))
    flights = []
    for values in flyby_starts(chain, chain.layout.start(epochs_mjd)):
        conditions = conditions_of(chain, values)
        try:
            flight = read_flight(
                conditions, *optimise(conditions, first_iterate(chain, conditions, values))
            )
        except LegFailedError as failure:
            reason = "no strategy converged; try other epochs"
            flight = leg_fault(
                Flight(itinerary, epochs_mjd, ()), failure.leg, Status.NOT_CONVERGED, reason
            )
        flights.append(flight if free_epochs else replace(flight, epochs_mjd=epochs_mjd, prices=()))
    return best_flight(flights)


def conditions_of(chain: Chain, values: Floats) -> Conditions:
    """The conditions for the mission's score or, at fixed epochs, for the most propellant."""
    free_epochs = chain.layout.is_free[0]
    return Conditions(
        chain, chain.layout.itinerary.score if free_epochs else _MOST_PROPELLANT, values
    )


def best_flight(flights: list[Flight]) -> Flight:
    """The first with the best score and then the most propellant, or else the very first."""
    flown = [flight for flight in flights if flight.status is Status.OK]
    return max(
        flown, key=lambda f: (round(f.score, 5), round(sum(f.spares_kg()), 3)), default=flights[0]
    )


def read_flight(conditions: Conditions, iterate: Iterate, verdict: Verdict) -> Flight:
    """Exact legs with hard ends from a solved iterate; otherwise what stands in the way."""
    flown, layout = iterate.flown, conditions.layout
    itinerary, epochs = layout.itinerary, layout.epochs_mjd(flown.values)
    flight = Flight(itinerary, epochs, (), state=iterate)
    if verdict is not Verdict.SOLVED:
        return _diagnose(flight, conditions, iterate, verdict)

    problems, legs = flown.chain.problems(flown.values, flown.chain.body_states(flown.values)), []
    problems["departure"]["state"][:, MASS] = flown.masses
    for index, soft in enumerate(flown.shots):
        if soft is None:
            legs.append(
                solve_leg(
                    leg_of(itinerary, epochs, index, flown.masses[index] * layout.mass_unit_kg)
                )
            )
            if legs[-1].status is not Status.OK:
                return leg_fault(flight, index, legs[-1].status, legs[-1].reason)
            continue
        shot = soft.posed(problems[index]).solved()
        if shot is None:
            return leg_fault(flight, index, Status.NOT_CONVERGED, "its end could not be made hard")
        if not keeps_clear(shot, itinerary.min_sun_distance_au):
            reason = (
                f"the optimum passes {closest_approach(shot):.4g} AU from the Sun, inside the limit"
            )
            return leg_fault(flight, index, Status.NOT_CONVERGED, reason)
        legs.append(
            LegResult(itinerary.leg_name(index), **solved(shot, layout.mass_unit_kg, "multipoint"))
        )
    residual = max(iterate.stationarity, *infeasibility(conditions, iterate))
    prices = _prices(conditions, iterate)
    return check_propellant(replace(flight, legs=tuple(legs), residual=residual, prices=prices))


def _diagnose(flight: Flight, conditions: Conditions, iterate: Iterate, verdict: Verdict) -> Flight:
    if verdict is Verdict.LOST:
        reason = "the multipoint conditions did not converge; try other epochs"
        return replace(flight, status=Status.NOT_CONVERGED, reason=reason)
    itinerary, flown, unit_kg = flight.itinerary, iterate.flown, conditions.layout.mass_unit_kg
    slacks, misses = conditions.slacks(flown), flown.misses
    where = "at any epochs near these" if conditions.layout.is_free[0] else "at these epochs"
    causes = {
        misses.max(): (
            int(misses.argmax()),
            f"it cannot be flown {where}, and ends {misses.max() * AU_KM:.3g} km or its like in speed from its target",
        )
    }
    for ship, legs in enumerate(flown.chain.legs_of):
        lacking = -slacks[conditions.spares][ship]
        reason = f"the propellant runs out {where}, about {lacking * unit_kg:.3g} kg short"
        # A miss is charged as propellant too, and is then the deeper cause.
        causes[lacking / 30] = int(legs[-1]), reason
    for stop, rows in conditions.flyby_rows.items():
        reason = f"the flyby cannot join it to the leg before {where}"
        causes[-slacks[rows].min()] = itinerary.departures.index(stop), reason
    worst, (leg, reason) = max(causes.items())
    for limit, slack in zip(conditions.limits, slacks[conditions.limit_rows], strict=True):
        if -slack > worst:
            return replace(flight, status=Status.INFEASIBLE, reason=f"no epochs allow {limit.name}")
    return leg_fault(flight, leg, Status.INFEASIBLE, reason)


def _prices(conditions: Conditions, iterate: Iterate) -> tuple[Price, ...]:
    flown, itinerary = iterate.flown, conditions.layout.itinerary
    multipliers = iterate.penalty.multipliers(conditions.slacks(flown))
    worth, by_mass = conditions.worth(multipliers), conditions.mass_prices(flown, multipliers)
    prices = [
        Price(limit.name, each, "day")
        for limit, each in zip(conditions.limits, worth[conditions.limit_rows], strict=True)
    ]
    for number, (ship, legs) in enumerate(zip(itinerary.ships, flown.chain.legs_of, strict=True)):
        whose, final = itinerary.whose(ship[0]), by_mass[number] * conditions.score_unit
        prices.append(
            Price(f"propellant at the end{whose}", final / conditions.layout.mass_unit_kg, "kg")
        )
        prices.append(Price(f"the launch mass{whose}", worth[conditions.launch_caps][number], "kg"))
        for stop, leg, point in ((ship[0], legs[0], 0), (ship[-1], legs[-1], -1)):
            if (shot := flown.shots[leg]) and itinerary.stops[stop].free_excess_km_s:
                costate = np.linalg.norm(shot.end_points()[point, COSTATE:][VELOCITY:CARTESIAN])
                gain = final * flown.slopes.weights[leg] * costate / units.SPEED_KM_S
                prices.append(
                    Price(f"the excess speed of the {itinerary.label(stop)}", gain, "km/s")
                )
    for stop, rows in conditions.flyby_rows.items():
        label = itinerary.label(stop)
        prices.append(
            Price(
                f"the turn at the lowest periapsis of the {label}",
                worth[rows][flyby.PERIAPSIS],
                "km/s",
            )
        )
        prices.append(
            Price(f"the excess speed of the {label}", worth[rows][flyby.SPEED_LIMIT], "km/s")
        )
    return tuple(replace(p, worth=float(p.worth)) for p in prices if p.worth > _NEGLIGIBLE)
