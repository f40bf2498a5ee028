"""An orbit's elements in the form that estimates take differences of."""

import cmath
import math
from typing import NamedTuple

from indirect.astro.bodies import Body
from indirect.astro.central_body import SUN


class MeanElements(NamedTuple):
    """Free of singularities near circles in the ecliptic, in the Sun's units and radians.

    Attributes:
        speed: The circular speed at the semi-major axis.
        phase: The mean longitude.
        shape: The eccentricity, toward the periapsis.
        tilt: The inclination, toward the ascending node.
    """

    speed: float
    phase: float
    shape: complex
    tilt: complex


def mean_elements(body: Body, mjd: float) -> MeanElements:
    """Of a body about the Sun."""
    speed, node = body.a_au**-0.5, math.radians(body.node_deg)
    periapsis = node + math.radians(body.periapsis_deg)
    turned = speed**3 * (mjd - body.epoch_mjd) / SUN.time_days
    phase = (periapsis + math.radians(body.mean_anomaly_deg) + turned) % math.tau
    shape, tilt = cmath.rect(body.e, periapsis), cmath.rect(math.radians(body.i_deg), node)
    return MeanElements(speed, phase, shape, tilt)
