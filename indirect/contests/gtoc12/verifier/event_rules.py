"""Rules that one launch, rendezvous or flyby must obey by itself."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from indirect.arrays import SPACE, Floats
from indirect.astro.bodies import Body, Planet
from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.constants import EARTH, MAX_EXCESS_SPEED_KM_S, PLANETS
from indirect.contests.gtoc12.solution import Event, State
from indirect.contests.gtoc12.verifier.tolerances import check_miss, miss_between
from indirect.contests.verdict import Finding, Miss
from indirect.missions.sequence import LAUNCH


def check_event(event: Event, body: Body) -> Iterator[Finding]:
    """Yield the violations of an event at `body`, apart from those of miners and cargo."""
    yield from _check_continuity(event)
    yield from _check_meets_body(event, body)
    if event.body == LAUNCH:
        yield from _check_launch(event)
    elif not event.is_rendezvous:
        yield from _check_flyby(event, PLANETS[event.body])


def excess_velocity_km_s(state: State, planet: Planet) -> Floats:
    """Return the ship's velocity relative to a planet."""
    return state.velocity_km_s - planet.state(state.epoch_mjd)[SPACE:]


def _check_continuity(event: Event) -> Iterator[Finding]:
    before, after = event.before, event.after
    if before.epoch_mjd != after.epoch_mjd:
        epochs = f"MJD {before.epoch_mjd} and {after.epoch_mjd}"
        message = f"the event's two lines have different epochs, {epochs}"
        yield Finding(after.line, "jump-epoch", message)
    jump = miss_between(before, after)
    if not event.is_rendezvous:
        jump = replace(jump, velocity_km_s=0.0)  # launches and flybys have their own rules for it
    if event.is_rendezvous or event.body == EARTH:
        jump = replace(jump, mass_kg=0.0)  # the mining rules account for it
    yield from check_miss(jump, after.line, "jump", "the event's two lines")


def _check_meets_body(event: Event, body: Body) -> Iterator[Finding]:
    name = f"asteroid {event.body}" if event.is_rendezvous else body.name
    for state in (event.before, event.after):
        position_km, velocity_km_s = np.split(body.state(state.epoch_mjd), 2)
        moves_with_body = event.is_rendezvous or (event.body == LAUNCH and state is event.before)
        speed_km_s = math.dist(state.velocity_km_s, velocity_km_s) if moves_with_body else 0.0
        miss = Miss(math.dist(state.position_km, position_km), speed_km_s)
        yield from check_miss(miss, state.line, "body", f"the ship and {name}")


def _check_launch(launch: Event) -> Iterator[Finding]:
    before, after = launch.before, launch.after
    if before.mass_kg > (most_kg := constants.MAX_LAUNCH_MASS_KG):
        message = f"the launch mass is {before.mass_kg} kg; the limit is {most_kg:g} kg"
        yield Finding(before.line, "launch-mass", message)
    # The organisers take Earth's velocity from the first line, not from the ephemeris.
    speed, most = math.dist(after.velocity_km_s, before.velocity_km_s), MAX_EXCESS_SPEED_KM_S
    if speed > most:
        message = f"the excess speed at launch is {speed} km/s; the limit is {most:g} km/s"
        yield Finding(after.line, "launch-speed", message)


def _check_flyby(flyby: Event, planet: Planet) -> Iterator[Finding]:
    inbound = excess_velocity_km_s(flyby.before, planet)
    outbound = excess_velocity_km_s(flyby.after, planet)
    speed_in, speed_out = math.hypot(*inbound), math.hypot(*outbound)
    line, name = flyby.after.line, f"the flyby of {planet.name}"
    if abs(speed_out - speed_in) > (tolerance := constants.VELOCITY_TOLERANCE_KM_S):
        fault = f"{name} changes the excess speed from {speed_in:.6f} to {speed_out:.6f} km/s"
        yield Finding(line, "flyby-speed", f"{fault}; the tolerance is {tolerance:g} km/s")
    turn = math.atan2(math.hypot(*np.cross(inbound, outbound)), inbound @ outbound)
    eccentricity = 1.0 + planet.min_periapsis_km * speed_in**2 / planet.mu_km3_s2
    max_turn = 2.0 * math.asin(1.0 / eccentricity)
    if turn > max_turn:
        fault = f"{name} turns the excess velocity by {math.degrees(turn)} deg"
        limit = f"a periapsis of {planet.min_periapsis_km:g} km allows {math.degrees(max_turn)} deg"
        yield Finding(line, "flyby-turn", f"{fault}; {limit}")
