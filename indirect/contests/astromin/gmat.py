"""A trajectory as a script for NASA's General Mission Analysis Tool."""

from collections.abc import Iterator

from indirect.arrays import Floats
from indirect.astro.central_body import SUN
from indirect.astro.constants import G0_M_S2
from indirect.contests.astromin import constants
from indirect.contests.astromin.constants import ISP_S
from indirect.contests.astromin.events import Event
from indirect.contests.replay import after_impulse
from indirect.output.ephemeris import gmat_words as gmat

_ENGINE = {"DecrementMass": "true", "Tank": "{Fuel}", "Isp": ISP_S, "GravitationalAccel": G0_M_S2}


def gmat_script(excess_km_s: Floats, events: list[Event]) -> str:
    """A script that flies the impulses under the Sun alone, and reports each event's state."""
    state = after_impulse(constants.EARTH.state(events[0].mjd), excess_km_s)
    lines = gmat.surroundings(SUN, "astromin.txt")
    lines += gmat.craft(events[0].mjd, state, constants.DRY_MASS_KG, constants.PROPELLANT_KG)
    for number, event in enumerate(events, start=1):
        impulse = dict(zip(gmat.BURN_AXES, event.impulse_km_s.tolist(), strict=True))
        fields = {"CoordinateSystem": gmat.FRAME, **impulse, **_ENGINE}
        lines += gmat.resource("ImpulsiveBurn", f"Burn{number}", **fields)
    return "\n".join([*lines, "BeginMissionSequence;", *_commands(events), ""])


def _commands(events: list[Event]) -> Iterator[str]:
    mjd = events[0].mjd
    for number, event in enumerate(events, start=1):
        yield f"\n% {event.action}" + (f": body {event.body.id}" if event.body else "")
        if event.mjd > mjd:
            yield gmat.propagate(event.mjd - mjd)
        if event.loaded_kg:
            yield f"Craft.DryMass = {constants.DRY_MASS_KG + event.loaded_kg!r};"
        yield f"Maneuver Burn{number}(Craft);"
        yield gmat.REPORT
        mjd = event.mjd
