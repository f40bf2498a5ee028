"""Integrals along a flight. Integrands take many times at once, because each call is a flight."""

from collections.abc import Callable

import numpy as np

from indirect.arrays import Floats

NODES = 10
_TIMES, _WEIGHTS = np.polynomial.legendre.leggauss(NODES)
_PANELS_PER_TIME_UNIT = 4  # an orbit is 2 pi
_FEWEST_SAMPLES, _SAMPLES_PER_TIME_UNIT, _BISECTIONS = 200, 50, 36
_PANEL_ERROR, _HALVINGS = 1e-11, 30  # enough to close in on a jump


def gauss_rule(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """The times and weights of each panel, as rows."""
    halves = (ends - starts)[:, None] / 2
    return starts[:, None] + halves * (1 + _TIMES), halves * _WEIGHTS


def panels(edges: Floats, a_time_unit: int) -> tuple[Floats, Floats]:
    """The starts and ends of panels that straddle none of the `edges`."""
    counts = np.ceil(np.diff(edges)).astype(int) * a_time_unit
    cuts = np.interp(np.arange(counts.sum() + 1), np.append(0, counts.cumsum()), edges)
    return cuts[:-1], cuts[1:]


def integral(integrand: Callable[[Floats], Floats], edges: Floats) -> float:
    """Integrate from the first edge to the last, halving each panel until its value settles."""

    def values(starts: Floats, ends: Floats) -> Floats:
        times, weights = gauss_rule(starts, ends)
        return np.sum(weights * integrand(times.ravel()).reshape(times.shape), axis=1)

    starts, ends = panels(edges, _PANELS_PER_TIME_UNIT)
    total, whole = 0.0, values(starts, ends)
    for _ in range(_HALVINGS):
        middles = (starts + ends) / 2
        starts, ends = np.append(starts, middles), np.append(middles, ends)
        halves = values(starts, ends)
        error = np.abs(halves.reshape(2, -1).sum(axis=0) - whole)
        is_rough = np.tile(error > _PANEL_ERROR * max(1.0, np.abs(whole).sum()), 2)
        total += halves[~is_rough].sum()
        starts, ends, whole = starts[is_rough], ends[is_rough], halves[is_rough]
        if not is_rough.any():
            break
    return float(total + whole.sum())


def sign_changes(functions: Callable[[Floats], Floats], duration: float) -> Floats:
    """The times at which any column of some functions changes sign."""
    times = np.linspace(0.0, duration, _FEWEST_SAMPLES + int(_SAMPLES_PER_TIME_UNIT * duration))
    signs = functions(times) > 0
    rows, columns = np.nonzero(signs[1:] != signs[:-1])
    low, high = times[rows], times[rows + 1]
    for _ in range(_BISECTIONS if len(rows) else 0):
        middle = (low + high) / 2
        is_before = (functions(middle)[range(len(rows)), columns] > 0) == signs[rows, columns]
        low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
    return high
