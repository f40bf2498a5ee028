"""Fly the averaged equations in even steps of the clock.

The steps are fixed, so the end is smooth enough in the start to be differenced.
"""

import numpy as np

from costates.jit import compiled
from costates.layout import POINT
from indirect.arrays import Floats
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import add_scaled, copy
from indirect.spirals.averaging import mean_rates
from indirect.spirals.exact_flight import is_sound
from indirect.spirals.slots import CLOCK
from indirect.spirals.sunlight import Sunlight

_STAGES, _SHARES = np.array([0.0, 0.5, 0.5, 1.0]), np.array([1.0, 2.0, 2.0, 1.0]) / 6  # Runge-Kutta


@compiled
def averaged_rates(
    flow: Flow, sunlight: Sunlight, fading: float, point: Floats, rates: Floats
) -> float:
    """Fill the mean rates by the sweep, and return the mean Hamiltonian."""
    return mean_rates(flow, sunlight, fading, point, rates, True)


@compiled
def fly_averaged(
    flow: Flow, sunlight: Sunlight, fading: float, clock: float, points: Floats
) -> bool:
    """Fill `points` from the first, at even steps until the clock has gone on by so much."""
    step, stage_point, rates = clock / (len(points) - 1), np.empty(POINT), np.zeros(POINT)
    for row in range(1, len(points)):
        copy(points[row], points[row - 1])
        sweep = 0.0
        for stage in range(len(_STAGES)):
            add_scaled(stage_point, points[row - 1], _STAGES[stage] * sweep, rates)
            if not is_sound(stage_point):
                return False
            mean_rates(flow, sunlight, fading, stage_point, rates, False)
            sweep = step / rates[CLOCK]
            add_scaled(points[row], points[row], _SHARES[stage] * sweep, rates)
    return clock > 0.0 and is_sound(points[-1])
