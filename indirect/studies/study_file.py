"""Read a study from TOML."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from indirect.astro.catalog import Catalog
from indirect.astro.ephemeris import Ephemeris
from indirect.astro.epochs import parse_epoch
from indirect.errors import InputError, bad_field, check_name, within
from indirect.files.folder import Input
from indirect.files.toml_file import beside, read_toml
from indirect.legs.leg import Leg, spelt_out
from indirect.legs.orbit import Orbit
from indirect.missions.own.file import inputs_of, mission_in, read_mission
from indirect.missions.own.mission import Mission
from indirect.missions.rules import Vocabulary
from indirect.missions.ship import ShipResult, fly_sequence
from indirect.studies.orbit_family import Goal, goal_of
from indirect.studies.points import Axis

_EPOCH, _NUMBER = object, int | float
_CRAFT = ("mass_kg", "thrust_n", "isp_s")
_OPTIONAL = ("tof_days", "vinf_depart_km_s", "vinf_arrive_km_s", "min_sun_distance_au")
_EQUIPMENT = ("dry_mass_kg", "duty_cycle", "launch_coast_days", "c3_km2_s2")
_KEYS: dict[str, dict[str, Any]] = {
    "study": {
        **dict.fromkeys(("catalog", "ephemeris", "mission", "objective"), str),
        "averaged": bool,
        **dict.fromkeys(("leg", "ship"), dict),
        "kernels": list,
        "sweep": dict | list,
    },
    "leg": {
        **dict.fromkeys((*_CRAFT, *_OPTIONAL, *_EQUIPMENT), _NUMBER),
        **dict.fromkeys(("from", "to"), int | str),
        **dict.fromkeys(("depart_mjd", "arrive_mjd"), _EPOCH),
        **dict.fromkeys(("departure", "arrival"), list | dict),
        "launcher": list,
        "centre": str,
        "j2": bool | int | float,
        "shadow": bool,
        "min_altitude_km": _NUMBER,
        "solar": dict,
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
    list | dict: "six numbers, or a table of elements",
    bool | int | float: "true, false or a number",
}


def read_study(
    path: str | Path, vocabulary: Vocabulary
) -> tuple[Goal | ShipResult | Mission, list[Axis], list[Input]]:
    """A study's subject, its axes, and the files that it names, which are relative to it."""
    with read_toml(path := Path(path)) as study:
        if "craft" in study or "stop" in study:
            _require(study, "sweep")
            axes, mission = _axes(study.pop("sweep")), mission_in(study, path)
            return mission, axes, inputs_of(mission)
        _checked(study, "study", "sweep")
        if len({"leg", "ship", "mission"} & study.keys()) != 1:
            remedy = "give a [leg] or a [ship] table, or name a mission's file"
            raise InputError("the study needs one subject", remedy)
        axes = _axes(study["sweep"])
        for key in (
            {"ephemeris", "kernels", "objective", "averaged"} & study.keys()
            if "leg" not in study
            else ()
        ):
            raise bad_field(key, "is only for a [leg]", "remove it")
        if "mission" in study:
            if "catalog" in study:
                raise bad_field("catalog", "belongs in the mission's file", "move it there")
            mission = read_mission(source := beside(path, "mission", study["mission"]))
            return mission, axes, [source, *inputs_of(mission)]
        if "leg" in study:
            goal, inputs = _goal(study, path, vocabulary)
            return goal, axes, inputs
        catalog = _catalog(study, path, vocabulary)
        with within("ship"):
            ship = _checked(study["ship"], "ship", "sequence")
            sequence = vocabulary.read_sequence(source := path.parent / ship["sequence"])
            with within("rules"):
                rules = vocabulary.rules_named(ship.get("rules", vocabulary.default_rules))
        result = fly_sequence(sequence, catalog, rules, ship.get("free_epochs", False))
        return result, axes, [catalog.source, source]


def read_leg(path: Path, vocabulary: Vocabulary) -> tuple[Goal, list[Input]]:
    """The `[leg]` of such a file, which needs no `[sweep]`; and the files that it names."""
    with read_toml(path) as tables:
        return _goal(_checked(tables, "study", "leg"), path, vocabulary)


def _catalog(study: Mapping[str, Any], path: Path, vocabulary: Vocabulary) -> Catalog:
    return vocabulary.load_catalog(path.parent / study["catalog"] if "catalog" in study else None)


def _goal(study: dict[str, Any], path: Path, vocabulary: Vocabulary) -> tuple[Goal, list[Input]]:
    catalog = _catalog(study, path, vocabulary)
    kernels = [beside(path, "kernels", each) for each in study.get("kernels", ())]
    with within("ephemeris"):
        vocabulary = vocabulary.with_ephemeris(study.get("ephemeris"), kernels)
    with within("leg"):
        leg = _leg(_checked(study["leg"], "leg", *_CRAFT), catalog, vocabulary)
    with within("objective"):
        goal = goal_of(leg, study.get("objective"), study.get("averaged", False))
    if leg.tof_days == math.inf and "objective" not in study and not isinstance(leg.arrival, Orbit):
        with within("leg"):
            raise bad_field("tof_days", "is missing", 'add it, or objective = "time-to-orbit"')
    return goal, [catalog.source, *kernels]


def _axes(tables: Any) -> list[Axis]:
    axes = []
    for index, table in enumerate(tables if isinstance(tables, list) else [tables]):
        with within("sweep", index):
            axes.append(Axis(**_checked(table, "sweep", "parameter", "stop")))
    return axes


def _checked(table: Any, name: str, *required: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise bad_field(name, f"holds {table!r}", f"write it as a [{name}] table")
    for key, value in table.items():
        kind = _KEYS[name][check_name(key, _KEYS[name], "key")]
        if not isinstance(value, kind) or (
            isinstance(value, bool) and bool not in (kind, *get_args(kind))
        ):
            raise bad_field(key, f"is {value!r}", f"give {_WORDS.get(kind, 'a number')}")
    _require(table, *required)
    return table


def _require(table: Mapping[str, Any], *keys: str) -> None:
    if missing := [key for key in keys if key not in table]:
        raise bad_field(missing[0], "is missing", "add it")


def _leg(table: dict[str, Any], catalog: Catalog, vocabulary: Vocabulary) -> Leg:
    for key in {"depart_mjd", "arrive_mjd"} & table.keys():
        with within(key):
            table[key] = parse_epoch(str(table[key]))
    if "arrive_mjd" in table:
        _require(table, "depart_mjd")
        if "tof_days" in table:
            raise bad_field("arrive_mjd", "and tof_days are both given", "remove one")
        table["tof_days"] = table.pop("arrive_mjd") - table["depart_mjd"]
    if not {"from", "to"} & table.keys():
        _require(table, "departure", "arrival")
        return Leg(**spelt_out(table))
    _require(table, "from", "to", "depart_mjd", "tof_days")
    if {"departure", "arrival"} & table.keys():
        raise InputError("the leg has both bodies and states", "remove one pair")
    origin, target = (_body(end, table.pop(end), catalog, vocabulary) for end in ("from", "to"))
    depart_mjd = table.pop("depart_mjd")
    return Leg.between(origin, target, depart_mjd, depart_mjd + table.pop("tof_days"), **table)


def _body(key: str, name: int | str, catalog: Catalog, vocabulary: Vocabulary) -> Ephemeris:
    is_id = isinstance(name, int) or name.removeprefix("-").isdecimal()
    with within(key):
        return vocabulary.find_body(int(name) if is_id else name, lambda: catalog)
