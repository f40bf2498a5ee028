"""A trajectory as a script for NASA's General Mission Analysis Tool."""

from collections.abc import Iterator

from indirect.arrays import Floats
from indirect.astro.constants import G0_M_S2, MU_SUN_KM3_S2
from indirect.contests.astromin import constants
from indirect.contests.astromin.constants import ISP_S
from indirect.contests.astromin.events import Event
from indirect.contests.replay import after_impulse

_GMAT_MJD_OFFSET = 29999.5  # GMAT counts from the Julian date 2430000
_COMPONENTS, _BURN_AXES = ("X", "Y", "Z", "VX", "VY", "VZ"), ("Element1", "Element2", "Element3")
_INTEGRATOR = {"Type": "RungeKutta89", "Accuracy": 1e-12, "MaxStep": 86400}  # as tight as `replay`
_ENGINE = {"DecrementMass": "true", "Tank": "{Fuel}", "Isp": ISP_S, "GravitationalAccel": G0_M_S2}
_REPORTED = ("TDBModJulian", *(f"SunEcliptic.{name}" for name in _COMPONENTS), "TotalMass")


def gmat_script(excess_km_s: Floats, events: list[Event]) -> str:
    """A script that flies the impulses under the Sun alone, and reports each event's state."""
    state = after_impulse(constants.EARTH.state(events[0].mjd), excess_km_s)
    lines = [f"Sun.Mu = {MU_SUN_KM3_S2!r};", ""]
    lines += _resource("CoordinateSystem", "SunEcliptic", Origin="Sun", Axes="MJ2000Ec")
    # The last impulse empties the tank, to rounding.
    tank = {"AllowNegativeFuelMass": "true", "FuelMass": constants.PROPELLANT_KG, "Volume": 3.0}
    lines += _resource("ChemicalTank", "Fuel", **tank)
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
    forces = {"CentralBody": "Sun", "PointMasses": "{Sun}", "Drag": "None", "SRP": "Off"}
    lines += _resource("ForceModel", "SunOnly", **forces)
    lines += _resource("Propagator", "Coast", FM="SunOnly", **_INTEGRATOR)
    for number, event in enumerate(events, start=1):
        impulse = dict(zip(_BURN_AXES, event.impulse_km_s.tolist(), strict=True))
        fields = {"CoordinateSystem": "SunEcliptic", **impulse, **_ENGINE}
        lines += _resource("ImpulsiveBurn", f"Burn{number}", **fields)
    lines += _resource("ReportFile", "Events", Filename="'astromin.txt'", Precision=16)
    return "\n".join([*lines, "BeginMissionSequence;", *_commands(events), ""])


def _resource(kind: str, name: str, **fields: object) -> list[str]:
    settings = [f"{name}.{key} = {value};" for key, value in fields.items()]
    return [f"Create {kind} {name};", *settings, ""]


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
