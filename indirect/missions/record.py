"""What it takes to fly a solution again: its launch masses, flyby velocities and costates.

Epochs alone are not enough. A cold start may reach another extremal, or none.
"""

from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np

from indirect.arrays import Floats
from indirect.files.atomic import write_text
from indirect.files.json_text import json_text
from indirect.files.stored import Number, blaming, parse_versioned, read_stored

FORMAT, VERSION = "indirect-costates", 1
_Fraction = Annotated[float, msgspec.Meta(ge=0, le=1)]
_Point = Annotated[tuple[Number, ...], msgspec.Meta(min_length=14, max_length=14)]


class RecordedLeg(msgspec.Struct, frozen=True):
    """One leg, as multiple shooting holds it.

    Attributes:
        grid: The ends of its segments, as fractions of the flight.
        points: At each of those but the middle one: position (km), velocity (km/s), mass (kg)
            and the seven costates of `Samples`.
        burns: When each starts and ends, as fractions, if those times were unknowns.
    """

    grid: Annotated[tuple[_Fraction, ...], msgspec.Meta(min_length=3)]
    points: tuple[_Point, ...]
    burns: tuple[tuple[Number, Number], ...] = ()

    def __post_init__(self) -> None:
        if len(self.points) != len(self.grid) - 1 or list(self.grid) != sorted(self.grid):
            raise ValueError("the points do not fit the grid")

    def arrays(self) -> tuple[Floats, Floats, Floats]:
        """The same three, as arrays."""
        return np.array(self.grid, float), np.array(self.points, float), np.array(self.burns, float)


class FlightRecord(msgspec.Struct, frozen=True):
    """Every leg of a sequence, with the epochs (MJD) and the limit on mass that they suit."""

    epochs_mjd: tuple[float, ...]
    max_launch_kg: float
    legs: tuple[RecordedLeg, ...]


def record_path(sequence_path: Path) -> Path:
    """Where the record of a sequence file is kept."""
    return sequence_path.with_name(f"{sequence_path.stem}.costates.json")


def write_record(path: Path, record: FlightRecord) -> None:
    """Write a record as one line of JSON."""
    content = {"format": FORMAT, "version": VERSION, **msgspec.to_builtins(record)}
    write_text(path, json_text(content, indent=None) + "\n")


def record_beside(sequence_path: Path) -> FlightRecord | None:
    """The record that is kept beside a sequence file, if there is one."""
    if not (path := record_path(sequence_path)).is_file():
        return None
    with blaming(path):
        content = parse_versioned(read_stored(path), FORMAT, VERSION, path)
        return msgspec.convert(content, FlightRecord)
