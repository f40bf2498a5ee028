"""The table of bonus coefficients by which the contest weighted each asteroid's mass."""

from dataclasses import dataclass
from pathlib import Path

from indirect.errors import InputError
from indirect.files.numeric_rows import numeric_rows
from indirect.files.rows import Row

_LAYOUT = "On row n, give asteroid n's coefficient, then optionally the mass others mined there."


@dataclass(frozen=True)
class BonusTable:
    """The coefficients of asteroids 1, 2, 3, ... and the file they came from."""

    coefficients: tuple[float, ...]
    path: Path | None = None

    def coefficient(self, asteroid: int) -> float:
        """Return the weight of a kilogram from `asteroid` in the score."""
        if not 1 <= asteroid <= len(self.coefficients):
            raise InputError(
                f"the bonus table has {len(self.coefficients)} rows, none for asteroid {asteroid}",
                f"Give the whole table. {_LAYOUT}",
                path=self.path,
            )
        return self.coefficients[asteroid - 1]


def read_bonus(path: str | Path) -> BonusTable:
    """Read the organisers' bonus table, in which row n belongs to asteroid n."""
    coefficients = tuple(map(_coefficient, numeric_rows(path)))
    if not coefficients:
        raise InputError("the file has no bonus coefficients", _LAYOUT, path=path)
    return BonusTable(coefficients, Path(path))


def _coefficient(row: Row) -> float:
    if len(row.fields) > 2:
        raise row.error(f"a row of the bonus table has {len(row.fields)} values, not 2", _LAYOUT)
    coefficient = row.number(0, "bonus coefficient")
    if not 0.0 < coefficient <= 1.0:
        raise row.error(
            f"the bonus coefficient {coefficient} is not above 0 and at most 1", _LAYOUT
        )
    return coefficient
