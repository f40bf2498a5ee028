"""Solve every leg for given unknowns, and differentiate the ships' final masses by them.

Legs have soft ends, and the penalty on a miss is charged as propellant. So every choice of the
unknowns has a final mass, which is differentiable even where a leg is too short.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from costates.layout import CARTESIAN, COSTATE, MASS, SMOOTHING, SPACE, VELOCITY
from costates.two_body import cartesian
from indirect.legs.ladder import first_rung
from indirect.legs.soft import moved, solve_softly
from indirect.ships.chain import Chain
from indirect.shooting.problem import NUMBERS, PROBLEM, Problem, as_numbers, changed
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.sensitivity import respond, smoothing_credit
from indirect.shooting.shot import Budget, Shot, flow_for
from indirect.shooting.types import Floats

# What one leg depends on: its epochs, its initial mass, and any flybys' excess velocities.
_START, _END, _MASS, _LEAVING, _REACHING, _WITH_FLYBYS = 0, 1, 2, 3, 3 + SPACE, 3 + 2 * SPACE
_LEAST_MASS = 0.15  # a ship that has spent more flies at this mass, and goes into debt
_COLD_STEPS, _WARM_STEPS = 150_000, 40_000


class LegFailedError(Exception):
    """A leg could not be solved, even with a soft end."""

    def __init__(self, leg: int) -> None:
        self.leg = leg


@dataclass(frozen=True)
class Springs:
    """The soft ends: a leg misses by `its softness * (its final costates - its row of anchors)`.

    Each leg also has a smoothing, which is zero by the end.
    """

    softness: Floats
    smoothing: Floats
    anchors: Floats
    tolerance: float


@dataclass(frozen=True)
class Slopes:
    """First and second derivatives of the legs' costs, by what each leg depends on."""

    dependence: Floats  # (leg, its variable, unknown)
    gradients: Floats  # (leg, its variable)
    hessians: Floats  # (leg, its variable, its variable)
    motions: list[Floats | None]  # of each leg's shooting unknowns, by its variables
    final_masses: Floats  # (ship, unknown)
    weights: Floats  # final mass gained for each unit of mass saved on a leg

    @property
    def kept(self) -> Floats:
        """The share of an extra initial mass that each leg does not spend."""
        return 1.0 - self.gradients[:, _MASS]


class Flown:
    """The legs solved at one vector of unknowns. Raises `LegFailedError` if one cannot be.

    Attributes:
        shots: Each leg's solution; None for a stay.
        masses: Each leg's initial mass.
        final_masses: Each ship's mass on reaching its last stop.
        costates: Each leg's final costates.
        charges: The mass charged for each leg's miss.
    """

    def __init__(
        self, chain: Chain, values: Floats, springs: Springs, near: "Flown | None"
    ) -> None:
        self.chain, self.values, self.springs = chain, values, springs
        self._states = chain.body_states(values)
        self.shots: list[Shot | None] = [None] * len(chain.origins)
        self.masses, self.final_masses = np.zeros(len(self.shots)), np.zeros(len(chain.legs_of))
        self.costates, self.charges = np.zeros_like(springs.anchors), np.zeros_like(self.masses)

        problems = chain.problems(values, self._states)
        problems["softness"] = springs.softness
        problems["parameters"][:, SMOOTHING] = springs.smoothing
        problems["arrival"]["state"][:, :CARTESIAN] -= springs.softness[:, None] * springs.anchors
        initial_masses = problems["departure"]["state"][:, MASS]
        jumps = chain.jumps[0] + chain.jumps[1] @ values
        for ship, legs in enumerate(chain.legs_of):
            mass = values[chain.layout.launch_masses][ship]
            for leg in legs.tolist():
                mass = self.masses[leg] = mass + jumps[chain.origins[leg]]
                if not chain.is_stay[leg]:
                    initial_masses[leg] = max(mass, _LEAST_MASS)
                    mass -= self._fly(leg, problems[leg], near)
            self.final_masses[ship] = mass

    def _fly(self, leg: int, problem: Problem, near: "Flown | None") -> float:
        """Solve a leg, and return its propellant plus the charge for its miss."""
        shot = self.shots[leg] = self._solve(leg, problem, near)
        final = self.costates[leg] = shot.end_points()[ARRIVAL_POINT, COSTATE:][:CARTESIAN]
        anchor, softness = self.springs.anchors[leg], self.springs.softness[leg]
        self.charges[leg] = 0.5 * softness * (final @ final - anchor @ anchor)
        return shot.initial_mass - shot.final_mass + self.charges[leg] - smoothing_credit(shot)

    @property
    def misses(self) -> Floats:
        """How far each leg ends from its target."""
        return self.springs.softness * np.abs(self.costates - self.springs.anchors).max(axis=1)

    def _solve(self, leg: int, problem: Problem, near: "Flown | None") -> Shot:
        old, tolerance = near.shots[leg] if near else None, self.springs.tolerance
        if near is None or old is None:
            shot = solve_softly(problem, _COLD_STEPS)
        else:
            budget = Budget(_WARM_STEPS * (len(old.grid) - 2), 1000)
            # A smoothed leg stays so until the springs change, or the merit would jump.
            stays_smoothed = (
                old.smoothing > self.springs.smoothing[leg] and near.springs is self.springs
            )
            posed = changed(problem, smoothing=old.smoothing) if stays_smoothed else problem
            guess = Shot(
                old.model, posed, old.unknowns + near.predicted_motion(leg, self), old.grid
            )
            if shot := guess.solved(budget.share(0.2), tolerance=tolerance, jacobians=6):
                return shot
            self.chain.rescues_left -= 1
            if self.chain.rescues_left < 0:
                raise LegFailedError(leg)
            shot = first_rung(problem) or moved(old, problem, budget)
            shot = shot or solve_softly(problem, _COLD_STEPS)
        if shot is None:
            raise LegFailedError(leg)
        return shot.solved(tolerance=tolerance) or shot

    def predicted_motion(self, leg: int, other: "Flown") -> Floats | float:
        """The change in a leg's shooting unknowns on the way to `other`, to first order."""
        if other.values is self.values or (motion := self.slopes.motions[leg]) is None:
            return 0.0
        change = self.slopes.dependence[leg] @ (other.values - self.values)
        change[_MASS] = max(other.masses[leg], _LEAST_MASS) - max(self.masses[leg], _LEAST_MASS)
        return change @ motion

    @cached_property
    def slopes(self) -> Slopes:
        """The derivatives here. Raises `LegFailedError` if a leg has none."""
        chain, count = self.chain, len(self.shots)
        rates, accelerations = _kepler_derivatives(self._states)
        directions = _directions(chain, rates)
        directions[self.masses < _LEAST_MASS, _MASS] = 0.0
        costs, hessians = (
            np.zeros((count, NUMBERS)),
            np.zeros((count, _width(chain), _width(chain))),
        )
        motions: list[Floats | None] = [None] * count
        for leg, shot in enumerate(self.shots):
            if shot is not None:
                motion = motions[leg] = np.empty((_width(chain), len(shot.unknowns)))
                flow, numbers = flow_for(cartesian()), as_numbers(shot.problem)
                flow["tolerance"] = self.springs.tolerance / 10
                outputs = (costs[leg], hessians[leg], motion)
                if not respond(flow, numbers, shot.grid, shot.unknowns, directions[leg], *outputs):
                    raise LegFailedError(leg)
        # The bodies' paths curve, which a straight direction leaves out.
        for variable, end, stops in ((_START, "departure", 0), (_END, "arrival", 1)):
            by_state = costs.view(PROBLEM)[:, 0][end]["state"][:, :CARTESIAN]
            hessians[:, variable, variable] += np.sum(
                by_state * accelerations[chain.origins + stops], axis=1
            )
        gradients = np.einsum("lvn,ln->lv", directions, costs)
        dependence, final_masses, weights = _link(chain, gradients)
        hessians = (hessians + hessians.transpose(0, 2, 1)) / 2
        return Slopes(dependence, gradients, hessians, motions, final_masses, weights)

    def curvature(self, prices: Floats) -> Floats:
        """The Hessian of the ships' costs, each weighted by the price of its final mass."""
        slopes, size = self.slopes, len(self.values)
        weights = slopes.weights * np.repeat(prices, [len(legs) for legs in self.chain.legs_of])
        bent = (weights[:, None, None] * slopes.hessians) @ slopes.dependence
        return slopes.dependence.reshape(-1, size).T @ bent.reshape(-1, size)


def _width(chain: Chain) -> int:
    """How many variables each leg has."""
    return _WITH_FLYBYS if chain.layout.flybys else _LEAVING


def _kepler_derivatives(states: Floats) -> tuple[Floats, Floats]:
    """The first two time derivatives of bodies' states."""
    position, velocity = states[:, :VELOCITY], states[:, VELOCITY:]
    squared = np.sum(position**2, axis=1, keepdims=True)
    receding = np.sum(position * velocity, axis=1, keepdims=True) / squared
    pull, jerk = -position / squared**1.5, (3 * receding * position - velocity) / squared**1.5
    return np.hstack([velocity, pull]), np.hstack([pull, jerk])


def _directions(chain: Chain, rates: Floats) -> Floats:
    """How each leg's problem changes with each of its variables."""
    numbers = np.zeros((len(chain.origins), _width(chain), NUMBERS))
    directions = numbers.view(PROBLEM)[..., 0]
    leaving, reaching = directions["departure"]["state"], directions["arrival"]["state"]
    leaving[:, _START, :CARTESIAN] = rates[chain.origins]
    reaching[:, _END, :CARTESIAN] = rates[chain.origins + 1]
    directions["duration"][:, [_START, _END]] = -1.0, 1.0
    leaving[:, _MASS, MASS] = 1.0
    if chain.layout.flybys:
        leaving[:, _LEAVING:_REACHING, VELOCITY:CARTESIAN] = np.eye(SPACE)
        reaching[:, _REACHING:, VELOCITY:CARTESIAN] = np.eye(SPACE)
    return numbers


def _link(chain: Chain, gradients: Floats) -> tuple[Floats, Floats, Floats]:
    """Carry mass forward and its costate backward: `Slopes.dependence`, final masses, weights."""
    layout, legs = chain.layout, np.arange(len(chain.origins))
    dependence = np.zeros((len(legs), _width(chain), layout.size))
    dependence[legs, _START, chain.origins] = dependence[legs, _END, chain.origins + 1] = 1.0
    for stop in layout.flybys:
        leg = int(np.flatnonzero(chain.origins == stop)[0])
        dependence[leg, _LEAVING:_REACHING, layout.outbound(stop)] = np.eye(SPACE)
        dependence[leg - 1, _REACHING:, layout.inbound(stop)] = np.eye(SPACE)
    final_masses, weights = np.zeros((len(chain.legs_of), layout.size)), np.ones(len(legs))
    for ship, own in enumerate(chain.legs_of):
        mass = final_masses[ship]
        mass[layout.launch_masses.start + ship] = 1.0
        for leg in own.tolist():
            mass += chain.jumps[1][chain.origins[leg]]
            dependence[leg, _MASS] = mass
            mass -= gradients[leg] @ dependence[leg]
        weights[own[:-1]] = np.cumprod(1.0 - gradients[own[:0:-1], _MASS])[::-1]
    return dependence, final_masses, weights
