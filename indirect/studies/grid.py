"""One row of a two-parameter grid, each cell started from its neighbours."""

from indirect.studies.family import Family, Member, Values
from indirect.studies.points import Point

# Warm starts alone could stay on a family that another has overtaken. Cold ones cost time.
_COLD_EVERY = 20  # cells


def solve_row(family: Family, cells: list[Values]) -> list[Point]:
    """A point for each of some evenly spaced values. It depends on no other row."""
    row: list[Member | Point] = []
    for index, values in enumerate(cells):
        near, before = _solved(row, index - 1), _solved(row, index - 2)
        warm = near and family.warm(values, near, before)
        if warm and index % _COLD_EVERY and index < len(cells) - 1:
            row.append(warm)
            continue
        cold = family.cold(values)
        if isinstance(cold, Member) and (warm is None or family.is_better(cold, warm)):
            row.append(cold)
            _spread_back(family, cells, row)
        else:
            row.append(warm or cold)
    return [family.point(each) if isinstance(each, Member) else each for each in row]


def _solved(row: list[Member | Point], index: int) -> Member | None:
    return cell if index >= 0 and isinstance(cell := row[index], Member) else None


def _spread_back(family: Family, cells: list[Values], row: list[Member | Point]) -> None:
    """Carry the last cell's family back for as long as it improves the row."""
    for index in reversed(range(len(row) - 1)):
        near, old = _solved(row, index + 1), _solved(row, index)
        new = near and family.warm(cells[index], near)
        if new is None or (old and not family.is_better(new, old)):
            return
        row[index] = new
