"""A trajectory as a script for NASA's General Mission Analysis Tool."""

from collections.abc import Iterator

from indirect.arrays import Floats
from indirect.astro.bodies import Body
from indirect.astro.central_body import SUN
from indirect.astro.constants import G0_M_S2
from indirect.contests.astromin import constants
from indirect.contests.astromin.constants import EARTH, ISP_S
from indirect.contests.astromin.events import Event, last_stay_days
from indirect.contests.replay import after_impulse
from indirect.output.ephemeris import gmat_words as gmat

_ENGINE = {"DecrementMass": "true", "Tank": "{Fuel}", "Isp": ISP_S, "GravitationalAccel": G0_M_S2}


def gmat_script(excess_km_s: Floats, events: list[Event]) -> str:
    """A script that flies the impulses under the Sun alone, with each body as a craft that coasts.

    It reports the state at each event, and then the position of the body there.
    """
    mjd, bodies = events[0].mjd, [*dict.fromkeys(event.body for event in events if event.body)]
    lines = gmat.surroundings(SUN, "astromin.txt")
    lines += gmat.craft(
        mjd,
        after_impulse(EARTH.state(mjd), excess_km_s),
        constants.DRY_MASS_KG,
        constants.PROPELLANT_KG,
    )
    for body in bodies:
        lines += gmat.spacecraft(_name(body), mjd, body.state(mjd))
    for number, event in enumerate(events, start=1):
        impulse = dict(zip(gmat.BURN_AXES, event.impulse_km_s.tolist(), strict=True))
        fields = {"CoordinateSystem": gmat.FRAME, **impulse, **_ENGINE}
        lines += gmat.resource("ImpulsiveBurn", f"Burn{number}", **fields)
    return "\n".join(
        [*lines, "BeginMissionSequence;", *_commands(events, [*map(_name, bodies)]), ""]
    )


def _name(body: Body) -> str:
    return "ContestEarth" if body == EARTH else f"Asteroid{body.id}"


def _commands(events: list[Event], others: list[str]) -> Iterator[str]:
    mjd = events[0].mjd
    for number, event in enumerate(events, start=1):
        yield f"\n% {event.action}" + (f": body {event.body.id}" if event.body else "")
        if event.mjd > mjd:
            yield gmat.propagate(event.mjd - mjd, *others)
        if event.loaded_kg:
            yield f"Craft.DryMass = {constants.DRY_MASS_KG + event.loaded_kg!r};"
        yield f"Maneuver Burn{number}(Craft);"
        yield (report := gmat.report(_name(event.body) if event.body else "Craft"))
        mjd = event.mjd
    if days := last_stay_days(events):
        yield from ("\n% the last stay", gmat.propagate(days, *others), report)
