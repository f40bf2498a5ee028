"""Newton's method on a spiral's equations, and homotopies between two sets of them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import krogh_interpolate

from indirect.arrays import Floats
from indirect.spirals.equations import LENGTH, Equations

ACCURACY, ROUGH = 1e-9, 1e-5  # of an answer, and on the way to one
# All by trial.
_PER_STEP, _LOOSEST, _TIGHTEST = 1e-3, 1e-9, 1e-14  # of the integration, for each unit of accuracy
_LEAST_DAMPING, _KEEP_JACOBIAN_BELOW, _WELL_SMOOTHED = 0.05, 0.25, 0.3
_MOST_ITERATIONS, _LONGEST = 100, 3.0
_KNOWN_POINTS, _LONGER, _SHORTER = 3, 1.7, 3.0
_FIRST_STRIDE, _LEAST_STRIDE, _MOST_STRIDES, _ON_A_PATH = 0.25, 2e-3, 60, 4


@dataclass(frozen=True, eq=False)
class Root:
    """A solution of some equations. `inverse` is that of a Jacobian near it."""

    equations: Equations
    unknowns: Floats
    last: Floats
    defects: Floats
    inverse: Floats | None

    @property
    def cost(self) -> float:
        """The clock, or the propellant."""
        return self.equations.cost(self.last)

    @property
    def is_allowed(self) -> bool:
        """Whether its ends are those that were meant."""
        spiral, equations = self.equations.spiral, self.equations
        leaves = spiral.departure.allows(self.unknowns[equations.at_departure])
        return leaves and spiral.arrival.allows(self.unknowns[equations.at_arrival])


def step_tolerance(equations: Equations, accuracy: float) -> float:
    """How accurate each step must be, for equations that are met to an accuracy."""
    spiral = equations.spiral
    # A slightly smoothed switch is no event, and a loose step can miss it.
    share = _PER_STEP * spiral.thrust**0.5 * min((spiral.smoothing or 1.0) / _WELL_SMOOTHED, 1.0)
    return float(np.clip(share * accuracy, _TIGHTEST, _LOOSEST))


def newton(
    equations: Equations,
    guess: Floats,
    accuracy: float = ROUGH,
    jacobians: int = 8,
    inverse: Floats | None = None,
) -> Root | None:
    """Damped by the length of the next correction. A Jacobian is kept while it serves."""
    (sizes, typical), tolerance = equations.scales, step_tolerance(equations, accuracy)
    unknowns, is_fresh, damping = guess, False, 1.0
    here = equations.at(unknowns, tolerance, with_jacobian=inverse is None)
    for _ in range(_MOST_ITERATIONS):
        if here is None or damping < _LEAST_DAMPING:
            break
        if here.jacobian is not None and not is_fresh:
            if not np.isfinite(here.jacobian).all():
                return None
            inverse = equations.inverted(here.jacobian)
            is_fresh, jacobians = True, jacobians - 1
        if np.abs(here.defects / sizes).max() <= accuracy:
            return Root(equations, unknowns, here.last, here.defects, inverse)
        assert inverse is not None
        step, contraction = inverse @ here.defects, np.inf
        if not (length := np.linalg.norm(step / typical)):  # no unknown can mend what is left
            break
        tried = unknowns - damping * step
        is_sane = tried[LENGTH] < _LONGEST * (1 + unknowns[LENGTH])  # or it would take very long
        if there := equations.at(tried, tolerance, with_jacobian=False) if is_sane else None:
            contraction = float(np.linalg.norm(inverse @ there.defects / typical) / length)
        if there and contraction < 1 - damping / 4:
            unknowns, here, is_fresh, damping = (
                tried,
                there,
                False,
                min(2 * damping, 1.0),
            )
        elif is_fresh:
            damping /= 3
        if not (contraction <= _KEEP_JACOBIAN_BELOW or is_fresh):
            if jacobians <= 0:
                return None
            here = equations.at(unknowns, tolerance, with_jacobian=True)
    return None


def polished(root: Root) -> Root:
    """To the accuracy of an answer, or as near to that as it comes."""
    found = root
    for accuracy in (100 * ACCURACY, ACCURACY):
        found = newton(root.equations, found.unknowns, accuracy, _ON_A_PATH, found.inverse) or found
    return found


def roots_along(
    path: Callable[[float], Equations],
    start: Floats,
    stride: float,
    strides: int,
    slope: Floats | float = 0.0,
    least: float = _LEAST_STRIDE,
) -> Iterator[tuple[float, Root]]:
    """Shares of a path up to one, and their roots, by extrapolation from the root of `path(0)`."""
    shares, points, inverse, on_the_way = [0.0], [start], None, 100 * ROUGH
    first_stride = stride
    for _ in range(strides):
        share = min(shares[-1] + stride, 1.0)
        guess = start + share * slope
        if len(shares) > 1:
            known = _KNOWN_POINTS if on_the_way < ROUGH else 2
            guess = krogh_interpolate(shares[-known:], points[-known:], share)
        if root := newton(
            path(share), guess, ROUGH if share == 1 else on_the_way, _ON_A_PATH, inverse
        ):
            yield share, root
            if share == 1:
                return
            shares, points = [*shares, share], [*points, root.unknowns]
            inverse, stride = root.inverse, _LONGER * stride
        elif (stride := (share - shares[-1]) / _SHORTER) < least:
            return
        else:  # rough points would spoil the guesses for short strides
            needed = (stride / first_stride) ** 2 / 100
            inverse, on_the_way = None, min(on_the_way, max(needed, ROUGH / 100))


def followed(
    path: Callable[[float], Equations],
    start: Floats,
    stride: float = _FIRST_STRIDE,
    strides: int = _MOST_STRIDES,
    slope: Floats | float = 0.0,
) -> Root | None:
    """The root of `path(1)`, if `roots_along` reaches it."""
    return next((x for at, x in roots_along(path, start, stride, strides, slope) if at == 1), None)


def dragged(
    equations: Equations, guess: Floats, stride: float = 1.0, strides: int = _MOST_STRIDES
) -> Root | None:
    """The root that is reached by taking a guess's defects away gradually."""
    if not (start := equations.at(guess, step_tolerance(equations, ROUGH), with_jacobian=False)):
        return None
    root = followed(
        lambda x: replace(equations, offset=(1 - x) * start.defects), guess, stride, strides
    )
    return root and replace(root, equations=equations)
