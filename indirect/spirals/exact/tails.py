"""The least time to an end whose ripples are steep.

Such an end is only within reach for part of each turn, and any change of the flight would have to
hop from one trough to the next. So it is first solved with a `Tail`, which is taken off last.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from costates.layout import COSTATE
from indirect.arrays import Floats
from indirect.spirals.equations import LENGTH, Equations, Tail
from indirect.spirals.path import ExactPath
from indirect.spirals.roots import ROUGH, Root, dragged
from indirect.spirals.slots import CLOCK, LONGITUDE, STATES

_MOVES, _TROUGHS, _STRIDES = 12, 4, 12  # by trial
_SAME_TROUGH, _SPARE_TURNS, _CLOSE = math.pi / 4, 3, 0.1
_AVERAGED_OVER = np.linspace(0, math.tau, 24, endpoint=False)


def ended_at(
    path: ExactPath, equations: Equations, unknowns: Floats, sweep: float, is_whole: bool
) -> Floats:
    """The unknowns for another sweep, with the path's longitude there; or all that is free."""
    arrival, unknowns = equations.spiral.arrival, unknowns.copy()
    reached = arrival.nearest(path.at(np.clip([sweep], 0.0, path.sweep))[0])
    is_taken = is_whole | (np.array(arrival.free) == "longitude")
    unknowns[LENGTH], unknowns[equations.at_arrival][is_taken] = sweep, reached[is_taken]
    return unknowns


def with_tail(equations: Equations, unknowns: Floats, last: Floats) -> Equations:
    """With one that goes where the engine takes a craft at the point `last`."""
    spiral, points = (
        replace(equations.spiral, oblateness=1e-9),
        np.tile(last, (len(_AVERAGED_OVER), 1)),
    )
    points[:, LONGITUDE] = _AVERAGED_OVER
    rates = np.mean([spiral.rates(each, 0.0)[0] for each in points], axis=0)
    direction = np.zeros(STATES)
    direction[:LONGITUDE] = rates[:LONGITUDE] / -(rates[:LONGITUDE] @ last[COSTATE:][:LONGITUDE])
    return replace(equations, tethers=equations.tethers[1:], tail=Tail(unknowns[LENGTH], direction))


def without_tail(root: Root) -> Iterator[Root]:
    """Solutions in the first few troughs that are within reach, the soonest first."""
    if root.equations.tail is None:
        yield root
        return
    earliest, tried = 0.0, 0
    for _ in range(_MOVES):
        old = root.unknowns[LENGTH]
        if tried == _TROUGHS or not (moved := _moved(root, earliest)):
            return
        root, sweep = moved, moved.unknowns[LENGTH]
        if abs(sweep - old) < _SPARE_TURNS * math.tau:  # from afar, a flight is judged too roughly
            earliest = sweep - _SAME_TROUGH
        if abs(sweep - old) < _CLOSE:
            plain = replace(root.equations, tail=None)
            if found := dragged(plain, root.unknowns, strides=_STRIDES):
                yield found
            earliest, tried = sweep + _SAME_TROUGH, tried + 1


def _moved(root: Root, earliest: float) -> Root | None:
    """The solution that ends where this one's costates first put the arrival within reach."""
    equations, longer = root.equations, root.unknowns.copy()
    assert equations.tail is not None
    stretch = 1 + 2 * max(equations.tail_clock(root.unknowns), 0.0) / root.last[CLOCK]
    longer[LENGTH] = stretch * root.unknowns[LENGTH] + _SPARE_TURNS * math.tau
    path = ExactPath(equations, longer, ROUGH)
    if (sweep := _reaching_sweep(path, earliest)) is None:
        return None
    guess = ended_at(path, equations, root.unknowns, sweep, True)
    moved = replace(equations, tail=equations.tail._replace(anchor=sweep))
    return dragged(moved, guess, strides=_STRIDES)


def _reaching_sweep(path: ExactPath, earliest: float) -> float | None:
    arrival, table, sweeps = path.spiral.arrival, path.table, path.even_sweeps
    misses = table[:, :STATES] - arrival.states(arrival.nearest(table))
    to_go = np.sum(misses[:, :LONGITUDE] * table[:, COSTATE:][:, :LONGITUDE], axis=1)
    rows = np.flatnonzero((to_go[:-1] > 0) & (to_go[1:] <= 0) & (sweeps[1:] > earliest))
    if not len(rows):
        return None
    return float(np.interp(0.0, to_go[[rows[0] + 1, rows[0]]], sweeps[[rows[0] + 1, rows[0]]]))
