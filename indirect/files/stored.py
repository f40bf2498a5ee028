"""Open the files that this package stores, and refuse any that is damaged."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import msgspec

from indirect.errors import InputError
from indirect.files.json_text import write_json

Number = Annotated[float, msgspec.Meta(gt=-1e30, lt=1e30)]
"""Any quantity that we store: finite, and small enough to calculate with."""


@contextmanager
def blaming(path: Path | None, line: int | None = None) -> Iterator[None]:
    """Report a failure to make sense of stored data as damage to its file."""
    try:
        yield
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
        if path is None or (isinstance(error, InputError) and error.path == path):
            raise
        detail = error.cause if isinstance(error, InputError) else str(error)
        detail = f"it lacks {detail}" if isinstance(error, KeyError) else detail
        remedy = "restore it from a copy, or move it away to start afresh"
        raise InputError(f"the file is damaged ({detail})", remedy, path=path, line=line) from error


def read_stored(path: Path) -> bytes:
    """A stored file's content."""
    try:
        return path.read_bytes()
    except OSError as error:
        remedy = "name the folder that an earlier run wrote"
        raise InputError(f"cannot be read ({error.strerror})", remedy, path=path) from error


def write_versioned(path: Path, kind: str, version: int, content: Mapping[str, Any]) -> None:
    """Write a JSON file that says what it is."""
    write_json(path, {"format": kind, "version": version, **content})


def parse_versioned(text: bytes, kind: str, version: int, path: Path) -> dict[str, Any]:
    """The JSON object of a file of some kind, at a format version up to `version`."""
    with blaming(path):
        content = msgspec.convert(json.loads(text), dict[str, Any])
        if content["format"] != kind or content["version"] < 1:
            raise ValueError(f"it does not say that it is an {kind} file")
        if content["version"] > version:
            cause = f"its format is version {content['version']}"
            raise InputError(cause, "upgrade indirect", path=path)
    return content
