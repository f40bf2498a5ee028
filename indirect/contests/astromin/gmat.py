"""A voyage as a script for NASA's General Mission Analysis Tool."""

from collections.abc import Iterator

import numpy as np

from costates.layout import SPACE
from indirect.astro.constants import G0_M_S2, MU_SUN_KM3_S2
from indirect.contests.astromin import constants
from indirect.contests.astromin.events import Event
from indirect.shooting.types import Floats

_GMAT_MJD_OFFSET = 29999.5  # GMAT counts from the Julian date 2430000
_COMPONENTS = ("X", "Y", "Z", "VX", "VY", "VZ")
_REPORTED = ("TDBModJulian", *(f"SunEcliptic.{name}" for name in _COMPONENTS), "TotalMass")


def gmat_script(excess_km_s: Floats, events: list[Event]) -> str:
    """A script that flies the impulses under the Sun alone, and reports each event's state."""
    state = constants.EARTH.state(events[0].mjd) + np.append(np.zeros(SPACE), excess_km_s)
    lines = [f"Sun.Mu = {MU_SUN_KM3_S2!r};", ""]
    lines += _resource("CoordinateSystem", "SunEcliptic", Origin="Sun", Axes="MJ2000Ec")
    lines += _resource(
        "ChemicalTank",
        "Fuel",
        AllowNegativeFuelMass="true",  # the last impulse empties it, to rounding
        FuelMass=constants.LAUNCH_MASS_KG - constants.DRY_MASS_KG,
        Volume=3.0,
    )
    lines += _resource(
        "Spacecraft",
        "Craft",
        DateFormat="TDBModJulian",
        Epoch=f"'{events[0].mjd - _GMAT_MJD_OFFSET!r}'",
        CoordinateSystem="SunEcliptic",
        DisplayStateType="Cartesian",
        **dict(zip(_COMPONENTS, state.tolist(), strict=True)),
        DryMass=constants.DRY_MASS_KG,
        Tanks="{Fuel}",
    )
    lines += _resource(
        "ForceModel", "SunOnly", CentralBody="Sun", PointMasses="{Sun}", Drag="None", SRP="Off"
    )
    lines += _resource(
        "Propagator", "Coast", FM="SunOnly", Type="RungeKutta89", Accuracy=1e-12, MaxStep=86400
    )
    for number, event in enumerate(events, start=1):
        lines += _resource(
            "ImpulsiveBurn",
            f"Burn{number}",
            CoordinateSystem="SunEcliptic",
            **{
                f"Element{axis}": value
                for axis, value in enumerate(event.impulse_km_s.tolist(), start=1)
            },
            DecrementMass="true",
            Tank="{Fuel}",
            Isp=constants.ISP_S,
            GravitationalAccel=G0_M_S2,
        )
    lines += _resource("ReportFile", "Events", Filename="'astromin.txt'", Precision=16)
    return "\n".join([*lines, "BeginMissionSequence;", *_commands(events), ""])


def _resource(kind: str, name: str, **fields: object) -> list[str]:
    return [
        f"Create {kind} {name};",
        *(f"{name}.{key} = {value};" for key, value in fields.items()),
        "",
    ]


def _commands(events: list[Event]) -> Iterator[str]:
    mjd = events[0].mjd
    for number, event in enumerate(events, start=1):
        yield f"\n% {event.action}" + (f": body {event.body.id}" if event.body else "")
        if event.mjd > mjd:
            yield f"Propagate Coast(Craft) {{Craft.ElapsedDays = {event.mjd - mjd!r}}};"
        if event.loaded_kg:
            yield f"Craft.DryMass = {constants.DRY_MASS_KG + event.loaded_kg!r};"
        yield f"Maneuver Burn{number}(Craft);"
        yield f"Report Events {' '.join(f'Craft.{name}' for name in _REPORTED)};"
        mjd = event.mjd
