"""Newton's method on a spiral's equations, and homotopies between two sets of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from indirect.arrays import Floats
from indirect.spirals.equations import Equations

ACCURACY, ROUGH = 1e-9, 1e-5  # of an answer, and on the way to one
# All by trial.
_PER_STEP, _LOOSEST, _TIGHTEST = 1e-3, 1e-9, 1e-14  # of the integration, for each unit of accuracy
_LEAST_DAMPING, _KEEP_JACOBIAN_BELOW = 0.05, 0.25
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


def step_tolerance(equations: Equations, accuracy: float) -> float:
    """How accurate each step must be, for equations that are met to an accuracy."""
    return float(np.clip(_PER_STEP * accuracy * equations.spiral.thrust**0.5, _TIGHTEST, _LOOSEST))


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
    while here is not None and damping >= _LEAST_DAMPING:
        if here.jacobian is not None and not is_fresh:
            if not np.isfinite(here.jacobian).all():
                return None
            inverse = equations.inverted(here.jacobian)
            is_fresh, jacobians = True, jacobians - 1
        if np.abs(here.defects / sizes).max() <= accuracy:
            return Root(equations, unknowns, here.last, here.defects, inverse)
        assert inverse is not None
        step, contraction = inverse @ here.defects, np.inf
        if there := equations.at(unknowns - damping * step, tolerance, with_jacobian=False):
            contraction = float(
                np.linalg.norm(inverse @ there.defects / typical) / np.linalg.norm(step / typical)
            )
        if contraction < 1 - damping / 4:
            unknowns, here, is_fresh, damping = (
                unknowns - damping * step,
                there,
                False,
                min(2 * damping, 1.0),
            )
        elif is_fresh:
            damping /= 3
        if contraction > _KEEP_JACOBIAN_BELOW and not is_fresh:
            if jacobians <= 0:
                return None
            here = equations.at(unknowns, tolerance, with_jacobian=True)
    return None


def followed(
    path: Callable[[float], Equations],
    start: Floats,
    stride: float = _FIRST_STRIDE,
    strides: int = _MOST_STRIDES,
    slope: Floats | float = 0.0,
) -> Root | None:
    """The root of `path(1)`, from that of `path(0)`, by secants."""
    share, unknowns, inverse = 0.0, start, None
    for _ in range(strides):
        stride = min(stride, 1 - share)
        accuracy = ROUGH if share + stride == 1 else 100 * ROUGH
        if root := newton(
            path(share + stride), unknowns + stride * slope, accuracy, _ON_A_PATH, inverse
        ):
            if share + stride == 1:
                return root
            slope, unknowns, inverse = (
                (root.unknowns - unknowns) / stride,
                root.unknowns,
                root.inverse,
            )
            share, stride = share + stride, 1.7 * stride
        elif (stride := stride / 3) < _LEAST_STRIDE:
            break
        else:
            inverse = None
    return None


def dragged(
    equations: Equations, guess: Floats, stride: float = 1.0, strides: int = _MOST_STRIDES
) -> Root | None:
    """The root that is reached by taking a guess's defects away gradually."""
    if not (start := equations.at(guess, step_tolerance(equations, ROUGH), with_jacobian=False)):
        return None
    root = followed(lambda x: replace(equations, offset=(1 - x) * start.defects), guess, stride, strides)
    return root and replace(root, equations=equations)
