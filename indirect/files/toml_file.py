"""Read a TOML file, and find the line of any key that an error is about."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from indirect.errors import FieldError, InputError, bad_field
from indirect.files.text import read_lines

_Place = tuple[str | int, ...]
_HEADING = re.compile(r"\s*(\[\[?)([^\[\]=,]+)\]\]?\s*(?:#.*)?$")
_KEY = re.compile(r"""\s*([\w"'. -]+?)\s*=""")
_INLINE_KEY = re.compile(r"[{,]\s*(\w+)\s*=")
_POSITION = re.compile(r"\s*\(at (?:line (\d+), column \d+|end of document)\)")


@contextmanager
def read_toml(path: Path) -> Iterator[dict[str, Any]]:
    """Yield the tables. An `InputError` from the block gains this file and, if it can, a line."""
    lines = [line.rstrip("\r\n") for line in read_lines(path)]
    try:
        tables = tomllib.loads("\n".join(lines))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        where = _POSITION.search(str(error))
        line = int(where[1]) if where and where[1] else len(lines)
        cause = f"this is not TOML: {_POSITION.sub('', str(error))}"
        remedy = 'correct its syntax; text needs "quotes", and a number has no unit'
        raise InputError(cause, remedy, path=path, line=line) from None
    try:
        yield tables
    except InputError as error:
        raise error if error.path else error.at(path, _line_of(error, lines)) from None


def _line_of(error: InputError, lines: list[str]) -> int | None:
    """That of the key, or else of the nearest table round it."""
    if not isinstance(error, FieldError):
        return None
    places, around = _places(lines), error.around
    if around[1:2] == (0,) and around[:2] not in places:  # a table that might have been repeated
        around = (around[0], *around[2:])
    inside = [place for place in places if place[: len(around)] == around]
    if exact := [place for place in inside if place[-1] == error.field]:
        return places[min(exact, key=len)]
    nearest = (around[:length] for length in range(len(around), 0, -1))
    return next((places[place] for place in nearest if place in places), None)


def _places(lines: list[str]) -> dict[_Place, int]:
    """The line of each table and key, by its path. A repeated table's path has its index."""
    places: dict[_Place, int] = {}
    table: _Place = ()
    counts = Counter[_Place]()
    for number, line in enumerate(lines, start=1):
        if heading := _HEADING.match(line):
            table = _path(heading[2])
            if heading[1] == "[[":
                places.setdefault(table, number)
                counts[table] += 1
                table = (*table, counts[table] - 1)
            places.setdefault(table, number)
        elif key := _KEY.match(line):
            places.setdefault(place := (*table, *_path(key[1])), number)
            for inner in _INLINE_KEY.findall(line):
                places.setdefault((*place, inner), number)
    return places


def _path(dotted: str) -> _Place:
    return tuple(part.strip(" \t\"'") for part in dotted.split("."))


def beside(path: Path, key: str, name: Any) -> Path:
    """The file that a key of the file `path` names, relative to that."""
    if not isinstance(name, str):
        raise bad_field(key, f"holds {name!r}", "give the name of a file, in quotes")
    if not (found := path.parent / name).is_file():
        raise bad_field(
            key, f"names {found}, which is no file", "give its path from this file's folder"
        )
    return found
