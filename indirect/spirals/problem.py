"""A spiral as a problem, and its exact or averaged flights."""

import math
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from costates.layout import COST_WEIGHT, COSTATE, LANES, POINT, SMOOTHING
from costates.model import Model
from costates.spiral import periapsis_gauge, spiral
from indirect.arrays import Floats
from indirect.shooting.flow_state import Flow, new_flow
from indirect.shooting.shot import Budget, flow_for
from indirect.spirals.averaged_flight import averaged_rates, fly_averaged
from indirect.spirals.ends import End
from indirect.spirals.exact_flight import SPAN, exact_rates, fly_exactly
from indirect.spirals.slots import CLOCK, DARKNESS, EXHAUST_SPEED, OBLATENESS, RADIUS, THRUST
from indirect.spirals.sunlight import NO_SUNLIGHT, Sunlight

_STEPS_PER_SPAN, _NUDGE = 3000, 1e-7
_ENDLESS, _LONGEST = 2**60, 1e6  # steps, and a sweep
_WINDOW = 1.5  # on each side of a short eclipse


class Flown(NamedTuple):
    """The last point, and then the shadow's function at each graze.

    `slopes` are their derivatives by some changes of the first point, the pushes, and the length.
    """

    point: Floats
    slopes: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class Spiral:
    """The initial mass is one. It seeks the least propellant or, if `is_timed`, the least time.

    Attributes:
        oblateness: J2 times the squared radius.
        darkness: 1 for a shadow, and less only on the way to that.
        fading: In an average, the depth below which an eclipse counts for less.
        span: The sweep for which one parabola of the Sun's direction lasts.
        steps: Of the averaged equations; zero for the exact ones.
        sunlit: Sweeps about which the shadow is ignored, in order.
        dimmed: The same for where it is only as dark as `dimness`.
        grazes: Those at which the path must keep out of it.
        touches: Those at which its periapsis must be at least `floor`. They count as later grazes.
    """

    departure: End
    arrival: End
    thrust: float
    exhaust_speed: float
    is_timed: bool
    oblateness: float = 0.0
    radius: float = 0.0
    darkness: float = 0.0
    sunlight: Sunlight = field(default=NO_SUNLIGHT, repr=False)
    fading: float = 0.5
    span: float = math.tau
    smoothing: float = 0.0
    steps: int = 0
    has_shadow: bool = False
    sunlit: tuple[float, ...] = ()
    dimmed: tuple[float, ...] = ()
    dimness: float = 1.0
    grazes: tuple[float, ...] = ()
    touches: tuple[float, ...] = ()
    floor: float = 1.0

    @property
    def model(self) -> Model:
        """The simplest that has its forces."""
        return spiral(is_oblate=self.oblateness != 0, has_shadow=self.has_shadow)

    def flow(self, tolerance: float = 0.0) -> Flow:
        """This thread's scratch space, with its parameters."""
        flow = flow_for(self.model, Budget(_ENDLESS, _STEPS_PER_SPAN))
        flow["tolerance"], parameters = tolerance, flow["parameters"]
        parameters[[SMOOTHING, COST_WEIGHT]] = self.smoothing, not self.is_timed
        parameters[[THRUST, EXHAUST_SPEED]] = self.thrust, self.exhaust_speed
        parameters[[OBLATENESS, RADIUS, DARKNESS]] = self.oblateness, self.radius, self.darkness
        return flow

    def rates(self, point: Floats, darkness: float | None = None) -> tuple[Floats, float]:
        """The rates by the sweep, and the Hamiltonian. By default it is as dark as at departure."""
        rates = np.empty(POINT)
        if self.steps:
            return rates, averaged_rates(self.flow(), self.sunlight, self.fading, point, rates)
        span = self.spans(_WINDOW / 100)[0]
        span["darkness"] = span["darkness"] if darkness is None else darkness
        return rates, exact_rates(self.flow(), self.sunlight, span, point, rates)

    def mean_path(self, point: Floats, clock: float) -> Floats | None:
        """The averaged flight's points, at even steps."""
        points = np.empty((self.steps + 1, POINT))
        points[0] = point
        return (
            points if fly_averaged(self.flow(), self.sunlight, self.fading, clock, points) else None
        )

    def spans(self, sweep: float, pushes: Floats | None = None) -> np.ndarray:
        """Those of an exact flight, with the pushes of its grazes."""
        sunlit, dimmed, grazes = map(
            np.array, (self.sunlit, self.dimmed, self.grazes + self.touches)
        )
        windows = np.add.outer([*sunlit, *dimmed], [-_WINDOW, _WINDOW]).ravel()
        even = self.span * np.arange(math.ceil(sweep / self.span) + 2)
        edges = np.unique(np.concatenate([even, windows, grazes]).clip(0))
        spans = np.zeros(count := int(np.searchsorted(edges, sweep)), SPAN)
        spans["start"], spans["length"], spans["graze"] = edges[:count], np.diff(edges)[:count], -1
        middles, spans["darkness"] = spans["start"] + spans["length"] / 2, self.darkness
        spans["darkness"][_are_near(middles, dimmed)] *= self.dimness
        spans["darkness"][_are_near(middles, sunlit)] = 0.0
        numbers = np.flatnonzero(grazes < sweep)
        rows = np.searchsorted(edges, grazes[numbers])
        spans["graze"][rows], spans["push"][rows] = (
            numbers,
            0.0 if pushes is None else pushes[numbers],
        )
        spans["gauge"] = _gauge_of(self.model) if self.grazes else 0
        if self.touches:
            spans["gauge"][rows[numbers >= len(self.grazes)]] = _gauge_of(periapsis_gauge())
        return spans

    def flown(
        self, point: Floats, length: float, pushes: Floats, tolerance: float, changes: Floats | None
    ) -> Flown | None:
        """A flight of some length: a clock if it is averaged, or else a sweep."""
        if self.steps:
            return self._flown_averaged(point, length, changes)
        if not 0 < length < _LONGEST:
            return None
        spans, flow, lights = (
            self.spans(length, pushes),
            self.flow(tolerance),
            np.ones((len(pushes), 1 + LANES)),
        )
        bundle, lanes = flow["bundle"][:POINT], flow["bundle"][POINT:].reshape(POINT, LANES)
        seeds = (
            np.empty((0, POINT))
            if changes is None
            else np.vstack([changes, np.zeros((len(pushes), POINT))])
        )
        slopes = list[Floats]()
        for first in range(0, max(len(seeds), 1), LANES):
            own = seeds[first : first + LANES]
            bundle[:], lanes[:], lights[:, 1:] = point, 0.0, 0.0
            lanes[:, : len(own)], first_push = own.T, len(seeds) - len(pushes) - first
            if not fly_exactly(
                flow, self.sunlight, spans, length, lights, first_push, len(seeds) > 0
            ):
                return None
            slopes += list(np.vstack([lanes, lights[:, 1:]]).T[: len(own)])
        lights[len(self.grazes) :, 0] -= math.log(self.floor)
        last = np.append(bundle, lights[:, 0])
        if changes is None:
            return Flown(last)
        onward = np.append(self.rates(last[:POINT], spans[-1]["darkness"])[0], 0 * pushes)
        return Flown(last, np.array([*slopes, onward]))

    def _flown_averaged(self, point: Floats, clock: float, changes: Floats | None) -> Flown | None:
        starts = [(point, clock)]
        if changes is not None:
            nudge = _NUDGE * max(1.0, float(np.abs(point[COSTATE : COSTATE + CLOCK]).max()))
            starts += [*((point + nudge * each, clock) for each in changes), (point, clock + nudge)]
        paths = [self.mean_path(*start) for start in starts]
        ends = np.array([path[-1] for path in paths if path is not None])
        if len(ends) < len(paths):
            return None
        return Flown(ends[0], None if changes is None else (ends[1:] - ends[0]) / nudge)


@cache
def _gauge_of(model: Model) -> int:
    return int(new_flow(model)["boundaries"])


def _are_near(sweeps: Floats, passes: Floats) -> np.ndarray:
    return np.searchsorted(passes - _WINDOW, sweeps) > np.searchsorted(passes + _WINDOW, sweeps)
