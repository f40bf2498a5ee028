"""The conditions on an unpowered gravity assist, in terms of its two excess velocities."""

import numpy as np

from costates.layout import SPACE
from indirect.arrays import Floats
from indirect.missions.itinerary import Itinerary

SPEED_KEPT, SPEED_NOT_LOST, PERIAPSIS, SPEED_LIMIT = CONDITIONS = range(4)
_TURN_MARGIN = 1 - 1e-6  # rules have no tolerance
_NO_LIMIT = 10.0  # orbital speeds: finite, so that it has derivatives
# With no gravity the velocity is kept, since any change would be negative along one of these.
_TETRAHEDRON = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]).T / 2
_NUDGE, _TINY = 1e-5, 1e-30


def slacks(itinerary: Itinerary, index: int, excess: np.ndarray) -> np.ndarray:
    """Speeds that may not be negative, for rows of inbound then outbound excess velocity."""
    stop, centre = itinerary.stops[index], itinerary.centre
    inbound, outbound = excess[..., :SPACE], excess[..., SPACE:]
    if not stop.grazing_km2_s2:
        return (outbound - inbound) @ _TETRAHEDRON
    before, after = np.sqrt(np.sum(inbound**2, axis=-1)), np.sqrt(np.sum(outbound**2, axis=-1))
    grazing = stop.grazing_km2_s2 / centre.speed_km_s**2
    greatest = 2 * before * grazing / (grazing + before**2) * _TURN_MARGIN  # change of velocity
    # Squared, so that it is smooth for a flyby that does not turn at all.
    turn = (greatest**2 - np.sum((outbound - inbound) ** 2, axis=-1)) / (2 * greatest)
    limit = min(stop.max_excess_km_s / centre.speed_km_s, _NO_LIMIT)
    return np.stack([before - after, after - before, turn, limit - before], axis=-1)


def slack_derivatives(itinerary: Itinerary, index: int, excess: Floats) -> tuple[Floats, Floats]:
    """The slacks' gradients, exact by complex steps, and their Hessians by differencing those."""
    axes = np.eye(len(excess))
    nearby = excess + _NUDGE * np.vstack([np.zeros_like(excess), axes, -axes])
    gradients = slacks(itinerary, index, nearby[:, None] + 1j * _TINY * axes).imag / _TINY
    ahead, behind = np.split(gradients[1:], 2)
    return gradients[0].T, np.moveaxis(ahead - behind, -1, 0) / (2 * _NUDGE)
