"""A voyage as a list of events in physical units, and its check by numerical propagation."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from costates.layout import SPACE
from indirect.astro.bodies import Body
from indirect.contests import units
from indirect.contests.astromin import constants
from indirect.contests.astromin.voyage import Voyage
from indirect.contests.replay import replay
from indirect.shooting.types import Floats

_POSITION_KM, _VELOCITY_KM_S = 10.0, 1e-5


class Event(NamedTuple):
    """An impulse (km/s), the mass loaded just before it, and the mass after it.

    `body` is the one that is left or met, or None in mid-course.
    """

    action: str
    mjd: float
    body: Body | None
    impulse_km_s: Floats
    loaded_kg: float
    mass_kg: float


def launch_excess_km_s(voyage: Voyage) -> Floats:
    """The velocity that the launcher gives."""
    leg = voyage.legs[0]
    return (leg.arcs[0][0] - leg.departure[SPACE:] - leg.impulses[0]) * units.SPEED_KM_S


def events_of(voyage: Voyage) -> list[Event]:
    """Everything that the craft does after it leaves the launcher."""
    events, mass_kg = [], constants.LAUNCH_MASS_KG
    for index, (leg, (depart_mjd, _)) in enumerate(
        zip(voyage.legs, voyage.epochs_mjd.tolist(), strict=True)
    ):
        middle = [("correct", None)] * (len(leg.waypoints) - 2)
        stops = [
            ("depart" if index else "launch", voyage.bodies[index]),
            *middle,
            ("arrive", voyage.bodies[index + 1]),
        ]
        for (action, body), (time, _), impulse in zip(
            stops, leg.waypoints, leg.impulses * units.SPEED_KM_S, strict=True
        ):
            loaded_kg = voyage.mined_kg if action == "depart" else 0.0
            mass_kg = (mass_kg + loaded_kg) * math.exp(
                -np.linalg.norm(impulse) / constants.EXHAUST_SPEED_KM_S
            )
            events.append(
                Event(
                    action, depart_mjd + time * units.TIME_DAYS, body, impulse, loaded_kg, mass_kg
                )
            )
    return events


class Audit(NamedTuple):
    """What one unbroken numerical propagation of the events shows."""

    violations: list[str]
    largest_miss_km: float


def audit(excess_km_s: Floats, events: list[Event], return_km_s: float) -> Audit:
    """Check every rendezvous, stay and mass, from the launch state and the impulses alone."""
    state = constants.EARTH.state(events[0].mjd) + np.append(np.zeros(SPACE), excess_km_s)
    violations, misses = [*_schedule_faults(excess_km_s, events)], [0.0]
    mjd, propellant_kg, rest_kg = (
        events[0].mjd,
        constants.LAUNCH_MASS_KG - constants.DRY_MASS_KG,
        constants.DRY_MASS_KG,
    )
    for event in events:
        before = replay(state, event.mjd - mjd)[0]
        state, mjd = before + np.append(np.zeros(SPACE), event.impulse_km_s), event.mjd
        rest_kg += event.loaded_kg
        burnt = -math.expm1(-np.linalg.norm(event.impulse_km_s) / constants.EXHAUST_SPEED_KM_S)
        propellant_kg -= burnt * (rest_kg + propellant_kg)
        if propellant_kg < -1e-6 or not math.isclose(rest_kg + propellant_kg, event.mass_kg):
            violations.append(f"at MJD {mjd:.3f} the mass is wrong, or the tank is dry")
        if event.body and event.action != "launch":
            together = before if event.action == "depart" else state
            distance, speed = np.linalg.norm(
                (together - event.body.state(mjd)).reshape(2, SPACE), axis=1
            )
            allowed = _VELOCITY_KM_S + return_km_s * (event.body == constants.EARTH)
            misses.append(float(distance))
            if not (distance <= _POSITION_KM and speed <= allowed):
                violations.append(
                    f"{event.body.name} is missed by {distance:.3g} km and {speed:.3g} km/s"
                )
    return Audit(violations, max(misses))


def _schedule_faults(excess_km_s: Floats, events: list[Event]) -> Iterator[str]:
    opens, closes = constants.LAUNCH_WINDOW_MJD
    if (
        not opens <= events[0].mjd <= closes
        or events[-1].mjd - events[0].mjd > constants.MAX_FLIGHT_DAYS
    ):
        yield "the launch is outside its window, or the flight is over 20 years"
    if np.linalg.norm(excess_km_s) > constants.MAX_EXCESS_SPEED_KM_S:
        yield "the launch is too fast"
    for arrival, departure in pairwise(events):
        if departure.action == "depart" and departure.mjd - arrival.mjd < constants.MIN_STAY_DAYS:
            yield f"the stay that ends at MJD {departure.mjd:.3f} is too short"
