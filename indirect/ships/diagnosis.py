"""What an optimisation says about its limits: their prices, or which one cannot be met."""

from dataclasses import replace

import numpy as np

from costates.layout import CARTESIAN, COSTATE, VELOCITY
from indirect.astro import units
from indirect.legs.result import Status
from indirect.ships import flyby
from indirect.ships.conditions import Conditions
from indirect.ships.fixed_epochs import leg_fault
from indirect.ships.flight import Flight, Price
from indirect.ships.multipoint import Iterate, Verdict

_NEGLIGIBLE, _CLEAR_BREACH = 1e-7, 1e-6


def diagnose(flight: Flight, conditions: Conditions, iterate: Iterate, verdict: Verdict) -> Flight:
    """The same flight, failed with the leg or limit that stands in the way."""
    if verdict is not Verdict.BLOCKED:
        reason = "the multipoint conditions did not converge; try other epochs"
        return replace(flight, status=Status.NOT_CONVERGED, reason=reason)
    failed = _obstacle(flight, conditions, iterate)
    if conditions.layout.flybys:  # they have many local optima, so nothing is ruled out
        reason = f"{failed.reason}, with the flyby directions that were tried"
        return replace(failed, status=Status.NOT_CONVERGED, reason=reason)
    return failed


def _obstacle(flight: Flight, conditions: Conditions, iterate: Iterate) -> Flight:
    flown, layout = iterate.flown, conditions.layout
    slacks, worst = conditions.slacks(flown), int(flown.misses.argmax())
    where = "at any epochs found near these" if layout.free_epochs else "at these epochs"
    reason = f"the craft cannot reach its target {where}"
    causes = [(flown.misses[worst], leg_fault(flight, worst, Status.INFEASIBLE, reason))]
    for stop, rows in conditions.flyby_rows.items():
        leg = flight.itinerary.departures.index(stop)
        reason = f"the flyby cannot join it to the leg before {where}"
        causes.append((-slacks[rows].min(), leg_fault(flight, leg, Status.INFEASIBLE, reason)))
    breach, failed = max(causes, key=lambda cause: cause[0])
    # A miss is charged as propellant, and either one presses on the limits: so this order.
    spares, rooms = slacks[conditions.spares], slacks[conditions.limit_rows]
    if breach > max(_CLEAR_BREACH, -spares.min() / 30 if layout.flybys else 0):
        return failed
    if spares.min() > -_CLEAR_BREACH and len(rooms):
        reason = f"no epochs allow {conditions.limits[rooms.argmin()].name}"
        return replace(flight, status=Status.INFEASIBLE, reason=reason)
    lacking_kg = -spares.min() * layout.mass_unit_kg
    reason = f"the propellant runs out {where}, about {lacking_kg:.3g} kg short"
    return leg_fault(
        flight, int(flown.chain.legs_of[spares.argmin()][-1]), Status.INFEASIBLE, reason
    )


def prices_of(conditions: Conditions, iterate: Iterate) -> tuple[Price, ...]:
    """What easing each active limit of a solved iterate is worth."""
    flown, itinerary = iterate.flown, conditions.layout.itinerary
    multipliers = iterate.multipliers(conditions)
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
