"""A body's states as a table, which compiled code can interpolate."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from costates.jit import internal
from costates.layout import CARTESIAN, SPACE
from indirect.arrays import Floats
from indirect.astro.central_body import CentralBody
from indirect.astro.ephemeris import Ephemeris

_DEGREE = 5  # Newton's method needs smooth second derivatives
_RAD_PER_ROW, _STEPS_DAYS = 0.06, (1.5, 16.0)  # at periapsis; Earth's also resolves the month


class Track(NamedTuple):
    """For each step, the Taylor terms of the scaled state about its middle, by shares of it."""

    first_mjd: float
    step_days: float
    terms: Floats
    period_days: float

    def states(self, mjd: Floats | float) -> Floats:
        """At one epoch or several."""
        place = (np.asarray(mjd) - self.first_mjd) / self.step_days
        row = np.clip(place, 0, len(self.terms) - 1).astype(int)
        powers = (place - row - 0.5)[..., None] ** np.arange(_DEGREE + 1)
        return np.einsum("...t,...ts->...s", powers, self.terms[row])


def period_and_fastest_rate(state: Floats) -> tuple[float, float]:
    """Of a scaled state's orbit. An open one counts as a circle at its distance."""
    distance, momentum = (
        np.linalg.norm(state[:SPACE]),
        np.linalg.norm(np.cross(*state.reshape(2, -1))),
    )
    inverse_axis = 2 / distance - state[SPACE:] @ state[SPACE:]
    periapsis = momentum**2 / (1 + math.sqrt(max(1 - momentum**2 * inverse_axis, 0.0)))
    axis = 1 / inverse_axis if inverse_axis > 0 else distance
    return float(math.tau * axis**1.5), float(momentum / periapsis**2)


def track_of(body: Ephemeris, centre: CentralBody, first_mjd: float, last_mjd: float) -> Track:
    """The table that covers these epochs."""
    period, rate = period_and_fastest_rate(body.state(first_mjd) / centre.state_units)
    step_days = float(np.clip(_RAD_PER_ROW / rate * centre.time_days, *_STEPS_DAYS))
    count = max(_DEGREE, math.ceil((last_mjd - first_mjd) / step_days))
    epochs, step = np.linspace(first_mjd, last_mjd, count + 1, retstep=True)
    spline = make_interp_spline(
        np.arange(count + 1), body.state(epochs) / centre.state_units, _DEGREE
    )
    terms = [spline(np.arange(count) + 0.5, n) / math.factorial(n) for n in range(_DEGREE + 1)]
    return Track(first_mjd, float(step), np.stack(terms, axis=1), period * centre.time_days)


@internal
def interpolate(terms: Floats, place: float, state: Floats) -> None:
    """Fill `state` at a place that is counted in steps. Past the ends it goes straight on."""
    inside = min(max(place, 0.0), len(terms) - 1e-9)
    row = int(inside)
    for slot in range(CARTESIAN):
        value = slope = 0.0
        for power in range(_DEGREE, -1, -1):
            slope = slope * (inside - row - 0.5) + value
            value = value * (inside - row - 0.5) + terms[row, power, slot]
        state[slot] = value + slope * (place - inside)
