"""A study's file: a line of JSON that describes it, then one for each batch of finished points."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from indirect.errors import InputError
from indirect.files.atomic import write_text
from indirect.files.json_text import json_text, parse_versioned
from indirect.legs.result import Status
from indirect.studies.points import Point

NAME, FORMAT, VERSION = "study.jsonl", "indirect-study", 1


def begin(path: Path, header: dict[str, Any], points: Sequence[Point]) -> None:
    """Write the file afresh, with any points that are already known."""
    first = json_text({"format": FORMAT, "version": VERSION, **header}, indent=None)
    write_text(path, first + "\n" + _line(points) * bool(points))


def append(path: Path, points: Sequence[Point]) -> None:
    """Add points. If this is cut short, they are all dropped on reading."""
    with path.open("a", encoding="utf-8") as stream:
        stream.write(_line(points))


def read(path: Path) -> tuple[dict[str, Any], list[Point]]:
    """The description and the finished points."""
    try:
        *lines, unfinished = path.read_text(encoding="utf-8-sig", errors="replace").split("\n")
    except OSError as error:
        remedy = "name the folder that a sweep wrote"
        raise InputError(f"cannot be read ({error.strerror})", remedy, path=path) from error
    header, points = parse_versioned(lines[0] if lines else unfinished, FORMAT, VERSION, path), []
    for number, line in enumerate(lines[1:], start=2):
        try:
            points += [_point(each) for each in json.loads(line)["points"]]
        except (ValueError, KeyError, TypeError) as error:
            remedy = "delete it and the lines after it"
            raise InputError("the line is damaged", remedy, path=path, line=number) from error
    return header, points


def _line(points: Sequence[Point]) -> str:
    rows = [{key.lstrip("_"): value for key, value in vars(point).items()} for point in points]
    return json_text({"points": rows}, indent=None) + "\n"


def _point(row: dict[str, Any]) -> Point:
    values, derivatives = tuple(row["values"]), tuple(row["derivatives"])
    burns = tuple((on, off) for on, off in row["burns"])
    return Point(
        values, Status(row["status"]), row["cost"], derivatives, burns, row["event"], row["record"]
    )
