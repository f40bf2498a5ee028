"""Read a solved spiral at any reading of its clock."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from costates.layout import COAST_HAMILTONIAN, COST_RATE, FIRST_SIDE, POINT, SPACE, SWITCHING
from indirect.arrays import Floats
from indirect.shooting.sampling import apply_kernel
from indirect.spirals.equations import LENGTH, Equations
from indirect.spirals.exact_flight import (
    is_sound,
    record_flight,
    sample_flight,
)
from indirect.spirals.roots import ACCURACY, Root, step_tolerance
from indirect.spirals.slots import CLOCK, LONGITUDE, F, G, P

_EVENTS_PER_SPAN = 16  # on average, at most
_SAMPLES_PER_RAD, _INVERSIONS, _ON_TIME = 5, 8, 1e-6  # a sweep whose square is negligible


class Arcs(NamedTuple):
    """The sweeps that part a flight's arcs, with its two ends; and what each arc is."""

    edges: Floats
    is_lit: np.ndarray
    is_burning: np.ndarray


class MeanPath:
    """An averaged solution."""

    def __init__(self, root: Root) -> None:
        self.spiral = root.equations.spiral
        points = self.spiral.mean_path(
            root.equations.first_point(root.unknowns), root.unknowns[LENGTH]
        )
        assert points is not None
        self.table: Floats = points

    def points(self, clocks: Floats) -> Floats:
        """The mean states and costates."""
        return np.asarray(CubicSpline(self.table[:, CLOCK], self.table)(clocks))

    def lowest(self) -> float:
        """The least mean periapsis."""
        return float(_periapses(self.table).min())


class ExactPath:
    """An exact flight, which need not be a solution. One that fails is read as far as it goes."""

    def __init__(self, equations: Equations, unknowns: Floats, accuracy: float = ACCURACY) -> None:
        self.spiral, self.sweep = equations.spiral, float(unknowns[LENGTH])
        self._tolerance = step_tolerance(equations, accuracy)
        spans = self.spiral.spans(self.sweep, unknowns[equations.at_grazes])
        flow, nodes = self.spiral.flow(self._tolerance), np.empty((len(spans), POINT))
        flow["bundle"][:POINT] = equations.first_point(unknowns)
        events = np.empty(_EVENTS_PER_SPAN * len(spans))
        flown, count = record_flight(flow, self.spiral.sunlight, spans, self.sweep, nodes, events)
        self._spans, self._nodes, self._events = spans[:flown], nodes[:flown], events[:count]
        if flown < len(spans) or not is_sound.py_func(flow["bundle"]):  # type: ignore[attr-defined]
            self.sweep = float(self._spans["start"][-1])

    def at(self, sweeps: Floats) -> Floats:
        """The states and costates at some sweeps."""
        return self._sampled(sweeps)[0]

    def lights(self, sweeps: Floats) -> Floats:
        """The shadow's function there: zero on its edge, and about -1 on its axis."""
        return self._sampled(sweeps)[1]

    def _sampled(self, sweeps: Floats) -> tuple[Floats, Floats]:
        order, points, lights = (
            np.argsort(sweeps),
            np.full((len(sweeps), POINT), np.nan),
            np.ones(len(sweeps)),
        )
        flow, back = self.spiral.flow(self._tolerance), np.argsort(order)
        sample_flight(
            flow, self.spiral.sunlight, self._spans, self._nodes, sweeps[order], points, lights
        )
        return points[back], lights[back]

    def evaluate(self, kernel: str, points: Floats) -> Floats:
        """A kernel's results, as they would be in sunlight."""
        flow, results = self.spiral.flow(), np.empty_like(points)
        flow["parameters"][FIRST_SIDE] = 1.0
        apply_kernel(flow, flow[kernel], points, results)
        flow["parameters"][FIRST_SIDE] = 0.0
        return results

    @cached_property
    def even_sweeps(self) -> Floats:
        """Close enough to find anything that happens once in a turn."""
        count = 2 + int(_SAMPLES_PER_RAD * self.sweep)
        return (np.arange(count) + 0.5) * (self.sweep / count)

    @cached_property
    def table(self) -> Floats:
        """Points at even sweeps."""
        return self.at(self.even_sweeps)

    @cached_property
    def _sweep_by_clock(self) -> CubicHermiteSpline:
        paces = self.evaluate("coast", self.table)[:, CLOCK]
        return CubicHermiteSpline(self.table[:, CLOCK], self.even_sweeps, 1 / paces)

    def points(self, clocks: Floats) -> Floats:
        """The states and costates, by Newton's method on the sweep."""
        sweeps = self._sweep_by_clock(clocks)
        for _ in range(_INVERSIONS):
            points = self.at(sweeps := np.clip(sweeps, 0.0, self.sweep))
            rates = self.evaluate("coast", points)
            steps = (clocks - points[:, CLOCK]) / rates[:, CLOCK]
            if np.abs(steps).max(initial=0) < _ON_TIME:
                break
            sweeps = sweeps + steps
        return np.asarray(points + steps[:, None] * rates)

    @cached_property
    def arcs(self) -> Arcs:
        """Between its switches and the edges of its eclipses."""
        edges = np.unique([0.0, *self._events, self.sweep])
        middles = (edges[1:] + edges[:-1]) / 2
        points, lights = self._sampled(middles)
        return Arcs(
            edges, lights > 0, (lights > 0) & (self.evaluate("switching", points)[:, SWITCHING] < 0)
        )

    def evidence(self) -> tuple[float, float]:
        """The Hamiltonian's drift over its size, and the switching function's worst wrong sign."""
        arcs = np.searchsorted(self.arcs.edges[1:-1], self.even_sweeps)
        is_lit, is_burning = self.arcs.is_lit[arcs], self.arcs.is_burning[arcs]
        observed, switching = (
            self.evaluate("primer", self.table),
            self.evaluate("switching", self.table)[:, SWITCHING],
        )
        hamiltonian = (
            observed[:, COAST_HAMILTONIAN] + observed[:, COST_RATE] * switching * is_burning
        )
        sizes = observed[:, COST_RATE] * np.maximum(
            np.linalg.norm(observed[:, :SPACE], axis=1), 1.0
        )
        wrong = np.where(is_burning, switching, -switching) * is_lit
        return float(np.ptp(hamiltonian) / sizes.max()), max(float(wrong.max()), 0.0)

    def periapses(self) -> tuple[Floats, Floats]:
        """The sweep and the distance of each, but for any at an end."""
        sweeps, anomalies = (
            np.array([0.0, *self.even_sweeps, self.sweep]),
            _anomalies(self._with_ends),
        )
        is_passed = (anomalies[:-1] < 0) & (anomalies[1:] >= 0)
        is_passed[[0, -1]] &= np.abs(anomalies[[0, -1]]) > _ON_TIME
        found = (sweeps[1:] - anomalies[1:])[is_passed & (np.diff(anomalies) < math.pi)]
        for _ in range(_INVERSIONS // 2):
            found = np.clip(found - _anomalies(self.at(found)), 0.0, self.sweep)
        return found, _periapses(self.at(found))

    @cached_property
    def _with_ends(self) -> Floats:
        return np.vstack([self._nodes[0], self.table, self.at(np.array([self.sweep]))])

    def lowest(self) -> float:
        """The least distance from the centre."""
        table = self._with_ends
        nearness = 1 + np.hypot(table[:, F], table[:, G]) * np.cos(_anomalies(table))
        return float(min((table[:, P] / nearness).min(), self.periapses()[1].min(initial=math.inf)))


def _anomalies(points: Floats) -> Floats:
    """The true ones, within half a turn of zero."""
    anomalies = points[:, LONGITUDE] - np.arctan2(points[:, G], points[:, F])
    return np.asarray((anomalies + math.pi) % math.tau - math.pi)


def _periapses(points: Floats) -> Floats:
    return np.asarray(points[:, P] / (1 + np.hypot(points[:, F], points[:, G])))
