"""The acceleration between the rows of a solution file, as the organisers' checker has it.

That uses Lagrange's polynomials, of an order that we do not know.
"""

import numpy as np
from scipy.interpolate import PPoly

from indirect.arrays import Floats

POINTS = (4, 8)
"""The fewest and the most rows that we suppose such a polynomial to pass through."""


def lagrange(days: Floats, values: Floats, points: int) -> PPoly:
    """Between each two rows, the polynomial through so many rows about them."""
    points, steps = min(points, len(days)), np.diff(days)[:, None]
    firsts = np.clip(np.arange(len(steps)) + 1 - points // 2, 0, len(days) - points)
    rows, powers = firsts[:, None] + np.arange(points), np.arange(points)[::-1]
    places = (days[rows] - days[:-1, None]) / steps
    terms = np.linalg.solve(places[..., None] ** powers, values[rows]) / (steps**powers)[..., None]
    return PPoly(terms.swapaxes(0, 1), days)
