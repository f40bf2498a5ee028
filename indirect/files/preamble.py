"""Find the header among the lines above a table's data, or make sure that there is none."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from indirect.errors import InputError, warn
from indirect.files.fields import SPACES
from indirect.files.header import (
    Header,
    find_places,
    header_of,
    incomplete_header,
    match_header,
    missing_columns,
)
from indirect.files.headings import Column, plain
from indirect.files.rows import MAX_TITLE_LINES, Row, drop_padding, parse_row

Layout = Callable[[Row], Sequence[str]]
"""Names the columns of a table that has no header, given its first row."""

_MORE_THAN_CHANCE = 3
"""So many headings are seldom found in a sentence."""
_LABEL = re.compile(r"^[^\W\d]+:\s")
_PROSE = re.compile(r"\b(?:the|for|from|and|with|are|is)\b", re.IGNORECASE)
_ALIGNING_SPACES = re.compile(r"\s{2,}")


class Preamble(NamedTuple):
    """What stands above a table's data."""

    header: Header
    delimiter: str
    others: list[Row]
    """Its titles and comments."""
    first: list[tuple[int, str]]
    """The first line of data with its number, if it had to be read."""


def read_preamble(
    path: Path, lines: Iterator[tuple[int, str]], columns: Sequence[Column], layout: Layout | None
) -> Preamble:
    """Consume lines up to the header or, if it is a comment or missing, the first row."""
    above = deque[Row](maxlen=2 * MAX_TITLE_LINES)
    titles = 0
    for number, line in lines:
        row = parse_row(path, number, line)
        if header := match_header(row, columns):
            return Preamble(header, row.delimiter, list(above), [])
        if row.is_numeric:
            header = _infer_header(row, list(above), columns, layout)
            return Preamble(header, row.delimiter, list(above), [(number, line)])
        row.refuse_error_cell()
        titles += any(row.fields)
        if any(row.fields) or row.is_comment:
            above.append(row)
        if titles > MAX_TITLE_LINES:
            break
    _refuse_incomplete_headers(list(above), columns)
    raise InputError("no table was found in the file", _header_remedy(columns), path=path)


def _infer_header(
    first: Row, above: list[Row], columns: Sequence[Column], layout: Layout | None
) -> Header:
    """Name the columns of a table whose data began before any header line."""
    _refuse_incomplete_headers(above, columns)
    width = len(drop_padding(first))
    for comment in (_words(row) for row in reversed(above) if row.is_comment):
        if len(drop_padding(comment)) == width and (header := match_header(comment, columns)):
            return header
    if layout is None:
        raise first.error("the table has no header", _header_remedy(columns))
    # A line that is plainly a header explains more than a layout's complaint does.
    for row in above:
        words = _words(row)
        places = find_places(words, columns)
        missing = missing_columns(places, columns)
        if len(places) < _MORE_THAN_CHANCE and (row.is_comment or _PROSE.search(words.text)):
            continue
        # One unknown heading among the layout's own has only one place to be.
        if _spans(words, width) and len(missing) > row.is_comment:
            remedy = "reword this comment" if row.is_comment else "put # before a title"
            raise incomplete_header(words, columns, f", or {remedy}")
    header = header_of(layout(replace(first, fields=drop_padding(first))), columns)
    for row in above:
        _compare_with_layout(row, header, columns, row is above[-1])
    return header


def _words(row: Row) -> Row:
    """Return a title as it is, and a comment without its mark or a label such as "Columns:"."""
    if not row.is_comment:
        return row
    return parse_row(row.path, row.line, _LABEL.sub("", row.uncommented().text) + "\n")


def _spans(row: Row, width: int) -> bool:
    """Tell whether `row` has a cell for each column. A delimited one may lack the first."""
    cells = sum(1 for field in row.fields if plain(field))
    if row.delimiter != SPACES:
        return cells >= max(width - 1, 2)
    aligned = sum(1 for cell in _ALIGNING_SPACES.split(row.text) if plain(cell))
    return width in (cells, aligned)


def _compare_with_layout(row: Row, layout: Header, columns: Sequence[Column], last: bool) -> None:
    """Refuse or report a line that is no usable header, yet may describe the columns."""
    is_title, row, width = not row.is_comment, _words(row), len(layout.headings)
    places = find_places(row, columns)
    named = sorted(places.keys() & layout.positions, key=lambda name: places[name][0].field)
    agrees = named == sorted(named, key=layout.positions.__getitem__) and not any(
        first.converts or first.fault for first, *_ in places.values()
    )
    order = ", ".join(layout.headings)
    missing, spans = missing_columns(places, columns), _spans(row, width)
    if len(missing) == 1 and spans:
        if not agrees or any(places[name][0].field != layout.positions[name] for name in named):
            raise incomplete_header(row, columns, ", or reword this comment")
    elif places and not missing:
        if agrees:
            return
        raise row.error(
            f"this comment names the columns, but not one for each field, and not as {order}",
            "give it one heading for each column",
        )
    # Headings of several words make a title wider than the table.
    is_wider = is_title and len(row.fields) > width and not _PROSE.search(row.text)
    is_placed = last or row.delimiter != SPACES
    if len(places) >= _MORE_THAN_CHANCE or (
        is_placed and not row.is_numeric and (spans or is_wider)
    ):
        warn(
            row.error(
                f"this line is not taken for a header, so the columns are read as {order}",
                "if they are others, add a header that names them",
            )
        )


def _refuse_incomplete_headers(above: list[Row], columns: Sequence[Column]) -> None:
    """Raise for a title that names half of the required columns."""
    required = len(missing_columns({}, columns))
    for row in above:
        places = find_places(row, columns)
        if len(places) >= 2 and 2 * len(missing_columns(places, columns)) <= required:
            raise incomplete_header(row, columns)


def _header_remedy(columns: Sequence[Column]) -> str:
    needed = [column for column in columns if column.required] or columns
    return "start it with a line that names the columns " + ", ".join(c.name for c in needed)
