"""How the cost ripples with the longitude of an end, and where to tether that at first.

Thrust makes gentle ripples. On a low orbit, oblateness makes the osculating elements swing by far
more than the engine moves them in a turn. Those ripples are *steep*: only their troughs will do.
"""

import math
from dataclasses import replace

import numpy as np

from costates.layout import COSTATE
from indirect.arrays import Floats
from indirect.spirals.ends import elements_of
from indirect.spirals.equations import Tether
from indirect.spirals.problem import Spiral
from indirect.spirals.slots import LONGITUDE

_STIFFNESS, _STEEP = 3.0, 2.0  # by trial
_OFFSETS = np.linspace(-math.pi, math.pi, 48, endpoint=False)
_SLOW_COSTATES = slice(COSTATE, COSTATE + LONGITUDE)


def bulge_ripple(spiral: Spiral, point: Floats) -> Floats:
    """What oblateness adds to the cost of arriving at even longitudes within half a turn."""
    if not spiral.oblateness:
        return np.zeros_like(_OFFSETS)
    points = np.tile(point, (len(_OFFSETS), 1))
    points[:, LONGITUDE] += _OFFSETS
    rates = np.array([replace(spiral, thrust=0.0).rates(each, 0.0)[0] for each in points])
    slopes = rates[:, :LONGITUDE] @ point[_SLOW_COSTATES]
    slopes = (slopes - slopes.mean()) * (_OFFSETS[1] - _OFFSETS[0])
    return np.asarray(np.cumsum(slopes) - slopes / 2)


def trough_offset(ripple: Floats) -> float:
    """From its point to its lowest place. Of two that are alike, the nearer is taken."""
    return float(_OFFSETS[np.argmin(ripple + np.ptp(ripple) * np.abs(_OFFSETS) / len(_OFFSETS))])


def tether_for(spiral: Spiral, point: Floats, ripple: Floats, unknown: int) -> Tether:
    """One that outweighs the ripples at an end. Its anchor is left at zero."""
    axis, eccentricity = elements_of(point)[:2]
    per_clock = 1.0 if spiral.is_timed else 1 / spiral.exhaust_speed
    gentle = per_clock * spiral.thrust * axis**1.5 * (1 + eccentricity) ** 2
    steep = float(np.abs(np.diff(ripple, 2)).max() / (_OFFSETS[1] - _OFFSETS[0]) ** 2)
    return Tether(unknown, 0.0, _STIFFNESS * gentle + steep, steep < _STEEP * gentle)
