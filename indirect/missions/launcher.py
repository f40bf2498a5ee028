"""The conditions that a launcher's table puts on the launch mass and speed."""

import numpy as np

from indirect.arrays import Floats
from indirect.legs.craft import launch_curve
from indirect.missions.variables import LAUNCH_SPEED, Variables

LIFT, TOP_SPEED, LEAST_SPEED = CONDITIONS = range(3)
_MARGIN = 1e-8  # of the mass, and of the speed
_SLOWEST = 1e-4  # so that the bound on the speed is never zero


def slacks(variables: Variables, values: Floats) -> Floats:
    """What may not be negative; nothing, without a launcher."""
    itinerary, unit_km_s = variables.itinerary, variables.centre.speed_km_s
    if not itinerary.launcher:
        return np.empty(0)
    speed, top = values[LAUNCH_SPEED], itinerary.stops[0].max_excess_km_s / unit_km_s
    lift = launch_curve(itinerary.launcher)((speed * unit_km_s) ** 2) / variables.mass_unit_kg
    return (
        np.array([lift - values[variables.launch_masses][0], top - speed, speed - _SLOWEST])
        - _MARGIN
    )


def slack_derivatives(variables: Variables, values: Floats) -> tuple[Floats, Floats]:
    """The slacks' gradients, and their second derivatives by the speed."""
    curve, squared_unit = launch_curve(variables.itinerary.launcher), variables.centre.speed_km_s**2
    speed = values[LAUNCH_SPEED]
    slope, bend = (
        curve(speed**2 * squared_unit, order) * squared_unit**order / variables.mass_unit_kg
        for order in (1, 2)
    )
    gradients, bends = np.zeros((len(CONDITIONS), variables.size)), np.zeros(len(CONDITIONS))
    gradients[:, LAUNCH_SPEED] = 2 * speed * slope, -1.0, 1.0
    gradients[LIFT, variables.launch_masses] = -1.0
    bends[LIFT] = 2 * slope + 4 * speed**2 * bend
    return gradients, bends
