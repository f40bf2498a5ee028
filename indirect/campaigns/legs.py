"""Solve many legs."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from indirect.errors import InputError
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult
from indirect.legs.solve import Objective, check_settings, solve_leg
from indirect.status import Status
from indirect.workers.pool import batched, map_in_order

_LEGS_PER_TASK = 100  # a hop takes less time than sending it to a worker


def solve_rows(
    rows: Iterable[Leg | LegResult], objective: Objective, jobs: int, effort: float
) -> Iterator[LegResult]:
    """Yield the result of each leg in order, in constant memory. A result is passed on as it is."""
    check_settings(objective, effort)
    tasks = batched(rows, _LEGS_PER_TASK)
    return chain.from_iterable(map_in_order(partial(_solve_all, objective, effort), tasks, jobs))


def _solve_all(objective: Objective, effort: float, rows: list[Leg | LegResult]) -> list[LegResult]:
    results = []
    for row in rows:
        try:
            results.append(
                solve_leg(row, objective, effort=effort) if isinstance(row, Leg) else row
            )
        except InputError as error:
            results.append(LegResult(row.name, Status.INVALID, str(error)))
    return results
