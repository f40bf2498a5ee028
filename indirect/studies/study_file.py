"""Read a study from TOML."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.astro.catalog_file import load_catalog
from indirect.astro.epochs import parse_epoch
from indirect.errors import InputError, check_name, warn
from indirect.files.text import read_lines
from indirect.legs.leg import Leg
from indirect.missions.fly import ShipResult, fly_ship
from indirect.missions.gtoc12.bundled import OUTSIDE_WINDOW, find_body, is_outside_window
from indirect.missions.gtoc12.constants import PLANETS
from indirect.studies.points import Axis

_EPOCH, _NUMBER = object, int | float
_CRAFT = ("mass_kg", "thrust_n", "isp_s")
_OPTIONAL = ("tof_days", "vinf_depart_km_s", "vinf_arrive_km_s", "min_sun_distance_au")
_KEYS: dict[str, dict[str, Any]] = {
    "study": {"catalog": str, "leg": dict, "ship": dict, "sweep": dict | list},
    "leg": {
        **dict.fromkeys((*_CRAFT, *_OPTIONAL), _NUMBER),
        **dict.fromkeys(("from", "to"), int | str),
        **dict.fromkeys(("depart_mjd", "arrive_mjd"), _EPOCH),
        **dict.fromkeys(("departure", "arrival"), list),
        "revolutions": int,
        "name": str,
    },
    "ship": {"sequence": str, "rules": str, "free_epochs": bool},
    "sweep": {"parameter": str, "start": _EPOCH, "stop": _EPOCH, "points": int},
}
_WORDS = {
    str: "text",
    dict: "a [table]",
    list: "a list",
    bool: "true or false",
    int: "a whole number",
}


def read_study(path: str | Path) -> tuple[Leg | ShipResult, list[Axis], list[str | Path]]:
    """A study's subject, its axes, and the files that it names, which are relative to it."""
    path = Path(path)
    lines = [line.rstrip("\r\n") for line in read_lines(path)]
    try:
        study = _checked(tomllib.loads("\n".join(lines)), "study", "sweep")
        if ("leg" in study) == ("ship" in study):
            raise InputError("the study needs one subject", "give a [leg] or a [ship] table")
        tables = study["sweep"] if isinstance(study["sweep"], list) else [study["sweep"]]
        axes = [Axis(**_checked(table, "sweep", "parameter", "stop")) for table in tables]
        catalog = load_catalog(path.parent / study["catalog"] if "catalog" in study else None)
        if "leg" in study:
            return _leg(_checked(study["leg"], "leg", *_CRAFT), catalog), axes, [catalog.source]
        ship = _checked(study["ship"], "ship", "sequence")
        sequence = path.parent / ship.pop("sequence")
        return fly_ship(sequence, catalog, **ship), axes, [catalog.source, sequence]
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not TOML: {error}", "correct its syntax", path=path) from None
    except InputError as error:
        raise error if error.path else error.at(path, _line_of(error, lines)) from None


def warn_of_planets(leg: Leg, axes: Sequence[Axis]) -> None:
    """Warn if an end of `leg` is a bundled planet, which a study takes outside its years."""
    if leg.depart_mjd is None:
        return
    arrive_mjd = leg.depart_mjd + leg.tof_days
    own = {"depart_mjd": leg.depart_mjd, "arrive_mjd": arrive_mjd, "tof_days": leg.tof_days}
    swept = {
        axis.parameter: [own[axis.parameter] if axis.start is None else axis.start, axis.stop]
        for axis in axes
        if axis.parameter in own
    }
    departures = swept.get("depart_mjd", [leg.depart_mjd])
    arrivals = [mjd + days for mjd in departures for days in swept.get("tof_days", ())]
    ends = (
        (leg.departure, leg.depart_mjd, departures),
        (leg.arrival, arrive_mjd, arrivals or swept.get("arrive_mjd", [arrive_mjd])),
    )
    # A leg keeps no bodies, so a planet is known by its state.
    if any(
        is_outside_window(epochs) and np.allclose(state, planet.state(mjd), rtol=1e-9, atol=1e-6)
        for state, mjd, epochs in ends
        for planet in PLANETS.values()
    ):
        warn(OUTSIDE_WINDOW)


def _line_of(error: InputError, lines: list[str]) -> int | None:
    """The first line whose key the error begins with or quotes."""
    words = error.cause.split()
    named = {words[0], *(word.strip("'") for word in words if word.startswith("'"))}
    keys = (line.partition("=")[0].strip(" \t[]") for line in lines)
    return next((number for number, key in enumerate(keys, start=1) if key in named), None)


def _checked(table: Any, name: str, *required: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{name} holds {table!r}", f"write it as a [{name}] table")
    for key, value in table.items():
        kind = _KEYS[name][check_name(key, _KEYS[name], "key")]
        if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
            raise InputError(f"{key} is {value!r}", f"give {_WORDS.get(kind, 'a number')}")
    _require(table, *required)
    return table


def _require(table: Mapping[str, Any], *keys: str) -> None:
    if missing := [key for key in keys if key not in table]:
        raise InputError(f"{missing[0]} is missing", "add it")


def _leg(table: dict[str, Any], catalog: Catalog) -> Leg:
    for key in {"depart_mjd", "arrive_mjd"} & table.keys():
        table[key] = parse_epoch(str(table[key]))
    if "arrive_mjd" in table:
        _require(table, "depart_mjd")
        if "tof_days" in table:
            raise InputError("arrive_mjd and tof_days are both given", "remove one")
        table["tof_days"] = table.pop("arrive_mjd") - table["depart_mjd"]
    _require(table, "tof_days")
    if not {"from", "to"} & table.keys():
        _require(table, "departure", "arrival")
        return Leg(**table)
    _require(table, "from", "to", "depart_mjd")
    if {"departure", "arrival"} & table.keys():
        raise InputError("the leg has both bodies and states", "remove one pair")
    bodies = _body(table.pop("from"), catalog), _body(table.pop("to"), catalog)
    depart_mjd = table.pop("depart_mjd")
    return Leg.between(*bodies, depart_mjd, depart_mjd + table.pop("tof_days"), **table)


def _body(name: int | str, catalog: Catalog) -> Body:
    is_id = isinstance(name, int) or name.removeprefix("-").isdecimal()
    return find_body(int(name) if is_id else name, lambda: catalog)
