"""Take the smoothing out of a spiral's solution."""

from collections.abc import Iterator
from dataclasses import replace

from indirect.spirals.equations import Equations
from indirect.spirals.roots import Root, newton, roots_along

_LEAST_SMOOTHING, _SHARPER, _FIRST_STRIDE, _JACOBIANS = 1e-6, 4.0, 0.03, 8  # by trial
_LEAST_STRIDE = 1e-5  # the first has no slope to go by, and an eccentric flight is very sensitive


def smoothed(equations: Equations, smoothing: float) -> Equations:
    """With another smoothing."""
    return replace(equations, spiral=replace(equations.spiral, smoothing=smoothing))


def sharpenings(root: Root, strides: int) -> Iterator[Root]:
    """This solution and ever sharper ones, ending with the bang-bang one if that is found."""
    yield root
    equations, first = root.equations, root.equations.spiral.smoothing

    def path(share: float) -> Equations:
        return smoothed(equations, first * (_LEAST_SMOOTHING / first) ** share)

    for _, less in roots_along(
        path, root.unknowns, _FIRST_STRIDE, strides * bool(first), least=_LEAST_STRIDE
    ):
        if less.equations.spiral.smoothing < root.equations.spiral.smoothing / _SHARPER:
            yield (root := newton(less.equations, less.unknowns, inverse=less.inverse) or less)
            if sharp := newton(smoothed(equations, 0.0), root.unknowns, jacobians=_JACOBIANS):
                yield sharp
                return
