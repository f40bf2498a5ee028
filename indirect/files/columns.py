"""Read a table by the names of its columns, with or without a title and a header."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from indirect.errors import InputError
from indirect.files.fields import SPACES, detect_delimiter, split_comment, split_fields
from indirect.files.header import Column, Header, match_header, refuse_incomplete_header
from indirect.files.rows import Row, drop_padding, excerpt, parse_row
from indirect.files.text import read_lines

__all__ = ["Column", "Record", "read_table"]

MAX_TITLE_LINES = 200

Layout = Callable[[Row], Sequence[str]]
"""Names the columns of a table that has no header, given its first row."""

_NO_VALUE = ("", "-")
_RULE = re.compile(r"[-=_+]*|[(\[]\D*[)\]]")


@dataclass(slots=True)
class Record:
    """One row of a table, read by column name.

    A faulty row raises `InputError` only when a value is asked for, so a caller can report it and
    go on to the next record.
    """

    row: Row
    header: Header

    def has(self, name: str) -> bool:
        """Tell whether the table has this column and this row fills it."""
        return self.text(name) not in _NO_VALUE

    def text(self, name: str) -> str:
        """Return a field as written, or "" if it is absent. This never raises."""
        index = self.header.positions.get(name)
        fields = self.row.fields
        return "" if index is None or index >= len(fields) else fields[index]

    def number(self, name: str, default: float | None = None) -> float:
        """Return a finite number, or `default` if there is one and the field is absent."""
        self._check_width()
        if default is not None and not self.has(name):
            return default
        return self.row.number(self.index(name), name)

    def numbers(self, names: Sequence[str]) -> list[float]:
        """Return several finite numbers, faster than one at a time."""
        self._check_width()
        fields, positions = self.row.fields, self.header.positions
        if self.row.delimiter != ";":
            try:
                values = [float(fields[positions[name]]) for name in names]
            except (KeyError, ValueError):
                pass
            else:
                # Only a finite sum vanishes when multiplied by zero.
                if sum(values) * 0.0 == 0.0:
                    return values
        return [self.row.number(self.index(name), name) for name in names]

    def integer(self, name: str) -> int:
        """Return a whole number."""
        self._check_width()
        return self.row.integer(self.index(name), name)

    def index(self, name: str) -> int:
        """Return the position in `row` of a column that must exist."""
        if name not in self.header.positions:
            raise self.error(f"the table has no column {name}", "add it")
        return self.header.positions[name]

    def error(self, cause: str, remedy: str) -> InputError:
        """Return an error that points at this line."""
        return self.row.error(cause, remedy)

    def _check_width(self) -> None:
        """Refuse a row whose values may have slipped into their neighbours' columns."""
        found, expected = len(self.row.fields), len(self.header.headings)
        if found != expected:
            raise self.error(
                f"the number of fields in {excerpt(self.row.text)} is {found}, not {expected}",
                "fill every column, and check that the file is not truncated"
                if found < expected
                else "remove the extra fields, and put quotes round text that holds the delimiter",
            )


def read_table(
    path: str | Path, columns: Sequence[Column], *, layout: Layout | None = None
) -> Iterator[Record]:
    """Yield the records of a table in constant memory.

    Titles above the header are skipped, as are unknown columns and repeats of the header. The
    header may be a comment, as `numpy.savetxt` writes it. Without one, `layout` names the columns;
    with neither, the table is refused. Only a fault of the whole file raises here.
    """
    path = Path(path)
    lines = enumerate(read_lines(path), start=1)
    header, delimiter, first = _read_preamble(path, lines, columns, layout)
    headings, width = list(header.headings), len(header.headings)
    ends_with_name = header.positions.get("name") == width - 1
    found = False
    for number, line in chain(first, lines):
        row = parse_row(path, number, line, delimiter)
        if len(row.fields) != width:
            _fit(row, width, ends_with_name)
        if not any(row.fields) or row.fields == headings:
            continue
        # A rule or a line of units may stand under the header.
        if found or not all(map(_RULE.fullmatch, row.fields)):
            found = True
            yield Record(row, header)
    if not found:
        raise InputError("the table has a header but no rows", "add its data", path=path)


def _read_preamble(
    path: Path, lines: Iterator[tuple[int, str]], columns: Sequence[Column], layout: Layout | None
) -> tuple[Header, str, list[tuple[int, str]]]:
    """Consume lines up to the header. Return it, the delimiter, and any data line consumed."""
    titles: list[Row] = []
    comment = None
    for number, line in lines:
        row = parse_row(path, number, line)
        if words := split_comment(line)[1]:
            candidate = parse_row(path, number, words)
            comment = candidate if match_header(candidate, columns) else comment
        elif header := match_header(row, columns):
            return header, row.delimiter, []
        elif row.is_numeric:
            header = _infer_header(row, titles, comment, columns, layout)
            return header, row.delimiter, [(number, line)]
        elif any(row.fields):
            titles.append(row)
            if len(titles) > MAX_TITLE_LINES:
                break
    for title in titles:
        refuse_incomplete_header(title, columns)
    raise InputError("no table was found in the file", _header_remedy(columns), path=path)


def _infer_header(
    first: Row,
    titles: list[Row],
    comment: Row | None,
    columns: Sequence[Column],
    layout: Layout | None,
) -> Header:
    """Name the columns of a table whose data began before any header line."""
    for title in titles:
        refuse_incomplete_header(title, columns)
    comparable = comment is not None and len(drop_padding(comment)) == len(drop_padding(first))
    if comment and comparable and (header := match_header(comment, columns)):
        return header
    if layout is None:
        raise first.error("the table has no header", _header_remedy(columns))
    first.fields = drop_padding(first)
    names = tuple(layout(first))
    return Header(names, {name: index for index, name in enumerate(names)})


def _fit(row: Row, width: int, ends_with_name: bool) -> None:
    """Bring `row` to `width` fields where that cannot move a value into another column."""
    aligned_by_hand = row.delimiter == "\t" and "  " in row.text
    if row.delimiter not in row.text or aligned_by_hand:
        row.delimiter = detect_delimiter(row.text)
        row.fields = split_fields(row.text, row.delimiter)
    if len(row.fields) <= width:
        return
    if not any(row.fields[width:]):
        del row.fields[width:]
    elif ends_with_name and row.delimiter == SPACES:
        row.fields[width - 1 :] = [" ".join(row.fields[width - 1 :])]
    elif len(unpadded := drop_padding(row)) == width:
        row.fields = unpadded


def _header_remedy(columns: Sequence[Column]) -> str:
    needed = [column for column in columns if column.required] or columns
    return "start it with a line that names the columns " + ", ".join(c.name for c in needed)
