"""`trajectory.csv`."""

import math
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path

import numpy as np

from indirect.files.csv_text import csv_rows
from indirect.output.journey import Journey
from indirect.transfers.result import TransferResult, TransferSamples

_TRANSFER_ROWS, _FEWEST_ROWS, _INSIDE = 600, 8, 1e-9  # the last is a share of an arc


def write_journey(path: Path, journey: Journey) -> None:
    """An epoch appears twice wherever the state or the thrust jumps or kinks."""
    start = journey.arcs[0].mjd[0]
    rows = (
        {"mjd": mjd if journey.is_dated else None, **row, "days": mjd - start, "leg": arc.leg}
        for arc in journey.arcs
        for mjd, row in zip(arc.mjd.tolist(), arc.rows, strict=True)
    )
    write_rows(path, rows)


def transfer_arcs(result: TransferResult) -> list[TransferSamples]:
    """Samples from each switch to the next."""
    edges, arcs = np.array([0.0, *result.switch_times, result.duration]), []
    for first, length in zip(edges, np.diff(edges), strict=False):
        count = _FEWEST_ROWS + int(_TRANSFER_ROWS * length / edges[-1])
        arcs.append(result.sample(first + length * np.linspace(_INSIDE, 1 - _INSIDE, count)))
    for arc, first, last in zip(arcs, edges[:-1], edges[1:], strict=True):
        arc.times[[0, -1]] = first, last
    return arcs


def write_transfer(path: Path, result: TransferResult) -> None:
    """In its model's units. A time appears twice at each switch."""
    write_rows(path, chain.from_iterable(transfer_arcs(result)))


def write_rows(path: Path, rows: Iterable[Mapping[str, float | None]]) -> None:
    """A number that is None or NaN leaves its cell empty."""
    first = next(rows := iter(rows))
    with csv_rows(path, list(first)) as append:
        for row in chain([first], rows):
            append({name: x for name, x in row.items() if x is not None and not math.isnan(x)})
