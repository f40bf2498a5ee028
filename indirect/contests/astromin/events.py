"""A trajectory as a list of events in physical units, and its check by numerical propagation."""

import math
from collections.abc import Iterator
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from costates.layout import SPACE
from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.contests import units
from indirect.contests.astromin import constants
from indirect.contests.astromin.trajectory import Trajectory
from indirect.contests.replay import after_impulse, replay, separation

_POSITION_KM, _VELOCITY_KM_S = 10.0, 1e-5  # the miss allowed at a rendezvous, as in GTOC11
_ROUNDING_KG = 1e-6  # by which an emptied tank may fall below zero


class Action(StrEnum):
    """What an impulse is for."""

    LAUNCH = "launch"
    DEPART = "depart"
    CORRECT = "correct"
    ARRIVE = "arrive"


class Event(NamedTuple):
    """An impulse (km/s), the mass loaded just before it, and the mass after it.

    `body` is the one that is left or met, or None in mid-course.
    """

    action: Action
    mjd: float
    body: Body | None
    impulse_km_s: Floats
    loaded_kg: float
    mass_kg: float


def launch_excess_km_s(trajectory: Trajectory) -> Floats:
    """The velocity that the launcher gives."""
    leg = trajectory.legs[0]
    return (leg.arcs[0][0] - leg.departure[SPACE:] - leg.impulses[0]) * units.SPEED_KM_S


def events_of(trajectory: Trajectory) -> list[Event]:
    """Everything that the craft does after it leaves the launcher."""
    events, mass_kg = [], constants.LAUNCH_MASS_KG
    for index, leg in enumerate(trajectory.legs):
        origin, target = trajectory.bodies[index : index + 2]
        middle = [(Action.CORRECT, None)] * (len(leg.waypoints) - 2)
        leaving = Action.DEPART if index else Action.LAUNCH
        stops = [(leaving, origin), *middle, (Action.ARRIVE, target)]
        impulses = leg.impulses * units.SPEED_KM_S
        for (action, body), (time, _), impulse in zip(stops, leg.waypoints, impulses, strict=True):
            mjd = float(trajectory.epochs_mjd[index, 0]) + time * units.TIME_DAYS
            loaded_kg = trajectory.mined_kg if action is Action.DEPART else 0.0
            ratio = math.exp(-np.linalg.norm(impulse) / constants.EXHAUST_SPEED_KM_S)
            mass_kg = (mass_kg + loaded_kg) * ratio
            events.append(Event(action, mjd, body, impulse, loaded_kg, mass_kg))
    return events


def last_stay_days(events: list[Event]) -> float:
    """How long the craft stays after its last event: a tour ends with a stay too."""
    return 0.0 if events[-1].body == constants.EARTH else constants.MIN_STAY_DAYS


class Audit(NamedTuple):
    """What one unbroken numerical propagation of the events shows."""

    violations: list[str]
    largest_miss_km: float


def audit(excess_km_s: Floats, events: list[Event], return_km_s: float) -> Audit:
    """Check every rendezvous, stay and mass, from the launch state and the impulses alone."""
    mjd = events[0].mjd
    state = after_impulse(constants.EARTH.state(mjd), excess_km_s)
    violations, misses = [*_schedule_faults(excess_km_s, events)], [0.0]
    propellant_kg, rest_kg = constants.PROPELLANT_KG, constants.DRY_MASS_KG
    for event in events:
        before = replay(state, event.mjd - mjd)[0]
        state, mjd = after_impulse(before, event.impulse_km_s), event.mjd
        rest_kg += event.loaded_kg
        burnt = -math.expm1(-np.linalg.norm(event.impulse_km_s) / constants.EXHAUST_SPEED_KM_S)
        propellant_kg -= burnt * (rest_kg + propellant_kg)
        is_dry = propellant_kg < -_ROUNDING_KG
        if is_dry or not math.isclose(rest_kg + propellant_kg, event.mass_kg):
            violations.append(f"at MJD {mjd:.3f} the mass is wrong, or the tank is dry")
        if (body := event.body) and event.action is not Action.LAUNCH:
            together = before if event.action is Action.DEPART else state
            distance, speed = separation(together, body.state(mjd))
            allowed = _VELOCITY_KM_S + return_km_s * (body == constants.EARTH)
            misses.append(distance)
            if not (distance <= _POSITION_KM and speed <= allowed):
                miss = f"{distance:.3g} km and {speed:.3g} km/s"
                violations.append(f"{body.name} is missed by {miss}")
    if (days := last_stay_days(events)) and (body := events[-1].body):
        misses.append(distance := separation(replay(state, days)[0], body.state(mjd + days))[0])
        if not distance <= _POSITION_KM:
            violations.append(
                f"the craft drifts {distance:.3g} km from {body.name} in its last stay"
            )
    return Audit(violations, max(misses))


def _schedule_faults(excess_km_s: Floats, events: list[Event]) -> Iterator[str]:
    opens, closes = constants.LAUNCH_WINDOW_MJD
    flight_days = events[-1].mjd - events[0].mjd
    if not opens <= events[0].mjd <= closes or flight_days > constants.MAX_FLIGHT_DAYS:
        yield "the launch is outside its window, or the flight is over 20 years"
    if np.linalg.norm(excess_km_s) > constants.MAX_EXCESS_SPEED_KM_S:
        yield "the launch is too fast"
    for arrival, departure in pairwise(events):
        is_short = departure.mjd - arrival.mjd < constants.MIN_STAY_DAYS
        if departure.action is Action.DEPART and is_short:
            yield f"the stay that ends at MJD {departure.mjd:.3f} is too short"
