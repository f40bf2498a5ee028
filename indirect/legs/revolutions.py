"""How far round its central body a leg should go."""

import math

import numpy as np

from costates.jit import compiled
from costates.layout import CARTESIAN
from costates.two_body import equinoctial
from indirect.arrays import Floats
from indirect.astro.vectors import length, position, velocity
from indirect.shooting.problem import Problem, copied
from indirect.transfers.posing import ENDS, in_coordinates

LONGITUDE = CARTESIAN - 1  # among the equinoctial elements

_WIDEST = 0.2  # distance over the semi-major axis that an open orbit counts as having
# By trial: a plausible sweep lies between the two orbits' own, give or take about half a turn.
_SLOWEST, _FASTEST, _SPARE_RAD = 0.8, 1.2, 3.5


@compiled
def _circular_speed(state: Floats) -> float:
    """The mean speed of a Cartesian state's orbit; an open orbit counts as a very wide one."""
    distance = length(position(state))
    return math.sqrt(max(2 / distance - length(velocity(state)) ** 2, _WIDEST / distance))


@compiled
def likely_sweep(departure: Floats, arrival: Floats, duration: float) -> float:
    """The angle (rad) swept by a spiral whose speed changes steadily between the two orbits'."""
    first, last = _circular_speed(departure), _circular_speed(arrival)
    return duration * (first + last) * (first**2 + last**2) / 4


def equinoctial_problems(problem: Problem, revolutions: int | None) -> dict[int, Problem]:
    """A Cartesian problem in equinoctial elements for each plausible count, the likeliest first."""
    states, duration = [problem[end]["state"] for end in ENDS], float(problem["duration"])
    elements = in_coordinates(equinoctial(), problem)
    first, last = (elements[end]["state"][LONGITUDE] for end in ENDS)
    part_turn = (last - first) % math.tau
    if not np.isfinite(part_turn):
        return {}
    if revolutions is None:
        coasts = [duration * _circular_speed(state) ** 3 for state in states]
        fewest = math.ceil((_SLOWEST * min(coasts) - _SPARE_RAD - part_turn) / math.tau)
        most = math.floor((_FASTEST * max(coasts) + _SPARE_RAD - part_turn) / math.tau)
        likely = (likely_sweep(states[0], states[1], duration) - part_turn) / math.tau
        counts = sorted(range(max(fewest, 0), max(most, 0) + 1), key=lambda n: abs(n - likely))
    else:
        counts = [int(revolutions)]
    problems = {count: copied(elements) for count in counts}
    for count, wound in problems.items():
        wound["arrival"]["state"][LONGITUDE] = first + part_turn + math.tau * count
    return problems
