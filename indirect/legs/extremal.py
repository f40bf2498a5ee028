"""A solved boundary-value problem, read in its model's own units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from costates.layout import COAST_HAMILTONIAN, COST_RATE, SPACE, SWITCHING
from indirect.shooting.shot import Shot
from indirect.shooting.types import Floats

_EVIDENCE_SAMPLES = 40  # on each arc, for every time unit or part of one


@dataclass(frozen=True)
class Evidence:
    """How well a solution meets the necessary conditions. All are dimensionless, and ideally zero.

    Attributes:
        residual: The largest mismatch of the shooting equations, in scaled units.
        hamiltonian_drift: The range of the Hamiltonian, which should be constant, over its size.
        switching_violation: The furthest that the switching function has the wrong sign.
    """

    residual: float
    hamiltonian_drift: float
    switching_violation: float


@dataclass(frozen=True)
class Controls:
    """What the minimum principle gives at some times, one row each."""

    points: Floats
    throttle: Floats
    primer: Floats
    switching: Floats
    hamiltonian: Floats
    cost_rate: Floats


@dataclass(frozen=True, eq=False)
class Extremal:
    """An exact bang-bang solution."""

    shot: Shot

    @cached_property
    def edges(self) -> Floats:
        """The times that bound the arcs: the start, each switch, and the end."""
        return np.array([0.0, *self.shot.switch_times, self.shot.duration])

    @cached_property
    def burning(self) -> np.ndarray:
        """For each arc, whether the engine is on."""
        middles = self.shot.points((self.edges[:-1] + self.edges[1:]) / 2)
        return self.shot.evaluate("switching", middles)[:, SWITCHING] < 0

    def controls(self, times: Floats) -> Controls:
        """The state, costates and control at `times`."""
        points = self.shot.points(times)
        observed = self.shot.evaluate("primer", points)
        switching = self.shot.evaluate("switching", points)[:, SWITCHING]
        throttle = self.burning[np.searchsorted(self.edges[1:-1], times)].astype(float)
        cost_rate = observed[:, COST_RATE]
        hamiltonian = observed[:, COAST_HAMILTONIAN] + throttle * cost_rate * switching
        return Controls(points, throttle, observed[:, :SPACE], switching, hamiltonian, cost_rate)

    def quadrature(self, nodes_a_unit: int = _EVIDENCE_SAMPLES) -> tuple[Floats, Floats]:
        """Gauss times and weights that never straddle a switch."""
        nodes, weights = np.polynomial.legendre.leggauss(10)
        cuts = [
            np.linspace(start, end, 1 + int(np.ceil(end - start)) * nodes_a_unit // len(nodes))
            for start, end in zip(self.edges[:-1], self.edges[1:], strict=True)
        ]
        starts = np.concatenate([cut[:-1] for cut in cuts])[:, None]
        halves = np.concatenate([np.diff(cut) / 2 for cut in cuts])[:, None]
        return (starts + halves * (1 + nodes)).ravel(), (halves * weights).ravel()

    @cached_property
    def evidence(self) -> Evidence:
        """The necessary conditions, checked on a fresh flight at many times."""
        controls = self.controls(self.quadrature()[0])
        strength = np.maximum(np.linalg.norm(controls.primer, axis=1), 1.0)
        drift = np.ptp(controls.hamiltonian) / np.max(controls.cost_rate * strength)
        wrong = np.where(controls.throttle > 0, controls.switching, -controls.switching)
        return Evidence(self.shot.residual, float(drift), max(float(wrong.max()), 0.0))
