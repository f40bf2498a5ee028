"""An estimate of the long leg from a ship's last deployment to its first collection.

Between near-circular orbits, Gauss's equations are linear in the thrust. The least integral of its
square is then a quadratic form in the gaps of the elements, whose matrix is the inverse of the
controllability Gramian. Taken about the middle of the leg, that falls into four small blocks.
"""

import cmath
import math

import numpy as np

from costates.jit import internal
from indirect.contests import units
from indirect.contests.gtoc12.search.belt import Asteroid
from indirect.contests.gtoc12.search.grid import MIDDLE_MJD

# The least squared velocity change over that of the least-energy thrust, were it constant, in the
# plane and out of it. Fitted to exact legs of 600 to 2,000 days.
_IN_PLANE, _OUT_OF_PLANE = 0.5, 0.57


@internal
def _energy(first: float, second: float, gramian: tuple[float, float, float]) -> float:
    """Of two gaps, given the diagonal of their Gramian and then its other entry."""
    own, other, mixed = gramian
    form = other * first**2 - 2.0 * mixed * first * second + own * second**2
    return form / (own * other - mixed**2)


@internal
def crossing_change(first: Asteroid, second: Asteroid, leave_mjd: float, reach_mjd: float) -> float:
    """The velocity change."""
    speed = 0.5 * (first.speed + second.speed)
    half = 0.5 * speed**3 * (reach_mjd - leave_mjd) / units.TIME_DAYS  # of the angle swept
    since = (0.5 * (leave_mjd + reach_mjd) - MIDDLE_MJD) / units.TIME_DAYS
    phase = first.phase + first.speed**3 * since
    ahead = second.phase + second.speed**3 * since - phase
    ahead -= math.tau * np.rint(ahead / math.tau)
    midway, size = cmath.rect(1.0, -phase - 0.5 * ahead), 2.0 * (first.speed - second.speed) / speed
    shape, tilt = (second.shape - first.shape) * midway, (second.tilt - first.tilt) * midway
    sine, cosine = math.sin(half), math.cos(half)
    both = sine * cosine
    even = 8.0 * half, 5.0 * half + 3.0 * both, 8.0 * sine
    odd = 6.0 * half**3 + 8.0 * half, 5.0 * half - 3.0 * both, 16.0 * sine - 12.0 * half * cosine
    in_plane = _energy(size, shape.real, even) + _energy(ahead, shape.imag, odd)
    out_of_plane = tilt.real**2 / (half + both) + tilt.imag**2 / (half - both)
    return speed * math.sqrt(2.0 * half * (_IN_PLANE * in_plane + _OUT_OF_PLANE * out_of_plane))
