"""Give a first burn to a leg that coasts, and so cannot mend its miss.

A return to a planet after whole revolutions is such a leg: the planet is perturbed, and no flyby
can move the craft to where it now is. Multipliers would creep for many rounds before it fired.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from costates.layout import CARTESIAN, COSTATE, POINT
from indirect.arrays import Floats
from indirect.missions.solved_legs import SoftEnds, SolvedLegs
from indirect.shooting.burn_structure import AFTER_ARRIVAL, BEFORE_DEPARTURE
from indirect.shooting.problem import copied
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import Shot

_IDLE, _BRIEF = 1e-9, 3e-6  # shares of the mass, and of the flight
_SAMPLES, _PROBE, _FARTHEST = 2000, 1e-3, 1e3  # the last two are costates
_DIGITS, _SOFTEST = 1e-6, 1e-3
_IS_COSTATE = np.arange(POINT) >= COSTATE


def is_idle(shot: Shot | None) -> bool:
    """Whether a leg only coasts."""
    return bool(shot and shot.initial_mass - shot.final_mass < _IDLE)


def with_first_burn(solved: SolvedLegs, leg: int, soft_ends: SoftEnds) -> SolvedLegs | None:
    """The legs, with one's multipliers moved along its miss until it burns."""
    coast, miss = solved.shots[leg], solved.costates[leg] - solved.soft_ends.multipliers[leg]
    assert coast is not None
    nudged = copied(coast.problem)
    nudged["arrival"]["state"][:CARTESIAN] -= (
        nudged["softness"] * _PROBE * miss / np.abs(miss).max()
    )
    if not (probe := coast.posed(nudged).solved()):
        return None
    shares, (first, second) = np.linspace(0, 1, _SAMPLES), (coast.unknowns, probe.unknowns)
    near, far = (each.points(coast.duration * shares) for each in (coast, probe))

    def switching(distance: float) -> Floats:  # on a coast, costates are linear in their ends
        return coast.smoothed_switching(near + distance / _PROBE * (far - near) * _IS_COSTATE)[-1]

    if not switching(0.0).min() > 0 > switching(_FARTHEST).min():
        return None
    distance = brentq(lambda x: switching(x).min(), 0.0, _FARTHEST, rtol=_DIGITS)
    start, end = shares[switching(distance).argmin()] + np.array([-_BRIEF, _BRIEF])
    burn = np.array([start if start > 0 else BEFORE_DEPARTURE, end if end < 1 else AFTER_ARRIVAL])
    guess = replace(coast, unknowns=first + distance / _PROBE * (second - first)).scheduled(burn)
    multipliers, softness = soft_ends.multipliers.copy(), soft_ends.softness.copy()
    multipliers[leg] = guess.end_points()[ARRIVAL_POINT, COSTATE:][:CARTESIAN]
    softness[leg] = min(softness[leg], _SOFTEST)
    guesses = [[guess] * (each == leg) for each in range(len(solved.shots))]
    soft_ends = replace(soft_ends, multipliers=multipliers, softness=softness)
    return SolvedLegs(solved.posed, solved.values, soft_ends, solved, guesses)
