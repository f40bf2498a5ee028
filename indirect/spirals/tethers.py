"""Hold the unknowns on which the cost hardly depends, and let them slide to its minimum."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from indirect.arrays import Floats
from indirect.spirals.equations import Equations, Tether
from indirect.spirals.roots import Root, newton
from indirect.spirals.slots import STATES, F, G

# All by trial.
_SLIDES, _SLACKER, _FIRMER, _SLACKEST, _JACOBIANS = 30, 3.0, 4.0, 1e-3, 4
_APSE_STIFFNESS = 0.1


def estimate(root: Root) -> float:
    """The cost, less what the root's remaining miss would change it by."""
    arrival = root.equations.spiral.arrival.states(root.unknowns[root.equations.at_arrival])
    misses = root.last[:STATES] - arrival
    return float(root.cost + root.equations.arrival_normal(root.last) @ misses)


def tethered(equations: Equations, tethers: Sequence[Tether], unknowns: Floats) -> Equations:
    """With these tethers, anchored where the unknowns are."""
    anchored = (each._replace(anchor=unknowns[each.unknown]) for each in tethers)
    return replace(equations, tethers=tuple(anchored))


def on_departure(equations: Equations, unknowns: Floats, cost: float) -> tuple[Tether, ...]:
    """Tethers for its free angles."""
    return tuple(Tether(n, unknowns[n], cost, False) for n in equations.departure_angles)


def apse_tether(unknowns: Floats) -> Tether:
    """One on the direction of the eccentricity's costates."""
    across = F if abs(unknowns[F]) < abs(unknowns[G]) else G
    stiffness = -_APSE_STIFFNESS / np.hypot(unknowns[F], unknowns[G])
    return Tether(across, unknowns[across], stiffness, is_walked=False)


def slid(root: Root, noise: float) -> Root:
    """Move each anchor to its unknown, time and again, with tethers as slack as will do.

    The cost may rise by the share `noise` in a step.
    """
    tethers, share = root.equations.tethers, 1.0
    for _ in range(_SLIDES if tethers else 0):
        slack = [each._replace(stiffness=share * each.stiffness) for each in tethers]
        equations = tethered(root.equations, slack, root.unknowns)
        lower = newton(equations, root.unknowns, jacobians=_JACOBIANS)
        if lower and estimate(lower) <= estimate(root) + noise * root.cost:
            root, share = lower, share / _SLACKER
        else:
            share *= _FIRMER
        if not _SLACKEST < share < _FIRMER**2:
            break
    return root
