"""Choose the best set of candidates that share nothing, by integer programming."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import coo_array

from indirect.search.integer_program import quiet_milp

_MARGIN = 1e-4  # beyond the solver's own tolerance on a constraint


class Candidate(NamedTuple):
    """Something to take whole or leave: it counts `size`, weighs `weight` and uses up `items`."""

    worth: float
    weight: float
    size: int
    items: Collection[int]


def select(
    candidates: Sequence[Candidate],
    least_weight: Callable[[int], float],
    most_size: int,
    *,
    node_limit: int | None = None,
) -> tuple[list[int], bool]:
    """The indices of greatest total worth, and whether they are proved the best.

    Their total weight reaches `least_weight` of their total size. That function must be convex, so
    that the lines through its neighbouring values state it exactly.
    """
    if not candidates:
        return [], True
    worths, weights, sizes = np.array([each[:3] for each in candidates], dtype=float).T
    columns = np.repeat(np.arange(len(candidates)), [len(each.items) for each in candidates])
    _, rows = np.unique([item for each in candidates for item in each.items], return_inverse=True)
    # Two more unknowns hold the total weight and size, which keeps the matrix sparse.
    count, totals = len(candidates), np.arange(min(most_size, int(sizes.sum())) + 1)
    shape = (rows.max(initial=0) + 1, count + 2)
    uses = coo_array((np.ones(len(rows)), (rows, columns)), shape=shape)
    sums = np.array([[*weights, -1, 0], [*sizes, 0, -1]])
    needed = np.array([least_weight(total) for total in totals.tolist()])
    needed += _MARGIN * (needed > 0)
    lines = np.zeros((len(totals) - 1, count + 2))
    lines[:, -2], lines[:, -1] = 1.0, -np.diff(needed)
    found = quiet_milp(
        -np.append(worths, [0, 0]),
        integrality=np.append(np.ones(count), [0, 1]),
        bounds=Bounds(0, np.append(np.ones(count), [np.inf, totals[-1]])),
        constraints=[
            LinearConstraint(uses, ub=1),
            LinearConstraint(sums, 0, 0),
            LinearConstraint(lines, lb=needed[:-1] - np.diff(needed) * totals[:-1]),
        ],
        options={"mip_rel_gap": 0.0} | ({"node_limit": node_limit} if node_limit else {}),
    )
    chosen = [] if found.x is None else np.flatnonzero(found.x[:count] > 0.5).tolist()
    return chosen, bool(found.status == 0)
