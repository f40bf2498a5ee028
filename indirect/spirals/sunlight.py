"""The direction of the Sun, as a table that compiled code can read."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from costates.jit import internal
from costates.layout import SPACE
from indirect.arrays import Floats
from indirect.shooting.flow_state import Flow
from indirect.spirals.slots import FIRST_SUN_TERM


class Sunlight(NamedTuple):
    """For each even step of the clock from zero, a cubic for each axis, highest term first."""

    step: float
    terms: Floats

    @property
    def last_clock(self) -> float:
        """Beyond this, the Sun stands still."""
        return self.step * len(self.terms)


NO_SUNLIGHT = Sunlight(1.0, np.zeros((1, 4, SPACE)))


def sunlight_of(step: float, directions: Floats) -> Sunlight:
    """From unit vectors at even steps."""
    spline = CubicSpline(step * np.arange(len(directions)), directions)
    return Sunlight(step, np.ascontiguousarray(spline.c.swapaxes(0, 1)))


@internal
def aim_at_sun(flow: Flow, sunlight: Sunlight, clock: float, ahead: float) -> None:
    """Give the kernels a parabola that counts from `clock`, and is best that far `ahead`."""
    place = min(max((clock + ahead) / sunlight.step, 0.0), len(sunlight.terms) - 1e-9)
    row = int(place) if place == place else 0
    since, terms = (place - row) * sunlight.step, sunlight.terms[row]
    for axis in range(SPACE):
        cubic, square, linear, constant = (
            terms[0, axis],
            terms[1, axis],
            terms[2, axis],
            terms[3, axis],
        )
        value = constant + since * (linear + since * (square + since * cubic))
        slope, bend = (
            linear + since * (2.0 * square + 3.0 * since * cubic),
            square + 3.0 * since * cubic,
        )
        own = flow.parameters[FIRST_SUN_TERM + axis :]
        own[0], own[SPACE], own[2 * SPACE] = (
            value - ahead * (slope - ahead * bend),
            slope - 2.0 * ahead * bend,
            bend,
        )
