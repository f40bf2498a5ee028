"""Recognise a header, and find the named columns in it."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass

from indirect.files.numbers import parse_number
from indirect.files.rows import Row, excerpt

_PUNCTUATION = re.compile(r"[\W_]+")
_MISSPELLING_SIMILARITY = 0.85


@dataclass(frozen=True)
class Column:
    """A column that a table may have.

    A heading names it by `name` or by one of `aliases`, the latter with or without `unit` after
    it. Case and punctuation do not count, so ``Column("a_au", ("a",), unit="au")`` is named by
    ``a``, ``a_au`` and ``A (AU)``, but not by ``a (km)``. When two headings name one column, the
    earlier spelling wins.
    """

    name: str
    aliases: tuple[str, ...] = ()
    unit: str = ""
    required: bool = True

    @property
    def spellings(self) -> list[str]:
        """Every heading that names this column, without punctuation, the preferred one first."""
        with_unit = [alias + self.unit for alias in self.aliases]
        return [_PUNCTUATION.sub("", text) for text in (self.name, *with_unit, *self.aliases)]


@dataclass(frozen=True)
class Header:
    """The place of each named column in the rows of a table."""

    headings: tuple[str, ...]
    positions: dict[str, int]


def match_header(row: Row, columns: Sequence[Column]) -> Header | None:
    """Return the header that `row` is, or None unless it names the required columns."""
    claims = _claims(row, columns)
    complete = all(column.name in claims for column in columns if column.required)
    if not complete or len(claims) < min(2, len(columns)):
        return None
    for name, (best, *others) in claims.items():
        if others and others[0][0] == best[0]:
            raise row.error(
                f"fields {best[1] + 1} and {others[0][1] + 1} of the header both name {name}",
                "remove or rename one of them",
            )
    # An optional column with a misspelt heading would otherwise take its default unnoticed.
    for column in columns:
        if column.name not in claims and (heading := _misspelling(row, column, claims)):
            raise row.error(
                f"the heading {excerpt(heading)} is unknown",
                f"write {column.name} if that is what it holds, or choose a clearly different name",
            )
    return Header(tuple(row.fields), {name: found[0][1] for name, found in claims.items()})


def refuse_incomplete_header(row: Row, columns: Sequence[Column]) -> None:
    """Raise if `row` was meant as a header, since it names half of the required columns."""
    claims = _claims(row, columns)
    required = [column.name for column in columns if column.required]
    missing = [name for name in required if name not in claims]
    if missing and len(claims) >= 2 and 2 * len(missing) <= len(required):
        unknown = ", ".join(map(excerpt, _unclaimed(row, claims)[:8]))
        raise row.error(
            f"the header has no column {', '.join(missing)}"
            + (f" (not recognised: {unknown})" if unknown else ""),
            "add or rename the column, with its values in the unit that the name gives",
        )


# For each column that a row names: (rank of the spelling, field index), the best first.
_Claims = dict[str, list[tuple[int, int]]]


def _claims(row: Row, columns: Sequence[Column]) -> _Claims:
    if any(parse_number(field) is not None for field in row.fields):
        return {}
    exact: dict[str, tuple[str, int]] = {}
    for column in columns:
        for rank, spelling in enumerate(column.spellings):
            exact.setdefault(spelling, (column.name, rank))
    folded = {spelling.casefold(): claim for spelling, claim in exact.items()}
    claims: _Claims = {}
    for index, field in enumerate(row.fields):
        heading = _PUNCTUATION.sub("", field)
        # Case is tried first because it alone tells Omega from omega.
        if claim := exact.get(heading) or folded.get(heading.casefold()):
            claims.setdefault(claim[0], []).append((claim[1], index))
    return {name: sorted(found) for name, found in claims.items()}


def _unclaimed(row: Row, claims: _Claims) -> list[str]:
    claimed = {index for found in claims.values() for _, index in found}
    return [field for index, field in enumerate(row.fields) if field and index not in claimed]


def _misspelling(row: Row, column: Column, claims: _Claims) -> str | None:
    spellings = [spelling.casefold() for spelling in column.spellings]
    for field in _unclaimed(row, claims):
        heading = _PUNCTUATION.sub("", field).casefold()
        if difflib.get_close_matches(heading, spellings, cutoff=_MISSPELLING_SIMILARITY):
            return field
    return None
