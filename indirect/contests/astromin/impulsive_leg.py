"""An impulsive leg of under a revolution, and Lawden's primer vector along it, in scaled units."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize

from costates.layout import SPACE
from indirect.arrays import Floats
from indirect.astro.direct_arc import direct_arc
from indirect.astro.kepler import coast, transition_matrix
from indirect.astro.vectors import NORTH, as_vector

_NO_ARC = 10.0  # 300 km/s, charged where Lambert's problem has no solution
_NO_IMPULSE = 1e-9  # 0.03 mm/s: a smaller impulse gives the primer no direction
# The search for a mid-course impulse, set by trial.
_PRIMER_SAMPLES = 40  # along each arc
_EDGE, _START_EDGE = 0.01, 0.1  # the share of the flight that it, and its guess, keep from the ends
_START_OFFSET = 1e-3  # of that guess from the direct arc, for each unit of the primer
_SIMPLEX_SIZES = (0.1, 2e-3, 2e-3, 2e-3)
_NELDER_MEAD = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 1500}


def coast_place(place: Floats, motion: Floats, duration: float) -> Floats:
    """The position after a coast."""
    return np.array(coast(as_vector(place), as_vector(motion), float(duration))[0])


@dataclass(frozen=True, eq=False)
class ImpulsiveLeg:
    """Lambert arcs between two states, perhaps by way of one mid-course impulse.

    Attributes:
        free_speeds: What the launcher gives at departure, and what need not be shed at arrival.
        midcourse: When that impulse is, as a share of the flight; then how far from the direct arc,
            over the duration.
    """

    departure: Floats
    arrival: Floats
    duration: float
    free_speeds: tuple[float, float] = (0.0, 0.0)
    midcourse: Floats | None = None

    @cached_property
    def waypoints(self) -> list[tuple[float, Floats]]:
        """The time and place of each impulse."""
        first, last = (0.0, self.departure[:SPACE]), (self.duration, self.arrival[:SPACE])
        if self.midcourse is None:
            return [first, last]
        time = float(np.clip(self.midcourse[0], _EDGE, 1 - _EDGE)) * self.duration
        leaving = _arc(first, last)[0]
        direct = coast_place(first[1], leaving, time) if np.isfinite(leaving).all() else first[1]
        return [first, (time, direct + self.midcourse[1:] * self.duration), last]

    @cached_property
    def arcs(self) -> list[Floats]:
        """Each arc's first and last velocity."""
        return [_arc(*ends) for ends in pairwise(self.waypoints)]

    @cached_property
    def impulses(self) -> Floats:
        """What the engine gives at each waypoint."""
        velocities = np.vstack([self.departure[SPACE:], *self.arcs, self.arrival[SPACE:]])
        impulses = velocities[1::2] - velocities[::2]
        for end, free in zip((0, -1), self.free_speeds, strict=True):
            impulses[end] *= max(1 - free / (float(np.linalg.norm(impulses[end])) or 1.0), 0.0)
        return impulses

    @property
    def delta_v(self) -> float:
        """The sum of the impulses."""
        total = float(np.linalg.norm(self.impulses, axis=1).sum())
        return total if np.isfinite(total) else _NO_ARC

    def primer_peak(self) -> tuple[float, float, Floats]:
        """The primer's greatest length, when as a share of the flight, and the primer there.

        Where it is above one, another impulse would lower the sum.
        """
        lengths = np.linalg.norm(self.impulses, axis=1, keepdims=True)
        ends, found = self.impulses / np.where(lengths > _NO_IMPULSE, lengths, np.inf), []
        for index, ((start, place), (end, _)) in enumerate(pairwise(self.waypoints)):
            times = np.linspace(0, end - start, _PRIMER_SAMPLES + 1)[1:]
            state = as_vector(place), as_vector(self.arcs[index][0])
            matrices = np.array([transition_matrix(*state, time)[:SPACE] for time in times])
            # The primer obeys the equations of a small displacement.
            by_place, by_motion = np.split(matrices, 2, axis=2)
            shortfall = ends[index + 1] - by_place[-1] @ ends[index]
            rate = np.linalg.lstsq(by_motion[-1], shortfall, rcond=None)[0]
            for time, primer in zip(times, by_place @ ends[index] + by_motion @ rate, strict=True):
                share = (start + time) / self.duration
                found.append((float(np.linalg.norm(primer)), share, primer))
        return max(found, key=lambda each: each[0])

    def best_midcourse(self) -> Floats:
        """The mid-course impulse that lowers the sum most, sought from the primer's peak."""
        _, share, primer = self.primer_peak()

        def cost(midcourse: Floats) -> float:
            return replace(self, midcourse=midcourse).delta_v

        # An impulse along the primer moves the path the other way.
        start = np.append(np.clip(share, _START_EDGE, 1 - _START_EDGE), -_START_OFFSET * primer)
        simplex = np.vstack([start, start + np.diag(_SIMPLEX_SIZES)])
        options = {"initial_simplex": simplex, **_NELDER_MEAD}
        return minimize(cost, start, method="Nelder-Mead", options=options).x


def _arc(first: tuple[float, Floats], last: tuple[float, Floats]) -> Floats:
    places = tuple(first[1].tolist()), tuple(last[1].tolist())
    return np.array(direct_arc(*places, float(last[0] - first[0]), NORTH))
