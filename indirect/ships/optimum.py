"""Optimise an itinerary from given epochs, and read the outcome as a flight."""

from contextlib import suppress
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
    relaxed,
)
from indirect.ships.unknowns import Layout
from indirect.shooting.arcs import from_burns
from indirect.shooting.shot import TOLERANCE, Budget
from indirect.shooting.types import Floats

_MOST_PROPELLANT = Score("kg", per_final_kg=1.0)
_STAYS_SOFT = "its end could not be made hard"
_NEGLIGIBLE = 1e-7
# Of the greatest launch mass. Legs that only a light ship can fly give a heavy one no first guess.
_LAUNCH_SHARES = (1.0, 0.55, 0.3)
_RESTARTS = 2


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
    """The best flight near these epochs; if they are fixed, the one that spares most propellant.

    `rescues` limits the slow solves of legs whose warm start fails. Where it, or a score to beat,
    shows that this is one start among many, a failure is not tried again with lighter launches.
    """
    chain = Chain(Layout(itinerary, free_epochs=free_epochs), rescues)
    layout, flights = chain.layout, []
    is_only_start = rescues == np.inf and to_beat == -np.inf
    can_lighten = is_only_start and layout.is_free[layout.launch_masses].any()
    for share in _LAUNCH_SHARES if can_lighten else _LAUNCH_SHARES[:1]:
        for values in flyby_starts(chain, layout.start(epochs_mjd)):
            values[layout.launch_masses] = max(share, itinerary.min_launch_kg / layout.mass_unit_kg)
            flight = flight_near(chain, values, to_beat=to_beat)
            if not free_epochs:
                flight = replace(flight, epochs_mjd=epochs_mjd, prices=())
            if flight.status is Status.OK:
                return flight
            flights.append(flight)
        if flights[-1].status is Status.INFEASIBLE or layout.flybys:
            break
    return flights[-1] if flights[-1].status is Status.INFEASIBLE else flights[0]


def flight_near(
    chain: Chain, values: Floats, *, to_beat: float = -np.inf, is_rough: bool = True
) -> Flight:
    """Optimise from some unknowns, with no guess for the legs."""
    conditions, layout = conditions_of(chain, values), chain.layout
    try:
        start = first_iterate(conditions, values, is_rough=is_rough)
    except LegFailedError as failure:
        flight = Flight(layout.itinerary, layout.epochs_mjd(values), ())
        reason = "no strategy converged; try other epochs"
        return leg_fault(flight, failure.leg, Status.NOT_CONVERGED, reason)
    iterate, verdict = optimise(conditions, start, to_beat=to_beat)
    with suppress(LegFailedError):
        for _ in range(_RESTARTS):
            if verdict is Verdict.LOST and chain.rescues_left == np.inf:
                start = relaxed(conditions, iterate)
                iterate, verdict = optimise(conditions, start, to_beat=to_beat)
    return _finished(conditions, iterate, verdict, TOLERANCE)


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


def flight_from(conditions: Conditions, start: Iterate, accuracy: float = TOLERANCE) -> Flight:
    """Optimise from an iterate. The flight's `state` is the last one."""
    return _finished(conditions, *optimise(conditions, start, accuracy), accuracy)


def _finished(
    conditions: Conditions, iterate: Iterate, verdict: Verdict, accuracy: float
) -> Flight:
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
        hard = soft.posed(problems[index])
        # Newton's first, loose flight can spoil a guess that is a solution already.
        shot = hard.solved() or hard.solved(jacobians=0)
        shot = shot or from_burns(soft, problems[index], Budget())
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
