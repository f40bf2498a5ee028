"""Fly under the Sun's gravity with scipy, independently of the solver."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from scipy.integrate import solve_ivp

from indirect.arrays import SPACE, Floats
from indirect.astro.constants import AU_KM, DAY_S, MU_SUN_KM3_S2

_NEAREST_KM = 0.01 * AU_KM  # gravity is softened inside this, so that a dive cannot stall a replay
_TOLERANCES = {"rtol": 1e-12, "atol": [1e-5] * 3 + [1e-12] * 3}  # of a step, far inside the rules'


def after_impulse(state: Floats, impulse_km_s: Floats) -> Floats:
    """A state with its velocity changed."""
    return state + np.append(np.zeros(SPACE), impulse_km_s)


def separation(state: Floats, other: Floats) -> list[float]:
    """The distance and the relative speed of two states."""
    return np.linalg.norm((state - other).reshape(2, SPACE), axis=1).tolist()


def replay(
    state: Floats,
    days: float,
    push_km_s2: Callable[[float], Iterable[float]] = lambda _: (0.0, 0.0, 0.0),
) -> tuple[Floats, float]:
    """The state (km, km/s) after some days, and the least distance from the Sun on the way (AU).

    `push_km_s2` is the acceleration at a time in days. The state is NaN if it cannot be flown.
    """

    def rates(seconds: float, now: Floats) -> list[float]:
        x, y, z, vx, vy, vz = now.tolist()
        pull = -MU_SUN_KM3_S2 / max(math.hypot(x, y, z), _NEAREST_KM) ** 3
        ax, ay, az = push_km_s2(seconds / DAY_S)
        return [vx, vy, vz, pull * x + ax, pull * y + ay, pull * z + az]

    def receding(_: float, now: Floats) -> float:
        return float(now[:3] @ now[3:])

    if days == 0:
        return state, float(np.linalg.norm(state[:3])) / AU_KM
    flight = solve_ivp(rates, (0, days * DAY_S), state, "DOP853", events=receding, **_TOLERANCES)
    passed = np.vstack([flight.y.T, np.reshape(flight.y_events[0], (-1, len(state)))])
    closest_au = float(np.linalg.norm(passed[:, :3], axis=1).min()) / AU_KM
    return flight.y[:, -1] if flight.success else state * np.nan, closest_au
