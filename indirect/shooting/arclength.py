"""Pseudo-arclength continuation, which follows a family of solutions round its folds.

A family is a function from a scalar to a problem. Its path lives in the space of the unknowns and
that scalar, each divided by its typical size.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from indirect.arrays import Floats
from indirect.shooting.follow import JACOBIANS_PER_STEP, PATH_TOLERANCE
from indirect.shooting.newton import INTEGRATION_MARGIN
from indirect.shooting.problem import Problem, flattened, unflattened
from indirect.shooting.shot import TOLERANCE, Budget, PathOutcome, Shot
from indirect.status import Cause

_NUDGE, _JACOBIAN_TOLERANCE = 1e-6, 1e-9  # a difference well above the flights' error
_CORRECTIONS, _STEPS_ROUND_A_FOLD = 8, 150  # by trial: more rarely succeed
_FOLD_STEP = (0.01, 0.3, 1.5)  # first, longest and growth: cautious, as a fold turns sharply
_SHRINKING, _SHORTEST_STEP = 3, 1e-5  # a path that allows only shorter steps has ended
_NEAR_FOLD = 0.1  # the scalar's share of the tangent, below which it is not held fixed
_SMOOTH_TURN = 0.9  # cosine between two tangents


@dataclass(frozen=True, eq=False)
class Station:
    """A solution on the path, and the unit tangent there; the scalar's part is last."""

    shot: Shot
    value: float
    tangent: Floats
    orientation: float = 0.0
    """The sign of the bordered Jacobian's determinant, which is the same all along a path."""


@dataclass
class StepLength:
    """The length of a continuation's next step, which grows on success and shrinks on failure."""

    value: float
    longest: float
    growth: float

    def grow(self) -> None:
        """After a step that succeeded."""
        self.value = min(self.growth * self.value, self.longest)

    def shrink(self) -> bool:
        """After one that failed. Returns whether another is still worth trying."""
        self.value /= _SHRINKING
        return self.value > _SHORTEST_STEP


@dataclass(frozen=True)
class SolutionPath:
    """A family of problems. `scale` is a typical change in its scalar."""

    pose: Callable[[float], Problem]
    scale: float
    tolerance: float = TOLERANCE

    def start(self, shot: Shot, value: float, sense: float, budget: Budget) -> Station | Cause:
        """The station at a known solution, heading the way that `sense` is signed."""
        heading = np.append(np.zeros_like(shot.unknowns), np.sign(sense))
        return self._station(shot, value, heading, budget)

    def advance(self, station: Station, length: float, budget: Budget) -> Station | Cause:
        """The next station, about `length` further on, unless that is too far."""
        sizes = self._sizes(station.shot)
        predicted = _place(station.shot, station.value) + length * sizes * station.tangent
        if abs(station.tangent[-1]) > _NEAR_FOLD:
            shot, value = self._solved(station.shot, predicted, budget), predicted[-1]
        else:
            shot, value = self._corrected(station, predicted, budget)
        # A correction as long as the step has found another branch.
        if not shot or np.linalg.norm((_place(shot, value) - predicted) / sizes) > 2 * length:
            return Cause.PATH_STALLED
        return self._next(station, shot, float(value), budget)

    def land(self, station: Station, value: float, budget: Budget) -> Station | Cause:
        """The station at exactly `value`, which must be near."""
        slope = self._sizes(station.shot) * station.tangent
        length = (value - station.value) / slope[-1]
        predicted = _place(station.shot, station.value) + length * slope
        predicted[-1] = value
        shot = self._solved(station.shot, predicted, budget)
        return shot if isinstance(shot, Cause) else self._next(station, shot, value, budget)

    def _sizes(self, shot: Shot) -> Floats:
        size = max(1.0, float(np.abs(shot.unknowns).max())) * np.sqrt(len(shot.unknowns))
        return np.append(np.full(len(shot.unknowns), size), self.scale)

    def _guess(self, like: Shot, place: Floats) -> Shot:
        return replace(like.posed(self.pose(place[-1])), unknowns=place[:-1].copy())

    def _solved(self, like: Shot, place: Floats, budget: Budget) -> Shot | Cause:
        guess = self._guess(like, place)
        return guess.solved(budget, tolerance=self.tolerance, jacobians=JACOBIANS_PER_STEP)

    def _bordered(
        self, shot: Shot, value: float, heading: Floats, tolerance: float, budget: Budget
    ) -> tuple[Floats, Floats] | Cause:
        """The scaled Jacobian with `heading` as one more row, and the defects, unless singular."""
        here = shot.linearised(budget, tolerance)
        nudged = shot.posed(self.pose(value + _NUDGE * self.scale))
        there = here and nudged.linearised(budget, tolerance, jacobian=False)
        if not (here and there):
            return Cause.SINGULAR_FLIGHT
        slope = (there.defects - here.defects) / (_NUDGE * self.scale)
        matrix = np.vstack([np.column_stack([here.jacobian, slope]) * self._sizes(shot), heading])
        is_regular = np.isfinite(np.linalg.slogdet(matrix).logabsdet)
        return (matrix, here.defects) if is_regular else Cause.DIVERGED

    def _station(
        self, shot: Shot, value: float, heading: Floats, budget: Budget
    ) -> Station | Cause:
        if not (system := self._bordered(shot, value, heading, _JACOBIAN_TOLERANCE, budget)):
            return system
        tangent = np.linalg.solve(system[0], np.append(np.zeros_like(shot.unknowns), 1.0))
        orientation = float(np.linalg.slogdet(system[0])[0])
        return Station(shot, value, tangent / np.linalg.norm(tangent), orientation)

    def _next(self, last: Station, shot: Shot, value: float, budget: Budget) -> Station | Cause:
        station = self._station(shot, value, last.tangent, budget)
        # Where an arc appears the path has a corner, and may turn by more than a right angle.
        is_corner = len(shot.switch_times) != len(last.shot.switch_times)
        is_corner |= bool(station and station.tangent @ last.tangent < _SMOOTH_TURN)
        if station and is_corner and station.orientation == -last.orientation:
            return Station(shot, value, -station.tangent, last.orientation)
        return station

    def _corrected(
        self, station: Station, place: Floats, budget: Budget
    ) -> tuple[Shot | Cause, float]:
        """Return to the path within the plane through `place` that is normal to the tangent."""
        for _ in range(_CORRECTIONS):
            guess = self._guess(station.shot, place)
            if shot := guess.solved(budget, tolerance=self.tolerance, jacobians=0):
                return shot, place[-1]
            tolerance = INTEGRATION_MARGIN * self.tolerance
            system = self._bordered(guess, place[-1], station.tangent, tolerance, budget)
            correction = np.linalg.solve(system[0], np.append(system[1], 0.0)) if system else np.inf
            if not np.linalg.norm(correction) < 1.0:
                break
            place = place - correction * self._sizes(guess)
        return Cause.DIVERGED, place[-1]


def followed_round_folds(
    shot: Shot, target: Problem, budget: Budget, *, stride: float = 1.0
) -> tuple[Shot, PathOutcome]:
    """Like `Shot.followed`, but where that is stopped by a fold, go round it."""
    stuck, arrived = shot.followed(target, budget, stride=stride)
    if arrived:
        return stuck, True
    way = np.nan_to_num(flattened(target) - flattened(shot.problem))
    whole = float(np.linalg.norm(way)) or 1.0
    left = np.nan_to_num(flattened(target) - flattened(stuck.problem)) @ way / whole
    end = flattened(target)
    path = SolutionPath(lambda x: unflattened(end + x / whole * way), whole, PATH_TOLERANCE)
    station, length = path.start(stuck, -float(left), 1.0, budget), StepLength(*_FOLD_STEP)
    for _ in range(_STEPS_ROUND_A_FOLD):
        if not station or budget.steps <= 0:
            break
        if following := path.advance(station, length.value, budget):
            if following.value >= 0:
                return following.shot.followed(target, budget)
            station = following
            length.grow()
        elif not length.shrink():
            break
    return stuck, arrived


def _place(shot: Shot, value: float) -> Floats:
    return np.append(shot.unknowns, value)
