"""Solve many legs."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path

from indirect.astro.catalog import Catalog
from indirect.campaigns.leg_table import read_legs
from indirect.campaigns.workers import batched, map_in_order
from indirect.errors import InputError
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult, Status
from indirect.legs.solve import Objective, check_objective, solve_leg

_LEGS_A_TASK = 100


def solve_legs(
    legs: Iterable[Leg] | str | Path,
    objective: Objective = "fuel",
    *,
    catalog: Catalog | str | Path | None = None,
    jobs: int = 1,
) -> Iterator[LegResult]:
    """Yield the result of each leg in order, in constant memory.

    Args:
        legs: The legs, or a table of them. A bad row gives an `invalid` result and costs no other.
        objective: As for `solve_leg`.
        catalog: The asteroids that a table names, or their file.
        jobs: Processes to use; -1 is one for each core.
    """
    check_objective(objective)
    rows = read_legs(legs, catalog) if isinstance(legs, str | Path) else legs
    tasks = batched(rows, _LEGS_A_TASK)
    return chain.from_iterable(map_in_order(partial(_solve_all, objective), tasks, jobs))


def _solve_all(objective: Objective, rows: list[Leg | LegResult]) -> list[LegResult]:
    results = []
    for row in rows:
        try:
            results.append(solve_leg(row, objective) if isinstance(row, Leg) else row)
        except InputError as error:
            results.append(LegResult(row.name, Status.INVALID, str(error)))
    return results
