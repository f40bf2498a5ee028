"""Read a table of legs, given by their end states or by bodies and epochs."""

import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.astro.catalog_file import load_catalog
from indirect.astro.epochs import read_epoch
from indirect.errors import InputError
from indirect.files.columns import Column, Record, read_table
from indirect.files.rows import Row
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult, Status
from indirect.missions.gtoc12.bundled import planet
from indirect.missions.gtoc12.constants import PLANETS
from indirect.ships.sequence_file import read_body

_CRAFT = ("mass_kg", "thrust_n", "isp_s")
_STATE = ("x{}_km", "y{}_km", "z{}_km", "vx{}_km_s", "vy{}_km_s", "vz{}_km_s")
_BY_STATES = ("tof_days", *(name.format(end) for end in "0f" for name in _STATE))
_EXCESS = ("vinf_depart_km_s", "vinf_arrive_km_s")
_OPTIONAL = (*_EXCESS, "min_sun_distance_au")
_COLUMNS = (
    Column("mass_kg", ("mass", "m0"), "kg"),
    Column("thrust_n", ("thrust",), "n"),
    Column("isp_s", ("isp",), "s"),
    *(Column(name, required=False) for name in ("name", *_BY_STATES, *_OPTIONAL, "revolutions")),
    Column("from", ("from_body", "origin", "depart_body", "departure_body"), required=False),
    Column("to", ("to_body", "target", "arrive_body", "arrival_body"), required=False),
    Column("depart_mjd", ("depart", "departure", "t0"), "mjd", required=False),
    Column("arrive_mjd", ("arrive", "arrival", "tf"), "mjd", required=False),
)
_WITHOUT_HEADER = ("name", *_CRAFT, *_BY_STATES, *_EXCESS, "reference_propellant_kg")


def read_legs(path: str | Path, catalog: Catalog | str | Path | None) -> Iterator[Leg | LegResult]:
    """Yield each row's leg in constant memory; for a bad row, an `invalid` result instead."""
    asteroids = functools.cache(lambda: load_catalog(catalog))
    if catalog is not None:
        asteroids()  # a bad catalogue is a fault of the whole run
    for record in read_table(path, _COLUMNS, layout=_layout):
        name = record.text("name") or f"line {record.row.line}"
        try:
            yield _leg(record, name, asteroids)
        except InputError as error:
            placed = error if error.path else error.at(record.row.path, record.row.line)
            yield LegResult(name, Status.INVALID, str(placed))


def _layout(first: Row) -> tuple[str, ...]:
    widest = len(_WITHOUT_HEADER)
    if len(first.fields) not in (widest, widest - 1):
        raise first.error(
            f"the table has no header, and {len(first.fields)} columns",
            f"add a header, or give the columns {', '.join(_WITHOUT_HEADER[:-1])}",
        )
    return _WITHOUT_HEADER[: len(first.fields)]


def _leg(record: Record, name: str, asteroids: Callable[[], Catalog]) -> Leg:
    names = [*_CRAFT, *filter(record.has, _OPTIONAL)]
    options: dict[str, Any] = dict(zip(names, record.numbers(names), strict=True), name=name)
    if record.has("revolutions"):
        options["revolutions"] = record.integer("revolutions")
    if not record.has("from"):
        tof_days, *states = record.numbers(_BY_STATES)
        return Leg(states[: len(_STATE)], states[len(_STATE) :], tof_days=tof_days, **options)

    def body(column: str) -> Body:
        if (name := record.text(column)).isalpha() and name.lower() != "launch":
            return planet(name)
        number = read_body(record.row, record.index(column))
        return PLANETS[number] if number in PLANETS else asteroids()[number]

    depart_mjd = read_epoch(record.row, record.index("depart_mjd"), "depart_mjd")
    if record.has("tof_days") and not record.has("arrive_mjd"):
        arrive_mjd = depart_mjd + record.number("tof_days")
    else:
        arrive_mjd = read_epoch(record.row, record.index("arrive_mjd"), "arrive_mjd")
    return Leg.between(body("from"), body("to"), depart_mjd, arrive_mjd, **options)
