"""Read a table by the names of its columns, with or without a title and a header."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from indirect.errors import InputError
from indirect.files.fields import SPACES, detect_delimiter, split_fields
from indirect.files.header import Header, match_header, warn_of_remarks, warn_of_unused, with_units
from indirect.files.headings import Column
from indirect.files.preamble import Layout, read_preamble
from indirect.files.record import Record
from indirect.files.rows import MAX_TITLE_LINES, Row, drop_padding, parse_row
from indirect.files.skipped import SkippedRows
from indirect.files.text import read_lines

__all__ = ["Column", "Record", "read_table"]

_RULE = re.compile(r"[-=_+]*")
_BRACKETED_WORDS = re.compile(r"(?:[\s-]*[(\[]\S*[)\]]){2,}[\s-]*")
_NUMBER_SIGN = re.compile(r"#\d")


def read_table(
    path: str | Path, columns: Sequence[Column], *, layout: Layout | None = None, harmless: str = ""
) -> Iterator[Record]:
    """Yield the records of a table in constant memory.

    Titles above the header are skipped. The header may be a comment, as `numpy.savetxt` writes
    it, may have a row of units, and may be replaced further down. Without one, `layout` names the
    columns; with neither, the table is refused. Only a fault of the whole file raises here.
    Unknown columns draw a warning unless they match the pattern `harmless`.
    """
    path = Path(path)
    lines = enumerate(read_lines(path), start=1)
    header, delimiter, above, first = read_preamble(path, lines, columns, layout)
    skipped = SkippedRows(path)
    for row in above:
        if faulty := skipped.check(row, delimiter, len(header.headings)):
            yield Record(faulty, header)
    if above:
        header = _with_units_beside(header, above[-1])
    reported: tuple[str, ...] = ()
    is_under_header = True
    always_numeric = next(each.name for each in columns if each.required and each.unit)
    for number, line in chain(first, lines):
        row, width = parse_row(path, number, line, delimiter), len(header.headings)
        if row.text and (len(row.fields) != width or row.text != row.whole):
            _fit(row, header)
        # The usual row has a number where a heading, a unit or a rule would have none.
        is_whole = len(row.fields) == width and not is_under_header
        if is_whole and row.fields[header.positions[always_numeric]][-1:].isdigit():
            yield Record(row, header)
            continue
        if row.is_comment:
            if is_under_header:
                header = _with_units_beside(header, row)
                above = [*above[-MAX_TITLE_LINES:], row]
            if faulty := skipped.check(row, delimiter, width):
                yield Record(faulty, header)
            continue
        if not any(row.fields) or (is_under_header and all(map(_RULE.fullmatch, row.fields))):
            continue
        if tuple(row.fields) == header.headings:
            is_under_header = True
            continue
        if not row.is_numeric and (other := match_header(parse_row(path, number, line), columns)):
            header, delimiter, is_under_header = other, detect_delimiter(row.text), True
            continue
        if is_under_header and (other := with_units(header, row)):
            header = other
            continue
        is_under_header = False
        if reported != header.headings:
            reported = header.headings
            warn_of_unused(header, row, harmless)
            warn_of_remarks(header, above)
        yield Record(row, header)
    skipped.report()
    if not reported:
        raise InputError("the table has a header but no rows", "add its data", path=path)


def _with_units_beside(header: Header, neighbour: Row) -> Header:
    """Apply the units of a title or comment next to the header, unless it is a sentence."""
    row = neighbour.uncommented()
    if len(row.fields) == len(header.headings) or _BRACKETED_WORDS.fullmatch(row.text):
        return with_units(header, row) or header
    return header


def _fit(row: Row, header: Header) -> None:
    """Bring `row` to the header's width where that cannot move a value into another column."""
    width = len(header.headings)
    ends_with_name = header.positions.get("name") == width - 1
    if row.delimiter != SPACES and len(row.text) != len(row.whole):
        # A hash is part of a name where the row needs what follows it, or as in "leg #2".
        cells = split_fields(row.whole, row.delimiter)
        is_numbered = ends_with_name and _NUMBER_SIGN.match(row.whole[len(row.text) :].lstrip())
        if len(cells) == width and (len(row.fields) < width or is_numbered):
            row.fields, row.text = cells, row.whole
    if len(row.fields) == width:
        return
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
