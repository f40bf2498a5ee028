"""The rows of a table of numbers, without the title or header that someone put above it."""

from collections.abc import Iterator
from itertools import dropwhile
from pathlib import Path

from indirect.files.numbers import parse_number
from indirect.files.rows import Row, read_rows


def numeric_rows(path: str | Path) -> Iterator[Row]:
    """Yield the rows from the first one that is at least half numbers.

    Half, so that a mistyped first row is reported and not passed over as a header.
    """
    return dropwhile(_is_heading, read_rows(path))


def _is_heading(row: Row) -> bool:
    numbers = sum(1 for field in row.fields if parse_number(field) is not None)
    return 2 * numbers < len(row.fields)
