"""Read asteroid catalogues: the layouts of four contests and JPL's small-body export."""

import math
import os
import re
from array import array
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indirect.astro.bodies import check_orbit
from indirect.astro.catalog import CATALOG_VARIABLE, Catalog
from indirect.astro.epochs import JD_AT_MJD_0, MAX_MJD, check_mjd, read_epoch
from indirect.errors import InputError
from indirect.files.columns import Column, Record, read_table
from indirect.files.numbers import parse_number
from indirect.files.rows import Row, excerpt

EXAMPLE_CATALOG = Path(__file__).with_name("example_asteroids.txt")

_ELEMENTS = ("a_au", "e", "i_deg", "node_deg", "periapsis_deg", "mean_anomaly_deg")
_COLUMNS = (
    # JPL's own `id` column is not a number, so the other identifiers take precedence.
    Column("spkid", ("pdes", "id", "asteroid id", "asteroid", "number", "no"), required=False),
    Column("name", ("full name", "asteroid name", "designation"), required=False),
    Column("epoch_mjd", ("epoch", "mjd", "t0"), "MJD"),
    Column("a_au", ("a", "sma", "semi-major axis"), "AU"),
    Column("e", ("ecc", "eccentricity")),
    Column("i_deg", ("i", "inc", "incl", "inclination"), "deg"),
    Column(
        "node_deg",
        ("node", "lan", "raan", "om", "Omega", "Ω", "longitude of ascending node"),
        "deg",
    ),
    Column(
        "periapsis_deg",
        (
            *("periapsis", "argperi", "argp", "peri", "aop", "w", "omega", "ω"),
            *("argument of periapsis", "argument of perihelion"),
        ),
        "deg",
    ),
    Column("mean_anomaly_deg", ("mean anomaly", "ma", "M", "M0"), "deg"),
    Column("group", required=False),
    Column("mass_kg", ("mass",), "kg", required=False),
)

_GTOC2_EARTH = (1, 5)
"""The ID and group under which the GTOC2 list appends Earth, which is not a target."""
_LARGEST_ANGLE_DEG = 720.0
_ROWS_TO_JUDGE_UNITS = 10
_MJD_1950 = 33282.0
_NUMBERED_NAME = re.compile(r"\(?(\d{1,15})\)?(?:\s+(?![A-Z]{2}\d*$).*)?")
_EXPONENT = re.compile(r"[eEdD][-+]\d\d$")


def load_catalog(path: Catalog | str | Path | None = None) -> Catalog:
    """Read the catalogue at `path`, else the one in ``INDIRECT_CATALOG``, else the examples."""
    if path is not None:
        return path if isinstance(path, Catalog) else read_catalog(path)
    if named := os.environ.get(CATALOG_VARIABLE):
        try:
            return read_catalog(named)
        except InputError as error:
            remedy = f"{error.remedy} ({CATALOG_VARIABLE} names this file)"
            raise InputError(error.cause, remedy, path=error.path, line=error.line) from error
    return replace(read_catalog(EXAMPLE_CATALOG), source="the bundled examples")


def read_catalog(path: str | Path) -> Catalog:
    """Read a catalogue in the GTOC12, GTOC11, GTOC2, ASTROMIN or JPL small-body layout.

    A header may give the columns in any order. The first faulty row raises `InputError`.
    """
    lines: dict[int, int] = {}
    names: list[str] = []
    groups, values = array("q"), array("d")
    previous = None
    for record in read_table(path, _COLUMNS, layout=_contest_layout):
        elements = record.numbers(_ELEMENTS)
        asteroid_id = _read_id(record)
        present = record.header.positions
        group = record.integer("group") if "group" in present and record.has("group") else 0
        mass_kg = _read_mass(record) if "mass_kg" in present else math.nan
        if (asteroid_id, group) == _GTOC2_EARTH:
            continue
        if asteroid_id in lines:
            raise record.error(
                f"asteroid {asteroid_id} is already on line {lines[asteroid_id]}",
                "keep one row for each asteroid",
            )
        try:
            check_orbit(*elements[:3])
        except InputError as error:
            raise error.at(path, record.row.line) from None
        if previous and not record.row.terminated:
            _refuse_cut_number(record.row, previous.row)
        previous = record
        lines[asteroid_id] = record.row.line
        names.append(" ".join(record.text("name").split()) if "name" in present else "")
        groups.append(group)
        values.extend((_read_epoch(record), *elements, mass_kg))
    if not lines:
        raise InputError("the catalogue holds no asteroid", "add its rows", path=path)

    table = np.frombuffer(values).reshape(len(lines), -1).T.copy()
    try:
        _check_units(epochs_mjd=table[0], angles_deg=table[4:7])
    except InputError as error:
        raise error.at(path, next(iter(lines.values()))) from None
    epoch_mjd, *element_columns, masses_kg = table
    return Catalog(
        source=str(path),
        ids=np.fromiter(lines, dtype=np.int64),
        names=tuple(names),
        epoch_mjd=epoch_mjd,
        **dict(zip(_ELEMENTS, element_columns, strict=True)),
        groups=np.array(groups, dtype=np.int64),
        masses_kg=masses_kg,
    )


def _contest_layout(first: Row) -> tuple[str, ...]:
    """Tell the headerless layouts apart by their eighth field, which is an angle or an epoch."""
    width = len(first.fields)
    if width >= 8:
        eighth = parse_number(first.fields[7])
        if eighth is None or abs(eighth) > _LARGEST_ANGLE_DEG:
            gtoc2 = width == 9 and len(first.fields[8]) == 1 and first.fields[8].isdigit()
            return ("spkid", *_ELEMENTS, "epoch_mjd", "group" if gtoc2 else "name")[:width]
        if width <= 9:
            return ("spkid", "epoch_mjd", *_ELEMENTS, "mass_kg")[:width]
    raise first.error(
        f"{excerpt(first.text)} has {width} fields, which fits no known catalogue layout",
        f"add a header that names the columns: id, epoch_mjd, {', '.join(_ELEMENTS)}",
    )


def _read_id(record: Record) -> int:
    text = record.text("spkid") or record.text("name")
    if text.isdecimal() and len(text) <= 15:
        asteroid_id = int(text)
    elif "spkid" in record.header.positions:
        asteroid_id = record.row.integer(record.index("spkid"), "the asteroid ID")
    elif numbered := _NUMBERED_NAME.fullmatch(text):
        asteroid_id = int(numbered[1])
    else:
        raise record.error(
            f"the asteroid {excerpt(text)} has no number" if text else "the table has no IDs",
            "add a column named id (in a JPL export, include spkid)",
        )
    if asteroid_id < 1:
        raise record.error(
            f"the asteroid ID is {asteroid_id}",
            "number asteroids from 1, since 0 and below stand for the launch and the planets",
        )
    return asteroid_id


def _read_epoch(record: Record) -> float:
    index = record.index("epoch_mjd")
    try:
        epoch = float(record.row.fields[index])
    except ValueError:
        is_date = parse_number(record.row.fields[index]) is None
        epoch = read_epoch(record.row, index) if is_date else record.number("epoch_mjd")
    # A few lost asteroids have very old epochs, so `_check_units` judges early ones as a whole.
    if abs(epoch) <= MAX_MJD:
        return epoch
    headings = [heading.casefold() for heading in record.header.headings]
    # JPL's export, known by its headings, defines a plain `epoch` as a Julian date.
    if headings[index] == "epoch" and "ma" in headings and abs(epoch - JD_AT_MJD_0) <= MAX_MJD:
        return epoch - JD_AT_MJD_0
    return read_epoch(record.row, index)


def _read_mass(record: Record) -> float:
    mass_kg = record.number("mass_kg") if record.has("mass_kg") else math.nan
    if mass_kg <= 0.0:
        raise record.error(f"the mass is {mass_kg:g} kg", "give a positive mass")
    return mass_kg


def _refuse_cut_number(last: Row, previous: Row) -> None:
    """Catch a file that stops inside its last number, where losing the exponent is silent."""
    number, model = last.fields[-1], previous.fields[-1]
    if _EXPONENT.search(model) and not _EXPONENT.search(number):
        raise last.error(
            f"the file seems truncated: it stops at {excerpt(number)}, under {excerpt(model)}",
            "copy it again or, if the number is whole, end the line",
        )


def _check_units(epochs_mjd: NDArray[np.float64], angles_deg: NDArray[np.float64]) -> None:
    """Refuse the mistakes of unit that show only in a whole column."""
    if epochs_mjd.max() < _MJD_1950:
        check_mjd(float(epochs_mjd[0]))
    largest = np.abs(angles_deg).max()
    if len(epochs_mjd) >= _ROWS_TO_JUDGE_UNITS and math.pi / 2 < largest <= math.tau:
        raise InputError(
            f"no angle in the catalogue exceeds {largest:.3f}, so they look like radians",
            "give them in degrees",
        )
