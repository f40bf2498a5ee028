"""Optimise an itinerary from given epochs, and read the outcome as a flight."""

from dataclasses import replace

import numpy as np

from costates.layout import MASS, VELOCITY
from indirect.astro.lambert import lambert_arcs
from indirect.legs.result import LegResult, Status
from indirect.legs.solve import solve_leg, solved
from indirect.legs.sun_distance import closest_approach, keeps_clear
from indirect.ships.chain import Chain
from indirect.ships.conditions import Conditions
from indirect.ships.diagnosis import diagnose, prices_of
from indirect.ships.fixed_epochs import check_propellant, leg_fault, leg_of
from indirect.ships.flight import Flight
from indirect.ships.flown import LegFailedError
from indirect.ships.itinerary import Itinerary, Score
from indirect.ships.multipoint import (
    Iterate,
    Verdict,
    first_iterate,
    infeasibility,
    optimise,
)
from indirect.ships.unknowns import Layout
from indirect.shooting.shot import TOLERANCE
from indirect.shooting.types import Floats

_MOST_PROPELLANT = Score("kg", per_final_kg=1.0)
_STAYS_SOFT = "its end could not be made hard"
_NEGLIGIBLE = 1e-7


def flyby_starts(chain: Chain, values: Floats) -> list[Floats]:
    """`values` with guesses for the flybys' excess velocities, from the adjoining Lambert arcs."""
    layout = chain.layout
    if not layout.flybys:
        return [values]
    states = chain.body_states(values)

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


def optimal_flight(
    itinerary: Itinerary,
    epochs_mjd: Floats,
    *,
    free_epochs: bool,
    to_beat: float = -np.inf,
    rescues: float = np.inf,
) -> Flight:
    """The best flight near these epochs; if they are fixed, the one that spares most propellant."""
    chain = Chain(Layout(itinerary, free_epochs=free_epochs), rescues)
    flights = []
    for values in flyby_starts(chain, chain.layout.start(epochs_mjd)):
        conditions = conditions_of(chain, values)
        try:
            start = first_iterate(conditions, values)
            flight = flight_from(conditions, start, to_beat=to_beat)
        except LegFailedError as failure:
            reason = "no strategy converged; try other epochs"
            flight = Flight(itinerary, epochs_mjd, ())
            flight = leg_fault(flight, failure.leg, Status.NOT_CONVERGED, reason)
        flights.append(flight if free_epochs else replace(flight, epochs_mjd=epochs_mjd, prices=()))
        if flight.status is Status.OK:
            break
    return best_flight(flights)


def conditions_of(chain: Chain, values: Floats) -> Conditions:
    """The conditions for the mission's score or, at fixed epochs, for the most propellant."""
    free_epochs = chain.layout.free_epochs
    return Conditions(
        chain, chain.layout.itinerary.score if free_epochs else _MOST_PROPELLANT, values
    )


def best_flight(flights: list[Flight]) -> Flight:
    """The first with the best score and then the most propellant, or else the very first."""
    flown = [flight for flight in flights if flight.status is Status.OK]
    return max(
        flown, key=lambda f: (round(f.score, 5), round(sum(f.spares_kg()), 3)), default=flights[0]
    )


def flight_from(
    conditions: Conditions, start: Iterate, accuracy: float = TOLERANCE, to_beat: float = -np.inf
) -> Flight:
    """Optimise from an iterate. The flight's `state` is the last one."""
    iterate, verdict = optimise(conditions, start, accuracy, to_beat)
    flight = _read_flight(conditions, iterate, verdict)
    # A leg that only coasts or only thrusts cannot correct its own miss, so that must shrink.
    while flight.reason.endswith(_STAYS_SOFT) and accuracy > TOLERANCE / 50:
        accuracy /= 8
        iterate, verdict = optimise(conditions, iterate, accuracy)
        flight = _read_flight(conditions, iterate, verdict)
    return flight


def _read_flight(conditions: Conditions, iterate: Iterate, verdict: Verdict) -> Flight:
    """Exact legs with hard ends from a solved iterate; otherwise what stands in the way."""
    flown, layout = iterate.flown, conditions.layout
    itinerary, epochs = layout.itinerary, layout.epochs_mjd(flown.values)
    flight = Flight(itinerary, epochs, (), state=iterate)
    if verdict is not Verdict.SOLVED:
        return diagnose(flight, conditions, iterate, verdict)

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
            return leg_fault(flight, index, Status.NOT_CONVERGED, _STAYS_SOFT)
        if not keeps_clear(shot, itinerary.min_sun_distance_au):
            reason = (
                f"the optimum passes {closest_approach(shot):.4g} AU from the Sun, inside the limit"
            )
            return leg_fault(flight, index, Status.NOT_CONVERGED, reason)
        legs.append(
            LegResult(itinerary.leg_name(index), **solved(shot, layout.mass_unit_kg, "multipoint"))
        )
    residual = max(iterate.stationarity, *infeasibility(conditions, iterate))
    prices = prices_of(conditions, iterate)
    return check_propellant(replace(flight, legs=tuple(legs), residual=residual, prices=prices))
