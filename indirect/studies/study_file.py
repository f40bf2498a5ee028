"""Read a study from TOML."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from indirect.astro.catalog import Catalog
from indirect.astro.ephemeris import Ephemeris
from indirect.astro.epochs import parse_epoch
from indirect.errors import FieldError, InputError, bad_field, check_name
from indirect.files.text import read_lines
from indirect.legs.leg import Leg
from indirect.missions.rules import Vocabulary
from indirect.missions.ship import ShipResult, fly_sequence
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


def read_study(
    path: str | Path, vocabulary: Vocabulary
) -> tuple[Leg | ShipResult, list[Axis], list[str | Path]]:
    """A study's subject, its axes, and the files that it names, which are relative to it."""
    path = Path(path)
    lines = [line.rstrip("\r\n") for line in read_lines(path)]
    try:
        study = _checked(tomllib.loads("\n".join(lines)), "study", "sweep")
        if ("leg" in study) == ("ship" in study):
            raise InputError("the study needs one subject", "give a [leg] or a [ship] table")
        tables = study["sweep"] if isinstance(study["sweep"], list) else [study["sweep"]]
        axes = [Axis(**_checked(table, "sweep", "parameter", "stop")) for table in tables]
        catalog_path = path.parent / study["catalog"] if "catalog" in study else None
        catalog = vocabulary.load_catalog(catalog_path)
        if "leg" in study:
            leg = _leg(_checked(study["leg"], "leg", *_CRAFT), catalog, vocabulary)
            return leg, axes, [catalog.source]
        ship = _checked(study["ship"], "ship", "sequence")
        sequence = vocabulary.read_sequence(source := path.parent / ship["sequence"])
        rules = vocabulary.rules_named(ship.get("rules", vocabulary.default_rules))
        result = fly_sequence(sequence, catalog, rules, ship.get("free_epochs", False))
        return result, axes, [catalog.source, source]
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not TOML: {error}", "correct its syntax", path=path) from None
    except InputError as error:
        raise error if error.path else error.at(path, _line_of(error, lines)) from None


def _line_of(error: InputError, lines: list[str]) -> int | None:
    """The first line with the key that an error is about."""
    field = error.field if isinstance(error, FieldError) else None
    keys = (line.partition("=")[0].strip(" \t[]") for line in lines)
    return next((number for number, key in enumerate(keys, start=1) if key == field), None)


def _checked(table: Any, name: str, *required: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise bad_field(name, f"holds {table!r}", f"write it as a [{name}] table")
    for key, value in table.items():
        kind = _KEYS[name][check_name(key, _KEYS[name], "key")]
        if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
            raise bad_field(key, f"is {value!r}", f"give {_WORDS.get(kind, 'a number')}")
    _require(table, *required)
    return table


def _require(table: Mapping[str, Any], *keys: str) -> None:
    if missing := [key for key in keys if key not in table]:
        raise bad_field(missing[0], "is missing", "add it")


def _leg(table: dict[str, Any], catalog: Catalog, vocabulary: Vocabulary) -> Leg:
    for key in {"depart_mjd", "arrive_mjd"} & table.keys():
        table[key] = parse_epoch(str(table[key]))
    if "arrive_mjd" in table:
        _require(table, "depart_mjd")
        if "tof_days" in table:
            raise bad_field("arrive_mjd", "and tof_days are both given", "remove one")
        table["tof_days"] = table.pop("arrive_mjd") - table["depart_mjd"]
    _require(table, "tof_days")
    if not {"from", "to"} & table.keys():
        _require(table, "departure", "arrival")
        return Leg(**table)
    _require(table, "from", "to", "depart_mjd")
    if {"departure", "arrival"} & table.keys():
        raise InputError("the leg has both bodies and states", "remove one pair")
    origin, target = (_body(table.pop(end), catalog, vocabulary) for end in ("from", "to"))
    depart_mjd = table.pop("depart_mjd")
    return Leg.between(origin, target, depart_mjd, depart_mjd + table.pop("tof_days"), **table)


def _body(name: int | str, catalog: Catalog, vocabulary: Vocabulary) -> Ephemeris:
    is_id = isinstance(name, int) or name.removeprefix("-").isdecimal()
    return vocabulary.find_body(int(name) if is_id else name, lambda: catalog)
