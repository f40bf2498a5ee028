"""The parts that any script for NASA's General Mission Analysis Tool has."""

from indirect.arrays import SPACE, Floats
from indirect.astro.central_body import CentralBody

COMPONENTS, BURN_AXES = ("X", "Y", "Z", "VX", "VY", "VZ"), ("Element1", "Element2", "Element3")
FRAME = "Inertial"
_MJD_OFFSET = 29999.5  # GMAT counts from the Julian date 2430000
_INTEGRATOR = {"Type": "RungeKutta89", "Accuracy": 1e-12, "MaxStep": 86400}
_J2 = {"Degree": 2, "Order": 0, "PotentialFile": "'JGM2.cof'"}
_REPORTED = ("TDBModJulian", *(f"{FRAME}.{name}" for name in COMPONENTS), "TotalMass")


def resource(kind: str, name: str, **fields: object) -> list[str]:
    """The lines that make one object."""
    settings = [f"{name}.{key} = {value};" for key, value in fields.items()]
    return [f"Create {kind} {name};", *settings, ""]


def in_frame(centre: CentralBody, rows: Floats) -> Floats:
    """Vectors or states in `FRAME`: the ecliptic about the Sun, and EME2000 about a planet."""
    return rows if centre.is_sun else centre.in_eme2000(rows)


def surroundings(centre: CentralBody, report_name: str, *, is_oblate: bool = False) -> list[str]:
    """`FRAME`, the propagator `Coast`, and the report `Events`."""
    name, axes = centre.name.replace("Moon", "Luna"), "MJ2000Ec" if centre.is_sun else "MJ2000Eq"
    lines = [f"{name}.Mu = {centre.mu_km3_s2!r};", ""]
    lines += resource("CoordinateSystem", FRAME, Origin=name, Axes=axes)
    forces: dict[str, object] = {"PrimaryBodies" if is_oblate else "PointMasses": f"{{{name}}}"}
    forces |= {f"GravityField.{name}.{key}": value for key, value in _J2.items() if is_oblate}
    lines += resource("ForceModel", "Gravity", CentralBody=name, **forces, Drag="None", SRP="Off")
    lines += resource("Propagator", "Coast", FM="Gravity", **_INTEGRATOR)
    return lines + resource("ReportFile", "Events", Filename=f"'{report_name}'", Precision=16)


def craft(mjd: float, state: Floats, dry_kg: float, fuel_kg: float, **more: object) -> list[str]:
    """The spacecraft `Craft`, and its tank `Fuel`, which rounding may overdraw."""
    tank = {"AllowNegativeFuelMass": "true", "FuelMass": fuel_kg, "Volume": 1 + fuel_kg / 500}
    own = {"DryMass": dry_kg, "Tanks": "{Fuel}", **more}
    return resource("ChemicalTank", "Fuel", **tank) + spacecraft("Craft", mjd, state, **own)


def spacecraft(name: str, mjd: float, state: Floats, **more: object) -> list[str]:
    """Anything that is to be propagated."""
    return resource(
        "Spacecraft",
        name,
        DateFormat="TDBModJulian",
        Epoch=f"'{mjd - _MJD_OFFSET!r}'",
        CoordinateSystem=FRAME,
        DisplayStateType="Cartesian",
        **dict(zip(COMPONENTS, state.tolist(), strict=True)),
        **more,
    )


def propagate(days: float, *others: str) -> str:
    """The command for the craft, and any others, to go on for so long."""
    return f"Propagate Coast({', '.join(['Craft', *others])}) {{Craft.ElapsedDays = {days!r}}};"


def report(*others: str) -> str:
    """The command to write the craft's epoch, state and mass, and the positions of any others."""
    own = [f"Craft.{name}" for name in _REPORTED]
    places = [f"{other}.{FRAME}.{axis}" for other in others for axis in COMPONENTS[:SPACE]]
    return f"Report Events {' '.join(own + places)};"
