"""What the stages of an averaged solve share: its ends, its steps, and their refinement."""

import math
from dataclasses import replace

import numpy as np

from indirect.arrays import Floats
from indirect.spirals.ends import End
from indirect.spirals.equations import LENGTH, Equations, Tether
from indirect.spirals.problem import Spiral
from indirect.spirals.roots import Root, dragged, followed, newton
from indirect.spirals.slots import F, G, P
from indirect.spirals.tethers import slid

# All by trial.
STEPS, SAME_COST, _OFF_A_CREST = 24, 1e-4, 2.0
_STEPS_WITH_COASTS, _STEPS_PER_RAD, _STEPS_PER_SUN_RAD, _MOST_STEPS = 48, 3, 14, 3000


def phased(end: End) -> End:
    """The same end, at the anomaly zero if it has none: an average cannot choose one."""
    return end.at_anomaly(end.elements.anomaly or 0.0)


def unphased(end: End, clock: float | None) -> End:
    """The same orbit, anywhere on it."""
    return End(end.elements._replace(anomaly=None), clock)


def stepped(spiral: Spiral, unknowns: Floats) -> Spiral:
    """With enough steps to follow the precession and the seasons of a flight."""
    first = Equations(spiral).first_point(unknowns)
    last = spiral.arrival.states(unknowns[Equations(spiral).at_arrival])
    rates = [
        3 * spiral.oblateness * x[P] ** -3.5 * (1 - x[F] ** 2 - x[G] ** 2) ** 1.5
        for x in (first, last)
    ]
    turned = math.sqrt(max(rates) * float(np.mean(rates))) * unknowns[LENGTH] / spiral.thrust
    seasons = (spiral.darkness > 0) * (
        STEPS + _STEPS_PER_SUN_RAD * (_sun_turn(spiral, unknowns[LENGTH]) + turned / 3)
    )
    least = STEPS if spiral.is_timed else _STEPS_WITH_COASTS
    return replace(spiral, steps=int(min(least + _STEPS_PER_RAD * turned + seasons, _MOST_STEPS)))


def _sun_turn(spiral: Spiral, clock: float) -> float:
    return float(np.linalg.norm(spiral.sunlight.terms[0, -2]) * clock)


def refined(root: Root) -> Root | None:
    """With more steps than its flight calls for, which weeds out any that had too few."""
    spiral = stepped(root.equations.spiral, root.unknowns)
    finer = replace(root.equations, spiral=replace(spiral, steps=spiral.steps * 3 // 2))
    found = newton(finer, root.unknowns, inverse=root.inverse)
    return found if found and found.is_allowed else None


def downhill(root: Root) -> Root:
    """The same solution, unless its free angles are on a crest of the cost; then one below it."""
    equations = root.equations
    angles = equations.departure_angles + equations.arrival_angles
    here = equations.at(root.unknowns, 0.0, with_jacobian=True) if angles else None
    if here is None or here.jacobian is None:
        return root
    # An arrival's equations are minus the slopes of the cost.
    signs = np.where(np.isin(angles, equations.departure_angles), 1.0, -1.0)
    softness = equations.inverted(here.jacobian)[np.ix_(angles, angles)] * signs
    inverse_curvatures, directions = np.linalg.eigh((softness + softness.T) / 2)
    crests = np.flatnonzero(
        (inverse_curvatures < 0) & (-inverse_curvatures * root.cost < 1 / SAME_COST)
    )
    if not len(crests):
        return root

    def path(share: float) -> Equations:
        anchors = root.unknowns[angles] + share * _OFF_A_CREST * directions[:, crests[-1]]
        return replace(equations, tethers=tuple(map(Tether, angles, anchors, signs * root.cost)))

    moved = followed(path, root.unknowns)
    lower = moved and released(moved)
    return downhill(lower) if lower and lower.cost < root.cost * (1 - SAME_COST) else root


def released(root: Root) -> Root | None:
    """With the tethers on its departure's angles slackened, and then taken off."""
    root = slid(root, SAME_COST)
    spiral, found = root.equations.spiral, None
    for steps in (spiral.steps, 2 * spiral.steps):  # too few make ripples of their own
        found = found or dragged(Equations(replace(spiral, steps=steps)), root.unknowns, strides=6)
    return (
        found
        if found and found.cost <= root.cost * (1 + 10 * SAME_COST) and found.is_allowed
        else None
    )
