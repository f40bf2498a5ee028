"""The conditions on an unpowered gravity assist, in terms of its two excess velocities."""

import numpy as np

from costates.layout import SPACE
from indirect.astro import units
from indirect.astro.bodies import Planet
from indirect.ships.itinerary import Stop
from indirect.shooting.types import Floats

SPEED_KEPT, SPEED_NOT_LOST, PERIAPSIS, SPEED_LIMIT = CONDITIONS = range(4)
_TURN_MARGIN = 1 - 1e-6
_NO_LIMIT = 10.0
_NUDGE, _TINY = 1e-5, 1e-30


def slacks(stop: Stop, excess: np.ndarray) -> np.ndarray:
    """Speeds that may not be negative, for rows of inbound then outbound excess velocity."""
    assert isinstance(stop.body, Planet)
    inbound, outbound = excess[..., :SPACE], excess[..., SPACE:]
    before, after = np.sqrt(np.sum(inbound**2, axis=-1)), np.sqrt(np.sum(outbound**2, axis=-1))
    grazing = stop.body.mu_km3_s2 / stop.body.min_periapsis_km / units.SPEED_KM_S**2
    greatest = 2 * before * grazing / (grazing + before**2) * _TURN_MARGIN  # change of velocity
    # Squared, so that it is smooth for a flyby that does not turn at all.
    turn = (greatest**2 - np.sum((outbound - inbound) ** 2, axis=-1)) / (2 * greatest)
    limit = min(stop.max_excess_km_s / units.SPEED_KM_S, _NO_LIMIT)
    return np.stack([before - after, after - before, turn, limit - before], axis=-1)


def slack_derivatives(stop: Stop, excess: Floats) -> tuple[Floats, Floats]:
    """The slacks' gradients, exact by complex steps, and their Hessians by differencing those."""
    axes = np.eye(len(excess))
    nearby = excess + _NUDGE * np.vstack([np.zeros_like(excess), axes, -axes])
    gradients = slacks(stop, nearby[:, None] + 1j * _TINY * axes).imag / _TINY
    ahead, behind = np.split(gradients[1:], 2)
    return gradients[0].T, np.moveaxis(ahead - behind, -1, 0) / (2 * _NUDGE)
