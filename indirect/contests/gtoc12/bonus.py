"""The table of bonus coefficients by which the contest weighted each asteroid's mass."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from indirect.errors import InputError, warn
from indirect.files.fields import SPACES
from indirect.files.header import Header, match_header, warn_of_unused, with_units
from indirect.files.headings import Column
from indirect.files.loose_rows import every_row
from indirect.files.numbers import parse_number
from indirect.files.record import Record
from indirect.files.rows import Row, excerpt
from indirect.files.units import NUMBER

_LAYOUT = "On row n, give asteroid n's coefficient, then optionally the mass others mined there."
_COLUMNS = (
    Column("coefficient", ("bonus", "bonus coefficient", "coeff", "coef", "weight", "B"), NUMBER),
    Column("id", ("asteroid", "asteroid id"), required=False),
)
_HARMLESS = ".*(?:mass|mined).*"
_TOPIC = re.compile("bonus|coef|gtoc", re.IGNORECASE)
_WORD = re.compile(r"[^\s,;]+")
_MARK = re.compile(r"\s*(?:#{1,3}|%+|//+)\s")
_RULE = re.compile(r"\s*[-=_]{3}[-=_\s]*")
_NO_VALUES = re.compile(r"(?:\W|n/?a|nan|null|none|tb[acd]|missing|unknown|error)*", re.IGNORECASE)


@dataclass(frozen=True)
class BonusTable:
    """The coefficients of asteroids 1, 2, 3, ... and the file they came from."""

    coefficients: tuple[float, ...]
    path: Path | None = None

    def coefficient(self, asteroid: int) -> float:
        """Return the weight of a kilogram from `asteroid` in the score."""
        if not 1 <= asteroid <= (rows := len(self.coefficients)):
            cause = f"the bonus table has {rows} rows, none for asteroid {asteroid}"
            raise InputError(cause, f"Give the whole table. {_LAYOUT}", path=self.path)
        return self.coefficients[asteroid - 1]


def read_bonus(path: str | Path) -> BonusTable:
    """Read the organisers' bonus table, in which row n belongs to asteroid n."""
    rows = _warning_of_comments(every_row(path))
    header, first = _read_top(rows)
    if first is None:
        raise InputError("the file has no bonus coefficients", _LAYOUT, path=path)
    if header:
        warn_of_unused(header, first, _HARMLESS)
    coefficients = [_coefficient(first, 1, header, first)]
    gaps: dict[int, Row] = {}  # by the number of rows above
    for row in rows:
        if not row.fields:
            if _is_emptied(row, first) or not row.is_comment:
                gaps[len(coefficients)] = row
        elif header is None or tuple(row.fields) != header.headings:
            coefficients.append(_coefficient(row, len(coefficients) + 1, header, first))
    gaps.pop(len(coefficients), None)
    if inside := list(gaps.values()):
        emptied = [row for row in inside if _is_emptied(row, first)]
        if emptied or len(inside) < len(coefficients) - 1:
            raise _gap_error((emptied or inside)[0])
        warn(inside[0].error("the table is taken to be double-spaced", _LAYOUT))
    return BonusTable(tuple(coefficients), Path(path))


def _warning_of_comments(rows: Iterator[Row]) -> Iterator[Row]:
    """Pass rows on. Where position is meaning, even a row after "# " is worth a word."""
    for row in rows:
        if _MARK.match(row.whole) and row.uncommented().is_numeric:
            warn(row.error("this comment does not count as a row", _LAYOUT))
        yield row


def _read_top(rows: Iterator[Row]) -> tuple[Header | None, Row | None]:
    """Return any header and the first row, refusing a line above it that may be asteroid 1's."""
    header = top = doubtful = None
    above: list[Row] = []
    for row in rows:
        numbers = sum(parse_number(field) is not None for field in row.fields)
        if not row.fields:
            above.append(row)
            continue
        if found := match_header(row, _COLUMNS):
            header, top, doubtful = found, row, None
        elif header and (found := with_units(header, row)):
            header, doubtful = found, None
        elif _TOPIC.search(row.text) or _RULE.fullmatch(row.text):
            doubtful = None
        elif 2 * numbers >= len(row.fields):
            if doubtful and (header or _NO_VALUES.fullmatch(doubtful.text)):
                raise _gap_error(doubtful)
            # No spreadsheet wrote a file with comments, so its blank lines are only blank.
            if any(each.uncommented().text and each.is_comment for each in above):
                above = [each for each in above if each.text]
            if emptied := [each for each in above if _is_emptied(each, row)]:
                raise _gap_error(emptied[-1])
            if doubtful:
                warn(doubtful.error("this line is taken for a title, not for a row", _LAYOUT))
            return None if header and top and _is_title(header, top, row) else header, row
        elif header or len(_WORD.findall(row.text)) <= len(_COLUMNS):
            doubtful = doubtful or row
        above = []
    return header, None


def _is_title(header: Header, top: Row, first: Row) -> bool:
    """Tell words such as "Final bonus" from the headings of the columns that `first` fills."""
    if top.delimiter != SPACES or len(first.fields) > len(_COLUMNS):
        return len(top.fields) == 1 < len(first.fields)
    if len(top.fields) != len(first.fields):
        return True
    if "id" in header.places:
        return parse_number(first.fields[header.positions["id"]]) != 1
    return not any(re.fullmatch(_HARMLESS, word.casefold()) for word in top.fields)


def _is_emptied(row: Row, first: Row) -> bool:
    """Tell whether a line with no fields is how a spreadsheet saves a row without its values."""
    if len(first.fields) == 1:
        return row.whole.strip() != "#" and not row.whole.strip().strip('#",;')
    return not row.is_comment and bool(row.text.strip(" "))


def _gap_error(row: Row) -> InputError:
    found = f"holds {excerpt(row.whole)}" if _WORD.search(row.whole) else "is empty"
    cause = f"the row {found}, and skipping it would give later coefficients to the wrong asteroids"
    return row.error(cause, "fill it in or, if it is no asteroid's, delete it")


def _coefficient(row: Row, asteroid: int, header: Header | None, first: Row) -> float:
    width = len(header.headings) if header else 2
    if len(row.fields) > width:
        cause = f"a row of the bonus table has {len(row.fields)} values, not {width}"
        raise row.error(cause, _LAYOUT)
    if len(row.fields) != len(first.fields) and _indent(row) != _indent(first):
        raise max(row, first, key=_indent).error("the first cell of the row is empty", _LAYOUT)
    if header:
        row.fields += [""] * (width - len(row.fields))
        record = Record(row, header)
        coefficient = record.number("coefficient")
        if record.has("id") and record.integer("id") != asteroid:
            raise row.error(f"row {asteroid} is that of asteroid {record.text('id')}", _LAYOUT)
    else:
        coefficient = row.number(0, "bonus coefficient")
    if not 0.0 < coefficient <= 1.0:
        cause = f"the bonus coefficient {coefficient} is not above 0 and at most 1"
        raise row.error(cause, _LAYOUT)
    return coefficient


def _indent(row: Row) -> int:
    """The number of empty cells before the first value."""
    return row.cells.index(row.fields[0])
